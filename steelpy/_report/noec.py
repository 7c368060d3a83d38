"""The NOEC and LOEC of a fit, with all that should be said beside them."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._errors import Note
from .._fits.base import Fit
from .._fits.study import StudyFit
from .._fits.study_aggregates import may_depend_on_aggregate
from .._messages import listing
from .._null.shared import SharedNulls
from .._procedures.noec import DoseThresholds, doses_in_words, find_noec
from . import caveats
from .empty_doses import EmptyDose, empty_doses, empty_doses_by_test


class Conclusion(NamedTuple):
    """The NOEC and LOEC, and the warnings that go with them, by kind."""

    doses: DoseThresholds
    warnings: dict[str, str]
    missing_doses: tuple[Hashable, ...] = ()  # those without data that may lie below the LOEC

    @property
    def note(self) -> str:
        """The whole sentence if the two doses alone could mislead, and otherwise nothing."""
        doses = self.doses
        is_plain = doses.conclusive and doses.monotone and not doses.doubts
        return "" if is_plain else str(doses)


def conclusion(fit: Fit) -> Conclusion:
    return _with_missing_doses(conclusion_of_verdicts(fit), empty_doses(fit.data))


def conclusion_of_verdicts(fit: Fit) -> Conclusion:
    """Without the caveat on doses that have no data, whose places a study knows better."""
    doses = _noec_and_loec(fit)
    fit_caveats = caveats.on_reporting(fit)
    if doses.loec is None:
        fit_caveats += caveats.other_direction(fit)

    warnings: dict[str, str] = {caveat.kind: caveat.full for caveat in fit_caveats}
    warnings |= _on_the_order(fit.doses.conflict)
    if caveats.AGAINST_TREND not in warnings:  # which already says "not monotone"
        warnings |= _on_monotonicity(doses)

    if not doses.conclusive:  # its sentence already says that the test cannot reach alpha
        fit_caveats = [caveat for caveat in fit_caveats if caveat.kind != caveats.UNATTAINABLE]
    briefs = tuple(caveat.brief for caveat in fit_caveats)
    return Conclusion(replace(doses, doubts=briefs), warnings)


def _noec_and_loec(fit: Fit) -> DoseThresholds:
    labels = [fit.data.labels[position] for position in fit.doses.required()[1:]]
    effects = np.where(fit.z < 0, -1, 1) * fit.rejected
    is_unattainable = np.zeros(len(labels), dtype=bool)
    if fit.attainability is not None:
        is_unattainable = fit.attainability.is_beyond
    by_dose = fit.rows_by_dose
    return find_noec(
        labels,
        fit.options.alpha,
        effects=effects[by_dose].tolist(),
        is_unattainable=is_unattainable[by_dose].tolist(),
        is_contrary=fit.contrary[by_dose].tolist(),
    )


def study_conclusions(study: StudyFit, alpha: float) -> dict[int, Conclusion]:
    """For each test that was run, in order, what `conclusion` gives for its single fit."""
    of_suspects = {test: conclusion_of_verdicts(fit) for test, fit in suspect_fits(study, alpha)}
    return completed_conclusions(study, alpha, of_suspects)


def suspect_fits(study: StudyFit, alpha: float) -> Iterator[tuple[int, Fit]]:
    """The single fit of each test that may have a caveat. Single fits are slow beside a batch."""
    shared = SharedNulls()
    is_clear = study.without_caveats(alpha, shared) & ~may_depend_on_aggregate(study, alpha)
    suspects = np.flatnonzero(study.is_tested & ~is_clear)
    for test, fit in study.each(suspects.tolist(), shared):
        yield test, fit.at_alpha(alpha)


def completed_conclusions(
    study: StudyFit, alpha: float, of_suspects: Mapping[int, Conclusion]
) -> dict[int, Conclusion]:
    """Add the tests that have no caveat, and the doses that each test lacks.

    The conclusion of a test without a caveat follows from its p-values alone.
    """
    levels = study.doses.required()[1:]
    labels = [study.data.labels[level] for level in levels]
    columns = [study.numbering.index(level) - 1 for level in levels]
    effects = (np.where(study.z < 0, -1, 1) * (study.pvalues <= alpha))[:, columns]
    at_no_dose = [False] * len(labels)
    empty = empty_doses_by_test(study.data)

    conclusions = {}
    for test in np.flatnonzero(study.is_tested).tolist():
        if test in of_suspects:
            found = of_suspects[test]
        else:
            doses = find_noec(labels, alpha, effects[test].tolist(), at_no_dose, at_no_dose)
            warnings = _on_the_order(study.doses.conflict) | _on_monotonicity(doses)
            found = Conclusion(doses, warnings)
        conclusions[test] = _with_missing_doses(found, empty.get(test, ()))
    return conclusions


def _with_missing_doses(found: Conclusion, empty: Sequence[EmptyDose]) -> Conclusion:
    """A dose below the LOEC that has no data might have been the LOEC, so the reader is told."""
    missing = tuple(dose.label for dose in empty if found.doses.loec not in dose.lower_doses)
    if not missing:
        return found
    warning = (
        f"There are no data at {listing(missing)}, so an effect there cannot be ruled out. Report "
        "that with the NOEC."
    )
    briefs = (*found.doses.doubts, f"no data at {doses_in_words(missing)}")
    doses = replace(found.doses, doubts=briefs)
    return Conclusion(doses, found.warnings | {"missing doses": warning}, missing)


def _on_the_order(conflict: str | None) -> dict[str, str]:
    return {"order": conflict} if conflict else {}


def _on_monotonicity(doses: DoseThresholds) -> dict[str, str]:
    if doses.monotone:
        return {}

    def fact(name: Callable[[Sequence[Hashable]], str]) -> str:
        return (
            f"The response is not monotone in the dose: {name([doses.loec])} has a significant "
            f"effect that {name(doses.exceptions)} above it does not share."
        )

    advice = "Look at plot_groups() before reporting the NOEC."
    return {"monotone": Note(fact(listing), advice, reported=fact(doses_in_words))}
