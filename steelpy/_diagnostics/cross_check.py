"""An asymptotic verdict, held against the randomization distribution that it approximates.

The seed is fixed and effort is set by formula, so a check gives the same answer on every run.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._null.design import Design
from .._null.simulated import standard_error
from .._null.simulated.reused import can_reuse, running_hits
from .._procedures.method import Method, design_of
from .._procedures.options import FIXED_SEED, Options
from .._procedures.procedure import Procedure, PValues, Sparseness, affordable, settle, unsettled
from .._procedures.steel import SteelProcedure, oriented_scores
from .._typing import BoolArray, FloatArray, IntArray

_SMALL_GROUP = 30
# Sparse data have this share at one value, and in some group no more than so many away from it.
_COMMON_SHARE, _FEW_OTHERS = 0.3, 100
# With groups of this size and so small a share at any one value, the randomization p-value of
# an asymptotic rejection stayed under 1.12 alpha in a search of random designs.
_SAFE_SIZE, _SAFE_SHARE = 8, 0.2
_CLEARLY_ABOVE = 1.2
_FIRST_RESAMPLES = 1999
# In the seconds of `simulation_time`: the first look, and then the longest round of each check.
_FIRST_SECONDS, _GLANCE_SECONDS, _SCREEN_SECONDS, _THOROUGH_SECONDS = 1.0, 0.0035, 0.02, 1.5
_GLANCE_LIMIT = 0.02
_RESAMPLES_TO_QUOTE = 999_999
# So many reused permutations are final: their standard error at p = 0.05 is under 0.0007.
_ENOUGH_REUSED = 100_000
# A final p-value this many standard errors to the verdict's own side of alpha confirms it. That
# can overlook only a reversal by a hair, and spares a caveat on many verdicts that stand.
_CONFIRMING_ERRORS = 2
# The exact try after a final simulation. A study pays it for every endpoint near alpha.
_TIED_EXACT_SECONDS = 0.01


class CrossCheck(NamedTuple):
    """The comparisons whose verdict randomization reverses, or cannot settle."""

    pvalues: FloatArray
    n_resamples: int  # 0 if they are exact
    differs: BoolArray
    is_open: BoolArray


class Reused(NamedTuple):
    """What reused permutations show. If `is_final`, no further simulation is to follow."""

    found: PValues
    is_confirmed: BoolArray
    is_final: bool


def is_small_or_sparse(sparseness: Sparseness) -> bool:
    smallest, share = sparseness
    is_sparse = share >= _COMMON_SHARE and smallest * (1 - share) <= _FEW_OTHERS
    return share < 1 and (smallest <= _SMALL_GROUP or is_sparse)


def glance(procedure: Procedure, method: Method, rejected: BoolArray) -> CrossCheck | None:
    """In a few milliseconds: the rejections whose randomization p is clearly above alpha."""
    alpha, n_tails = method.options.alpha, procedure.n_tails(method.options)
    if not rejected.any() or not is_small_or_sparse(sparseness := procedure.sparseness):
        return None
    if sparseness.smallest >= _SAFE_SIZE and sparseness.share <= _SAFE_SHARE:
        return None
    level = min(_CLEARLY_ABOVE * alpha, (1 + alpha) / 2)
    first = _for_checking(method, alpha=level)
    if procedure.simulation_time(first.options) > _GLANCE_LIMIT:
        return None
    found = settle(procedure, first, _GLANCE_SECONDS, rejected)
    # A little below the level, so that chance does not hide a p-value just above it.
    is_high = found.adjusted >= alpha + 0.75 * (level - alpha)
    differs = rejected & is_high & ~unsettled(found, alpha, n_tails)
    if not differs.any():
        return None
    # Enough to know that they differ is too few to quote.
    n_resamples = affordable(procedure, first.options, 16 * _FIRST_RESAMPLES, _GLANCE_SECONDS)
    if n_resamples > found.n_resamples:
        found = procedure.pvalues(first.using("simulated", n_resamples=n_resamples), differs)
    return CrossCheck(found.adjusted, found.n_resamples, differs, np.zeros_like(differs))


def cross_check(procedure: Procedure, method: Method, rejected: BoolArray) -> CrossCheck | None:
    """None if every verdict stands, or the data are not of a kind or a size to check."""
    first, options = _for_checking(method), method.options
    if not is_small_or_sparse(procedure.sparseness):
        return None
    if procedure.simulation_time(first.options) > _FIRST_SECONDS:
        return None
    reused = _reused_for(procedure, method, rejected)
    if reused is not None and reused.is_final:
        return _from_final(procedure, first, rejected, reused)
    screened = settle(procedure, first, _SCREEN_SECONDS) if reused is None else reused.found
    if (screen := compare(procedure, options, rejected, screened)) is None:
        return None
    wanted = screen.differs | screen.is_open

    def closely(simulated: Method) -> PValues:
        drawn = affordable(procedure, simulated.options, _RESAMPLES_TO_QUOTE, _THOROUGH_SECONDS)
        simulated = simulated.using("simulated", n_resamples=max(drawn, _FIRST_RESAMPLES))
        return settle(procedure, simulated, _THOROUGH_SECONDS, wanted)

    _, found = first.using("auto").answer(partial(procedure.pvalues, wanted=wanted), closely)
    # The screen's values stand for those that it settled.
    merged = found._replace(adjusted=np.where(wanted, found.adjusted, screen.pvalues))
    return compare(procedure, options, rejected, merged)


def _from_final(
    procedure: Procedure, method: Method, rejected: BoolArray, reused: Reused
) -> CrossCheck | None:
    """The verdicts that are not confirmed, with exact p-values if those are very quick."""
    if not (wanted := ~reused.is_confirmed).any():
        return None
    exactly = partial(procedure.pvalues, wanted=wanted)
    _, found = method.using("auto").answer(exactly, lambda _: reused.found, _TIED_EXACT_SECONDS)
    merged = found._replace(adjusted=np.where(wanted, found.adjusted, reused.found.adjusted))
    check = compare(procedure, method.options, rejected, merged)
    return None if check is None else check._replace(is_open=check.is_open & wanted)


def _reused_for(procedure: Procedure, method: Method, rejected: BoolArray) -> Reused | None:
    if not isinstance(procedure, SteelProcedure):
        return None
    design = design_of(procedure.statistics, method.options)
    return by_reused_permutations(design, procedure.statistics.centred, method, rejected)


def by_reused_permutations(
    design: Design, centred: FloatArray, method: Method, rejected: BoolArray
) -> Reused | None:
    """Simulate Steel's test until all verdicts are confirmed. None if the design does not suit.

    `centred` has each comparison's W minus its mean. Far from alpha, the first chunk is enough.
    """
    options = method.options
    if options.closed or not can_reuse(design):
        return None
    limits = design.doubled_thresholds(oriented_scores(centred, design.tau, options)[:, None])
    known = {} if method.shared is None else method.shared.answers
    key = "reused", design.key, limits.tobytes(), rejected.tobytes(), options.alpha
    if key not in known:
        known[key] = _simulated(design, limits, method, rejected)
    return known[key]


def _simulated(design: Design, limits: IntArray, method: Method, rejected: BoolArray) -> Reused:
    alpha = method.options.alpha
    for hits, n_drawn in running_hits(design, limits, FIXED_SEED, method.shared):
        adjusted = (1 + hits) / (1 + n_drawn)
        found = PValues(adjusted, float(adjusted.min()), n_drawn)
        agrees = (adjusted <= alpha) == rejected
        is_confirmed = agrees & ~unsettled(found, alpha, n_tails=1)
        if is_confirmed.all():
            return Reused(found, is_confirmed, is_final=False)
    # Without ties, one exact null serves every endpoint of a study, so it is worth a full try.
    if design.ties is None or n_drawn < _ENOUGH_REUSED:
        return Reused(found, is_confirmed, is_final=False)
    is_clear = np.abs(adjusted - alpha) >= _CONFIRMING_ERRORS * standard_error(alpha, n_drawn)
    return Reused(found, agrees & is_clear, is_final=True)


def compare(
    procedure: Procedure, options: Options, rejected: BoolArray, found: PValues
) -> CrossCheck | None:
    n_tails = procedure.n_tails(options)
    is_open = unsettled(found, options.alpha, n_tails)
    differs = ((found.adjusted <= options.alpha) != rejected) & ~is_open
    if not (differs | is_open).any():
        return None
    return CrossCheck(found.adjusted, found.n_resamples, differs, is_open)


def _for_checking(method: Method, **changes: Any) -> Method:
    return method.using(
        "simulated", seed=FIXED_SEED, n_resamples=_FIRST_RESAMPLES, progress=False, **changes
    )
