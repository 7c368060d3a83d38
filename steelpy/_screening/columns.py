"""Columns that are not groups or endpoints: row labels, means of the others, and the grouping."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._typing import FloatArray
from .arithmetic import KINDS, compare
from .findings import Finding, proven, suspected
from .names import names_groups, names_row_labels, statistic_named

# Fewer narrow whole numbers than this count upwards, or rise, too often by chance.
_FEWEST_RISING = 5
_DECIMALS = 0.7  # a share of fractions that halves seldom reach, and tenths do
_DERIVED = 1e-3  # the chance below which a column named Mean is one


class Column(NamedTuple):
    """`numbers` has NaN where `cells` are blank or text."""

    label: Any
    cells: pd.Series
    numbers: FloatArray
    is_declared: bool = False
    is_like_control: bool = False


def find_other_columns(columns: list[Column]) -> Iterator[Finding]:
    """In a sheet with a column for each group, or among a study's first endpoints."""
    n_leading = 0
    for i, column in enumerate(columns):
        others = [other for other in columns[n_leading:][:20] if other is not column]
        name, leads = names_row_labels(column.label), i == n_leading
        if column.is_declared or column.is_like_control or not others or not (name or leads):
            continue
        values, what = _numbering(column, others, is_named=name > 0), f"The column {column.label!r}"
        if leads and name and (values == 3 or name + values == 5):
            n_leading += 1
            yield proven("column", what, "a list of row labels", [i], "Make it the index")
            continue
        signs = name + values + (1 + _stands_apart(column, others, values) if leads else 0)
        if isinstance(column.label, str) and values and signs >= 4:
            fact = f"{what} looks like row labels, but is kept."
            yield suspected("column", fact, "If it holds them, drop it or make it the index")


def _stands_apart(column: Column, others: list[Column], numbering: int) -> int:
    """For whole numbers: 2 beside decimals, and 1 if they rise outside the others' range."""
    own, rest = column.numbers, np.concatenate([other.numbers for other in others])
    own, rest = own[~np.isnan(own)], rest[~np.isnan(rest)]
    if len(own) < 4 or not len(rest):
        return 0
    if (rest % 1 > 0).mean() > _DECIMALS:
        return 2
    return int(numbering > 1 and (own.max() < rest.min() or own.min() > rest.max()))


@np.errstate(over="ignore", invalid="ignore")
def _numbering(column: Column, others: list[Column], *, is_named: bool) -> int:
    """How clearly they number the rows: 1 if all differ, 2 if rising or gapless, 3 if both."""
    numbers, cells = column.numbers[~np.isnan(column.numbers)], column.cells.dropna()
    if len(numbers) < 2:  # as in A1, A2, A3, which could be no group
        is_text = cells.dtype.kind in "OU" and not getattr(cells.dtype, "ordered", False)
        return 3 * (is_named and is_text and len(cells) > 2 and _are_ids(cells))
    if (numbers % 1).any():
        return 0
    has_footer = is_named and any(map(statistic_named, cells.tolist()[len(numbers) :]))
    if has_footer and len(np.unique(numbers)) == len(numbers):
        return 3
    rest = [x for other in others if len(x := other.numbers[~np.isnan(other.numbers)])]
    is_sorted, steps = any((np.diff(x) >= 0).all() for x in rest[:1]), np.diff(numbers)
    is_chance = is_sorted or len(numbers) < _FEWEST_RISING
    # Numbers may start again in each group of a long table.
    is_between_runs = (np.append(0, steps[:-1]) == 1) & (np.append(steps[1:], 0) == 1)
    if not ((steps == 1) | ((numbers[1:] % 100 == 1) & is_between_runs)).all():
        is_distinct = len(np.unique(numbers)) == len(numbers)
        is_shuffled = is_named and is_distinct and np.ptp(numbers) == len(numbers) - 1
        return is_distinct + (not is_chance and bool(is_shuffled or (steps > 0).all()))
    is_anywhere, reach = numbers[0] % 100 > 1, 2 * len(numbers)
    if not is_named:
        return 3 - (is_chance if is_anywhere or not others[0].is_like_control else 0)
    is_alike = any(not (x % 1).any() and abs(np.median(x) - numbers.mean()) <= reach for x in rest)
    return 3 - (is_chance and (is_alike or is_anywhere))


