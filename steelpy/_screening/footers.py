"""Summary rows that only their values give away, in many tests at once."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._messages import plural
from .._typing import Array, BoolArray, FloatArray
from .arithmetic import KINDS, STATISTICS, compare, tolerance
from .findings import Finding, proven, suspected

MOST_ROWS = 5000  # sheets kept by hand are small, and larger data are spared the search
# The chance that observations would match so well: to prove summary rows, to suspect them, and to
# suspect them faintly, as a few of a study's many endpoints always would be.
BEYOND_CHANCE, _SUSPICIOUS, _FAINT = 5e-7, 1e-4, 0.04
FAINTLY = "suspected faintly"
_DEEPEST, _FEWEST_ABOVE = 8, 3
_LEADING = 3  # a mean, total or SD is among a footer's first rows
_UNEXPLAINED = 10  # how much a row that matches nothing counts against a footer
CURE = "Remove such rows from the sheet"
_IF_SO = "If they are summary rows, remove them"


def find_footers(values: FloatArray, groups: Array) -> Iterator[tuple[int, Finding]]:
    """`values` has a row for each test. `groups` has one for each, or one for all."""
    best: dict[int, tuple[float, list[Finding]]] = {}
    for tests, units in _arrangements(values, np.atleast_2d(groups)):
        slots = aligned_at_the_foot(units)
        padded = np.append(values[tests], np.full((len(tests), 1), np.nan), axis=1)
        cells = (
            padded[:, slots[0]]
            if len(slots) == 1
            else padded[np.arange(len(tests))[:, None, None], slots]
        )
        for depth, is_likely in enumerate(_likely_depths(cells).T, 1):
            chosen = is_likely.nonzero()[0]
            for i, chance, found in _judged(cells[chosen], slots[chosen % len(slots)], depth):
                if chance < best.get(test := int(tests[chosen[i]]), (1.0,))[0]:
                    best[test] = chance, found
        for test in tests[_have_stale_footers(cells)].tolist():
            if best.get(test, (1.0,))[0] > _SUSPICIOUS:
                fact = "At the foot of most groups are the mean and spread of the values above."
                best[test] = _SUSPICIOUS, [suspected("footer", f"{fact} They are kept.", _IF_SO)]
    return ((test, finding) for test, (_, found) in best.items() for finding in found)


def _arrangements(values: FloatArray, groups: Array) -> Iterator[tuple[Array, Array]]:
    """Tests, and what their footers would stand under: a group, its cells, or each run of it."""
    tests = np.arange(len(values))
    yield tests, groups
    is_blank = np.isnan(values)
    if is_blank.any():
        feet = aligned_at_the_foot(groups)[..., -1]
        is_ragged = (np.take_along_axis(is_blank, feet, axis=1) & (feet >= 0)).any(axis=1)
        if is_ragged.any():
            yield tests[is_ragged], np.where(is_blank, -1, groups)[is_ragged]
    runs = np.cumsum(np.diff(groups, axis=1, prepend=groups[:, :1]) != 0, axis=1)
    n_groups = (np.diff(np.sort(groups, axis=1), axis=1) != 0).sum(axis=1)
    is_split = (runs[:, -1] > n_groups) & ((runs[:, -1] + 1) * _FEWEST_ABOVE < groups.shape[1])
    if is_split.any():
        units = runs[is_split]
        yield tests[np.broadcast_to(is_split, len(tests))], units


def aligned_at_the_foot(units: Array) -> Array:
    """The positions of each unit's rows, for each row of `units`, padded at the top with -1."""
    n_units, lines = max(int(units.max()), 0) + 2, np.arange(len(units))[:, None]
    sizes = np.bincount((units + 1 + n_units * lines).ravel(), minlength=n_units * len(units))
    sizes = sizes.reshape(-1, n_units, 1)
    back = np.arange(max(sizes[:, 1:].max(), 1), 0, -1)
    places = np.maximum(np.cumsum(sizes, axis=1)[:, 1:] - back, 0)
    order = np.argsort(units, axis=1, kind="stable")
    return np.where(back <= sizes[:, 1:], order[lines[..., None], places], -1)


