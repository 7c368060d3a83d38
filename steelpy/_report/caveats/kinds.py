"""What a caveat is, and its kinds."""

from collections.abc import Sequence
from typing import NamedTuple

from ..._diagnostics.batch import TIES_REJECT
from ..._errors import Note
from ..._fits.base import Fit
from ..._typing import BoolArray

# The kinds of caveat. A study gathers the endpoints that have the same kind into one note.
UNATTAINABLE = "unattainable"  # no data of these sizes could be significant
APPROXIMATION = "approximation"  # the permutation distribution reverses an asymptotic verdict
UNCONFIRMED = "unconfirmed"  # it may do so: a short simulation could not tell
UNSETTLED = "unsettled"  # a simulated p-value is too near alpha for its resamples
REJECTED_BY_TIES = TIES_REJECT  # ties in other groups caused a rejection
MISSED_BY_TIES = "missed by ties"  # they hid an effect
DOWNTURN = "downturn"  # Steel's test finds an effect at a dose where a trend test does not
AGAINST_TREND = "contrary"  # a trend test rejects a dose whose own values go the other way
NOT_COMPARED = "not compared"  # no stratum holds both a trend test's dose and the control
HIDDEN_BY_MEDIANS = "medians"  # the clusters' mean ranks show an effect that their medians miss
UNEQUAL_CLUSTERS = "cluster sizes"  # they may have caused a rejection that mean ranks do not share
UNEQUAL_WITHOUT_CURE = "cluster sizes, no cure"  # they may mislead mean ranks too
OTHER_DIRECTION = "direction"  # a one-sided test misses a clear effect on the other side


class Caveat(NamedTuple):
    kind: str
    full: Note  # for a warning, or a note under a table
    brief: str  # for a caption, or the line of the NOEC
    affected: BoolArray  # by comparison


def caveat_if_any(
    fit: Fit,
    kind: str,
    affected: BoolArray,
    *,
    fact: str,
    advice: str,
    brief: str,
    details: Sequence[str] = (),
) -> list[Caveat]:
    """One caveat, or none if no comparison is affected. Each affected one may have a detail."""
    if not affected.any():
        return []
    in_full = fit.note_about(affected, fact, advice, details)
    in_brief = fit.note_about(affected, brief, "", details).reported
    return [Caveat(kind, in_full, in_brief, affected)]
