"""Whether the exact test has much less power than an asymptotic plan says, and the size it needs.

Both tests judge the same simulated studies. A rough look comes first, and ends most checks.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from .._errors import Refusal
from .._null.design import Design
from .._null.simulated import simulation_time
from .._procedures.attainable import falls_short
from .._procedures.best_case import Separated
from .._procedures.options import DEFAULT_RESAMPLES
from .._procedures.procedure import BestCase
from .._procedures.trend import TREND_TESTS
from .._procedures.trend.separated import SeparatedTrend
from .permutations import ROUGH
from .search import smallest_size
from .simulation import PlannedStudy, RejectionRates
from .sizing import PowerGoal, power_to_detect

Sizes = tuple[int, ...]

# The loss of power that deserves a warning, in the power that the plan is about.
_LARGE_LOSS = 0.08
# The same for the further powers that `power` prints, which are many.
_LARGE_FURTHER_LOSS = 0.15
_ROUGH_SIMULATIONS = 400
_ROUGH_ERROR = 0.035  # about two and a half standard errors of a large loss
_SIMULATIONS = (2000, 10_000)  # the fewest and the most for the powers in a warning
# A higher power cannot be told from 1 by simulation.
_HIGHEST_TARGET = 0.99
# From this size on, and without ties, the two tests differ by about 0.01 in power or less.
_LARGE_GROUP = 30
# A design is not checked if one simulated null distribution would take longer, by formula.
_MOST_SECONDS = 5.0
_MOST_ADDED = 50  # to each group, in the search for a size that is enough


class _KindOfPower(NamedTuple):
    """One of the powers of a plan."""

    detects: str  # in the words of the warning
    among: Callable[[RejectionRates], float]
    large_loss: float

    def loss(self, promised: RejectionRates, exact: RejectionRates) -> float:
        return self.among(promised) - self.among(exact)


def shortfall_of_power(study: PlannedStudy, sizes: Sizes) -> str | None:
    """The warning for `power`, if any. Larger designs add the same number to every group."""
    powers = [
        _KindOfPower("at least one effect", lambda rates: rates.any, _LARGE_LOSS),
        *(_one_comparison(study, i) for i in np.flatnonzero(study.effects).tolist()),
        _KindOfPower("all the effects", lambda rates: rates.all, _LARGE_FURTHER_LOSS),
    ]
    return _shortfall(study, lambda added: tuple(n + added for n in sizes), powers, None)


def shortfall_of_size(study: PlannedStudy, sizes: Sizes, goal: PowerGoal) -> str | None:
    """The warning for `sample_size`, if any. Larger designs keep the ratio of the control."""
    names = {"any": "at least one effect", "each": "the weakest effect", "all": "all the effects"}
    power = _KindOfPower(
        names[goal.detect], lambda rates: power_to_detect(goal.detect, rates, study), _LARGE_LOSS
    )
    return _shortfall(
        study, lambda added: goal.sizes(sizes[1] + added, len(sizes)), [power], goal.power
    )


def _one_comparison(study: PlannedStudy, position: int) -> _KindOfPower:
    first, second = study.family.pairs[position]
    name = f"the effect of group {second} against group {first}"
    return _KindOfPower(name, lambda rates: float(rates.each[position]), _LARGE_FURTHER_LOSS)


def _shortfall(
    study: PlannedStudy,
    enlarged: Callable[[int], Sizes],
    powers: list[_KindOfPower],
    target: float | None,
) -> str | None:
    """The warning, if any. `enlarged` gives the sizes with so many added to each treatment.

    Without a `target`, the power to reach is the asymptotic one.
    """
    # A refusal means that "auto" cannot plan this design, so there is nothing to compare with.
    with suppress(Refusal):
        if _deserves_a_look(study, enlarged(0)) and _may_fall_short(study, enlarged(0), powers):
            return _warning(study, enlarged, powers, target)
    return None


def _deserves_a_look(study: PlannedStudy, sizes: Sizes) -> bool:
    if study.method.name != "asymptotic" or not study.effects.any():
        return False
    if min(sizes) >= _LARGE_GROUP and not study.noise.can_tie:
        return False
    design = Design(sizes, study.family, study.method.options.two_sided)
    return simulation_time(design, DEFAULT_RESAMPLES) <= _MOST_SECONDS


def _may_fall_short(study: PlannedStudy, sizes: Sizes, powers: list[_KindOfPower]) -> bool:
    promised = study.quietly("asymptotic", _ROUGH_SIMULATIONS).rejection_rates(sizes)
    rough = replace(study.quietly("auto", _ROUGH_SIMULATIONS), precision=ROUGH)
    exact = rough.rejection_rates(sizes)
    return any(x.loss(promised, exact) > x.large_loss - _ROUGH_ERROR for x in powers)


def _warning(
    study: PlannedStudy,
    enlarged: Callable[[int], Sizes],
    powers: list[_KindOfPower],
    target: float | None,
) -> str | None:
    """The message about the first power that falls short, or None if none does."""
    sizes = enlarged(0)
    n_simulations = int(np.clip(study.n_simulations, *_SIMULATIONS))
    promised = study.quietly("asymptotic", n_simulations).rejection_rates(sizes)
    exact_study = study.quietly("auto", n_simulations)
    exact_at = cache(lambda added: exact_study.rejection_rates(enlarged(added)))
    exact = exact_at(0)
    power = next((x for x in powers if x.loss(promised, exact) > x.large_loss), None)
    if power is None:
        return None
    if target is None:
        target = min(power.among(promised), _HIGHEST_TARGET)
    if power.among(exact) >= target:
        return None

    outcome = f"has a power of only {power.among(exact):.2f}"
    if not exact.each.any() and np.all(falls_short(_best_case(study, sizes), exact_study.method)):
        outcome = "cannot reject"
    added = smallest_size(lambda added: power.among(exact_at(added)), target, 1, _MOST_ADDED)
    need = "much larger groups" if added is None else _in_words(enlarged(added))
    return (
        f"This plan is for the asymptotic test, which detects {power.detects} with a power of "
        f"{power.among(promised):.2f}. At these sizes the exact test {outcome}, and needs {need} "
        f'for a power of {target:.2f}. Plan with method="auto" for the exact test.'
    )


def _best_case(study: PlannedStudy, sizes: Sizes) -> BestCase:
    if study.test == "steel":
        return Separated(sizes, study.family.all_pairs)
    return SeparatedTrend(sizes, TREND_TESTS[study.test])


def _in_words(sizes: Sizes) -> str:
    return f"{sizes[0]} per group" if len(set(sizes)) == 1 else f"the sizes {sizes}"
