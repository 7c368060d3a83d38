"""The doses that have no data, and where they lie among the others. A NOEC must name them."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._data.doses import dose_order
from .._data.grouped import ModelData
from .._data.labels import LISTED_BY_USER, Order
from .._data.row_notes import vanished_note
from .._data.study.data import StudyData
from .._typing import BoolArray


class EmptyDose(NamedTuple):
    label: Hashable
    lower_doses: Sequence[Hashable]  # those known to lie below it; none if its place is unknown


def empty_doses(data: ModelData) -> list[EmptyDose]:
    """The groups of one test that had rows, and have no observations. The lowest comes first."""
    return _place_vanished(data, data.order)


def empty_doses_by_test(data: StudyData) -> dict[int, list[EmptyDose]]:
    """For each test that has any: its cells that say "no data", and the groups that all lost."""
    in_order = [data.labels[level] for level in data.doses.positions]
    is_missing = _missing_groups(data)[:, data.doses.positions]
    by_test: dict[int, list[EmptyDose]] = defaultdict(list)
    for test, place in np.argwhere(is_missing).tolist():
        by_test[test].append(EmptyDose(in_order[place], in_order[:place]))
    if lost_by_all := _place_vanished(data, data.levels.order):
        for test in range(len(data)):
            by_test[test] += lost_by_all
    return dict(by_test)


def with_vanished(data: ModelData, labels: Sequence[Hashable]) -> ModelData:
    """One test of a study, with the empty groups that only the whole study knows."""
    old_note = vanished_note(data.vanished)
    notes = [note for note in data.notes if note != old_note]
    if new_note := vanished_note(labels):
        notes.append(new_note)
    return replace(data, vanished=tuple(labels), notes=tuple(notes))


def _place_vanished(data: ModelData | StudyData, order: Order) -> list[EmptyDose]:
    """Place the vanished groups by value, if the doses that have data go by value too."""
    vanished = data.vanished
    if not vanished:
        return []
    with_data = [data.labels[position] for position in data.doses.positions]
    every = _by_value([*with_data, *vanished], order)
    agrees = [label for label in every if label not in vanished] == with_data
    # A single dose cannot show whether the user's list rises or falls with the values.
    may_fall = order in LISTED_BY_USER and len(with_data) < 3
    if not agrees or may_fall:
        return [EmptyDose(label, ()) for label in vanished]
    return [EmptyDose(label, every[:i]) for i, label in enumerate(every) if label in vanished]


def _by_value(labels: list[Hashable], order: Order) -> list[Hashable]:
    """The labels from the lowest dose up, or none if they have no order. The control is first."""
    doses = dose_order(labels, "given", control=0)
    if not doses.obstacle:
        return [labels[position] for position in doses.positions]
    are_dates_or_times = order == "natural" and not any(isinstance(x, str) for x in labels)
    return np.sort(np.fromiter(labels, dtype=object)).tolist() if are_dates_or_times else []


def _missing_groups(data: StudyData) -> BoolArray:
    """As (tests, groups): where a study's table says "no data".

    A dose that a whole table lacks, such as one given only to males, is not missed there.
    """
    is_empty = data.sizes == 0
    if not is_empty.any():
        return is_empty
    tests_by_table: dict[tuple[Hashable, ...], list[int]] = defaultdict(list)
    for test in range(len(data)):
        tests_by_table[data.shown_key(test)[:-1]].append(test)
    is_in_table = np.zeros_like(is_empty)
    for tests in tests_by_table.values():
        rows = slice(data.rows(tests[0]).start, data.rows(tests[-1]).stop)
        is_in_table[tests] = np.isin(np.arange(len(data.labels)), data.levels.codes[rows])
    return is_empty & is_in_table
