"""A study's table on the pages of Word, LaTeX and HTML."""

import datetime
import shutil
import subprocess
from xml.etree import ElementTree

import docx
import numpy as np
import pandas as pd
import pytest

from steelpy import SteelStudy
from steelpy._report.render import latex_text

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")


def report(n_endpoints=3, n_groups=6, **options):
    rng, groups = np.random.default_rng(0), np.tile(np.repeat(np.arange(n_groups), 8), 2)
    values = rng.normal(50 + 3 * groups, 3, (n_endpoints, len(groups))).round(1)
    table = pd.DataFrame(values.T, columns=[f"E{i}x (10\u2076/\xb5L)" for i in range(n_endpoints)])
    table["lesion"], table["colour"] = groups % 3, "pale"
    by = pd.Series(np.repeat(["Female", "Male"], 8 * n_groups), name="sex")
    return SteelStudy(table, pd.Series(groups, name="dose"), by=by).fit().summary(**options)


def saved(summary, folder):
    summary.save(folder / "report.docx")
    return docx.Document(str(folder / "report.docx"))


def test_word_repeats_the_caption_and_marks_what_is_significant(tmp_path):
    document = saved(report(), tmp_path)
    rows = document.tables[2].rows
    repeated = [row.cells[1].text for row in rows if row._tr.xpath("w:trPr/w:tblHeader")]
    assert repeated == ["sex = Male", "dose", "0 (control)\nn=8"]
    body = [cell for row in rows[3:] for cell in row.cells]
    assert {("*" in x.text, bool(x.paragraphs[0].runs[0].bold)) for x in body} == {
        (True, True),
        (False, False),
    }
    assert all(row._tr.xpath("w:trPr/w:cantSplit") for row in rows)
    assert document.core_properties.created.year >= datetime.date.today().year - 1


def test_the_key_of_a_long_report_is_in_reach_of_every_table(tmp_path):
    summary, words = report(30, cells="mean_se", percent=True), "of control."
    foot = saved(summary, tmp_path).sections[0].footer.paragraphs[0].text
    assert foot.startswith("Values are mean \xb1 SE, with (%) of control. * p")
    assert "** p \u2264 0.01" in foot
    for kind in ("text", "html", "latex", "markdown"):
        assert getattr(summary, f"as_{kind}")().count(words) == 2
        assert words not in getattr(report(percent=True), f"as_{kind}")()
    assert summary.tables[1].as_text().count("+/- SE") == 1


def test_word_keeps_a_finding_with_its_grades(tmp_path):
    document = saved(report(30), tmp_path)
    rows = document.tables[1].rows[3:]
    kept = [row.cells[0].text for row in rows if row._tr.xpath(".//w:keepNext")]
    assert kept == ["lesion", "  grade 0", "  grade 1"]


@pytest.mark.parametrize(("n_groups", "is_sideways"), [(3, False), (7, False), (11, True)])
def test_word_turns_the_page_only_for_many_groups(n_groups, is_sideways, tmp_path):
    document = saved(report(3, n_groups, cells="mean_sd"), tmp_path)
    section = document.sections[0]
    assert (section.page_width > section.page_height) == is_sideways
    assert len(document.tables) == 3
    room = section.page_width - section.left_margin - section.right_margin
    assert sum(column.width for column in document.tables[1].columns) <= room


@pytest.mark.skipif(not all(map(shutil.which, ["pdflatex", "pdftotext"])), reason="needs LaTeX")
def test_every_latex_page_names_its_block(tmp_path):
    body = report(50, cells="mean_sd", percent=True).as_latex()
    source = (
        rf"\documentclass{{article}}\begin{{document}}Text.\vspace{{8cm}}{body}\end{{document}}"
    )
    (tmp_path / "report.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "report.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stdout.decode()
    assert b"Overfull" not in run.stdout
    command = ["pdftotext", "-layout", "report.pdf", "-"]
    text = subprocess.run(command, cwd=tmp_path, capture_output=True).stdout.decode()
    pages = [page for page in text.split("\f") if "x (10" in page]
    assert 4 < len(pages) < 10
    assert all(0 <= page.find("sex = ") < page.index("x (10") for page in pages)
    assert min(text.count(f"E{i}x") for i in range(50)) >= 2


@pytest.mark.parametrize(
    ("label", "escaped"),
    [
        ("10\u2076/\xb5L", "10$^{6}$/$\\mu$L"),
        ("CO\u2082 h\u207b\xb9", "CO$_{2}$ h$^{-}$$^{1}$"),
        ("\"none\", 'a', Steel's", "{``}none{''}, {`}a', Steel's"),
        ("-1.5 \xb1 2 (-3%) 5-10", "$-$1.5 $\\pm$ 2 ($-$3\\%) 5-10"),
    ],
)
def test_latex_has_units_and_signs(label, escaped):
    assert latex_text.escape(label) == escaped


def test_the_other_formats_name_the_grouping():
    summary = report()
    table = ElementTree.fromstring(summary.as_html()).findall("table")[1]
    spans = [(x.text, x.get("colspan")) for x in table.iter() if x.get("colspan")]
    assert spans == [("sex = Female", "7"), ("dose", "6"), ("not tested statistically", "6")]
    assert "| dose: 0 (control) n=8 |" in summary.as_markdown()
    assert "\n,dose," in summary.as_csv()
    assert summary.tables[1].as_text().splitlines()[1].strip() == "dose"
