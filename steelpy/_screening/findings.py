"""What screening returns: a proof that something is not data, or only a suspicion."""

from collections.abc import Sequence
from typing import NamedTuple

from .._errors import Note
from .._typing import Array


class Finding(NamedTuple):
    """One thing that screening found in a sheet.

    A study gathers the findings of one `kind` into one note. `positions` are the rows or columns
    that are proven not to be data, and `handling` says so as a sentence of a methods section. A
    suspicion has neither.
    """

    kind: str
    note: str
    handling: str = ""
    positions: Array | Sequence[int] = ()


def proven(kind: str, what: str, role: str, positions: Array | Sequence[int], cure: str) -> Finding:
    """A finding such as "The row 'Total' is a margin, and is left out."

    There `what` is "The row 'Total'" and `role` is "a margin". Only "The rows ..." is plural.
    """
    is_plural = what.startswith("The rows")
    are, were = ("are", "were") if is_plural else ("is", "was")
    fact = f"{what} {are} {role}, and {are} left out."
    advice = f"{cure}, or pass as_is=True to keep everything."
    handling = f"{what} {were} left out as {role}."
    return Finding(kind, Note(fact, advice), handling, positions)


def suspected(kind: str, fact: str, cure: str) -> Finding:
    """A finding that warns, and leaves nothing out."""
    return Finding(f"suspected {kind}", Note(fact, f"{cure}; otherwise pass as_is=True."))
