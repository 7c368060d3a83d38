"""Summary rows that have labels: in the index, in any column, or in place of their group.

A row can give three signs: its name, its place and its arithmetic. It is *named* if its label names
a statistic, *out of place* if it breaks the serial numbers, and *marked* if it is either; see
`row_signs`. A *stray* has a label such as Mean in place of its group. The rules:

- A row with two signs is left out.
- A marked footer row below such a row is left out too.
- A row with one clear sign gets a warning, and so do the other rows of its footer.

`values` and the arrays of a judgement have the shape (endpoints, rows).
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._messages import listing, plural
from .._typing import Array, BoolArray, FloatArray
from .arithmetic import KINDS, Match, compare
from .findings import Finding, proven, suspected
from .footers import CURE, bottom_aligned, values_at
from .row_signs import Signs, find_strays, follows, read_signs, suspicious_labels
from .serials import Labels, is_first_of_run

MOST_ROWS = 50_000  # larger data are not kept by hand, and are spared the search
_MOST_SUMMARY_ROWS = 20  # compared in each section
_SUSPICIOUS = 0.01  # a marked row whose match is less probable than this gets a warning
_NAME_FITS = 0.05  # the probability that one more label fits the matching statistic by accident


class _Standard(NamedTuple):
    """How improbable a match must be to prove a summary row, given the row's other signs.

    The name counts only if the row equals the very statistic that it names.
    """

    with_name: float
    with_place: float
    with_both: float


# Summary rows are expected under a group, so the arithmetic may be weaker there than elsewhere.
# With both other signs, any match will do there, unless it is only of repeated values.
_UNDER_A_GROUP = _Standard(with_name=1e-3, with_place=0.02, with_both=np.inf)
_INSIDE_A_GROUP = _Standard(with_name=1e-5, with_place=1e-5, with_both=2e-4)
_OF_THE_WHOLE_SHEET = _Standard(with_name=1e-3, with_place=1e-5, with_both=0.02)


class _Search(NamedTuple):
    """One guess at the summary rows: which rows, and which section of the sheet each summarises."""

    is_candidate: BoolArray
    sections: Array
    is_out_of_place: BoolArray
    standard: _Standard


class _Judgement(NamedTuple):
    is_proven: BoolArray
    is_suspected: BoolArray


def levels_to_search(columns: Sequence[Labels], groups: Array, levels: Array) -> Array:
    """The levels of `by` that may have labelled summary rows: a quick test that most levels fail.

    `groups` and `levels` have a code for each row, and `levels` is sorted.
    """
    first, last, has_run = _extent_of_groups(levels * (int(groups.max()) + 1) + groups)
    level_of_group = levels[first]
    n_rows = np.bincount(levels)
    n_groups = np.bincount(level_of_group)
    n_with_runs = np.bincount(level_of_group, has_run)
    # Real groups fill successive rows and a stray does not, so look for groups of both kinds.
    may_have_strays = (n_with_runs > 1) & (n_with_runs < n_groups)

    is_chosen = may_have_strays
    for column in columns:
        n_named = np.bincount(levels[column.kinds != ""], minlength=len(n_rows))
        has_some_names = (n_named > 0) & (n_named < n_rows)
        # A group's last label is not of the same series as its first, as with "1" and "Mean".
        ends_unlike_start = column.shapes[first] != column.shapes[last]
        has_odd_endings = 2 * np.bincount(level_of_group, ends_unlike_start) > n_groups
        is_chosen = is_chosen | has_some_names | has_odd_endings
    return (is_chosen & (n_rows <= MOST_ROWS)).nonzero()[0]


def _extent_of_groups(groups: Array) -> tuple[Array, Array, BoolArray]:
    """Each group's first row and last row, and whether it ever fills two rows in succession."""
    starts = is_first_of_run(groups).nonzero()[0]
    ends = np.append(starts[1:], len(groups)) - 1
    _, first_run, group_of_run = np.unique(groups[starts], return_index=True, return_inverse=True)
    last = np.zeros_like(first_run)
    np.maximum.at(last, group_of_run, ends)
    return starts[first_run], last, np.bincount(group_of_run, ends - starts) > 0


