"""Rank statistics of many small data sets at once: simulated studies, or a study's endpoints."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .._typing import Array, BoolArray, FloatArray, IntArray
from .family import Family
from .moments import factors_of_rows


class Batch:
    """Many data sets, held as counts of shape (groups, data sets, tie groups).

    `values` has shape (data sets, columns), with NaN for a missing observation. `groups` and the
    frequency `weights` have shape (columns,), or that of `values`.

    A data set's tie groups are numbered from its lowest value up. If it has fewer than another data
    set, its last counts are 0.
    """

    def __init__(
        self, values: FloatArray, groups: Array, n_groups: int, weights: Array | None = None
    ) -> None:
        self.counts = _count_tie_groups(values, groups, n_groups, weights)

    def __len__(self) -> int:
        return self.counts.shape[1]

    @cached_property
    def sizes(self) -> FloatArray:
        """The number of observations, shape (groups, data sets)."""
        return np.einsum("gij->gi", self.counts)

    @cached_property
    def longest_ties(self) -> FloatArray:
        """The length of each data set's longest tie group, shape (data sets,)."""
        return self.counts.sum(axis=0).max(axis=1)

    def only(self, chosen: BoolArray | IntArray) -> "Batch":
        """The chosen data sets."""
        batch = Batch.__new__(Batch)
        batch.counts = self.counts[:, chosen]
        return batch

    @property
    def has_ties(self) -> bool:
        """Whether any data set has a tie."""
        return bool((self.longest_ties > 1).any())

    def patterns(self, chosen: BoolArray | IntArray, by_group: bool) -> FloatArray:
        """The lengths of the tie groups of the chosen data sets, shape (chosen, tie groups).

        With `by_group`, each group's counts lie side by side: shape (chosen, groups * tie groups).
        """
        counts = self.counts[:, chosen]
        return np.hstack(list(counts)) if by_group else counts.sum(axis=0)

    def centred(self, family: Family) -> FloatArray:
        """W - na nb / 2, shape (pairs, data sets)."""
        mannwhitney = []
        for first in range(family.n_leading):
            # The observations of the first group below each value, with ties counting half.
            placements = self.counts[first].cumsum(axis=1) - self.counts[first] / 2
            later_groups = self.counts[first + 1 :]
            mannwhitney.append(np.einsum("gij,ij->gi", later_groups, placements))
        means = self.sizes[family.first] * self.sizes[family.second] / 2
        return np.concatenate(mannwhitney) - means

    def extremes(self, family: Family, is_rise: bool) -> tuple[FloatArray, BoolArray]:
        """W - na nb / 2 if the two groups of a pair took opposite ends of the pooled values.

        The second group takes the high end if `is_rise`. Also returns whether the pair would then
        have ties. Both arrays have shape (pairs, data sets).
        """
        # Shape (data sets, tie groups), starting from the first group's end.
        lengths = self.counts.sum(axis=0)
        if not is_rise:
            lengths = lengths[:, ::-1]
        cumulative = lengths.cumsum(axis=1)
        n_before = cumulative - lengths
        n_after = cumulative[:, -1:] - cumulative

        # How many observations each group takes from each tie group.
        first_sizes, second_sizes = self.sizes[family.first], self.sizes[family.second]
        first = np.clip(first_sizes[:, :, None] - n_before, 0, lengths)
        second = np.clip(second_sizes[:, :, None] - n_after, 0, lengths)

        tied_pairs = (first * second).sum(axis=2)
        distance = (first_sizes * second_sizes - tied_pairs) / 2
        has_ties = (first + second).max(axis=2) > 1
        return (distance if is_rise else -distance), has_ties

    def tie_factors(self, groups: Sequence[int]) -> FloatArray:
        """The tie factors (see `moments`) of these groups pooled, shape (2, data sets)."""
        if not self.has_ties:
            return np.ones((2, len(self)))
        lengths = self.counts[groups[0]].copy()
        for group in groups[1:]:
            lengths += self.counts[group]
        return factors_of_rows(self.sizes[list(groups)].sum(axis=0), lengths)


def _count_tie_groups(
    values: FloatArray, groups: Array, n_groups: int, weights: Array | None
) -> FloatArray:
    """The counts that a `Batch` holds, shape (groups, data sets, tie groups)."""
    n_sets = len(values)
    order = np.argsort(values, axis=1)
    ordered = np.take_along_axis(values, order, axis=1)

    # Each observation's position in the flattened result is built in place, an axis at a time.
    # First its tie group. NaN sorts last and fails the comparison, so it joins the last tie group.
    positions = np.zeros(values.shape, dtype=np.int64)
    np.cumsum(ordered[:, 1:] > ordered[:, :-1], axis=1, out=positions[:, 1:])
    n_tie_groups = int(positions[:, -1].max()) + 1
    positions += np.arange(n_sets, dtype=np.int64)[:, None] * n_tie_groups
    positions += _in_order(groups.astype(np.int64) * (n_sets * n_tie_groups), order)

    if weights is not None:
        weights = _in_order(weights, order)
    if np.isnan(ordered[:, -1]).any():  # a missing observation gets weight 0
        weights = ~np.isnan(ordered) * (1.0 if weights is None else weights)
    counts = np.bincount(
        positions.ravel(),
        weights=None if weights is None else weights.ravel(),
        minlength=n_groups * n_sets * n_tie_groups,
    )
    return counts.reshape(n_groups, n_sets, n_tie_groups).astype(float, copy=False)


def _in_order(entries: Array, order: Array) -> Array:
    """Entries for each column or each cell, rearranged as `order` sorts each row."""
    return entries[order] if entries.ndim == 1 else np.take_along_axis(entries, order, axis=1)
