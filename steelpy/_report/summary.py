"""A report and its tables, as users hold them. `render` has each format."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

from .._errors import for_report
from .._files import write_whole
from .._invisible import prose_without_invisible, without_invisible
from .._messages import listing
from . import formats
from .means import MEAN_HEADINGS
from .render import excel, html, latex, markdown, plain, spreadsheet, symbols, word
from .render.text_table import GROUP

SUFFIXES = (".txt", ".md", ".html", ".tex", ".csv", ".docx", ".xlsx")


@dataclass(frozen=True)
class Table:
    """One table of a report, whose cells are finished text.

    Tables come from ``Summary.tables``. A table prints as text, and shows as HTML in a notebook.

    Parameters
    ----------
    headers : tuple of str
        The header of each column. Empty for the table that opens a report.
    rows : tuple of tuple of str
        The cells. A cell may have several lines. A row whose first cell starts with two spaces
        gives a detail of the row above, such as the count at one grade.
    aligns : str
        A letter for each column: "l" for words, "r" for numbers, and "c" for a group in a study.
    caption : str, default ""
        The line above the table, such as "sex = F".
    spanner : str, default ""
        A heading over all the columns but the first, such as "dose".
    key : str, default ""
        What the signs in a long report mean. The key stands beneath the table, or in Word at the
        bottom of each page.

    See Also
    --------
    Summary : The whole report.
    SteelResults.summary_frame : The comparisons as unrounded numbers.

    Examples
    --------
    >>> from steelpy import Steel, datasets
    >>> model = Steel.from_formula("iq ~ group", datasets.birth_iq(), control="A")
    >>> table = model.fit().summary().tables[-1]
    >>> table.headers
    ('group', 'n', 'median', 'Q1', 'Q3')
    >>> [row[0] for row in table.rows]
    ['A', 'B', 'C', 'D']
    """

    headers: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    aligns: str
    caption: str = ""
    # A new field needs a default, because older pickles lack the field.
    spanner: str = ""
    key: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "headers", tuple(map(without_invisible, self.headers)))
        rows = tuple(tuple(map(without_invisible, row)) for row in self.rows)
        object.__setattr__(self, "rows", rows)
        for name in ("caption", "spanner", "key"):
            object.__setattr__(self, name, without_invisible(getattr(self, name)))

    @property
    def data(self) -> list[list[str]]:
        """The cells, with the headers first if there are any.

        Returns
        -------
        list of list of str
            A new list for each row.

        See Also
        --------
        as_csv : The same cells as CSV.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ group", datasets.birth_iq(), control="A")
        >>> table = model.fit().summary().tables[-1]
        >>> table.data[:2]
        [['group', 'n', 'median', 'Q1', 'Q3'], ['A', '6', '112.50', '107.25', '120.00']]
        """
        return [list(row) for row in (self.headers, *self.rows) if row]

    def as_text(self) -> str:
        """The table as plain text, within 100 columns.

        Returns
        -------
        str
            Lines to show in a fixed-width font. Only the labels can have characters beyond ASCII.

        See Also
        --------
        Summary.as_text : The whole report.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ group", datasets.birth_iq(), control="A")
        >>> table = model.fit().summary().tables[-1]
        >>> print(table.as_text())
        group  n  median      Q1      Q3
        --------------------------------
        A      6  112.50  107.25  120.00
        B      6   98.50   91.00  109.00
        C      6  114.00   95.25  122.25
        D      6  104.00   92.50  117.75
        """
        return plain.render_table(self._in_ascii())

    def as_html(self) -> str:
        """The table as HTML.

        Returns
        -------
        str
            One ``<table>`` element, with inline styles.

        See Also
        --------
        Summary.as_html : The whole report.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ group", datasets.birth_iq(), control="A")
        >>> table = model.fit().summary().tables[-1]
        >>> table.as_html().count("</tr>")  # the headers and four groups
        5
        """
        return html.render_table(self)

    def as_markdown(self) -> str:
        """The table as Markdown.

        Returns
        -------
        str
            A pipe table, with any caption above it and any key beneath it.

        See Also
        --------
        Summary.as_markdown : The whole report.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ group", datasets.birth_iq(), control="A")
        >>> table = model.fit().summary().tables[-1]
        >>> print(table.as_markdown())
        | group | n | median | Q1 | Q3 |
        | :--- | ---: | ---: | ---: | ---: |
        | A | 6 | 112.50 | 107.25 | 120.00 |
        | B | 6 | 98.50 | 91.00 | 109.00 |
        | C | 6 | 114.00 | 95.25 | 122.25 |
        | D | 6 | 104.00 | 92.50 | 117.75 |
        """
        return markdown.render_table(self)

    def as_latex(self) -> str:
        r"""The table as LaTeX.

        Returns
        -------
        str
            A fragment for the body of a document. It needs no package.

        See Also
        --------
        Summary.as_latex : The whole report, with notes on page breaks and scripts.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ group", datasets.birth_iq(), control="A")
        >>> table = model.fit().summary().tables[-1]
        >>> r"\begin{tabular}" in table.as_latex()
        True
        """
        return latex.render_table(self)

    def as_csv(self) -> str:
        """The headers and the rows as CSV, rounded as they are printed.

        Returns
        -------
        str
            A line for each row. The caption, the spanner and the key are left out. This text is
            for a program to read: a spreadsheet may turn 1/8 into a date.

        See Also
        --------
        Summary.as_csv : The whole report.
        SteelResults.summary_frame : The comparisons as unrounded numbers.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ group", datasets.birth_iq(), control="A")
        >>> table = model.fit().summary().tables[-1]
        >>> print(table.as_csv(), end="")
        group,n,median,Q1,Q3
        A,6,112.50,107.25,120.00
        B,6,98.50,91.00,109.00
        C,6,114.00,95.25,122.25
        D,6,104.00,92.50,117.75
        """
        return spreadsheet.render_table(self)

    def __str__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()

    def _in_ascii(self) -> Table:
        """The same table, with its signs spelled in ASCII. Labels stay as they are."""

        def spell(cell: str, has_signs: bool) -> str:
            return symbols.in_ascii(cell) if has_signs else cell

        of_means = [header in MEAN_HEADINGS.values() for header in self.headers]
        have_signs = [
            align == GROUP or is_mean for align, is_mean in zip_longest(self.aligns, of_means)
        ]
        rows = tuple(tuple(map(spell, row, have_signs)) for row in self.rows)
        headers = tuple(map(spell, self.headers, of_means))
        return replace(self, headers=headers, rows=rows, key=symbols.in_ascii(self.key))


@dataclass(frozen=True, repr=False)
class Summary:
    """The report of a fit, as the ``summary`` method of any results returns it.

    A summary prints as text, shows as HTML in a notebook, and can be saved in seven formats.

    Parameters
    ----------
    title : str
        The first line of the report.
    tables : list of Table
        The first table says what was tested and how. For one response, the others have the
        comparisons, any letters, and each group's median and quartiles. A study has a table for
        each level of ``by``.
    remarks : list of str
        How to read the tables. The last remark says what is needed to repeat the report.
    notes : list of str
        What needs care in this fit. Read these before you report a result.

    See Also
    --------
    Table : One table of the report.
    SteelResults.summary_frame : The comparisons as unrounded numbers.
    SteelResults.methods_text : Sentences for a methods section.

    Notes
    -----
    Invisible characters in labels, such as those that set the direction of text, are left out. The
    joiners with which Persian and some other scripts are spelled are kept.

    The look of a report may change between versions. A program should read its numbers from the
    results, and not from this text.

    Examples
    --------
    >>> from steelpy import Steel, datasets
    >>> model = Steel.from_formula("iq ~ group", datasets.birth_iq(), control="A")
    >>> summary = model.fit().summary()
    >>> summary.title
    "Steel's test: treatments against a control"
    >>> len(summary.tables)
    3
    """

    title: str
    tables: list[Table]
    remarks: list[str]
    notes: list[str]

    def __post_init__(self) -> None:
        object.__setattr__(self, "title", without_invisible(self.title))
        object.__setattr__(self, "remarks", list(map(prose_without_invisible, self.remarks)))
        # A note that is only for the programmer has no text for a report.
        texts = [formats.label(prose_without_invisible(for_report(note))) for note in self.notes]
        distinct_notes = list(dict.fromkeys(text for text in texts if text))
        object.__setattr__(self, "notes", distinct_notes)

    def as_text(self) -> str:
        """The report as plain text, within 100 columns. This is what ``print`` shows.

        Returns
        -------
        str
            Lines to show in a fixed-width font. Only the labels can have characters beyond ASCII.

        See Also
        --------
        save : Write the report to a file.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ group", datasets.birth_iq(), control="A")
        >>> summary = model.fit().summary()
        >>> summary.as_text().splitlines()[0].strip()
        "Steel's test: treatments against a control"
        """
        tables = [table._in_ascii() for table in self.tables]
        remarks = list(map(symbols.in_ascii, self.remarks))
        return plain.render_report(self.title, tables, remarks, self.notes)

    def as_html(self) -> str:
        """The report as HTML. This is what a notebook shows.

        Returns
        -------
        str
            One ``<div>`` element, with inline styles, to put into a page.

        See Also
        --------
        save : Write a whole page, with the suffix .html.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ group", datasets.birth_iq(), control="A")
        >>> summary = model.fit().summary()
        >>> summary.as_html().count("</table>")
        3
        """
        return html.render_report(self.title, self.tables, self._paragraphs())

    def as_markdown(self) -> str:
        """The report as Markdown.

        Returns
        -------
        str
            Text with pipe tables, as GitHub and pandoc read them.

        See Also
        --------
        save : Write the report to a file.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ group", datasets.birth_iq(), control="A")
        >>> summary = model.fit().summary()
        >>> summary.as_markdown().splitlines()[0]
        "**Steel's test: treatments against a control**"
        """
        return markdown.render_report(self.title, self.tables, self._paragraphs())

    def as_latex(self) -> str:
        r"""The report as LaTeX.

        Returns
        -------
        str
            A fragment for the body of a document. It needs no package, and fits the text width of
            the article class.

        See Also
        --------
        save : Write the report to a file.

        Notes
        -----
        A table that is too wide is split, with each estimate beside its bounds. Keep the fragment
        out of floats, so that a long table can break across pages.

        pdflatex can set Greek letters and the usual signs of units. Labels in other scripts, such
        as Japanese, need XeLaTeX or LuaLaTeX, and a font that has them.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ group", datasets.birth_iq(), control="A")
        >>> summary = model.fit().summary()
        >>> print(summary.as_latex().splitlines()[0])
        \begin{flushleft}\footnotesize
        """
        return latex.render_report(self.title, self.tables, self._paragraphs())

    def as_csv(self) -> str:
        """The report as CSV, rounded as it is printed.

        Returns
        -------
        str
            The title, the tables, the remarks and the notes, in rows of equal length.

        See Also
        --------
        Table.as_csv : One table alone.
        SteelResults.summary_frame : The comparisons as unrounded numbers.

        Notes
        -----
        A label that a spreadsheet would run as a formula, such as "=A1", gets a leading apostrophe.
        This text is for a program to read. For a spreadsheet, which would turn 1/8 into a date, use
        ``save`` with the suffix .xlsx or .csv.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ group", datasets.birth_iq(), control="A")
        >>> summary = model.fit().summary()
        >>> summary.as_csv().splitlines()[0].rstrip(",")
        "Steel's test: treatments against a control"
        """
        return spreadsheet.render_report(self.title, self.tables, self._paragraphs())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report to a file, in the format that the file's suffix names.

        Parameters
        ----------
        path : str or path-like
            The suffix must be .txt, .md, .html, .tex, .csv, .docx or .xlsx, in either case. An
            existing file gets the new content, and keeps its owner, group and links.

        Raises
        ------
        ValueError
            If the suffix names none of these formats.
        ImportError
            If the ``word`` extra is not installed for .docx, or the ``excel`` extra for .xlsx.
        OSError
            If the file cannot be written, for example because Word has it open. An existing file
            then keeps its old content.

        See Also
        --------
        as_text, as_markdown, as_html, as_latex, as_csv : The report as a string.

        Notes
        -----
        Text files are in UTF-8. A Word document has real tables, whose headers repeat on each page.
        Its pages turn sideways if the tables need the width. A workbook has the report on one
        sheet. Its numbers are rounded as they are printed, and its labels and incidences are text.

        So that a spreadsheet shows a .csv file as it is printed, a cell such as "1/8" or "007" ends
        with a tab, and "-inf" starts with a space. ``as_csv`` adds no such white space.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ group", datasets.birth_iq(), control="A")
        >>> summary = model.fit().summary()
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "report.md")
        ...     summary.save(path)
        ...     path.read_text(encoding="utf-8") == summary.as_markdown()
        True
        """
        path = Path(path).expanduser()
        suffix = path.suffix.lower()
        if suffix not in SUFFIXES:
            known = listing(SUFFIXES, most=len(SUFFIXES))
            raise ValueError(f"The suffix of {path.name!r} names no format. Use one of {known}.")
        parts = self.title, self.tables, self._paragraphs()
        if suffix in (".docx", ".xlsx"):
            render = word.render_report if suffix == ".docx" else excel.render_report
            write_whole(path, render(*parts))
            return
        renderers = {
            ".txt": lambda: self.as_text() + "\n",
            ".md": self.as_markdown,
            ".html": lambda: html.render_page(self.title, self.as_html()),
            ".tex": self.as_latex,
            ".csv": lambda: spreadsheet.render_report(*parts, is_guarded=True),
        }
        content = renderers[suffix]()
        # Without a byte-order mark, Excel garbles any label that is not ASCII.
        needs_mark = suffix == ".csv" and not content.isascii()
        encoding = "utf-8-sig" if needs_mark else "utf-8"
        write_whole(path, content.replace("\n", os.linesep).encode(encoding))

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()

    def _paragraphs(self) -> list[str]:
        """What stands beneath the tables."""
        return [*self.remarks, *(f"Note: {note}" for note in self.notes)]
