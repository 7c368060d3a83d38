"""The data as analysed, as a table that users can look at and build a model from."""

import graphlib
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._data.grouped import GroupedData
from .._data.labels import Order
from .._data.study.data import StudyData
from .._ranks.scale import Scale
from .._results.index import label_index
from .._typing import Array, IntArray

_OWN_COLUMNS = ("group", "value", "count", "stratum")
_NANOSECONDS_IN = {"ns": 1, "us": 10**3, "ms": 10**6, "s": 10**9}

Column: TypeAlias = Array | pd.Index | pd.Categorical


def model_frame(data: GroupedData) -> pd.DataFrame:
    """A row for each distinct value in each group and stratum, with its count."""
    if data.strata is None:
        n_distinct = [len(sample.values) for sample in data.samples]
        groups = np.repeat(np.arange(len(data.samples)), n_distinct)
        values = np.concatenate([sample.values for sample in data.samples])
        counts = np.concatenate([sample.counts for sample in data.samples])
        stratum = {}
    else:
        rows = data.strata.rows
        ranks = np.unique(rows.values, return_inverse=True)[1]
        kept, counts = _distinct_rows([rows.strata, rows.groups, ranks], rows.counts)
        groups, values = rows.groups[kept], rows.values[kept]
        stratum = {"stratum": _labels_at(data.strata.labels, rows.strata[kept])}
    columns = {
        "group": _groups(data.labels, groups, data.order),
        "value": _values(values, data.scale),
        "count": counts.astype(np.int64),
    }
    return pd.DataFrame(columns | stratum)


def study_frame(data: StudyData) -> pd.DataFrame:
    """As `model_frame`, for all tests that can be run, with columns for `by` and the endpoint."""
    # `tests`, `endpoints` and `rows` have an entry for each value, and are narrowed together.
    n_endpoints = len(data.endpoints)
    by_level_of_row = np.repeat(np.arange(len(data.by_levels)), np.diff(data.starts))
    endpoints, rows = np.nonzero(~np.isnan(data.values))
    tests = by_level_of_row[rows] * n_endpoints + endpoints
    is_analysed = data.is_testable[tests]
    tests, endpoints, rows = tests[is_analysed], endpoints[is_analysed], rows[is_analysed]

    strata = np.zeros_like(rows) if data.strata is None else data.strata.codes[rows]
    keys = [tests, strata, data.levels.codes[rows], data.values[endpoints, rows]]
    kept, counts = _distinct_rows(keys, None if data.counts is None else data.counts[rows])
    tests, endpoints, rows = tests[kept], endpoints[kept], rows[kept]

    columns: dict[Hashable, Column] = {}
    for name, labels in zip(data.by_names, zip(*data.by_levels, strict=True), strict=True):
        header = _unused(f"by_{name}", data.by_names) if name in _OWN_COLUMNS else name
        columns[header] = _labels_at(labels, by_level_of_row[rows])
    endpoint_column = (
        _unused("response", data.by_names) if "endpoint" in data.by_names else "endpoint"
    )
    columns[endpoint_column] = _labels_at(data.endpoints, endpoints)
    columns["group"] = _groups(data.labels, data.levels.codes[rows], data.levels.order)
    columns["value"] = _study_values(data, tests, rows)
    columns["count"] = counts
    if data.strata is not None:
        columns["stratum"] = _labels_at(data.strata.labels, data.strata.codes[rows])
    return pd.DataFrame(columns)


def _unused(name: str, taken: tuple[Hashable, ...]) -> str:
    """The name, with underscores added until no column of `by` has it."""
    while name in taken:
        name += "_"
    return name


def _distinct_rows(keys: list[Array], weights: IntArray | None) -> tuple[Array, IntArray]:
    """One row for each combination of the keys, sorted by the first key first, and its count."""
    order = np.lexsort(keys[::-1])
    is_new = np.zeros(len(order), dtype=bool)
    is_new[:1] = True
    for key in keys:
        is_new[1:] |= key[order[1:]] != key[order[:-1]]
    sorted_weights = np.ones(len(order), np.int64) if weights is None else weights[order]
    return order[is_new], np.add.reduceat(sorted_weights, is_new.nonzero()[0])


def _labels_at(labels: Sequence[Hashable], codes: Array) -> pd.Index:
    return label_index(labels, None).take(codes)


