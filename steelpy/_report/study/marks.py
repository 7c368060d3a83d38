"""The marks of a study's verdicts and their legend, which its table and its heat map share."""

from typing import NamedTuple

import numpy as np

from ..._fits.study import StudyFit
from ..._procedures.options import Options
from ..._typing import Array, BoolArray
from ..noec import Conclusion
from ..render.symbols import AT_MOST, CONTRARY, DOUBTFUL, DOWN, UP
from .notes import MEANING_OF_CAVEAT, study_caveats

# Two stars stand for alpha over this number: reports mark 5% with one star, and 1% with two.
_TWO_STAR_DIVISOR = 5


class Verdicts(NamedTuple):
    marks: Array  # (tests, comparisons): the stars, an arrow and any question mark, or ""
    has_caveat: BoolArray  # (tests, comparisons)
    notes: list[str]
    caveat_kinds: list[str]  # the kinds of caveat behind the question marks
    conclusions: dict[int, Conclusion]  # by test; empty unless the NOEC was wanted


class _Arrow(NamedTuple):
    sign: str
    side: str  # of the control
    trend: str


_ARROWS = {"greater": _Arrow(UP, "higher", "rising"), "less": _Arrow(DOWN, "lower", "falling")}


def verdicts(study: StudyFit, options: Options, *, with_noec: bool = False) -> Verdicts:
    """`options` are the study's own, with the alpha at which to judge the p-values."""
    caveats = study_caveats(study, options.alpha, with_noec=with_noec)
    is_fall = study.z < 0
    for alternative, has_it in study.tests_by_alternative.items():
        if alternative != "two-sided":
            is_fall[has_it] = alternative == "less"
    arrows = np.where(is_fall, DOWN, UP)
    # Arrays of objects join their texts with "+".
    signs = np.where(caveats.is_contrary, CONTRARY, arrows).astype(object)
    stars = np.where(study.pvalues <= _two_star_level(options), "**", "*").astype(object)
    marks = np.where(study.pvalues <= options.alpha, stars + signs, "")
    marks[caveats.has_caveat] += DOUBTFUL
    return Verdicts(
        marks, caveats.has_caveat, caveats.notes, caveats.caveat_kinds, caveats.conclusions
    )


def _two_star_level(options: Options) -> float:
    """Rounded, because round-off in the division could miss a p-value that equals the level."""
    return float(f"{options.alpha / _TWO_STAR_DIVISOR:.12g}")


def legend(study: StudyFit, options: Options, study_verdicts: Verdicts) -> list[str]:
    """A sentence for the stars, one for the arrows, and one for each other sign that is used."""
    sentences = [
        f"* p {AT_MOST} {options.alpha:g}, ** p {AT_MOST} {_two_star_level(options):g}.",
        _on_arrows(study),
    ]
    signs_used = "".join(set(study_verdicts.marks.ravel().tolist()))
    if CONTRARY in signs_used:
        sentences.append(
            f"{CONTRARY} means that the trend is significant, but that this dose itself differs "
            "from the control in the opposite direction."
        )
    if DOUBTFUL in signs_used:
        grounds = grounds_for_doubt(study_verdicts)
        sentences.append(f"{DOUBTFUL} means that the verdict is in doubt: {grounds}.")
    return sentences


def grounds_for_doubt(study_verdicts: Verdicts) -> str:
    return "; or ".join(MEANING_OF_CAVEAT[kind] for kind in study_verdicts.caveat_kinds)


def _on_arrows(study: StudyFit) -> str:
    tested = study.tests_by_alternative.keys()
    arrows = [arrow for side, arrow in _ARROWS.items() if tested & {side, "two-sided"}]
    if study.trend:
        meanings = [f"{arrow.sign} means a significant {arrow.trend} trend" for arrow in arrows]
        return f"{', and '.join(meanings)}, from the control up to this dose."
    meanings = [f"{arrow.sign} means significantly {arrow.side}" for arrow in arrows]
    reference = "the first group of the pair" if study.family.all_pairs else "the control"
    return f"{', and '.join(meanings)} than {reference}."
