"""The line that ends every report, and says what is needed to repeat it."""

from collections.abc import Iterable

from .._fits.base import Fit
from .._fits.study import StudyFit
from .._procedures.options import Options
from .._version import __version__


def fit_line(fit: Fit, *, has_simulated_bounds: bool = False) -> str:
    drawn = [pvalues.n_resamples for pvalues in fit.pvalues.values()]
    return _line(fit.version, fit.options, fit.requested, drawn, has_simulated_bounds)


def study_line(study: StudyFit, *, has_simulated_bounds: bool = False) -> str:
    by_test = study.fitted_alone.values()
    drawn = [pvalues.n_resamples for by_method in by_test for pvalues in by_method.values()]
    return _line(study.version, study.options, study.methods[0], drawn, has_simulated_bounds)


def numpy_in_words(options: Options) -> str:
    """A fit that was stored before release 0.5.0 does not know its NumPy."""
    if options.generator_version is None:
        return "an unrecorded version of NumPy"
    return f"NumPy {options.generator_version}"


def seed_in_words(options: Options) -> str:
    return "an unrecorded seed" if options.rng is None else f"seed {options.rng}"


def resamples_in_words(drawn: Iterable[int]) -> str:
    """A range if they differ, as when "auto" drew more for some tests of a study."""
    fewest, *others = sorted(set(drawn))
    return f"{fewest:,} to {others[-1]:,} resamples" if others else f"{fewest:,} resamples"


def _line(
    version: str, options: Options, requested: str, drawn: list[int], has_simulated_bounds: bool
) -> str:
    """`drawn` has the resamples behind each set of p-values, which is 0 unless it was simulated."""
    drawn = [n_resamples for n_resamples in drawn if n_resamples]
    # The bounds and the wording of a stored fit's report are those of the release that loaded it.
    end = "." if version == __version__ else f"; report by steelpy {__version__}."
    if not drawn and not has_simulated_bounds:
        return f"To repeat: steelpy {version}{end}"
    resamples = resamples_in_words(drawn or [options.n_resamples])
    # To name a number that "auto" chose would change the bounds, and the other tests of a study.
    drew_more = max(drawn, default=0) > options.n_resamples
    if drew_more or (requested == "auto" and options.may_draw_more):
        resamples += " (left to auto)"
    parts = [f"steelpy {version}", numpy_in_words(options), seed_in_words(options), resamples]
    return f"To repeat: {'; '.join(parts)}{end}"
