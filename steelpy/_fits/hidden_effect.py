"""How large an effect a dose may hide: its estimate, and Steel's bound on the side of harm.

The bounds are simultaneous over the doses. So they also hold at a dose that the data chose, such
as the NOEC.

A bound is a difference of two values, so on coarse data it moves in steps, and a true effect
between two steps escapes it. On survivors out of ten, a 95% bound can cover under 70%. Such a bound
is widened by one step.
"""

from collections.abc import Hashable
from itertools import islice
from typing import NamedTuple

import numpy as np

from .._data.formula.transforms import transform_of
from .._procedures.bounds import BoundRanks, bounds_stay_open, find_bound_ranks
from .._ranks.samples import pool
from .._typing import Alternative, EffectScale, FloatArray
from .base import Fit
from .steel import SteelFit

# A test for a fall must say how far the response may have fallen, which takes a lower bound.
_SIDE_OF_HARM: dict[Alternative, Alternative] = {
    "less": "greater",
    "greater": "less",
    "two-sided": "two-sided",
}
# A control with this share of zeros is no base for a percentage.
_ZEROS_IN_CONTROL = 0.25
# A bound loses coverage if one value has this share of the two groups, as at full survival,
_COARSE_SHARE = 1 / 3
# or if it is at most this many steps from the estimate.
_FEW_STEPS = 3
# Values that differ by less than this share of their size are equal but for round-off.
_ROUND_OFF = 1e-12

KnownRanks = dict[Hashable, BoundRanks]  # the tests of a study mostly have the same sizes


class HiddenEffect(NamedTuple):
    scale: EffectScale
    estimate: float
    lower: float | None  # None on the side that the test did not look at
    upper: float | None
    is_open: bool  # whether the groups are too small for any bound
    needs_exact_null: bool  # whether only the normal approximation left the bounds open
    step: float  # by which the bounds were widened for ties, unasked; else 0
    is_simulated: bool  # whether the bounds came from a simulated null

    @property
    def bounds(self) -> list[float]:
        return [bound for bound in (self.lower, self.upper) if bound is not None]

    @property
    def is_bounded(self) -> bool:
        return not self.is_open and bool(np.isfinite([self.estimate, *self.bounds]).all())


def hidden_effect(
    fit: Fit, dose: Hashable, rounding: float = 0.0, known: KnownRanks | None = None
) -> HiddenEffect:
    """As a ratio, or as a shift where a ratio would mislead. The response must have shifts."""
    steel = fit if isinstance(fit, SteelFit) else SteelFit(fit.data, fit.options, fit.requested)
    row = steel.labels.index(dose) - 1  # the dose's comparison; the control is group 0
    ranks = _bound_ranks(fit, steel, {} if known is None else known)
    lower_rank, upper_rank = ranks.lower_ranks[row], ranks.upper_ranks[row]
    pair = next(islice(steel.pairs.differences, row, None))
    shift, lower, upper = fit.data.scale.reported(pair.median_and_others([lower_rank, upper_rank]))
    is_open = bool(ranks.is_open[row])
    needs_exact_null = is_open and ranks.method == "asymptotic" and _exact_has_bound(steel, row)
    with np.errstate(invalid="ignore"):  # the shift can be infinite
        margin = np.fmin(shift - lower, upper - shift)
    step = 0.0 if rounding else _step_for_ties(steel, row, margin)
    rounding = rounding or step

    def effect(scale: EffectScale, estimate: float, lower: float, upper: float) -> HiddenEffect:
        return HiddenEffect(
            scale,
            float(estimate),
            None if fit.options.alternative == "greater" else float(lower),
            None if fit.options.alternative == "less" else float(upper),
            is_open=is_open,
            needs_exact_null=needs_exact_null,
            step=step,
            is_simulated=ranks.method == "simulated",
        )

    if _suits_ratios(steel, row):
        bounds = steel.ratio_bounds_of(pair, lower_rank, upper_rank, rounding)
        ratio = effect("ratio", pair.ratios([])[0], *bounds)
        if ratio.is_bounded or ratio.is_open:  # otherwise, zeros in the control opened it
            return ratio
    return effect("shift", shift, lower - rounding, upper + rounding)


def _step_for_ties(steel: SteelFit, row: int, margin: float) -> float:
    """The step of the data, if it matters to a bound that is `margin` from its estimate; else 0."""
    pair = pool([steel.samples[0], steel.samples[row + 1]])
    most_tied = pair.counts.max()
    if most_tied == 1 or len(pair.values) == 1:  # one value alone says nothing of a step
        return 0.0
    starts, ends, gaps = _gaps(steel)
    if not len(gaps):
        return 0.0
    # Steps can be uneven, as in proportions of unequal totals. The one beside the mode counts,
    # unless the mode is of zeros, such as deaths, which may lie far from all measurements.
    mode = float(pair.values[pair.counts.argmax()])
    is_beside_mode = (starts == mode) | (ends == mode)
    is_coarse = most_tied >= max(_COARSE_SHARE * pair.size, 3)
    if is_coarse and mode != 0 and is_beside_mode.any():
        return _as_printed(gaps[is_beside_mode].min())
    n_steps = round(margin / gaps.min(), 2)  # rounded, so that round-off decides nothing
    return _as_printed(gaps.min()) if n_steps <= _FEW_STEPS else 0.0


def _as_printed(step: float) -> float:
    """So that the reader can repeat the bound with `rounding=`."""
    return float(f"{step:.3g}")


def _gaps(steel: SteelFit) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The start, end and width of each gap between the pooled values.

    The starts and ends are as the samples hold them, and the widths are in the reported unit.
    """
    values = pool(steel.samples).values.astype(float)
    values = values[np.isfinite(values)]
    starts, ends = values[:-1], values[1:]
    is_real = ends - starts > _ROUND_OFF * np.abs(ends)
    starts, ends = starts[is_real], ends[is_real]
    return starts, ends, steel.data.scale.reported(ends - starts)


def _exact_has_bound(steel: SteelFit, row: int) -> bool:
    stays_open = bounds_stay_open(steel.pairs, steel.options)
    return not np.broadcast_to(stays_open, len(steel.labels) - 1)[row]


def _bound_ranks(fit: Fit, steel: SteelFit, known: KnownRanks) -> BoundRanks:
    """By the method of Steel's own bounds. A trend test that was exact leaves that to "auto"."""
    if fit is steel:
        name = steel.method_of_bounds
    else:
        name = "auto" if fit.requested == "exact" else fit.requested
    side = _SIDE_OF_HARM[fit.options.alternative]
    method = fit.method_named(name, alternative=side, progress=False)
    key = steel.procedure.best_case, name, method.options
    if key not in known:
        known[key] = find_bound_ranks(steel.pairs, method, "conservative", may_fall_back=True)
    return known[key]


def _suits_ratios(steel: SteelFit, row: int) -> bool:
    """Not for logarithms and the like, for values below 0, or for many zeros."""
    if transform_of(steel.data.response) or any(x.values[0] < 0 for x in steel.samples):
        return False
    control = steel.samples[0]
    n_zeros = control.counts[0] if control.values[0] == 0 else 0
    return n_zeros < _ZEROS_IN_CONTROL * control.size and not steel.has_paired_zeros[row]
