"""How many resamples to draw: more, while a simulated p-value is too close to alpha to judge.

"auto" works this way whenever the exact method costs too much. All times are estimates by formula,
never by the clock, so the same call gives the same numbers on every machine.
"""

import math
from dataclasses import replace

import numpy as np

from .._null.simulated import standard_error
from .._typing import BoolArray, FloatArray
from .method import Method
from .options import Options
from .procedure import HasPValues, PValues

# Each of these constants fixes seeded results: changing any of them changes p-values of "auto".
#
# A simulated p-value within this many standard errors of alpha could fall on either side of it.
_SETTLED_STANDARD_ERRORS = 4
# Each round draws this many times the resamples of the last, which halves the standard error.
_GROWTH = 4
# The longest that one round of "auto" may take.
_AUTO_SECONDS = 4.0
# Two rounds beyond the default of 99,999. A third would cost as much as 64 default simulations.
_MOST_AUTO_RESAMPLES = 1_599_999
# The time that "auto" gives the exact method, in a single fit or in each test of a study. The aim
# is 0.2 s, and the rest is a margin for the error of the formula.
FIT_SECONDS = 0.28
# This many resamples, or fewer, are too few to be worth halving again.
_FEWEST_TO_HALVE = 1000


def pvalues_by(procedure: HasPValues, method: Method) -> tuple[str, PValues]:
    """The name of the method really used, and its p-values. "auto" is exact, or else simulated."""
    if method.name != "auto":
        return method.answer(procedure.pvalues)

    def simulate(simulated: Method) -> PValues:
        # If the user gave n_resamples, no time is allowed for a second round.
        seconds = _AUTO_SECONDS if method.options.may_draw_more else 0.0
        return settle(procedure, simulated, seconds, most=_MOST_AUTO_RESAMPLES)

    return method.answer(procedure.pvalues, instead=simulate, seconds=FIT_SECONDS)


def settle(
    test: HasPValues,
    method: Method,
    seconds: float,
    wanted: BoolArray | None = None,
    most: float = math.inf,
) -> PValues:
    """Simulate, and again with more resamples while a wanted p-value is too close to alpha.

    The first round is always run. A later round may take up to `seconds`, and draw up to `most`
    resamples. `wanted` marks the comparisons that matter, which by default are all.
    """
    while True:
        options = method.options
        pvalues = test.pvalues(method, wanted)
        is_unsettled = unsettled(pvalues, options.alpha, test.n_tails(options))
        if wanted is not None:
            is_unsettled &= wanted
        if not is_unsettled.any():
            return pvalues
        # The denominator of a p-value, n_resamples + 1, stays a round number.
        n_desired = _GROWTH * (options.n_resamples + 1) - 1
        n_next = affordable(test, options, n_desired, seconds)
        if not options.n_resamples < n_next <= most:
            return pvalues
        method = method.using("simulated", n_resamples=n_next)


def affordable(test: HasPValues, options: Options, n_resamples: int, seconds: float) -> int:
    """`n_resamples`, halved until they take at most `seconds`. 0 if too few would be left."""
    while n_resamples and test.simulation_time(replace(options, n_resamples=n_resamples)) > seconds:
        n_resamples = n_resamples // 2 if n_resamples > _FEWEST_TO_HALVE else 0
    return n_resamples


def monte_carlo_error(pvalues: FloatArray | float, n_resamples: int, n_tails: int) -> FloatArray:
    """The standard error of each simulated p-value.

    `n_tails` is 2 if a p-value is one tail doubled, which doubles its error, and otherwise 1.
    """
    return n_tails * standard_error(pvalues / n_tails, n_resamples)


def unsettled(pvalues: PValues, level: float, n_tails: int) -> BoolArray:
    """Which adjusted p-values another simulation might put on the other side of the level."""
    if not pvalues.n_resamples:
        return np.zeros(len(pvalues.adjusted), dtype=bool)
    # A p-value far below the level understates its own error, so take the error at the level too.
    error = np.maximum(
        monte_carlo_error(pvalues.adjusted, pvalues.n_resamples, n_tails),
        monte_carlo_error(level, pvalues.n_resamples, n_tails),
    )
    return np.abs(pvalues.adjusted - level) < _SETTLED_STANDARD_ERRORS * error
