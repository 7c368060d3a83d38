"""A table of counts, with a row for each value or grade and a column for each group."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._errors import Note
from .._messages import listing
from .._screening.findings import Finding, suspected
from .._screening.margins import find_margins, find_transposed
from .._typing import BoolArray, IntArray
from .columns import as_column, name_of
from .doses import looks_like_control
from .grouped import GroupedData
from .labels import (
    check_group_count,
    check_known,
    clean_label,
    is_alphabetical,
    label_number,
    levels_of_columns,
)
from .numbers import NotNumbersError, not_numbers, parse_limit, read_cells
from .pipeline import one_test
from .response import Response, read_response
from .rows import Design, Rules
from .weights import read_counts
from .wide import check_named, reading_hint

_BIN = re.compile(r"[<>\u2264\u2265]|\d ?%? ?[-\u2013~] ?\d")  # as in <25% or 1-25%


def from_counts(table: Any, rules: Rules) -> GroupedData:
    if isinstance(table, pd.DataFrame) and table.shape[1] == 1 and (hint := reading_hint(table)):
        raise ValueError(f"The table needs a column of counts for each group.{hint}")
    if not isinstance(table, pd.DataFrame) or table.index.nlevels + table.columns.nlevels > 2:
        raise TypeError(
            "table must be a pandas DataFrame with the values as its index and a column of counts "
            "for each group, as pd.crosstab(value, group) gives. For counts in long form, use "
            "from_formula with freq_weights."
        )
    if table.empty:
        raise ValueError("The table is empty. Give the counts of at least two groups.")
    check_group_count(table.shape[1], rules.max_groups, "the table")
    check_named(table, list(table.columns))
    name, grouping = name_of(table.index, "response"), name_of(table.columns, "group")
    findings: list[Finding] = []
    if not rules.as_is:
        table = _without_margins(table, rules, findings)
    counts = np.array([_read_column(table, i) for i in range(table.shape[1])])
    if not rules.as_is:
        findings += _misplaced(table, counts, rules)
    values, is_missing, scale, was_float32, texts = _row_values(table.index, name, findings)

    groups, rows = counts.nonzero()
    texts = None if texts is None else texts[rows]
    cells = Response(values[rows], is_missing[rows], scale, was_float32, texts)
    labels = table.columns.tolist()
    levels = levels_of_columns(labels, np.bincount(groups, minlength=len(labels)))
    check_known(rules.order or (), levels.labels, grouping)
    if is_alphabetical(labels):  # crosstab's own doing, not a choice
        levels = levels._replace(order="alphabetical")
    elif getattr(table.columns.dtype, "ordered", False):
        levels = levels._replace(order="ranked")
    weights = pd.Series(counts[groups, rows], name="the table")
    design = Design(levels, grouping, weights, is_declared=True, is_side_by_side=True)
    return one_test(cells, name, design, rules, findings, sum(len(x.positions) for x in findings))


def _read_column(table: pd.DataFrame, position: int) -> IntArray:
    label = table.columns[position]
    try:
        return read_counts(table.iloc[:, position], str(label))
    except NotNumbersError as error:
        hint = reading_hint(table)
        if not hint and not position:
            hint = f" If they are the grades, use table.set_index({label!r})."
        raise NotNumbersError(error.problem + (hint or error.cure), error.cells) from None


def _without_margins(table: pd.DataFrame, rules: Rules, findings: list[Finding]) -> pd.DataFrame:
    """Categories, and the columns that the user named, are no margins."""
    read = [read_cells(column, str(label)) for label, column in table.items()]
    # Text is no count, any more than a half is.
    lines = np.array([np.where(pd.isna(texts), x.astype(float), 0.5) for x, _, texts in read]).T
    rows, columns = (list(map(clean_label, axis)) for axis in table.axes)
    is_corner = rows[-1] == columns[-1] and isinstance(rows[-1], str)
    kept = []
    for what, labels, axis in (("row", rows, table.index), ("column", columns, table.columns)):
        is_declared = rules.declared(labels) if what == "column" else np.zeros(len(labels), bool)
        is_declared |= isinstance(axis.dtype, pd.CategoricalDtype)
        free = [None if is_declared[i] else label for i, label in enumerate(labels)]
        found: list[Finding] = []
        if any(isinstance(label, str) for label in free):
            found += find_margins(lines, free, what, _is_placed(labels, is_corner, lines.shape[1]))
        findings += found
        kept.append(~np.isin(np.arange(len(labels)), [i for x in found for i in x.positions]))
        lines = lines[kept[-1]].T
    return table.iloc[kept[0], kept[1]] if any(len(x.positions) for x in findings) else table


def _is_placed(labels: list[Any], is_corner: bool, n_sums: int) -> BoolArray:
    """A last label that both margins share, or a word after numbers with enough sums to tell."""
    ends_numbers = len(labels) > 2 and all(label_number(x) is not None for x in labels[:-1])
    is_word = not any(map(str.isdigit, str(labels[-1]))) and not parse_limit(labels[-1])
    is_placed = is_corner or (ends_numbers and is_word and n_sums > 2)
    return (np.arange(len(labels)) == len(labels) - 1) & is_placed


def _misplaced(table: pd.DataFrame, counts: IntArray, rules: Rules) -> list[Finding]:
    """Values that are in a column instead of the index, and groups that are in the index."""
    index, labels = table.index, table.columns.tolist()
    if isinstance(index, pd.RangeIndex) and len(index) > 2 and (np.diff(counts[0]) > 0).all():
        cure = f"If the values are in the column {labels[0]!r}, use table.set_index({labels[0]!r})"
        return [suspected("index", "The table's row numbers are ranked as its values.", cure)]
    if rules.control is not None or rules.order is not None:
        return []
    has_control = label_number(index[0]) is None and looks_like_control(index[0])
    has_control &= not any(label_number(x) is None and looks_like_control(x) for x in labels)
    has_control &= not any(_BIN.search(str(x)) for x in index)
    return list(find_transposed(counts.T, labels, index.name, has_control))


def _place(grade: Any) -> Any:
    """A key that sorts numbers and limits, or None for other text. BLQ lies just above zero."""
    text = str(grade).removesuffix("%")
    if (limit := parse_limit(text)) is None:
        return None if (number := label_number(text)) is None else (number, 0)
    if limit.number is None:
        return (np.inf if limit.is_upper else 0), 1
    return limit.number, 1 if limit.is_upper else -1


def _row_values(index: pd.Index, name: str, findings: list[Finding]) -> Response:
    """Grades in the order given, but for numbers, and non-detects that are out of order."""
    response = read_response(as_column(index, name), name)
    if response.texts is None:
        return response
    texts, grades = [x for x in response.texts if x is not None], list(map(clean_label, index))
    numbers = [number for number in map(label_number, grades) if number is not None]
    places = [_place(grade) for grade in grades if grade is not None]
    is_rising = None not in places and places == sorted(places)
    if numbers and None not in places and not is_rising and all(map(parse_limit, texts)):
        is_falling = places == sorted(places)[::-1] and label_number(grades[0]) is None
        if not is_falling or len(numbers) > 1:
            return response
    if numbers != sorted(numbers) or any("," in str(x) and str(x)[0].isdigit() for x in texts):
        raise NotNumbersError(
            f"{not_numbers(texts, name)} As text, the rows would be ranked in the order given: "
            f"{listing(grades)}."
        )
    categories = [grade for grade in dict.fromkeys(grades) if grade is not None]
    if len(categories) > 2 and is_alphabetical(categories) and (any(numbers) or not is_rising):
        fact = f"The rows rank in the order given, which is alphabetical: {listing(categories)}."
        cure = "If that is not lowest to highest, reorder them with table.loc[[...]]."
        findings.append(Finding("grades", Note(fact, cure)))
    return read_response(pd.Series(pd.Categorical(grades, categories, ordered=True)), name)
