"""A Word document with real tables. python-docx is imported only when a document is saved."""

import datetime
import io
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .layout import split_into_panels, widen
from .text_table import TextTable
from .word_page import MARGIN, PageSetup, choose_setup
from .word_table import NAMESPACE, prose_xml, table_xml

if TYPE_CHECKING:
    from docx.document import Document
    from docx.text.paragraph import Paragraph
    from docx.text.run import Run

# In points.
_TITLE_SIZE = 12
_KEY_SIZE = 7
_SPACE_BESIDE_TITLE_OR_KEY = 6
_SPACE_AFTER_PARAGRAPH = 3

_LONGEST_TITLE_PROPERTY = 255  # python-docx refuses more characters
_WORD_2013 = "15"
_PAGE_NUMBER = f'<w:fldSimple {NAMESPACE} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'


def render_report(title: str, tables: Sequence[TextTable], paragraphs: list[str]) -> bytes:
    document = _new_document(title)
    setup = choose_setup(tables)
    _set_up_pages(document, setup)
    # All the tables of a study have the same key.
    _add_page_footer(document, key=tables[-1].key if tables else "")
    _add_title(document, title)
    for table in tables:
        _add_table(document, table, setup)
    _add_paragraphs(document, paragraphs)
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _new_document(title: str) -> "Document":
    """An empty document, without the author and the dates of python-docx's template."""
    try:
        import docx
    except ImportError as error:
        raise ImportError(
            "Saving as .docx needs python-docx. Install it with 'pip install python-docx', or "
            "install steelpy with its 'word' extra."
        ) from error
    from docx.oxml.ns import qn

    document = docx.Document()
    properties = document.core_properties
    properties.title = title[:_LONGEST_TITLE_PROPERTY]
    properties.author = properties.comments = ""
    properties.created = properties.modified = datetime.datetime.now(datetime.UTC)
    # With the template's own version, Word would open the file in "Compatibility Mode".
    versions = document.settings.element.xpath('//w:compatSetting[@w:name="compatibilityMode"]')
    for version in versions:
        version.set(qn("w:val"), _WORD_2013)
    return document


def _set_up_pages(document: "Document", setup: PageSetup) -> None:
    from docx.enum.section import WD_ORIENT
    from docx.shared import Pt

    style = document.styles["Normal"]
    style.font.name = "Arial"
    style.font.size = Pt(setup.font_size)
    style.paragraph_format.space_after = Pt(0)
    style.paragraph_format.line_spacing = 1.0

    section = document.sections[0]
    section.left_margin = section.right_margin = Pt(MARGIN)
    if setup.is_landscape:
        section.orientation = WD_ORIENT.LANDSCAPE
        section.page_width, section.page_height = section.page_height, section.page_width


def _add_page_footer(document: "Document", key: str) -> None:
    """The page number, and above it the key, so that every page explains its own signs."""
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.oxml import parse_xml
    from docx.shared import Pt

    page_number = document.sections[0].footer.paragraphs[0]
    page_number.alignment = WD_ALIGN_PARAGRAPH.CENTER
    page_number._p.append(parse_xml(_PAGE_NUMBER))
    if key:
        paragraph = page_number.insert_paragraph_before()
        paragraph.paragraph_format.space_before = Pt(_SPACE_BESIDE_TITLE_OR_KEY)
        _add_text(paragraph, key).font.size = Pt(_KEY_SIZE)


def _add_title(document: "Document", title: str) -> None:
    from docx.shared import Pt

    paragraph = document.add_paragraph()
    paragraph.paragraph_format.keep_with_next = True
    paragraph.paragraph_format.space_after = Pt(_SPACE_BESIDE_TITLE_OR_KEY)
    run = _add_text(paragraph, title)
    run.bold = True
    run.font.size = Pt(_TITLE_SIZE)


def _add_table(document: "Document", table: TextTable, setup: PageSetup) -> None:
    from docx.oxml import parse_xml

    for panel in split_into_panels(table, setup.page):
        xml = table_xml(table, widen(panel, setup.page), setup.page)
        # Word joins two tables into one unless a paragraph stands between them.
        empty_paragraph = document.add_paragraph()
        empty_paragraph._p.addprevious(parse_xml(xml))


def _add_paragraphs(document: "Document", paragraphs: list[str]) -> None:
    from docx.shared import Pt

    for words in paragraphs:
        paragraph = document.add_paragraph()
        paragraph.paragraph_format.space_after = Pt(_SPACE_AFTER_PARAGRAPH)
        _add_text(paragraph, words)


def _add_text(paragraph: "Paragraph", words: str) -> "Run":
    """As `paragraph.add_run`, but no line ends at the minus sign of a number."""
    from docx.oxml import parse_xml

    paragraph._p.append(parse_xml(prose_xml(words)))
    return paragraph.runs[-1]
