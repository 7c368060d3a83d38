"""An asymptotic verdict, held against the randomization distribution that it approximates.

The seed is fixed and effort is set by formula, so a check gives the same answer on every run.
"""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._errors import ExactTooCostlyError
from .._typing import BoolArray, FloatArray
from .nulls import quick_exact
from .options import FIXED_SEED, Options
from .procedure import Procedure, PValues, affordable, settle, unsettled

_SMALL_GROUP = 30
# Sparse data have this share at one value, and in some group no more than so many away from it.
_COMMON_SHARE, _FEW_OTHERS = 0.3, 100
# With groups of this size and so small a share at any one value, the randomization p-value of
# an asymptotic rejection stayed under 1.12 alpha in a search of random designs.
SAFE_SIZE, SAFE_SHARE = 8, 0.2
CLEARLY_ABOVE = 1.2
_FIRST_RESAMPLES = 1999
# In the seconds of `simulation_time`: the first look, and then the longest round of each check.
_FIRST_SECONDS, _GLANCE_SECONDS, _SCREEN_SECONDS, _THOROUGH_SECONDS = 1.0, 0.0035, 0.02, 1.5
_GLANCE_LIMIT = 0.02
_RESAMPLES_TO_QUOTE = 999_999


class CrossCheck(NamedTuple):
    """The comparisons whose verdict randomization reverses, or cannot settle."""

    pvalues: FloatArray
    n_resamples: int  # 0 if they are exact
    differs: BoolArray
    is_open: BoolArray


def is_small_or_sparse(procedure: Procedure) -> bool:
    smallest, share = min(procedure.sizes), _commonest_share(procedure)
    is_sparse = share >= _COMMON_SHARE and smallest * (1 - share) <= _FEW_OTHERS
    return len(procedure.ties) > 1 and (smallest <= _SMALL_GROUP or is_sparse)


def _commonest_share(procedure: Procedure) -> float:
    total = sum(procedure.sizes)
    return 1 / total if len(procedure.ties) == total else int(procedure.ties.max()) / total


def glance(procedure: Procedure, options: Options, rejected: BoolArray) -> CrossCheck | None:
    """In a few milliseconds: the rejections whose randomization p is clearly above alpha."""
    if not rejected.any() or not is_small_or_sparse(procedure):
        return None
    if min(procedure.sizes) >= SAFE_SIZE and _commonest_share(procedure) <= SAFE_SHARE:
        return None
    level = min(CLEARLY_ABOVE * options.alpha, (1 + options.alpha) / 2)
    first = replace(_for_checking(options), alpha=level)
    if procedure.simulation_time(first) > _GLANCE_LIMIT:
        return None
    found = settle(procedure, first, _GLANCE_SECONDS, rejected)
    # A little below the level, so that chance does not hide a p-value just above it.
    is_high = found.adjusted >= options.alpha + 0.75 * (level - options.alpha)
    differs = rejected & is_high & ~unsettled(found, options.alpha, procedure.n_tails(options))
    if not differs.any():
        return None
    # Enough to know that they differ is too few to quote.
    n_resamples = affordable(procedure, first, 16 * _FIRST_RESAMPLES, _GLANCE_SECONDS)
    if n_resamples > found.n_resamples:
        found = settle(procedure, replace(first, n_resamples=n_resamples), 0.0, differs)
    return CrossCheck(found.adjusted, found.n_resamples, differs, np.zeros_like(differs))


def cross_check(procedure: Procedure, options: Options, rejected: BoolArray) -> CrossCheck | None:
    """None if every verdict stands, or the data are not of a kind or a size to check."""
    first = _for_checking(options)
    if not is_small_or_sparse(procedure) or procedure.simulation_time(first) > _FIRST_SECONDS:
        return None
    screen = compare(procedure, options, rejected, settle(procedure, first, _SCREEN_SECONDS))
    if screen is None:
        return None
    wanted = screen.differs | screen.is_open
    found = _closely(procedure, first, wanted)
    # The screen's values stand for those that it settled.
    merged = found._replace(adjusted=np.where(wanted, found.adjusted, screen.pvalues))
    return compare(procedure, options, rejected, merged)


def _closely(procedure: Procedure, options: Options, wanted: BoolArray) -> PValues:
    if procedure.has_exact():
        with suppress(ExactTooCostlyError):
            return procedure.pvalues(quick_exact(options), wanted)
    n_resamples = affordable(procedure, options, _RESAMPLES_TO_QUOTE, _THOROUGH_SECONDS)
    options = replace(options, n_resamples=max(n_resamples, _FIRST_RESAMPLES))
    return settle(procedure, options, _THOROUGH_SECONDS, wanted)


def compare(
    procedure: Procedure, options: Options, rejected: BoolArray, found: PValues
) -> CrossCheck | None:
    n_tails = procedure.n_tails(options)
    is_open = unsettled(found, options.alpha, n_tails)
    differs = ((found.adjusted <= options.alpha) != rejected) & ~is_open
    if not (differs | is_open).any():
        return None
    return CrossCheck(found.adjusted, found.n_resamples, differs, is_open)


def _for_checking(options: Options) -> Options:
    return replace(options, seed=FIXED_SEED, n_resamples=_FIRST_RESAMPLES, progress=False)
