"""A table of counts, with a row for each value or grade and a column for each group."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._messages import listing
from .._typing import IntArray
from .checks.summary_rows import left_out_note
from .checks.suspects import TOTAL_WORDS
from .columns import as_column, name_of
from .grouped import GroupedData, Names, Rules, assemble
from .labels import check_group_count, clean_label, is_alphabetical, label_number, levels_of_columns
from .numbers import NotNumbersError
from .response import Response, read_response
from .weights import read_counts
from .wide import check_named, reading_hint

# A row that says how many were looked at, and one that adds up some of the grades.
_SIZES = re.compile(
    r"(?!.*\b(not|un)[ -]?(exam|eval|test|scor))(.*\b(examined|evaluated|tested|scored|at risk)\b.*"
    r"|\(?n\)?=?|(no\.?|number|#|n)( of)? ?(animals|rats|mice|fish|subjects|samples|tissues)"
    r"|animals|group size|sample size)"
)
_SUBTOTAL = re.compile(r".*\b(total|subtotal|incidence|affected|with (lesions?|findings?))\b.*")
_DERIVED = re.compile(r".*(\b(mean|average|median|percent|percentage)\b.*|^%.*|\(%\))")
# A degree or a band makes a grade of those words: slightly affected, 10-50 percent, above average.
_GRADE = re.compile(
    r"average|(not|non|very|less|more|most|least|\w+ly)[ -]affected.*"
    r"|(\w+ )?(above|below|at|near|over|under)( the)? (mean|average|median)"
    r"|(?!mean|average|median|percent|%).*\d ?(percent|%).*"
)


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
    names = Names(name_of(table.index, "response"), name_of(table.columns, "group"))
    table, notes = _without_derived_rows(table)
    counts = np.array([_read_column(table, i) for i in range(table.shape[1])])
    counts, values, labels = _without_margins(counts, table.index, table.columns.tolist(), notes)
    if isinstance(values, pd.RangeIndex) and len(values) > 2 and (np.diff(counts[0]) > 0).all():
        notes.append(
            f"The table's row numbers are ranked as its values. If the values are in the column "
            f"{labels[0]!r}, use table.set_index({labels[0]!r})."
        )
    response = _row_values(values, names.response, notes)

    groups, rows = counts.nonzero()
    cells = response._replace(values=response.values[rows], is_missing=response.is_missing[rows])
    levels = levels_of_columns(labels, np.bincount(groups, minlength=len(labels)))
    if is_alphabetical(labels):  # crosstab's own doing, not a choice
        levels = levels._replace(order="alphabetical")
    elif getattr(table.columns.dtype, "ordered", False):
        levels = levels._replace(order="ranked")
    return assemble(
        cells, levels, counts[groups, rows], rules, names, notes, expect_every_level=True
    )


def _read_column(table: pd.DataFrame, position: int) -> IntArray:
    label = table.columns[position]
    try:
        return read_counts(table.iloc[:, position], str(label))
    except NotNumbersError as error:
        hint = reading_hint(table)
        if not hint and not position:
            hint = f" If they are the grades, use table.set_index({label!r})."
        raise NotNumbersError(error.problem + (hint or error.cure), error.cells) from None


def _folded(label: Any) -> str:
    return label.strip().casefold() if isinstance(label, str) else ""


def _without_derived_rows(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Rows such as Mean severity. Average alone may be a grade, and totals are known by sums."""
    if table.index.dtype.kind not in "OU":
        return table, []
    named = [_folded(row) for row in table.index]
    is_derived = np.array([bool(_DERIVED.fullmatch(row) or row in ("sd", "sem")) for row in named])
    is_derived &= [not _GRADE.fullmatch(row) for row in named]
    if not is_derived.any() or is_derived.all():
        return table, []
    return table[~is_derived], [left_out_note(table.index[is_derived])]


