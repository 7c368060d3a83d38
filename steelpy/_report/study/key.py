"""The footnotes that say what the cells of a study's table are."""

from collections.abc import Iterable, Mapping

from ..._data.study.data import StudyData
from .. import formats
from ..render.symbols import PLUS_MINUS
from .cells import ON_GRADES, Entry
from .styles import Style

_MEANINGS = {
    "median": "median [first quartile, third quartile]",
    "mean_sd": f"mean {PLUS_MINUS} SD",
    "mean_se": f"mean {PLUS_MINUS} SE",
}


def key(
    data: StudyData, entries: Mapping[int, Entry], styles: Mapping[int, Style], percent: bool
) -> list[str]:
    measured = {test: x for test, x in entries.items() if not x.is_graded}
    counted = {test: x for test, x in entries.items() if x.is_graded}
    remarks = [_on_values(data, measured, styles, percent)] if measured else []
    remarks += [_on_counts(data, counted)] if counted else []
    if (clusters := data.clusters) is not None:
        unit = formats.label(clusters.unit)
        remarks.append(
            f"The unit is the {unit}: each gives the {clusters.aggregate} of its rows, and n "
            "counts these clusters."
        )
    if data.strata_name is not None:
        remarks.append(
            "The cells pool the strata, while the test compares the groups within each "
            f"{formats.label(data.strata_name)}."
            + " A percentage of control would ignore them, so none is given."
            * percent
        )
    return remarks


def short_key(data: StudyData, entries: Mapping[int, Entry], percent: bool) -> list[str]:
    """As much as a reader needs beside each table."""
    kinds, sentences = _by_value({test: x.kind for test, x in entries.items()}), []
    if meanings := [_MEANINGS[kind] for kind in kinds if kind in _MEANINGS]:
        shares = ", with (%) of control" * (percent and data.strata_name is None)
        sentences.append(f"Values are {' or '.join(meanings)}{shares}.")
    if "counts" in kinds:
        sentences.append(f"Fractions are {_fraction(data, entries)}.")
    return sentences + _on_marked_grades(entries)


def _on_values(
    data: StudyData, entries: Mapping[int, Entry], styles: Mapping[int, Style], percent: bool
) -> str:
    meanings = _by_value({test: _MEANINGS[x.kind] for test, x in entries.items()})
    sentences = [f"Values are {_with_exceptions(data, meanings)}."]
    if meanless := [test for test, x in entries.items() if x.kind != styles[test].kind]:
        causes = {data.scale(test).has_nondetects for test in meanless}
        cause = " or ".join(
            "values beyond a limit" if x else "infinite values" for x in sorted(causes)
        )
        sentences.append(f"With {cause} there is no mean, so the median is shown.")
    if any(x.kind != "median" and 1 in data.sizes[test] for test, x in entries.items()):
        sentences.append("A single observation has no spread.")
    if percent := percent and data.strata_name is None:
        centres = sorted({x.kind.partition("_")[0] for x in entries.values()})
        sentences.append(f"(%) is the {' or '.join(centres)} as a percentage of the control's.")
    if percent and any(x.lacks_percent for x in entries.values()):
        sentences.append(
            "It is left out for a value that is negative or not a measured number, and unless "
            "the control's is clearly above 0."
        )
    return " ".join([*sentences, "n stands under the group, and in a cell where it differs."])


def _on_counts(data: StudyData, entries: Mapping[int, Entry]) -> str:
    kinds, sentences = {x.kind for x in entries.values()}, []
    if "counts" in kinds:
        sentences.append(f"Fractions are {_fraction(data, entries)}.")
    if any(x.details for x in entries.values()):
        counted = "clusters" if data.clusters else "number"
        sentences.append(f"The indented rows have the {counted} at each value.")
    if "grades" in kinds:
        sentences.append("Grades that run both ways from 0 have no fraction.")
    return " ".join(sentences + _on_marked_grades(entries))


def _fraction(data: StudyData, entries: Mapping[int, Entry]) -> str:
    plain = [test for test, x in entries.items() if x.kind == "counts" and not x.counted]
    lowest = {"0" if 0 in (data.scale(x).categories or [0]) else "the lowest" for x in plain}
    cut, whole = " or ".join(sorted(lowest)), "the number examined"
    part = f"the number affected (with a grade above {cut})"
    if data.clusters:
        part, whole = f"the clusters with a {data.clusters.aggregate} above {cut}", "all clusters"
    if not plain:
        return f"the number that the row describes / {whole}"
    is_mixed = any(x.counted for x in entries.values())
    return f"{part} / {whole}" + ", unless the row says what is counted" * is_mixed


def _on_marked_grades(entries: Mapping[int, Entry]) -> list[str]:
    cells = (cell for x in entries.values() if x.is_graded for cell in x.cells)
    sentence = f'A mark on "{ON_GRADES}" is for a shift among the grades in the rows below.'
    return [sentence] * any(ON_GRADES in cell for cell in cells)


def _by_value(values: Mapping[int, str]) -> dict[str, list[int]]:
    """The tests that have each value, the commonest first."""
    found: dict[str, list[int]] = {}
    for test, value in values.items():
        found.setdefault(value, []).append(test)
    return dict(sorted(found.items(), key=lambda item: -len(item[1])))


def _with_exceptions(data: StudyData, meanings: dict[str, list[int]]) -> str:
    usual, *others = meanings
    return "; ".join(
        [usual, *(f"for {_names(data, meanings[x], meanings[usual])}, {x}" for x in others)]
    )


def _names(data: StudyData, tests: Iterable[int], others: Iterable[int]) -> str:
    """An endpoint is named with its block only if it is among the others too."""
    shared = {data.shown_key(test)[-1] for test in others}
    names = dict.fromkeys(
        f"{name} ({', '.join(map(str, by_level))})" if name in shared else str(name)
        for *by_level, name in map(data.shown_key, tests)
    )
    return formats.label(", ".join(names))
