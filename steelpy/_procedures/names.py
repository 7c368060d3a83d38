"""What reports call a procedure. Each procedure declares its own name, beside its code."""

from typing import NamedTuple


class ProcedureName(NamedTuple):
    """`title` heads a report. `citation` ends the sentence "Each treatment was compared by"."""

    title: str
    citation: str
    is_trend: bool = False
