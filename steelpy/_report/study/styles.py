"""How each endpoint of a study is shown: its kind of cell, its decimals and its grades.

These are settled from all of an endpoint's values, so that it reads alike in every block.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._data.study.data import StudyData
from ..._fits.described import Described
from ..._messages import check_choice, listing, suggestion
from ..._ranks.description import SAS_ZERO
from ..._ranks.scale import Scale
from ..._typing import Array, FloatArray, IntArray
from .. import formats

KINDS = ("median", "mean_sd", "mean_se", "counts")
# Severity scales run from 0 or 1 to at most 5. Whole numbers beyond that are taken as measured.
_HIGHEST_GRADE = 5
_MOST_COUNTED = 12  # a row for each value is then still a table


class Style(NamedTuple):
    """`decimals` is None for scientific notation. A grade is its value in the samples."""

    kind: str
    decimals: int | None = 0
    baseline: float = 0  # a fraction counts the grades above it
    grades: tuple[float, ...] = ()  # all that occur
    is_normal: bool = True  # whether the baseline can be called unaffected


class Observations(NamedTuple):
    """The rows that a test has. `values` are as reported: grades by position, non-detects NaN."""

    values: FloatArray
    levels: Array
    counts: IntArray


class _Values(NamedTuple):
    """An endpoint's distinct values, of which non-detects are left out."""

    distinct: FloatArray
    scale: Scale
    is_mostly_zero: bool
    step: float  # between grades: the median of a cluster can fall halfway

    @property
    def is_named(self) -> bool:
        return self.scale.is_ordinal and not self.scale.has_nondetects

    @property
    def is_countable(self) -> bool:
        """Scores can come in halves."""
        if self.scale != Scale() or len(self.distinct) > _MOST_COUNTED:
            return self.is_named
        return bool((np.abs(self.distinct) < 1e6).all() and (self.distinct % 0.5 == 0).all())

    @property
    def is_graded(self) -> bool:
        if self.is_named or not self.is_countable or (self.distinct % self.step).any():
            return self.is_named
        is_small = self.distinct[0] <= 1 and np.abs(self.distinct).max() <= _HIGHEST_GRADE
        return is_small or self.is_mostly_zero  # a median of 0 would hide all that differs


def styles(study_data: StudyData, described: Described, cells: Any) -> dict[int, Style]:
    """For each test that was run."""
    tests_of: dict[Hashable, list[int]] = {}
    for test in described.tests:
        tests_of.setdefault(study_data.shown_key(test)[-1], []).append(test)
    values = {name: _values(study_data, tests) for name, tests in tests_of.items()}
    asked = _asked(cells, study_data, values)
    # One value alone does not show what it is, so it follows the other endpoints.
    varied = [x for x in values.values() if x.is_graded and (x.is_named or len(x.distinct) > 1)]
    starts_at_one = bool(varied) and all(not x.is_named and x.distinct[0] == 1 for x in varied)
    found = {}
    for name, tests in tests_of.items():
        own = values[name]
        usual = "counts" if varied and own.is_graded else "median"
        kind = asked.get(name, usual)
        if kind == "counts" and not own.is_countable:
            kind = "median"
        elif kind.startswith("mean") and own.is_named:
            kind = "counts"
        if kind == "counts":
            baseline = _baseline(own, starts_at_one)
            is_normal = _is_normal(study_data, tests, own, baseline)
            style = Style(kind, 0, baseline, tuple(own.distinct.tolist()), is_normal)
        else:
            style = Style(kind, formats.decimals_for(own.distinct, described.quartiles[tests]))
        found.update(dict.fromkeys(tests, style))
    return found


def observations(data: StudyData, test: int) -> Observations:
    """Read from the study's own rows, which is far quicker than building the test's samples."""
    endpoint, rows, scale = test % len(data.endpoints), data.rows(test), data.scale(test)
    values = data.values[endpoint]
    kept = rows.start + np.flatnonzero(~np.isnan(values[rows]))
    if not scale.is_ordinal:
        values = data.exact.get(endpoint, values)
    counts = np.ones(len(kept), dtype=np.int64) if data.counts is None else data.counts[kept]
    return Observations(_as_reported(values[kept], scale), data.levels.codes[kept], counts)


