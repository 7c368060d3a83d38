"""The NOEC and LOEC of a fit, with all that should be said beside them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._fits.base import Fit
from .._fits.study import StudyFit
from .._messages import listing
from .._null.shared import SharedNulls
from .._procedures.noec import DoseThresholds, dose_thresholds
from . import caveats


def thresholds(fit: Fit) -> tuple[DoseThresholds, dict[str, str]]:
    """The thresholds, and the warnings that go with them by kind."""
    doses = [fit.data.labels[position] for position in fit.doses.required()[1:]]
    signs, reach = np.where(fit.z < 0, -1, 1) * fit.rejected, fit.attainability
    is_beyond = np.zeros(len(signs), dtype=bool) if reach is None else reach.is_beyond
    by_dose = (x[fit.rows_by_dose].tolist() for x in (signs, is_beyond, fit.contrary))
    found = dose_thresholds(doses, fit.options.alpha, *by_dose)
    doubted = caveats.on_reporting(fit)
    if found.loec is None:
        doubted += caveats.other_direction(fit)
    warnings: dict[str, str] = {caveat.kind: caveat.full for caveat in doubted}
    warnings |= _on_doses(found, fit.doses.conflict, is_explained="contrary" in warnings)
    briefs = [caveat.brief for caveat in doubted if found.conclusive or caveat.kind != "reach"]
    return replace(found, doubts=tuple(briefs)), warnings


def study_thresholds(
    study: StudyFit, alpha: float
) -> Iterator[tuple[int, DoseThresholds, dict[str, str]]]:
    """Each test that was run, in order, with what `thresholds` gives for it."""
    levels, shared = study.doses.required()[1:], SharedNulls()
    doses = [study.data.labels[level] for level in levels]
    columns = [study.numbering.index(level) - 1 for level in levels]
    signs = (np.where(study.z < 0, -1, 1) * (study.pvalues <= alpha))[:, columns]
    is_clear, at_no_dose = study.without_caveats(alpha, shared), [False] * len(doses)
    suspects = study.each(np.flatnonzero(study.is_tested & ~is_clear).tolist(), shared)
    for test in np.flatnonzero(study.is_tested).tolist():
        if is_clear[test]:
            found = dose_thresholds(doses, alpha, signs[test].tolist(), at_no_dose, at_no_dose)
            yield test, found, _on_doses(found, study.doses.conflict, is_explained=False)
        else:
            _, single = next(suspects)
            yield test, *thresholds(single.at_alpha(alpha))


def _on_doses(found: DoseThresholds, conflict: str | None, is_explained: bool) -> dict[str, str]:
    """Warnings by kind. `is_explained` if a caveat already says that it is not monotone."""
    warnings = {"order": conflict} if conflict else {}
    if not found.monotone and not is_explained:
        warnings["monotone"] = (
            f"The response is not monotone in the dose: {found.loec!r} has a significant "
            f"effect that {listing(found.exceptions)} above it does not share. Look at "
            "plot_groups() before reporting the NOEC."
        )
    return warnings
