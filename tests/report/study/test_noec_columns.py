"""The NOEC and LOEC columns of a study's table."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from report_helpers import study_report

from steelpy import Steel, SteelStudy, SteelWarning

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
NO_DATA = np.nan


def table_of(n=8, **endpoints):
    """Each endpoint has its shifts at the doses 1, 3 and 10."""
    columns = {
        name: np.concatenate([np.arange(n) + 200.5 + shift for shift in (0, *shifts)])
        for name, shifts in endpoints.items()
    }
    return pd.DataFrame({"dose": np.repeat([0, 1, 3, 10], n), **columns})


def noec_cells(summary, table=1):
    headers = summary.tables[table].headers
    columns = slice(headers.index("NOEC"), headers.index("LOEC") + 1)
    return {row[0]: row[columns] for row in summary.tables[table].rows}


def test_the_kinds_of_cell():
    data = table_of(a=(0, 50, 60), b=(50, 60, 70), c=(0, 0, 0), d=(0, 50, 0), e=(0, 0, -50))
    results = SteelStudy(data, "dose").fit("greater")
    summary = results.summary(noec=True)
    assert noec_cells(summary) == {
        "a": ("1", "3"),
        "b": ("< 1", "1"),
        "c": ("10", "> 10"),
        "d": ("1\n(not monotone)", "3"),
        "e": ("10\n(opposite effect)", "> 10"),
    }
    assert any(note.endswith("need care: d at 10.") for note in summary.notes)
    assert [row[:-3] for row in summary.tables[1].rows] == list(results.summary().tables[1].rows)
    assert "NOEC" not in str(results.summary())
    for kind in ("text", "html", "markdown", "latex", "csv"):
        assert "opposite" in getattr(summary.tables[1], f"as_{kind}")()


@pytest.mark.parametrize("method", ["asymptotic", "exact"])
def test_an_inconclusive_noec_is_no_number(method):
    results = SteelStudy(table_of(3, a=(0, 50, 60)), "dose").fit(method=method)
    summary = results.summary(noec=True)
    assert noec_cells(summary) == {"a": ("inconclusive", "inconclusive")}
    assert "there is no NOEC to report" in " ".join(summary.remarks)


def test_a_loec_above_a_dose_that_is_too_small_is_only_a_limit():
    data = table_of(a=(0, 50, 60)).drop(range(9, 16))  # one animal is left at dose 1
    summary = SteelStudy(data, "dose").fit(method="exact").summary(noec=True)
    assert noec_cells(summary) == {"a": ("inconclusive", "3 or lower")}


def test_a_noec_names_the_doses_without_data_below_the_loec():
    data = table_of(
        gap=(0, NO_DATA, 50), low=(NO_DATA, 0, 50), top=(0, 0, NO_DATA), above=(0, 50, NO_DATA)
    )
    results = SteelStudy(data, "dose").fit()
    assert noec_cells(results.summary(noec=True)) == {
        "gap": ("1\n(no data at 3)", "10"),
        "low": ("3\n(no data at 1)", "10"),
        "top": ("3\n(no data at 10)", "> 3"),
        "above": ("1", "3"),
    }
    with pytest.warns(SteelWarning, match=r"\('gap', 'low', 'top'\).*no data at 3, so an effect"):
        results.noec()


def test_a_sign_stays_with_its_dose_in_html():
    summary = SteelStudy(table_of(a=(0, 0, 0), b=(50, 60, 70)), "dose").fit().summary(noec=True)
    assert "&gt;&#160;10<" in summary.as_html()
    assert "&lt;&#160;1<" in summary.as_html()


def test_the_noec_and_the_loec_share_a_panel():
    for n_groups in range(5, 12):
        lines = study_report(1, n_groups, noec=True).tables[1].as_text().splitlines()
        assert sum("NOEC" in line and "LOEC" in line for line in lines) == 1


@pytest.mark.parametrize("is_long", [False, True])
def test_a_dose_that_one_sex_never_had_is_not_missed(is_long):
    males = table_of(a=(0, 0, 50), b=(0, NO_DATA, 50)).assign(sex="M")
    data = pd.concat([males.query("dose != 3").assign(sex="F"), males], ignore_index=True)
    if is_long:
        data = data.melt(["sex", "dose"]).dropna()
    results = SteelStudy(data, "dose", by=["sex", "variable"] if is_long else "sex").fit()
    summary = results.summary(noec=True)
    assert noec_cells(summary, 1) == {"a": ("1", "10"), "b": ("1", "10")}
    assert noec_cells(summary, 2) == {"a": ("3", "10"), "b": ("1\n(no data at 3)", "10")}


def test_grades_and_untested_rows_fill_the_columns():
    data = table_of(a=(0, 50, 60)).assign(colour="pale")
    data["lesion"] = (data.dose == 10) * (1 + data.index % 2)
    table = SteelStudy(data, "dose").fit().summary(noec=True, percent=True).tables[1]
    assert {len(row) for row in table.rows} == {len(table.headers)}
    rows = {row[0]: row for row in table.rows}
    assert rows["lesion"][-3:] == ("3", "10", "")
    assert len(set(rows["colour"][1:])) == 1
    assert {row[-3:] for row in table.rows if row[0].startswith("  ")} == {("", "", "")}


@pytest.mark.slow
@pytest.mark.parametrize("design", [{}, {"strata": "day"}, {"cluster": "tank"}])
@pytest.mark.parametrize(
    ("fit", "options"), [("fit", {}), ("fit", {"adjust": "closed"}), ("fit_trend", {})]
)
def test_the_columns_agree_with_single_models(design, fit, options):
    rng = np.random.default_rng(1)
    row = np.arange(64)
    data = pd.DataFrame({"dose": row // 16, "day": row % 2, "tank": row // 2})
    names = list("abcdef")
    for slope, name in enumerate(names):
        data[name] = rng.normal(data.dose * slope / 4)
    study = SteelStudy.from_formula(f"{' + '.join(names)} ~ dose", data, **design)
    results = getattr(study, fit)(**options)
    for alpha in (0.01, 0.2):
        cells = noec_cells(results.summary(noec=True, alpha=alpha, cells="mean_se", digits=1))
        for name in names:
            model = Steel.from_formula(f"{name} ~ dose", data, **design)
            alone = getattr(model, fit)(alpha=alpha, **options).noec()
            noec, loec = (cell.split("\n")[0].rstrip("?") for cell in cells[name])
            assert noec == ("< 1" if alone.noec is None else str(alone.noec))
            assert loec == ("> 3" if alone.loec is None else str(alone.loec))
            is_plain = alone.monotone and not alone.doubts
            assert (cells[name] == (noec, loec)) == is_plain


def test_the_name_of_the_doses_heads_only_the_doses(tmp_path):
    summary = SteelStudy(table_of(a=(0, 50, 60)), "dose").fit().summary(noec=True)
    table = summary.tables[1]
    assert "| dose: 10 n=8 | NOEC | LOEC |" in summary.as_markdown()
    assert 'colspan="4"' in table.as_html()
    assert r"\cline{2-5}" in table.as_latex()
    _, rule, headers, *_ = table.as_text().splitlines()
    assert headers.index("10") < len(rule) < headers.index("NOEC")
    summary.save(tmp_path / "a.docx")
    with zipfile.ZipFile(tmp_path / "a.docx") as file:
        assert b'gridSpan w:val="4"' in file.read("word/document.xml")


def test_a_panel_of_just_the_noec_has_no_grades_and_no_spanner():
    n_panels_of_noec = 0
    for n_groups in range(8, 19):
        dose = np.repeat(np.arange(n_groups), 8)
        data = pd.DataFrame({"dose": dose, "lesion": (dose > 2) * (1 + np.arange(len(dose)) % 2)})
        table = SteelStudy(data, "dose").fit().summary(noec=True).tables[1]
        lines = table.as_text().split("\n\n")[-1].splitlines()
        if lines[0].split() == ["endpoint", "NOEC", "LOEC"]:
            n_panels_of_noec += 1
            assert [line.split() for line in lines[2:]] == [["lesion", "2", "3"]]
        else:
            assert lines[-1].split()[:2] == ["grade", "2"]
            assert lines[-1].split()[-1] == "4"
    assert n_panels_of_noec


def test_a_rise_and_then_a_fall_is_not_monotone():
    """The groups are so large that no test needs a single fit, and every dose is significant."""
    data = table_of(40, turning=(30, 30, -30), rising=(30, 30, 30))
    results = SteelStudy.from_formula("turning + rising ~ dose", data).fit()
    assert noec_cells(results.summary(noec=True)) == {
        "turning": ("< 1\n(not monotone)", "1"),
        "rising": ("< 1", "1"),
    }
