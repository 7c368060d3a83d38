"""A report and its tables, as users hold them. `render` has each format."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from .._errors import for_report
from .._messages import listing
from . import formats
from .render import latex, markup, plain, symbols, word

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
    spanner: str = ""  # a field needs a default, which is what older pickles read
    key: str = ""

    @property
    def data(self) -> list[list[str]]:
        """The cells, with the headers first if there are any."""
        return [list(row) for row in (self.headers, *self.rows) if row]

    def as_text(self) -> str:
        table = self._in_ascii()
        return "\n".join(plain.table_lines(table, plain.table_width(table)))

    def as_html(self) -> str:
        return markup.html_table(self)

    def as_markdown(self) -> str:
        return markup.markdown_table(self)

    def as_latex(self) -> str:
        return latex.table(self)

    def as_csv(self) -> str:
        return markup.csv_rows(self.data)

    def __str__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()

    def _in_ascii(self) -> "Table":
        rows = (zip(row, self.aligns, strict=True) for row in self.rows)
        spelt = (
            tuple(symbols.in_ascii(x) if side == "c" else x for x, side in row) for row in rows
        )
        return replace(self, rows=tuple(spelt), key=symbols.in_ascii(self.key))


@dataclass(frozen=True, repr=False)
class Summary:
    """The report of a fit. It prints as text, and shows as HTML in a notebook.

    Attributes
    ----------
    title : str
    tables : list of Table
        The header; then the comparisons, any letters and the groups, or a study's blocks. Each
        has ``data`` and the same ``as_`` methods.
    remarks, notes : list of str
        How to read the tables; and what needs care in this fit.
    """

    title: str
    tables: list[Table]
    remarks: list[str]
    notes: list[str]

    def __post_init__(self) -> None:
        for_readers = (formats.label(for_report(note)) for note in self.notes)
        object.__setattr__(self, "notes", list(dict.fromkeys(filter(None, for_readers))))

    def as_text(self) -> str:
        """Plain text within 100 columns, in ASCII but for the labels."""
        tables = [table._in_ascii() for table in self.tables]
        remarks = list(map(symbols.in_ascii, self.remarks))
        return plain.report(self.title, tables, remarks, self.notes)

    def as_html(self) -> str:
        return markup.html_report(self.title, self.tables, self._footer())

    def as_markdown(self) -> str:
        """With pipe tables, as GitHub and pandoc read them."""
        return markup.markdown_report(self.title, self.tables, self._footer())

    def as_latex(self) -> str:
        """A fragment for the body of a document. It needs no package."""
        return latex.report(self.title, self.tables, self._footer())

    def as_csv(self) -> str:
        """The report as printed. For unrounded numbers, use ``summary_frame().to_csv()``."""
        return markup.csv_report(self.title, self.tables, self._footer())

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
            word.save(path, self.title, self.tables, self._footer())
            return
        content = {
            ".txt": lambda: self.as_text() + "\n",
            ".md": self.as_markdown,
            ".html": lambda: markup.html_page(self.title, self.as_html()),
            ".tex": self.as_latex,
            ".csv": self.as_csv,
        }[suffix]()
        # Without a byte-order mark, Excel garbles any label that is not ASCII.
        is_marked = suffix == ".csv" and not content.isascii()
        path.write_text(content, encoding="utf-8-sig" if is_marked else "utf-8")

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()

    def _footer(self) -> list[str]:
        return [*self.remarks, *(f"Note: {note}" for note in self.notes)]
