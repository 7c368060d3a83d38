"""The NOEC and LOEC of a fit, with all that should be said beside them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._analysis.base import Analysis
from .._analysis.study import StudyAnalysis
from .._inference.doses import DoseThresholds, dose_thresholds
from .._messages import listing
from .._null.shared import Shared
from . import doubts


def thresholds(analysis: Analysis) -> tuple[DoseThresholds, dict[str, str]]:
    """The thresholds, and the warnings that go with them by kind."""
    doses = [analysis.data.labels[position] for position in analysis.doses.required()[1:]]
    signs, reach = np.where(analysis.z < 0, -1, 1) * analysis.rejected, analysis.reach
    is_beyond = np.zeros(len(signs), dtype=bool) if reach is None else reach.is_beyond
    by_dose = (x[analysis.rows_by_dose].tolist() for x in (signs, is_beyond, analysis.contrary))
    found = dose_thresholds(doses, analysis.options.alpha, *by_dose)
    doubted = doubts.on_reporting(analysis)
    if found.loec is None:
        doubted += doubts.other_direction(analysis)
    warnings: dict[str, str] = {doubt.kind: doubt.full for doubt in doubted}
    warnings |= _on_doses(found, analysis.doses.conflict, is_explained="contrary" in warnings)
    briefs = [doubt.brief for doubt in doubted if found.conclusive or doubt.kind != "reach"]
    return replace(found, doubts=tuple(briefs)), warnings


def study_thresholds(
    study: StudyAnalysis, alpha: float
) -> Iterator[tuple[int, DoseThresholds, dict[str, str]]]:
    """Each test that was run, in order, with what `thresholds` gives for it."""
    levels, shared = study.doses.required()[1:], Shared()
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
