"""Rank statistics of many data sets at once, for simulating power."""

from collections.abc import Sequence

import numpy as np

from .._typing import FloatArray


class Batch:
    """Data sets in rows, each with the groups' observations end to end."""

    def __init__(self, values: FloatArray, sizes: Sequence[int]) -> None:
        n_sets, n_groups = len(values), len(sizes)
        order = np.argsort(values, axis=1)
        ordered = np.take_along_axis(values, order, axis=1)
        blocks = np.zeros(values.shape, dtype=np.int64)
        np.cumsum(ordered[:, 1:] != ordered[:, :-1], axis=1, out=blocks[:, 1:])
        n_blocks = int(blocks[:, -1].max()) + 1
        groups = np.repeat(np.arange(n_groups), sizes)[order]
        cells = (groups * n_sets + np.arange(n_sets)[:, None]) * n_blocks + blocks
        counts = np.bincount(cells.ravel(), minlength=n_groups * n_sets * n_blocks)
        # By group, data set and distinct value.
        self._counts = counts.reshape(n_groups, n_sets, n_blocks).astype(float)
        self.sizes = sizes
        self.has_ties = bool((blocks[:, -1] < values.shape[1] - 1).any())

    def centred(self, pairs: Sequence[tuple[int, int]]) -> FloatArray:
        """W minus its mean, a row for each pair."""
        counts = self._counts
        placements = {a: counts[a].cumsum(axis=1) - counts[a] / 2 for a in {a for a, _ in pairs}}
        return np.array(
            [
                np.einsum("ij,ij->i", counts[b], placements[a]) - self.sizes[a] * self.sizes[b] / 2
                for a, b in pairs
            ]
        )

    def tie_factors(self, groups: Sequence[int]) -> FloatArray:
        """The two factors of `moments`, in rows, for these groups pooled."""
        if not self.has_ties:
            return np.ones((2, self._counts.shape[1]))
        ties, total = self._counts[list(groups)].sum(axis=0), sum(self.sizes[g] for g in groups)
        if total == 2:
            return np.tile(ties.max(axis=1) == 1, (2, 1)).astype(float)
        draws = total * (total - 1.0) * (total - 2)
        pairs = ties * (ties - 1)
        triples = np.einsum("ij,ij->i", pairs, ties - 2)
        all_differ = draws - 3 * pairs.sum(axis=1) * (total - 2) + 2 * triples
        return np.maximum([draws - triples, all_differ], 0) / draws
