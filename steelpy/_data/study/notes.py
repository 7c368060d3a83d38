"""What a study says of its data: one note for each kind of remark, however many tests have it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ... import _limits
from ..._errors import Note, for_report
from ..._messages import in_plain_words, listing, plural, with_and
from ..._screening.findings import Finding
from ..._screening.footers import FAINTLY
from ..._screening.values import may_be_odd
from ..._typing import BoolArray, IntArray
from ..cluster_notes import (
    ClusterCounts,
    cluster_sentence,
    mean_rank_sentence,
    recurring_labels_note,
)
from ..grouped import Clusters
from ..normalised import may_be_normalised, normalised_notes
from ..one_test import notes_on_values
from ..row_notes import dropped_sentence, rounding_sentence
from ..row_status import RowStatus
from ..typos import label_notes, lookalike_note
from .data import StudyData
from .naming import gathered, in_words, named

# Clean data raise a faint suspicion now and then, so it takes this share of the tests to warn.
_LEAST_SHARE_SUSPECTED = 0.05
_MOST_COLUMN_WARNINGS = 3  # of one kind
_MOST_SENTENCES = 8  # of one kind, in a methods section
_MOST_ENDPOINTS_NAMED = 8  # for the commonest aggregate


def on_columns(findings: Sequence[Finding]) -> list[str]:
    """A note for each column, but only one warning for a kind that many columns have."""
    by_kind: dict[str, list[str]] = defaultdict(list)
    for finding in findings:
        by_kind[finding.kind].append(finding.note)
    notes: list[str] = []
    for of_kind in by_kind.values():
        if len(of_kind) <= _MOST_COLUMN_WARNINGS:
            notes += of_kind
            continue
        others = f"The summary's notes name {len(of_kind) - 1:,} more columns like it."
        notes.append(Note(of_kind[0], others, reported=" ".join(map(for_report, of_kind))))
    return notes


def on_labels(data: StudyData) -> list[Note]:
    """Likely typos in the labels of the groups, and of each column of `by`."""
    if data.as_is:
        return []
    sizes = np.bincount(data.levels.codes, data.counts).astype(np.int64).tolist()
    notes = label_notes(data.labels, sizes, data.grouping)
    for column in zip(*data.by_levels, strict=True):
        labels = list(dict.fromkeys(column))
        if len(labels) <= _limits.GROUPS_WITH_CONTROL and (note := lookalike_note(labels)):
            notes.append(note)
    return notes


def on_clusters(data: StudyData) -> Note | None:
    if data.clusters is None:
        return None
    return recurring_labels_note(data.clusters, _count_clusters(data))


def on_tests(data: StudyData, status: RowStatus, n_blank: IntArray) -> Iterator[Note]:
    """What single models would warn of. `n_blank` has each test's missing values."""
    if incomplete := _incomplete_tests(data, n_blank):
        yield _naming(data, f"Dropped {_missing_values(n_blank[incomplete])}, in", incomplete)
    has_lost_group = (data.sizes == 0) & data.had_rows.repeat(len(data.endpoints), axis=0)
    if tests := np.flatnonzero(has_lost_group.any(axis=1) & data.is_testable).tolist():
        yield _on_lost_groups(data, tests, has_lost_group[tests])
    for by_test in (*_notes_of_findings(data).values(), *_notes_on_values(data).values()):
        yield gathered(data, sorted(by_test), by_test[min(by_test)])
    if by_test := _notes_on_normalising(data):
        yield gathered(data, sorted(by_test), by_test[min(by_test)])
    yield from _on_summaries_kept(data, status)


def handling(data: StudyData, status: RowStatus, n_blank: IntArray) -> list[str]:
    """What was done to the data, as sentences of a methods section. Some may be empty."""
    unlabelled = dropped_sentence(int(status.is_unlabelled.sum()), int(status.is_spacer.sum()))
    sentences = [*_handling_of_findings(data), unlabelled]
    if incomplete := _incomplete_tests(data, n_blank):
        sentences.append(f"The analysis dropped {_missing_values(n_blank[incomplete])}.")
    sentences.append(rounding_sentence(data.decimals))
    if data.clusters is None:
        return sentences
    return sentences + _on_the_aggregates(data, data.clusters)


