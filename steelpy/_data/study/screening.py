"""The checks of a single model's data, for every test of a study, gathered into one note a kind.

Each kind is screened for in whole arrays, and only the suspects are looked at one by one.
"""

from dataclasses import replace

import numpy as np

from ..._messages import plural
from ..._typing import BoolArray, FloatArray, IntArray
from ..checks.roundoff import hidden_ties_note
from ..checks.suspects import MISSING_CODES, missing_codes_note
from ..grouped import without_footer
from .data import EMPTY, StudyData
from .naming import gathered, named

# A sheet kept by hand has every test searched for summary rows. In a screen such rows would run
# across all the columns, so a few tests show whether it has any.
_MOST_IN_A_SHEET, _TRIED_IN_A_SCREEN = 1000, 12
# Gaps this small beside a test's largest value may be round-off, in float64 and in float32.
_SUSPECT_GAP, _SUSPECT_GAP_32 = 1e-9, 1e-4


def checked(data: StudyData, missing: str) -> StudyData:
    """The data with their reasons and notes, and without unlabelled summary rows."""
    full = _without_missing(data)
    lost = full - data.sizes
    lost[list(data.reasons)] = 0
    incomplete = np.flatnonzero(lost.any(axis=1)).tolist()
    if incomplete and missing == "raise":
        raise ValueError(
            f"There are missing values in {named(data, incomplete)}. Fill them in, or pass "
            'missing="drop".'
        )
    reasons = _without_a_comparison(data) | data.reasons
    is_testable = np.ones(len(data), dtype=bool)
    is_testable[list(reasons)] = False
    notes = []
    if incomplete := (lost.any(axis=1) & is_testable).nonzero()[0].tolist():
        count = plural(int(lost[is_testable].sum()), "missing value")
        notes.append(
            f"Dropped {count}, each for its own endpoint alone, in {named(data, incomplete)}."
        )
    if (
        vanished := (((data.sizes == 0) & (full > 0)).any(axis=1) & is_testable)
        .nonzero()[0]
        .tolist()
    ):
        notes.append(
            f"Some group has no observations, and is left out, in {named(data, vanished)}."
        )
    is_numeric = is_testable & data.is_plain
    data, footers = _without_footers(data, is_numeric.nonzero()[0].tolist())
    for found in (*footers, *_odd_values(data, is_numeric)):
        if found:
            notes.append(gathered(data, sorted(found), found[min(found)]))
    result = replace(data, reasons=reasons, notes=(*data.notes, *notes))
    result.__dict__["sizes"] = data.sizes  # still true, and costly
    return result


def _without_missing(data: StudyData) -> IntArray:
    """What `sizes` would be if nothing were missing."""
    n_groups, lengths = len(data.labels), np.diff(data.starts)
    cells = (
        np.repeat(np.arange(len(lengths), dtype=np.int64), lengths) * n_groups + data.levels.codes
    )
    by_block = np.bincount(cells, data.counts, len(lengths) * n_groups).astype(np.int64)
    return np.repeat(by_block.reshape(-1, n_groups), len(data.endpoints), axis=0)


def _without_a_comparison(data: StudyData) -> dict[int, str]:
    n_present, control = (data.sizes > 0).sum(axis=1), data.labels[data.control]
    reasons = {
        "Only the control has observations.": n_present == 1,
        f"The control {control!r} has no observations.": data.sizes[:, data.control] == 0,
        EMPTY: n_present == 0,
    }
    return {test: text for text, mask in reasons.items() for test in mask.nonzero()[0].tolist()}


def _without_footers(data: StudyData, tests: list[int]) -> tuple[StudyData, list[dict[int, str]]]:
    """The data, and the notes for rows left out and for rows only suspected."""
    values, certain, suspected = data.values, dict[int, str](), dict[int, str]()
    is_screen = len(tests) > _MOST_IN_A_SHEET
    for tried, test in enumerate(tests if data.counts is None else ()):
        if is_screen and tried == _TRIED_IN_A_SCREEN and not (certain or suspected):
            break
        cells = test % len(data.endpoints), data.rows(test)
        is_present = ~np.isnan(values[cells])
        is_kept, footer = without_footer(values[cells], data.levels.codes[cells[1]], is_present)
        if footer is None:
            continue
        if footer.is_certain:
            values = values if certain else values.copy()
            values[cells][~is_kept] = np.nan
        (certain if footer.is_certain else suspected)[test] = footer.note
    return replace(data, values=values) if certain else data, [certain, suspected]


def _odd_values(data: StudyData, chosen: BoolArray) -> list[dict[int, str]]:
    """The notes on round-off that hides ties, and on missing-value codes."""
    hidden, coded = {}, {}
    for tests, values, _, _ in data.chunks(chosen):
        ordered, was_float32 = (
            np.sort(values, axis=1),
            data.was_float32[tests % len(data.endpoints)],
        )
        ends = np.array([ordered[:, 0], np.fmax.reduce(ordered, axis=1)])
        has_code = np.isin(ends, list(MISSING_CODES)).any(axis=0) | np.isinf(ends).any(axis=0)
        for i in (_has_tiny_gap(ordered, ends, was_float32) | has_code).nonzero()[0].tolist():
            test, distinct = int(tests[i]), np.unique(ordered[i][~np.isnan(ordered[i])])
            name = str(data.key(test)[-1])
            if note := hidden_ties_note(distinct, bool(was_float32[i]), name):
                hidden[test] = note
            if note := missing_codes_note(distinct, name):
                coded[test] = note
    return [hidden, coded]


def _has_tiny_gap(ordered: FloatArray, ends: FloatArray, was_float32: BoolArray) -> BoolArray:
    tiny = np.where(was_float32, _SUSPECT_GAP_32, _SUSPECT_GAP) * np.abs(ends).max(axis=0)
    with np.errstate(invalid="ignore", over="ignore"):
        gaps = np.diff(ordered, axis=1)
    return ((gaps > 0) & (gaps <= tiny[:, None])).any(axis=1)
