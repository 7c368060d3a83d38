"""The marks in a table of all pairs: each group's letters, and the sentences that explain them.

Letters cannot express a one-sided test. There a cell names the groups that it differs from.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import cast

import numpy as np

from ..._data.study.naming import in_words
from ..._fits.described import Described
from ..._fits.steel import SteelFit
from ..._fits.study import StudyFit
from ..._ranks.family import Family
from ..._typing import Array, BoolArray, FloatArray
from .. import caveats, design, formats
from ..letters import letters_of
from ..noec import suspect_fits
from ..render.symbols import DOUBTFUL, PLUS_MINUS, RAISED
from .cells import Entry
from .marks import Verdicts, grounds_for_doubt
from .warnings import WarningsByKind

_SIGNS = {"greater": ">", "less": "<"}


def study_letters(study: StudyFit, alpha: float, *, sort: bool) -> tuple[Array, list[str]]:
    """The letters as (tests, groups), with NaN where there are none; and the warnings."""
    if not study.family.all_pairs:
        raise ValueError(
            "Letters need a test of all pairs, and this study compares only with the control. Use "
            "SteelDwassStudy."
        )
    if set(study.tests_by_alternative) != {"two-sided"}:
        raise ValueError(
            "Letters say which groups differ in either direction, which a one-sided test cannot "
            'tell. Fit with alternative="two-sided".'
        )
    letters = np.full(study.data.sizes.shape, np.nan, dtype=object)
    for test in np.flatnonzero(study.is_tested).tolist():
        order = cast(SteelFit, study.unfitted_test(test)).groups_from_highest() if sort else None
        letters[test] = [own or np.nan for own in _letters_of_test(study, test, alpha, order)]
    warnings = WarningsByKind(study.data)
    for test, fit in suspect_fits(study, alpha):
        warnings.add(test, {caveat.kind: caveat.full for caveat in caveats.on_reporting(fit)})
    return letters, warnings.messages()


def _letters_of_test(
    study: StudyFit, test: int, alpha: float, order: Sequence[int] | None = None
) -> list[str]:
    """Each group's letters, or "" if the group has no observations, and so was not compared.

    `order` is as in `letters_of`, and numbers only the groups that have observations.
    """
    has_data = study.data.sizes[test] > 0
    pvalues = study.pvalues[test]
    differs = tuple((pvalues[~np.isnan(pvalues)] <= alpha).tolist())
    found = iter(_letters(int(has_data.sum()), differs, tuple(order or ())))
    return [next(found) if is_present else "" for is_present in has_data.tolist()]


@lru_cache(maxsize=1024)
def _letters(n_groups: int, differs: tuple[bool, ...], order: tuple[int, ...]) -> list[str]:
    """Most endpoints of a large study have the same few patterns of verdicts."""
    return letters_of(Family(n_groups, all_pairs=True), np.array(differs), order)


def marks_of_groups(study: StudyFit, test: int, alpha: float, verdicts: Verdicts) -> list[str]:
    """What follows each group's number. Both groups of a doubtful pair get a question mark."""
    family, has_caveat = study.family, verdicts.has_caveat[test]
    doubted = {*family.first[has_caveat].tolist(), *family.second[has_caveat].tolist()}
    doubts = [DOUBTFUL if group in doubted else "" for group in range(family.n_groups)]
    options = study.options_of(test)
    if options.two_sided:
        by_group = zip(_letters_of_test(study, test, alpha), doubts, strict=True)
        return [f"{RAISED}{letters.replace(' ', ',')}{doubt}" for letters, doubt in by_group]
    lines = _lines_of_rivals(study, study.pvalues[test] <= alpha, _SIGNS[options.alternative])
    return [doubt + line for doubt, line in zip(doubts, lines, strict=True)]


def _lines_of_rivals(study: StudyFit, rejected: BoolArray, sign: str) -> list[str]:
    """For each group a new line such as "> A, B", or "" if it differs from no earlier group."""
    rivals: list[list[str]] = [[] for _ in study.data.labels]
    for pair in np.flatnonzero(rejected).tolist():
        first, second = study.family.pairs[pair]
        rivals[second].append(formats.label(study.data.labels[first]))
    return [f"\n{sign} {', '.join(labels)}" if labels else "" for labels in rivals]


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


def on_cells_against_letters(
    study: StudyFit, described: Described, entries: Mapping[int, Entry], alpha: float
) -> list[str]:
    """Two groups that differ in their ranks may show equal numbers, or numbers in reverse order."""
    first, second = study.family.first, study.family.second
    puzzling = []
    for test in np.flatnonzero((study.pvalues <= alpha).any(axis=1)).tolist():
        entry = entries[test]
        centres = _centres(described, test, entry)
        printed = np.array([_printed_centre(cell) for cell in entry.cells])
        is_reversed = np.where(
            study.z[test] > 0, centres[second] < centres[first], centres[second] > centres[first]
        )
        is_equal = (printed[first] == printed[second]) & (entry.kind != "grades")
        if ((is_reversed | is_equal) & (study.pvalues[test] <= alpha)).any():
            puzzling.append(test)
    if not puzzling:
        return []
    sentences = [
        "Two groups differ significantly, but their cells show the same number, or point the other "
        f"way than their ranks: {in_words(study.data, puzzling)}.",
        *design.reasons_against_arrows(study.data),
        "The test is on all the ranks, and not on the numbers shown.",
    ]
    return [" ".join(sentences)]


def _printed_centre(cell: str) -> str:
    """The cell without its marks and its spread."""
    for start in (RAISED, "\n", f" {PLUS_MINUS} "):
        cell = cell.partition(start)[0]
    return cell.removesuffix(DOUBTFUL)


def _centres(described: Described, test: int, entry: Entry) -> FloatArray:
    """Each group's mean, median or fraction, as its cell shows it. NaN if that is no number."""
    if entry.kind == "counts":
        fractions = (_printed_centre(cell).split("/") for cell in entry.cells)
        return np.array([int(above) / max(int(size), 1) for above, size in fractions])
    if entry.kind == "grades":
        return np.full(len(entry.cells), np.nan)
    if entry.centre == "mean":
        return described.moments[test, :, 0]
    return described.quartiles[test, :, 1]
