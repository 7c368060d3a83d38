"""The NOEC and LOEC columns of a study's table, and the sentences that explain them."""

from collections.abc import Mapping
from typing import NamedTuple

from ..._data.study.data import StudyData
from ..._data.study.naming import in_words
from .. import caveats, formats
from ..noec import Conclusion
from ..render.symbols import DOUBTFUL
from .notes import KINDS_OF_DOUBT, MOST_DETAILED

HEADERS = ("NOEC", "LOEC", "at NOEC")

_INCONCLUSIVE = "inconclusive"
# These stand in the cell itself, because a note cannot name every endpoint of a large study.
_NOT_MONOTONE = "(not monotone)"
_OPPOSITE_EFFECT = "(opposite effect)"


class NoecCells(NamedTuple):
    noec: str
    loec: str


def noec_cells(conclusion: Conclusion) -> NoecCells:
    """As in "3" and "6". With an effect at the lowest dose, 3, they are "< 3" and "3"."""
    doses = conclusion.doses
    noec = formats.label(doses.noec).strip()
    loec = formats.label(doses.loec).strip()
    if not doses.conclusive:
        noec = _INCONCLUSIVE
        loec = _INCONCLUSIVE if doses.loec is None else f"{loec} or lower"
    elif doses.noec is None:
        noec = f"< {loec}"
    elif doses.loec is None:
        loec = f"> {noec}"

    if _is_in_doubt(conclusion):
        noec, loec = (cell if cell == _INCONCLUSIVE else cell + DOUBTFUL for cell in (noec, loec))
    return NoecCells("\n".join([noec, *_qualifiers(conclusion)]), loec)


def _qualifiers(conclusion: Conclusion) -> list[str]:
    """The lines beneath a NOEC."""
    lines = []
    if not conclusion.doses.monotone:
        lines.append(_NOT_MONOTONE)
    if _has_opposite_effect(conclusion):
        lines.append(_OPPOSITE_EFFECT)
    if conclusion.missing_doses:
        lines.append(f"(no data at {', '.join(map(formats.label, conclusion.missing_doses))})")
    return lines


def _is_in_doubt(conclusion: Conclusion) -> bool:
    """Whether a verdict has a caveat that the word "inconclusive" does not already express."""
    kinds = KINDS_OF_DOUBT.intersection(conclusion.warnings)
    if not conclusion.doses.conclusive:
        kinds.discard(caveats.UNATTAINABLE)
    return bool(kinds)


def _has_opposite_effect(conclusion: Conclusion) -> bool:
    return caveats.OTHER_DIRECTION in conclusion.warnings


def noec_key(data: StudyData, conclusions: Mapping[int, Conclusion], alpha: float) -> str:
    """The definition, and a sentence for each sign or word that the columns use."""
    every = [conclusion.doses for conclusion in conclusions.values()]
    sentences = [
        f"The LOEC is the lowest dose with a significant effect (alpha = {alpha:g}), and the NOEC "
        "is the highest dose below it."
    ]
    if any(doses.conclusive and None in (doses.noec, doses.loec) for doses in every):
        sentences.append("< means below the lowest dose tested, and > above the highest.")
    if not data.sizes[list(conclusions)].all():
        sentences.append("Only the doses at which a row has data can be its NOEC or LOEC.")
    if not all(doses.conclusive for doses in every):
        sentences.append(
            f'"{_INCONCLUSIVE}" means that the test cannot reach alpha at some dose that is '
            "not significant, whatever its data, so there is no NOEC to report."
        )
    return " ".join(sentences + _on_qualifiers(list(conclusions.values())))


def _on_qualifiers(conclusions: list[Conclusion]) -> list[str]:
    sentences = []
    if any(map(_is_in_doubt, conclusions)):
        sentences.append(f"{DOUBTFUL} after a dose means that a verdict in its row is in doubt.")
    if not all(conclusion.doses.monotone for conclusion in conclusions):
        sentences.append(
            f"{_NOT_MONOTONE} means that the effect does not hold at every dose from the LOEC up."
        )
    if any(map(_has_opposite_effect, conclusions)):
        sentences.append(f"{_OPPOSITE_EFFECT} means a clear effect in the direction not tested.")
    return sentences


def on_monotonicity(data: StudyData, conclusions: Mapping[int, Conclusion]) -> list[str]:
    """A note that names the doses at which an effect does not hold."""
    exceptions = {
        test: conclusion.doses.exceptions
        for test, conclusion in conclusions.items()
        if not conclusion.doses.monotone
    }
    if not exceptions:
        return []
    if len(exceptions) > MOST_DETAILED:
        where = in_words(data, list(exceptions))
    else:
        where = "; ".join(
            f"{in_words(data, [test])} at {', '.join(map(formats.label, doses))}"
            for test, doses in exceptions.items()
        )
    return [f"The response is not monotone, so the NOEC and LOEC need care: {where}."]
