"""A table in WordprocessingML (ECMA-376), the XML inside a Word document.

The XML is written directly: python-docx is slow on a table of thousands of cells, and has no
setting for borders or repeated rows. Word measures tables in *twips*, twentieths of a point.

Word may end a line after any hyphen, even the minus sign of -7.4. A true minus sign, or a hyphen
that does not break, would prevent that, but a spreadsheet reads neither as part of a number. So a
cell keeps its plain hyphens if its column is wide enough for the cell never to wrap. That is true
of every column of numbers. Only text that may wrap gets the hyphen that does not break.
"""

import re
from collections.abc import Sequence
from xml.sax.saxutils import escape

from . import symbols
from .layout import WIDTH_TOLERANCE, Page, Panel, n_lines
from .text_table import (
    ALIGNMENT_NAMES,
    GROUP,
    WORDS,
    Row,
    TextTable,
    is_detail,
    is_untested,
    n_spanned,
    rows_with_details,
)
from .word_page import CELL_PADDING

NAMESPACE = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
_TWIPS_PER_POINT = 20
# A table of up to so many lines stays on one page. That leaves at most a quarter of a page empty.
_MOST_LINES_KEPT_TOGETHER = 12
_TWIPS_ABOVE_ROW = 40
_TWIPS_BELOW_ROW = 20
_TEXT_START = '<w:t xml:space="preserve">'
_SUPERSCRIPT = '<w:vertAlign w:val="superscript"/>'
_ARROW_FONT = f'<w:rFonts w:ascii="{symbols.ARROW_FONT}" w:hAnsi="{symbols.ARROW_FONT}"/>'


