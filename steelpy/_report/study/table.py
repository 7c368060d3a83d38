"""The summary of a study: a header, a table for each by-level, and the sentences beneath."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np

from ..._errors import warn
from ..._fits.described import Described, percent_of_control
from ..._fits.study import StudyFit
from ..._procedures.options import Options
from ..._typing import FloatArray
from .. import repeat
from ..hidden_effect import AtNoec
from ..methods import study_methods_text
from ..noec import Conclusion
from ..notes import on_the_percentages
from ..numbering import exceed_a_page, numbered
from ..options import StudySummaryOptions
from ..summary import Summary
from .at_noec import at_noec_key, effects_at_noec
from .by_level import by_level_table
from .cells import Entry, graded_entry, measured_entry, with_percentages
from .header import study_header
from .key import full_key, short_key
from .letters import check_has_letters, legend_of_letters, marks_of_groups
from .marks import Verdicts, legend, verdicts
from .noec import noec_cells, noec_key, on_monotonicity
from .row_notes import on_cells_against_arrows, on_cells_against_letters, on_rounding, on_untested
from .sides import alternatives_in_words
from .styles import GradedStyle, Style, choose_styles

_SIDES = {
    "two-sided": "two-sided",
    "greater": "one-sided for a rise",
    "less": "one-sided for a fall",
}


def study_summary(
    study: StudyFit, described: Described, fit_options: Options, options: StudySummaryOptions
) -> Summary:
    """Make each test's cells, set them in tables, and add the remarks and the notes.

    `fit_options` are the study's own, with the alpha at which to judge the p-values.
    """
    data = study.data
    alpha = fit_options.alpha
    _check_options(study, options)
    styles = choose_styles(data, described, options)
    study_verdicts = verdicts(study, fit_options, with_noec=options.noec)
    percentages = _percentages(study, described) if options.percent else {}
    entries = {
        test: _entry(
            study, described, test, styles[test], study_verdicts, percentages, alpha, options.sort
        )
        for test in sorted(styles)
    }
    conclusions = study_verdicts.conclusions
    effects = effects_at_noec(study, alpha, conclusions, styles)
    _add_noecs(entries, conclusions, effects)

    shown = shown_tests(study)
    by_levels = groupby(shown, key=lambda test: data.shown_key(test)[:-1])
    tables = [
        by_level_table(study, list(tests), entries, with_noec=options.noec)
        for _, tests in by_levels
    ]
    if study.family.all_pairs:
        signs = legend_of_letters(study, alpha, study_verdicts)
        on_puzzling_cells = on_cells_against_letters(study, entries, alpha)
    else:
        signs = legend(study, fit_options, study_verdicts)
        on_puzzling_cells = [*on_cells_against_arrows(study, entries), *on_rounding(study, entries)]
    on_noec = [noec_key(data, conclusions, alpha)] if options.noec else []
    if exceed_a_page(tables):  # the key beneath the last table is then out of the reader's sight
        key = [*short_key(data, entries, options), *signs, "Notes follow the last table."]
        tables = [replace(table, key=" ".join(key)) for table in tables]
        tables = numbered(tables, [table.caption for table in tables])

    remarks = [
        *full_key(data, entries, styles, options),
        " ".join(signs),
        *on_noec,
        *at_noec_key(effects.values(), alpha),
        _remark_on_the_test(study, len(tables)),
        *_closing_remarks(study, options.methods, effects.values()),
    ]
    percentage_notes = on_the_percentages(data, percentages.values())
    for note in percentage_notes:
        warn(note)
    notes = [
        *data.notes,
        *filter(None, [study.doses.conflict]),
        *study_verdicts.notes,
        *on_monotonicity(data, conclusions),
        *on_puzzling_cells,
        *on_untested(study, shown),
        *percentage_notes,
    ]
    title = options.title_or(f"{study.procedure_name.title}: endpoints by group")
    return Summary(title, [study_header(study, fit_options, len(shown)), *tables], remarks, notes)


def _check_options(study: StudyFit, options: StudySummaryOptions) -> None:
    """Before the slow part of the report."""
    if options.sort:
        check_has_letters(study)
    if options.percent:
        study.check_has_control("A percentage of control")
    if options.noec:
        study.check_has_control("A NOEC")
        study.doses.required()


def shown_tests(study: StudyFit) -> list[int]:
    """All the tests, but for endpoints that a by-level cannot have, such as testes in females."""
    return np.flatnonzero(~study.data.is_absent).tolist()


def _percentages(study: StudyFit, described: Described) -> dict[str, FloatArray]:
    """The means and the medians as percentages of the control's, each (tests, groups)."""
    return {
        "mean": percent_of_control(study, described, described.moments[..., 0]),
        "median": percent_of_control(study, described, described.quartiles[..., 1]),
    }


def _entry(
    study: StudyFit,
    described: Described,
    test: int,
    style: Style,
    study_verdicts: Verdicts,
    percentages: Mapping[str, FloatArray],
    alpha: float,
    sort: bool,
) -> Entry:
    if study.family.all_pairs:
        marks = marks_of_groups(study, test, alpha, study_verdicts, sort=sort)
    else:
        marks = ["", *study_verdicts.marks[test]]  # the control has no mark
    if isinstance(style, GradedStyle):
        return graded_entry(study, test, style, marks)
    entry = measured_entry(study, described, test, style, marks)
    return with_percentages(entry, study, test, percentages) if percentages else entry


def _add_noecs(
    entries: dict[int, Entry], conclusions: Mapping[int, Conclusion], effects: Mapping[int, AtNoec]
) -> None:
    for test, conclusion in conclusions.items():
        effect = [effects[test].cell] if test in effects else []
        entries[test] = entries[test]._replace(noec_cells=[*noec_cells(conclusion), *effect])


def _closing_remarks(study: StudyFit, with_methods: bool, effects: Iterable[AtNoec]) -> list[str]:
    """The methods, if they are wanted and there are any, and how to repeat the report."""
    has_simulated_bounds = any(each.effect.is_simulated for each in effects)
    line = repeat.study_line(study, has_simulated_bounds=has_simulated_bounds)
    if with_methods and study.is_tested.any():
        return [f"Methods: {study_methods_text(study)}", line]
    return [line]


def _remark_on_the_test(study: StudyFit, n_tables: int) -> str:
    others = "endpoints or tables" if n_tables > 1 else "endpoints"
    sides = alternatives_in_words(study, _SIDES.__getitem__)
    return (
        f"{study.procedure_name.title}, {sides}. The test is on ranks, "
        "whatever the cells show. P-values are adjusted within an endpoint, and not across "
        f"{others}."
    )
