"""Workbooks and CSV: a spreadsheet shows each cell as it is printed, and runs none."""

import csv
import io
import shutil
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from report_helpers import all_pairs_report, study_report

from steelpy import Steel, SteelDwassStudy, Summary, Table, datasets

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")

FORMULAS = ["=1+1", "@SUM(A1)", "-2+3", "+A1", " =A1", "-1+SUM(A1)"]
CONVERTIBLE = [
    *("1/8", "1-5", "1-5-20", "007", "1.10", "1e5", "2E3", "1,000", "50%", "(5)", "$5", "10:30"),
    *("5 PM", "1 1/2", "2024-03-01", "Mar 1", "SEPT2", "True", "#N/A", "+5", "-inf", "1" * 17),
]
HARMLESS = ["Low dose", "10 mg/kg", "Group 1", 'a "b", c', "a;=1", "10", "-0.5", "6, 6", "_x0041_"]
RESULTS = ["1/8", "-inf", "<0.0001", "-1.5 [-2.0, 0.1]", "-2*\u2193 \xb1 1", "-2 ^ab", "9" * 17]


def table_of(labels, results=("1/8",)):
    rows = tuple((label, *results) for label in labels)
    headers = ("label", *["01"] * len(results))
    return Summary("=A1", [Table(headers, rows, "l" + "c" * len(results))], ["1-5"], [])


def one_sided():
    return Steel.from_formula("iq ~ group", datasets.birth_iq(), control="A").fit("less")


def saved_sheet(summary, folder, **options):
    summary.save(folder / "report.xlsx")
    (sheet,) = openpyxl.load_workbook(folder / "report.xlsx", **options).worksheets
    return sheet


def filled(sheet):
    return [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]


def printed_cells(summary):
    """In reading order."""
    cells = [summary.title]
    for table in summary.tables:
        cells += [table.caption, table.spanner]
        for row in table.data:
            is_untested = row[-1].startswith("not tested")
            cells += [row[0], "not tested statistically"] if is_untested else row
    cells += [*summary.remarks, *(f"Note: {note}" for note in summary.notes)]
    return [cell for cell in cells if cell]


REPORTS = {
    "one test": lambda: one_sided().summary(),
    "trend": lambda: (
        Steel.from_formula("young ~ effluent", datasets.ceriodaphnia())
        .fit_trend("less")
        .summary(noec=True)
    ),
    "all pairs": all_pairs_report,
    "tiny numbers": lambda: all_pairs_report(spread=1e-9),
    "study": lambda: study_report(percent=True, noec=True),
}


@pytest.mark.parametrize("kind", REPORTS)
def test_a_workbook_has_the_whole_report(kind, tmp_path):
    summary = REPORTS[kind]()
    cells = filled(saved_sheet(summary, tmp_path))
    for cell, printed in zip(cells, printed_cells(summary), strict=True):
        assert cell.value == (float(printed) if cell.data_type == "n" else printed)


def test_numbers_are_numbers_and_labels_are_text(tmp_path):
    rows = list(saved_sheet(one_sided().summary(), tmp_path).iter_rows())
    comparison = next(row for row in rows if row[0].value == "B")
    values = ["B", 6, 7, -1.7713, 0.0946, "no", -15.5, "-inf", 6]
    assert [cell.value for cell in comparison[:9]] == values
    assert [cell.number_format for cell in comparison[1:4]] == ["0", "0.0", "0.0000"]
    assert next(row for row in rows if row[0].value == "Observations:")[1].value == 24

    rows = list(saved_sheet(study_report(n_groups=3), tmp_path).values)
    assert next(row for row in rows if row[0] == "Control:")[1] == "0"
    assert next(row for row in rows if row[0] == "lesion")[1] == "0/8"
    assert next(row for row in rows if row[0] == "  grade 0")[1:4] == (8, 0, 0)


def test_no_label_in_a_workbook_is_a_number_or_a_formula(tmp_path):
    summary = table_of(FORMULAS + CONVERTIBLE + HARMLESS, RESULTS)
    assert {cell.data_type for cell in filled(saved_sheet(summary, tmp_path))} == {"s"}


def test_headings_and_significant_cells_are_bold(tmp_path):
    summary = study_report()
    bold = {cell.value for cell in filled(saved_sheet(summary, tmp_path)) if cell.font.b}
    expected = {summary.title}
    for table in summary.tables[1:]:
        marked = {cell for row in table.rows for cell in row if "*" in cell}
        assert marked
        expected |= {table.caption, table.spanner, *table.headers, *marked}
    assert bold == expected


def test_only_the_letters_of_groups_are_raised(tmp_path):
    summary = table_of(["area ^b"], ["1.5 ^ab?\n[1, 2]"])
    label, cell = filled(saved_sheet(summary, tmp_path, rich_text=True))[3:5]
    before, letters, after = cell.value
    assert (label.value, before, letters.text, after) == ("area ^b", "1.5", "ab", "?\n[1, 2]")
    assert letters.font.vertAlign == "superscript"


