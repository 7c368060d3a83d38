"""Markdown with pipe tables, as GitHub and pandoc read them."""

from collections.abc import Iterable, Sequence

from . import symbols
from .text_table import GROUP, NUMBERS, WORDS, TextTable, n_spanned

_ALIGNMENT_RULES = {WORDS: ":---", GROUP: ":---:", NUMBERS: "---:"}
_ESCAPES = str.maketrans(
    {
        **{character: "\\" + character for character in "\\`*_[]|"},
        # Not every reader of Markdown accepts a backslash before these.
        **{"<": "&lt;", ">": "&gt;", "&": "&amp;", "$": "&#36;", "~": "&#126;"},
        "\n": " ",
    }
)


def render_report(title: str, tables: Sequence[TextTable], paragraphs: list[str]) -> str:
    parts = [_bold(title.strip())] if title.strip() else []
    parts += map(render_table, tables)
    parts += map(_escape, paragraphs)
    return "\n\n".join(parts) + "\n"


def render_table(table: TextTable) -> str:
    # A pipe table must have headers, and has no cell that spans columns.
    headers = list(table.headers) or [""] * len(table.aligns)
    spanned = slice(1, 1 + n_spanned(table))
    headers[spanned] = [f"{table.spanner}: {header}" for header in headers[spanned]]

    lines = [_bold(table.caption), ""] if table.caption else []
    lines.append(_line(map(_cell, headers, table.aligns)))
    lines.append(_line(_ALIGNMENT_RULES[align] for align in table.aligns))
    lines += [_line(map(_cell, row, table.aligns)) for row in table.rows]
    if table.key:
        lines += ["", _escape(table.key)]
    return "\n".join(lines)


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _cell(cell: str, align: str) -> str:
    before, letters, after = symbols.split_at_letters(cell)
    if letters and align == GROUP:
        return f"{_escape(before)}<sup>{letters}</sup>{_escape(after)}"
    if symbols.is_significant(cell):
        return _bold(cell)
    indent = "&emsp;" if cell.startswith(symbols.INDENT) else ""
    return indent + _escape(cell.strip())


def _bold(words: str) -> str:
    return f"**{_escape(words)}**"


def _escape(words: str) -> str:
    return words.translate(_ESCAPES)