def table_xml(table: TextTable, panel: Panel, page: Page) -> str:
    """One panel, ruled at the top, beneath the headers and at the bottom, as in a journal."""
    twips = _twips(panel)
    margin = f'w:w="{_TWIPS_PER_POINT * CELL_PADDING / 2:.0f}" w:type="dxa"'
    ruled_sides = ["bottom"] if table.headers else ["top", "bottom"]
    properties = (
        f'<w:tblW w:w="{sum(twips)}" w:type="dxa"/>'
        f"<w:tblBorders>{_rules(ruled_sides)}</w:tblBorders>"
        '<w:tblLayout w:type="fixed"/>'
        f"<w:tblCellMar><w:left {margin}/><w:right {margin}/></w:tblCellMar>"
    )
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in twips)
    rows = _head_rows(table, panel, page) + _body_rows(table, panel, page)
    return (
        f"<w:tbl {NAMESPACE}><w:tblPr>{properties}</w:tblPr>"
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def prose_xml(words: str) -> str:
    """The one run of a paragraph that stands outside any table."""
    return f"<w:r {NAMESPACE}>{_text(words, may_wrap=True)}</w:r>"


def _twips(panel: Panel) -> list[int]:
    """The width of each column with its padding."""
    return [int(_TWIPS_PER_POINT * (width + CELL_PADDING)) for width in panel.widths]


def _head_rows(table: TextTable, panel: Panel, page: Page) -> list[str]:
    """The rows that Word repeats on each page. The caption is a row, so that it is repeated too."""

    def head_cell(words: str, widths: list[int], align: str, ruled_sides: list[str]) -> str:
        may_wrap = _may_wrap(words, widths, page, is_bold=True)
        paragraph = _paragraph(words, align, is_bold=True, keep_with_next=True, may_wrap=may_wrap)
        return _cell(paragraph, widths, ruled_sides, vertical_align="bottom")

    twips = _twips(panel)
    rows = []
    if table.caption:
        rows.append([head_cell(table.caption, twips, WORDS, [])])
    if n_columns := n_spanned(table, panel.columns):
        cells = [head_cell("", [width], WORDS, ["top"]) for width in twips]
        spanned = slice(1, 1 + n_columns)
        cells[spanned] = [head_cell(table.spanner, twips[spanned], GROUP, ["top", "bottom"])]
        rows.append(cells)
    if table.headers:
        ruled_sides = ["bottom"] if n_columns else ["top", "bottom"]
        columns = zip(panel.select(table.headers), twips, panel.aligns, strict=True)
        rows.append(
            [head_cell(header, [width], align, ruled_sides) for header, width, align in columns]
        )
    return [_row(cells, is_repeated=True) for cells in rows]


def _body_rows(table: TextTable, panel: Panel, page: Page) -> list[str]:
    twips = _twips(panel)
    shown = panel.rows(table)
    is_short = n_lines(shown) <= _MOST_LINES_KEPT_TOGETHER
    bundles = [shown] if is_short else rows_with_details(shown)
    rows = []
    for bundle in bundles:
        for number, row in enumerate(bundle, start=1):
            keep_with_next = number < len(bundle)
            if is_untested(table, row):
                rows.append(_untested_row(row[0], twips, keep_with_next))
            else:
                rows.append(_body_row(row, panel, page, keep_with_next))
    return rows


def _untested_row(name: str, twips: list[int], keep_with_next: bool) -> str:
    stub = _paragraph(name, WORDS, keep_with_next=keep_with_next)
    merged = _paragraph(symbols.NOT_TESTED_WIDE, GROUP, keep_with_next=keep_with_next)
    return _row([_cell(stub, twips[:1]), _cell(merged, twips[1:])])


def _body_row(row: Row, panel: Panel, page: Page, keep_with_next: bool) -> str:
    cells = []
    for cell, width, align in zip(panel.body_cells(row), _twips(panel), panel.aligns, strict=True):
        is_bold = symbols.is_significant(cell)
        paragraph = _paragraph(
            cell,
            align,
            keep_with_next=keep_with_next,
            is_bold=is_bold,
            in_detail_row=is_detail(row),
            may_wrap=_may_wrap(cell, [width], page, is_bold=is_bold),
        )
        cells.append(_cell(paragraph, [width]))
    return _row(cells)


def _may_wrap(cell: str, widths: list[int], page: Page, *, is_bold: bool) -> bool:
    """Whether a line of the cell may be too wide for the columns, in twips, that the cell spans."""
    twips = sum(widths) + 1  # a width was rounded down to whole twips
    available = twips / _TWIPS_PER_POINT - CELL_PADDING + WIDTH_TOLERANCE
    return any(page.measure(line, is_bold) > available for line in cell.split("\n"))


def _row(cells: list[str], *, is_repeated: bool = False) -> str:
    repeat = "<w:tblHeader/>" if is_repeated else ""
    return f"<w:tr><w:trPr><w:cantSplit/>{repeat}</w:trPr>{''.join(cells)}</w:tr>"


def _cell(
    paragraph: str, widths: list[int], ruled_sides: Sequence[str] = (), vertical_align: str = "top"
) -> str:
    """`widths` has the twips of each column that the cell spans."""
    properties = f'<w:tcW w:w="{sum(widths)}" w:type="dxa"/>'
    if len(widths) > 1:
        properties += f'<w:gridSpan w:val="{len(widths)}"/>'
    if ruled_sides:
        properties += f"<w:tcBorders>{_rules(ruled_sides)}</w:tcBorders>"
    properties += f'<w:vAlign w:val="{vertical_align}"/>'
    return f"<w:tc><w:tcPr>{properties}</w:tcPr>{paragraph}</w:tc>"


def _rules(sides: Sequence[str]) -> str:
    # The thickness, w:sz, is in eighths of a point.
    return "".join(f'<w:{side} w:val="single" w:sz="6" w:color="000000"/>' for side in sides)


def _paragraph(
    cell: str,
    align: str,
    *,
    keep_with_next: bool,
    is_bold: bool = False,
    in_detail_row: bool = False,
    may_wrap: bool = True,
) -> str:
    """The text of one cell. `keep_with_next` holds its row on the same page as the next row."""
    space_above = 0 if in_detail_row else _TWIPS_ABOVE_ROW
    properties = "<w:keepNext/>" if keep_with_next else ""
    properties += f'<w:spacing w:before="{space_above}" w:after="{_TWIPS_BELOW_ROW}"/>'
    properties += f'<w:jc w:val="{ALIGNMENT_NAMES[align]}"/>'

    font = "<w:b/>" if is_bold else ""
    if in_detail_row:
        font += "<w:i/>"
    before, letters, after = symbols.split_at_letters(cell)
    if letters and align == GROUP:
        parts = [(before, font), (letters, font + _SUPERSCRIPT), (after, font)]
    else:
        parts = [(words, font) for words in symbols.ARROW.split(cell)]
    runs = "".join(_run(words, own_font, may_wrap) for words, own_font in parts)
    return f"<w:p><w:pPr>{properties}</w:pPr>{runs}</w:p>"


def _run(words: str, font: str, may_wrap: bool) -> str:
    """A run is Word's name for a stretch of text in one font."""
    if symbols.ARROW.fullmatch(words):
        font = _ARROW_FONT + font
    return f"<w:r><w:rPr>{font}</w:rPr>{_text(words, may_wrap=may_wrap)}</w:r>"


def _text(words: str, *, may_wrap: bool) -> str:
    """The content of a run."""

    def interrupted_by(element: str) -> str:
        return f"</w:t>{element}{_TEXT_START}"

    def unbreakable(number: re.Match[str]) -> str:
        return number[0].replace("-", interrupted_by("<w:noBreakHyphen/>"))

    content = escape(words)
    if may_wrap:
        content = symbols.NUMBER_WITH_MINUS.sub(unbreakable, content)
    content = content.replace("\n", interrupted_by("<w:br/>"))
    return f"{_TEXT_START}{content}</w:t>"
