"""The values of every endpoint, from reading to rounding and the ranking of non-detects."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
import pandas as pd

from .._errors import Refusal
from .._ranks.scale import Scale
from .._screening.findings import Finding
from .._typing import Array, BoolArray, FloatArray, IntArray
from .labels import Levels
from .nondetects import rank_nondetects
from .response import Response, rounded

T = TypeVar("T")


@dataclass
class EndpointValues:
    """The responses of all endpoints as one array, which is changed in place to save memory.

    `values` has shape (endpoints, rows), with NaN where a cell has no number. The dicts are keyed
    by an endpoint's position, and have entries only for the endpoints that need them.
    """

    names: tuple[Hashable, ...]
    values: FloatArray
    was_float32: BoolArray
    # For grades, which `values` holds as positions, and for durations.
    scales: dict[int, Scale] = field(default_factory=dict)
    # Integers that are too large for floats. `values` holds their dense ranks.
    exact: dict[int, Array] = field(default_factory=dict)
    # The cells that are neither numbers nor missing, with None in the other rows.
    texts: dict[int, Array] = field(default_factory=dict)
    # Why an endpoint could not be read.
    errors: dict[int, Refusal] = field(default_factory=dict)

    @classmethod
    def empty(cls, names: Sequence[Hashable], n_rows: int) -> "EndpointValues":
        return cls(tuple(names), np.full((len(names), n_rows), np.nan), np.zeros(len(names), bool))

    def fill(self, endpoint: int, response: Response) -> "EndpointValues":
        """Store one endpoint's response, and return self."""
        values = response.values
        has_number = ~response.is_missing
        if values.dtype.kind != "f":
            self.exact[endpoint] = values
            values = _dense_ranks(values)
        if response.scale != Scale():
            self.scales[endpoint] = response.scale
        if response.texts is not None:
            self.texts[endpoint] = response.texts
            has_number &= pd.isna(response.texts)
        # A copy without a mask is faster.
        np.copyto(self.values[endpoint], values, where=True if has_number.all() else has_number)
        self.was_float32[endpoint] = response.was_float32
        return self

    def keep(self, rows: Array) -> None:
        """Keep only these rows, in this order."""
        self.values = self.values[:, rows]
        for columns in (self.exact, self.texts):
            columns.update({endpoint: column[rows] for endpoint, column in columns.items()})

    def erase(self, mask: BoolArray) -> None:
        """Make cells blank. `mask` has shape (endpoints, rows)."""
        self.values[mask] = np.nan
        for endpoint, texts in self.texts.items():
            texts[mask[endpoint]] = None

    def is_blank(self) -> BoolArray:
        """Which cells have neither a number nor text, in shape (endpoints, rows)."""
        is_blank = np.isnan(self.values)
        is_blank[list(self.errors)] = False
        for endpoint, texts in self.texts.items():
            is_blank[endpoint] &= pd.isna(texts)
        return is_blank


def settle_values(
    cells: EndpointValues,
    starts: IntArray,
    counts: IntArray | None,
    groups: Levels,
    decimals: int | None,
    findings: dict[int, list[Finding]],
) -> tuple[dict[int, Scale], dict[int, Refusal]]:
    """Round `cells` and rank their non-detects, in place, and append to each test's `findings`.

    By-level b has the rows `starts[b]:starts[b + 1]`, and its test of endpoint e has the number
    b * n_endpoints + e. Returns the scales and the errors of the tests that have any.
    """
    n_endpoints = len(cells.names)
    n_tests = n_endpoints * (len(starts) - 1)
    scales = _for_each_test(cells.scales, n_endpoints, n_tests)
    errors = _for_each_test(cells.errors, n_endpoints, n_tests)
    unrounded = {i: cells.exact.get(i, cells.values[i]).copy() for i in cells.texts}
    if decimals is not None:
        _round_in_place(cells, decimals)

    for endpoint, texts in cells.texts.items():
        for by_level, rows in _by_levels_with_text(cells.values[endpoint], texts, starts):
            test = by_level * n_endpoints + endpoint
            try:
                ranked = rank_nondetects(
                    raw=unrounded[endpoint][rows],
                    texts=texts[rows],
                    counts=np.ones_like(rows) if counts is None else counts[rows],
                    groups=groups._replace(codes=groups.codes[rows]),
                    decimals=decimals,
                    name=str(cells.names[endpoint]),
                )
            except Refusal as error:
                errors[test] = error
                continue
            cells.values[endpoint, rows] = ranked.positions
            scales[test] = ranked.scale
            findings[test].append(ranked.finding)
    return scales, errors


def _for_each_test(by_endpoint: dict[int, T], n_endpoints: int, n_tests: int) -> dict[int, T]:
    """Repeat each endpoint's entry for that endpoint's test in every by-level."""
    return {
        test: entry
        for endpoint, entry in by_endpoint.items()
        for test in range(endpoint, n_tests, n_endpoints)
    }


def _round_in_place(cells: EndpointValues, decimals: int) -> None:
    """Ordinary floats are rounded all at once, and other endpoints one by one. Grades stay."""
    is_plain = ~np.isin(np.arange(len(cells.names)), [*cells.scales, *cells.exact])
    cells.values[is_plain] = rounded(cells.values[is_plain], decimals)
    for endpoint in np.flatnonzero(~is_plain).tolist():
        scale = cells.scales.get(endpoint, Scale())
        values = cells.exact.get(endpoint, cells.values[endpoint])
        if not scale.is_ordinal:
            values = rounded(values, decimals - scale.digits)
        if endpoint in cells.exact:
            cells.exact[endpoint] = values
            values = _dense_ranks(values)
        np.copyto(cells.values[endpoint], values, where=~np.isnan(cells.values[endpoint]))


def _by_levels_with_text(
    values: FloatArray, texts: Array, starts: IntArray
) -> Iterator[tuple[int, Array]]:
    """For one endpoint: each by-level that has text, and the by-level's rows that are not blank."""
    is_text = pd.notna(texts)
    by_levels = np.searchsorted(starts, np.flatnonzero(is_text), side="right") - 1
    for by_level in np.unique(by_levels).tolist():
        span = slice(starts[by_level], starts[by_level + 1])
        is_filled = is_text[span] | ~np.isnan(values[span])
        yield by_level, span.start + np.flatnonzero(is_filled)


def _dense_ranks(values: Array) -> Array:
    """0 for the smallest value, 1 for the next distinct value, and so on."""
    return np.unique(values, return_inverse=True)[1]