def _on_the_aggregates(data: StudyData, clusters: Clusters) -> list[str]:
    """The unit, and which endpoint had which aggregate."""
    by_aggregate = endpoints_by_aggregate(data)
    usual = by_aggregate[0][0] if len(by_aggregate) == 1 else "aggregate"
    sentences = [cluster_sentence(clusters, _count_clusters(data), usual)]
    if len(by_aggregate) > 1:
        sentences.append(f"The aggregate was {each_aggregate_in_words(by_aggregate)}.")
    ordinal = sorted(test for test, scale in data.scales.items() if scale.is_ordinal)
    if lower := [test for test in ordinal if data.aggregate(test) == "median"]:
        sentences.append(
            f"Because of ordered categories or non-detects, {in_words(data, lower)} took the "
            "lower median, which is the lower of two middle values."
        )
    if data.member_table is not None:
        sentences.append(mean_rank_sentence(data.strata is not None))
    return sentences


def endpoints_by_aggregate(data: StudyData) -> list[tuple[str, list[str]]]:
    """Each aggregate in words, with the names of its endpoints. The commonest comes last."""
    names_of: dict[str, dict[str, None]] = defaultdict(dict)
    for test in range(len(data)):
        aggregate = data.aggregate(test).replace("_", " ")
        names_of[aggregate][in_plain_words(data.shown_key(test)[-1])] = None
    return sorted(((key, list(names)) for key, names in names_of.items()), key=lambda x: len(x[1]))


def each_aggregate_in_words(by_aggregate: list[tuple[str, list[str]]]) -> str:
    """As in "the mean for survival; the median for length, weight".

    The sentence must tell every endpoint's aggregate, so only the last list may be left out.
    """
    *others, (commonest, names) = by_aggregate
    rest = ", ".join(names) if len(names) <= _MOST_ENDPOINTS_NAMED else "all other endpoints"
    parts = [f"the {aggregate} for {', '.join(names)}" for aggregate, names in others]
    return "; ".join([*parts, f"the {commonest} for {rest}"])


def _count_clusters(data: StudyData) -> ClusterCounts:
    """In each by-level, the clusters that have a value in some endpoint."""
    has_value = np.asarray(~np.isnan(data.values).all(axis=0))
    n_given_rows = data.tally.clustered.reshape(len(data.by_levels), -1).max(axis=1).tolist()
    counts = [
        data.count_clusters(start + has_value[start:stop].nonzero()[0], n_rows)
        for (start, stop), n_rows in zip(pairwise(data.starts.tolist()), n_given_rows, strict=True)
    ]
    observed = [count for count in counts if count.clusters] or counts
    return ClusterCounts.of(observed, by=with_and(map(str, data.by_names)))


def _incomplete_tests(data: StudyData, n_blank: IntArray) -> list[int]:
    return np.flatnonzero((n_blank > 0) & data.is_testable).tolist()


def _missing_values(counts: IntArray) -> str:
    return f"{plural(int(counts.sum()), 'missing value')}, each for its own endpoint alone"


def _naming(data: StudyData, start: str, tests: list[int]) -> Note:
    return Note(f"{start} {named(data, tests)}.", reported=f"{start} {in_words(data, tests)}.")


def _on_lost_groups(data: StudyData, tests: list[int], is_lost: BoolArray) -> Note:
    """`is_lost` is (tests, groups). The note names the groups, in the order of the doses."""
    is_lost_anywhere = is_lost.max(axis=0)
    labels = [data.labels[level] for level in data.doses.positions if is_lost_anywhere[level]]
    if len(labels) == 1:
        start = "Group {} has no observations, and is left out, in"
    elif (is_lost == is_lost_anywhere).all():
        start = "The groups {} have no observations, and are left out, in"
    else:
        start = "At least one of the groups {} has no observations, and is left out, in"
    in_report = ", ".join(map(in_plain_words, labels))
    return Note(
        f"{start.format(listing(labels))} {named(data, tests)}.",
        reported=f"{start.format(in_report)} {in_words(data, tests)}.",
    )


