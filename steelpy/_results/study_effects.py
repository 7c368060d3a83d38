"""The ratios and the confidence bounds of a study, which come from each test's single fit."""

from collections.abc import Iterator

import numpy as np

from .._errors import warn
from .._fits.effect_scales import check_has_effects
from .._fits.steel import SteelFit, check_bound_options
from .._fits.study import StudyFit
from .._messages import check_choice
from .._null.shared import SharedNulls
from .._procedures.options import METHODS, Options
from .._report import notes
from .._report.study.warnings import WarningsByKind
from .._typing import Alternative, EffectScale, FloatArray


def study_ratios(study: StudyFit) -> FloatArray:
    """Of shape (tests, comparisons), with NaN where there is no ratio."""
    ratios = np.full(study.pvalues.shape, np.nan)
    warnings = WarningsByKind(study.data)
    for test, fit in _fits_with_effects(study, "ratio"):
        ratios[test, study.columns_of(fit)] = fit.ratios
        warnings.add(test, _on_the_ratios(fit))
    for message in warnings.messages():
        warn(message)
    return ratios


def study_bounds(
    study: StudyFit,
    alpha: float | None,
    alternative: Alternative | None,
    method: str | None,
    rule: str,
    rounding: float,
    scale: EffectScale,
) -> FloatArray:
    """The lower and the upper bounds, of shape (2, tests, comparisons), or NaN."""
    # A bad argument is an error even if no endpoint has bounds.
    check_bound_options(rule, rounding, scale)
    Options(alternative or "two-sided").at_level(alpha)
    if method is not None:
        check_choice("method", method, METHODS)
    elif study.trend:
        method = study.methods[0]

    ends = np.full((2, *study.pvalues.shape), np.nan)
    warnings = WarningsByKind(study.data)
    for test, fit in _fits_with_effects(study, scale):
        bounds = fit.at_alpha(alpha).bounds(alternative, method, rule, rounding, scale)
        ends[:, test, study.columns_of(fit)] = bounds.lower, bounds.upper
        if method is None and (switched := notes.switched_null(fit, bounds.cover)):
            warnings.add(test, {"null": switched[0]})
        if scale == "ratio":
            warnings.add(test, _on_the_ratios(fit))
    for message in (*warnings.messages(), *notes.on_a_high_alpha(alpha)):
        warn(message)
    return ends


def _fits_with_effects(study: StudyFit, scale: EffectScale) -> Iterator[tuple[int, SteelFit]]:
    """A trend test has no effects of its own, so Steel's test of the same data stands in."""
    shared = SharedNulls()
    for test, fit in study.each(np.flatnonzero(study.is_tested).tolist(), shared):
        try:
            check_has_effects(fit.data, scale)
        except ValueError:
            continue
        if isinstance(fit, SteelFit):
            yield test, fit
        else:
            stand_in = SteelFit(fit.data, fit.options, "asymptotic", shared=shared)
            yield test, stand_in.run(["asymptotic"])


def _on_the_ratios(fit: SteelFit) -> dict[str, str]:
    on_transform = notes.transformed(fit)
    return {
        "transform" if note in on_transform else "zeros": note for note in notes.on_the_ratios(fit)
    }
