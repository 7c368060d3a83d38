"""A group's letters are true superscripts in every format that has them."""

import docx
import pytest

from steelpy import Summary, Table

ROWS = (
    ("area ^b", "1.5 ± 0.2 ^ab", "-2 ^b?\n[-3, -1]", "10^3"),
    ("titre", "3/8 ^a,b1", "no data", "x^a"),
)
TABLE = Table(("endpoint", "A", "B", "C"), ROWS, "lccc")


@pytest.mark.parametrize(
    ("render", "start", "end"),
    [
        (Table.as_html, "<sup>", "</sup>"),
        (Table.as_markdown, "<sup>", "</sup>"),
        (Table.as_latex, r"\textsuperscript{", "}"),
    ],
)
def test_only_the_letters_of_groups_are_raised(render, start, end):
    text = render(TABLE)
    assert f"0.2{start}ab{end}" in text
    assert f"2{start}b{end}?" in text
    assert f"3/8{start}a,b1{end}" in text
    assert text.count(start) == 3


def test_text_and_csv_keep_the_sign():
    assert "1.5 +/- 0.2 ^ab" in TABLE.as_text()
    assert "1.5 ± 0.2 ^ab" in TABLE.as_csv()


def test_word_has_superscript_runs(tmp_path):
    Summary("Title", [TABLE], [], []).save(tmp_path / "letters.docx")
    (table,) = docx.Document(tmp_path / "letters.docx").tables
    cells = [cell for row in table.rows for cell in row.cells]
    runs = [run for cell in cells for run in cell.paragraphs[0].runs]
    assert [run.text for run in runs if run.font.superscript] == ["ab", "b", "a,b1"]
    assert [cell.text for cell in cells[5:7]] == ["1.5 ± 0.2ab", "-2b?\n[-3, -1]"]
