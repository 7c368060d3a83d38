"""A report and its tables, rendered as text, HTML, LaTeX or CSV."""

import csv
import html
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from . import escapes, text

_WIDEST, _NARROWEST = 100, 78
_NARROWEST_LABEL = 12
_GAP = 2
_LATEX_ROWS_PER_PAGE = 45
_LATEX_LONGEST_CELL = 26


@dataclass(frozen=True)
class Table:
    """Cells of text. `aligns` has an "l" for each column of words and an "r" for numbers."""

    headers: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    aligns: str

    @property
    def data(self) -> list[list[str]]:
        """The cells, with the headers first if there are any."""
        return [list(row) for row in (self.headers, *self.rows) if row]

    def as_text(self) -> str:
        return "\n".join(self._lines(self._width()))

    def as_html(self) -> str:
        def line(cells: Sequence[str], tag: str) -> str:
            sides = ("left" if align == "l" else "right" for align in self.aligns)
            return "<tr>{}</tr>".format(
                "".join(
                    f'<{tag} style="text-align:{side};padding:2px 8px">{html.escape(cell)}</{tag}>'
                    for cell, side in zip(cells, sides, strict=True)
                )
            )

        head = [f"<thead>{line(self.headers, 'th')}</thead>"] if self.headers else []
        body = ["<tbody>", *(line(row, "td") for row in self.rows), "</tbody>"]
        style = "border-collapse:collapse;border-top:1px solid;margin:6px 0"
        return "\n".join([f'<table style="{style}">', *head, *body, "</table>"])

    def as_latex(self) -> str:
        """Needs no package. A long table is cut into several, so that pages can break."""
        columns = "".join(
            "p{3.2cm}" if align == "l" and width > _LATEX_LONGEST_CELL else align
            for align, width in zip(self.aligns, self._natural_widths(), strict=True)
        )

        def line(cells: Sequence[str]) -> str:
            return " & ".join(map(escapes.latex, cells)) + r" \\"

        head = [line(self.headers), r"\hline"] if self.headers else []
        lines = []
        for start in range(0, len(self.rows), _LATEX_ROWS_PER_PAGE):
            body = map(line, self.rows[start : start + _LATEX_ROWS_PER_PAGE])
            lines += [rf"\begin{{tabular}}{{{columns}}}", r"\hline", *head, *body, r"\hline"]
            lines += [r"\end{tabular}\par\medskip"]
        return "\n".join(lines)

    def as_csv(self) -> str:
        return _csv(self.data)

    def __str__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()

    def _natural_widths(self) -> list[int]:
        return [max(map(text.width, column)) for column in zip(*self.data, strict=True)]

    def _width(self) -> int:
        widths = self._natural_widths()
        return min(sum(widths) + _GAP * (len(widths) - 1), _WIDEST)

    def _lines(self, total: int) -> list[str]:
        """Long words wrap. If the numbers still do not fit, they continue in a second panel."""
        widths = self._natural_widths()
        words = [i for i, align in enumerate(self.aligns) if align == "l"]
        while sum(widths) + _GAP * (len(widths) - 1) > total:
            longest = max(words, key=widths.__getitem__)
            if widths[longest] <= _NARROWEST_LABEL:
                break
            widths[longest] -= 1
        stubs = list(range(len(self.aligns) - len(self.aligns.lstrip("l"))))
        panels = [stubs.copy()]
        for column in range(len(stubs), len(widths)):
            if sum(widths[i] + _GAP for i in panels[-1]) + widths[column] > total:
                panels.append(stubs.copy())
            panels[-1].append(column)
        return [line for panel in panels for line in ("", *self._panel(panel, widths, total))][1:]

    def _panel(self, columns: list[int], widths: list[int], total: int) -> list[str]:
        chosen, aligns = [widths[i] for i in columns], "".join(self.aligns[i] for i in columns)
        gap = min((total - sum(chosen)) // max(len(columns) - 1, 1), 8)
        if not self.headers:  # keep each value beside its name, and give the room to the middle
            gap = _GAP
            chosen[1] += min(total - sum(chosen) - gap * (len(columns) - 1), 12)

        def lines(cells: Sequence[str]) -> list[str]:
            laid = text.row_lines([cells[i] for i in columns], chosen, aligns, gap)
            return [line.rstrip() for line in laid]

        head = [*lines(self.headers), "-" * total] if self.headers else []
        return [*head, *(line for row in self.rows for line in lines(row))]


@dataclass(frozen=True, repr=False)
class Summary:
    """The report of a fit. It prints as text, and shows as HTML in a notebook.

    Attributes
    ----------
    title : str
    tables : list of Table
        The header, the comparisons and, for all pairs, the letters. Each has ``data`` and the
        same four ``as_`` methods.
    remarks, notes : list of str
        How to read the tables; and what needs care in this fit.
    """

    title: str
    tables: list[Table]
    remarks: list[str]
    notes: list[str]

    def as_text(self) -> str:
        """Plain text within 100 columns, in ASCII but for the labels."""
        total = max(_NARROWEST, *(table._width() for table in self.tables))
        lines = [self.title.center(total).rstrip(), "=" * total]
        for table in self.tables:
            lines += [*table._lines(total), "=" * total]
        lines += [line for remark in self.remarks for line in text.wrap(remark, total)]
        if self.notes:
            lines += ["", "Notes:"]
        for number, note in enumerate(self.notes, start=1):
            laid = text.row_lines([f"[{number}]", note], [4, total - 5], "ll", 1)
            lines += [line.rstrip() for line in laid]
        return "\n".join(lines)

    def as_html(self) -> str:
        parts = [f"<p><strong>{html.escape(self.title)}</strong></p>"]
        parts += [table.as_html() for table in self.tables]
        parts += [
            f'<p style="margin:4px 0;max-width:50em">{html.escape(line)}</p>'
            for line in self._footer()
        ]
        # The classes stop a notebook from reading dollar signs in labels as mathematics.
        return "\n".join(['<div class="steelpy tex2jax_ignore mathjax_ignore">', *parts, "</div>"])

    def as_latex(self) -> str:
        """A fragment for the body of a document. It needs no package."""
        parts = [rf"\textbf{{{escapes.latex(self.title)}}}\par\medskip"]
        parts += [table.as_latex() for table in self.tables]
        parts += [escapes.latex(line) + r"\par" for line in self._footer()]
        begin = r"\begin{flushleft}\footnotesize\setlength{\tabcolsep}{4pt}"
        return "\n".join([begin, *parts, r"\end{flushleft}"]) + "\n"

    def as_csv(self) -> str:
        """The report as printed. For unrounded numbers, use ``summary_frame().to_csv()``."""
        rows = [[self.title], *(row for table in self.tables for row in ([], *table.data)), []]
        rows += [[line] for line in self._footer()]
        # Rows of one length, because pandas refuses a file whose first is the shortest.
        n_columns = max(map(len, rows))
        return _csv(row + [""] * (n_columns - len(row)) for row in rows)

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()

    def _footer(self) -> list[str]:
        return [*self.remarks, *(f"Note: {note}" for note in self.notes)]


def _csv(rows: Iterable[Sequence[str]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(escapes.spreadsheet, row) for row in rows)
    return buffer.getvalue()