def find_labelled_rows(
    values: FloatArray,
    is_filled: BoolArray,
    columns: list[Labels],
    group_column: Labels,
    is_undeclared: BoolArray,
) -> Iterator[tuple[int, Finding]]:
    """The findings in one level of `by`, each with the number of its endpoint.

    `is_filled` marks the cells with a number or text. `is_undeclared` marks the rows whose group
    the user did not name, since only such a group can turn out to be a label.
    """
    is_stray = find_strays(group_column.codes, is_undeclared)
    groups = _with_strays_in_group_above(group_column.codes, is_stray)
    order = np.argsort(groups, kind="stable")
    groups, is_stray = groups[order], is_stray[order]
    columns = [column.take(order) for column in columns]
    signs = read_signs(columns, group_column.take(order), is_stray, groups)
    if not (signs.is_marked | is_stray).any():
        return

    is_left_out, is_suspected = _judge(values[:, order], signs, groups, is_stray)
    is_filled = is_filled[:, order]
    is_suspected = is_suspected & is_filled & ~is_left_out
    # Most endpoints of a study have the same findings, so each message is written only once.
    written: dict[tuple[bytes, bytes, int], list[Finding]] = {}
    n_values = (is_left_out & is_filled).sum(axis=1).tolist()
    for endpoint in np.flatnonzero((is_left_out | is_suspected).any(axis=1)).tolist():
        left_out, kept, n = is_left_out[endpoint], is_suspected[endpoint], n_values[endpoint]
        key = left_out.tobytes(), kept.tobytes(), n
        if key not in written:
            written[key] = list(_findings(signs.labels, order, left_out, kept, n))
        for finding in written[key]:
            yield endpoint, finding


def _with_strays_in_group_above(groups: Array, is_stray: BoolArray) -> Array:
    """A stray at the very top has no group above it, and joins the first group."""
    n_others_so_far = np.cumsum(~is_stray)
    return groups[~is_stray][np.maximum(n_others_so_far - 1, 0)]


def _findings(
    labels: Array, positions: Array, is_left_out: BoolArray, is_suspected: BoolArray, n_values: int
) -> Iterator[Finding]:
    if is_left_out.any():
        what = f"{_name_rows(labels[is_left_out])} ({plural(n_values, 'value')})"
        yield proven("rows", what, "summary rows", positions[is_left_out], CURE)
    if is_suspected.any():
        fact = f"{_name_rows(labels[is_suspected])} may be summary rows or headings, but are kept."
        yield suspected("rows", fact, "If so, remove them")


def _name_rows(labels: Array) -> str:
    shown = dict.fromkeys(label for label in labels.tolist() if not pd.isna(label) and label != "")
    return f"The rows labelled {listing(shown, 10)}" if shown else "The rows without a label"


def _judge(values: FloatArray, signs: Signs, groups: Array, is_stray: BoolArray) -> _Judgement:
    """Apply the three rules at the top of this module."""
    is_proven = np.tile(signs.is_proven, (len(values), 1))
    is_suspected = np.zeros_like(is_proven)
    for search in _searches(signs, groups, is_stray):
        if _is_in_most_sections(search):
            judgement = _judge_arithmetic(values, signs.kinds, search)
            is_proven |= judgement.is_proven
            is_suspected |= judgement.is_suspected
    is_proven |= signs.is_marked & _from_there_down(is_proven, signs.is_footer)

    has_suspicious_label = suspicious_labels(signs, groups)[None]
    is_beside_a_sign = _whole_footers(is_proven | has_suspicious_label, signs.is_footer)
    return _Judgement(is_proven, is_suspected | has_suspicious_label | is_beside_a_sign)


def _from_there_down(is_chosen: BoolArray, is_footer: BoolArray) -> BoolArray:
    """The chosen footer rows, and the rows below them in the same footer."""
    rows = np.arange(len(is_footer))
    latest_chosen = np.maximum.accumulate(np.where(is_chosen, rows, -1), axis=1)
    latest_body_row = np.maximum.accumulate(np.where(is_footer, -1, rows))
    return latest_chosen > latest_body_row


def _whole_footers(is_chosen: BoolArray, is_footer: BoolArray) -> BoolArray:
    """All rows of the footers that have a chosen row."""
    from_there_up = _from_there_down(is_chosen[:, ::-1], is_footer[::-1])[:, ::-1]
    return _from_there_down(is_chosen, is_footer) | from_there_up


def _searches(signs: Signs, groups: Array, is_stray: BoolArray) -> Iterator[_Search]:
    """Every guess that the labels suggest."""
    is_footer, is_out_of_place = signs.is_footer, signs.is_out_of_place

    # Footer rows summarise the rows above them, back to the group's start or the previous footer.
    starts_section = is_first_of_run(groups) | (follows(is_footer) & ~is_footer)
    sections = np.cumsum(starts_section) - 1
    yield _Search(is_footer, sections, is_out_of_place, _UNDER_A_GROUP)

    # The top footer row may be one more observation, with an odd label such as "spare".
    is_top = is_footer & ~follows(is_footer)
    if (is_top & ~signs.is_named).any():
        yield _Search(is_footer & ~is_top, sections, is_out_of_place, _UNDER_A_GROUP)

    # In a sheet that was sorted, the summary rows can be anywhere in their group.
    if (signs.is_marked != is_footer).any():
        yield _Search(signs.is_marked, groups, is_out_of_place, _INSIDE_A_GROUP)

    # Strays may summarise all groups together. Only a named stray counts as out of place here, so
    # one without a name has no second sign, and can only be suspected.
    whole_sheet = np.zeros_like(groups)
    is_named_stray = is_stray & signs.is_named
    yield _Search(is_named_stray, whole_sheet, is_named_stray, _OF_THE_WHOLE_SHEET)
    yield _Search(is_stray & ~is_named_stray, whole_sheet, is_named_stray, _OF_THE_WHOLE_SHEET)


