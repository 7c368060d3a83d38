"""The NOEC and LOEC of a fit, with all that should be said beside them."""

from dataclasses import replace

import numpy as np

from .._analysis.base import Analysis
from .._inference.doses import DoseThresholds, dose_thresholds
from .._messages import listing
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
    if analysis.doses.conflict:
        warnings["order"] = analysis.doses.conflict
    if not found.monotone and "contrary" not in warnings:
        warnings["monotone"] = (
            f"The response is not monotone in the dose: {found.loec!r} has a significant "
            f"effect that {listing(found.exceptions)} above it does not share. Look at "
            "plot_groups() before reporting the NOEC."
        )
    briefs = [doubt.brief for doubt in doubted if found.conclusive or doubt.kind != "reach"]
    return replace(found, doubts=tuple(briefs)), warnings