def _as_reported(values: Array, scale: Scale) -> FloatArray:
    if scale.has_nondetects and scale.categories:
        measured = np.array([np.nan if isinstance(x, str) else x for x in scale.categories], float)
        return measured[values.astype(np.int64)]
    values = scale.reported(values)
    return np.where(values == SAS_ZERO, 0.0, values)


def _values(data: StudyData, tests: Sequence[int]) -> _Values:
    observed = [observations(data, test) for test in tests]
    values = np.concatenate([x.values for x in observed])
    counts = np.concatenate([x.counts for x in observed]).astype(float)
    scale = max(map(data.scale, tests), key=lambda scale: scale.has_nondetects)
    is_mostly_zero = bool(2 * counts[values == 0].sum() > counts.sum())
    return _Values(
        np.unique(values[~np.isnan(values)]), scale, is_mostly_zero, 0.5 if data.clusters else 1
    )


def _baseline(values: _Values, starts_at_one: bool) -> float:
    """0 where the scale has it or runs through it; otherwise the lowest grade."""
    if (categories := values.scale.categories) is not None:
        return categories.index(0) if 0 in categories else 0
    if values.distinct.tolist() == [1]:  # true of all, unless the study's scale starts there
        return float(starts_at_one)
    return max(float(values.distinct[0]), 0.0)


def _is_normal(data: StudyData, tests: Sequence[int], values: _Values, baseline: float) -> bool:
    """A 0 is, if any control has it. A name may be "decreased", so half of them must have it."""
    grades = values.scale.categories or values.distinct.tolist()
    if set(grades) <= {0, 1} and baseline == 0:
        return True
    observed = (observations(data, test) for test in tests)
    n_at = sum(
        int(x.counts[(x.levels == data.control) & (x.values == baseline)].sum()) for x in observed
    )
    if (grades[int(baseline)] if values.is_named else baseline) == 0:
        return n_at > 0
    return values.is_named and 2 * n_at >= int(data.sizes[tests, data.control].sum())


def _check_kind(name: str, kind: Any) -> None:
    if isinstance(kind, str) and kind.casefold() in ("mean", "means"):  # nearer to "median"
        raise ValueError(
            f"{name} must be one of {listing(KINDS)}, not {kind!r}. Did you mean 'mean_sd'?"
        )
    check_choice(name, kind, KINDS)


def _asked(cells: Any, data: StudyData, values: Mapping[Hashable, _Values]) -> dict[Hashable, str]:
    if cells is None:
        return {}
    if isinstance(cells, str):
        _check_kind("cells", cells)
        return dict.fromkeys(values, cells)
    if not hasattr(cells, "items"):
        raise ValueError(
            f"cells must be one of {listing(KINDS)}, or a mapping from endpoints to these, not "
            f"{listing([cells])}."
        )
    names = dict.fromkeys(data.shown_key(test)[-1] for test in range(len(data)))
    asked = dict(cells.items())
    if data.is_long and data.endpoints[0] in asked.keys() - names:  # one response, as by sex
        return _asked(asked.pop(data.endpoints[0]), data, values) | _asked(asked, data, values)
    for name, kind in asked.items():
        if name not in names:
            raise ValueError(
                f"cells names {name!r}, which is not an endpoint. The endpoints are "
                f"{listing(names)}.{suggestion(name, names)}"
            )
        _check_kind(f"cells[{name!r}]", kind)
        if kind == "counts" and name in values and not values[name].is_countable:
            raise ValueError(
                f"{name!r} cannot be shown as counts, which need grades: an ordered categorical, "
                f'or at most {_MOST_COUNTED} different scores. Choose "median" for it.'
            )
    return asked
