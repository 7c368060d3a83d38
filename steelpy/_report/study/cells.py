"""What a study's table says of one test, group by group."""

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from ..._analysis.described import Described, percent_of_control
from ..._analysis.study import StudyAnalysis
from ..._ranks.scale import Scale
from ..._typing import Array
from .. import formats
from ..render.symbols import INDENT, PLUS_MINUS
from .styles import Style, numbers, samples_of


class Entry(NamedTuple):
    """A test's row, and the rows of its grades. Lists follow `numbering`."""

    kind: str  # as shown, which is "median" where there is no mean
    cells: list[str]
    details: list[tuple[str, list[str]]]
    baseline: Hashable = 0
    is_signed: bool = False  # whether some grade lies below the baseline
    is_binary: bool = False
    lacks_percent: bool = False


def entry(
    study: StudyAnalysis,
    described: Described,
    test: int,
    style: Style,
    marks: list[str],
    percent: bool,
) -> Entry:
    if style.kind == "counts":
        return _counted(study, test, style, marks)
    sizes, (means, sds) = study.data.sizes[test, study.numbering], described.moments[test].T

    def text(value: Any) -> str:
        if study.data.scale(test).has_nondetects or not study.data.scale(test).is_ordinal:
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
        cells = [
            f"{text(median)}{mark}\n[{text(q1)}, {text(q3)}]"
            for (q1, median, q3), mark in zip(described.quartiles_of(test), marks, strict=True)
        ]
    if not percent:
        return Entry(kind, cells, [])
    shares = percent_of_control(centres, described.quartiles[test])
    cells = [
        cell if math.isnan(share) else f"{cell}\n({formats.percent(share)})"
        for cell, share in zip(cells, shares.tolist(), strict=True)
    ]
    return Entry(kind, cells, [], lacks_percent=bool(np.isnan(shares[sizes > 0]).any()))


def _counted(study: StudyAnalysis, test: int, style: Style, marks: list[str]) -> Entry:
    data, scale = study.data, study.data.scale(test)
    grades, samples = sorted({style.baseline, *style.grades}), samples_of(data, test)
    counts: Array = np.zeros((len(grades), len(marks)), dtype=np.int64)
    for column, level in enumerate(study.numbering):
        if (sample := samples.get(data.labels[level])) is not None:
            np.add.at(
                counts[:, column], np.searchsorted(grades, numbers(sample, scale)), sample.counts
            )
    sizes, unaffected = counts.sum(axis=0), counts[grades.index(style.baseline)]
    cells = [f"{a}/{n}{mark}" for a, n, mark in zip(sizes - unaffected, sizes, marks, strict=True)]
    names = [_grade(grade, scale) for grade in grades]
    is_binary = set(names) == {0, 1}
    is_plain = is_binary or (sizes == unaffected).all()  # the cell then says it all
    details = [
        (INDENT + _heading(name), list(map(str, row)))
        for name, row in zip(names, counts.tolist(), strict=True)
        if any(row) and not is_plain
    ]
    return Entry(
        "counts",
        cells,
        details,
        _grade(style.baseline, scale),
        grades[0] < style.baseline,
        is_binary,
    )


def _grade(value: float, scale: Scale) -> Hashable:
    if scale.categories is not None:
        return scale.categories[int(value)]
    return value if value % 1 else int(value)


def _heading(grade: Hashable) -> str:
    return f"grade {grade:g}" if type(grade) in (int, float) else formats.label(grade).strip()
