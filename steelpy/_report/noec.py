"""The NOEC and LOEC of a fit, with all that should be said beside them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._fits.base import Fit
from .._fits.study import StudyFit
from .._messages import listing
from .._null.shared import SharedNulls
from .._procedures.noec import DoseThresholds, find_noec
from . import caveats


class Conclusion(NamedTuple):
    """The NOEC and LOEC, and the warnings that go with them, by kind."""

    doses: DoseThresholds
    warnings: dict[str, str]


def conclusion(fit: Fit) -> Conclusion:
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


def study_conclusions(study: StudyFit, alpha: float) -> Iterator[tuple[int, Conclusion]]:
    """Each test that was run, in order, with what `conclusion` gives for its single fit.

    A single fit is slow beside a batch, so only the tests that may have a caveat get one.
    """
    levels = study.doses.required()[1:]
    labels = [study.data.labels[level] for level in levels]
    columns = [study.numbering.index(level) - 1 for level in levels]
    effects = (np.where(study.z < 0, -1, 1) * (study.pvalues <= alpha))[:, columns]
    at_no_dose = [False] * len(labels)

    shared = SharedNulls()
    is_clear = study.without_caveats(alpha, shared)
    single_fits = study.each(np.flatnonzero(study.is_tested & ~is_clear).tolist(), shared)
    for test in np.flatnonzero(study.is_tested).tolist():
        if is_clear[test]:
            doses = find_noec(labels, alpha, effects[test].tolist(), at_no_dose, at_no_dose)
            warnings = _on_the_order(study.doses.conflict) | _on_monotonicity(doses)
            yield test, Conclusion(doses, warnings)
        else:
            _, fit = next(single_fits)
            yield test, conclusion(fit.at_alpha(alpha))


def _on_the_order(conflict: str | None) -> dict[str, str]:
    return {"order": conflict} if conflict else {}


def _on_monotonicity(doses: DoseThresholds) -> dict[str, str]:
    if doses.monotone:
        return {}
    return {
        "monotone": f"The response is not monotone in the dose: {doses.loec!r} has a significant "
        f"effect that {listing(doses.exceptions)} above it does not share. Look at "
        "plot_groups() before reporting the NOEC."
    }
