"""Caveats on the way that the rows of each cluster were summed up."""

from ..._data.cluster_notes import aggregate_in_words
from ..._fits.base import Fit
from ..._typing import FloatArray
from .. import formats
from .kinds import HIDDEN_BY_MEDIANS, UNEQUAL_CLUSTERS, UNEQUAL_WITHOUT_CURE, Caveat, caveat_if_any

_USE_MEAN_RANKS = 'Use aggregate="mean_rank".'
_AND_CLOSE = 'Use aggregate="mean_rank", and fit with adjust="closed" and method="auto".'
_ON_UNEQUAL_SIZES = (
    "The sizes of the clusters differ between the groups, which may have caused the significant "
    "result for {}."
)


def of_the_aggregate(fit: Fit) -> list[Caveat]:
    """The verdicts that may come from the way that the rows of each cluster were summed up."""
    check = fit.aggregate_check
    if check is None or fit.data.clusters is None:
        return []
    aggregate = aggregate_in_words(fit.data.clusters.aggregate, fit.data.scale)

    def stated(pvalues: FloatArray, prefix: str = "") -> list[str]:
        return [prefix + formats.stated_pvalue(p, fit.options.alpha) for p in pvalues]

    is_closed = check.is_by_closed_test[check.is_hidden]
    by_ranks = stated(check.by_mean_ranks[check.is_hidden])
    hidden = caveat_if_any(
        fit,
        HIDDEN_BY_MEDIANS,
        check.is_hidden,
        fact="The clusters' medians hide an effect that their mean ranks find for {}. A median can "
        "miss a change in fewer than half of a cluster's rows.",
        advice=_AND_CLOSE if is_closed.any() else _USE_MEAN_RANKS,
        brief="medians hide an effect that mean ranks find at {}",
        details=[
            f"closed {p}" if closed else p for p, closed in zip(by_ranks, is_closed, strict=True)
        ],
    )
    biased = caveat_if_any(
        fit,
        UNEQUAL_CLUSTERS,
        check.is_biased,
        fact=f"{_ON_UNEQUAL_SIZES} The {aggregate}s of large and small clusters are not "
        "comparable, and mean ranks do not find this effect.",
        advice=_USE_MEAN_RANKS,
        brief="unequal cluster sizes may explain the effect at {}",
    )
    incurable = caveat_if_any(
        fit,
        UNEQUAL_WITHOUT_CURE,
        check.is_incurable,
        fact=f"{_ON_UNEQUAL_SIZES} With sparse or heavily tied values, no aggregate cures this, "
        "not even mean ranks.",
        advice="Report the effect as unconfirmed.",
        brief="unequal cluster sizes may explain the effect at {}",
        details=stated(check.by_pooled_rows[check.is_incurable], "allowing for the sizes, "),
    )
    return hidden + biased + incurable
