"""How large an effect a dose may hide: its estimate, and Steel's bound on the side of harm.

The bounds are simultaneous over the doses. So they also hold at a dose that the data chose, such
as the NOEC.
"""

from collections.abc import Hashable
from itertools import islice
from typing import NamedTuple

import numpy as np

from .._data.formula.transforms import transform_of
from .._procedures.bounds import BoundRanks, find_bound_ranks
from .._ranks.samples import pool
from .._typing import Alternative, EffectScale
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
# If one value has this share of the two groups, as at full survival, the bounds lose coverage.
_COARSE_SHARE = 1 / 3

KnownRanks = dict[Hashable, BoundRanks]  # the tests of a study mostly have the same sizes


class HiddenEffect(NamedTuple):
    scale: EffectScale
    estimate: float
    lower: float | None  # None on the side that the test did not look at
    upper: float | None
    is_open: bool  # whether the groups are too small for any bound
    is_coarse: bool  # whether heavy ties make the bounds approximate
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
    row = steel.labels.index(dose) - 1
    ranks = _bound_ranks(fit, steel, {} if known is None else known)
    lower_rank, upper_rank = ranks.lower_ranks[row], ranks.upper_ranks[row]
    pair = next(islice(steel.pairs.differences, row, None))
    counts = pool([steel.samples[0], steel.samples[row + 1]]).counts
    is_coarse = not rounding and bool(counts.max() >= max(_COARSE_SHARE * counts.sum(), 3))

    def effect(scale: EffectScale, estimate: float, lower: float, upper: float) -> HiddenEffect:
        return HiddenEffect(
            scale,
            float(estimate),
            None if fit.options.alternative == "greater" else float(lower),
            None if fit.options.alternative == "less" else float(upper),
            is_open=bool(ranks.is_open[row]),
            is_coarse=is_coarse,
            is_simulated=ranks.method == "simulated",
        )

    if _suits_ratios(steel, row):
        bounds = steel.ratio_bounds_of(pair, lower_rank, upper_rank, rounding)
        ratio = effect("ratio", pair.ratios([])[0], *bounds)
        if ratio.is_bounded or ratio.is_open:  # otherwise, zeros in the control opened it
            return ratio
    shift, lower, upper = fit.data.scale.reported(pair.median_and_others([lower_rank, upper_rank]))
    return effect("shift", shift, lower - rounding, upper + rounding)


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
