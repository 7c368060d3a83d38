"""Notes that name some of a fit's comparisons, in the order in which its table has them."""

from collections.abc import Sequence

import numpy as np

from .._errors import Note
from .._fits.base import Fit
from .._fits.comparisons import short_list
from .._typing import BoolArray

_MOST_NEEDED = 20  # a note lists fewer comparisons, and counts the rest


def note_by_dose(
    fit: Fit, chosen: BoolArray, fact: str, advice: str = "", details: Sequence[str] = ()
) -> Note:
    """As `Fit.note_about`, with "125 mg" before "1000 mg" though the labels sort the other way.

    `details` has a remark for each chosen comparison, in the order of `chosen`, or is empty.
    """
    detail_of = dict(zip(np.flatnonzero(chosen).tolist(), details, strict=False))
    rows = fit.rows_by_dose[chosen[fit.rows_by_dose]].tolist()
    names = []
    for row in rows[:_MOST_NEEDED]:
        detail = [detail_of[row]] if detail_of else []
        names.append(fit.note_about(np.arange(len(chosen)) == row, "{}", details=detail))
    in_code = short_list(list(map(str, names)), len(rows))
    in_words = short_list([name.reported for name in names], len(rows))
    return Note(fact.replace("{}", in_code), advice, reported=fact.replace("{}", in_words))
