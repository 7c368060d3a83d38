"""The grounds for doubting a verdict, in words. Warnings, reports and plots all take them here.

In the sentences below, "{}" stands for the comparisons that are affected.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from .._data.cluster_notes import aggregate_in_words
from .._diagnostics.attainable import Remedies
from .._diagnostics.cross_check import CrossCheck
from .._errors import Note
from .._fits.base import Fit
from .._typing import BoolArray, FloatArray, IntArray
from . import formats

# The kinds of caveat. A study gathers the endpoints that have the same kind into one note.
UNATTAINABLE = "unattainable"  # no data of these sizes could be significant
APPROXIMATION = "approximation"  # the permutation distribution reverses an asymptotic verdict
UNCONFIRMED = "unconfirmed"  # it may do so: a short simulation could not tell
UNSETTLED = "unsettled"  # a simulated p-value is too near alpha for its resamples
DOWNTURN = "downturn"  # Steel's test finds an effect at a dose where a trend test does not
AGAINST_TREND = "contrary"  # a trend test rejects a dose whose own values go the other way
NOT_COMPARED = "not compared"  # no stratum holds both a trend test's dose and the control
HIDDEN_BY_MEDIANS = "medians"  # the clusters' mean ranks show an effect that their medians miss
UNEQUAL_CLUSTERS = "cluster sizes"  # they may have caused a rejection that mean ranks do not share
UNEQUAL_WITHOUT_CURE = "cluster sizes, no cure"  # they may mislead mean ranks too
OTHER_DIRECTION = "direction"  # a one-sided test misses a clear effect on the other side
OF_THE_AGGREGATE = {HIDDEN_BY_MEDIANS, UNEQUAL_CLUSTERS, UNEQUAL_WITHOUT_CURE}

# With fewer resamples, a simulated p-value has only two sound digits.
_RESAMPLES_FOR_FULL_DIGITS = 100_000
# The advice on resamples aims at so many of them in a tail of size alpha.
_RESAMPLES_IN_TAIL = 100
_ADVICE_ON_FEW_STRATA = (
    'For other tests that need fewer blocks, see the section "Blocks of one plot each" in the '
    "manual."
)


class Caveat(NamedTuple):
    kind: str
    full: Note  # for a warning, or a note under a table
    brief: str  # for a caption, or the line of the NOEC
    affected: BoolArray  # by comparison


def on_fitting(fit: Fit) -> list[Caveat]:
    """The caveats that `fit()` warns of: those that are cheap to find and worth interrupting."""
    caveats = _all_caveats(fit, fit.quick_cross_check)
    if fit.requested == "auto" and fit.options.may_draw_more:
        return caveats
    # The caller chose the number of resamples, so an unsettled verdict waits for the report.
    return [caveat for caveat in caveats if caveat.kind != UNSETTLED]


def on_reporting(fit: Fit) -> list[Caveat]:
    """All the caveats. The check of an asymptotic verdict may simulate, and so take a moment."""
    return _all_caveats(fit, fit.cross_check)


def other_direction(fit: Fit) -> list[Caveat]:
    """A one-sided test that looked the wrong way. It matters where a report says "no effect"."""
    alternative = fit.options.alternative
    change = "higher" if alternative == "less" else "lower"
    return _caveat_if_any(
        fit,
        OTHER_DIRECTION,
        fit.clear_in_other_direction,
        fact=f"The response is clearly {change} than the control's at {{}}, in the direction not "
        "tested.",
        advice=f"Check alternative={alternative!r} before reporting no effect.",
        brief=f"clearly {change} at {{}}, in the direction not tested",
    )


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

    hidden = _caveat_if_any(
        fit,
        HIDDEN_BY_MEDIANS,
        check.is_hidden,
        fact="The clusters' medians hide an effect that their mean ranks find for {}. A median can "
        "miss a change in fewer than half of a cluster's rows.",
        advice=cure,
        brief="medians hide an effect that mean ranks find at {}",
        details=stated("", check.by_mean_ranks, check.is_hidden),
    )
    biased = _caveat_if_any(
        fit,
        UNEQUAL_CLUSTERS,
        check.is_biased,
        fact=f"{cause} significant result for {{}}. The {aggregate}s of large and small clusters "
        "are not comparable, and mean ranks do not find this effect.",
        advice=cure,
        brief="unequal cluster sizes may explain the effect at {}",
    )
    incurable = _caveat_if_any(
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


def _all_caveats(fit: Fit, check: CrossCheck | None) -> list[Caveat]:
    return [
        *_unattainable(fit),
        *_poor_approximation(fit, check),
        *_unsettled(fit),
        *_downturn(fit),
        *_against_trend(fit),
        *_not_compared(fit),
        *of_the_aggregate(fit),
    ]


def _caveat_if_any(
    fit: Fit,
    kind: str,
    affected: BoolArray,
    *,
    fact: str,
    advice: str,
    brief: str,
    details: Sequence[str] = (),
) -> list[Caveat]:
    """One caveat, or none if no comparison is affected. Each affected one may have a detail."""
    if not affected.any():
        return []
    in_full = fit.note_about(affected, fact, advice, details)
    in_brief = fit.note_about(affected, brief, "", details).reported
    return [Caveat(kind, in_full, in_brief, affected)]


def _unattainable(fit: Fit) -> list[Caveat]:
    """The comparisons that could not have been significant, whatever their data."""
    attainability = fit.attainability
    if attainability is None:
        return []
    alpha = fit.options.alpha
    at_best = f"{formats.stated_pvalue(attainability.least, alpha)} at best"
    if fit.pairs.has_ties:
        proof = f"in any arrangement these values give {at_best}, and untied ones fall short too"
    else:
        proof = f"even fully separated groups give {at_best}"
    remedies = fit.remedies(attainability.is_beyond)
    cause, advice = _cause_and_advice(fit, remedies)
    (caveat,) = _caveat_if_any(
        fit,
        UNATTAINABLE,
        attainability.is_beyond,
        fact=f'The test cannot reach alpha = {alpha:g} for {{}}: {proof}. So "not significant" '
        f"does not mean no effect.{cause}",
        advice=advice,
        brief="the test cannot reach alpha for {}",
    )
    if remedies.within_reach is None:
        return [caveat]
    to_caller = fit.note_about(remedies.within_reach, 'But method="auto" can reach it for {}.')
    to_reader = fit.note_about(remedies.within_reach, "The permutation test can reach it for {}.")
    reported = f"{caveat.full.reported} {to_reader.reported}"
    return [caveat._replace(full=Note(caveat.full, to_caller, reported=reported))]


def _cause_and_advice(fit: Fit, remedies: Remedies) -> tuple[str, str]:
    """Why alpha is not attainable, which a report says too; and what the caller can do."""
    cause = advice = ""
    if remedies.needs_resamples:
        cause += f" {fit.headline.n_resamples:,} resamples are too few."
        ample = 10 ** math.ceil(math.log10(_RESAMPLES_IN_TAIL / fit.options.alpha))
        advice = f"To mend that, raise n_resamples to {ample:,} or more."
    if remedies.exact_would_do and fit.method == "asymptotic":
        cause += f" For the approximation, {_sizes_needed(fit, remedies.sizes)}"
        advice = 'But method="auto" can reach it here.'
    elif remedies.sizes and fit.stratification is not None:
        cause += f" The strata are too few: {_sizes_needed(fit, remedies.sizes)}"
        if remedies.size_for_exact:
            cause += f" For the more reliable exact test, {remedies.size_for_exact} would do."
        advice = f"{advice} {_ADVICE_ON_FEW_STRATA}".strip()
    elif remedies.sizes:
        cause += f" The groups are too small: {_sizes_needed(fit, remedies.sizes)}"
        if size := remedies.size_for_exact:
            cause += f" For the more reliable exact test, {size} per group would do."
    return cause, advice


def _sizes_needed(fit: Fit, sizes: dict[str, int]) -> str:
    """`sizes` has the least that would do, by what is enlarged, as in {"group": 5}."""
    if "strata" in sizes and fit.stratification is not None:
        return _strata_needed(sizes["strata"], fit.stratification.sizes)
    if "group" not in sizes:
        return "larger ones are needed."
    sentence = f"at least {sizes['group']} per group would do"
    other_ways = []
    if "control" in sizes:
        other_ways.append(f"{sizes['control']} controls")
    if "treatment" in sizes:
        noun = "treatment" if fit.doses.obstacle else "dose"
        other_ways.append(f"{sizes['treatment']} per {noun}")
    if other_ways:
        sentence += f", as would {' or '.join(other_ways)} with the rest unchanged"
    return f"{sentence}."


def _strata_needed(n_strata: int, sizes: IntArray) -> str:
    """`sizes` is (strata, groups). The search added strata with each group at its largest size."""
    is_largest = sizes == sizes.max(axis=0)
    if is_largest.all():
        return f"{n_strata} strata like these would do."
    sentence = f"{n_strata} strata would do, if each added stratum holds every group"
    if (is_largest | (sizes == 0)).all():
        return f"{sentence}."
    return f"{sentence}, at the largest size that the group has in any stratum."


def _poor_approximation(fit: Fit, check: CrossCheck | None) -> list[Caveat]:
    """The asymptotic verdicts that the permutation test contradicts, or could not confirm."""
    if check is None:
        return []
    alpha = fit.options.alpha
    contradicted = _caveat_if_any(
        fit,
        APPROXIMATION,
        check.differs,
        fact="The normal approximation and the permutation test give different verdicts at "
        f"alpha = {alpha:g} for {{}}. The approximation is poor on small or sparse data, so go by "
        "the latter.",
        advice='Fit with method="auto", and report that.',
        brief="the permutation test gives the other verdict for {}",
        details=_both_pvalues(fit, check, check.differs),
    )
    unconfirmed = _caveat_if_any(
        fit,
        UNCONFIRMED,
        check.is_open,
        fact=f"The normal approximation's verdict at alpha = {alpha:g} could not be confirmed by "
        "simulation for {}.",
        advice='Fit with method="auto", which looks harder.',
        brief="the permutation test may give the other verdict for {}",
        details=_both_pvalues(fit, check, check.is_open),
    )
    return contradicted + unconfirmed


def _both_pvalues(fit: Fit, check: CrossCheck, chosen: BoolArray) -> list[str]:
    """For each chosen comparison, a text such as "asymptotic p = 0.0412, exact p = 0.0714"."""
    alpha = fit.options.alpha

    def by_permutation(p: float) -> str:
        if not check.n_resamples:
            return f"exact {formats.stated_pvalue(p, alpha)}"
        if check.n_resamples < _RESAMPLES_FOR_FULL_DIGITS and p >= 0.001:
            return f"simulated p about {p:#.2g}"
        return f"simulated p about {formats.pvalue(p, alpha)}"

    pairs = zip(fit.headline.adjusted[chosen], check.pvalues[chosen], strict=True)
    return [
        f"asymptotic {formats.stated_pvalue(asymptotic, alpha)}, {by_permutation(checked)}"
        for asymptotic, checked in pairs
    ]


def _unsettled(fit: Fit) -> list[Caveat]:
    """The simulated p-values that are so near to alpha that another seed could cross it."""
    is_unsettled = fit.unsettled
    alpha = fit.options.alpha
    return _caveat_if_any(
        fit,
        UNSETTLED,
        is_unsettled,
        fact=f"The verdict is unsettled for {{}}: after {fit.headline.n_resamples:,} resamples, "
        f"that is within four standard errors of alpha = {alpha:g}.",
        advice="Report it as borderline, or raise n_resamples.",
        brief="the simulated verdict is unsettled for {}",
        details=[formats.stated_pvalue(p, alpha) for p in fit.headline.adjusted[is_unsettled]],
    )


def _downturn(fit: Fit) -> list[Caveat]:
    """The doses with an effect that a step-down test missed, because higher doses lack it."""
    return _caveat_if_any(
        fit,
        DOWNTURN,
        fit.missed_effects,
        fact="Steel's test finds an effect at {}, which the trend test clears. A step-down test "
        "stops at a downturn, so the response may not be monotone.",
        advice="Look at plot_groups() before reporting no effect there.",
        brief="Steel's test finds an effect at {}",
    )


def _against_trend(fit: Fit) -> list[Caveat]:
    """The doses that a trend test rejects, though their own values go the other way."""
    is_contrary = fit.contrary
    if not is_contrary.any():
        return []
    is_rise = fit.z[is_contrary][0] > 0
    trend, side = ("rise", "lower") if is_rise else ("fall", "higher")
    return _caveat_if_any(
        fit,
        AGAINST_TREND,
        is_contrary,
        fact=f"The response is not monotone: the trend up to {{}} is a significant {trend}, but "
        f"the values there tend to be {side} than the control's. That {trend} comes from the "
        "doses below.",
        advice="Look at plot_groups(), or test each dose on its own with fit().",
        brief=f"{side} than the control at {{}}, against the trend",
    )


def _not_compared(fit: Fit) -> list[Caveat]:
    """The doses whose verdicts rest on the lower doses alone, because of the strata."""
    return _caveat_if_any(
        fit,
        NOT_COMPARED,
        fit.apart_from_control,
        fact="No stratum holds both the control and {}, so they were never compared. The verdict "
        "there rests on the trend among the other doses, and does not show a difference from the "
        "control, or the lack of one.",
        advice="Check the strata, and report this with the NOEC.",
        brief="the control was never compared with {}",
    )
