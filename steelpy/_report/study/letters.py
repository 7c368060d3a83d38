"""The marks in a table of all pairs: each group's letters, and the sentences that explain them.

Letters cannot express a one-sided test. There a cell names the groups that it differs from.
"""

from functools import lru_cache
from typing import cast

import numpy as np

from ..._fits.steel import SteelFit
from ..._fits.study import StudyFit
from ..._ranks.family import Family
from ..._typing import Array, BoolArray
from .. import caveats, formats
from ..letters import NEED_TWO_SIDES, letters_of
from ..noec import suspect_fits
from ..render.symbols import DOUBTFUL, RAISED
from .marks import Verdicts, grounds_for_doubt
from .warnings import WarningsByKind

_SIGNS = {"greater": ">", "less": "<"}


def check_has_letters(study: StudyFit) -> None:
    if not study.family.all_pairs:
        raise ValueError(
            "Letters need a test of all pairs, and this study compares only with the control. Use "
            "SteelDwassStudy."
        )
    if set(study.tests_by_alternative) != {"two-sided"}:
        raise ValueError(NEED_TWO_SIDES)


def study_letters(study: StudyFit, alpha: float, *, sort: bool) -> tuple[Array, list[str]]:
    """The letters as (tests, groups), with NaN where there are none; and the warnings."""
    check_has_letters(study)
    letters = np.full(study.data.sizes.shape, np.nan, dtype=object)
    for test in np.flatnonzero(study.is_tested).tolist():
        letters[test] = [own or np.nan for own in _letters_of_test(study, test, alpha, sort)]
    warnings = WarningsByKind(study.data)
    for test, fit in suspect_fits(study, alpha):
        warnings.add(test, {caveat.kind: caveat.full for caveat in caveats.on_reporting(fit)})
    return letters, warnings.messages()


def _letters_of_test(study: StudyFit, test: int, alpha: float, sort: bool) -> list[str]:
    """Each group's letters, or "" if the group has no observations, and so was not compared."""
    order = (
        cast(SteelFit, study.unfitted_test(test)).groups_from_highest()
        if sort and study.is_tested[test]
        else None
    )
    has_data = study.data.sizes[test] > 0
    pvalues = study.pvalues[test]
    differs = pvalues[~np.isnan(pvalues)] <= alpha
    letters = np.full(len(has_data), "", dtype=object)
    letters[has_data] = _letters(int(has_data.sum()), tuple(differs.tolist()), tuple(order or ()))
    return letters.tolist()


@lru_cache(maxsize=1024)
def _letters(n_groups: int, differs: tuple[bool, ...], order: tuple[int, ...]) -> list[str]:
    """Most endpoints of a large study have the same few patterns of verdicts."""
    return letters_of(Family(n_groups, all_pairs=True), np.array(differs), order)


def marks_of_groups(
    study: StudyFit, test: int, alpha: float, verdicts: Verdicts, *, sort: bool
) -> list[str]:
    """What follows each group's number. Both groups of a doubtful pair get a question mark."""
    family, has_caveat = study.family, verdicts.has_caveat[test]
    doubted = {*family.first[has_caveat].tolist(), *family.second[has_caveat].tolist()}
    doubts = [DOUBTFUL if group in doubted else "" for group in range(family.n_groups)]
    options = study.options_of(test)
    if options.two_sided:
        by_group = zip(_letters_of_test(study, test, alpha, sort), doubts, strict=True)
        return [f"{RAISED}{letters.replace(' ', ',')}{doubt}" for letters, doubt in by_group]
    lines = _one_sided_marks(study, study.pvalues[test] <= alpha, _SIGNS[options.alternative])
    return [doubt + line for doubt, line in zip(doubts, lines, strict=True)]


def _one_sided_marks(study: StudyFit, rejected: BoolArray, sign: str) -> list[str]:
    """For each group a new line such as "> A, B", or "" if it differs from no earlier group."""
    differs_from: list[list[str]] = [[] for _ in study.data.labels]
    for pair in np.flatnonzero(rejected).tolist():
        first, second = study.family.pairs[pair]
        differs_from[second].append(formats.label(study.data.labels[first]))
    return [f"\n{sign} {', '.join(labels)}" if labels else "" for labels in differs_from]


def legend_of_letters(study: StudyFit, alpha: float, verdicts: Verdicts) -> list[str]:
    sentences = []
    for alternative in study.tests_by_alternative:
        if alternative == "two-sided":
            sentences.append(
                "Within a row, groups that share a superscript letter do not differ significantly "
                f"(alpha = {alpha:g})."
            )
        else:
            sentences.append(
                f'In a one-sided row, "{_SIGNS[alternative]}" names the groups than which a group '
                f"is significantly {'higher' if alternative == 'greater' else 'lower'} "
                f"(alpha = {alpha:g})."
            )
    if verdicts.has_caveat.any():
        sentences.append(
            f"{DOUBTFUL} marks both groups of a pair whose verdict is in doubt: "
            f"{grounds_for_doubt(verdicts)}."
        )
    return sentences
