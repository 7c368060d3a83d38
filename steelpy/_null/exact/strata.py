"""The exact null distribution with strata. See "Strata" in docs/method.md.

Each statistic is a weighted sum of 2 W over the strata, and the strata are independent. So the
joint distribution of the statistics is the convolution of the strata's joint distributions.

For example, take two strata, each with one control and one treated observation. In each stratum,
2 W is 0 or 2. The sum is then 0, 2 or 4, with the probabilities 1/4, 1/2 and 1/4.

A state is the sums so far, packed into one key. Each field is wide enough for its final sum, so
adding two keys adds all their fields. Nothing is absorbed or dropped. The whole distribution is
computed once, and then answers every threshold.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._typing import BoolArray, FloatArray, IntArray
from ..design import Design, Null, StratifiedDesign
from ..running import Job
from . import ExactNull, costs
from .accuracy import check_observations, without_noise
from .assigner import Assigner, score_gains
from .budget import LAYER_SHARE, Budget, within_memory
from .packing import pack, unpack, work_factor
from .states import Merger, States

# Large enough to hide Python's overhead, and small enough to stay in the processor's cache.
_CELLS_AT_ONCE = 1 << 18
# Short keys can index a dense array, which needs no sort. That array may take 128 MiB, and may
# have 16 cells for each sum that is added to it.
_MOST_DENSE_BITS = 24
_MOST_CELLS_PER_SUM = 16
# Python's overhead for one convolution is about a tenth of NODE_WORK.
_CONVOLUTIONS_PER_NODE = 10
# Two values of z that agree to this relative difference are one number, rounded in two ways.
_Z_SLACK = 1e-12


class _Distribution(NamedTuple):
    """A joint distribution of all the statistics."""

    values: IntArray  # (statistics, outcomes), on the scale of 2 W
    probabilities: FloatArray  # (outcomes,)


@dataclass(frozen=True)
class ConvolvedNull:
    """The exact `Null` of a stratified design. Raises ExactTooCostlyError if `budget` runs out."""

    design: StratifiedDesign
    budget: Budget
    progress: bool = False
    batch = 128  # further thresholds cost little, once the distribution is known

    def tail(self, thresholds: FloatArray) -> FloatArray:
        """For each row of thresholds on z, the probability that some statistic reaches its own."""
        z, probabilities = self._z_and_probabilities
        if thresholds.shape[1] == 1:  # one threshold for all, so only the largest z matters
            z = z.max(axis=0, keepdims=True)
        tails = [probabilities[_reaches(z, row).any(axis=0)].sum() for row in thresholds]
        return np.array([without_noise(tail) for tail in tails])

    def marginal(self, thresholds: FloatArray) -> FloatArray:
        """For each statistic alone, the probability that it reaches its threshold on z."""
        z, probabilities = self._z_and_probabilities
        tails = [probabilities[reaches].sum() for reaches in _reaches(z, thresholds)]
        return np.array([without_noise(tail) for tail in tails])

    @cached_property
    def _z_and_probabilities(self) -> tuple[FloatArray, FloatArray]:
        """z (|z| if two-sided), shape (statistics, outcomes), and each outcome's probability."""
        design = self.design
        n_strata = int(design.stratification.has_a_pair.sum())
        self.budget.check_forecast(n_strata * costs.NODE_WORK / _CONVOLUTIONS_PER_NODE)
        with Job("Exact", n_strata, self.progress) as job, within_memory():
            centred, probabilities = _centred_distribution(design, self.budget, job)
        if design.two_sided:
            centred = np.abs(centred)
        # Weighted sums may be rounded. With the tolerance, a sum equal to a threshold reaches it.
        centred = centred + design.stratification.tolerance[:, None]
        tau = design.tau[:, None]
        can_vary = tau > 0
        z = centred / np.where(can_vary, 2 * tau, 1)
        return np.where(can_vary, z, -np.inf), probabilities


def _reaches(z: FloatArray, thresholds: FloatArray) -> BoolArray:
    """Whether each z reaches the threshold of its row."""
    slightly_lower = thresholds * (1 - _Z_SLACK * np.sign(thresholds))
    return z >= slightly_lower[:, None]


