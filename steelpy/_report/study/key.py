"""The footnotes that say what the cells of a study's table are."""

from collections.abc import Hashable, Iterable, Mapping

from ..._data.study.data import StudyData
from .. import formats
from ..render.symbols import PLUS_MINUS
from .cells import Entry
from .styles import Style

_MEANINGS = {
    "median": "median [first quartile, third quartile]",
    "mean_sd": f"mean {PLUS_MINUS} SD",
    "mean_se": f"mean {PLUS_MINUS} SE",
}


def key(
    data: StudyData, entries: Mapping[int, Entry], styles: Mapping[int, Style], percent: bool
) -> list[str]:
    measured = {test: x for test, x in entries.items() if x.kind != "counts"}
    counted = {test: x for test, x in entries.items() if x.kind == "counts"}
    remarks = [_on_values(data, measured, styles, percent)] if measured else []
    remarks += [_on_counts(data, counted)] if counted else []
    if (clusters := data.clusters) is not None:
        unit = formats.label(clusters.name)
        remarks.append(
            f"The unit is the {unit}: each gives the {clusters.aggregate} of its rows, and n "
            "counts these clusters."
        )
    if data.strata_name is not None:
        remarks.append(
            f"The cells pool the strata ({formats.label(data.strata_name)}), while the test "
            "compares the groups within each."
        )
    return remarks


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
    if percent:
        centres = sorted({x.kind.partition("_")[0] for x in entries.values()})
        sentences.append(f"(%) is the {' or '.join(centres)} as a percentage of the control's.")
    if any(x.lacks_percent for x in entries.values()):
        sentences.append(
            "It is left out unless both are measured numbers and the control's is above 0."
        )
    return " ".join([*sentences, "n stands under the group, and in a cell where it differs."])


def _on_counts(data: StudyData, entries: Mapping[int, Entry]) -> str:
    signed = {x.baseline for x in entries.values() if x.is_signed}

    def meaning(baseline: Hashable) -> str:
        name = formats.label(baseline)
        name = f'"{name}"' if isinstance(baseline, str) else name
        return f"a grade {'other than' if baseline in signed else 'above'} {name}"

    meanings = _by_value({test: meaning(x.baseline) for test, x in entries.items()})
    text = "Counts are the number affected / the number examined. Affected means "
    text += f"{_with_exceptions(data, meanings)}."
    if any(x.details for x in entries.values()):
        text += " The indented rows have the number at each grade"
        is_lacking = any(x.is_binary for x in entries.values())
        text += ", unless only 0 and 1 occur." if is_lacking else "."
    return text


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
        f"{name} ({', '.join(map(str, block))})" if name in shared else str(name)
        for *block, name in map(data.shown_key, tests)
    )
    return formats.label(", ".join(names))
