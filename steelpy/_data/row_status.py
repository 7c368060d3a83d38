"""What becomes of each row that the user gave: used, dropped as incomplete, or left out."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from .._messages import listing
from .._typing import Array, BoolArray, IntArray
from .columns import KEEP_NONE
from .design_columns import DesignColumns
from .labels import Levels
from .numbers import read_cells
from .observations import Tally
from .row_notes import rows_with_missing_values
from .typos import merged_cells_hint


@dataclass(frozen=True, eq=False)
class RowStatus:
    """Masks over the given rows. The first two have shape (endpoints, rows), the others (rows,)."""

    is_blank: BoolArray
    is_summary: BoolArray  # proven by the screening not to be an observation
    is_counted: BoolArray  # its weight is not 0
    lacks_label: dict[str, BoolArray]  # by the name of each column of labels
    is_unlabelled: BoolArray  # it is counted, and lacks some label
    is_spacer: BoolArray  # it is blank in every column used
    by_level: IntArray  # each row's position in `by_levels`, or -1
    by_levels: tuple[tuple[Hashable, ...], ...]  # the labels of each by-level with a usable row
    hint: str  # advice, if the labels seem to come from merged cells

    @classmethod
    def of(cls, design: DesignColumns, is_blank: BoolArray) -> Self:
        """The status before the screening, when no row is yet known to be a summary."""
        is_counted = _is_counted(design)
        lacks_label: dict[str, BoolArray] = {}
        for name, levels in design.label_columns:
            # Two columns may have one name.
            lacks_label[name] = ((levels.codes < 0) & is_counted) | lacks_label.get(name, False)
        is_unlabelled = np.any(list(lacks_label.values()), axis=0)
        by_level, by_levels = _number_by_levels(design, is_counted & ~is_unlabelled)
        return cls(
            is_blank=is_blank,
            is_summary=np.zeros_like(is_blank),
            is_counted=is_counted,
            lacks_label=lacks_label,
            is_unlabelled=is_unlabelled,
            is_spacer=_is_spacer(design, is_blank, is_unlabelled),
            by_level=by_level,
            by_levels=by_levels,
            hint=_hint(design, is_blank, is_counted) if is_unlabelled.any() else "",
        )

    @property
    def is_usable(self) -> BoolArray:
        return self.is_counted & ~self.is_unlabelled

    @property
    def has_no_observation(self) -> BoolArray:
        """The rows that are blank, or a summary, in every endpoint."""
        return (self.is_blank | self.is_summary).min(axis=0)

    @property
    def n_lacking(self) -> dict[str, int]:
        """For each column of labels, how many rows lack that label."""
        return {name: int(mask.sum()) for name, mask in self.lacks_label.items()}

    def count_by_test(self, mask: BoolArray) -> IntArray:
        """The true cells of an (endpoints, rows) mask, counted for each test."""
        n_endpoints, n_rows = mask.shape
        endpoint, row = np.divmod(np.flatnonzero(mask), max(n_rows, 1))
        tests = self.by_level[row] * n_endpoints + endpoint
        return np.bincount(tests[tests >= 0], minlength=len(self.by_levels) * n_endpoints)

    def count_by_level(self, mask: BoolArray) -> IntArray:
        """The true rows of a mask, counted for each by-level."""
        return self.count_by_test(mask[None])

    def is_missing(self, design: DesignColumns) -> BoolArray:
        """The cells, (endpoints, rows), in which a value was expected and is absent."""
        is_missing = self.is_blank & ~self.is_summary & self.is_counted
        if design.is_padded:
            is_missing &= ~_is_padding(self.has_no_observation, design.groups.codes)
        return is_missing

    def tally(self, design: DesignColumns) -> Tally:
        n_endpoints = len(self.is_blank)
        is_missing = self.is_missing(design)
        # A summary row of a wide sheet counts only in the columns where it has a value.
        is_left_out = self.is_summary & ~self.is_blank if design.is_padded else self.is_summary
        n_unlabelled = self.count_by_level(self.is_unlabelled).repeat(n_endpoints)
        is_dropped_spacer = self.is_spacer & (self.is_unlabelled | is_missing.all(axis=0))
        return Tally(
            blank=self.count_by_test(is_missing),
            dropped=self.count_by_test(is_missing & self.is_usable) + n_unlabelled,
            left_out=self.count_by_test(is_left_out),
            clustered=np.zeros_like(n_unlabelled),
            spacers=self.count_by_level(is_dropped_spacer).repeat(n_endpoints),
        )

    def refuse_missing(self, design: DesignColumns, endpoints: Sequence[Hashable]) -> None:
        """For missing="raise". A study refuses missing values later, naming their endpoints."""
        is_dropped, n_blank = self.is_unlabelled, self.n_lacking
        if len(endpoints) == 1 and not design.by:
            (is_missing,) = self.is_missing(design)
            is_dropped = is_dropped | is_missing
            n_blank = {str(endpoints[0]): int(is_missing.sum())} | n_blank
        if is_dropped.any():
            positions = is_dropped.nonzero()[0].tolist()
            raise ValueError(
                f"There are {rows_with_missing_values(len(positions), n_blank)}, at positions "
                f'{listing(positions)}. Fill them in, or pass missing="drop". {self.hint}'.strip()
            )


def _is_counted(design: DesignColumns) -> BoolArray:
    """A weight that is missing or is text counts here, so that it gets its own error later."""
    if design.weights is None:
        return np.ones(len(design.groups.codes), dtype=bool)
    values, is_missing, texts = read_cells(design.weights, str(design.weights.name))
    is_text = False if texts is None else pd.notna(texts)
    return (values != 0) | is_missing | is_text


def _hint(design: DesignColumns, is_blank: BoolArray, is_counted: BoolArray) -> str:
    has_response = ~is_blank.min(axis=0)
    for name, levels in design.label_columns:
        lacks_label = (levels.codes < 0) & is_counted
        if lacks_label.any() and (hint := merged_cells_hint(levels.codes, has_response, name)):
            return hint
    return _none_hint(design.groups, has_response & is_counted)


def _none_hint(groups: Levels, is_observed: BoolArray) -> str:
    """Advice if a whole group seems to have lost its label, as a control called None does."""
    sizes = np.bincount(groups.codes[is_observed] + 1, minlength=2)  # the unlabelled rows first
    has_words = any(isinstance(label, str) for label in groups.labels)
    is_a_group = sizes[0] > 1 and 2 * sizes[0] >= sizes[1:].max()
    return f"If a group is called None, {KEEP_NONE}." if has_words and is_a_group else ""


def _number_by_levels(
    design: DesignColumns, is_usable: BoolArray
) -> tuple[IntArray, tuple[tuple[Hashable, ...], ...]]:
    """Each row's by-level, or -1, and the labels of each by-level that has a usable row."""
    by_level = np.zeros(len(is_usable), dtype=np.int64)
    if not design.by:
        return by_level, ((),)
    # Each column in turn divides the levels so far. Renumbering keeps the keys small.
    for column in design.by.values():
        is_unknown = (column.codes < 0) | (by_level < 0)
        keys = np.where(is_unknown, -1, by_level * len(column.labels) + column.codes)
        usable_keys, first_rows = np.unique(keys[is_usable], return_index=True)
        by_level = pd.Index(usable_keys).get_indexer(keys).astype(np.int64)
    if not len(first_rows):
        return by_level, ((),)
    examples = is_usable.nonzero()[0][first_rows]
    labels = (_labels_of(column, examples) for column in design.by.values())
    return by_level, tuple(zip(*labels, strict=True))