def _groups(labels: Sequence[Hashable], codes: Array, order: Order) -> Column:
    """The column of groups, in a type from which a constructor finds the same order again."""
    if order in ("alphabetical", "natural"):
        return _labels_at(labels, codes)
    return pd.Categorical.from_codes(codes, label_index(labels, None), ordered=order != "given")


def _values(values: Array, scale: Scale) -> Column:
    """The column of values in the user's terms: grades, durations or numbers."""
    if scale.categories is not None:
        return _ordered(values, scale.categories)
    return _durations(values) if scale.is_duration else values


def _ordered(positions: Array, categories: Sequence[Hashable]) -> pd.Categorical:
    codes = positions.astype(np.int64)
    return pd.Categorical.from_codes(codes, label_index(categories, None), ordered=True)


def _durations(nanoseconds: Array) -> Array:
    """Durations in the finest unit that holds them: 64 bits of nanoseconds end at 292 years."""
    whole = [round(value) for value in nanoseconds.tolist()]
    longest = max(map(abs, whole), default=0)
    unit = next((unit for unit, n in _NANOSECONDS_IN.items() if longest // n < 2**63), "s")
    ticks = [value // _NANOSECONDS_IN[unit] for value in whole]
    return np.array(ticks, dtype=np.int64).view(f"timedelta64[{unit}]")


def _study_values(data: StudyData, tests: IntArray, rows: Array) -> Column:
    """One column for the values of all tests, whatever their scales. `tests` is sorted."""
    values = _study_numbers(data, tests, rows)
    scales = {test: data.scale(test) for test in np.unique(tests).tolist()}
    distinct_scales = set(scales.values())
    if len(distinct_scales) <= 1:
        return _values(values, next(iter(distinct_scales), Scale()))

    spans = {test: slice(*np.searchsorted(tests, [test, test + 1])) for test in scales}
    for test, scale in scales.items():
        if scale.is_duration:
            values[spans[test]] = scale.reported(values[spans[test]])
    graded = {test: scale.categories for test, scale in scales.items() if scale.categories}
    return _mixed_with_grades(data, values, tests, spans, graded) if graded else values


def _mixed_with_grades(
    data: StudyData,
    values: Array,
    tests: IntArray,
    spans: dict[int, slice],
    graded: Mapping[int, Sequence[Hashable]],
) -> pd.Categorical:
    """Numbers and grades as ordered categories, in an order that keeps the ranks of every test.

    `spans` has each test's entries in `values`, and `graded` the grades of those that have any.
    """
    values = values.astype(object)
    numbers = sorted(set(values[~np.isin(tests, list(graded))]))
    categories = _merge_orders([numbers, *graded.values()])
    if categories is None:  # the same grades rise in one endpoint and fall in another
        graded = {test: _with_endpoint(grades, data, test) for test, grades in graded.items()}
        categories = _merge_orders([numbers, *graded.values()])
    for test, grades in graded.items():
        values[spans[test]] = _labels_at(grades, values[spans[test]].astype(np.int64)).tolist()
    position_of = {category: position for position, category in enumerate(categories or ())}
    return _ordered(np.array([position_of[value] for value in values]), list(position_of))


def _study_numbers(data: StudyData, tests: IntArray, rows: Array) -> Array:
    """Each row's number, with large integers whole; for grades, its position in their scale."""
    endpoints = tests % len(data.endpoints)
    values = data.values[endpoints, rows]
    if not data.exact:
        return values
    values = values.astype(object)
    graded = [test for test, scale in data.scales.items() if scale.is_ordinal]
    for endpoint, exact in data.exact.items():
        is_exact = (endpoints == endpoint) & ~np.isin(tests, graded)
        values[is_exact] = exact[rows[is_exact]].astype(object)
    return values


def _merge_orders(orders: Sequence[Sequence[Hashable]]) -> list[Hashable] | None:
    """One order of all the items that agrees with each of these, or None if there is none."""
    sorter: graphlib.TopologicalSorter[Hashable] = graphlib.TopologicalSorter()
    for order in orders:
        for item in order:
            sorter.add(item)
        for lower, higher in pairwise(order):
            sorter.add(higher, lower)
    try:
        return list(sorter.static_order())
    except graphlib.CycleError:
        return None


def _with_endpoint(grades: Sequence[Hashable], data: StudyData, test: int) -> tuple[str, ...]:
    """Grades that belong to one test alone, as in "mild (F, liver)"."""
    where = ", ".join(map(str, data.shown_key(test)))
    return tuple(f"{grade} ({where})" for grade in grades)
