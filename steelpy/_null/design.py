"""The one question that every null distribution answers.

Given the sizes, the tie pattern and the family: what is the chance that some comparison's score
reaches its cut? A score is z, or abs(z) when the design is two-sided. The alternative "less"
needs no case of its own, being "greater" on the mirrored data.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from .._ranks import moments
from .._ranks.family import Family
from .._ranks.stratification import Stratification
from .._ranks.weights import WeightsInStratum
from .._typing import Array, FloatArray, IntArray

# A cut and a score that agree this closely are one number, reached by two roundings.
ROUNDING_SLACK = 1e-14


@dataclass(frozen=True, eq=False)
class Design:
    """What a null distribution depends on. `ties` is None when there are none."""

    sizes: tuple[int, ...]
    family: Family
    two_sided: bool
    ties: IntArray | None = None
    pairwise: bool = False

    @cached_property
    def key(self) -> tuple:
        """Equal for designs that have the same null distribution."""
        ties = None if self.ties is None else self.ties.tobytes()
        return self.sizes, self.family.all_pairs, self.two_sided, ties, self.variance_is_random

    @property
    def total(self) -> int:
        return sum(self.sizes)

    @property
    def tie_groups(self) -> IntArray:
        """The lengths of the runs of equal values, in increasing order of value."""
        return np.broadcast_to(np.int64(1), self.total) if self.ties is None else self.ties

    @property
    def variance_is_random(self) -> bool:
        """Whether a pair's variance changes from one split to the next."""
        return self.pairwise and self.ties is not None and self.family.n_groups > 2

    @cached_property
    def factors(self) -> moments.TieFactors:
        return moments.NO_TIES if self.ties is None else moments.tie_factors(self.ties)

    @cached_property
    def products(self) -> list[int]:
        """na nb for each pair: the largest W, and the mean of 2 W."""
        return [self.sizes[a] * self.sizes[b] for a, b in self.family.pairs]

    @cached_property
    def tau(self) -> FloatArray:
        sizes, family = np.array(self.sizes, dtype=float), self.family
        return np.sqrt(moments.variance(sizes[family.first], sizes[family.second], self.factors))

    def doubled_thresholds(self, thresholds: FloatArray) -> IntArray:
        """The least 2 W that reaches each cut; one past the largest where none does."""
        products = np.array(self.products, dtype=np.int64)
        is_finite = np.isfinite(thresholds)
        reach = np.where(is_finite, np.where(is_finite, thresholds, 0.0) * 2 * self.tau, thresholds)
        reach = np.clip(reach, -2.0 * products, 2.0 * products)
        steps = np.ceil(reach - ROUNDING_SLACK * np.abs(reach)).astype(np.int64)
        return products + np.clip(steps, -products, products + 1)

    def binned(self, n_bins: int) -> "Design | None":
        """Neighbouring tie groups joined into bins of about equal size, or None if they cannot be.

        A tie group that would fill a bin starts a new bin.
        """
        lengths = self.tie_groups
        bin_size = lengths.sum() / n_bins
        starts = np.cumsum(lengths) - lengths
        is_in_next_bin = np.diff(starts // bin_size, prepend=-1) > 0
        first_of_each_bin = np.flatnonzero(is_in_next_bin | (lengths >= bin_size))
        return replace(self, ties=np.add.reduceat(lengths, first_of_each_bin))


def distinct_rows(matrix: Array) -> tuple[Array, IntArray]:
    """And which of them each row is. Far quicker than ``np.unique`` along an axis."""
    numbers: dict[bytes, int] = {}
    kinds = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in matrix])
    examples = np.empty(len(numbers), dtype=np.int64)
    examples[kinds] = np.arange(len(kinds))
    return matrix[examples], kinds


class Null(Protocol):
    """A null distribution of a family's scores."""

    @property
    def design(self) -> Design: ...

    @property
    def batch(self) -> int:
        """How many questions cost about as little as one."""

    def tail(self, thresholds: FloatArray) -> FloatArray:
        """For each row of cuts, the chance that some score is at or past its own.

        A row has a cut for each comparison, or one for all. An infinite cut leaves one out.
        """

    def marginal(self, thresholds: FloatArray) -> FloatArray:
        """For each comparison alone, the chance that its score is at or past its cut."""


@dataclass(frozen=True, eq=False, kw_only=True)
class StratifiedDesign(Design):
    """Groups are split at random within each stratum. W stands for the layout's weighted sum."""

    stratification: Stratification

    @classmethod
    def of(cls, stratification: Stratification, two_sided: bool) -> "StratifiedDesign":
        family = Family(2) if stratification.is_summed else stratification.family
        sizes = tuple(stratification.sizes.sum(axis=0).tolist())
        return cls(sizes, family, two_sided, stratification.ties, stratification=stratification)

    @cached_property
    def key(self) -> tuple:
        return self.stratification.key, self.two_sided

    @cached_property
    def products(self) -> list[int]:
        return self.stratification.most.tolist()

    @cached_property
    def tau(self) -> FloatArray:
        return self.stratification.tau

    def binned(self, n_bins: int) -> None:
        """Each stratum has its own ties, so there are no bins for the whole design."""

    def without_constants(self, thresholds: FloatArray) -> FloatArray:
        """A cut for each comparison. One that cannot vary is left out, as it scores -inf."""
        return np.where((self.tau > 0) | (thresholds == -np.inf), thresholds, np.inf)

    def doubled_thresholds(self, thresholds: FloatArray) -> IntArray:
        return super().doubled_thresholds(self.without_constants(thresholds))

    def strata(self) -> Iterator[tuple[Design, WeightsInStratum, int]]:
        """Each kind of stratum: its design, the statistics' weights in it, and their number."""
        for sizes, ties, weights, repeats in self.stratification.patterns:
            tie_groups = np.array(ties, dtype=np.int64) if max(ties) > 1 else None
            design = Design(sizes, self.stratification.family, False, tie_groups)
            yield design, weights, repeats
