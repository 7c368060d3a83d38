"""Rank statistics of many small data sets at once: simulated studies, or a study's endpoints."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .._typing import Array, BoolArray, FloatArray, IntArray
from .family import Family
from .moments import factors_of_many


class Batch:
    """Data sets in rows, with NaN where one lacks an observation.

    `groups` and `weights` have an entry for each column, or for each cell.
    """

    def __init__(
        self, values: FloatArray, groups: Array, n_groups: int, weights: Array | None = None
    ) -> None:
        n_sets = len(values)
        order = np.argsort(values, axis=1)
        ordered = np.take_along_axis(values, order, axis=1)
        cells = np.zeros(values.shape, dtype=np.int64)
        # NaN sorts last and fails the comparison, so it joins the last block with no weight.
        np.cumsum(ordered[:, 1:] > ordered[:, :-1], axis=1, out=cells[:, 1:])
        n_tie_groups = int(cells[:, -1].max()) + 1
        cells += np.arange(n_sets, dtype=np.int64)[:, None] * n_tie_groups
        cells += _in_order(groups.astype(np.int64) * (n_sets * n_tie_groups), order)
        weights = None if weights is None else _in_order(weights, order)
        if np.isnan(ordered[:, -1]).any():
            weights = ~np.isnan(ordered) * (1.0 if weights is None else weights)
        counts = np.bincount(
            cells.ravel(),
            None if weights is None else weights.ravel(),
            n_groups * n_sets * n_tie_groups,
        )
        # By group, data set and distinct value.
        self._counts = counts.reshape(n_groups, n_sets, n_tie_groups).astype(float, copy=False)

    def __len__(self) -> int:
        return self._counts.shape[1]

    @cached_property
    def sizes(self) -> FloatArray:
        """A row for each group."""
        return np.einsum("gij->gi", self._counts)

    @cached_property
    def longest_ties(self) -> FloatArray:
        """How often each data set has its commonest value."""
        return self._counts.sum(axis=0).max(axis=1)

    @property
    def at_mode(self) -> FloatArray:
        """How often each group has the commonest value."""
        return self._counts[:, np.arange(len(self)), self._counts.sum(axis=0).argmax(axis=1)]

    @property
    def has_ties(self) -> bool:
        return bool((self.longest_ties > 1).any())

    def patterns(self, chosen: BoolArray | IntArray, by_group: bool) -> FloatArray:
        """A row for each of these data sets: its counts of each distinct value."""
        counts = self._counts[:, chosen]
        return np.hstack(list(counts)) if by_group else counts.sum(axis=0)

    def centred(self, family: Family) -> FloatArray:
        """W minus its mean, a row for each pair."""
        rows = []
        for first in range(family.n_leading):
            placements = self._counts[first].cumsum(axis=1) - self._counts[first] / 2
            rows.append(np.einsum("gij,ij->gi", self._counts[first + 1 :], placements))
        return np.concatenate(rows) - self.sizes[family.first] * self.sizes[family.second] / 2

    def extremes(self, is_rise: bool) -> tuple[FloatArray, BoolArray]:
        """W minus its mean, had the control and each treatment taken opposite ends of the values.

        And whether that pair would have ties.
        """
        tie_groups = self._counts.sum(axis=0)[:, :: 1 if is_rise else -1]
        ends, sizes = tie_groups.cumsum(axis=1), self.sizes[:, :, None]
        control = np.clip(sizes[0] - ends + tie_groups, 0, tie_groups)
        treatments = np.clip(sizes[1:] - ends[:, -1:] + ends, 0, tie_groups)
        centred = (self.sizes[0] * self.sizes[1:] - (control * treatments).sum(axis=2)) / 2
        return centred if is_rise else -centred, (control + treatments).max(axis=2) > 1

    def tie_factors(self, groups: Sequence[int]) -> FloatArray:
        """The two factors of `moments`, in rows, for these groups pooled."""
        if not self.has_ties:
            return np.ones((2, len(self)))
        ties = self._counts[groups[0]].copy()
        for group in groups[1:]:
            ties += self._counts[group]
        total, in_pairs = self.sizes[list(groups)].sum(axis=0), ties * (ties - 1)
        triples = np.einsum("ij,ij->i", in_pairs, ties - 2)
        return factors_of_many(total, in_pairs.sum(axis=1), triples)


def _in_order(entries: Array, order: Array) -> Array:
    return entries[order] if entries.ndim == 1 else np.take_along_axis(entries, order, axis=1)
