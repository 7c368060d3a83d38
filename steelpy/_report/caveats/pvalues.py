"""Caveats on p-values that a sounder calculation contradicts, or does not confirm."""

from ..._diagnostics.cross_check import CrossCheck, is_small_or_sparse
from ..._diagnostics.pooled_ties import Disagreement, can_close, has_uneven_ties
from ..._fits.base import Fit
from ..._typing import BoolArray
from .. import formats
from .kinds import (
    APPROXIMATION,
    MISSED_BY_TIES,
    REJECTED_BY_TIES,
    UNCONFIRMED,
    UNSETTLED,
    Caveat,
    caveat_if_any,
)

# With fewer resamples, a simulated p-value has only two sound digits.
_RESAMPLES_FOR_FULL_DIGITS = 100_000


def poor_approximation(fit: Fit, check: CrossCheck | None) -> list[Caveat]:
    """The asymptotic verdicts that the permutation test contradicts, or could not confirm."""
    if check is None:
        return []
    alpha = fit.options.alpha
    contradicted = caveat_if_any(
        fit,
        APPROXIMATION,
        check.differs,
        fact="The normal approximation and the permutation test give different verdicts at "
        f"alpha = {alpha:g} for {{}}. The approximation is poor on small or sparse data, so go by "
        "the latter.",
        advice=f"Fit with {call_by_permutation(fit)}, and report that.",
        brief="the permutation test gives the other verdict for {}",
        details=_both_pvalues(fit, check, check.differs),
    )
    unconfirmed = caveat_if_any(
        fit,
        UNCONFIRMED,
        check.is_open,
        fact=f"The normal approximation's verdict at alpha = {alpha:g} could not be confirmed by "
        "simulation for {}.",
        advice=f"Fit with {call_by_permutation(fit)}, which looks harder.",
        brief="the permutation test may give the other verdict for {}",
        details=_both_pvalues(fit, check, check.is_open),
    )
    return contradicted + unconfirmed


def _both_pvalues(fit: Fit, check: CrossCheck, chosen: BoolArray) -> list[str]:
    """For each chosen comparison, a text such as "asymptotic p = 0.0412, exact p = 0.0714"."""
    alpha = fit.options.alpha
    method = "simulated" if check.n_resamples else "exact"
    pairs = zip(fit.headline.adjusted[chosen], check.pvalues[chosen], strict=True)
    return [
        f"asymptotic {formats.stated_pvalue(asymptotic, alpha)}, "
        f"{method} {_quoted(checked, check.n_resamples, alpha)}"
        for asymptotic, checked in pairs
    ]


def unsettled(fit: Fit) -> list[Caveat]:
    """The simulated p-values that are so near to alpha that another seed could cross it."""
    is_unsettled = fit.unsettled
    alpha = fit.options.alpha
    return caveat_if_any(
        fit,
        UNSETTLED,
        is_unsettled,
        fact=f"The verdict is unsettled for {{}}: after {fit.headline.n_resamples:,} resamples, "
        f"that is within four standard errors of alpha = {alpha:g}.",
        advice="Report it as borderline, or raise n_resamples.",
        brief="the simulated verdict is unsettled for {}",
        details=[formats.stated_pvalue(p, alpha) for p in fit.headline.adjusted[is_unsettled]],
    )


def decided_by_ties(fit: Fit, found: Disagreement | None, *, is_rejected: bool) -> list[Caveat]:
    """The rejections, or the misses, that ties in other groups caused."""
    if found is None:
        return []
    alpha = fit.options.alpha
    sounder = "the closed test" if can_close(fit.family) else "a test on each pair's own ties"
    if is_rejected:
        kind, brief = REJECTED_BY_TIES, "ties in other groups cause the significance of {}"
        fact = f"Ties in other groups make the p-value too small for {{}}. Go by {sounder}, which"
        fact += " finds no effect there."
    else:
        kind, brief = MISSED_BY_TIES, "ties in other groups hide an effect at {}"
        fact = f"Ties in other groups hide an effect at {{}}. Go by {sounder}, which finds it."
    label = "closed" if can_close(fit.family) else "own ties:"
    return caveat_if_any(
        fit,
        kind,
        found.differs,
        fact=fact,
        advice=_cure_for_ties(fit),
        brief=brief,
        details=[
            f"{label} {_quoted(p, found.n_resamples, alpha)}" for p in found.pvalues[found.differs]
        ],
    )


def _cure_for_ties(fit: Fit) -> str:
    if not can_close(fit.family):
        if fit.stratification is not None:
            return "With strata no option fits that test, so report these p-values."
        return 'Fit with ties="pairwise" and method="asymptotic".'
    if fit.method == "asymptotic" and is_small_or_sparse(fit.procedure.sparseness):
        return 'Fit with adjust="closed" and method="auto".'
    return 'Fit with adjust="closed".'


def call_for_sparse_data(fit: Fit) -> str:
    """The options that suit sparse data, whatever the ties of other groups are."""
    if len(fit.family) == 1:
        return 'method="auto"'
    return 'method="auto", adjust="closed"' if can_close(fit.family) else 'ties="pairwise"'


def call_by_permutation(fit: Fit) -> str:
    """The options that replace the normal approximation.

    Where the ties differ between the groups, permutations would spoil what pairwise ties cured.
    """
    options = fit.options
    if not options.pairwise or options.closed or not has_uneven_ties(fit.pairs):
        return 'method="auto"'
    return 'method="auto" and ' + ('adjust="closed"' if can_close(fit.family) else 'ties="pooled"')


def _quoted(p: float, n_resamples: int, alpha: float) -> str:
    """As in "p = 0.0714"; or after a simulation, "p about 0.071"."""
    if not n_resamples:
        return formats.stated_pvalue(p, alpha)
    if n_resamples < _RESAMPLES_FOR_FULL_DIGITS and p >= 0.001:
        return f"p about {p:#.2g}"
    return f"p about {formats.pvalue(p, alpha)}"
