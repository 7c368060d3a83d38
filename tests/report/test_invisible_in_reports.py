"""No invisible control reaches a report or a plot, from any label or name."""

import shutil
import subprocess
import unicodedata
import zipfile

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from steelpy import Steel, SteelDwass, SteelStudy
from steelpy._report.summary import Summary, Table

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")


def marked(text):
    return f"\u202a{text[0]}\u200e\u200d{text[1:]}\u202e"


def controls_in(text):
    return {character for character in text if unicodedata.category(character) == "Cf"}


@pytest.fixture(scope="module")
def all_results():
    """Small groups, a missing value and an untested endpoint, so that notes name the labels."""
    row = np.arange(48)
    doses = [marked(name) for name in ("control", "low", "high")]
    dose = pd.Series(pd.Categorical.from_codes(row % 3, doses, ordered=True), name=marked("dose"))
    sex = pd.Series([marked("female"), marked("male")] * 24, name=marked("sex"))
    tank = pd.Series(row % 12, name=marked("tank"))
    weight = pd.Series(np.where(row == 0, np.nan, row % 3 * 50 + row), name=marked("weight"))
    grades = pd.qcut(weight, 2, labels=[marked("none"), marked("mild")]).rename(marked("lesion"))
    table = pd.concat([weight, grades], axis=1).assign(**{marked("colour"): marked("pale")})
    return [
        Steel(weight, dose, doses[0], strata=sex, cluster=tank).fit(),
        Steel(weight, dose, doses[0], cluster=tank).fit_trend(),
        SteelDwass(grades, dose).fit(),
        SteelStudy(table, dose, doses[0], by=sex, cluster=tank).fit(),
        SteelStudy(table, dose, doses[0], strata=sex).fit(),
    ]


@pytest.mark.slow
def test_no_format_has_a_control(all_results, tmp_path):
    for results in all_results:
        summary = results.summary(title=marked("Table 1"))
        for kind in ("text", "html", "markdown", "latex", "csv"):
            assert not controls_in(getattr(summary, f"as_{kind}")())
        assert "\\u20" not in summary.as_text()  # as repr() would spell a control
        summary.save(tmp_path / "report.docx")
        with zipfile.ZipFile(tmp_path / "report.docx") as archive:
            parts = [name for name in archive.namelist() if name.endswith(".xml")]
            assert not controls_in("".join(archive.read(name).decode() for name in parts))


def test_methods_text_has_no_control(all_results):
    for results in all_results:
        assert not controls_in(results.methods_text())
        assert "\\u20" not in results.methods_text()


@pytest.mark.slow
def test_no_plot_has_a_control(all_results):
    for results in all_results:
        for name in {"plot", "plot_groups", "plot_simultaneous"} & set(dir(results)):
            texts = getattr(results, name)().findobj(Text)
            assert not controls_in("".join(text.get_text() for text in texts))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_pdflatex_accepts_the_reports(all_results, tmp_path):
    body = "".join(results.summary().as_latex() for results in all_results)
    source = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "report.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "report.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout.decode()


def test_every_part_of_a_summary_is_cleaned():
    def summary_with(word):
        table = Table((word, word), ((word, word),), "lc", word, word, word)
        return Summary(word, [table], [word], [word])

    assert summary_with(marked("low")) == summary_with("low")
    persian = "\u06a9\u0645\u200c\u062f\u0648\u0632"
    assert summary_with(persian).as_html().count(persian) == 10
