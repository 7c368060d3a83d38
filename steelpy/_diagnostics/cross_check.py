"""An asymptotic verdict, held against the permutation distribution that it approximates.

There are two checks. `quick_cross_check` takes a few milliseconds, so every fit makes it, and warns
of rejections that are clearly wrong. `cross_check` is for reports, and covers every verdict:

1. A short simulation gives rough p-values. For Steel's test it runs, if it can, on permutations
   that all endpoints of a study share (see `reused_permutations`).
2. The verdicts that it does not confirm get precise p-values: exact, or from a long simulation.

With ties, the first simulation may already have been long. It is then called *final*, and stage 2
only makes a brief try of the exact method.

The seed is fixed, and "seconds" are the estimates of `simulation_time`, never a clock. So a check
gives the same answer on every run, and **changing any constant here changes seeded results**:
which verdicts get a caveat, and the p-values that the caveat quotes.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from .._procedures.method import Method, design_of
from .._procedures.options import FIXED_SEED, Options
from .._procedures.procedure import Procedure, PValues, Sparseness
from .._procedures.resampling import affordable, settle, unsettled
from .._procedures.steel import SteelProcedure
from .._typing import BoolArray, FloatArray
from .reused_permutations import Confirmation, by_reused_permutations

# Which data are checked: those with a group this small, and sparse data.
_SMALL_GROUP = 30
# Sparse data have at least this share of their observations at one value. At that rate, the
# smallest group has at most so many observations at other values.
_SPARSE_SHARE = 0.3
_SPARSE_OTHERS = 100

# Both checks start with this many resamples, and draw more while a p-value is too near to call.
_FIRST_RESAMPLES = 1999

# The quick check is skipped if every group has at least this size, and no value has more than this
# share of the observations. In a search of such random designs, the permutation p-value of an
# asymptotic rejection stayed under 1.12 alpha.
_SAFE_SIZE = 8
_SAFE_SHARE = 0.2
# The quick check looks for true p-values above 1.2 alpha. Monte Carlo error could hide a p-value
# that is just above, so an estimate counts from 3/4 of the way there, which is 1.15 alpha.
_CLEARLY_ABOVE = 1.2
_PART_OF_THE_WAY = 0.75
_QUICK_FIRST_SECONDS = 0.02  # no check is made if its first resamples take longer
_QUICK_ROUND_SECONDS = 0.0035  # the longest later round
_QUICK_RESAMPLES_TO_QUOTE = 16 * _FIRST_RESAMPLES

# The full check.
_FIRST_SECONDS = 1.0  # no check is made if its first resamples take longer
_ROUGH_SECONDS = 0.02  # the longest later round of stage 1
_THOROUGH_SECONDS = 1.5  # the longest round of stage 2
_RESAMPLES_TO_QUOTE = 999_999
# The time for the exact method after a final simulation. It is short because tied endpoints seldom
# share an exact null, so a study pays it for every endpoint near alpha.
_BRIEF_EXACT_SECONDS = 0.01


class CrossCheck(NamedTuple):
    """The verdicts that the permutation distribution does not confirm. Arrays are by comparison."""

    pvalues: FloatArray  # by permutation
    n_resamples: int  # 0 if the p-values are exact
    differs: BoolArray  # the verdict is reversed
    is_open: BoolArray  # the simulated p-value is too near alpha to tell


def is_small_or_sparse(sparseness: Sparseness) -> bool:
    """Whether the normal approximation needs a check. If all values are tied, it does not."""
    smallest_size, commonest_share = sparseness
    if commonest_share >= 1:
        return False
    n_other_values = smallest_size * (1 - commonest_share)
    is_sparse = commonest_share >= _SPARSE_SHARE and n_other_values <= _SPARSE_OTHERS
    return smallest_size <= _SMALL_GROUP or is_sparse


def quick_cross_check(
    procedure: Procedure, method: Method, rejected: BoolArray
) -> CrossCheck | None:
    """The rejections whose permutation p-value is clearly above alpha, or None if there is none."""
    if not rejected.any() or not _may_be_clearly_wrong(procedure.sparseness):
        return None
    alpha = method.options.alpha
    clear_level = min(_CLEARLY_ABOVE * alpha, (1 + alpha) / 2)  # which stays below 1
    # With this level as its alpha, `settle` draws more while a p-value is near the level.
    simulation = first_simulation(method, clear_level)
    if procedure.simulation_time(simulation.options) > _QUICK_FIRST_SECONDS:
        return None

    pvalues = settle(procedure, simulation, _QUICK_ROUND_SECONDS, rejected)
    is_high = pvalues.adjusted >= alpha + _PART_OF_THE_WAY * (clear_level - alpha)
    is_settled = ~unsettled(pvalues, alpha, procedure.n_tails(method.options))
    differs = rejected & is_high & is_settled
    if not differs.any():
        return None

    # Enough resamples to know that a verdict differs can be too few to quote its p-value.
    n_resamples = affordable(
        procedure, simulation.options, _QUICK_RESAMPLES_TO_QUOTE, _QUICK_ROUND_SECONDS
    )
    if n_resamples > pvalues.n_resamples:
        pvalues = procedure.pvalues(simulation.using("simulated", n_resamples=n_resamples), differs)
    return CrossCheck(pvalues.adjusted, pvalues.n_resamples, differs, np.zeros_like(differs))


def cross_check(procedure: Procedure, method: Method, rejected: BoolArray) -> CrossCheck | None:
    """None if every verdict stands, or the data are not of a kind or a size to check."""
    if not is_small_or_sparse(procedure.sparseness):
        return None
    simulation = first_simulation(method, method.options.alpha)
    if procedure.simulation_time(simulation.options) > _FIRST_SECONDS:
        return None

    confirmation = _confirmation(procedure, method, rejected)
    if confirmation is None:
        rough = settle(procedure, simulation, _ROUGH_SECONDS)
    elif confirmation.is_final:
        return _check_after_final_simulation(procedure, simulation, rejected, confirmation)
    else:
        rough = confirmation.pvalues
    rough_check = compare_verdicts(procedure, method.options, rejected, rough)
    if rough_check is None:
        return None

    is_suspect = rough_check.differs | rough_check.is_open
    precise = _precise_pvalues(procedure, simulation, is_suspect)
    merged = _merged(is_suspect, precise, rough)
    return compare_verdicts(procedure, method.options, rejected, merged)


def compare_verdicts(
    procedure: Procedure, options: Options, rejected: BoolArray, by_permutation: PValues
) -> CrossCheck | None:
    """None if these exact or simulated p-values confirm every verdict in `rejected`."""
    is_open = unsettled(by_permutation, options.alpha, procedure.n_tails(options))
    is_reversed = (by_permutation.adjusted <= options.alpha) != rejected
    differs = is_reversed & ~is_open
    if not (differs | is_open).any():
        return None
    return CrossCheck(by_permutation.adjusted, by_permutation.n_resamples, differs, is_open)


def _may_be_clearly_wrong(sparseness: Sparseness) -> bool:
    smallest_size, commonest_share = sparseness
    is_safe = smallest_size >= _SAFE_SIZE and commonest_share <= _SAFE_SHARE
    return is_small_or_sparse(sparseness) and not is_safe


def first_simulation(method: Method, alpha: float) -> Method:
    """The short simulation with which a check starts."""
    return method.using(
        "simulated", alpha=alpha, seed=FIXED_SEED, n_resamples=_FIRST_RESAMPLES, progress=False
    )


def _confirmation(procedure: Procedure, method: Method, rejected: BoolArray) -> Confirmation | None:
    """What reused permutations show, or None if they cannot serve this procedure or design."""
    if not isinstance(procedure, SteelProcedure):
        return None
    design = design_of(procedure.statistics, method.options)
    return by_reused_permutations(design, procedure.statistics.centred, method, rejected)


def _precise_pvalues(procedure: Procedure, method: Method, wanted: BoolArray) -> PValues:
    """Exact p-values if those are quick, and otherwise those of a long simulation."""

    def simulate_thoroughly(simulated: Method) -> PValues:
        n_resamples = affordable(
            procedure, simulated.options, _RESAMPLES_TO_QUOTE, _THOROUGH_SECONDS
        )
        thorough = simulated.using("simulated", n_resamples=max(n_resamples, _FIRST_RESAMPLES))
        return settle(procedure, thorough, _THOROUGH_SECONDS, wanted)

    solve = partial(procedure.pvalues, wanted=wanted)
    _, pvalues = method.using("auto").answer(solve, simulate_thoroughly)
    return pvalues


def _check_after_final_simulation(
    procedure: Procedure, method: Method, rejected: BoolArray, confirmation: Confirmation
) -> CrossCheck | None:
    """The verdicts that are not confirmed, with exact p-values if those are very quick."""
    is_suspect = ~confirmation.is_confirmed
    if not is_suspect.any():
        return None
    simulated = confirmation.pvalues
    solve = partial(procedure.pvalues, wanted=is_suspect)
    _, best = method.using("auto").answer(solve, lambda _: simulated, _BRIEF_EXACT_SECONDS)
    merged = _merged(is_suspect, best, simulated)
    check = compare_verdicts(procedure, method.options, rejected, merged)
    if check is None:
        return None
    # A final simulation confirms a verdict at fewer standard errors from alpha than
    # `compare_verdicts` asks for. Such a verdict must not be opened again.
    return check._replace(is_open=check.is_open & is_suspect)


def _merged(is_suspect: BoolArray, precise: PValues, rough: PValues) -> PValues:
    """The precise p-values for the suspect verdicts, and the rough ones for the rest.

    `n_resamples` is that of the precise p-values, so it describes only the suspect verdicts.
    """
    return precise._replace(adjusted=np.where(is_suspect, precise.adjusted, rough.adjusted))