@np.errstate(all="ignore")
def _likely_depths(cells: FloatArray) -> BoolArray:
    """A quick test that most data fail: a mean, total or SD, in or above a row with a new value."""
    deepest = min(_DEEPEST, cells.shape[2] - _FEWEST_ABOVE)
    is_likely = np.zeros((len(cells), max(deepest, 0)), dtype=bool)
    if deepest < 1:
        return is_likely
    # Each hypothesis: the rows in the foot, a row counted from the end, and a statistic.
    pairs = [(d, row) for d in range(deepest) for row in range(d, max(d - _LEADING, -1), -1)]
    depth, row = np.array(pairs).T
    alive = np.arange(len(cells))
    holds: Any = np.ones((3, len(pairs), len(cells)), dtype=bool)
    for group in range(cells.shape[1]):
        x = np.ascontiguousarray(cells[alive, group].T)
        feet, shift = x[: -deepest - 1 : -1], np.fmax.reduce(x)  # so that squares keep their digits
        is_value = ~np.isnan(x)
        centred = np.where(is_value, x - shift, 0)
        n, sums, squares = (_above(y, deepest) for y in (is_value, centred, centred**2))
        sd = np.sqrt(np.abs(squares - sums**2 / n) / (n - 1))
        margin = tolerance(feet)
        lowest, highest = (feet - margin)[row], (feet + margin)[row]
        for i, found in enumerate((sums / n + shift, sums + n * shift, sd)):
            holds[i] &= ~(((found := found[depth]) < lowest) | (found > highest))
        is_alive = holds.any(axis=(0, 1))
        alive, holds = alive[is_alive], holds[..., is_alive]
        if not len(alive):
            return is_likely
    x = np.ascontiguousarray(cells[alive].T)
    is_new = [
        ((x[:i] != x[i]).all(axis=0) & (np.abs(x[i] - 0.5) != 0.5) & ~np.isnan(x[i])).any(axis=0)
        for i in range(-1, -deepest - 1, -1)
    ]
    is_told = np.array(is_new)[row] | np.array(is_new)[np.maximum(row - 1, 0)]
    pair, test = (holds.any(axis=0) & is_told).nonzero()
    is_likely[alive[test], depth[pair]] = True
    return is_likely


@np.errstate(all="ignore")
def _have_stale_footers(cells: FloatArray) -> BoolArray:
    """A mean and a spread under most groups, as when a value was corrected later."""
    n_groups, is_stale = cells.shape[1], np.zeros(len(cells), dtype=bool)
    for depth in (
        range(2, min(_LEADING, cells.shape[2] - _FEWEST_ABOVE) + 1) if n_groups > 2 else ()
    ):
        # A quick test that most data fail: in one of two groups, the mean above a new SD or SEM.
        body, foot = cells[:, :2, :-depth], cells[:, :2, -depth:]
        n, margin, lower = (
            (~np.isnan(body)).sum(axis=2, keepdims=True),
            tolerance(foot),
            foot[..., 1:],
        )
        mean = np.nansum(body, axis=2, keepdims=True) / n
        sd = np.sqrt(np.nansum((body - mean) ** 2, axis=2, keepdims=True) / (n - 1))
        is_pair = (np.abs(foot - mean) <= margin)[..., :-1]
        is_pair &= np.fmin(np.abs(lower - sd), np.abs(lower - sd / np.sqrt(n))) <= margin[..., 1:]
        is_pair &= (lower[..., None] != body[:, :, None]).all(axis=3)
        if len(chosen := is_pair.any(axis=(1, 2)).nonzero()[0]):
            each = cells[chosen].reshape(-1, 1, cells.shape[2])
            match = compare(each[..., :-depth], each[..., -depth:])
            has = [match.equals[kind == KINDS].any(axis=(0, 2)) for kind in ("mean", "spread")]
            chance = np.where(has[0] & has[1], match.strict.prod(axis=1), 1).reshape(-1, n_groups)
            is_most = 2 * (chance < 1).sum(axis=1) > n_groups
            is_stale[chosen] |= is_most & (chance.prod(axis=1) < _SUSPICIOUS)
    return is_stale


def _above(rows: Array, deepest: int) -> FloatArray:
    """The sums of the rows above a foot of each depth."""
    sums = [rows[:-deepest].sum(axis=0, dtype=float)]
    for row in rows[-deepest:-1]:
        sums.append(sums[-1] + row)
    return np.array(sums[::-1])


def _judged(cells: FloatArray, slots: Array, depth: int) -> Iterator[tuple[int, float, list]]:
    if not len(cells):
        return
    body, foot = cells[..., :-depth], cells[..., -depth:]
    is_filled = ~np.isnan(foot) & ~np.isnan(body).all(axis=2, keepdims=True)
    match = compare(body, foot)
    is_matched: Any = match.equals.any(axis=0)
    is_odd = is_filled.any(axis=1) & ~is_matched
    against = float(_UNEXPLAINED) ** is_odd.sum(axis=1)
    chance, strict = (x.prod(axis=1) * against for x in match[1:])
    for i in (chance < _FAINT).nonzero()[0].tolist():
        names = (STATISTICS[k][0] for k in match.equals[:, i, is_matched[i]].argmax(axis=0))
        equal = (
            f"the {' and '.join(', '.join(dict.fromkeys(names)).rsplit(', ', 1))} of those above"
        )
        if strict[i] >= BEYOND_CHANCE:
            fact = f"At the foot of every group are values that equal {equal}. They are kept."
            doubt = suspected("footer", fact, _IF_SO)
            yield i, chance[i], [doubt if chance[i] < _SUSPICIOUS else doubt._replace(kind=FAINTLY)]
            continue
        rows = slots[i, :, -depth:][is_filled[i] & is_matched[i]]
        what = f"The rows that in every group equal {equal} ({plural(len(rows), 'value')})"
        found = [proven("footer", what, "summary rows", rows, CURE)]
        if n_odd := int((is_filled[i] & is_odd[i]).sum()):
            fact = f"Other rows beside the summary rows ({plural(n_odd, 'value')}) are kept."
            found.append(suspected("footer", fact, "If they are summaries too, remove them"))
        yield i, strict[i] * BEYOND_CHANCE, found
