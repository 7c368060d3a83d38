"""What reports call a procedure. Each procedure declares its own name, beside its code."""

from typing import NamedTuple


class ProcedureName(NamedTuple):
    """`title` heads a report. `citation` ends the sentence "Each treatment was compared by".

    `reference` is the paper for a methods section to cite in full.
    """

    title: str
    citation: str
    is_trend: bool = False
    reference: str = 'F. W. Scholz (2023), "On Steel\'s Test with Ties", arXiv:2308.05873'
