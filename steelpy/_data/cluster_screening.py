"""Likely typos in clusters and strata, and what only the rows within clusters can show."""

from collections.abc import Iterator

import numpy as np

from .._errors import Note
from .._screening.findings import Finding
from .._screening.values import may_be_odd, missing_codes_note
from .._typing import Array
from .design_columns import DesignColumns
from .observations import Observations, chunks_of_tests
from .typos import lookalike_note, text_look


def lookalike_level_notes(design: DesignColumns) -> Iterator[Note | None]:
    """Notes on labels of clusters or strata that differ only in case, spacing or style."""
    for name, levels in design.clusters_and_strata:
        words = [x for x in levels.labels if isinstance(x, str)]
        # There may be a label to each row, so look closely only where two could be alike.
        if len({text_look(word) for word in words}) < len(words):
            yield lookalike_note(words, f"levels of {name!r}")


def hidden_by_clusters(
    rows: Observations, clusters: Observations, members: Array
) -> Iterator[tuple[int, Finding]]:
    """Findings, each with its test, on what the clusters' medians or means would hide.

    These are codes for a missing value, such as -999, and the shares of a yes/no response. `rows`
    and `clusters` are the data before and after aggregation, and `members` has each row's cluster.
    """
    has_plain_numbers = np.ones(len(rows), dtype=bool)
    has_plain_numbers[list(rows.scales)] = False
    for tests, values, _ in chunks_of_tests(rows.values, rows.starts, 1, has_plain_numbers):
        # Two quick checks of the whole chunk, (tests, rows), pick the tests for a closer look.
        finite = np.where(np.isinf(values), np.nan, values)
        low = np.fmin.reduce(finite, axis=1, keepdims=True)
        high = np.fmax.reduce(finite, axis=1, keepdims=True)
        may_have_codes = may_be_odd(np.hstack([low, high]), np.zeros(len(tests), bool))
        may_have_codes &= not rows.as_is
        is_binary = np.all((values == low) | (values == high) | np.isnan(values), axis=1)
        may_lose_shares = is_binary & [clusters.aggregate(test) == "median" for test in tests]

        for i in (may_have_codes | may_lose_shares).nonzero()[0].tolist():
            test = int(tests[i])
            endpoint = test % len(rows.endpoints)
            name = str(rows.endpoints[endpoint])
            if may_have_codes[i] and endpoint not in rows.exact:
                distinct = np.unique(values[i][~np.isnan(values[i])])
                yield test, Finding("codes", missing_codes_note(distinct, name) or "")
            if may_lose_shares[i] and _loses_shares(rows, clusters, members, test, high[i, 0]):
                yield test, Finding("shares", _shares_note(name))


def _loses_shares(
    rows: Observations, clusters: Observations, members: Array, test: int, high: float
) -> bool:
    """Whether the clusters' shares of the value `high` tell more clusters apart than medians do."""
    endpoint, span = test % len(rows.endpoints), rows.rows(test)
    values = rows.values[endpoint, span]
    weights = ~np.isnan(values) * (1 if rows.counts is None else rows.counts[span])
    cluster_of_row = members[span] - members[span].min()
    sizes = np.bincount(cluster_of_row, weights)
    n_high = np.bincount(cluster_of_row, (values == high) * weights)
    is_observed = sizes > 0
    shares = n_high[is_observed] / sizes[is_observed]
    medians = clusters.values[endpoint, clusters.rows(test)][is_observed]
    return len(np.unique(shares)) > len(np.unique(medians))


def _shares_note(name: str) -> Note:
    fact = f"{name!r} has only two values, and the clusters' medians hide how often each occurs."
    return Note(fact, 'To test that, use aggregate="mean" for this response.')
