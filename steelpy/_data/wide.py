"""Samples side by side: a mapping, a list, or a sheet with a column for each group."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy

from .._errors import Note, Refusal
from .._screening.columns import Column, find_derived_columns, find_long_table, find_other_columns
from .._screening.findings import Finding
from .._screening.labelled_rows import MOST_ROWS
from .columns import SEPARATORS, Frame, as_column, check_aligned, title_line, wrong_separator
from .doses import looks_like_control
from .grouped import GroupedData
from .labels import check_group_count, check_known, clean_label, levels_of_columns
from .numbers import NotNumbersError, not_numbers, parse_limit, parse_number, read_cells
from .pipeline import from_columns, one_test
from .response import join_responses, read_response
from .rows import Design, Layout, Rules
from .screen import as_labels, index_columns

_ROWS_SEARCHED = 20


def from_samples(samples: Any, weights: Any, rules: Rules) -> GroupedData:
    if isinstance(samples, SeriesGroupBy | DataFrameGroupBy):
        return _from_groupby(samples, rules, weights)
    given, is_padded = _named_columns(samples, "samples")
    if not given:
        raise ValueError("samples is empty. Give the observations of at least two groups.")
    if len(given) == 1 and is_padded and (hint := reading_hint(samples)):
        raise ValueError(f"samples needs a column for each group.{hint}")
    check_group_count(len(given) - 1, rules.max_groups, "samples")
    columns = [(label, as_column(values, str(label))) for label, values in given]
    findings, row_labels = _screened(columns, rules)
    gone = [i for finding in findings for i in finding.positions]
    findings += [] if rules.as_is else _repeated_header([label for label, _ in given], gone)
    n_left_out = sum(int(columns[i][1].notna().sum()) for i in gone)
    columns, given = ([x for i, x in enumerate(y) if i not in gone] for y in (columns, given))

    labels, parts = [x for x, _ in columns], [read_response(x, str(label)) for label, x in columns]
    check_named(
        samples, [x for x, part in zip(labels, parts, strict=True) if not part.is_missing.all()]
    )
    lengths = [len(part.values) for part in parts]
    levels = levels_of_columns(labels, lengths)
    check_known(rules.order or (), levels.labels, "samples")
    design = Design(
        levels,
        weights=None if weights is None else _sample_weights(weights, given, lengths, is_padded),
        labels=[x.take(np.tile(np.arange(lengths[0]), len(parts))) for x in row_labels],
        is_declared=True,
        is_side_by_side=True,
        is_padded=is_padded,
    )
    try:
        return one_test(join_responses(parts), "response", design, rules, findings, n_left_out)
    except NotNumbersError as error:
        for label, part in zip(labels, parts, strict=True):
            if part.texts is not None and (
                cells := [x for x in error.cells if x in set(part.texts)]
            ):
                own = not_numbers(cells, str(label))
                hints = (
                    f" {x.note}"
                    for x in findings
                    if x.kind in ("suspected long", "suspected column")
                )
                cure = (reading_hint(samples) if is_padded else "") or next(hints, "")
                cure = cure or f"{error.cure} If the column is not a group, drop it."
                raise NotNumbersError(own.problem, cells, cure) from None
        raise


def sheet_column(label: Any, cells: pd.Series, is_declared: bool) -> Column:
    """A column as screening takes it."""
    numbers = np.full(len(cells), np.nan)
    try:
        if not getattr(cells.dtype, "ordered", False) and cells.dtype.kind not in "mM":
            values, is_missing, texts = read_cells(cells, str(label))
            is_number = ~is_missing & pd.isna(texts) & np.isfinite(values.astype(float))
            numbers[is_number] = values[is_number]
    except (Refusal, OverflowError):  # which reading it will explain
        cells = cells.astype(str)
    return Column(clean_label(label), cells, numbers, is_declared, looks_like_control(label))


def _screened(given: list[tuple[Any, pd.Series]], rules: Rules) -> tuple[list[Finding], list]:
    """The findings about whole columns, and what may label the rows."""
    index = given[0][1].index
    if rules.as_is or len(index) > MOST_ROWS or any(len(x) != len(index) for _, x in given):
        return [], []
    is_declared = rules.declared([clean_label(label) for label, _ in given])
    columns = [sheet_column(*x, bool(is_declared[i])) for i, x in enumerate(given)]
    findings = list(find_other_columns(columns))
    n_leading = sum(len(finding.positions) for finding in findings)
    for finding in find_derived_columns(columns[n_leading:]):
        findings.append(finding._replace(positions=[n_leading + i for i in finding.positions]))
    labels = [column for _, column in given[:n_leading]]
    if all(column.index.equals(index) for _, column in given):
        labels += index_columns(index)
    return [*findings, *find_long_table(columns)], list(filter(None, map(as_labels, labels)))


def _from_groupby(grouped: Any, rules: Rules, weights: Any) -> GroupedData:
    if isinstance(grouped, DataFrameGroupBy) or weights is not None:
        raise ValueError(
            'A groupby must have one column chosen, as in data.groupby("dose")["weight"], and '
            "takes no freq_weights. With weights, use from_formula."
        )
    keys, labels = grouped.size().index, np.full(len(grouped.obj), None, dtype=object)
    for key, rows in grouped.indices.items():
        labels[rows] = pd.Series([key], dtype=object).to_numpy()  # so that a tuple stays whole
    column = pd.Series(labels, grouped.obj.index, name=keys.name)
    is_categorical = isinstance(keys.dtype, pd.CategoricalDtype)
    groups = column.astype(keys.dtype) if is_categorical else column
    return from_columns(grouped.obj, Layout(groups), rules)


def _named_columns(table: Any, name: str) -> tuple[list[tuple[Any, Any]], bool]:
    """Each label with its values, and whether short columns are padded to one length."""
    if isinstance(table, pd.DataFrame | Mapping | pd.Series):
        return list(table.items()), isinstance(table, pd.DataFrame)
    if isinstance(table, list | tuple):
        return list(enumerate(table)), False
    if hasattr(table, "columns"):
        return [(label, table[label]) for label in Frame(table).names], True
    raise TypeError(
        f"{name} must be a mapping of label to values, or a DataFrame with a column for each "
        f"group, not {type(table).__name__}."
    )


def _sample_weights(
    weights: Any, samples: list[tuple[Any, Any]], lengths: list[int], is_padded: bool
) -> pd.Series:
    columns, are_padded = _named_columns(weights, "freq_weights")
    by_label, counts = dict(columns), []
    for (label, sample), length in zip(samples, lengths, strict=True):
        given = by_label.get(label, [])
        check_aligned({str(label): sample, f"freq_weights[{label!r}]": given})
        column = as_column(given, "freq_weights").reset_index(drop=True)
        is_short = len(column) < length and not (is_padded and len(column))
        if is_short or (len(column) > length and not are_padded):
            raise ValueError(f"freq_weights must give one count for each value of {label!r}.")
        counts.append(column.reindex(range(length)).to_numpy())
    return pd.Series(np.concatenate(counts), name="freq_weights")


def check_named(table: Any, labels: list[Any]) -> None:
    if unnamed := [label for label in labels if str(label).startswith("Unnamed: ")]:
        raise ValueError(
            f"The column {unnamed[0]!r} has no header, and would become a group."
            + (
                reading_hint(table)
                or " If it holds row labels, read the file with index_col=0; if a title line was "
                "read as the header, with header= or skiprows=."
            )
        )


def reading_hint(table: Any) -> str:
    """A guess at how a file with a column for each group was misread."""
    if not isinstance(table, pd.DataFrame):
        return ""
    top = table.head(_ROWS_SEARCHED)
    rows = [[cell for cell in row if pd.notna(cell)] for row in top.to_numpy(dtype=object)]
    if table.shape[1] == 1:
        header, last = str(table.columns[0]), str(rows[-1][0]) if rows and rows[-1] else ""
        for separator in SEPARATORS:
            if separator in header and (separator in last or top.index.dtype.kind in "OU"):
                return wrong_separator(separator)
        # With more fields in the rows than in the title, pandas makes an index of them.
        if not isinstance(top.index, pd.RangeIndex) and not top.index.names[0]:
            return title_line("The columns have become an index")
        if any(separator in last for separator in SEPARATORS[:2]):
            return title_line("The rows are not split") + wrong_separator(
                ";" if ";" in last else "\t"
            )
        return ""
    are_words = [len(row) > 1 and all(map(_is_word, row)) for row in rows]
    is_unnamed = [str(label).startswith("Unnamed: ") for label in table.columns]
    if is_unnamed[-1] and 2 * sum(is_unnamed) >= len(is_unnamed):
        return title_line("Most columns have no name")
    if any(are_words) and not all(are_words):
        return title_line("One of the first rows is all text") + " A row of units must go too."
    return ""


def _is_word(cell: Any) -> bool:
    return parse_number(str(cell).replace(",", ".").lstrip("<> ")) is None and not parse_limit(cell)


def _repeated_header(labels: list[Any], gone: list[int]) -> list[Finding]:
    """pandas tells repeated headers apart as Low, Low.1 and Low.2."""
    names = set(map(str, labels))
    for i, label in enumerate(labels):
        match = re.fullmatch(r"(.*\D)\.1", str(label))
        if match and match[1] in names and i not in gone:
            fact = (
                f"The column {label!r} is kept as a group of its own, but pandas gives that name "
                f"to a second column headed {match[1]!r}."
            )
            cure = "If they are one group, join them; if it labels the rows, drop it."
            return [Finding("header", Note(fact, cure))]
    return []