def _without_margins(
    counts: IntArray, values: pd.Index, labels: list[Any], notes: list[str]
) -> tuple[IntArray, pd.Index, list[Any]]:
    """`counts` has a row for each group. A margin is known by its sums and by its name."""
    last_adds_up = [(2 * c[-1] == c.sum(axis=0)).all() and len(c) > 1 for c in (counts, counts.T)]
    is_corner = all(last_adds_up) and isinstance(labels[-1], str) and labels[-1] == values[-1]
    kept = _other_than_margins("column", counts, labels, is_corner, notes)
    counts, labels = counts[kept], [labels[i] for i in kept]
    if values.dtype.kind in "OU":
        kept = _other_than_margins("row", counts.T, values.tolist(), is_corner, notes)
        if len(kept) < len(values):
            counts, values = counts[:, kept], values[kept]
    return counts, values, labels


def _other_than_margins(
    kind: str, counts: IntArray, labels: list[Any], is_corner: bool, notes: list[str]
) -> list[int]:
    """The positions to keep. `counts` has a row for each of the labels."""
    last, names = len(labels) - 1, list(map(_folded, labels))
    is_size = [kind == "row" and bool(_SIZES.fullmatch(name)) for name in names]
    is_total = [name in TOTAL_WORDS for name in names]
    if kind == "row":
        is_total = _may_be_totals(counts, names, is_size)
    named = [
        i for i in range(len(labels)) if is_size[i] or is_total[i] or (i == last and is_corner)
    ]
    kept = [i for i in range(len(labels)) if i not in named]
    total = counts[kept].sum(axis=0)
    # The grades above the lowest, which is where "no finding" stands.
    affected = counts[kept[1:]].sum(axis=0) if kind == "row" and len(kept) > 2 else total
    for i in named:
        if (counts[i] == total).all() or (is_total[i] and (counts[i] == affected).all()):
            notes.append(f"The {kind} {labels[i]!r} is a margin of the table, and is left out.")
        elif is_size[i] and (counts[i] >= total).all():
            raise ValueError(
                f"The row {labels[i]!r} is a margin, not a grade, and the grades add up to less. "
                "Replace it with a first row for those without a finding."
            )
        else:
            kept.append(i)
            if names[i] != "average" or i == last:
                notes.append(_kept_note(kind, labels[i]))
    adds_up = last > 1 and (counts[-1] == counts[:-1].sum(axis=0)).all()
    if last not in named and adds_up and label_number(labels[-1]) is None:
        notes.append(_kept_note(kind, labels[-1]))
    return sorted(kept)


def _may_be_totals(counts: IntArray, names: list[str], is_size: list[bool]) -> list[bool]:
    """A total covers some grade above the lowest. Else Affected, or Total, is itself a grade."""
    is_named = [
        name in TOTAL_WORDS or bool(_SUBTOTAL.fullmatch(name) and not _GRADE.fullmatch(name))
        for name in names
    ]
    above_lowest = counts[~np.logical_or(is_named, is_size)][1:]
    if not len(above_lowest):
        return [name in TOTAL_WORDS for name in names]
    return [
        named and bool((row >= above_lowest).all(axis=1).any())
        for row, named in zip(counts, is_named, strict=True)
    ]


def _kept_note(kind: str, label: Any) -> str:
    return f"The {kind} {label!r} looks like a margin, but is kept. If it is one, drop it."


def _row_values(index: pd.Index, name: str, notes: list[str]) -> Response:
    """Numbers where the rows are numbers; otherwise grades, in the order given."""
    try:
        return read_response(as_column(index, name), name)
    except NotNumbersError as error:
        grades = [clean_label(row) for row in index]
        numbers = [number for number in map(label_number, grades) if number is not None]
        if numbers != sorted(numbers) or any(
            "," in str(c) and str(c)[0].isdigit() for c in error.cells
        ):
            raise NotNumbersError(
                f"{error} As text, the rows would be ranked in the order given: {listing(grades)}."
            ) from None
    categories = [grade for grade in dict.fromkeys(grades) if grade is not None]
    if len(categories) > 2 and is_alphabetical(categories):
        notes.append(
            f"The rows rank in the order given, which is alphabetical: {listing(categories)}. "
            "If that is not lowest to highest, reorder them with table.loc[[...]]."
        )
    return read_response(pd.Series(pd.Categorical(grades, categories, ordered=True)), name)
