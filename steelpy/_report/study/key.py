"""The remarks that say what the cells of a study's table are."""

from collections.abc import Iterable, Mapping

from ..._data.study.data import StudyData
from .. import design, formats, means
from ..options import StudySummaryOptions
from .cells import ON_GRADES, Entry
from .styles import MeasuredStyle, Style

_MEANING_OF_KIND = {"median": "median [first quartile, third quartile]", **means.MEAN_HEADINGS}


def full_key(
    data: StudyData,
    entries: Mapping[int, Entry],
    styles: Mapping[int, Style],
    options: StudySummaryOptions,
) -> list[str]:
    """The paragraphs beneath the last table."""
    measured = {test: entry for test, entry in entries.items() if not entry.is_graded}
    graded = {test: entry for test, entry in entries.items() if entry.is_graded}
    remarks = []
    if measured:
        sentences = [
            f"Values are {_meanings_with_exceptions(data, measured)}.",
            *_on_missing_means(data, measured, styles),
            *_on_missing_spreads(data, measured),
            *(_on_percentages(measured) if _shows_percentages(data, options) else []),
            "n stands under the group, and in a cell where it differs.",
        ]
        remarks.append(" ".join(sentences))
    if graded:
        remarks.append(" ".join(_on_grades(data, graded)))
    return remarks + design.study_remarks(data, options.percent)


def short_key(
    data: StudyData, entries: Mapping[int, Entry], options: StudySummaryOptions
) -> list[str]:
    """The sentences that a reader needs beside each table of a long report."""
    kinds = _tests_by_kind(entries)
    meanings = [_MEANING_OF_KIND[kind] for kind in kinds if kind in _MEANING_OF_KIND]
    sentences = []
    if meanings:
        percentages = ", with (%) of control" if _shows_percentages(data, options) else ""
        sentences.append(f"Values are {' or '.join(meanings)}{percentages}.")
    sentences += _on_fractions(data, entries)
    if data.clusters is not None:
        sentences.append(f"n counts the clusters ({formats.label(data.clusters.unit)}).")
    return sentences + _on_marked_grades(entries)


def _shows_percentages(data: StudyData, options: StudySummaryOptions) -> bool:
    return options.percent and not design.cells_pool_strata(data)


def _tests_by_kind(entries: Mapping[int, Entry]) -> dict[str, list[int]]:
    """The commonest kind of cell comes first."""
    tests_of: dict[str, list[int]] = {}
    for test, entry in entries.items():
        tests_of.setdefault(entry.kind, []).append(test)
    return dict(sorted(tests_of.items(), key=lambda item: -len(item[1])))


def _meanings_with_exceptions(data: StudyData, measured: Mapping[int, Entry]) -> str:
    """As in "mean +/- SD; for alt, bun, median [first quartile, third quartile]"."""
    tests_of = _tests_by_kind(measured)
    usual, *others = tests_of
    exceptions = (
        f"for {_names(data, tests_of[kind], tests_of[usual])}, {_MEANING_OF_KIND[kind]}"
        for kind in others
    )
    return "; ".join([_MEANING_OF_KIND[usual], *exceptions])


def _names(data: StudyData, tests: Iterable[int], usual_tests: Iterable[int]) -> str:
    """An endpoint is named with its by-level only if it has the usual cells elsewhere."""
    usual_elsewhere = {data.shown_key(test)[-1] for test in usual_tests}
    names = dict.fromkeys(
        f"{name} ({', '.join(map(str, by_level))})" if name in usual_elsewhere else str(name)
        for *by_level, name in map(data.shown_key, tests)
    )
    return formats.label(", ".join(names))


def _on_missing_means(
    data: StudyData, measured: Mapping[int, Entry], styles: Mapping[int, Style]
) -> list[str]:
    causes = set()
    for test, entry in measured.items():
        style = styles[test]
        if isinstance(style, MeasuredStyle) and style.kind != entry.kind:
            has_nondetects = data.described(test).scale(test).has_nondetects
            causes.add("values beyond a limit" if has_nondetects else "infinite values")
    if not causes:
        return []
    return [means.on_missing_means(" or ".join(sorted(causes)))]


def _on_missing_spreads(data: StudyData, measured: Mapping[int, Entry]) -> list[str]:
    with_means = [test for test, entry in measured.items() if entry.centre == "mean"]
    sentences = []
    if (data.described_sizes[with_means] == 1).any():
        sentences.append(means.ON_A_GROUP_OF_ONE)
    if any(measured[test].kind == "mean_se" and data.scale(test).is_mean_rank for test in measured):
        sentences.append(means.ON_THE_SE_OF_ROWS)
    return sentences


def _on_percentages(measured: Mapping[int, Entry]) -> list[str]:
    centres = sorted({entry.centre for entry in measured.values()})
    sentences = [f"(%) is the {' or '.join(centres)} as a percentage of the control's."]
    if any(entry.lacks_percent for entry in measured.values()):
        sentences.append(
            "It is left out for a value that is negative or not a measured number, and unless "
            "the control's is clearly above 0."
        )
    return sentences


def _on_grades(data: StudyData, graded: Mapping[int, Entry]) -> list[str]:
    sentences = _on_fractions(data, graded)
    if with_rows := [test for test, entry in graded.items() if entry.grade_rows]:
        counted = design.what_rows_count(data, with_rows)
        sentences.append(f"The indented rows have the {counted} at each value.")
    if any(entry.kind == "grades" for entry in graded.values()):
        sentences.append("Grades that run both ways from 0 have no fraction.")
    return sentences + _on_marked_grades(graded)


def _on_fractions(data: StudyData, entries: Mapping[int, Entry]) -> list[str]:
    """One sentence, or two if some fractions count clusters and others their rows."""
    with_fractions = [test for test, entry in entries.items() if entry.kind == "counts"]
    of_clusters = [test for test in with_fractions if design.cells_describe_clusters(data, test)]
    of_rows = sorted(set(with_fractions) - set(of_clusters))
    if not with_fractions:
        return []
    if not (of_rows and of_clusters):
        return [f"Fractions are {_fraction_in_words(data, entries, with_fractions)}."]
    return [
        f"Fractions are {_fraction_in_words(data, entries, of_rows)}.",
        f"For {_names(data, of_clusters, of_rows)}, they are "
        f"{_fraction_in_words(data, entries, of_clusters)}.",
    ]


def _fraction_in_words(data: StudyData, entries: Mapping[int, Entry], tests: list[int]) -> str:
    # These rows count the affected. The others say in their names what they count.
    of_affected = [test for test in tests if not entries[test].what_is_counted]
    baselines = " or ".join(sorted({_baseline_in_words(data, test) for test in of_affected}))
    numerator, denominator = design.fraction_in_words(data, of_affected or tests, baselines)
    if not of_affected:
        return f"the number that the row describes / {denominator}"
    if len(of_affected) < len(tests):
        denominator += ", unless the row says what is counted"
    return f"{numerator} / {denominator}"


def _baseline_in_words(data: StudyData, test: int) -> str:
    categories = data.described(test).scale(test).categories
    return "0" if not categories or 0 in categories else "the lowest"


def _on_marked_grades(entries: Mapping[int, Entry]) -> list[str]:
    cells = (cell for entry in entries.values() if entry.is_graded for cell in entry.cells)
    if not any(ON_GRADES in cell for cell in cells):
        return []
    return [f'A mark on "{ON_GRADES}" is for a shift among the grades in the rows below.']
