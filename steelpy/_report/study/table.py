"""The summary of a study: a header, a table for each by-level, and the sentences beneath."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np

from ..._errors import warn
from ..._fits.described import Described, percent_of_control
from ..._fits.study import StudyFit
from ..._procedures.options import Options
from ..._typing import FloatArray
from .. import design, formats
from ..header import side_by_side
from ..notes import on_the_percentages
from ..options import StudySummaryOptions
from ..render.layout import n_lines
from ..summary import Summary, Table
from .by_level import by_level_table
from .cells import Entry, graded_entry, measured_entry, with_percentages
from .key import full_key, short_key
from .letters import legend_of_letters, marks_of_groups, on_cells_against_letters
from .marks import Verdicts, legend, verdicts
from .noec import noec_cells, noec_key, on_monotonicity
from .row_notes import on_cells_against_arrows, on_rounding, on_untested
from .sides import alternative_in_brief, alternatives_in_words
from .styles import GradedStyle, Style, choose_styles

# Beyond one page, the key beneath the last table is out of the reader's sight.
_LINES_ON_A_PAGE = 40
_LINES_ABOVE_A_TABLE = 5  # its caption, spanner and headings
_SIDES = {
    "two-sided": "two-sided",
    "greater": "one-sided for a rise",
    "less": "one-sided for a fall",
}


def study_summary(
    study: StudyFit, described: Described, fit_options: Options, options: StudySummaryOptions
) -> Summary:
    """`fit_options` are the study's own, with the alpha at which to judge the p-values."""
    data = study.data
    alpha = fit_options.alpha
    _check_options(study, options)
    styles = choose_styles(data, described, options)
    study_verdicts = verdicts(study, fit_options, with_noec=options.noec)
    percentages = _percentages(study, described) if options.percent else {}
    entries = {
        test: _entry(study, described, test, styles[test], study_verdicts, percentages, alpha)
        for test in sorted(styles)
    }

    shown = shown_tests(study)
    by_levels = groupby(shown, key=lambda test: data.shown_key(test)[:-1])
    tables = [
        by_level_table(study, list(tests), entries, with_noec=options.noec)
        for _, tests in by_levels
    ]
    if study.family.all_pairs:
        signs = legend_of_letters(study, alpha, study_verdicts)
        on_puzzling_cells = on_cells_against_letters(study, described, entries, alpha)
    else:
        signs = legend(study, fit_options, study_verdicts)
        on_puzzling_cells = [*on_cells_against_arrows(study, entries), *on_rounding(study, entries)]
    conclusions = study_verdicts.conclusions
    on_noec = [noec_key(data, conclusions, fit_options.alpha)] if options.noec else []
    if _exceed_a_page(tables):
        key = [*short_key(data, entries, options), *signs, "Notes follow the last table."]
        tables = [replace(table, key=" ".join(key)) for table in tables]

    remarks = [
        *full_key(data, entries, styles, options),
        " ".join(signs),
        *on_noec,
        _remark_on_the_test(study, len(tables)),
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
    title = options.title_or(f"{name_of_test(study)}: endpoints by group")
    return Summary(title, [_header(study, fit_options, len(shown)), *tables], remarks, notes)


def _check_options(study: StudyFit, options: StudySummaryOptions) -> None:
    """Before the slow part of the report."""
    if options.percent:
        study.check_has_control("A percentage of control")
    if options.noec:
        study.check_has_control("A NOEC")
        study.doses.required()


def name_of_test(study: StudyFit) -> str:
    return study.procedure_name.title


def methods_used(study: StudyFit) -> str:
    """As in "exact", or "exact (12), simulated (3)" where "auto" chose differently."""
    counts = Counter(method for method, _ in study.used if method)
    if len(counts) < 2:
        return next(iter(counts), study.methods[0])
    return ", ".join(f"{method} ({count:,})" for method, count in counts.items())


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
) -> Entry:
    if study.family.all_pairs:
        marks = marks_of_groups(study, test, alpha, study_verdicts)
    else:
        marks = ["", *study_verdicts.marks[test]]  # the control has no mark
    if isinstance(style, GradedStyle):
        entry = graded_entry(study, test, style, marks)
    else:
        entry = measured_entry(study, described, test, style, marks)
        if percentages:
            entry = with_percentages(entry, study, test, percentages)
    conclusion = study_verdicts.conclusions.get(test)
    return entry if conclusion is None else entry._replace(noec_cells=noec_cells(conclusion))


def _exceed_a_page(tables: list[Table]) -> bool:
    return sum(n_lines(table.rows) + _LINES_ABOVE_A_TABLE for table in tables) > _LINES_ON_A_PAGE


def _remark_on_the_test(study: StudyFit, n_tables: int) -> str:
    others = "endpoints or tables" if n_tables > 1 else "endpoints"
    sides = alternatives_in_words(study, _SIDES.__getitem__)
    return (
        f"{name_of_test(study)}, {sides}. The test is on ranks, "
        "whatever the cells show. P-values are adjusted within an endpoint, and not across "
        f"{others}."
    )


def _header(study: StudyFit, fit_options: Options, n_shown: int) -> Table:
    data = study.data
    data_fields = {
        "Endpoints tested:": f"{len(data) - len(study.reasons):,} of {n_shown:,}",
        "Groups:": f"{formats.label(data.grouping)} ({len(data.labels)} levels)",
    }
    if data.control is not None:
        data_fields["Control:"] = formats.label(data.labels[data.control])
    if data.is_long:
        data_fields["Response:"] = formats.label(data.endpoints[0])
    if data.by_names:
        data_fields["By:"] = ", ".join(map(formats.label, data.by_names))
    data_fields |= design.study_fields(data)
    # "Rows dropped: 0" would seem to deny a note on the values that single endpoints lost.
    if data.n_dropped or not data.tally.dropped.any():
        data_fields["Rows dropped:"] = f"{data.n_dropped:,}"

    test_fields = {"Alternative:": alternative_in_brief(study), "Method:": methods_used(study)}
    if study.trend:
        test_fields["Adjustment:"] = "step-down"
    else:
        test_fields["Tie convention:"] = fit_options.ties
        test_fields["Adjustment:"] = fit_options.adjust
    test_fields["Alpha:"] = f"{fit_options.alpha:g}"
    return side_by_side(data_fields, test_fields)
