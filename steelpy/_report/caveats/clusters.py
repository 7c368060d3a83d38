"""Caveats on the way that the rows of each cluster were summed up."""

from ..._data.cluster_notes import aggregate_in_words
from ..._fits.base import Fit
from ..._typing import BoolArray, FloatArray
from .. import formats
from .kinds import HIDDEN_BY_MEDIANS, UNEQUAL_CLUSTERS, UNEQUAL_WITHOUT_CURE, Caveat, caveat_if_any


def of_the_aggregate(fit: Fit) -> list[Caveat]:
    """The verdicts that may come from the way that the rows of each cluster were summed up."""
    check = fit.aggregate_check
    if check is None or fit.data.clusters is None:
        return []
    aggregate = aggregate_in_words(fit.data.clusters.aggregate, fit.data.scale)
    cure = 'Use aggregate="mean_rank".'
    cause = "The sizes of the clusters differ between the groups, which may have caused the"

    def stated(by: str, pvalues: FloatArray, chosen: BoolArray) -> list[str]:
        return [f"{by}{formats.stated_pvalue(p, fit.options.alpha)}" for p in pvalues[chosen]]

    hidden = caveat_if_any(
        fit,
        HIDDEN_BY_MEDIANS,
        check.is_hidden,
        fact="The clusters' medians hide an effect that their mean ranks find for {}. A median can "
        "miss a change in fewer than half of a cluster's rows.",
        advice=cure,
        brief="medians hide an effect that mean ranks find at {}",
        details=stated("", check.by_mean_ranks, check.is_hidden),
    )
    biased = caveat_if_any(
        fit,
        UNEQUAL_CLUSTERS,
        check.is_biased,
        fact=f"{cause} significant result for {{}}. The {aggregate}s of large and small clusters "
        "are not comparable, and mean ranks do not find this effect.",
        advice=cure,
        brief="unequal cluster sizes may explain the effect at {}",
    )
    incurable = caveat_if_any(
        fit,
        UNEQUAL_WITHOUT_CURE,
        check.is_incurable,
        fact=f"{cause} significant result for {{}}. With sparse or heavily tied values, no "
        "aggregate cures this, not even mean ranks.",
        advice="Report the effect as unconfirmed.",
        brief="unequal cluster sizes may explain the effect at {}",
        details=stated("allowing for the sizes, ", check.by_pooled_rows, check.is_incurable),
    )
    return hidden + biased + incurable