def _notes_of_findings(data: StudyData) -> dict[str, dict[int, str]]:
    """By kind, and then by test."""
    notes: dict[str, dict[int, str]] = defaultdict(dict)
    for test, findings in data.findings.items():
        for finding in findings:
            if finding.note and data.is_testable[test]:
                notes[finding.kind][test] = finding.note
    if len(notes.get(FAINTLY, ())) < _LEAST_SHARE_SUSPECTED * data.is_testable.sum():
        notes.pop(FAINTLY, None)
    return notes


def _notes_on_values(data: StudyData) -> dict[str, dict[int, str]]:
    """By kind, and then by test. Only the tests that fail a quick check are examined singly."""
    n_endpoints = len(data.endpoints)
    in_code = [test for test, x in data.scales.items() if x.has_nondetects or x.is_mean_rank]
    suspects = [test for test in in_code if data.is_testable[test]]
    for chunk in data.chunks(data.is_testable & data.is_plain):
        is_suspect = may_be_odd(chunk.values, data.was_float32[chunk.tests % n_endpoints])
        suspects += chunk.tests[is_suspect].tolist()
    notes: dict[str, dict[int, str]] = defaultdict(dict)
    for test in suspects:
        described = data.described(test)
        values = described.values[test % n_endpoints, described.rows(test)]
        distinct = np.unique(values[~np.isnan(values)])
        for kind, note in notes_on_values(data, test, distinct).items():
            notes[kind][test] = note
    return notes


def _notes_on_normalising(data: StudyData) -> dict[int, str]:
    """By test. Only the tests that fail a quick check are examined singly."""
    notes: dict[int, str] = {}
    for tests, values, groups, weights in data.chunks(data.is_testable & data.is_plain):
        for test in tests[may_be_normalised(values, groups, weights, data.sizes[tests])].tolist():
            alone = data.alone(test)
            for note in normalised_notes(alone, alone.control, alone.doses):
                notes[test] = note
    return notes


def _on_summaries_kept(data: StudyData, status: RowStatus) -> Iterator[Note]:
    """One endpoint's proof changes no other endpoint's result, but it is ground for a warning."""
    is_summary_somewhere = status.is_summary.max(axis=0)
    n_kept = status.count_by_test(is_summary_somewhere & ~status.is_summary & ~status.is_blank)
    already_warned = {
        test
        for test, findings in data.findings.items()
        if any("suspected" in finding.kind for finding in findings)
    }
    tests = sorted(set(np.flatnonzero((n_kept > 0) & data.is_testable).tolist()) - already_warned)
    if tests:
        note = _naming(data, "Rows that are summaries in other endpoints are kept in", tests)
        yield Note(note, "If they are summaries there too, remove them.", reported=note.reported)


def _handling_of_findings(data: StudyData) -> Iterator[str]:
    tests_of: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for test in sorted(data.findings.keys() - data.reasons.keys()):
        for finding in data.findings[test]:
            if finding.handling:
                tests_of[finding.kind][finding.handling].append(test)
    for by_sentence in tests_of.values():
        yield from _sentences_of_one_kind(data, list(by_sentence.items()))


def _sentences_of_one_kind(
    data: StudyData, sentences: list[tuple[str, list[int]]]
) -> Iterator[str]:
    """Each sentence comes with the tests of which it is true."""
    for sentence, tests in sentences[:_MOST_SENTENCES]:
        where = "each endpoint" if len(tests) == len(data) > 1 else in_words(data, tests)
        yield f"In {where}, {sentence[0].lower()}{sentence[1:]}"
    others = sorted(test for _, tests in sentences[_MOST_SENTENCES:] for test in tests)
    if others:
        yield f"The same was done in {in_words(data, others)}."
