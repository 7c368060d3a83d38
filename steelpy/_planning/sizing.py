"""The group sizes that a planned study needs: a rough search first, and then the real one."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Literal

from .search import smallest_size
from .simulation import PlannedStudy, RejectionRates

# The power is that to detect at least one true effect, the weakest true effect, or all at once.
# A comparison's *effect* is the difference between the shifts of its two groups.
Detection = Literal["any", "each", "all"]

# The rough search starts at this size, and simulates so many studies of each size that it tries.
# Its answer is where the real search starts, so changing either number changes seeded results.
_ROUGH_START = 8
_ROUGH_SIMULATIONS = 400
# A rough power can be too low by this much, which is at least four of its standard errors.
_ROUGH_ERROR = 0.1
# Keeps a product such as 1.1 * 50 = 55.00000000000001 from being rounded up to 56.
_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class PowerGoal:
    """The checked arguments of `sample_size` that say what to search for."""

    power: float
    detect: Detection
    control_ratio: float
    max_size: int

    def sizes(self, treatment_size: int, n_groups: int) -> tuple[int, ...]:
        control_size = max(1, math.ceil(self.control_ratio * treatment_size - _ROUND_OFF))
        return (control_size, *[treatment_size] * (n_groups - 1))


def find_sizes(study: PlannedStudy, goal: PowerGoal) -> tuple[tuple[int, ...], RejectionRates]:
    """The smallest sizes that meet the goal, control first, and their rejection rates."""
    _check_detectable(study, goal.detect)
    rough_study = study.quietly("asymptotic", _ROUGH_SIMULATIONS)

    def sizes_for(treatment_size: int) -> tuple[int, ...]:
        return goal.sizes(treatment_size, len(study.shifts))

    @cache
    def rough_power(treatment_size: int) -> float:
        rates = rough_study.rejection_rates(sizes_for(treatment_size))
        return power_to_detect(goal.detect, rates, study)

    @cache
    def rates_at(treatment_size: int) -> RejectionRates:
        return study.rejection_rates(sizes_for(treatment_size))

    def real_power(treatment_size: int) -> float:
        return power_to_detect(goal.detect, rates_at(treatment_size), study)

    start = smallest_size(rough_power, goal.power, _ROUGH_START, goal.max_size)
    if start is None and rough_power(goal.max_size) > goal.power - _ROUGH_ERROR:
        start = goal.max_size  # the rough search only just failed, so the real one may succeed
    size = None if start is None else smallest_size(real_power, goal.power, start, goal.max_size)
    if size is None:
        order = "" if study.test == "steel" else " and rise or fall with the dose"
        raise ValueError(
            f"A power of {goal.power:g} cannot be reached with up to {goal.max_size:,} per "
            f"treatment, which gives about {rough_power(goal.max_size):.2f}. Check that the shifts "
            f"are in the units of the noise{order}, lower the target, or raise max_size."
        )
    return sizes_for(size), rates_at(size)


def power_to_detect(detect: Detection, rates: RejectionRates, study: PlannedStudy) -> float:
    if detect == "any":
        return rates.any
    if detect == "all":
        return rates.all
    return float(rates.each[study.effects != 0].min())


def _check_detectable(study: PlannedStudy, detect: Detection) -> None:
    """Refuse shifts for which the power does not rise to 1 as the groups grow."""
    options = study.method.options
    true_effects = study.effects[study.effects != 0]
    if not len(true_effects):
        raise ValueError(
            "All shifts are zero, so no size can reach the power. Give an effect to detect."
        )
    is_against = options.orient(true_effects) < 0
    is_hopeless = is_against.all() if detect == "any" else is_against.any()
    if is_hopeless:
        raise ValueError(
            f"No size can reach the power, because an effect goes against "
            f"alternative={options.alternative!r}. Change its sign or the alternative."
        )
