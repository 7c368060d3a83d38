"""Summary rows that only their values give away, in many tests at once.

The footer rows are the last rows of each group, and the body is the rows above them. The rules:

- Footer rows are left out if, in every group, they equal statistics of the body beyond accident.
- They get a warning if they equal such statistics, but an accident could explain that.
- They get a warning if most groups end in their mean and spread. That happens when a value was
  corrected after the summary was written.

`cells` has the shape (tests, groups, rows). Each group is padded at the top with NaN, so that the
last rows of all groups are side by side. `depth` is the number of footer rows.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._messages import plural
from .._typing import Array, BoolArray, FloatArray
from .arithmetic import KINDS, STATISTICS, compare, tolerance
from .findings import Finding, proven, suspected

MOST_ROWS = 5000  # sheets kept by hand are small, and larger data are spared the search
CURE = "Remove such rows from the sheet"
_IF_SO = "If they are summary rows, remove them"

# Thresholds on the probability that observations would match so well.
_BEYOND_ACCIDENT = 5e-7  # proves summary rows
_SUSPICIOUS = 1e-4  # gives a warning
_FAINT = 0.04  # gives a finding of the kind FAINTLY, which a few of many endpoints always have
FAINTLY = "suspected faintly"
# A footer with a row that equals no statistic must be so many times less probable.
_PER_UNEXPLAINED_ROW = 10.0

_MOST_FOOTER_ROWS = 8
_FEWEST_BODY_ROWS = 3
_LEADING_ROWS = 3  # a mean, total or SD is among so many first rows of a footer


class _Reading(NamedTuple):
    """One way to read the last rows of a test as summary rows."""

    is_proven: bool
    probability: float
    findings: list[Finding]

    def is_better_than(self, other: "_Reading") -> bool:
        """A proof beats a suspicion. Otherwise the less probable coincidence wins."""
        if self.is_proven != other.is_proven:
            return self.is_proven
        return self.probability < other.probability


def find_footers(values: FloatArray, groups: Array) -> Iterator[tuple[int, Finding]]:
    """Each finding, with the number of its test.

    `values` has the shape (tests, rows). `groups` has that shape too, or one line for all tests.
    """
    best: dict[int, _Reading] = {}
    for tests, sections in _ways_to_section(values, np.atleast_2d(groups)):
        for i, reading in _readings(values[tests], sections):
            test = int(tests[i])
            if test not in best or reading.is_better_than(best[test]):
                best[test] = reading
    return ((test, finding) for test, reading in best.items() for finding in reading.findings)


def bottom_aligned(sections: Array) -> Array:
    """The positions of each section's rows, padded at the top with -1.

    The sections [0, 0, 0, 1, 1] give [[0, 1, 2], [-1, 3, 4]], and a row of section -1 is skipped.
    The argument has the shape (tests, rows), and the result (tests, sections, longest section).
    """
    n_tests = len(sections)
    tests = np.arange(n_tests)[:, None]
    n_bins = max(int(sections.max()), 0) + 2  # the first bin is for the skipped rows
    bins = sections + 1 + n_bins * tests
    sizes = np.bincount(bins.ravel(), minlength=n_bins * n_tests).reshape(n_tests, n_bins, 1)
    ends, sizes = np.cumsum(sizes, axis=1)[:, 1:], sizes[:, 1:]

    from_the_end = np.arange(max(sizes.max(), 1), 0, -1)
    by_section = np.argsort(sections, axis=1, kind="stable")
    positions = by_section[tests[..., None], np.maximum(ends - from_the_end, 0)]
    return np.where(from_the_end <= sizes, positions, -1)


def values_at(values: FloatArray, positions: Array) -> FloatArray:
    """The cells at the positions from `bottom_aligned`, which may be one set for all tests."""
    padded = np.append(values, np.full((len(values), 1), np.nan), axis=1)  # -1 now gives NaN
    if len(positions) == 1:
        return padded[:, positions[0]]
    return padded[np.arange(len(values))[:, None, None], positions]


def _ways_to_section(values: FloatArray, groups: Array) -> Iterator[tuple[Array, Array]]:
    """Some tests, and for each row the section that a footer would stand under."""
    tests = np.arange(len(values))
    yield tests, groups

    # In columns of unequal length, a footer may stand right under the last value.
    is_blank = np.isnan(values)
    if is_blank.any():
        last_rows = bottom_aligned(groups)[..., -1]
        ends_blank = np.take_along_axis(is_blank, last_rows, axis=1) & (last_rows >= 0)
        is_ragged = ends_blank.any(axis=1)
        if is_ragged.any():
            yield tests[is_ragged], np.where(is_blank, -1, groups)[is_ragged]

    # A group may come in several runs, such as males and females, each with a footer.
    runs = np.cumsum(np.diff(groups, axis=1, prepend=groups[:, :1]) != 0, axis=1)
    n_runs = runs[:, -1] + 1
    n_groups = (np.diff(np.sort(groups, axis=1), axis=1) != 0).sum(axis=1) + 1
    has_long_runs = n_runs * _FEWEST_BODY_ROWS < groups.shape[1]
    is_in_runs = (n_runs > n_groups) & has_long_runs
    if is_in_runs.any():
        yield tests[np.broadcast_to(is_in_runs, len(tests))], runs[is_in_runs]


def _readings(values: FloatArray, sections: Array) -> Iterator[tuple[int, _Reading]]:
    """Every reading that deserves a finding, with its line in `values`."""
    positions = bottom_aligned(sections)
    cells = values_at(values, positions)
    positions = np.broadcast_to(positions, cells.shape)
    for depth, is_possible in enumerate(_possible_depths(cells).T, start=1):
        tests = is_possible.nonzero()[0]
        if len(tests):
            for i, reading in _readings_at_depth(cells[tests], positions[tests], depth):
                yield tests[i], reading
    for test in _has_outdated_footer(cells).nonzero()[0].tolist():
        fact = "The last rows of most groups are the mean and spread of the values above."
        finding = suspected("footer", f"{fact} They are kept.", _IF_SO)
        yield test, _Reading(False, _SUSPICIOUS, [finding])


def _readings_at_depth(
    cells: FloatArray, positions: Array, depth: int
) -> Iterator[tuple[int, _Reading]]:
    """The tests whose last `depth` rows match the body well enough for a finding."""
    body, footer = cells[..., :-depth], cells[..., -depth:]
    match = compare(body, footer)
    is_filled = ~np.isnan(footer) & ~np.isnan(body).all(axis=2, keepdims=True)
    is_matched = np.asarray(match.equals.any(axis=0))
    is_unexplained = is_filled.any(axis=1) & ~is_matched
    allowance = _PER_UNEXPLAINED_ROW ** is_unexplained.sum(axis=1)
    probability = match.probability.prod(axis=1) * allowance
    strict = match.strict.prod(axis=1) * allowance

    for i in (probability < _FAINT).nonzero()[0].tolist():
        statistics = _name_statistics(match.equals[:, i, is_matched[i]])
        if strict[i] < _BEYOND_ACCIDENT:
            rows = positions[i, :, -depth:][is_filled[i] & is_matched[i]]
            n_unexplained = int((is_filled[i] & is_unexplained[i]).sum())
            yield i, _Reading(True, strict[i], _proof(statistics, rows, n_unexplained))
        else:
            yield i, _Reading(False, probability[i], [_suspicion(statistics, probability[i])])


def _name_statistics(equals: BoolArray) -> str:
    """Such as "count, mean and SD". `equals` has the shape (statistics, footer rows)."""
    *others, last = dict.fromkeys(STATISTICS[i].name for i in equals.argmax(axis=0))
    return f"{', '.join(others)} and {last}" if others else last


def _proof(statistics: str, rows: Array, n_unexplained: int) -> list[Finding]:
    count = plural(len(rows), "value")
    what = f"The rows that in every group equal the {statistics} of those above ({count})"
    findings = [proven("footer", what, "summary rows", rows, CURE)]
    if n_unexplained:
        fact = f"Other rows beside the summary rows ({plural(n_unexplained, 'value')}) are kept."
        findings.append(suspected("footer", fact, "If they are summaries too, remove them"))
    return findings


def _suspicion(statistics: str, probability: float) -> Finding:
    fact = f"The last rows of every group equal the {statistics} of the rows above them."
    finding = suspected("footer", f"{fact} They are kept.", _IF_SO)
    return finding if probability < _SUSPICIOUS else finding._replace(kind=FAINTLY)


@np.errstate(all="ignore")
def _possible_depths(cells: FloatArray) -> BoolArray:
    """A quick test that most data fail. The result has the shape (tests, depths from 1).

    A depth is possible if a leading footer row is the mean, total or SD of every group, and that
    row or the next has a new value. Most tests drop out at their first or second group.
    """
    n_tests, n_groups, n_rows = cells.shape
    n_depths = min(_MOST_FOOTER_ROWS, n_rows - _FEWEST_BODY_ROWS)
    is_possible = np.zeros((n_tests, max(n_depths, 0)), dtype=bool)
    if n_depths < 1:
        return is_possible

    # A candidate is the top row of a footer and one of its leading rows. The last row is row 0.
    candidates = [
        (top, top - offset)
        for top in range(n_depths)
        for offset in range(min(_LEADING_ROWS, top + 1))
    ]
    top, row = np.array(candidates).T
    tests = np.arange(n_tests)
    agrees = np.ones((3, len(candidates), n_tests), dtype=bool)  # with the mean, total and SD
    for group in range(n_groups):
        values = np.ascontiguousarray(cells[tests, group].T)
        last_rows = values[::-1][:n_depths]
        margin = tolerance(last_rows)
        lowest, highest = (last_rows - margin)[row], (last_rows + margin)[row]
        for i, by_depth in enumerate(_mean_total_sd(values, n_depths)):
            statistic = by_depth[top]
            agrees[i] &= ~((statistic < lowest) | (statistic > highest))  # a blank agrees
        remains = agrees.any(axis=(0, 1))
        tests, agrees = tests[remains], agrees[..., remains]
        if not len(tests):
            return is_possible

    is_new = _has_new_value(cells[tests], n_depths)
    next_row = np.maximum(row - 1, 0)
    candidate, test = (agrees.any(axis=0) & (is_new[row] | is_new[next_row])).nonzero()
    is_possible[tests[test], top[candidate]] = True
    return is_possible


def _mean_total_sd(values: FloatArray, n_depths: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Of one group's body, for each depth. The shape (rows, tests) becomes (depths, tests)."""
    shift = np.fmax.reduce(values)  # so that the squares keep their digits
    is_value = ~np.isnan(values)
    shifted = np.where(is_value, values - shift, 0)
    n = _body_sums(is_value, n_depths)
    sums = _body_sums(shifted, n_depths)
    squares = _body_sums(shifted**2, n_depths)
    sd = np.sqrt(np.abs(squares - sums**2 / n) / (n - 1))
    return sums / n + shift, sums + n * shift, sd


