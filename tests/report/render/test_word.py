"""Word documents: their tables, their pages, and numbers that never break."""

import datetime
from pathlib import Path

import docx
import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from report_helpers import all_pairs_report, study_report

from steelpy import SteelStudy
from steelpy._report.render.word_page import CELL_PADDING, PageSetup
from steelpy._report.summary import Summary, Table

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")


def saved(summary, folder):
    summary.save(folder / "report.docx")
    return docx.Document(str(folder / "report.docx"))


def test_word_repeats_the_caption_and_marks_what_is_significant(tmp_path):
    document = saved(study_report(), tmp_path)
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


def test_the_key_of_a_long_report_is_beside_every_table(tmp_path):
    summary, words = study_report(30, cells="mean_se", percent=True), "of control."
    foot = saved(summary, tmp_path).sections[0].footer.paragraphs[0].text
    assert foot.startswith("Values are mean \xb1 SE, with (%) of control. * p")
    assert "** p \u2264 0.01" in foot
    for kind in ("text", "html", "latex", "markdown"):
        assert getattr(summary, f"as_{kind}")().count(words) == 2
        assert words not in getattr(study_report(percent=True), f"as_{kind}")()
    assert summary.tables[1].as_text().count("+/- SE") == 1


def test_word_keeps_a_finding_with_its_grades(tmp_path):
    document = saved(study_report(30), tmp_path)
    rows = document.tables[1].rows[3:]
    kept = [row.cells[0].text for row in rows if row._tr.xpath(".//w:keepNext")]
    assert kept == ["lesion", "  grade 0", "  grade 1"]


@pytest.mark.parametrize(("n_groups", "is_sideways"), [(3, False), (7, False), (11, True)])
def test_word_turns_the_page_only_for_many_groups(n_groups, is_sideways, tmp_path):
    document = saved(study_report(3, n_groups, cells="mean_sd"), tmp_path)
    section = document.sections[0]
    assert (section.page_width > section.page_height) == is_sideways
    assert len(document.tables) == 3
    room = section.page_width - section.left_margin - section.right_margin
    assert sum(column.width for column in document.tables[1].columns) <= room


def width_in_dejavu(line, size, is_bold):
    """In points, in the wide font that stands in for a missing Arial."""
    name = "DejaVuSans-Bold.ttf" if is_bold else "DejaVuSans.ttf"
    font = FontProperties(fname=Path(matplotlib.get_data_path(), "fonts", "ttf", name), size=100)
    return text_to_path.get_text_width_height_descent(line, font, False)[0] * size / 100


@pytest.mark.parametrize("is_bold", [False, True])
def test_no_character_is_wider_than_it_is_measured(is_bold):
    measure = PageSetup(9, is_landscape=False).page.measure
    for character in [*map(chr, range(32, 127)), *"\xb1\u2191\u2193\u2264\xb5\xe9"]:
        line = f"|{character}|" * 20  # the bars prevent kerning
        assert width_in_dejavu(line, 9, is_bold) <= measure(line, is_bold), character


def negative_study(n_groups, **options):
    groups = np.repeat(np.arange(n_groups), 8)
    values = np.random.default_rng(0).normal(-500 + 60 * groups, 30).round(2)
    return SteelStudy(pd.DataFrame({"change": values}), groups).fit().summary(**options)


@pytest.mark.parametrize(
    "build",
    [
        all_pairs_report,
        lambda: all_pairs_report(spread=1e-9, method=["asymptotic", "simulated"], n_resamples=99),
        lambda: all_pairs_report([-1, 0.1 + 0.2, 1e-05], spread=1e12),
        lambda: negative_study(4),
        lambda: negative_study(7, cells="mean_sd"),
        lambda: negative_study(14),
    ],
)
@pytest.mark.slow
def test_every_number_fits_its_cell_in_a_wide_font(build, tmp_path):
    document = saved(build(), tmp_path)
    size = document.styles["Normal"].font.size.pt
    rows = [row for table in document.tables[1:] for row in table.rows]
    cells = [cell for row in rows for cell in row.cells if any(map(str.isdigit, cell.text))]
    assert any("-" in cell.text for cell in cells)
    for cell in cells:
        is_bold = cell.paragraphs[0].runs[0].bold
        for line in cell.text.replace(" (control)", "").split("\n"):
            assert width_in_dejavu(line, size, is_bold) <= cell.width.pt - CELL_PADDING, line
        # Only the plain hyphen is a minus sign to a spreadsheet.
        assert not cell._tc.xpath(".//w:noBreakHyphen")


@pytest.mark.slow
def test_a_copied_number_is_still_a_number(tmp_path):
    summary = all_pairs_report()
    shift = summary.tables[1].headers.index("shift")
    cells = saved(summary, tmp_path).tables[1].columns[shift].cells[1:]
    texts = ["".join(cell._tc.xpath(".//w:t/text()")) for cell in cells]
    assert texts == [row[shift] for row in summary.tables[1].rows]
    assert min(map(float, texts)) < 0


def test_text_that_wraps_cannot_break_at_a_minus_sign(tmp_path):
    words = "From -7.4 to -inf, at 1e-05, in a two-sided test of 5-10 rats. " * 3
    table = Table(("label", "n"), ((words, "-1"),), "lr")
    document = saved(Summary("Title", [table], [words], []), tmp_path)
    for paragraph in (document.paragraphs[-1], document.tables[0].cell(1, 0).paragraphs[0]):
        assert paragraph.text == words
        assert len(paragraph._p.xpath(".//w:noBreakHyphen")) == 3 * 3