def _labels_of(column: Levels, rows: Array) -> list[Hashable]:
    return [column.labels[code] for code in column.codes[rows].tolist()]


def _is_spacer(design: DesignColumns, is_blank: BoolArray, is_unlabelled: BoolArray) -> BoolArray:
    """The rows that are blank in every column used, as a sheet has them between its groups."""
    if design.is_padded:
        # The columns of a wide sheet lie end to end, so its row is one position in each group.
        groups = design.groups.codes
        is_first = np.diff(groups, prepend=-2) != 0
        group_starts = is_first.nonzero()[0][np.cumsum(is_first) - 1]
        sheet_rows = np.arange(len(groups)) - group_starts
        n_values = np.bincount(sheet_rows, ~is_blank[0])
        return (n_values == 0)[sheet_rows]
    if not is_unlabelled.any():
        return is_unlabelled
    has_no_label = np.all([levels.codes < 0 for _, levels in design.label_columns], axis=0)
    has_no_weight = True if design.weights is None else design.weights.isna().to_numpy()
    return is_blank.all(axis=0) & has_no_label & has_no_weight


def _is_padding(is_empty: BoolArray, groups: Array) -> BoolArray:
    """The empty rows below the last value of their group, where the groups lie end to end."""
    n_values_so_far = np.cumsum(~is_empty)
    last_rows = np.flatnonzero(np.diff(groups, append=-2))
    lengths = np.diff(last_rows, prepend=-1)
    n_values_at_group_end = np.repeat(n_values_so_far[last_rows], lengths)
    return is_empty & (n_values_so_far == n_values_at_group_end)
