"""What a study's table says of one test, group by group."""

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from ..._fits.described import Described
from ..._fits.study import StudyFit
from ..._ranks.scale import Scale
from ..._typing import Array, BoolArray, FloatArray
from .. import formats
from ..render.symbols import DOWN, INDENT, PLUS_MINUS, UP
from .styles import Style, observations

ON_GRADES = "grades"  # takes the mark where no fraction shows the effect


class Entry(NamedTuple):
    """A test's row, and the rows of its grades. Lists follow `numbering`."""

    kind: str  # as shown: "median" where there is no mean, and "grades" where no fraction
    cells: list[str]
    details: list[tuple[str, list[str]]]
    is_at_odds: BoolArray  # whether a cell's figure fails to bear out its arrow
    counted: str = ""  # what the fraction counts, unless that is the affected
    lacks_percent: bool = False

    @property
    def is_graded(self) -> bool:
        return self.kind in ("counts", "grades")


def entry(
    study: StudyFit,
    described: Described,
    test: int,
    style: Style,
    marks: list[str],
    percents: dict[str, FloatArray],
) -> Entry:
    """`percents` has those of the whole study by "mean" and "median", if they are wanted."""
    if style.kind == "counts":
        return _counted(study, test, style, marks)
    sizes, (means, sds) = study.data.sizes[test, study.numbering], described.moments[test].T

    scale = study.data.scale(test)

    def text(value: Any) -> str:
        if scale.has_nondetects or not scale.is_ordinal:
            return value if isinstance(value, str) else formats.rounded(value, style.decimals)
        return formats.label(value)

    if style.kind != "median" and np.isfinite(means[sizes > 0]).all():
        kind, centres = style.kind, means
        spreads = sds / np.sqrt(np.maximum(sizes, 1)) if kind == "mean_se" else sds
        cells = [
            text(mean) + ("" if math.isnan(spread) else f" {PLUS_MINUS} {text(spread)}") + mark
            for mean, spread, mark in zip(means, spreads, marks, strict=True)
        ]
    else:
        kind, centres = "median", described.quartiles[test, :, 1]
        quartiles = described.quartiles_of(test).tolist()
        cells = [
            f"{text(median)}{mark}\n[{text(q1)}, {text(q3)}]"
            for (q1, median, q3), mark in zip(quartiles, marks, strict=True)
        ]
        if scale.categories and not scale.has_nondetects:
            places = {grade: place for place, grade in enumerate(scale.categories)}
            centres = np.array([places.get(x, np.nan) for x in described.named[test][:, 1]])
    is_at_odds = _at_odds(centres, marks)
    if not percents:
        return Entry(kind, cells, [], is_at_odds)
    shares = percents[kind.partition("_")[0]][test]
    cells = [
        cell if math.isnan(share) else f"{cell}\n({formats.percent(share)})"
        for cell, share in zip(cells, shares.tolist(), strict=True)
    ]
    return Entry(kind, cells, [], is_at_odds, "", bool(np.isnan(shares[sizes > 0]).any()))


def _at_odds(centres: FloatArray, marks: list[str]) -> BoolArray:
    is_up, is_down = (np.array([sign in mark for mark in marks]) for sign in (UP, DOWN))
    return (is_up & (centres <= centres[0])) | (is_down & (centres >= centres[0]))


def _counted(study: StudyFit, test: int, style: Style, marks: list[str]) -> Entry:
    data, scale = study.data, study.data.scale(test)
    grades, observed = sorted({style.baseline, *style.grades}), observations(data, test)
    by_level: Array = np.zeros((len(grades), len(data.labels)), dtype=np.int64)
    places = np.searchsorted(grades, observed.values), observed.levels
    np.add.at(by_level, places, observed.counts)
    counts = by_level[:, study.numbering]
    cut, sizes = grades.index(style.baseline), counts.sum(axis=0)
    above, names = counts[cut + 1 :].sum(axis=0), [_grade(grade, scale) for grade in grades]
    # A cluster's median of numbers can fall between grades, so it is not called one.
    word = data.clusters.aggregate if data.clusters and not scale.is_ordinal else "grade"
    details = [
        (INDENT + _heading(name, word), list(map(str, row)))
        for name, row in zip(names, counts.tolist(), strict=True)
        if any(row)
    ]
    is_at_odds, is_spared = np.zeros((2, len(marks)), dtype=bool)
    if counts[:cut].any() or (cut and not style.is_normal):  # the scale runs both ways
        return Entry("grades", [ON_GRADES * ("*" in x) + x for x in marks], details, is_at_odds)
    is_at_odds = _at_odds(above / np.maximum(sizes, 1), marks)
    if np.count_nonzero(counts[cut + 1 :].any(axis=1)) > 1:  # the affected differ in severity
        is_at_odds, is_spared = is_at_odds & (data.strata_name is not None), is_at_odds
    cells = [
        f"{a}/{n}" + f"\n{ON_GRADES}" * spared + mark
        for a, n, spared, mark in zip(above, sizes, is_spared.tolist(), marks, strict=True)
    ]
    if not style.is_normal:
        counted = f"above {_heading(names[cut], word)}"
        counted = counted if word == "grade" else f"{word} above {names[cut]}"
        return Entry("counts", cells, details, is_at_odds, counted)
    is_plain = set(names) == {0, 1} or not above.any()  # the cell then says it all
    return Entry("counts", cells, [] if is_plain else details, is_at_odds)


def _grade(value: float, scale: Scale) -> Hashable:
    if scale.categories is not None:
        return scale.categories[int(value)]
    return value if value % 1 else int(value)


def _heading(grade: Hashable, word: str) -> str:
    return f"{word} {grade:g}" if type(grade) in (int, float) else formats.label(grade).strip()
