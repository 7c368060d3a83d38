"""Summary rows that have labels: in the index, in any column, or in place of their group."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._messages import listing, plural
from .._typing import Array, BoolArray, FloatArray
from .arithmetic import KINDS, compare
from .findings import Finding, proven, suspected
from .footers import BEYOND_CHANCE, CURE, aligned_at_the_foot
from .serials import Labels, counts_up, run_starts, serial_breaks

MOST_ROWS = 50_000
# How much weaker the arithmetic may be beside another sign: at a foot, and anywhere else.
_NAME, _PLACE, _ELSEWHERE = 2e3, 4e4, 20
_SUSPICIOUS = 0.01  # a chance that deserves a warning, for a row whose label stands out


class _Signs(NamedTuple):
    """For each row: its label, a statistic's name, a broken serial, and whether both prove it."""

    cells: Array
    kinds: Array
    breaks: BoolArray
    at_foot: BoolArray
    is_proven: BoolArray


def marked_blocks(columns: Sequence[Labels], groups: Array, blocks: Array) -> Array:
    """A quick test that most blocks fail: names, groups that end unlike they begin, strays."""
    units = blocks * (int(groups.max()) + 1) + groups
    starts = run_starts(units).nonzero()[0]
    ends = np.append(starts[1:], len(units)) - 1
    _, first, unit = np.unique(units[starts], return_index=True, return_inverse=True)
    last = np.zeros_like(first)
    np.maximum.at(last, unit, ends)
    first, sizes = starts[first], np.bincount(blocks)
    n_groups = np.bincount(blocks[first])
    n_strays = np.bincount(blocks[first], np.bincount(unit, ends - starts) == 0)
    is_marked = (n_strays > 0) & (n_groups - n_strays > 1)
    for labels in columns:
        n_named = np.bincount(blocks[labels.kinds != ""], minlength=len(sizes))
        n_broken = np.bincount(blocks[first], labels.shapes[first] != labels.shapes[last])
        is_marked |= ((n_named > 0) & (n_named < sizes)) | (2 * n_broken > n_groups)
    return (is_marked & (sizes <= MOST_ROWS)).nonzero()[0]


def find_labelled_rows(
    values: FloatArray, is_filled: BoolArray, columns: list[Labels], groups: Labels, is_free: Array
) -> Iterator[tuple[int, Finding]]:
    """One block's findings, by endpoint. `is_free` marks rows whose group nobody declared."""
    is_stray = _strays(groups.codes, is_free)
    settled = (~is_stray).nonzero()[0]
    owners = groups.codes[settled[np.maximum(np.cumsum(~is_stray) - 1, 0)]]
    order = np.argsort(owners, kind="stable")
    values, is_filled, owners = values[:, order], is_filled[:, order], owners[order]
    found = [_signs(labels.take(order), owners) for labels in columns]
    found.append(_stray_signs(groups.take(order), is_stray[order], owners, found))
    if not (is_stray.any() or any((x.breaks | (x.kinds != "")).any() for x in found)):
        return
    signs = _joined(found, np.where(is_stray, groups.cells, np.array(None))[order])
    is_out, is_doubted = _judged(values, signs, owners, is_stray[order])
    is_doubted |= _doubted(signs, owners) | (signs.at_foot & _shares_a_foot(is_out, signs.at_foot))
    patterns = np.concatenate(
        (is_out, is_out & is_filled, is_doubted & ~is_out & is_filled), axis=1
    )
    findings: dict[bytes, list[Finding]] = {}
    for endpoint in np.flatnonzero(patterns.any(axis=1)).tolist():
        if (key := patterns[endpoint].tobytes()) not in findings:
            findings[key] = list(_findings(signs.cells, order, *patterns[endpoint].reshape(3, -1)))
        yield from ((endpoint, finding) for finding in findings[key])


def _findings(
    cells: Array, order: Array, is_out: BoolArray, is_value: BoolArray, is_kept: BoolArray
) -> Iterator:
    def labelled(rows: BoolArray) -> str:
        labels = dict.fromkeys(x for x in cells[rows].tolist() if not pd.isna(x) and x != "")
        return f"labelled {listing(labels, 10)}" if labels else "without a label"

    if is_out.any():
        what = f"The rows {labelled(is_out)} ({plural(int(is_value.sum()), 'value')})"
        yield proven("rows", what, "summary rows", order[is_out], CURE)
    if is_kept.any():
        fact = f"The rows {labelled(is_kept)} may be summary rows or headings, but are kept."
        yield suspected("rows", fact, "If so, remove them")


