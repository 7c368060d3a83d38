"""A report and its tables, as users hold them. `render` has each format."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from .._errors import for_report
from .._messages import listing
from . import formats
from .render import html, latex, markdown, plain, spreadsheet, symbols, word
from .render.text_table import GROUP

_SUFFIXES = (".txt", ".md", ".html", ".tex", ".csv", ".docx")


@dataclass(frozen=True)
class Table:
    """Cells of text. `aligns` has an "l", "c" or "r" for each column.

    `spanner` stands over all the columns but the first. An indented row details the one above it.
    In a long report, `key` stands beneath the table, or in Word at the foot of each page.
    """

    headers: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    aligns: str
    caption: str = ""
    # A new field needs a default, because older pickles lack the field.
    spanner: str = ""
    key: str = ""

    @property
    def data(self) -> list[list[str]]:
        """The cells, with the headers first if there are any."""
        return [list(row) for row in (self.headers, *self.rows) if row]

    def as_text(self) -> str:
        return plain.render_table(self._in_ascii())

    def as_html(self) -> str:
        return html.render_table(self)

    def as_markdown(self) -> str:
        return markdown.render_table(self)

    def as_latex(self) -> str:
        return latex.render_table(self)

    def as_csv(self) -> str:
        return spreadsheet.render_table(self)

    def __str__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()

    def _in_ascii(self) -> "Table":
        """The same table, with a study's signs spelled in ASCII. Labels stay as they are."""

        def spell(cell: str, align: str) -> str:
            return symbols.in_ascii(cell) if align == GROUP else cell

        rows = tuple(tuple(map(spell, row, self.aligns)) for row in self.rows)
        return replace(self, rows=rows, key=symbols.in_ascii(self.key))


@dataclass(frozen=True, repr=False)
class Summary:
    """The report of a fit. It prints as text, and shows as HTML in a notebook.

    Attributes
    ----------
    title : str
    tables : list of Table
        The header; then the comparisons, any letters and the groups, or a study's by-levels. Each
        has ``data`` and the same ``as_`` methods.
    remarks, notes : list of str
        How to read the tables; and what needs care in this fit.
    """

    title: str
    tables: list[Table]
    remarks: list[str]
    notes: list[str]

    def __post_init__(self) -> None:
        # A note that is only for the programmer has no text for a report.
        texts = [formats.label(for_report(note)) for note in self.notes]
        distinct_notes = list(dict.fromkeys(text for text in texts if text))
        object.__setattr__(self, "notes", distinct_notes)

    def as_text(self) -> str:
        """Plain text within 100 columns, in ASCII but for the labels."""
        tables = [table._in_ascii() for table in self.tables]
        remarks = list(map(symbols.in_ascii, self.remarks))
        return plain.render_report(self.title, tables, remarks, self.notes)

    def as_html(self) -> str:
        return html.render_report(self.title, self.tables, self._paragraphs())

    def as_markdown(self) -> str:
        """With pipe tables, as GitHub and pandoc read them."""
        return markdown.render_report(self.title, self.tables, self._paragraphs())

    def as_latex(self) -> str:
        """A fragment for the body of a document. It needs no package."""
        return latex.render_report(self.title, self.tables, self._paragraphs())

    def as_csv(self) -> str:
        """The report as printed. For unrounded numbers, use ``summary_frame().to_csv()``."""
        return spreadsheet.render_report(self.title, self.tables, self._paragraphs())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report as its suffix says: .txt, .md, .html, .tex, .csv or .docx.

        Text is in UTF-8. Word needs python-docx, the ``word`` extra.
        """
        path = Path(path).expanduser()
        suffix = path.suffix.lower()
        if suffix not in _SUFFIXES:
            raise ValueError(
                f"The suffix of {path.name!r} names no format. Use one of {listing(_SUFFIXES)}."
            )
        if suffix == ".docx":
            word.save_report(path, self.title, self.tables, self._paragraphs())
            return
        renderers = {
            ".txt": lambda: self.as_text() + "\n",
            ".md": self.as_markdown,
            ".html": lambda: html.render_page(self.title, self.as_html()),
            ".tex": self.as_latex,
            ".csv": self.as_csv,
        }
        content = renderers[suffix]()
        # Without a byte-order mark, Excel garbles any label that is not ASCII.
        needs_mark = suffix == ".csv" and not content.isascii()
        path.write_text(content, encoding="utf-8-sig" if needs_mark else "utf-8")

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()

    def _paragraphs(self) -> list[str]:
        """What stands beneath the tables."""
        return [*self.remarks, *(f"Note: {note}" for note in self.notes)]
