"""The grounds for doubting a verdict, in words. Every place that shows one asks here."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from .._diagnostics.cross_check import CrossCheck
from .._errors import Note
from .._fits.base import Fit
from .._procedures.attainable import Remedies
from .._typing import BoolArray, IntArray
from . import formats

_ENLARGED = {"control": "{} controls", "treatment": "{} a {}"}
_FEW_BLOCKS = (
    'For other tests that need fewer blocks, see the section "Blocks of one plot each" in the '
    "manual."
)


class Caveat(NamedTuple):
    """In full for a warning or a note, and in brief for a caption or a one-line result."""

    kind: str
    full: Note
    brief: str
    affected: BoolArray


def on_fitting(fit: Fit) -> list[Caveat]:
    """Only what is cheap to find, and plain enough to interrupt for."""
    drew_more = fit.requested == "auto" and fit.options.may_draw_more
    doubts = _given(fit, fit.quick_cross_check)
    return [caveat for caveat in doubts if drew_more or caveat.kind != "unsettled"]


def on_reporting(fit: Fit) -> list[Caveat]:
    return _given(fit, fit.cross_check)


def _given(fit: Fit, check: CrossCheck | None) -> list[Caveat]:
    return [
        *_out_of_reach(fit),
        *([] if check is None else _contradicted(fit, check)),
        *_unsettled(fit),
        *_downturn(fit),
        *_contrary(fit),
    ]


def _doubt(
    fit: Fit,
    kind: str,
    affected: BoolArray,
    words: tuple[str, str, str],
    details: Iterable[str] = (),
) -> list[Caveat]:
    """`words` are the fact, the advice and the brief, with {} for the comparisons."""
    if not affected.any():
        return []
    (fact, advice, brief), details = words, list(details)
    full = fit.note_about(affected, fact, advice, details)
    return [Caveat(kind, full, fit.note_about(affected, brief, "", details).reported, affected)]


def _out_of_reach(fit: Fit) -> list[Caveat]:
    if (reach := fit.attainability) is None:
        return []
    alpha = fit.options.alpha
    at_best = f"{_stated(reach.least, alpha)} at best"
    proof = f"even fully separated groups give {at_best}"
    if fit.pairs.has_ties:
        proof = f"in any arrangement these values give {at_best}, and untied ones fall short too"
    fact = (
        f'The test cannot reach alpha = {alpha:g} for {{}}: {proof}. So "not significant" does '
        "not mean no effect."
    )
    cause, advice = _cause_and_cure(fit, fit.remedies(reach.is_beyond))
    words = fact + cause, advice, "the test cannot reach alpha for {}"
    return _doubt(fit, "reach", reach.is_beyond, words)


def _cause_and_cure(fit: Fit, found: Remedies) -> tuple[str, str]:
    """Why alpha is not attainable, which a report also says; and what the caller can do."""
    fact = advice = ""
    if found.needs_resamples:
        fact += f" {fit.headline.n_resamples:,} resamples are too few."
        ample = 10 ** math.ceil(math.log10(100 / fit.options.alpha))
        advice = f"To mend that, raise n_resamples to {ample:,} or more."
    if found.exact_would_do and fit.method == "asymptotic":
        fact += f" For the approximation, {_enough(fit, found.sizes)}"
        advice = 'But method="auto" can reach it here.'
    elif found.sizes and fit.stratification is not None:
        fact += f" The strata are too few: {_enough(fit, found.sizes)}"
        if found.strata_for_exact:
            fact += f" For the more reliable exact test, {found.strata_for_exact} would do."
        advice = f"{advice} {_FEW_BLOCKS}".strip()
    elif found.sizes:
        fact += f" The groups are too small: {_enough(fit, found.sizes)}"
    return fact, advice


def _enough(fit: Fit, sizes: dict[str, int]) -> str:
    if "strata" in sizes and fit.stratification is not None:
        return _enough_strata(sizes["strata"], fit.stratification.sizes)
    if "group" not in sizes:
        return "larger ones are needed."
    treatment = "treatment" if fit.doses.obstacle else "dose"
    others = [_ENLARGED[kind].format(sizes[kind], treatment) for kind in _ENLARGED if kind in sizes]
    also = f", as would {' or '.join(others)} with the rest unchanged" if others else ""
    return f"at least {sizes['group']} a group would do{also}."


def _enough_strata(n_strata: int, sizes: IntArray) -> str:
    """`sizes` has a row for each stratum. The words describe what `more_strata` adds."""
    is_largest = sizes == sizes.max(axis=0)
    if is_largest.all():
        return f"{n_strata} strata like these would do."
    enough = f"{n_strata} strata would do, if each added stratum holds every group"
    if (is_largest | (sizes == 0)).all():
        return f"{enough}."
    return f"{enough}, at the largest size that the group has in any stratum."


def other_direction(fit: Fit) -> list[Caveat]:
    tested = fit.options.alternative
    change = "higher" if tested == "less" else "lower"
    words = (
        f"The response is clearly {change} than the control's at {{}}, in the direction not "
        "tested.",
        f"Check alternative={tested!r} before reporting no effect.",
        f"clearly {change} at {{}}, in the direction not tested",
    )
    return _doubt(fit, "direction", fit.clear_in_other_direction, words)


def _contradicted(fit: Fit, check: CrossCheck) -> list[Caveat]:
    alpha = fit.options.alpha

    def both(chosen: BoolArray) -> Iterable[str]:
        for normal, p in zip(fit.headline.adjusted[chosen], check.pvalues[chosen], strict=True):
            randomized = f"exact {_stated(p, alpha)}"
            if check.n_resamples:
                is_rough = check.n_resamples < 100_000 and p >= 0.001
                about = f"{p:#.2g}" if is_rough else formats.pvalue(p, alpha)
                randomized = f"simulated p about {about}"
            yield f"asymptotic {_stated(normal, alpha)}, {randomized}"

    differs = (
        "The normal approximation and the randomization test give different verdicts at "
        f"alpha = {alpha:g} for {{}}. The approximation is poor on small or sparse data, so go by "
        "the latter.",
        'Fit with method="auto", and report that.',
        "the randomization test gives the other verdict for {}",
    )
    is_open = (
        f"The normal approximation's verdict at alpha = {alpha:g} could not be confirmed by "
        "simulation for {}.",
        'Fit with method="auto", which looks harder.',
        "the randomization test may give the other verdict for {}",
    )
    return [
        *_doubt(fit, "approximation", check.differs, differs, both(check.differs)),
        *_doubt(fit, "unconfirmed", check.is_open, is_open, both(check.is_open)),
    ]


def _stated(pvalue: float, alpha: float) -> str:
    text = formats.pvalue(pvalue, alpha)
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"


def _unsettled(fit: Fit) -> list[Caveat]:
    is_open, found, alpha = fit.unsettled, fit.headline, fit.options.alpha
    words = (
        f"The verdict is unsettled for {{}}: after {found.n_resamples:,} resamples, that is within "
        f"four standard errors of alpha = {alpha:g}.",
        "Report it as borderline, or raise n_resamples.",
        "the simulated verdict is unsettled for {}",
    )
    details = (_stated(p, alpha) for p in found.adjusted[is_open])
    return _doubt(fit, "unsettled", is_open, words, details)


def _downturn(fit: Fit) -> list[Caveat]:
    words = (
        "Steel's test finds an effect at {}, which the trend test clears. A step-down test stops "
        "at a downturn, so the response may not be monotone.",
        "Look at plot_groups() before reporting no effect there.",
        "Steel's test finds an effect at {}",
    )
    return _doubt(fit, "downturn", fit.missed_effects, words)


def _contrary(fit: Fit) -> list[Caveat]:
    if not (is_contrary := fit.contrary).any():
        return []
    trend, own = ("rise", "lower") if fit.z[is_contrary][0] > 0 else ("fall", "higher")
    words = (
        f"The response is not monotone: the trend up to {{}} is a significant {trend}, but the "
        f"values there tend to be {own} than the control's. That {trend} comes from the doses "
        "below.",
        "Look at plot_groups(), or test each dose on its own with fit().",
        f"{own} than the control at {{}}, against the trend",
    )
    return _doubt(fit, "contrary", is_contrary, words)
