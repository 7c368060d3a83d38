"""What every test offers, so that "auto" and the checks of a verdict are written once."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._null.design import Null
from .._null.simulated import standard_error
from .._typing import BoolArray, FloatArray
from .closed import step_down
from .method import Method
from .options import Options

# A simulated p-value within this many standard errors of alpha could fall on either side of it.
_SETTLED = 4
_GROWTH = 4
# The longest that one round of "auto" may take, in the seconds of `simulation_time`.
_AUTO_SECONDS = 4.0
# A further round would take as long as simulating 64 endpoints of a study, all for one.
_MOST_AUTO_RESAMPLES = 1_599_999
# A fit's exact try, which a study makes for every endpoint: 0.2 s, and the formula's error.
FIT_SECONDS = 0.28


class PValues(NamedTuple):
    """`n_resamples` is 0 unless they are simulated. `alone` is given if it comes at no cost."""

    adjusted: FloatArray
    overall: float
    n_resamples: int = 0
    alone: FloatArray | None = None


class Sparseness(NamedTuple):
    """What the normal approximation depends on. A batch has arrays of these."""

    smallest: Any  # group's size
    share: Any  # of the observations that have the commonest value


class Test(Protocol):
    """A family of comparisons, ready to be referred to any null."""

    def pvalues(self, method: Method, wanted: BoolArray | None = None) -> PValues:
        """Those not `wanted` may be NaN."""

    def simulation_time(self, options: Options) -> float: ...

    def n_tails(self, options: Options) -> int:
        """2 if a p-value is one tail doubled, else 1."""


class BestCase(Test, Protocol):
    """The test, had the groups been fully separated and without ties."""

    def __hash__(self) -> int: ...

    @property
    def is_cheap(self) -> bool:
        """Whether its asymptotic p-values take about a millisecond."""

    def ceiling(self, options: Options, is_asymptotic: bool) -> float:
        """A quick bound on the largest p-value, by the normal or the randomization null."""

    def enlargements(self) -> "Enlargements": ...


# By what is made larger: a size that is too small, and the test at another size.
Enlargements = dict[str, tuple[int, Callable[[int], BestCase]]]


class Procedure(Test, Protocol):
    """The test of the observed data."""

    @property
    def sparseness(self) -> Sparseness: ...

    @property
    def has_ties(self) -> bool: ...

    @property
    def best_case(self) -> BestCase: ...

    def least_under_ties(self, method: Method, wanted: BoolArray) -> FloatArray:
        """The p-value of each comparison, had the values at hand fallen in its favour."""


def refer(scores: FloatArray, null: Null, method: Method, wanted: BoolArray | None) -> PValues:
    """The adjusted p-values of scores that have one null, whichever others are present."""
    if method.options.closed:
        tops, examples, positions = np.unique(scores, return_index=True, return_inverse=True)

        def steps(within: BoolArray) -> FloatArray:
            # All steps ask the full null, so that a simulation serves them with the same splits.
            return null.tail(np.where(within[examples], tops[:, None], np.inf))[positions]

        adjusted = step_down(scores, steps)
        return PValues(adjusted, float(adjusted.min()), method.n_resamples)
    chosen = slice(None) if wanted is None else wanted
    thresholds, positions = np.unique(scores[chosen], return_inverse=True)
    # Quadrature may wobble in the last digit; a larger score must never get a larger p.
    tails = np.minimum.accumulate(null.tail(thresholds[:, None]))
    adjusted = np.full(len(scores), np.nan)
    adjusted[chosen] = tails[positions]
    return PValues(adjusted, float(tails[-1]), method.n_resamples)


def pvalues_by(procedure: Procedure, method: Method) -> tuple[str, PValues]:
    """The method really used, and its p-values."""

    def settled(simulated: Method) -> PValues:
        seconds = _AUTO_SECONDS * method.options.may_draw_more
        return settle(procedure, simulated, seconds, most=_MOST_AUTO_RESAMPLES)

    if method.name == "auto":
        return method.answer(procedure.pvalues, settled, FIT_SECONDS)
    return method.answer(procedure.pvalues)


def settle(
    test: Test,
    method: Method,
    seconds: float,
    wanted: BoolArray | None = None,
    most: float = math.inf,
) -> PValues:
    """Simulate, and again with more resamples while a p-value is too close to alpha to call."""
    while True:
        found, options = test.pvalues(method, wanted), method.options
        is_open = unsettled(found, options.alpha, test.n_tails(options))
        if not (is_open if wanted is None else is_open & wanted).any():
            return found
        more = affordable(test, options, _GROWTH * (options.n_resamples + 1) - 1, seconds)
        if not options.n_resamples < more <= most:
            return found
        method = method.using("simulated", n_resamples=more)


def affordable(test: Test, options: Options, n_resamples: int, seconds: float) -> int:
    """So many resamples, halved until they fit the time; 0 if none do."""
    while n_resamples and test.simulation_time(replace(options, n_resamples=n_resamples)) > seconds:
        n_resamples = n_resamples // 2 if n_resamples > 1000 else 0
    return n_resamples


def monte_carlo_error(pvalues: FloatArray | float, n_resamples: int, n_tails: int) -> FloatArray:
    return n_tails * standard_error(pvalues / n_tails, n_resamples)


def unsettled(found: PValues, level: float, n_tails: int) -> BoolArray:
    """Which p-values another simulation might put on the other side of the level."""
    if not found.n_resamples:
        return np.zeros(len(found.adjusted), dtype=bool)
    error = np.maximum(
        monte_carlo_error(found.adjusted, found.n_resamples, n_tails),
        monte_carlo_error(level, found.n_resamples, n_tails),
    )
    return np.abs(found.adjusted - level) < _SETTLED * error
