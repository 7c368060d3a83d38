"""What the labels of rows say, before any value is looked at.

Under the animals 1, 2 and 3, the label Mean gives two signs. It is *named* after a statistic, and
it is *out of place*, because it breaks the serial numbers. A row with either sign is *marked*.
Marked rows that end a group are its footer rows.

Every array has an entry for each row. `groups` holds each row's group, and is sorted.
"""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._typing import Array, BoolArray
from .serials import Labels, counts_up, is_first_of_run, serial_breaks


class Signs(NamedTuple):
    """`kinds` is the kind of statistic that each label names, or "".

    `is_proven` marks the rows whose name and place prove a summary row without any arithmetic.
    """

    labels: Array
    kinds: Array
    is_out_of_place: BoolArray
    is_footer: BoolArray
    is_proven: BoolArray

    @property
    def is_named(self) -> BoolArray:
        return self.kinds != ""

    @property
    def is_marked(self) -> BoolArray:
        return self.is_named | self.is_out_of_place


def follows(is_chosen: BoolArray) -> BoolArray:
    """The rows that stand right below a chosen row."""
    return np.append(False, is_chosen[:-1])


def find_strays(groups: Array, is_undeclared: BoolArray) -> BoolArray:
    """The rows whose group may be a label instead, as Mean in A, A, A, Mean, B, B, B, Mean.

    A stray's group never fills two rows in succession, while the other groups come in long runs.
    It occurs once, or once for each of those runs. Here `groups` is in the order of the sheet.
    """
    starts = is_first_of_run(groups).nonzero()[0]
    lengths = np.diff(starts, append=len(groups))
    is_alone = is_undeclared & ~np.isin(groups, groups[starts[lengths > 1]])
    runs = lengths[~is_alone[starts]]
    has_long_runs = len(runs) > 1 and runs.min() >= 2 and np.median(runs) > 2
    n_occurrences = np.bincount(groups[is_alone], minlength=1).max()
    return is_alone & (has_long_runs and n_occurrences in (1, len(runs)))


def read_signs(
    columns: list[Labels], group_column: Labels, is_stray: BoolArray, groups: Array
) -> Signs:
    """The signs of all columns together. A stray counts as a row of the group above it."""
    by_column = [_column_signs(column, groups) for column in columns]
    by_column.append(_stray_signs(group_column, is_stray, groups, by_column))
    stacked = Signs(*(np.array(field) for field in zip(*by_column, strict=True)))

    clearest = _clearest_column(stacked), np.arange(len(groups))
    stray_labels = np.where(is_stray, group_column.cells, np.array(None))
    return Signs(
        labels=np.where(stacked.is_marked.any(axis=0), stacked.labels[clearest], stray_labels),
        kinds=stacked.kinds[clearest],
        is_out_of_place=np.asarray(stacked.is_out_of_place.any(axis=0)),
        is_footer=np.asarray(stacked.is_footer.any(axis=0)),
        is_proven=np.asarray(stacked.is_proven.any(axis=0)),
    )


def _clearest_column(signs: Signs) -> Array:
    """For each row, the column that says most about it. The signs have shape (columns, rows)."""
    # Each preference only breaks the ties that the earlier ones left.
    preferences = (
        signs.is_named & signs.is_footer,
        signs.is_named,
        signs.is_out_of_place & pd.notna(signs.labels),
        signs.is_out_of_place,
    )
    is_candidate = np.ones(signs.kinds.shape, dtype=bool)
    for is_preferred in preferences:
        narrowed = is_candidate & is_preferred
        is_candidate = np.where(narrowed.any(axis=0), narrowed, is_candidate)
    return is_candidate.argmax(axis=0)


def _column_signs(column: Labels, groups: Array) -> Signs:
    """The signs in one column of labels, such as the animals' numbers or the remarks."""
    is_break = serial_breaks(column, groups)
    has_breaks = bool(is_break.any())
    # Among the serial letters L, M and N, the label N names no statistic.
    kinds = np.where(is_break, column.kinds, "") if has_breaks else column.kinds
    is_named = kinds != ""
    is_footer = _footer_rows(is_break | is_named, column.codes, groups)

    if _is_scattered(is_footer, is_named, groups):
        nowhere = np.zeros_like(is_footer)
        return Signs(column.cells, kinds, is_break, is_footer & has_breaks, nowhere)

    is_proven = is_footer & is_break & is_named
    if is_proven.any() and _may_be_no_serial(set(kinds[is_proven]), is_break, is_footer):
        is_proven &= counts_up(column.cells[~is_break], groups[~is_break])
    return Signs(column.cells, kinds, is_break, is_footer, is_proven)