def _strays(groups: Array, is_free: BoolArray) -> BoolArray:
    """Rows whose label stands alone, just once or under each run of the other labels."""
    starts = run_starts(groups).nonzero()[0]
    lengths = np.diff(starts, append=len(groups))
    is_stray = is_free & ~np.isin(groups, groups[starts[lengths > 1]])
    runs, most = lengths[~is_stray[starts]], np.bincount(groups[is_stray], minlength=1).max()
    return is_stray & (
        len(runs) > 1 and runs.min() >= 2 and np.median(runs) > 2 and most in (1, len(runs))
    )


def _feet(is_marked: BoolArray, codes: Array, owners: Array) -> BoolArray:
    """Marked rows that end their group below two others, and earlier ones with their labels."""
    n_plain = np.cumsum(~is_marked)
    ends = np.searchsorted(owners, owners, side="right") - 1
    has_body = np.bincount(owners, ~is_marked)[owners] >= 2
    keys = owners * (int(codes.max()) + 2) + codes
    return is_marked & np.isin(keys, keys[is_marked & (n_plain == n_plain[ends]) & has_body])


def _signs(labels: Labels, owners: Array) -> _Signs:
    kinds, breaks = labels.kinds, serial_breaks(labels, owners)
    if breaks.any():
        kinds = np.where(breaks, kinds, "")
    is_marked = breaks | (kinds != "")
    at_foot = _feet(is_marked, labels.codes, owners)
    # Names that are strewn among the observations say nothing.
    is_top = at_foot & ~np.append(False, at_foot[:-1])
    is_strewn = (is_top[2:] & at_foot[:-2]).any() or (is_top & run_starts(owners)).any()
    is_strewn |= ((kinds != "") & ~at_foot).any()
    if is_strewn and not breaks.any():
        at_foot[:] = False
    is_proven = at_foot & breaks & (kinds != "") & (not is_strewn)
    # SD alone, below F344, B6 and CD1, is one more strain. And labels that break anywhere are no
    # serial, unless the rest count up.
    is_alone = len(named := set(kinds[is_proven])) == 1 and named != {"mean"}
    if is_alone or (is_proven.any() and (breaks & ~at_foot).any()):
        is_proven &= counts_up(labels.cells[~breaks], owners[~breaks])
    return _Signs(labels.cells, kinds, breaks, at_foot, is_proven)


def _stray_signs(groups: Labels, is_stray: BoolArray, owners: Array, others: list) -> _Signs:
    """One row named Total may be a group. Several names, or one under every group, are not."""
    kinds = np.where(is_stray, groups.kinds, "")
    is_named, at_foot = kinds != "", _feet(is_stray, groups.codes, owners)
    is_placed = np.any([signs.breaks for signs in others], axis=0)
    is_placed |= len(set(kinds[is_named])) > 1 or len(set(groups.codes[is_stray])) < is_stray.sum()
    breaks = is_stray & is_placed
    return _Signs(groups.cells, kinds, breaks, at_foot & (breaks | is_named), is_named & is_placed)


def _joined(found: list[_Signs], otherwise: Array) -> _Signs:
    """Each row's label comes from the column that says most about it."""
    parts: list[Any] = [np.array(part) for part in zip(*found, strict=True)]
    cells, kinds, *marks = parts
    weight = 4 * marks[1] * (kinds != "") + 2 * (kinds != "") + marks[0] * (1 + ~pd.isna(cells)) / 2
    best: Any = weight.argmax(axis=0), np.arange(weight.shape[1])
    labels: Any = np.where(weight.any(axis=0), cells[best], otherwise)
    breaks, at_foot, is_proven = (mark.any(axis=0) for mark in marks)
    return _Signs(labels, kinds[best], breaks, at_foot, is_proven)


def _judged(values: FloatArray, signs: _Signs, owners: Array, is_stray: BoolArray) -> BoolArray:
    """For each endpoint, the rows with two signs or beside such; and then the doubtful ones."""
    at_foot, is_named = signs.at_foot, signs.kinds != ""
    is_marked = signs.breaks | is_named
    is_first = run_starts(owners) | np.append(False, at_foot[:-1] & ~at_foot[1:])
    parts = np.cumsum(is_first) - 1
    slack = np.where(signs.breaks, _PLACE, 1), np.where(is_named, _NAME, 1)
    found = _by_arithmetic(values, parts, at_foot, signs.kinds, *slack)
    # The top of a foot may be one more observation, with an odd label.
    is_lower = at_foot & np.append(False, at_foot[:-1])
    if (at_foot & ~is_lower & ~is_named).any():
        found |= _by_arithmetic(values, parts, is_lower, signs.kinds, *slack)
    slack = np.where(signs.breaks, _ELSEWHERE, 1), np.where(is_named, _ELSEWHERE, 1)
    if (is_marked != at_foot).any():
        found |= _by_arithmetic(values, owners, is_marked, signs.kinds, *slack)
    slack = np.where(is_named, _ELSEWHERE, 1), is_named * _NAME
    for rows in (is_stray & is_named, is_stray & ~is_named):  # summaries of the whole sheet
        found |= _by_arithmetic(values, np.zeros_like(owners), rows, signs.kinds, *slack)
    found[0] |= signs.is_proven
    found[0] |= is_marked & at_foot & _shares_a_foot(found[0], at_foot, below=True)
    return found


