"""The grounds for doubting a verdict, in words. Every place that shows one asks here."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from .._analysis.base import Analysis
from .._inference.cross_check import CrossCheck
from .._messages import listing
from .._typing import BoolArray
from . import formats

_MOST_LISTED = 6


class Doubt(NamedTuple):
    """In full for a warning or a note, and in brief for a caption or a one-line result."""

    kind: str
    full: str
    brief: str
    affected: BoolArray


def on_fitting(analysis: Analysis) -> list[Doubt]:
    """Only what is cheap to find, and plain enough to interrupt for."""
    drew_more = analysis.requested == "auto" and analysis.options.may_draw_more
    doubts = on_reporting(analysis, thorough=False)
    return [doubt for doubt in doubts if drew_more or doubt.kind != "unsettled"]


def on_reporting(
    analysis: Analysis, alpha: float | None = None, *, thorough: bool = True
) -> list[Doubt]:
    check = analysis.cross_check(alpha) if thorough else analysis.glance(alpha)
    return [
        *out_of_reach(analysis, alpha),
        *_contradicted(analysis, check, alpha),
        *_unsettled(analysis, alpha),
        *_downturn(analysis, alpha),
    ]


def out_of_reach(analysis: Analysis, alpha: float | None = None) -> list[Doubt]:
    reach, level = analysis.reach(alpha), analysis.at_level(alpha).alpha
    if reach is None:
        return []
    names, cures = listing(analysis.comparisons(reach.is_beyond)), []
    sizes = analysis.procedure.sizes
    if reach.needs_resamples:
        cures.append(
            f"{analysis.headline.n_resamples:,} resamples are too few: raise n_resamples to "
            f"{10 ** math.ceil(math.log10(100 / level)):,} or more."
        )
    enough = f"at least {reach.size_needed} a group"
    if reach.exact_would_do and analysis.method == "asymptotic":
        cures.append(f'The approximation takes {enough}, but method="auto" can reach it here.')
    elif not reach.needs_resamples or (reach.size_needed > min(sizes) and not reach.exact_would_do):
        cures.append(f"The groups are too small: it takes {enough}.")
    full = (
        f"The test cannot reach alpha = {level:g} for {names}: even fully separated groups, "
        f"without ties, give p = {formats.pvalue(reach.least[reach.is_beyond].min())} at best. "
        f'So "not significant" does not mean no effect. {" ".join(cures)}'
    )
    return [Doubt("reach", full, f"the test cannot reach alpha for {names}", reach.is_beyond)]


def other_direction(analysis: Analysis, alpha: float | None) -> list[Doubt]:
    is_clear = analysis.clear_in_other_direction(alpha)
    if not is_clear.any():
        return []
    tested, names = analysis.options.alternative, listing(analysis.comparisons(is_clear))
    change = "higher" if tested == "less" else "lower"
    full = (
        f"Nothing is significant with alternative={tested!r}, but the response is clearly {change} "
        f"than the control's at {names}, in the direction not tested. Check the alternative "
        "before reporting no effect."
    )
    brief = f"clearly {change} at {names}, in the direction not tested"
    return [Doubt("direction", full, brief, is_clear)]


def _contradicted(analysis: Analysis, check: CrossCheck | None, alpha: float | None) -> list[Doubt]:
    if check is None:
        return []
    level, doubts = analysis.at_level(alpha).alpha, []

    def both(chosen: BoolArray) -> str:
        rows = zip(analysis.headline.adjusted[chosen], check.pvalues[chosen], strict=True)
        details = (
            f"asymptotic p = {formats.pvalue(normal)}, {_randomized(p, check.n_resamples)}"
            for normal, p in rows
        )
        return _each(analysis, chosen, details)

    if check.differs.any():
        full = (
            "The normal approximation and the randomization test give different verdicts at "
            f"alpha = {level:g} for {both(check.differs)}. The approximation is poor on small or "
            'sparse data: fit with method="auto", and report that.'
        )
        brief = f'the verdict changes with method="auto" for {both(check.differs)}'
        doubts.append(Doubt("approximation", full, brief, check.differs))
    if check.is_open.any():
        full = (
            f"The normal approximation's verdict at alpha = {level:g} could not be confirmed by "
            f'simulation for {both(check.is_open)}. Fit with method="auto", which looks harder.'
        )
        brief = f'the verdict may change with method="auto" for {both(check.is_open)}'
        doubts.append(Doubt("unconfirmed", full, brief, check.is_open))
    return doubts


def _randomized(pvalue: float, n_resamples: int) -> str:
    if not n_resamples:
        return f"exact p = {formats.pvalue(pvalue)}"
    is_rough = n_resamples < 100_000
    return f"simulated p about {f'{pvalue:#.2g}' if is_rough else formats.pvalue(pvalue)}"


def _unsettled(analysis: Analysis, alpha: float | None) -> list[Doubt]:
    is_open, found = analysis.unsettled(alpha), analysis.headline
    if not is_open.any():
        return []
    details = (f"p = {formats.pvalue(p)}" for p in found.adjusted[is_open])
    full = (
        f"The verdict is unsettled for {_each(analysis, is_open, details)}: after "
        f"{found.n_resamples:,} resamples, that is within four standard errors of alpha = "
        f"{analysis.at_level(alpha).alpha:g}. Report it as borderline, or raise n_resamples."
    )
    names = listing(analysis.comparisons(is_open))
    return [Doubt("unsettled", full, f"the simulated verdict is unsettled for {names}", is_open)]


def _downturn(analysis: Analysis, alpha: float | None) -> list[Doubt]:
    is_missed = analysis.missed_effects(alpha)
    if not is_missed.any():
        return []
    names = listing(analysis.comparisons(is_missed))
    full = (
        f"Steel's test finds an effect at {names}, which the trend test clears. A "
        "step-down test stops at a downturn, so the response may not be monotone. Look at "
        "plot_groups() before reporting no effect there."
    )
    return [Doubt("downturn", full, f"Steel's test finds an effect at {names}", is_missed)]


def _each(analysis: Analysis, chosen: BoolArray, details: Iterable[str]) -> str:
    named = zip(analysis.comparisons(chosen)[:_MOST_LISTED], details, strict=False)
    more = int(chosen.sum()) - _MOST_LISTED
    text = ", ".join(f"{listing([name])} ({detail})" for name, detail in named)
    return f"{text} and {more:,} more" if more > 0 else text
