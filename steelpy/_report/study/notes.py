"""The caveats of a study's verdicts: which cells they affect, and one note for each kind."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..._data.study.data import StudyData
from ..._data.study.naming import gathered, in_words
from ..._errors import for_report
from ..._fits.study import StudyFit
from ..._typing import BoolArray
from .. import caveats
from ..noec import Conclusion, completed_conclusions, conclusion_of_verdicts, suspect_fits
from ..render.symbols import CONTRARY, DOUBTFUL
from .warnings import cautions_of

# Each kind of caveat, in words that name no dose.
MEANING_OF_CAVEAT = {
    caveats.UNATTAINABLE: "the test cannot reach alpha, so it would miss any effect",
    caveats.APPROXIMATION: "the permutation test, which is the more reliable, disagrees",
    caveats.UNCONFIRMED: "the permutation test may disagree",
    caveats.UNSETTLED: "the simulated p-value is too near to alpha",
    caveats.REJECTED_BY_TIES: "ties in other groups cause the significance",
    caveats.MISSED_BY_TIES: "ties in other groups hide an effect",
    caveats.DOWNTURN: "Steel's test finds an effect that the trend test clears",
    caveats.AGAINST_TREND: "the response is not monotone",
    caveats.NOT_COMPARED: "no stratum holds both this dose and the control",
    caveats.HIDDEN_BY_MEDIANS: "the clusters' medians hide an effect that mean ranks find",
    caveats.UNEQUAL_CLUSTERS: "unequal cluster sizes may explain the effect, which mean ranks do "
    "not find",
    caveats.UNEQUAL_WITHOUT_CURE: "unequal cluster sizes may explain the effect, and no aggregate "
    "cures this",
    caveats.OTHER_DIRECTION: "a clear effect in the direction not tested",
}
# How the table shows the kinds that get no question mark.
_OTHER_MARKINGS = {
    caveats.AGAINST_TREND: f"Marked {CONTRARY}",
    caveats.OTHER_DIRECTION: "Unmarked, as the test is one-sided",
}
KINDS_OF_DOUBT = MEANING_OF_CAVEAT.keys() - _OTHER_MARKINGS.keys()
# A note gives details for at most so many endpoints, to stay short enough to be read.
MOST_DETAILED = 12


class StudyCaveats(NamedTuple):
    """The masks are (tests, comparisons)."""

    has_caveat: BoolArray
    is_contrary: BoolArray  # a trend test rejects the dose, whose own values go the other way
    notes: list[str]
    caveat_kinds: list[str]  # the kinds of caveat behind `has_caveat`
    conclusions: dict[int, Conclusion]  # by test; empty unless the NOEC was wanted


def study_caveats(study: StudyFit, alpha: float, *, with_noec: bool = False) -> StudyCaveats:
    """What the summaries of the single fits would say.

    The NOEC rests on the same costly checks, so it is found in the same pass.
    """
    has_caveat = np.zeros(study.pvalues.shape, dtype=bool)
    is_contrary = np.zeros(study.pvalues.shape, dtype=bool)
    # Both are by kind, and then by test.
    cautions: dict[str, dict[int, str]] = defaultdict(dict)
    briefs: dict[str, dict[int, str]] = defaultdict(dict)
    conclusions = {}

    for test, fit in suspect_fits(study, alpha):
        for caveat in caveats.on_reporting(fit):
            mask = is_contrary if caveat.kind == caveats.AGAINST_TREND else has_caveat
            mask[test, study.columns_of(fit)] |= caveat.affected
            briefs[caveat.kind][test] = caveat.brief
        for caveat in caveats.other_direction(fit):
            briefs[caveat.kind][test] = caveat.brief
        for kind, message in (cautions_of(study, test, fit) | fit.report_notes).items():
            cautions[kind][test] = message
        if with_noec:
            conclusions[test] = conclusion_of_verdicts(fit)
    if with_noec:
        conclusions = completed_conclusions(study, alpha, conclusions)

    # Kinds with few endpoints come first, so that a reader can tell the others by exclusion.
    kinds = sorted(briefs, key=lambda kind: len(briefs[kind]))
    notes = _notes(study.data, cautions, {kind: briefs[kind] for kind in kinds})
    caveat_kinds = [kind for kind in kinds if kind in KINDS_OF_DOUBT]
    return StudyCaveats(has_caveat, is_contrary, notes, caveat_kinds, conclusions)


def _notes(
    data: StudyData, cautions: dict[str, dict[int, str]], briefs: dict[str, dict[int, str]]
) -> list[str]:
    return [
        *(_on_caution(data, messages) for messages in cautions.values()),
        *(_on_caveat(data, kind, by_test) for kind, by_test in briefs.items()),
    ]


def _on_caution(data: StudyData, messages: dict[int, str]) -> str:
    """One note for the messages of one kind, which are by test."""
    first, *other_wordings = dict.fromkeys(map(for_report, messages.values()))
    if first and not other_wordings:
        return f"{in_words(data, list(messages))}: {first}"
    return gathered(data, list(messages), first)


def _on_caveat(data: StudyData, kind: str, briefs: dict[int, str]) -> str:
    marking = _OTHER_MARKINGS.get(kind, f"Marked {DOUBTFUL}")
    if len(briefs) > MOST_DETAILED:
        return f"{marking}, in {in_words(data, list(briefs))}: {MEANING_OF_CAVEAT[kind]}."
    details = (f"{in_words(data, [test])}: {brief}." for test, brief in briefs.items())
    return " ".join([f"{marking}.", *details])
