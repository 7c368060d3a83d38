"""Columns of a wide sheet that are not groups: row labels, and the grouping of a long table.

A column goes only when both its name and its values say so, since a group may be called Rat, and
may hold 1 to 5.
"""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._typing import BoolArray, FloatArray
from ..doses import looks_like_control
from ..numbers import parse_number
from .summary_rows import MOST_ROWS, is_summary_label, labelled_rows, left_out_note

Columns = list[tuple[Any, pd.Series]]

_NUMBER = r"(no|nr|num|number|id|code|tag|#|\u2116|n[\u00b0\u00ba])"
_UNIT = (
    r"(rat|mouse|fish|dog|sample|specimen|well|tank|cage|dish|plate|beaker|vessel|chamber|jar|pot"
    r"|plant|plot|case|run|trial|unit|item|test|ear|serial|s|sl|sr|female|male|organism|tube|obs)"
)
_SUBJECT = (
    r"(animal|subject|subj|patient|participant|individual|replicate|replication|repl|rep|row"
    r"|observation|index|tier|\u500b\u4f53|\u52d5\u7269)s?"
)
# What a clinical study sets beside its controls.
_PEOPLE = re.compile(r"patients?|(subject|participant|individual)s")
# Names that no group has, and names that one might.
_SURE_NAME = re.compile(
    rf"{_SUBJECT}{_NUMBER}?|{_UNIT}{_NUMBER}|{_NUMBER}({_SUBJECT}|{_UNIT})|id|#|nr|num|number|u?sub?jid"
    r"|.*\u756a\u53f7|.*\u7f16\u53f7"
)
_POSSIBLE_NAME = re.compile(rf"{_UNIT}s?|{_NUMBER}|n|i|block|day|week|order")
_GROUPING_NAME = re.compile(
    r"(dose|dosage|conc|concentration|group|grp|treatment|trt|arm|level|condition)(group|level)?"
    r"(mg.*|ug.*|ppm)?"
)
# Shorter than this, an unknown column that counts 1, 2, 3, ... may well be data.
_LONG_RUN = 8
# Fewer whole numbers than this rise, or count upwards from anywhere, too often by chance.
_FEWEST_RISING = 5


class Sheet(NamedTuple):
    """The columns that are groups, in their `rows` that are observations (None for all)."""

    columns: Columns
    rows: BoolArray | None
    notes: list[str]


def without_row_labels(columns: Columns, is_table: bool, control: Any) -> Sheet:
    if len({len(column) for _, column in columns}) > 1 or len(columns[0][1]) > MOST_ROWS:
        return Sheet(columns, None, [])
    kinds = ["" if label == control else _name_kind(label) for label, _ in columns]
    index = columns[0][1].index
    markers = [np.asarray(columns[i][1], dtype=object) for i, kind in enumerate(kinds) if kind]
    if index.dtype.kind in "OU" and all(column.index.equals(index) for _, column in columns):
        markers += [np.asarray(index.get_level_values(i), object) for i in range(index.nlevels)]
    is_summary, found = np.zeros(len(index), dtype=bool), []
    for cells in markers:
        is_marked = labelled_rows(cells, are_row_names=True) & ~is_summary
        found += cells[is_marked].tolist()
        is_summary |= is_marked
    notes = [left_out_note(found)] if found else []
    if found:
        columns = [(label, column[~is_summary]) for label, column in columns]

    kept = []
    for i, (label, column) in enumerate(columns):
        is_named, is_sure = bool(kinds[i]), kinds[i] == "sure"
        if is_named and _are_row_labels(column, is_sure):
            notes.append(
                f"The column {label!r} holds row labels, not a group, and is left out. Make it the "
                "index, with index_col= or set_index(); or rename it if it is a group."
            )
        elif is_table and label != control and _is_derived(label, column, columns):
            notes.append(
                f"The column {label!r} is a summary of the others, and is left out. Remove it from "
                "the sheet."
            )
        else:
            kept.append((label, column))
            is_odd = is_table and not i and _counts_the_rows(column, columns[1:])
            is_odd |= not i and is_named and _rises_before_the_control(column, columns[1:])
            if is_sure or (is_odd and label != control):
                notes.append(
                    f"The column {label!r} looks like row labels, but is kept as a group. If it "
                    "is not one, drop it or make it the index."
                )
    if not kept:
        raise ValueError("samples holds only row labels. Give a column for each group.")
    return Sheet(kept, ~is_summary if found else None, notes)


def _squeezed(label: Any) -> str:
    return re.sub(r"[\s._\-:/()\ufeff]", "", label.casefold()) if isinstance(label, str) else ""


def _name_kind(label: Any) -> str:
    name = _squeezed(label)
    if _PEOPLE.fullmatch(name):
        return "possible"
    if _SURE_NAME.fullmatch(name):
        return "sure"
    return "possible" if _POSSIBLE_NAME.fullmatch(name) else ""


