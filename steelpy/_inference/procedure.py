"""What every test offers, so that "auto" and the checks of a verdict are written once."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from .._errors import ExactTooCostlyError
from .._null.simulated import standard_error
from .._typing import BoolArray, FloatArray, IntArray
from .nulls import Method, quick_exact
from .options import Options

# A simulated p-value within this many standard errors of alpha could fall on either side of it.
_SETTLED = 4
_GROWTH = 4
# The longest that one round of "auto" may take, in the seconds of `simulation_time`.
_AUTO_SECONDS = 4.0


class PValues(NamedTuple):
    """`n_resamples` is 0 unless they are simulated. `alone` is given if it comes at no cost."""

    adjusted: FloatArray
    overall: float
    n_resamples: int = 0
    alone: FloatArray | None = None


class Test(Protocol):
    """A family of comparisons, ready to be referred to any null."""

    @property
    def sizes(self) -> tuple[int, ...]: ...

    def pvalues(self, method: Method, wanted: BoolArray | None = None) -> PValues:
        """Those not `wanted` may be NaN."""

    def simulation_time(self, options: Options) -> float: ...

    def n_tails(self, options: Options) -> int:
        """2 if a p-value is one tail doubled, else 1."""


class BestCase(Test, Protocol):
    """The test, had the groups been fully separated and without ties."""

    def __hash__(self) -> int: ...

    def ceiling(self, options: Options, is_asymptotic: bool) -> float:
        """A quick bound on the largest p-value, by the normal or the randomization null."""

    def resized(self, size: int) -> "BestCase": ...


class Procedure(Test, Protocol):
    """The test of the observed data."""

    @property
    def ties(self) -> IntArray: ...

    @property
    def best_case(self) -> BestCase: ...

    def has_exact(self) -> bool: ...


def pvalues_by_method(
    procedure: Procedure, methods: Sequence[str], options: Options
) -> dict[str, PValues]:
    """Each method really used, the headline first."""
    found: dict[str, PValues] = {}
    for name in methods:
        if name == "auto":
            found.setdefault(*_auto(procedure, options))
        elif name not in found:
            found[name] = procedure.pvalues(Method(name, options))
    return found


def _auto(procedure: Procedure, options: Options) -> tuple[str, PValues]:
    if procedure.has_exact():
        with suppress(ExactTooCostlyError):
            return "exact", procedure.pvalues(quick_exact(options))
    return "simulated", settle(procedure, options, _AUTO_SECONDS * options.may_draw_more)


def settle(
    test: Test, options: Options, seconds: float, wanted: BoolArray | None = None
) -> PValues:
    """Simulate, and again with more resamples while a p-value is too close to alpha to call."""
    while True:
        found = test.pvalues(Method("simulated", options), wanted)
        is_open = unsettled(found, options.alpha, test.n_tails(options))
        if not (is_open if wanted is None else is_open & wanted).any():
            return found
        more = affordable(test, options, _GROWTH * (options.n_resamples + 1) - 1, seconds)
        if more <= options.n_resamples:
            return found
        options = replace(options, n_resamples=more)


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
