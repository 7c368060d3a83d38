"""The marks of a study's verdicts and their legend, which its table and heat map share."""

from typing import NamedTuple

import numpy as np

from ..._fits.study import StudyFit
from ..._procedures.options import Options
from ..._typing import Array
from ..render.symbols import AT_MOST, CONTRARY, DOUBTFUL, DOWN, UP
from .notes import MEANINGS, checked

_STRICTER = 5  # reports mark 5% with one star, and 1% with two


class Verdicts(NamedTuple):
    """The mark for each test and treatment, and the notes that explain the doubtful ones."""

    marks: Array
    notes: list[str]
    caveats: list[str]  # their kinds


def verdicts(study: StudyFit, options: Options) -> Verdicts:
    found = checked(study, options.alpha)
    is_fall = study.z < 0 if options.two_sided else options.alternative == "less"
    signs = np.where(found.is_contrary, CONTRARY, np.where(is_fall, DOWN, UP)).astype(object)
    stars = np.where(study.pvalues <= _strict(options), "**", "*").astype(object)
    marks = np.where(study.pvalues <= options.alpha, stars + signs, "")
    marks[found.is_doubted] += DOUBTFUL
    return Verdicts(marks, found.notes, found.caveats)


def _strict(options: Options) -> float:
    return float(f"{options.alpha / _STRICTER:.12g}")  # or round-off could miss an equal p-value


def legend(study: StudyFit, options: Options, found: Verdicts) -> list[str]:
    """A sentence for the stars, one for each direction tested, and one for each other sign used."""
    ways = {"greater": (UP, "higher", "rising"), "less": (DOWN, "lower", "falling")}
    tested = list(ways.values()) if options.two_sided else [ways[options.alternative]]
    sentences = [f"* p {AT_MOST} {options.alpha:g}, ** p {AT_MOST} {_strict(options):g}."]
    if study.trend:
        meanings = [f"{sign} means a significant {trend} trend" for sign, _, trend in tested]
        sentences.append(f"{', and '.join(meanings)}, from the control up to this dose.")
    else:
        meanings = [f"{sign} means significantly {side}" for sign, side, _ in tested]
        sentences.append(f"{', and '.join(meanings)} than the control.")
    used = "".join(set(found.marks.ravel().tolist()))
    if CONTRARY in used:
        sentences.append(
            f"{CONTRARY} means that the trend is significant, but that this dose itself differs "
            "from the control in the opposite direction."
        )
    if DOUBTFUL in used:
        grounds = "; or ".join(MEANINGS[kind] for kind in found.caveats if kind in MEANINGS)
        sentences.append(
            f"{DOUBTFUL} means that the verdict is in doubt: {grounds or 'see notes'}."
        )
    return sentences
