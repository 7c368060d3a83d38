"""The values of every endpoint, from reading to rounding and the ranking of non-detects."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._errors import Refusal
from .._ranks.scale import Scale
from .._screening.findings import Finding
from .._typing import Array, BoolArray, FloatArray, IntArray
from .labels import Levels
from .response import Response, rank_nondetects, rounded


@dataclass
class EndpointValues:
    """A row of `values` for each endpoint, with NaN where there is no number.

    The dicts go by endpoint. One with `exact` values, too large for floats, is in `values` as
    ranks, and grades are there as positions.
    """

    names: tuple[Hashable, ...]
    values: FloatArray
    was_float32: BoolArray
    scales: dict[int, Scale] = field(default_factory=dict)
    exact: dict[int, Array] = field(default_factory=dict)
    texts: dict[int, Array] = field(default_factory=dict)
    errors: dict[int, Refusal] = field(default_factory=dict)

    @classmethod
    def empty(cls, names: Sequence[Hashable], n_rows: int) -> "EndpointValues":
        return cls(tuple(names), np.full((len(names), n_rows), np.nan), np.zeros(len(names), bool))

    def fill(self, endpoint: int, response: Response) -> "EndpointValues":
        values, is_void = response.values, response.is_missing
        if values.dtype.kind != "f":
            self.exact[endpoint], values = values, np.unique(values, return_inverse=True)[1]
        if response.scale != Scale():
            self.scales[endpoint] = response.scale
        if response.texts is not None:
            self.texts[endpoint], is_void = response.texts, is_void | pd.notna(response.texts)
        np.copyto(self.values[endpoint], values, where=~is_void if is_void.any() else True)
        self.was_float32[endpoint] = response.was_float32
        return self

    def keep(self, rows: Array) -> None:
        self.values = self.values[:, rows]
        for columns in (self.exact, self.texts):
            columns.update({endpoint: column[rows] for endpoint, column in columns.items()})

    def erase(self, mask: BoolArray) -> None:
        self.values[mask] = np.nan
        for endpoint, texts in self.texts.items():
            texts[mask[endpoint]] = None

    def is_blank(self) -> BoolArray:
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
) -> tuple[dict, dict[int, Refusal]]:
    """Round the cells, and rank their non-detects. Returns the tests' scales and errors."""
    n_endpoints, n_tests = len(cells.names), len(cells.names) * (len(starts) - 1)
    scales = {test: x for i, x in cells.scales.items() for test in range(i, n_tests, n_endpoints)}
    errors = {test: x for i, x in cells.errors.items() for test in range(i, n_tests, n_endpoints)}
    raw = {i: cells.exact.get(i, cells.values[i]).copy() for i in cells.texts}
    if decimals is not None:
        is_plain = ~np.isin(np.arange(n_endpoints), [*cells.scales, *cells.exact])
        cells.values[is_plain] = rounded(cells.values[is_plain], decimals)
        for i in (~is_plain).nonzero()[0].tolist():
            scale, values = cells.scales.get(i, Scale()), cells.exact.get(i, cells.values[i])
            values = values if scale.is_ordinal else rounded(values, decimals - scale.digits)
            if i in cells.exact:
                cells.exact[i], values = values, np.unique(values, return_inverse=True)[1]
            np.copyto(cells.values[i], values, where=~np.isnan(cells.values[i]))
    for i, texts in cells.texts.items():
        is_text, name = pd.notna(texts), str(cells.names[i])
        for by_level in np.unique(
            np.searchsorted(starts, is_text.nonzero()[0], "right") - 1
        ).tolist():
            span, test = slice(starts[by_level], starts[by_level + 1]), by_level * n_endpoints + i
            rows = span.start + (is_text[span] | ~np.isnan(cells.values[i, span])).nonzero()[0]
            weights = np.ones_like(rows) if counts is None else counts[rows]
            own = groups._replace(codes=groups.codes[rows])
            try:
                found = rank_nondetects(raw[i][rows], texts[rows], weights, own, decimals, name)
            except Refusal as error:
                errors[test] = error
            else:
                cells.values[i, rows], scales[test] = found[:2]
                findings[test].append(found[2])
    return scales, errors