def _is_scattered(is_footer: BoolArray, is_named: BoolArray, groups: Array) -> bool:
    """Whether marked labels also stand among the observations, so that their place says nothing."""
    starts_footer = is_footer & ~follows(is_footer)
    starts_a_group = starts_footer & is_first_of_run(groups)
    is_one_row_after_a_footer = starts_footer & follows(follows(is_footer))
    is_name_in_body = is_named & ~is_footer
    return bool((starts_a_group | is_one_row_after_a_footer | is_name_in_body).any())


def _may_be_no_serial(footer_kinds: set[str], is_break: BoolArray, is_footer: BoolArray) -> bool:
    """Whether the labels must also count upwards before they are trusted as serial numbers."""
    # Below the strains F344, B6 and CD1, the label SD is one more strain.
    has_one_unclear_name = len(footer_kinds) == 1 and footer_kinds != {"mean"}
    breaks_in_body = bool((is_break & ~is_footer).any())
    return has_one_unclear_name or breaks_in_body


def _stray_signs(
    group_column: Labels, is_stray: BoolArray, groups: Array, other_columns: list[Signs]
) -> Signs:
    """The signs in the column of groups. One row named Total may be a real group.

    A stray is out of place if it breaks another column's serial numbers, if the strays name
    several statistics, or if a stray's label recurs.
    """
    kinds = np.where(is_stray, group_column.kinds, "")
    is_named = kinds != ""
    breaks_a_serial = np.any([signs.is_out_of_place for signs in other_columns], axis=0)
    has_several_names = len(set(kinds[is_named])) > 1
    has_recurring_label = len(set(group_column.codes[is_stray])) < is_stray.sum()
    is_out_of_place = is_stray & (breaks_a_serial | has_several_names | has_recurring_label)
    is_footer = _footer_rows(is_stray, group_column.codes, groups) & (is_out_of_place | is_named)
    return Signs(group_column.cells, kinds, is_out_of_place, is_footer, is_named & is_out_of_place)


def _ends_group(is_marked: BoolArray, groups: Array) -> BoolArray:
    """The marked rows with no unmarked row below them in their group, and at least two above."""
    n_unmarked_so_far = np.cumsum(~is_marked)
    last_of_group = np.searchsorted(groups, groups, side="right") - 1
    has_none_below = n_unmarked_so_far == n_unmarked_so_far[last_of_group]
    has_body = np.bincount(groups, ~is_marked)[groups] >= 2
    return is_marked & has_none_below & has_body


def _footer_rows(is_marked: BoolArray, label_codes: Array, groups: Array) -> BoolArray:
    """The marked rows that end their group, and the group's other rows with the same labels.

    A group can have a Mean under its males as well as under its females.
    """
    n_codes = int(label_codes.max()) + 2  # a blank has the code -1
    group_and_label = groups * n_codes + label_codes
    return is_marked & np.isin(group_and_label, group_and_label[_ends_group(is_marked, groups)])


def suspicious_labels(signs: Signs, groups: Array) -> BoolArray:
    """The rows whose label alone deserves a warning, provided that most groups have such a row."""
    is_odd_ending = signs.is_out_of_place & (signs.is_footer | _headings(signs, groups))
    is_odd_ending[is_odd_ending] = [not _is_spare(label) for label in signs.labels[is_odd_ending]]

    is_named_footer = signs.is_footer & signs.is_named
    is_final_mean_or_total = is_named_footer & np.isin(signs.kinds, ("mean", "total"))
    is_second_name = is_named_footer & follows(is_named_footer)
    is_mean_among_serials = signs.is_out_of_place & (signs.kinds == "mean")

    is_suspicious = is_odd_ending | is_final_mean_or_total | is_second_name | is_mean_among_serials
    is_in_most_groups = 2 * len(np.unique(groups[is_suspicious])) > is_first_of_run(groups).sum()
    return is_suspicious & is_in_most_groups


def _headings(signs: Signs, groups: Array) -> BoolArray:
    """The rows out of place that start a group, unless others stand among the observations."""
    is_heading = _ends_group(signs.is_out_of_place[::-1], groups[-1] - groups[::-1])[::-1]
    is_in_body = signs.is_out_of_place & ~is_heading & ~signs.is_footer
    return is_heading & (not is_in_body.any())


def _is_spare(label: object) -> bool:
    """Whether the label is like 5a, which numbers a spare animal."""
    return bool(re.fullmatch(r"\w*\d\w?", str(label)))