def _is_in_most_sections(search: _Search) -> bool:
    """Whether most sections have a candidate, and any row is left to be summarised."""
    n_with_candidates = len(np.unique(search.sections[search.is_candidate]))
    n_sections = len(np.unique(search.sections))
    return 2 * n_with_candidates > n_sections and not search.is_candidate.all()


def _judge_arithmetic(values: FloatArray, kinds: Array, search: _Search) -> _Judgement:
    """Compare the candidates with the other rows of their sections.

    The first candidates of all sections form one line, the second candidates another, and so on.
    Each line is judged as a whole, in arrays of the shape (endpoints, lines).
    """
    body, candidates = _body_and_candidates(search)
    match = compare(values_at(values, body[None]), values_at(values, candidates[None]))
    example = candidates.max(axis=0)  # each line's last row, whose label stands for the line
    kinds, is_out_of_place = kinds[example], search.is_out_of_place[example]
    is_matched = match.equals.any(axis=0)
    fits_name = (match.equals & (KINDS[:, None] == kinds)[:, None]).any(axis=0)

    has_proof = _has_proof(match, fits_name, is_out_of_place, search.standard)
    # A proof shows where the observations end, so the other lines need only one sign: a name, or a
    # place and any match. Under a group the place alone will do, since the observations have ended.
    is_summary = (kinds != "") | (is_out_of_place & is_matched)
    if search.standard is _UNDER_A_GROUP:
        is_summary |= is_out_of_place
    is_proven = has_proof[:, None] & is_summary

    is_suspected = match.probability < _SUSPICIOUS
    # A line that fits its name in every section is suspect however probable the match, but not
    # inside a group, where summary rows are rare.
    if search.standard is not _INSIDE_A_GROUP:
        is_in_every_section = (candidates >= 0).all(axis=0)
        is_suspected |= fits_name & is_in_every_section
    return _Judgement(
        _by_row(is_proven, candidates, values.shape),
        _by_row(is_suspected, candidates, values.shape),
    )


def _has_proof(
    match: Match, fits_name: BoolArray, is_out_of_place: BoolArray, standard: _Standard
) -> BoolArray:
    """For each endpoint, whether the lines with a second sign match too well for observations."""
    has_second_sign = fits_name | is_out_of_place
    probability = np.where(has_second_sign, match.probability, 1).prod(axis=1)
    n_further_names = np.maximum(fits_name.sum(axis=1) - 1, 0)
    probability = probability * _NAME_FITS**n_further_names

    threshold = np.select(
        [fits_name & is_out_of_place, fits_name, match.equals.any(axis=0) & is_out_of_place],
        [standard.with_both, standard.with_name, standard.with_place],
        default=0,
    )
    # A minimum or a median only repeats a value from above, as a tied observation would.
    # `strict` is the probability without such cells.
    is_more_than_repeats = (has_second_sign & (match.strict < 1)).any(axis=1)
    return (probability < threshold.max(axis=1)) & is_more_than_repeats


def _body_and_candidates(search: _Search) -> tuple[Array, Array]:
    """The positions of the other rows and of the candidates: (sections, rows), padded with -1."""
    is_candidate, sections = search.is_candidate, search.sections
    body = bottom_aligned(np.where(is_candidate, -1, sections)[None])[0]

    # Candidates line up at their top, which is the bottom of the sheet turned upside down.
    upside_down = bottom_aligned(np.where(is_candidate, sections, -1)[None, ::-1])[0]
    upside_down = upside_down[:, ::-1][:, :_MOST_SUMMARY_ROWS]
    candidates = np.where(upside_down < 0, -1, len(sections) - 1 - upside_down)

    def for_every_section(positions: Array) -> Array:
        n_absent = sections.max() + 1 - len(positions)
        return np.pad(positions, ((0, n_absent), (0, 0)), constant_values=-1)

    return for_every_section(body), for_every_section(candidates)


def _by_row(by_line: BoolArray, candidates: Array, shape: tuple[int, ...]) -> BoolArray:
    """Give the judgement of each line to the rows that form the line."""
    sections, lines = (candidates >= 0).nonzero()
    by_row = np.zeros(shape, dtype=bool)
    by_row[:, candidates[sections, lines]] = by_line[:, lines]
    return by_row
