"""What a null distribution depends on, and the one question that it answers.

The question: given the sizes, the ties and the family, what is the probability that some
comparison's score reaches its threshold? A *score* is z, or abs(z) if the design is two-sided. To
*reach* a threshold is to be at least as large. The alternative "less" needs no case of its own,
because it is "greater" on the negated data.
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

# A threshold and a score count as equal if their relative difference is below this. That is some
# 50 rounding errors of float64: the two are often the same number, computed in different ways.
ROUNDING_SLACK = 1e-14


@dataclass(frozen=True, eq=False)
class Design:
    """What a null distribution depends on.

    `sizes` has the size of each group. `ties` has the lengths of the tie groups in increasing order
    of value, or is None if no values are tied. With `pairwise`, each pair's variance comes from the
    ties of its two groups alone.
    """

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
        """The number of observations."""
        return sum(self.sizes)

    @property
    def tie_groups(self) -> IntArray:
        """Like `ties`, but without ties it is a read-only array of ones."""
        return np.broadcast_to(np.int64(1), self.total) if self.ties is None else self.ties

    @property
    def variance_is_random(self) -> bool:
        """Whether a pair's variance changes from one permutation to the next."""
        return self.pairwise and self.ties is not None and self.family.n_groups > 2

    @cached_property
    def factors(self) -> moments.TieFactors:
        """The tie factors of all observations pooled."""
        return moments.NO_TIES if self.ties is None else moments.tie_factors(self.ties)

    @cached_property
    def products(self) -> list[int]:
        """na nb for each pair: the largest W, and the mean of 2 W."""
        return [self.sizes[a] * self.sizes[b] for a, b in self.family.pairs]

    @cached_property
    def tau(self) -> FloatArray:
        """The standard deviation of W under the pooled ties, shape (pairs,)."""
        sizes = np.array(self.sizes, dtype=float)
        na, nb = sizes[self.family.first], sizes[self.family.second]
        return np.sqrt(moments.variance(na, nb, self.factors))

    def doubled_thresholds(self, thresholds: FloatArray) -> IntArray:
        """Thresholds on z as thresholds on 2 W: the ceiling of na nb + 2 tau z.

        The last axis is the pairs. The result lies from 0, which every 2 W reaches, to 2 na nb + 1,
        which no 2 W reaches.
        """
        products = np.array(self.products, dtype=np.int64)
        # An infinite threshold stays out of the product, because tau may be 0.
        is_finite = np.isfinite(thresholds)
        finite_distances = np.where(is_finite, thresholds, 0.0) * 2 * self.tau
        distances = np.where(is_finite, finite_distances, thresholds)
        distances = np.clip(distances, -2.0 * products, 2.0 * products)  # to fit in int64
        whole_distances = np.ceil(distances - ROUNDING_SLACK * np.abs(distances)).astype(np.int64)
        return products + np.clip(whole_distances, -products, products + 1)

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
    """The distinct rows in order of first appearance, and each row's position among them.

    This is far quicker than ``np.unique`` along an axis, which sorts the rows.
    """
    position_of: dict[bytes, int] = {}
    positions = np.array(
        [position_of.setdefault(row.tobytes(), len(position_of)) for row in matrix]
    )
    example_rows = np.empty(len(position_of), dtype=np.int64)
    example_rows[positions] = np.arange(len(positions))
    return matrix[example_rows], positions


class Null(Protocol):
    """A null distribution of a family's scores."""

    @property
    def design(self) -> Design: ...

    @property
    def batch(self) -> int:
        """How many rows of thresholds `tail` takes at about the cost of one."""

    def tail(self, thresholds: FloatArray) -> FloatArray:
        """For each row, the probability that some score reaches its own threshold.

        `thresholds` has shape (rows, pairs), or (rows, 1) for a threshold that all pairs share. The
        result has shape (rows,). A threshold of inf leaves its comparison out.
        """

    def marginal(self, thresholds: FloatArray) -> FloatArray:
        """For each comparison alone, the probability that its score reaches its threshold."""


@dataclass(frozen=True, eq=False, kw_only=True)
class StratifiedDesign(Design):
    """A design in which observations are permuted only within their stratum.

    W stands for a weighted sum over the strata (see `_ranks.stratification`). `sizes` has each
    group's total over the strata.
    """

    stratification: Stratification

    @classmethod
    def of(cls, stratification: Stratification, two_sided: bool) -> "StratifiedDesign":
        # Jonckheere's test has one statistic, as a family of two groups has.
        family = Family(2) if stratification.is_summed else stratification.family
        sizes = tuple(stratification.sizes.sum(axis=0).tolist())
        return cls(sizes, family, two_sided, stratification.ties, stratification=stratification)

    @cached_property
    def key(self) -> tuple:
        return self.stratification.key, self.two_sided

    @cached_property
    def products(self) -> list[int]:
        """The largest value of each weighted sum, which takes the place of na nb."""
        return self.stratification.most.tolist()

    @cached_property
    def tau(self) -> FloatArray:
        return self.stratification.tau

    def binned(self, n_bins: int) -> None:
        """Each stratum has its own ties, so there are no bins for the whole design."""

    def without_constants(self, thresholds: FloatArray) -> FloatArray:
        """The thresholds, with inf for each comparison whose statistic cannot vary.

        Such a comparison has the score -inf, so it reaches only a threshold of -inf.
        """
        return np.where((self.tau > 0) | (thresholds == -np.inf), thresholds, np.inf)

    def doubled_thresholds(self, thresholds: FloatArray) -> IntArray:
        return super().doubled_thresholds(self.without_constants(thresholds))

    def strata(self) -> Iterator[tuple[Design, WeightsInStratum, int]]:
        """For each pattern of stratum: its design, its weights, and how many strata have it."""
        for sizes, lengths, weights, repeats in self.stratification.patterns:
            ties = np.array(lengths, dtype=np.int64) if max(lengths) > 1 else None
            design = Design(sizes, self.stratification.family, two_sided=False, ties=ties)
            yield design, weights, repeats