def _are_ids(cells: pd.Series) -> bool:
    texts = cells.astype(str)
    return texts.is_unique and not texts.str.contains("^[<>]").any()


@np.errstate(over="ignore", invalid="ignore")
def find_derived_columns(columns: list[Column]) -> list[Finding]:
    """A column that is just the mean or total of the others. Only last and named ones go."""
    table = np.array([column.numbers for column in columns]).T[None, :100]
    kinds = np.array([statistic_named(column.label) for column in columns], dtype=object)
    is_named = kinds != ""
    kinds[~is_named & np.isclose(2 * table[0].T, table[0].sum(axis=1)).all(axis=1)] = "total"
    kinds[[column.is_declared for column in columns]] = ""
    chosen = (kinds != "").nonzero()[0]
    if not 0 < len(chosen) <= len(columns) - 2:
        return []
    match = compare(table[..., kinds == ""], table[..., chosen])
    is_own = (match.equals[:, 0] & (KINDS[:, None] == kinds[chosen])).any(axis=0)
    is_last, findings = is_named[chosen].all() and chosen[0] == len(columns) - len(chosen), []
    for i, chance in zip(chosen[is_own].tolist(), match.chance[0, is_own], strict=True):
        name = f"The column {columns[i].label!r}"
        if is_last and match.strict[0, is_own].prod() < _DERIVED**2:
            role = "a summary of the others"
            findings.append(proven("derived", name, role, [i], "Remove it from the sheet"))
        elif chance < (1 if is_named[i] else _DERIVED):
            fact = f"{name} may be a summary of the others, but is kept as a group."
            findings.append(suspected("derived", fact, "If it is one, remove it"))
    return findings


def find_groupings(name: str, given: pd.Series, columns: list[Column]) -> Iterator[Finding]:
    """Among a study's endpoints, the column that was also given as its groups or blocks."""
    codes, found = pd.factorize(given)
    for i, column in enumerate(columns):
        own_codes, own = pd.factorize(column.cells)
        if not np.array_equal(own_codes, codes):
            continue
        if str(column.label) == name or names_groups(column.label):
            what, role = f"The column {column.label!r}", "part of the design, not an endpoint"
            yield proven("grouping", what, role, [i], "Drop it from endog")
        elif len(own) > 2 and own.tolist() == found.tolist():
            fact = f"The column {column.label!r} equals {name!r}, but is tested as an endpoint."
            yield suspected("grouping", fact, "If it is not one, drop it")


def find_long_table(columns: list[Column]) -> Iterator[Finding]:
    """A long table has a row for each observation, and a column that repeats each group's label."""
    if any(column.is_like_control or not isinstance(column.label, str) for column in columns):
        return
    for column in columns[:20]:
        others = [other for other in columns[:20] if other is not column]
        if others and not column.is_declared and _groups_the_rows(column, others):
            formula = f"{others[-1].label} ~ {column.label}"
            fact = (
                f"The column {column.label!r} looks like the groups of a long table, but each "
                "column is taken as a group."
            )
            yield suspected("long", fact, f"If so, use from_formula({formula!r}, data)")
            return


def _groups_the_rows(column: Column, others: list[Column]) -> bool:
    cells, is_named = column.cells, names_groups(column.label)
    if getattr(cells.dtype, "ordered", False) and all(x.cells.dtype == cells.dtype for x in others):
        return False  # grades
    codes, levels = pd.factorize(cells)
    if not 2 <= len(levels) <= len(cells) / 2:
        return False
    if np.isnan(column.numbers).all():
        return is_named or any(other.cells.dtype.kind in "iuf" for other in others)
    # Numbers may be scores: look for equal runs or a steady cycle, and a column that varies more.
    repeats, is_sorted = np.bincount(codes + 1)[1:], (np.diff(codes) >= 0).all()
    is_cycle = (codes == np.arange(len(codes)) % len(levels)).all()
    is_regular = (is_sorted or is_cycle) and repeats.min() >= 2
    varied = [other.cells for other in others if other.cells.nunique() > 2 * len(levels)]
    if is_named:
        return bool(is_regular or varied)
    is_regular = is_regular and repeats.min() >= 3 and np.ptp(repeats) <= 1 and len(cells) >= 9
    is_ordered = (x.is_monotonic_increasing or x.is_monotonic_decreasing for x in varied)
    return bool(is_regular and not all(is_ordered))