def test_a_study_of_all_pairs_has_its_letters(tmp_path):
    results = SteelDwassStudy.from_formula("young ~ effluent", datasets.ceriodaphnia()).fit()
    cells = filled(saved_sheet(results.summary(), tmp_path, rich_text=True))
    raised = [cell.value[1].text for cell in cells if isinstance(cell.value, list)]
    assert raised == results.letters().iloc[0].tolist()


def test_every_cell_has_room_for_its_text(tmp_path):
    report = all_pairs_report(["word " * 30, "b", "c"], spread=1e9)
    summary = Summary(report.title, report.tables, ["A long remark. " * 700], [])
    sheet = saved_sheet(summary, tmp_path)
    widths = [column.width for column in sheet.column_dimensions.values()]
    last_column = {(area.min_row, area.min_col): area.max_col for area in sheet.merged_cells}
    assert max(widths) < 50
    for cell in filled(sheet):
        width = sum(widths[cell.column - 1 : last_column.get((cell.row, cell.column), cell.column)])
        height = sheet.row_dimensions[cell.row].height
        n_lines = 1 if cell.data_type == "n" else height // 15
        assert len(str(cell.value)) <= width * n_lines
        assert height <= 409
    assert " ".join(str(cell.value) for cell in filled(sheet)).count("A long remark.") == 700


def test_a_workbook_needs_its_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"pip install openpyxl.*'excel' extra"):
        table_of(["a"]).save(tmp_path / "report.xlsx")
    assert not list(tmp_path.iterdir())


def saved_csv(summary, folder):
    summary.save(folder / "report.csv")
    return (folder / "report.csv").read_text(encoding="utf-8-sig")


def test_saved_csv_adds_only_white_space_and_only_where_it_is_needed(tmp_path):
    text = saved_csv(table_of(FORMULAS + CONVERTIBLE + HARMLESS, RESULTS), tmp_path)
    rows = list(csv.reader(io.StringIO(text)))[3:-2]
    labels = [row[0] for row in rows]
    guarded = labels[len(FORMULAS) : -len(HARMLESS)]
    assert labels[: len(FORMULAS)] == [f"'{formula}" for formula in FORMULAS]
    assert [label.strip() for label in guarded] == CONVERTIBLE
    assert not set(guarded) & set(CONVERTIBLE)
    assert labels[-len(HARMLESS) :] == HARMLESS
    assert [cell.strip() for cell in rows[0][1:]] == RESULTS
    assert not [cell for cell in rows[0][1:] if cell.startswith("-")]
    assert '"a;=1"' in text
    assert "\nB,6,7.0,-1.7713,0.0946,no,-15.5, -inf,6\n" in saved_csv(
        one_sided().summary(), tmp_path
    )


def test_csv_as_a_string_is_for_programs():
    assert "\n007,1/8,-inf\n" in table_of(["007"], ["1/8", "-inf"]).as_csv()
    frame = pd.read_csv(io.StringIO(one_sided().summary().tables[1].as_csv()))
    assert (frame["lower"] == -np.inf).all()
    assert table_of(["007", "=A1"]).tables[0].as_csv() == "label,01\n007,1/8\n'=A1,1/8\n"
    assert Table(("a",), (("",),), "l").as_csv() == 'a\n""\n'


def shown_by_calc(path):
    """The cells that LibreOffice Calc shows, with its detection of special numbers on."""
    folder = path.parent
    command = [shutil.which("soffice"), f"-env:UserInstallation={(folder / 'profile').as_uri()}"]
    if path.suffix == ".csv":
        command.append("--infilter=CSV:44/59/9,34,76,1,,1033,false,true")
    command += ["--headless", "--convert-to", "csv:Text - txt - csv (StarCalc):44,34,76"]
    subprocess.run([*command, "--outdir", folder / "shown", path], check=True, capture_output=True)
    with open(folder / "shown" / "report.csv", encoding="utf-8", newline="") as file:
        return [cell.strip() for row in csv.reader(file) for cell in row if cell]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_calc_shows_what_is_printed(suffix, tmp_path):
    summary = table_of(FORMULAS + CONVERTIBLE + HARMLESS, RESULTS[:5])
    if suffix == ".xlsx":  # which also keeps the zeros at the end of a number
        summary.tables.extend(one_sided().summary().tables)
    summary.save(tmp_path / f"report{suffix}")
    mark = "'" if suffix == ".csv" else ""
    expected = [mark * (cell in ("=A1", *FORMULAS)) + cell for cell in printed_cells(summary)]
    assert shown_by_calc(tmp_path / f"report{suffix}") == [cell.strip() for cell in expected]