def _shares_a_foot(is_out: BoolArray, at_foot: BoolArray, *, below: bool = False) -> BoolArray:
    """Whether a proven row is in each row's foot, or with `below` above it there."""
    feet, n_out = np.cumsum(~at_foot), np.cumsum(is_out & at_foot, axis=1)
    before = np.where(feet > 0, n_out[:, np.searchsorted(feet, feet)], 0)
    return (n_out if below else n_out[:, np.searchsorted(feet, feet, side="right") - 1]) > before


def _by_arithmetic(
    values: FloatArray, parts: Array, is_foot: BoolArray, kinds: Array, place: Array, name: Array
) -> BoolArray:
    """The rows of a foot in every part whose match is too unlikely; and those that only match."""
    found = np.zeros((2, *values.shape), dtype=bool)
    if is_foot.all() or 2 * len(np.unique(parts[is_foot])) <= len(np.unique(parts)):
        return found
    body = aligned_at_the_foot(np.where(is_foot, -1, parts)[None])[0]
    foot = aligned_at_the_foot(np.where(is_foot, parts, -1)[None, ::-1])[0, :, :-21:-1]
    foot = np.where(foot < 0, -1, len(parts) - 1 - foot)
    body, foot = (
        np.pad(x, ((0, parts.max() + 1 - len(x)), (0, 0)), constant_values=-1) for x in (body, foot)
    )
    padded = np.append(values, np.full((len(values), 1), np.nan), axis=1)
    match = compare(padded[:, body], padded[:, foot])
    sample = foot.max(axis=0)  # a row for each line of the foot
    is_matched = match.equals.any(axis=0)
    is_own = (match.equals & (KINDS[:, None] == kinds[sample])[:, None]).any(axis=0)
    counts = is_own | (place[sample] > 1)
    chance, strict = (np.where(counts, x, 1).prod(axis=1, keepdims=True) for x in match[1:])
    limit = BEYOND_CHANCE * place[sample] * np.where(is_own, name[sample], 1)
    limit *= _ELSEWHERE ** np.maximum(is_own.sum(axis=1, keepdims=True) - 1.0, 0)  # more names
    is_sure = (is_matched & counts & (chance < limit) & (strict < 1)).any(axis=1, keepdims=True)
    # A foot that matches, counted from its very top, has shown where the observations end.
    goes = is_sure & ((is_matched & counts) | (place[sample] >= _PLACE) | (kinds[sample] != ""))
    is_own &= (name[sample] >= _NAME) & (foot >= 0).all(axis=0)  # at the foot of every part
    verdicts = np.array([goes, is_own | (match.chance < _SUSPICIOUS)])
    found[..., foot[foot >= 0]] = verdicts[..., (foot >= 0).nonzero()[1]]
    return found


def _doubted(signs: _Signs, owners: Array) -> BoolArray:
    """One sign at an end of most groups: a broken serial, a mean's name, or several names."""
    is_named = signs.at_foot & (signs.kinds != "")
    at_head = _feet(signs.breaks[::-1], np.arange(len(owners)), -owners[::-1] + owners[-1])[::-1]
    at_head &= not (signs.breaks & ~at_head & ~signs.at_foot).any()
    is_odd = signs.breaks & (signs.at_foot | at_head)
    is_odd[is_odd] = [not re.fullmatch(r"\w*\d\w?", str(x)) for x in signs.cells[is_odd]]  # 5a
    is_odd |= is_named & (np.isin(signs.kinds, ("mean", "total")) | np.append(False, is_named[:-1]))
    is_odd |= signs.breaks & (signs.kinds == "mean")
    is_everywhere = 2 * len(np.unique(owners[is_odd])) > run_starts(owners).sum()
    return (
        is_odd | (signs.at_foot & _shares_a_foot(is_odd[None], signs.at_foot)[0])
    ) & is_everywhere
