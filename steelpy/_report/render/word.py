"""A Word document with real tables. python-docx is imported only when one is saved."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import text
from .layout import Cells, Page, Panel, is_cramped, panels

# In points. The widths suit both A4 and US Letter, with margins of an inch.
_FONT_SIZE, _CHARACTER, _PADDING = 9, 5.3, 11.0
_UPRIGHT, _SIDEWAYS, _MARGIN = 450.0, 648.0, 72


def _measure(line: str) -> float:
    return _CHARACTER * (text.width(line) + 0.5 * sum(map(str.isupper, line))) + 4


def save(path: Path, title: str, tables: Sequence[Cells], footer: list[str]) -> None:
    try:
        import docx
    except ImportError as error:
        raise ImportError(
            "Saving as .docx needs python-docx. Install it with 'pip install python-docx', or "
            "install steelpy with its 'word' extra."
        ) from error
    from docx.enum.section import WD_ORIENT
    from docx.shared import Pt

    document = docx.Document()
    properties = document.core_properties
    properties.title, properties.author, properties.comments = title[:255], "", ""
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size = "Arial", Pt(_FONT_SIZE)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(2), 1.0

    page, section = Page(_measure, _UPRIGHT - _PADDING, _PADDING, 70.0), document.sections[0]
    section.left_margin = section.right_margin = Pt(_MARGIN)
    if any(is_cramped(table, page) for table in tables):
        page, section.orientation = page._replace(width=_SIDEWAYS - _PADDING), WD_ORIENT.LANDSCAPE
        section.page_width, section.page_height = section.page_height, section.page_width

    _add_heading(document, title).font.size = Pt(12)
    for table in tables:
        if table.caption:
            _add_heading(document, table.caption)
        for panel in panels(table, page):
            _add_table(document, table, panel)
            document.add_paragraph()
    for line in footer:
        document.add_paragraph(line)
    document.save(str(path))


def _add_heading(document: Any, heading: str) -> Any:
    paragraph = document.add_paragraph()
    paragraph.paragraph_format.keep_with_next = True
    run = paragraph.add_run(heading)
    run.bold = True
    return run


def _add_table(document: Any, table: Cells, panel: Panel) -> None:
    """Ruled above, below and under the heading, as journals set tables."""
    from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
    from docx.shared import Pt

    sides = {"l": Align.LEFT, "c": Align.CENTER, "r": Align.RIGHT}
    made, data = document.add_table(0, len(panel.columns)), table.data
    made.autofit = False
    for column, width in zip(made.columns, panel.widths, strict=True):
        column.width = Pt(width + _PADDING)
    for number, cells in enumerate(data):
        row, is_heading = made.add_row(), number == 0 and bool(table.headers)
        _add_element(row._tr.get_or_add_trPr(), "cantSplit")
        if is_heading:
            _add_element(row._tr.get_or_add_trPr(), "tblHeader")  # repeats on each page
        rules = ["top"] * (number == 0) + ["bottom"] * (is_heading or number == len(data) - 1)
        for cell, content, align in zip(row.cells, panel.pick(cells), panel.aligns, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph.add_run(content).bold = is_heading or None
            paragraph.alignment = sides[align]
            paragraph.paragraph_format.keep_with_next = is_heading or None
            borders = _add_element(cell._tc.get_or_add_tcPr(), "tcBorders") if rules else None
            for side in rules:
                _add_element(borders, side, val="single", sz="6", color="000000")


def _add_element(parent: Any, tag: str, **attributes: str) -> Any:
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn

    element = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): x for name, x in attributes.items()})
    parent.append(element)
    return element
