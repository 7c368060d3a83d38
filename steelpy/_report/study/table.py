"""The table that a study report prints: endpoints by doses, in a block for each `by` level."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import replace
from itertools import compress, groupby
from typing import Any

import numpy as np

from ..._data.study.naming import in_words
from ..._errors import for_report, warn
from ..._fits.described import Described, percent_of_control
from ..._fits.study import StudyFit
from ..._messages import check_flag, plural
from ..._procedures.options import Options
from .. import formats
from ..header import side_by_side, titled
from ..notes import on_the_percentages
from ..render.layout import n_lines
from ..render.symbols import NOT_TESTED
from ..summary import Summary, Table
from .cells import Entry, entry
from .key import key, short_key
from .marks import legend, verdicts
from .notes import MOST_DETAILED
from .styles import styles

_MOST_REASONS, _MOST_DETAILS = 20, 4
_LINES_ON_A_PAGE, _LINES_OF_A_HEAD = 40, 5  # beyond a page, the footnotes are out of sight
_SIDES = {
    "two-sided": "two-sided",
    "greater": "one-sided for a rise",
    "less": "one-sided for a fall",
}


def name_of_test(study: StudyFit) -> str:
    return study.procedure_name.title


def methods_used(study: StudyFit) -> str:
    counts = Counter(method for method, _ in study.used if method)
    if len(counts) < 2:
        return next(iter(counts), study.methods[0])
    return ", ".join(f"{method} ({count:,})" for method, count in counts.items())


def summary(
    study: StudyFit,
    described: Described,
    options: Options,
    title: str | None,
    cells: Any,
    percent: bool,
) -> Summary:
    data, title = study.data, titled(title, f"{name_of_test(study)}: endpoints by group")
    percent, chosen = check_flag("percent", percent), styles(data, described, cells)
    found = verdicts(study, options)
    centres = {"mean": described.moments[..., 0], "median": described.quartiles[..., 1]}
    percents = {x: percent_of_control(study, described, centres[x]) for x in centres if percent}
    entries = {
        test: entry(study, described, test, chosen[test], ["", *found.marks[test]], percents)
        for test in sorted(chosen)
    }
    shown = shown_tests(study)
    by_block = groupby(shown, key=lambda test: data.shown_key(test)[:-1])
    tables = [_block(study, labels, list(tests), entries) for labels, tests in by_block]
    signs = legend(study, options, found)
    if sum(n_lines(table.rows) + _LINES_OF_A_HEAD for table in tables) > _LINES_ON_A_PAGE:
        words = [*short_key(data, entries, percent), *signs, "Notes follow the last table."]
        tables = [replace(table, key=" ".join(words)) for table in tables]
    remarks = [
        *key(data, entries, chosen, percent),
        " ".join(signs),
        f"{name_of_test(study)}, {_SIDES[options.alternative]}. The test is on ranks, whatever the "
        "cells show. P-values are adjusted within an endpoint, and not across endpoints"
        + (" or tables." if len(tables) > 1 else "."),
    ]
    notes = [*data.notes, *filter(None, [study.doses.conflict]), *found.notes]
    notes += [*_against_arrows(study, entries), *_reasons(study, shown)]
    for note in on_the_percentages(data, percents.values()):
        notes.append(note)
        warn(note)
    return Summary(title, [_header(study, options, len(shown)), *tables], remarks, notes)


def shown_tests(study: StudyFit) -> list[int]:
    """All but those of an endpoint that their block wholly lacks, while another has it."""
    return np.flatnonzero(~study.data.is_absent).tolist()


def _header(study: StudyFit, options: Options, n_shown: int) -> Table:
    data = study.data
    left = {
        "Endpoints tested:": f"{len(data) - len(study.reasons):,} of {n_shown:,}",
        "Groups:": f"{formats.label(data.grouping)} ({len(data.labels)} levels)",
        "Control:": formats.label(data.labels[data.control]),
    }
    if data.is_long:
        left["Response:"] = formats.label(data.endpoints[0])
    if data.by_names:
        left["By:"] = ", ".join(map(formats.label, data.by_names))
    if data.strata_name is not None:
        left["Strata:"] = formats.label(data.strata_name)
    if data.clusters is not None:
        counted = (
            f"{plural(int(data.starts[-1]), 'cluster')} of {plural(data.clusters.n_rows, 'row')}"
        )
        if data.is_long:  # where each endpoint has its own rows
            counted += f", summed over {formats.label(data.by_names[-1])}"
        left["Unit:"] = f"{formats.label(data.clusters.unit)} ({counted})"
    if data.n_dropped or not data.tally.dropped.any():  # a 0 would belie the note on lost values
        left["Rows dropped:"] = f"{data.n_dropped:,}"
    right = {
        "Alternative:": options.alternative,
        "Method:": methods_used(study),
        **({} if study.trend else {"Tie convention:": options.ties}),
        "Adjustment:": "step-down" if study.trend else options.adjust,
        "Alpha:": f"{options.alpha:g}",
    }
    return side_by_side(left, right)


def _block(study: StudyFit, labels: tuple, tests: list[int], entries: Mapping[int, Entry]) -> Table:
    data = study.data
    had = np.unique(data.levels.codes[data.rows(tests[0]).start : data.rows(tests[-1]).stop])
    levels = [level for level in study.doses.positions if level in had]
    columns = [study.numbering.index(level) for level in levels]
    # Counts carry their own n, so they have a say only in a table of nothing else.
    tested = [test for test in tests if test in entries]
    leading = [test for test in tested if not entries[test].is_graded] or tested
    usual = [_commonest(data.sizes[leading, level].tolist()) for level in levels]
    rows = []
    for test in tests:
        name = formats.label(data.shown_key(test)[-1]).strip()
        name += " (seconds)" * data.scale(test).is_duration
        if (found := entries.get(test)) is None:
            rows.append((name, *[NOT_TESTED] * len(levels)))
            continue
        name += f" ({found.counted})" * bool(found.counted)
        places = list(zip(columns, data.sizes[test, levels].tolist(), usual, strict=True))
        rows.append((name, *(_with_size(found, *place) for place in places)))
        for grade, counts in found.details:
            rows.append((grade, *(counts[column] if n else "" for column, n, _ in places)))
    stub = formats.label(data.by_names[-1]) if data.is_long else "endpoint"
    headers = (
        _heading(data.labels[x], x == data.control, n) for x, n in zip(levels, usual, strict=True)
    )
    pairs = zip(data.by_names, labels, strict=False)
    caption = ", ".join(f"{formats.label(name)} = {formats.label(level)}" for name, level in pairs)
    aligns = "l" + "c" * len(levels)
    return Table((stub, *headers), tuple(rows), aligns, caption, formats.label(data.grouping))


def _commonest(sizes: list[int]) -> int:
    """Of those above 0; the largest, if several are as common."""
    counts = Counter(filter(None, sizes))
    return max(counts, key=lambda size: (counts[size], size), default=0)


def _heading(label: Hashable, is_control: bool, size: int) -> str:
    text = formats.label(label)
    text += " (control)" * (is_control and "control" not in text.casefold())
    return f"{text}\nn={size}" if size else text


def _with_size(found: Entry, column: int, size: int, usual: int) -> str:
    if not size:
        return "no data"
    return found.cells[column] + f"\nn={size}" * (size != usual and not found.is_graded)


def _against_arrows(study: StudyFit, entries: Mapping[int, Entry]) -> list[str]:
    data, labels = study.data, [formats.label(study.data.labels[x]) for x in study.numbering]
    if not (tests := [test for test, x in entries.items() if x.is_at_odds.any()]):
        return []
    where = in_words(data, tests)
    if len(tests) <= MOST_DETAILED:
        doses = (", ".join(compress(labels, entries[test].is_at_odds)) for test in tests)
        where = "; ".join(
            f"{in_words(data, [x])} at {at}" for x, at in zip(tests, doses, strict=True)
        )
    kinds = {entries[test].kind.partition("_")[0] for test in tests}
    reasons = {
        "The cells pool the strata, which the test keeps apart.": data.strata_name is not None,
        "The arrow is for the trend over the doses up to there.": study.trend,
        "A few extreme values can move a mean, but hardly the ranks.": "mean" in kinds,
        "The test is on all the ranks, and not on the median alone.": "median" in kinds,
    }
    start = f"The cell does not differ from the control's as its arrow says: {where}."
    return [" ".join([start, *compress(reasons, reasons.values())])]


def _reasons(study: StudyFit, shown: list[int]) -> list[str]:
    """Reasons that differ only in their examples, after a colon, share a note."""
    by_cause: dict[str, dict[int, str]] = {}
    for test in filter(study.reasons.__contains__, shown):
        subject = f"{study.data.key(test)[-1]!r} has"
        reason = for_report(study.reasons[test]).replace(subject, "The results have")
        cause, colon, detail = reason.partition(": ")
        by_cause.setdefault(cause + colon, {})[test] = detail
    causes, notes = list(by_cause.items()), []
    for cause, by_test in causes[:_MOST_REASONS]:
        details = list(dict.fromkeys(by_test.values()))
        if len(details) > _MOST_DETAILS:
            details[_MOST_DETAILS:] = ["and others."]
        examples = "; ".join([*(x.removesuffix(".") for x in details[:-1]), details[-1]])
        notes.append(
            f"Not tested statistically: {in_words(study.data, list(by_test))}. {cause}{examples}"
        )
    if rest := sum(len(by_test) for _, by_test in causes[_MOST_REASONS:]):
        notes.append(
            f"Not tested statistically, for other reasons: {plural(rest, 'more endpoint')}."
        )
    return notes