def _body_sums(rows: Array, n_depths: int) -> FloatArray:
    """The sum of all rows but the last, of all but the last two, and so on."""
    sums = [rows[:-n_depths].sum(axis=0, dtype=float)]
    for row in rows[-n_depths:-1]:
        sums.append(sums[-1] + row)
    return np.array(sums[::-1])


def _has_new_value(cells: FloatArray, n_depths: int) -> BoolArray:
    """Whether, in some group, a row has a value that is not 0 or 1 and is in no row above.

    The result has the shape (rows from the last upwards, tests).
    """
    rows = np.ascontiguousarray(cells.T)
    has_new_value = []
    for depth in range(1, n_depths + 1):
        above, row = rows[:-depth], rows[-depth]
        is_new = (above != row).all(axis=0) & (row != 0) & (row != 1) & ~np.isnan(row)
        has_new_value.append(is_new.any(axis=0))
    return np.array(has_new_value)


@np.errstate(all="ignore")
def _has_outdated_footer(cells: FloatArray) -> BoolArray:
    """For each test, whether most groups end in their mean and spread, and hardly by accident."""
    n_tests, n_groups, n_rows = cells.shape
    is_outdated = np.zeros(n_tests, dtype=bool)
    if n_groups < 3:
        return is_outdated
    for depth in range(2, min(_LEADING_ROWS, n_rows - _FEWEST_BODY_ROWS) + 1):
        tests = _has_mean_above_spread(cells[:, :2], depth).nonzero()[0]
        if not len(tests):
            continue
        single_groups = cells[tests].reshape(-1, 1, n_rows)
        match = compare(single_groups[..., :-depth], single_groups[..., -depth:])
        has_mean = match.equals[KINDS == "mean"].any(axis=(0, 2))
        has_spread = match.equals[KINDS == "spread"].any(axis=(0, 2))
        probability = np.where(has_mean & has_spread, match.strict.prod(axis=1), 1)
        probability = probability.reshape(-1, n_groups)
        is_in_most_groups = 2 * (probability < 1).sum(axis=1) > n_groups
        is_outdated[tests] |= is_in_most_groups & (probability.prod(axis=1) < _SUSPICIOUS)
    return is_outdated


def _has_mean_above_spread(cells: FloatArray, depth: int) -> BoolArray:
    """A quick test that most data fail: some group has its mean, and next a new SD or SEM."""
    body, footer = cells[..., :-depth], cells[..., -depth:]
    n = (~np.isnan(body)).sum(axis=2, keepdims=True)
    mean = np.nansum(body, axis=2, keepdims=True) / n
    sd = np.sqrt(np.nansum((body - mean) ** 2, axis=2, keepdims=True) / (n - 1))
    margin = tolerance(footer)

    upper, lower = footer[..., :-1], footer[..., 1:]
    is_mean = np.abs(upper - mean) <= margin[..., :-1]
    is_spread = np.fmin(np.abs(lower - sd), np.abs(lower - sd / np.sqrt(n))) <= margin[..., 1:]
    is_new = (lower[..., None] != body[:, :, None]).all(axis=3)
    return (is_mean & is_spread & is_new).any(axis=(1, 2))