def _centred_distribution(design: StratifiedDesign, budget: Budget, job: Job) -> _Distribution:
    """The distribution of the weighted sums over all the strata, minus their means."""
    stratification = design.stratification
    # Strata with the same sizes, ties and weights are of one kind, and are walked only once.
    kinds = []
    repeats = []
    for stratum, weights, n_alike in design.strata():
        doubled, probabilities = _stratum_distribution(stratum, stratification.is_summed, budget)
        kinds.append(_Distribution(weights.times(doubled, np.dtype(np.int64)), probabilities))
        repeats.append(n_alike)

    # Dividing out each statistic's common factor shortens the keys. Without ties it is at least 2.
    all_values = np.hstack([kind.values for kind in kinds])
    units = np.maximum(np.gcd.reduce(all_values, axis=1), 1)
    means = np.array(design.products, dtype=np.int64)
    largest_sums = 2 * means + stratification.tolerance
    widths = [largest.bit_length() for largest in (largest_sums // units).tolist()]

    sums = States(pack(np.zeros((len(widths), 1), dtype=np.int64), widths), np.ones(1))
    n_strata_left = sum(repeats)
    for kind, n_alike in zip(kinds, repeats, strict=True):
        outcomes = States(pack(kind.values // units[:, None], widths), kind.probabilities)
        for _ in range(n_alike):
            n_strata_left -= 1
            sums = _convolve(sums, outcomes, widths, budget, n_strata_left)
            job.advance(1)
    budget.check_memory(len(sums.keys) * len(widths), LAYER_SHARE)
    centred = unpack(sums.keys, widths) * units[:, None] - means[:, None]
    return _Distribution(centred, sums.probabilities)


def _stratum_distribution(design: Design, is_summed: bool, budget: Budget) -> _Distribution:
    """The joint distribution of the pairs' 2 W in one stratum, or of their sum if `is_summed`.

    This is the walk of `table_walk` without thresholds. A key holds each group's observations
    remaining, and then each statistic's subtotal.
    """
    check_observations(design.total)
    family = design.family
    n_groups = family.n_groups
    products = [sum(design.products)] if is_summed else design.products
    largest_fields = [*design.sizes, *(2 * product for product in products)]
    widths = [largest.bit_length() for largest in largest_fields]
    work_per_child = len(widths) * work_factor(widths)
    assigner = Assigner(design.total, max(1, _CELLS_AT_ONCE // len(widths)))

    initial = np.zeros((len(widths), 1), dtype=np.int64)
    initial[:n_groups, 0] = design.sizes
    states = States(pack(initial, widths), np.ones(1))
    tie_groups = design.tie_groups.tolist()
    for n_crossed, length in enumerate(tie_groups):
        # Expect at least this many states until the walk is equally close to its other end.
        n_steps = len(tie_groups) - 2 * n_crossed
        budget.check_forecast(n_steps * (costs.NODE_WORK + work_per_child * len(states.keys)))
        merger = Merger(sum(widths), budget)
        for chunk in states.chunks(assigner.chunk_size):
            fields = unpack(chunk.keys, widths)
            for ways in assigner.assign(fields[:n_groups], length):
                budget.spend(costs.NODE_WORK + work_per_child * len(ways.parents))
                gains = score_gains(ways.assigned, ways.remaining, family.first, family.second)
                if is_summed:
                    gains = gains.sum(axis=0)
                subtotals = fields[n_groups:, ways.parents] + gains
                keys = pack([*ways.remaining, *subtotals], widths)
                merger.add(States(keys, chunk.probabilities[ways.parents] * ways.probabilities))
        states = merger.merge()
    return _Distribution(unpack(states.keys, widths)[n_groups:], states.probabilities)


def _convolve(
    sums: States, outcomes: States, widths: list[int], budget: Budget, n_later_strata: int
) -> States:
    """The distribution of the sums after one more stratum, which has these outcomes."""
    n_bits = sum(widths)
    n_sums = len(sums.keys) * len(outcomes.keys)
    is_dense = n_bits <= _MOST_DENSE_BITS and 1 << n_bits <= _MOST_CELLS_PER_SUM * n_sums
    work_per_sum = costs.DENSE_SUM_WORK if is_dense else work_factor(widths)
    work = costs.NODE_WORK / _CONVOLUTIONS_PER_NODE + n_sums * work_per_sum
    # The states never grow fewer, so each later stratum handles at least as many.
    budget.check_forecast(work + n_later_strata * len(sums.keys) * costs.DENSE_SUM_WORK)
    budget.spend(work)

    chunk_size = max(1, _CELLS_AT_ONCE // len(sums.keys))
    parts = (_all_sums(chunk, sums) for chunk in outcomes.chunks(chunk_size))
    if is_dense:
        by_key = np.zeros(1 << n_bits)
        for part in parts:
            np.add.at(by_key, part.keys, part.probabilities)
        keys = by_key.nonzero()[0].astype(np.int64)
        return States(keys, by_key[keys])
    merger = Merger(n_bits, budget)
    for part in parts:
        merger.add(part)
    return merger.merge()


def _all_sums(first: States, second: States) -> States:
    """Each state of `first` plus each state of `second`, not yet merged."""
    keys = np.add.outer(first.keys, second.keys)
    probabilities = np.outer(first.probabilities, second.probabilities)
    return States(keys.ravel(), probabilities.ravel())


def exact_null(design: Design, budget: Budget, workers: int | None, progress: bool) -> Null:
    """The exact null distribution of any design, with strata or without."""
    if isinstance(design, StratifiedDesign):
        return ConvolvedNull(design, budget, progress)
    return ExactNull(design, budget, workers, progress)
