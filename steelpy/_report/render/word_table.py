"""A table in WordprocessingML (ECMA-376), the XML inside a Word document.

The XML is written directly: python-docx is slow on a table of thousands of cells, and has no
setting for borders or repeated rows. Word measures tables in *twips*, twentieths of a point.
"""

from collections.abc import Sequence
from xml.sax.saxutils import escape

from . import symbols
from .layout import Panel, n_lines
from .text_table import (
    ALIGNMENT_NAMES,
    GROUP,
    WORDS,
    Row,
    TextTable,
    is_detail,
    is_untested,
    rows_with_details,
)
from .word_page import CELL_PADDING

NAMESPACE = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
_TWIPS_PER_POINT = 20
# A table of up to so many lines stays on one page. That leaves at most a quarter of a page empty.
_MOST_LINES_KEPT_TOGETHER = 12
_TWIPS_ABOVE_ROW = 40
_TWIPS_BELOW_ROW = 20
_ARROW_FONT = f'<w:rFonts w:ascii="{symbols.ARROW_FONT}" w:hAnsi="{symbols.ARROW_FONT}"/>'


def table_xml(table: TextTable, panel: Panel) -> str:
    """One panel, ruled at the top, beneath the headers and at the bottom, as in a journal."""
    twips = [int(_TWIPS_PER_POINT * (width + CELL_PADDING)) for width in panel.widths]
    margin = f'w:w="{_TWIPS_PER_POINT * CELL_PADDING / 2:.0f}" w:type="dxa"'
    ruled_sides = ["bottom"] if table.headers else ["top", "bottom"]
    properties = (
        f'<w:tblW w:w="{sum(twips)}" w:type="dxa"/>'
        f"<w:tblBorders>{_rules(ruled_sides)}</w:tblBorders>"
        '<w:tblLayout w:type="fixed"/>'
        f"<w:tblCellMar><w:left {margin}/><w:right {margin}/></w:tblCellMar>"
    )
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in twips)
    rows = _head_rows(table, panel, twips) + _body_rows(table, panel, twips)
    return (
        f"<w:tbl {NAMESPACE}><w:tblPr>{properties}</w:tblPr>"
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _head_rows(table: TextTable, panel: Panel, twips: list[int]) -> list[str]:
    """The rows that Word repeats on each page. The caption is a row, so that it is repeated too."""

    def head_cell(words: str, widths: list[int], align: str, ruled_sides: list[str]) -> str:
        paragraph = _paragraph(words, align, is_bold=True, keep_with_next=True)
        return _cell(paragraph, widths, ruled_sides, vertical_align="bottom")

    rows = []
    if table.caption:
        rows.append([head_cell(table.caption, twips, WORDS, [])])
    if table.spanner:
        corner = head_cell("", twips[:1], WORDS, ["top"])
        rows.append([corner, head_cell(table.spanner, twips[1:], GROUP, ["top", "bottom"])])
    if table.headers:
        ruled_sides = ["bottom"] if table.spanner else ["top", "bottom"]
        columns = zip(panel.select(table.headers), twips, panel.aligns, strict=True)
        rows.append(
            [head_cell(header, [width], align, ruled_sides) for header, width, align in columns]
        )
    return [_row(cells, is_repeated=True) for cells in rows]


def _body_rows(table: TextTable, panel: Panel, twips: list[int]) -> list[str]:
    is_short = n_lines(table.rows) <= _MOST_LINES_KEPT_TOGETHER
    bundles: Sequence[Sequence[Row]] = [table.rows] if is_short else rows_with_details(table.rows)
    rows = []
    for bundle in bundles:
        for number, row in enumerate(bundle, start=1):
            keep_with_next = number < len(bundle)
            if is_untested(table, row):
                rows.append(_untested_row(row[0], twips, keep_with_next))
            else:
                rows.append(_body_row(row, panel, twips, keep_with_next))
    return rows


def _untested_row(name: str, twips: list[int], keep_with_next: bool) -> str:
    stub = _paragraph(name, WORDS, keep_with_next=keep_with_next)
    merged = _paragraph(symbols.NOT_TESTED_WIDE, GROUP, keep_with_next=keep_with_next)
    return _row([_cell(stub, twips[:1]), _cell(merged, twips[1:])])


def _body_row(row: Row, panel: Panel, twips: list[int], keep_with_next: bool) -> str:
    cells = []
    for cell, width, align in zip(panel.body_cells(row), twips, panel.aligns, strict=True):
        paragraph = _paragraph(
            cell,
            align,
            keep_with_next=keep_with_next,
            is_bold=symbols.is_significant(cell),
            in_detail_row=is_detail(row),
        )
        cells.append(_cell(paragraph, [width]))
    return _row(cells)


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
) -> str:
    """The text of one cell. `keep_with_next` holds its row on the same page as the next row."""
    space_above = 0 if in_detail_row else _TWIPS_ABOVE_ROW
    properties = "<w:keepNext/>" if keep_with_next else ""
    properties += f'<w:spacing w:before="{space_above}" w:after="{_TWIPS_BELOW_ROW}"/>'
    properties += f'<w:jc w:val="{ALIGNMENT_NAMES[align]}"/>'

    font = "<w:b/>" if is_bold else ""
    if in_detail_row:
        font += "<w:i/>"
    runs = "".join(_run(part, font) for part in symbols.ARROW.split(cell))
    return f"<w:p><w:pPr>{properties}</w:pPr>{runs}</w:p>"


def _run(words: str, font: str) -> str:
    """A run is Word's name for a stretch of text in one font."""
    if symbols.ARROW.fullmatch(words):
        font = _ARROW_FONT + font
    lines = (f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in words.split("\n"))
    return f"<w:r><w:rPr>{font}</w:rPr>{'<w:br/>'.join(lines)}</w:r>"