def _numbers(column: pd.Series) -> FloatArray | None:
    """The cells that are not blank, if they are all numbers."""
    if column.dtype.kind in "iuf":
        return column.dropna().to_numpy(dtype=float)
    parsed = [parse_number(cell) for cell in column.dropna().tolist()]
    return None if None in parsed else np.array([x for x in parsed if x == x], dtype=float)


def _is_run(numbers: FloatArray | None) -> bool:
    return numbers is not None and len(numbers) > 1 and bool((np.diff(numbers) == 1).all())


def _are_row_labels(column: pd.Series, has_sure_name: bool) -> bool:
    numbers, cells = _numbers(column), column.dropna()
    if numbers is None:  # as in A1, A2, A3; a measurement with a stray word is mostly numbers
        are_words = sum(parse_number(cell) is None for cell in cells) > len(cells) / 2
        is_graded = getattr(column.dtype, "ordered", False) or column.dtype.kind in "mM"
        return are_words and not is_graded and cells.astype(str).is_unique
    if not has_sure_name:
        return _is_run(numbers) and (numbers[0] % 100 in (0, 1) or len(numbers) >= _FEWEST_RISING)
    return len(set(numbers)) == len(numbers) > 0 and bool((numbers == numbers.round()).all())


def _counts_the_rows(column: pd.Series, others: Columns) -> bool:
    numbers = _numbers(column)
    if numbers is None or len(numbers) < _LONG_RUN or numbers[0] != 1 or not _is_run(numbers):
        return False
    return not any(_is_run(_numbers(other)) for _, other in others)


def _rises_before_the_control(column: pd.Series, others: Columns) -> bool:
    """As animal numbers with gaps do, in a sheet whose measurements are not sorted."""
    numbers = _numbers(column)
    if numbers is None or len(numbers) < _FEWEST_RISING or (numbers != numbers.round()).any():
        return False
    is_sorted = all(other.dropna().is_monotonic_increasing for _, other in others)
    rises = bool((np.diff(numbers) > 0).all())
    return rises and not is_sorted and looks_like_control(others[0][0])


def _is_derived(label: Any, column: pd.Series, columns: Columns) -> bool:
    """A column named Mean or Total that is just that, of the others in each row."""
    if not is_summary_label(label) or len(columns) < 3 or column.dtype.kind not in "iuf":
        return False
    others = [
        other.to_numpy(dtype=float, na_value=np.nan)
        for name, other in columns
        if other.dtype.kind in "iuf" and not is_summary_label(name) and not _name_kind(name)
    ]
    table, cells = pd.DataFrame(others), column.to_numpy(dtype=float, na_value=np.nan)
    with np.errstate(invalid="ignore"):
        found = (table.mean(), table.sum(), table.std(), table.sem(), table.median())
        return len(others) > 1 and any(
            np.allclose(cells, x, atol=0.051, rtol=1e-3, equal_nan=True) for x in found
        )


def long_table_hint(columns: Columns) -> str:
    """A long table has a row for each observation, and a column that repeats each group's label."""
    if len({len(column) for _, column in columns}) > 1 or any(
        looks_like_control(label) or not isinstance(label, str) for label, _ in columns
    ):
        return ""
    for label, column in columns[:20]:
        others = [name for name, _ in columns if name != label]
        is_named = bool(_GROUPING_NAME.fullmatch(_squeezed(label)))
        if others and _groups_the_rows(
            column, is_named, [c for x, c in columns[:20] if x != label]
        ):
            formula = f"{others[-1]} ~ {label}"
            return (
                f"The column {label!r} looks like the groups of a long table, but from_samples "
                f"takes each column as a group. If so, use from_formula({formula!r}, data)."
            )
    return ""


def _groups_the_rows(column: pd.Series, is_named: bool, others: list[pd.Series]) -> bool:
    if getattr(column.dtype, "ordered", False) and all(c.dtype == column.dtype for c in others):
        return False  # grades
    try:
        codes, levels = pd.factorize(column)
    except (TypeError, NotImplementedError):
        return False
    if not 2 <= len(levels) <= len(column) / 2:
        return False
    if all(parse_number(level) is None for level in levels):
        return is_named or any(other.dtype.kind in "iuf" for other in others)
    # Numbers may be scores: look for equal runs or a steady cycle, and a column that varies more.
    repeats, is_sorted = np.bincount(codes + 1)[1:], (np.diff(codes) >= 0).all()
    is_cycle = (codes == np.arange(len(codes)) % len(levels)).all()
    is_regular = (is_sorted or is_cycle) and repeats.min() >= 2
    varied = [other for other in others if other.nunique() > 2 * len(levels)]
    if is_named:
        return bool(is_regular or varied)
    is_regular = is_regular and repeats.min() >= 3 and np.ptp(repeats) <= 1 and len(column) >= 9
    return bool(is_regular and not all(other.is_monotonic_increasing for other in varied))
