"""Slips in clusters and strata, and what only a cluster's rows can show."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._errors import Note
from .._screening.findings import Finding
from .._screening.values import may_be_odd, missing_codes_note
from .._typing import Array, FloatArray
from .design_columns import DesignColumns
from .observations import Observations, chunks_of_tests
from .typos import lookalike_note, text_look


def lookalike_level_notes(design: DesignColumns) -> Iterator[Note | None]:
    for name, levels in design.clusters_and_strata:
        words = [x for x in levels.labels if isinstance(x, str)]
        # There may be a label to each row, so look closely only where two could be alike.
        if len({text_look(word) for word in words}) < len(words):
            yield lookalike_note(words, f"levels of {name!r}")


def hidden_by_clusters(
    rows: Observations, clusters: Observations, members: Array, aggregate: str
) -> Iterator[tuple[int, Finding]]:
    """Codes for a missing value, and the shares of a yes/no response. `members` are row by row."""
    is_plain = np.ones(len(rows), dtype=bool)
    is_plain[list(rows.scales)] = False
    for tests, values, _ in chunks_of_tests(rows.values, rows.starts, 1, is_plain):
        finite = np.where(np.isinf(values), np.nan, values)
        low, high = (f.reduce(finite, axis=1, keepdims=True) for f in (np.fmin, np.fmax))
        is_odd = may_be_odd(np.hstack([low, high]), np.zeros(len(tests), bool)) & (not rows.as_is)
        is_binary: Any = ((values == low) | (values == high) | np.isnan(values)).all(axis=1)
        is_binary &= aggregate == "median"
        for i in (is_odd | is_binary).nonzero()[0].tolist():
            test, own, span = int(tests[i]), values[i], rows.rows(tests[i])
            endpoint = test % len(rows.endpoints)
            name, distinct = str(rows.endpoints[endpoint]), np.unique(own[~np.isnan(own)])
            if is_odd[i] and endpoint not in rows.exact:
                yield test, Finding("codes", missing_codes_note(distinct, name) or "")
            counts = ~np.isnan(own) * (1 if rows.counts is None else rows.counts[span])
            medians = clusters.values[endpoint, clusters.rows(test)]
            if is_binary[i] and _loses_shares(own == high[i], counts, members[span], medians):
                fact = (
                    f"{name!r} has only two values, and the clusters' medians hide how often each "
                    "occurs."
                )
                yield test, Finding("shares", Note(fact, 'To test that, pass aggregate="mean".'))


def _loses_shares(is_high: Array, counts: Array, members: Array, medians: FloatArray) -> bool:
    n_high, n = (np.bincount(members - members.min(), x) for x in (is_high * counts, counts))
    return len(np.unique(n_high[n > 0] / n[n > 0])) > len(np.unique(medians[n > 0]))
