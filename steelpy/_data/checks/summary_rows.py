"""Rows of means and the like, which sheets keep among the observations.

They are known by a label, or else by their values: the last cells of every group are statistics of
the cells above them, far more closely than chance allows.
"""

import math
import re
import statistics
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._messages import listing, plural
from ..._typing import Array, BoolArray, FloatArray

# Sheets kept by hand are small, and larger data are spared the search.
MOST_ROWS = 50_000
_MEANS = {"mean", "means", "mittelwert", "moyenne", "\u5e73\u5747", "\u5e73\u5747\u5024"}
_AVERAGES = {"average", "avg", "ave"}
_STATISTICS = {
    *(*_MEANS, *_AVERAGES, "median", "sd", "std", "stdev", "stddev", "dev", "deviation", "se"),
    *("sem", "stderr", "error", "err", "cv", "rsd", "var", "variance", "min", "minimum", "max"),
    *("maximum", "range", "iqr", "q1", "q3", "n", "count", "sum", "total", "totals", "subtotal"),
    *("geomean", "\u6a19\u6e96\u504f\u5dee", "\u5408\u8a08"),
}
_FILLERS = {"group", "grand", "overall", "standard", "st", "of", "the", "geometric", "value"}
_ALSO_NAMES = {"n", "se", "max", "min", "ave", "dev"}
_SERIAL = re.compile(r"[^\W\d_]*[-_ .#]?\d[-./\w]*|")
_MOST_AT_THE_FOOT = 6
_FEWEST_ABOVE = 3
# The chance that real observations would match so well: to leave the rows out, and to warn.
_CERTAIN, _SUSPICIOUS = 2e-6, 2e-4
_CHANCE_OF_ODD_CELL = 0.005


@lru_cache(maxsize=4096)
def _words(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"[^\W_]+", re.sub(r"\b(\w)\.", r"\1", text.casefold())))


def is_summary_label(label: Any) -> bool:
    """Mean, S.D., Group mean, Mean +/- SEM, CV (%) and so on."""
    if not isinstance(label, str) or len(label) > 40:
        return False
    words = _words(label)
    return bool(words & _STATISTICS) and words <= _STATISTICS | _FILLERS


def labelled_rows(labels: Sequence[Any] | Array, *, are_row_names: bool) -> BoolArray:
    """Which of a column's cells mark summary rows.

    SD, N and Average can also be a strain or a grade. So unless the column is known to name the
    rows, it must have Mean, or Average beside another statistic, and mostly other things.
    """
    cells = pd.Series(labels, dtype=object)
    try:
        found = {label for label in cells.unique() if is_summary_label(label)}
    except TypeError:
        found = set()
    is_marked = cells.isin(found).to_numpy()
    words = frozenset().union(*map(_words, found))
    if not are_row_names:
        is_sure = words & _MEANS or (words & _AVERAGES and len(found) > 1)
        return is_marked & bool(is_sure and is_marked.mean() < 0.5)
    is_name = np.array([isinstance(x, str) and not _SERIAL.fullmatch(x.strip()) for x in cells])
    if words <= _ALSO_NAMES and (is_name & ~is_marked).any():
        return is_marked & False
    # Whatever is named below the observations and a summary, such as 25% or p-value, is one too.
    return is_marked | (is_name & (np.cumsum(is_marked) > 0) & ~is_marked[:1])


def left_out_note(labels: Iterable[Any]) -> str:
    counts = Counter(labels)
    return (
        f"Left out {plural(counts.total(), 'summary row')}, labelled {listing(counts)}. Remove "
        "such rows from the sheet, or rename them if they are observations."
    )


def labelled_in_frame(data: Any, rows: BoolArray | None) -> tuple[BoolArray | None, list[str]]:
    """The rows of a long table without those that its index or any column calls a summary."""
    if not isinstance(data, pd.DataFrame) or len(data) > MOST_ROWS:
        return rows, []
    if rows is not None and len(rows) != len(data):
        return rows, []
    columns = [data.iloc[:, i] for i, dtype in enumerate(data.dtypes) if dtype.kind in "OU"]
    if data.index.nlevels > 1 or data.index.dtype.kind in "OU":
        columns += [data.index.get_level_values(i) for i in range(data.index.nlevels)]
    return labelled_in_columns(columns, rows)


def labelled_in_columns(
    columns: Iterable[Any], rows: BoolArray | None
) -> tuple[BoolArray | None, list[str]]:
    found: list[Any] = []
    for column in columns:
        cells = np.asarray(column, dtype=object)
        if not any(map(is_summary_label, _distinct_texts(cells))):
            continue
        # Among the chosen rows alone: a subset may pick the means on purpose.
        chosen = np.arange(len(cells)) if rows is None else rows.nonzero()[0]
        is_marked = labelled_rows(cells[chosen], are_row_names=False)
        if is_marked.any() and not _is_a_level(cells[chosen], is_marked):
            found += cells[chosen[is_marked]].tolist()
            rows = np.isin(np.arange(len(cells)), chosen[~is_marked])
    return rows, [left_out_note(found)] if found else []


def _distinct_texts(cells: Array) -> set[str]:
    return {cell for cell in cells.tolist() if isinstance(cell, str)}


