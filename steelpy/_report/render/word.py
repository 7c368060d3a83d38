"""A Word document with real tables. python-docx is imported only when one is saved."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from .. import text
from . import symbols
from .layout import Cells, Page, Panel, Row, bundles, is_untested, n_lines, panels, spread

# In points. The widths suit both A4 and US Letter, with margins of an inch.
_UPRIGHT, _SIDEWAYS, _MARGIN, _PADDING = 450.0, 648.0, 72, 7.0
_SIZES = (9, 8)
# Arial's widths, in font sizes. Its bold letters are wider by up to `_BOLDER`, but not its digits.
_CHARACTER_WIDTHS = {
    **dict.fromkeys(" .,:;![]/\\'|fijltI", 0.28),
    **dict.fromkeys("()-r*", 0.39),
    **dict.fromkeys("0123456789abcdeghknopqsuvxyzJL_#?$\u00b1", 0.56),
    **dict.fromkeys("+<=>~^FTZ", 0.62),
    **dict.fromkeys("mM%W@\u2191\u2193", 0.95),
}
_OTHER_CHARACTERS, _WIDE_CHARACTERS, _BOLDER = 0.76, 1.0, 1.12
_MOST_LINES_KEPT = 12  # on one page: a quarter of it, so that no more is left empty
_KEY_SIZE = 7
_NAMESPACE = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
_SIDES = {"l": "left", "c": "center", "r": "right"}


def _page(size: int, width: float) -> Page:
    def advance(character: str, is_bold: bool) -> float:
        other = _WIDE_CHARACTERS if text.width(character) > 1 else _OTHER_CHARACTERS
        factor = _BOLDER if is_bold and character.isalpha() else 1
        return _CHARACTER_WIDTHS.get(character, other) * factor

    def measure(line: str, is_bold: bool) -> float:
        return size * sum(advance(character, is_bold) for character in line) + 1

    return Page(measure, width - _PADDING, _PADDING, narrowest_label=7.0 * size)


def _size_and_width(tables: Sequence[Cells]) -> tuple[int, float]:
    """Smaller type, and then stacked figures, come before turning the page."""

    def faults(choice: tuple[int, float]) -> tuple[int, bool, bool]:
        laid = [panel for table in tables for panel in panels(table, _page(*choice))]
        return len(laid), choice[1] == _SIDEWAYS, any(panel.is_stacked for panel in laid)

    return min(((size, width) for width in (_UPRIGHT, _SIDEWAYS) for size in _SIZES), key=faults)


def save(path: Path, title: str, tables: Sequence[Cells], footer: list[str]) -> None:
    try:
        import docx
    except ImportError as error:
        raise ImportError(
            "Saving as .docx needs python-docx. Install it with 'pip install python-docx', or "
            "install steelpy with its 'word' extra."
        ) from error
    from docx.oxml import parse_xml
    from docx.shared import Pt

    document, (size, width) = docx.Document(), _size_and_width(tables)
    _set_up(document, title, size, width == _SIDEWAYS)
    if key := tables[-1].key if tables else "":
        foot = document.sections[0].footer.paragraphs[0].insert_paragraph_before()
        foot.paragraph_format.space_before = Pt(6)
        foot.add_run(key).font.size = Pt(_KEY_SIZE)
    heading = document.add_paragraph()
    heading.paragraph_format.keep_with_next, heading.paragraph_format.space_after = True, Pt(6)
    run = heading.add_run(title)
    run.bold, run.font.size = True, Pt(12)
    page = _page(size, width)
    for table in tables:
        for panel in panels(table, page):
            gap = document.add_paragraph()
            gap._p.addprevious(parse_xml(_table(table, spread(panel, page))))
    for line in footer:
        document.add_paragraph(line).paragraph_format.space_after = Pt(3)
    document.save(str(path))


def _set_up(document: Any, title: str, size: int, is_sideways: bool) -> None:
    from docx.enum.section import WD_ORIENT
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.oxml import parse_xml
    from docx.oxml.ns import qn
    from docx.shared import Pt

    properties = document.core_properties
    properties.title, properties.author, properties.comments = title[:255], "", ""
    properties.created = properties.modified = datetime.datetime.now(datetime.UTC)
    for setting in document.settings.element.xpath(
        '//w:compatSetting[@w:name="compatibilityMode"]'
    ):
        setting.set(qn("w:val"), "15")  # or Word opens it as a file of an old version
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size = "Arial", Pt(size)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(0), 1.0
    section = document.sections[0]
    section.left_margin = section.right_margin = Pt(_MARGIN)
    if is_sideways:
        section.orientation = WD_ORIENT.LANDSCAPE
        section.page_width, section.page_height = section.page_height, section.page_width
    number = section.footer.paragraphs[0]
    number.alignment = WD_ALIGN_PARAGRAPH.CENTER
    field = f'<w:fldSimple {_NAMESPACE} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
    number._p.append(parse_xml(field))


def _table(table: Cells, panel: Panel) -> str:
    """Ruled above, below and under the heading, as journals set tables."""
    twips = [int(20 * (width + _PADDING)) for width in panel.widths]
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in twips)
    margins = "".join(
        f'<w:{side} w:w="{10 * _PADDING:.0f}" w:type="dxa"/>' for side in ("left", "right")
    )
    return (
        f'<w:tbl {_NAMESPACE}><w:tblPr><w:tblW w:w="{sum(twips)}" w:type="dxa"/>'
        f"<w:tblBorders>{_rules(['bottom'] if table.headers else ['top', 'bottom'])}</w:tblBorders>"
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>"
        f"{_head(table, panel, twips)}{_body(table, panel, twips)}</w:tbl>"
    )


def _head(table: Cells, panel: Panel, twips: list[int]) -> str:
    """Rows that Word repeats on each page, so the caption is one of them."""

    def cell(content: str, widths: list[int], align: str, rules: list[str]) -> str:
        return _cell(_paragraph(content, align, True, True), widths, rules, "bottom")

    rows = [cell(table.caption, twips, "l", [])] if table.caption else []
    if table.spanner:
        over = cell(table.spanner, twips[1:], "c", ["top", "bottom"])
        rows.append(cell("", twips[:1], "l", ["top"]) + over)
    if table.headers:
        rules = ["bottom"] if table.spanner else ["top", "bottom"]
        columns = zip(panel.head(table.headers), twips, panel.aligns, strict=True)
        rows.append("".join(cell(x, [width], align, rules) for x, width, align in columns))
    return "".join(_row(cells, "<w:tblHeader/>") for cells in rows)


def _body(table: Cells, panel: Panel, twips: list[int]) -> str:
    def row(cells: Row, is_kept: bool) -> str:
        if is_untested(table, cells):
            name = _paragraph(cells[0], "l", False, is_kept)
            rest = _paragraph(symbols.NOT_TESTED_WIDE, "c", False, is_kept)
            return _row(_cell(name, twips[:1], []) + _cell(rest, twips[1:], []))
        is_detail = cells[0].startswith(symbols.INDENT)
        paragraphs = (
            _paragraph(x, align, symbols.is_significant(x), is_kept, is_detail)
            for x, align in zip(panel.body(cells), panel.aligns, strict=True)
        )
        return _row("".join(_cell(x, [w], []) for x, w in zip(paragraphs, twips, strict=True)))

    is_short = n_lines(table.rows) <= _MOST_LINES_KEPT
    parts = [list(table.rows)] if is_short else bundles(table.rows)
    return "".join(
        row(cells, number < len(part)) for part in parts for number, cells in enumerate(part, 1)
    )


def _row(cells: str, properties: str = "") -> str:
    return f"<w:tr><w:trPr><w:cantSplit/>{properties}</w:trPr>{cells}</w:tr>"


def _cell(paragraph: str, widths: list[int], rules: list[str], side: str = "top") -> str:
    span = f'<w:gridSpan w:val="{len(widths)}"/>' * (len(widths) > 1)
    borders = f"<w:tcBorders>{_rules(rules)}</w:tcBorders>" * bool(rules)
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{sum(widths)}" w:type="dxa"/>{span}{borders}'
        f'<w:vAlign w:val="{side}"/></w:tcPr>{paragraph}</w:tc>'
    )


def _rules(sides: list[str]) -> str:
    return "".join(f'<w:{side} w:val="single" w:sz="6" w:color="000000"/>' for side in sides)


def _paragraph(cell: str, align: str, is_bold: bool, is_kept: bool, is_detail: bool = False) -> str:
    """`is_kept` holds it on one page with the next row."""
    runs = (_run(x, "<w:b/>" * is_bold + "<w:i/>" * is_detail) for x in symbols.ARROW.split(cell))
    return (
        f"<w:p><w:pPr>{'<w:keepNext/>' * is_kept}"
        f'<w:spacing w:before="{0 if is_detail else 40}" w:after="20"/>'
        f'<w:jc w:val="{_SIDES[align]}"/></w:pPr>'
        f"{''.join(runs)}</w:p>"
    )


def _run(words: str, font: str) -> str:
    if symbols.ARROW.fullmatch(words):
        font = f'<w:rFonts w:ascii="{symbols.ARROW_FONT}" w:hAnsi="{symbols.ARROW_FONT}"/>{font}'
    lines = (f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in words.split("\n"))
    return f"<w:r><w:rPr>{font}</w:rPr>{'<w:br/>'.join(lines)}</w:r>"
