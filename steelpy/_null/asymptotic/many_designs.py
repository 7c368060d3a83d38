"""The tail for a shared control, for a batch of thousands of designs.

The integral is that of `one_factor.shared_control_tail`, with one threshold u for each design:

    tail   = integral of phi(v) (1 - prod over i of (1 - t_i(v)) ** repeats_i) dv,
    t_i(v) = Phi((shared_i v - u) / separate_i).

The integrand is smooth and dies away like a normal density. So the error of the midpoint rule
falls faster than any power of the step, and one or two dozen nodes give ten digits. The few
designs whose integrand is too steep, or whose tail is too small, go to the adaptive rule.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ..._typing import BoolArray, FloatArray, IntArray
from .one_factor import shared_control_tail

_INTEGRATION_LIMIT = 6.8  # in standard deviations; the normal tail there is 5e-12
# The step, in standard deviations of the narrowest bell that the integrand can hold. The midpoint
# rule errs on such a bell by 2 exp(-2 pi**2 / step**2), which is 3e-12.
_STEP = 0.85
# Designs with the same number of nodes are integrated together, so that number is rounded up.
_NODES_ROUNDED_TO = 4
# Beyond either limit the adaptive rule is used. That rule puts nodes only where they are needed,
# and its logarithms do not underflow.
_MOST_NODES = 400
_HIGHEST_THRESHOLD = 25.0
_CELLS_AT_ONCE = 1 << 15  # nodes times designs; arrays of this size stay in cache
_JUST_BELOW_ONE = 1 - 2.0**-53


class _Terms(NamedTuple):
    """Scores z = shared V + separate E, each of which occurs `repeats` times in its design.

    Each array has shape (terms, designs).
    """

    shared: FloatArray
    separate: FloatArray
    repeats: FloatArray

    def of_designs(self, designs: IntArray) -> "_Terms":
        return _Terms(self.shared[:, designs], self.separate[:, designs], self.repeats[:, designs])

    def merged(self, designs: IntArray) -> "_Terms":
        """One term in place of all, for designs whose terms have equal loadings."""
        repeats = self.repeats[:, designs].sum(axis=0, keepdims=True)
        return _Terms(self.shared[:1, designs], self.separate[:1, designs], repeats)


def shared_control_tails(
    thresholds: FloatArray,
    shared: FloatArray,
    separate: FloatArray,
    repeats: FloatArray,
    two_sided: bool,
) -> FloatArray:
    """P(some score reaches the threshold), for each design. A design without scores gets 1.

    `thresholds` and the result have shape (designs,). The other arrays are those of `_Terms`.
    """
    terms = _Terms(shared, separate, repeats)
    lowest_v = 0.0 if two_sided else -_INTEGRATION_LIMIT
    needs_integral = (thresholds > lowest_v) & repeats.any(axis=0)
    thresholds = np.where(needs_integral, thresholds, 1.0)  # any finite number will do
    low, high = _integration_limits(thresholds, terms, lowest_v)
    n_nodes = _count_nodes(high - low, terms)
    is_hard = (n_nodes > _MOST_NODES) | (thresholds > _HIGHEST_THRESHOLD)

    tails = np.ones(len(thresholds))
    for design in np.flatnonzero(needs_integral & is_hard).tolist():
        tails[design] = _adaptive_tail(thresholds[design], terms, design, two_sided)

    is_easy = needs_integral & ~is_hard
    has_equal_terms = (shared == shared[0]).all(axis=0)
    for designs in _chunks_of_designs(is_easy, n_nodes, has_equal_terms):
        first = designs[0]
        tails[designs] = _midpoint_tails(
            thresholds[designs],
            terms.merged(designs) if has_equal_terms[first] else terms.of_designs(designs),
            limits=(low[designs], high[designs]),
            n_nodes=int(n_nodes[first]),
            two_sided=two_sided,
        )
    return np.minimum(tails, 1.0)


def _integration_limits(
    thresholds: FloatArray, terms: _Terms, lowest_v: float
) -> tuple[FloatArray, FloatArray]:
    """For each design, the interval that almost surely holds V when a score reaches its threshold.

    Such a score z is almost surely below `highest`. Given z, V is normal with mean shared z and
    standard deviation `separate`.
    """
    highest = np.hypot(np.maximum(thresholds, 0), _INTEGRATION_LIMIT)
    margins = _INTEGRATION_LIMIT * terms.separate
    low = (thresholds * terms.shared - margins).min(axis=0)
    high = (highest * terms.shared + margins).max(axis=0)
    return np.maximum(low, lowest_v), np.minimum(high, highest)


def _count_nodes(lengths: FloatArray, terms: _Terms) -> FloatArray:
    """How many nodes each design needs, on an interval of its length."""
    # The density of V has precision 1, and each score can add (shared / separate)**2 to that.
    precision = 1 + (terms.repeats * (terms.shared / terms.separate) ** 2).sum(axis=0)
    n_nodes = lengths * np.sqrt(precision) / _STEP
    return np.ceil(n_nodes / _NODES_ROUNDED_TO) * _NODES_ROUNDED_TO


def _chunks_of_designs(
    included: BoolArray, n_nodes: FloatArray, has_equal_terms: BoolArray
) -> Iterator[IntArray]:
    """The numbers of the included designs, in chunks that agree in both other arrays."""
    for n in np.unique(n_nodes[included]).tolist():
        has_n_nodes = included & (n_nodes == n)
        for is_member in (has_n_nodes & has_equal_terms, has_n_nodes & ~has_equal_terms):
            designs = is_member.nonzero()[0]
            if len(designs):
                yield from np.array_split(designs, math.ceil(len(designs) * n / _CELLS_AT_ONCE))


def _adaptive_tail(threshold: float, terms: _Terms, design: int, two_sided: bool) -> float:
    repeats = terms.repeats[:, design].astype(int)
    shared = np.repeat(terms.shared[:, design], repeats)
    separate = np.repeat(terms.separate[:, design], repeats)
    return shared_control_tail(np.array([[threshold]]), shared, separate, two_sided)[0]


def _midpoint_tails(
    thresholds: FloatArray,
    terms: _Terms,
    limits: tuple[FloatArray, FloatArray],
    n_nodes: int,
    two_sided: bool,
) -> FloatArray:
    """The integral for each design, by the midpoint rule between its two limits."""
    low, high = limits
    step = (high - low) / n_nodes
    v = low + (np.arange(n_nodes)[:, None] + 0.5) * step  # (nodes, designs)

    log_of_none = np.zeros(v.shape)  # log P(no score reaches the threshold, given v)
    for shared, separate, repeats in zip(*terms, strict=True):
        scaled_means = v * (shared / separate)
        scaled_thresholds = thresholds / separate
        single_tails = ndtr(scaled_means - scaled_thresholds)
        if two_sided:
            single_tails += ndtr(-scaled_means - scaled_thresholds)
        log_of_none += repeats * np.log1p(-np.minimum(single_tails, _JUST_BELOW_ONE))

    heights = -np.expm1(log_of_none) * np.exp(-(v**2) / 2)
    n_halves = 2 if two_sided else 1  # the two-sided integrand is even, and only v > 0 is summed
    return heights.sum(axis=0) * step * n_halves / np.sqrt(2 * np.pi)