def _is_a_level(cells: Array, is_marked: BoolArray) -> bool:
    """Whether the label is as common as the column's others, like "mean" among methods."""
    others = Counter(cell for cell in cells[~is_marked].tolist() if isinstance(cell, str))
    if others.total() < (~is_marked).sum() / 2:
        return False
    most = max(Counter(cells[is_marked].tolist()).values())
    # Animals numbered within each group repeat just as its summary rows do, but carry digits.
    are_words = not any(character.isdigit() for label in others for character in label)
    return are_words and most > len(others) and most >= 0.5 * min(others.values())


class Footer(NamedTuple):
    """The statistics that the last cells of every group equal."""

    names: list[str]
    is_certain: bool

    @property
    def note(self) -> str:
        rows = "last row" if len(self.names) == 1 else f"last {len(self.names)} rows"
        found = f"In every group, the {rows} equal{'s' * (len(self.names) == 1)} the "
        found += f"{' and the '.join(self.names)} of the rows above"
        if self.is_certain:
            return f"{found}, so such summary rows are left out. Remove them from the sheet."
        return f"{found}. They are kept; if they are summary rows, remove them."


def _sd(values: list[float], ddof: int = 1) -> float:
    mean = math.fsum(values) / len(values)
    return math.sqrt(math.fsum((x - mean) ** 2 for x in values) / (len(values) - ddof))


# A footer has one of the first three, which an observation seldom equals.
_FORMULAS: list[tuple[str, Callable[[list[float]], float]]] = [
    ("mean", lambda x: math.fsum(x) / len(x)),
    ("total", math.fsum),
    ("SD", _sd),
    ("SD", lambda x: _sd(x, 0)),
    ("SEM", lambda x: _sd(x) / math.sqrt(len(x))),
    ("CV", lambda x: 100 * _sd(x) * len(x) / (math.fsum(x) or math.nan)),
    ("variance", lambda x: _sd(x) ** 2),
    ("count", len),
    ("median", statistics.median),
    ("minimum", min),
    ("maximum", max),
]


def find_footer(groups: Sequence[FloatArray]) -> Footer | None:
    """`groups` hold each group's values in the order of their rows."""
    shortest = min(map(len, groups))
    if shortest <= _FEWEST_ABOVE or len(groups) < 2 or not _may_have_footer(groups):
        return None
    columns, best, least_chance = [group.tolist() for group in groups], None, _SUSPICIOUS
    for n_rows in range(1, min(_MOST_AT_THE_FOOT, shortest - _FEWEST_ABOVE) + 1):
        names: list[str] = []
        chance = 1.0
        for row in range(-n_rows, 0):
            unused = (formula for formula in _FORMULAS if formula[0] not in names)
            matches = (
                n for n, f in unused if all(_equals(x[row], f(x[:-n_rows])) for x in columns)
            )
            if (name := next(matches, None)) is None:
                break
            names.append(name)
            chance *= math.prod(_by_chance(x[row], x[:-n_rows]) for x in columns)
        else:
            if chance < least_chance and {"mean", "total", "SD"} & set(names):
                best, least_chance = Footer(names, chance < _CERTAIN), chance
    return best


def _may_have_footer(groups: Sequence[FloatArray]) -> bool:
    """A quick test, which most data fail: some last cell is the mean, total or SD of the rest."""
    if not all(np.abs(group).max() < 1e100 for group in groups):
        return False
    depths = range(1, min(_MOST_AT_THE_FOOT, min(map(len, groups)) - _FEWEST_ABOVE) + 1)
    hits = {(depth, row, i) for depth in depths for row in range(-depth, 0) for i in range(3)}
    for group in groups:
        foot, found = group[-_MOST_AT_THE_FOOT:].tolist(), {}
        for depth in {depth for depth, _, _ in hits}:
            above = group[:-depth]
            total = float(above.sum())
            mean = total / len(above)
            deviations = above - mean
            found[depth] = mean, total, math.sqrt(deviations @ deviations / (len(above) - 1))
        hits = {(d, row, i) for d, row, i in hits if _equals(foot[row], found[d][i])}
        if not hits:
            return False
    return True


def _unit(value: float) -> float:
    """The last decimal place in which the value has a digit."""
    digits, _, exponent = f"{value:.9e}".partition("e")
    return min(10.0 ** (int(exponent) + 2 - len(digits.lstrip("-").rstrip("0"))), 1.0)


def _equals(cell: float, statistic: float) -> bool:
    gap = abs(cell - statistic)
    return gap <= 0.5001 and gap <= 0.5001 * _unit(cell) + 1e-6 * abs(cell)


def _by_chance(cell: float, above: list[float]) -> float:
    """Roughly the chance that one more observation would be this very value."""
    low, high, unit = min(above), max(above), min(map(_unit, above))
    if low == high or (cell in above and len(set(above)) <= 2):
        return 1.0
    is_far = not 2 * low - high - unit <= cell <= 2 * high - low + unit
    if is_far or _unit(cell) < unit:
        return _CHANCE_OF_ODD_CELL
    near = 2 * max(_unit(cell), unit) / (high - low + unit)
    return min(max(near, (above.count(cell) + 1) / (len(above) + 1) * (cell in above), 0.01), 1.0)
