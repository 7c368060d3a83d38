"""The caveat that a test could not have rejected, and the design that could."""

import math

from ..._diagnostics.attainable import Remedies
from ..._errors import Note
from ..._fits.base import Fit
from ..._typing import IntArray
from .. import formats
from .kinds import UNATTAINABLE, Caveat, caveat_if_any
from .pvalues import call_by_permutation

# The advice on resamples aims at so many of them in a tail of size alpha.
_RESAMPLES_IN_TAIL = 100
_ADVICE_ON_FEW_STRATA = (
    'For other tests that need fewer blocks, see the section "Blocks of one plot each" in the '
    "manual."
)


def unattainable(fit: Fit) -> list[Caveat]:
    """The comparisons that could not have been significant, whatever their data."""
    attainability = fit.attainability
    if attainability is None:
        return []
    alpha = fit.options.alpha
    at_best = f"{formats.stated_pvalue(attainability.least, alpha)} at best"
    if fit.pairs.has_ties:
        proof = f"in any arrangement these values give {at_best}, and untied ones fall short too"
    else:
        proof = f"even fully separated groups give {at_best}"
    remedies = fit.remedies(attainability.is_beyond)
    cause, advice = _cause_and_advice(fit, remedies)
    (caveat,) = caveat_if_any(
        fit,
        UNATTAINABLE,
        attainability.is_beyond,
        fact=f'The test cannot reach alpha = {alpha:g} for {{}}: {proof}. So "not significant" '
        f"does not mean no effect.{cause}",
        advice=advice,
        brief="the test cannot reach alpha for {}",
    )
    if remedies.within_reach is None:
        return [caveat]
    to_caller = fit.note_about(
        remedies.within_reach, f"But {call_by_permutation(fit)} can reach it for {{}}."
    )
    to_reader = fit.note_about(remedies.within_reach, "The permutation test can reach it for {}.")
    reported = f"{caveat.full.reported} {to_reader.reported}"
    return [caveat._replace(full=Note(caveat.full, to_caller, reported=reported))]


def _cause_and_advice(fit: Fit, remedies: Remedies) -> tuple[str, str]:
    """Why alpha is not attainable, which a report says too; and what the caller can do."""
    cause = advice = ""
    if remedies.needs_resamples:
        cause += f" {fit.headline.n_resamples:,} resamples are too few."
        ample = 10 ** math.ceil(math.log10(_RESAMPLES_IN_TAIL / fit.options.alpha))
        advice = f"To mend that, raise n_resamples to {ample:,} or more."
    if remedies.exact_would_do and fit.method == "asymptotic":
        cause += f" For the approximation, {_sizes_needed(fit, remedies.sizes)}"
        advice = f"But {call_by_permutation(fit)} can reach it here."
    elif remedies.sizes and fit.stratification is not None:
        cause += f" The strata are too few: {_sizes_needed(fit, remedies.sizes)}"
        if remedies.size_for_exact:
            cause += f" For the more reliable exact test, {remedies.size_for_exact} would do."
        advice = f"{advice} {_ADVICE_ON_FEW_STRATA}".strip()
    elif remedies.sizes:
        cause += f" The groups are too small: {_sizes_needed(fit, remedies.sizes)}"
        if size := remedies.size_for_exact:
            cause += f" For the more reliable exact test, {size} per group would do."
    return cause, advice


def _sizes_needed(fit: Fit, sizes: dict[str, int]) -> str:
    """`sizes` has the least that would do, by what is enlarged, as in {"group": 5}."""
    if "strata" in sizes and fit.stratification is not None:
        return _strata_needed(sizes["strata"], fit.stratification.sizes)
    if "group" not in sizes:
        return "larger ones are needed."
    sentence = f"at least {sizes['group']} per group would do"
    other_ways = []
    if "control" in sizes:
        other_ways.append(f"{sizes['control']} controls")
    if "treatment" in sizes:
        noun = "treatment" if fit.doses.obstacle else "dose"
        other_ways.append(f"{sizes['treatment']} per {noun}")
    if other_ways:
        sentence += f", as would {' or '.join(other_ways)} with the rest unchanged"
    return f"{sentence}."


def _strata_needed(n_strata: int, sizes: IntArray) -> str:
    """`sizes` is (strata, groups). The search added strata with each group at its largest size."""
    is_largest = sizes == sizes.max(axis=0)
    if is_largest.all():
        return f"{n_strata} strata like these would do."
    sentence = f"{n_strata} strata would do, if each added stratum holds every group"
    if (is_largest | (sizes == 0)).all():
        return f"{sentence}."
    return f"{sentence}, at the largest size that the group has in any stratum."
