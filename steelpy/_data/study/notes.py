"""From a table to a study: its control, its reasons, and one note for each kind of remark."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ... import _limits
from ..._errors import Note, Refusal
from ..._messages import plural
from ..._screening.findings import Finding
from ..._screening.footers import FAINTLY
from ..._screening.values import may_be_odd
from ..._typing import BoolArray
from ..cluster_notes import cluster_sentence, recurring_labels_note
from ..control import find_control
from ..doses import dose_order
from ..labels import has_rows, present_groups, recode
from ..numbers import NotNumbersError
from ..observations import (
    check_groups,
    dropped_note,
    dropped_sentence,
    rounding_sentence,
    vanished_note,
)
from ..pipeline import PreparedRows
from ..rows import InputOptions
from ..typos import label_notes, lookalike_note
from .data import EMPTY, StudyData
from .naming import gathered, in_words, named

_BEYOND_CHANCE = 0.05  # the share of tests whose faint suspicions add up to a warning
_MOST_SENTENCES = 8  # of one kind, in a methods section


def as_study(
    made: PreparedRows, input_options: InputOptions, contrast: Any, columns: Sequence[Finding]
) -> StudyData:
    """`columns` are the findings about what was given as endpoints."""
    table, levels, given = made.table, made.table.levels, made.rows
    n_unlabelled = int(given.is_unlabelled.sum())
    is_present = has_rows(levels.codes, len(levels.labels))
    groups = present_groups(levels, is_present, table.had_rows.max(axis=0), table.grouping)
    unlabelled = dropped_note(n_unlabelled, given.blanks, given.hint)
    check_groups(groups, unlabelled, "the endpoints", input_options.max_groups)
    only_spacers = n_unlabelled == given.is_spacer.sum()
    notes: list[str | None] = [None if only_spacers else unlabelled, vanished_note(groups)]
    control, control_notes = find_control(groups, input_options.control, contrast)
    codes = recode(levels.codes, levels.labels, groups.labels).astype(np.int64)
    sizes = np.bincount(codes, table.counts).astype(np.int64).tolist()
    typos = [*label_notes(groups.labels, sizes, table.grouping)]
    for labels in map(dict.fromkeys, zip(*table.by_levels, strict=True)):
        if len(labels) <= _limits.GROUPS_WITH_CONTROL and (note := lookalike_note(list(labels))):
            typos.append(note)
    kept: dict[str, Any] = {
        "levels": levels._replace(codes=codes, labels=list(groups.labels)),
        "had_rows": table.had_rows[:, is_present],
    }
    if not table.has_several_strata():  # as in a single model, one stratum is the same as none
        whole = table.clusters and table.clusters._replace(split_by=None)
        kept |= {"strata": None, "strata_name": None, "clusters": whole, "cluster_labels": None}
    doses = dose_order(groups.labels, groups.order, control)
    data = StudyData(**vars(table) | kept, control=control, doses=doses, reasons={})
    data.reasons.update(_without_a_comparison(data))
    data.reasons.update({test: _reason(error) for test, error in made.errors.items()})

    n_blank = data.tally.dropped - given.per_by_level(given.is_unlabelled).repeat(
        len(data.endpoints)
    )
    n_blank[list(made.errors)] = 0
    n_absent = int(n_blank[data.is_absent].sum()) * data.is_long
    if input_options.missing == "raise" and (
        tests := (n_blank * ~data.is_absent).nonzero()[0].tolist()
    ):
        raise ValueError(
            f"There are missing values in {named(data, tests)}. Fill them in, or pass "
            'missing="drop".'
        )
    is_testable = np.ones(len(data), dtype=bool)
    is_testable[list(data.reasons)] = False
    n_clusters = data.count_clusters(np.flatnonzero(~np.isnan(data.values).all(axis=0)))
    recurring = recurring_labels_note(data.clusters, n_clusters)
    notes += [*(() if input_options.as_is else typos), *made.notes, recurring, *control_notes]
    notes = [*(x.note for x in columns), *notes]
    handling = [*(x.handling for x in columns), *_gathered_handling(data)]
    handling.append(dropped_sentence(n_unlabelled))
    if incomplete := (n_blank * is_testable).nonzero()[0].tolist():
        count = plural(int(n_blank[incomplete].sum()), "missing value")
        count += ", each for its own endpoint alone"
        notes.append(_naming(data, f"Dropped {count}, in", incomplete))
        handling.append(f"The analysis dropped {count}.")
    has_lost = (data.sizes == 0) & data.had_rows.repeat(len(data.endpoints), axis=0)
    if tests := (has_lost.any(axis=1) & is_testable).nonzero()[0].tolist():
        notes.append(_naming(data, "Some group has no observations, and is left out, in", tests))
    notes += [*_gathered_notes(data, is_testable), *_partly_left_out(data, made, is_testable)]
    handling += [
        rounding_sentence(input_options.decimals),
        cluster_sentence(data.clusters, n_clusters, is_lower=False),
    ]
    if (
        data.clusters
        and any(scale.is_ordinal for scale in data.scales.values())
        and input_options.aggregate == "median"
    ):
        handling.append(
            "Endpoints given as ordered categories, or with non-detects, took the lower median."
        )
    result = replace(
        data,
        notes=tuple(filter(None, notes)),
        control_notes=tuple(control_notes),
        handling=tuple(filter(None, handling)),
        n_dropped=n_unlabelled + int((given.is_void & given.is_usable).sum()) - n_absent,
    )
    vars(result)["sizes"] = data.sizes  # still true, and costly
    return result


def _reason(error: Refusal) -> Note:
    if isinstance(error, NotNumbersError):
        return Note(error.problem, error.cure.strip())
    return error.args[0] if isinstance(error.args[0], Note) else Note(str(error))


def _naming(data: StudyData, start: str, tests: list[int]) -> Note:
    return Note(f"{start} {named(data, tests)}.", reported=f"{start} {in_words(data, tests)}.")


def _without_a_comparison(data: StudyData) -> dict[int, str]:
    n_present, control = (data.sizes > 0).sum(axis=1), data.labels[data.control]
    reasons = {
        Note("Only the control has observations."): n_present == 1,
        Note(f"The control {control!r} has no observations."): data.sizes[:, data.control] == 0,
        Note(EMPTY): n_present == 0,
    }
    return {test: text for text, mask in reasons.items() for test in mask.nonzero()[0].tolist()}


def _gathered_notes(data: StudyData, is_testable: BoolArray) -> Iterator[Note]:
    by_kind: dict[Any, dict[int, str]] = defaultdict(dict)
    for test, findings in data.findings.items():
        for finding in findings:
            if finding.note and is_testable[test]:
                by_kind[finding.kind][test] = finding.note
    if len(by_kind.get(FAINTLY, ())) < _BEYOND_CHANCE * is_testable.sum():
        by_kind.pop(FAINTLY, None)
    # Only the tests that fail a quick look are looked at one by one.
    suspects = [test for test, x in data.scales.items() if x.has_nondetects and is_testable[test]]
    for tests, values, _, _ in data.chunks(is_testable & data.is_plain):
        suspects += tests[
            may_be_odd(values, data.was_float32[tests % len(data.endpoints)])
        ].tolist()
    for test in suspects:
        values = data.values[test % len(data.endpoints), data.rows(test)]
        for kind, note in enumerate(data.odd_values(test, np.unique(values[~np.isnan(values)]))):
            if note:
                by_kind[kind][test] = note
    return (gathered(data, sorted(found), found[min(found)]) for found in by_kind.values())


def _partly_left_out(data: StudyData, made: PreparedRows, is_testable: BoolArray) -> Iterator[Note]:
    """One endpoint's proof changes no other's result, but it is ground for suspicion."""
    is_out = made.rows.is_out
    n_kept = made.rows.per_test(is_out.max(axis=0) & ~is_out & ~made.rows.is_blank) * is_testable
    doubted = {
        test for test, found in data.findings.items() if any("suspected" in x.kind for x in found)
    }
    tests = [test for test in n_kept.nonzero()[0].tolist() if test not in doubted]
    if tests:
        note = _naming(data, "Rows that are summaries in other endpoints are kept in", tests)
        yield Note(note, "If they are summaries there too, remove them.", reported=note.reported)


def _gathered_handling(data: StudyData) -> Iterator[str]:
    by_kind: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for test in sorted(data.findings.keys() - data.reasons.keys()):
        for finding in data.findings[test]:
            if finding.handling:
                by_kind[finding.kind][finding.handling].append(test)
    for by_sentence in by_kind.values():
        sentences = list(by_sentence.items())
        for sentence, tests in sentences[:_MOST_SENTENCES]:
            where = "each endpoint" if len(tests) == len(data) > 1 else in_words(data, tests)
            yield f"In {where}, {sentence[0].lower()}{sentence[1:]}"
        if others := sorted(test for _, tests in sentences[_MOST_SENTENCES:] for test in tests):
            yield f"The like was done in {in_words(data, others)}."
