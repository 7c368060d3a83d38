"""The table that a study report prints: endpoints by doses, in a block for each `by` level."""

from collections import Counter
from collections.abc import Hashable, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from ..._analysis.described import Described
from ..._analysis.study import StudyAnalysis
from ..._data.study.naming import in_words
from ..._errors import for_report
from ..._inference.options import Options
from ..._messages import check_flag, plural
from .. import formats, methods
from ..header import side_by_side, titled
from ..render.symbols import NOT_TESTED
from ..summary import Summary, Table
from .cells import Entry, entry
from .key import key
from .marks import legend, verdicts
from .styles import styles

_MOST_REASONS, _MOST_DETAILS = 20, 4
_SIDES = {
    "two-sided": "two-sided",
    "greater": "one-sided for a rise",
    "less": "one-sided for a fall",
}


def name_of_test(study: StudyAnalysis) -> str:
    return methods.TEST_NAMES[study.trend or "steel"]


def methods_used(study: StudyAnalysis) -> str:
    counts = Counter(method for method, _ in study.used if method)
    if len(counts) < 2:
        return next(iter(counts), study.methods[0])
    return ", ".join(f"{method} ({count:,})" for method, count in counts.items())


def summary(
    study: StudyAnalysis,
    described: Described,
    options: Options,
    title: str | None,
    cells: Any,
    percent: bool,
) -> Summary:
    data, title = study.data, titled(title, f"{name_of_test(study)}: endpoints by group")
    percent, chosen = check_flag("percent", percent), styles(data, described, cells)
    marks, notes = verdicts(study, options)
    entries = {
        test: entry(study, described, test, chosen[test], ["", *marks[test]], percent)
        for test in sorted(chosen)
    }
    shown = shown_tests(study)
    by_block = groupby(shown, key=lambda test: data.shown_key(test)[:-1])
    tables = [_block(study, labels, list(tests), entries) for labels, tests in by_block]
    remarks = [
        *key(data, entries, chosen, percent),
        " ".join(legend(study, options, marks)),
        f"{name_of_test(study)}, {_SIDES[options.alternative]}. The test is on ranks, whatever the "
        "cells show. P-values are adjusted within an endpoint, and not across endpoints"
        + (" or tables." if len(tables) > 1 else "."),
    ]
    notes = [*data.notes, *filter(None, [study.doses.conflict]), *notes, *_reasons(study, shown)]
    return Summary(title, [_header(study, options, len(shown)), *tables], remarks, notes)


def shown_tests(study: StudyAnalysis) -> list[int]:
    """All but those of an endpoint that their block wholly lacks, while another has it."""
    return np.flatnonzero(~study.data.is_absent).tolist()


def _header(study: StudyAnalysis, options: Options, n_shown: int) -> Table:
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
        left["Unit:"] = f"{formats.label(data.clusters.name)} ({counted})"
    left["Rows dropped:"] = f"{data.n_dropped:,}"
    right = {
        "Alternative:": options.alternative,
        "Method:": methods_used(study),
        **({} if study.trend else {"Tie convention:": options.ties}),
        "Adjustment:": "step-down" if study.trend else options.adjust,
        "Alpha:": f"{options.alpha:g}",
    }
    return side_by_side(left, right)


def _block(
    study: StudyAnalysis, labels: tuple, tests: list[int], entries: Mapping[int, Entry]
) -> Table:
    data = study.data
    had = np.unique(data.levels.codes[data.rows(tests[0]).start : data.rows(tests[-1]).stop])
    levels = [level for level in study.doses.positions if level in had]
    columns = [study.numbering.index(level) for level in levels]
    # Counts carry their own n, so they have a say only in a table of nothing else.
    tested = [test for test in tests if test in entries]
    leading = [test for test in tested if entries[test].kind != "counts"] or tested
    usual = [_commonest(data.sizes[leading, level].tolist()) for level in levels]
    rows = []
    for test in tests:
        name = formats.label(data.shown_key(test)[-1]).strip()
        name += " (seconds)" * data.scale(test).is_duration
        if (found := entries.get(test)) is None:
            rows.append((name, *[NOT_TESTED] * len(levels)))
            continue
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
    return found.cells[column] + f"\nn={size}" * (size != usual and found.kind != "counts")


def _reasons(study: StudyAnalysis, shown: list[int]) -> list[str]:
    """Reasons that differ only in their examples, after a colon, share a note."""
    by_cause: dict[str, dict[int, str]] = {}
    for test in filter(study.reasons.__contains__, shown):
        cause, colon, detail = for_report(study.reasons[test]).partition(": ")
        by_cause.setdefault(cause + colon, {})[test] = detail
    causes, notes = list(by_cause.items()), []
    for cause, by_test in causes[:_MOST_REASONS]:
        details = list(dict.fromkeys(by_test.values()))
        if len(details) > _MOST_DETAILS:
            details[_MOST_DETAILS:] = ["and others."]
        examples = "; ".join([*(x.removesuffix(".") for x in details[:-1]), details[-1]])
        notes.append(f"Not tested: {in_words(study.data, list(by_test))}. {cause}{examples}")
    if rest := sum(len(by_test) for _, by_test in causes[_MOST_REASONS:]):
        notes.append(f"Not tested, for other reasons: {plural(rest, 'more endpoint')}.")
    return notes
