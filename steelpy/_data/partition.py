"""Rows divided into parts, such as clusters or strata."""

from typing import NamedTuple

import numpy as np

from .._typing import Array, FloatArray, IntArray


class Partition(NamedTuple):
    """The parts are numbered in sorted order."""

    order: Array  # (rows,): sorts the rows so that each part's rows are together
    starts: Array  # (parts,): where each part begins among the sorted rows
    sorted_parts: Array  # (rows,): the part of each sorted row

    @classmethod
    def by(cls, keys: Array) -> "Partition":
        """Rows with equal `keys`, (keys, rows), form a part. The last key is sorted by first."""
        order = np.lexsort(keys)
        is_first = np.append(True, np.diff(keys[:, order], axis=1).any(axis=0))
        return cls(order, is_first.nonzero()[0], np.cumsum(is_first) - 1)

    def first_rows(self) -> Array:
        return self.order[self.starts]

    def part_of_each_row(self) -> IntArray:
        parts = np.empty(len(self.order), dtype=np.int64)
        parts[self.order] = self.sorted_parts
        return parts


def argsort_within(values: FloatArray, parts: Array) -> Array:
    """For each row of `values`, the order that sorts its columns by `parts` and then by value."""
    order = np.argsort(values, axis=1)
    return np.take_along_axis(order, np.argsort(parts[order], axis=1, kind="stable"), axis=1)
