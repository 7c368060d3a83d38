"""What screening returns."""

from collections.abc import Sequence
from typing import NamedTuple

from .._errors import Note
from .._typing import Array


class Finding(NamedTuple):
    """A study gathers the findings of one `kind` into one note.

    `positions` are the rows or columns proven not to be data. `handling` says what was done, as a
    sentence of a methods section.
    """

    kind: str
    note: str
    handling: str = ""
    positions: Array | Sequence[int] = ()


def proven(kind: str, what: str, role: str, positions: Array | Sequence[int], cure: str) -> Finding:
    """`what` is a row or a column, or else "The rows ..."."""
    are, were = ("are", "were") if what.startswith("The rows") else ("is", "was")
    advice = f"{cure}, or pass as_is=True to keep everything."
    note = Note(f"{what} {are} {role}, and {are} left out.", advice)
    return Finding(kind, note, f"{what} {were} left out as {role}.", positions)


def suspected(kind: str, fact: str, cure: str) -> Finding:
    return Finding(f"suspected {kind}", Note(fact, f"{cure}; otherwise pass as_is=True."))
