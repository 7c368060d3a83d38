"""The public functions `power` and `sample_size`, and their results.

Pickles name `Power` and `SampleSize` by this module, so the two classes must stay here.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .. import _limits
from .._errors import warn
from .._messages import check_choice, check_count, check_limit, check_positive, check_probability
from .._null.simulated import standard_error
from .._procedures.options import DEFAULT_RESAMPLES
from .._results.index import comparison_index
from .._typing import Adjustment, Alternative, Continuity, Seed, TieConvention
from .arguments import (
    read_shifts,
    read_sizes,
    suggests_keywords,
    too_few_resamples,
    treatment_shifts,
)
from .noise import NoiseSource
from .settings import PlanningMethod, Settings
from .simulation import PlannedStudy, RejectionRates
from .sizing import Detection, PowerGoal, find_sizes


@dataclass(frozen=True, eq=False)
class Power:
    """The result of `power`. A true effect is a comparison whose shifts differ.

    Attributes
    ----------
    any, all : float
        The chance of detecting at least one, and every one, of the true effects. If there are
        none, the chance of rejecting at least one, and every one, of the comparisons.
    each : Series
        The chance of rejecting each comparison.
    familywise_error : float
        The chance of rejecting some comparison that has no effect.
    n_simulations : int
        The number of simulated studies, from which each ``*_stderr`` follows.
    """

    any: float
    all: float
    each: pd.Series
    familywise_error: float
    n_simulations: int

    @property
    def any_stderr(self) -> float:
        """The Monte Carlo standard error of `any`."""
        return float(standard_error(self.any, self.n_simulations))

    @property
    def all_stderr(self) -> float:
        """The Monte Carlo standard error of `all`."""
        return float(standard_error(self.all, self.n_simulations))

    @property
    def each_stderr(self) -> pd.Series:
        """The Monte Carlo standard errors of `each`, with the same index."""
        return standard_error(self.each, self.n_simulations)

    def __repr__(self) -> str:
        rows = {"at least one": self.any, "all": self.all}
        rows |= {f"comparison {label}": probability for label, probability in self.each.items()}
        table = pd.DataFrame({"power": rows})
        table["stderr"] = standard_error(table["power"], self.n_simulations)
        return table.round(4).to_string()


@dataclass(frozen=True, eq=False)
class SampleSize:
    """The result of `sample_size`: the `sizes`, control first, and their `power`."""

    sizes: tuple[int, ...]
    power: Power

    def __repr__(self) -> str:
        return f"sizes {self.sizes}\n{self.power!r}"


def power(
    sizes: Sequence[int] | NDArray[np.integer] | pd.Series,
    shifts: ArrayLike,
    *,
    alpha: float = 0.05,
    alternative: Alternative = "two-sided",
    noise: NoiseSource = "normal",
    scale: float = 1.0,
    rounding: float = 0.0,
    all_pairs: bool = False,
    n_simulations: int = 10_000,
    rng: Seed | None = 0,
    method: PlanningMethod = "asymptotic",
    ties: TieConvention = "pooled",
    adjust: Adjustment = "single-step",
    use_continuity: Continuity = False,
    n_resamples: int = DEFAULT_RESAMPLES,
    workers: int | None = None,
    progress: bool = False,
    exact_budget: float = 1.0,
    exact_memory: float = 4.0,
) -> Power:
    """The chance that a planned study detects its effects, by simulation.

    Parameters
    ----------
    sizes : sequence of int
        The group sizes, control first.
    shifts : sequence of float
        Each treatment's shift from the control. The control's own 0 may be given first.
    noise : "normal", SciPy distribution or array, default "normal"
        The distribution of the control. An array is pilot data, resampled with replacement.
    scale : float, default 1
        Multiplies the noise: for "normal", its standard deviation.
    rounding : float, default 0
        The unit to which observations are recorded, such as 0.1 or 1. Rounding makes ties.
    all_pairs : bool, default False
        Whether the test is `SteelDwass` rather than `Steel`.
    n_simulations : int, default 10,000
        The number of simulated studies.
    rng : seed or Generator, default 0
        With the default, the same call gives the same answer.
    method : {"asymptotic", "exact", "simulated"}, default "asymptotic"
        As in `Steel.fit`. The last two are for noise without ties.
    alpha, alternative, ties, adjust, use_continuity
        The test, as in `Steel.fit`.
    n_resamples, workers, progress, exact_budget, exact_memory
        Its computation, as in `Steel.fit`.

    Examples
    --------
    >>> chances = power([10, 10, 10], shifts=[0, 1.5], alternative="greater")
    >>> round(chances.any, 1)
    0.9
    """
    settings = Settings.from_call(locals())
    group_sizes = read_sizes(sizes, settings.all_pairs)
    listed_shifts = read_shifts(shifts, settings.all_pairs)
    study = settings.study(treatment_shifts(listed_shifts, len(group_sizes)))
    if note := too_few_resamples(settings.method, settings.options):
        warn(note)
    return _labelled_power(study, study.rejection_rates(group_sizes))


@suggests_keywords
def sample_size(
    shifts: ArrayLike,
    power: float = 0.8,
    control_ratio: float = 1,
    *,
    detect: Detection = "any",
    max_size: int = 2000,
    alpha: float = 0.05,
    alternative: Alternative = "two-sided",
    noise: NoiseSource = "normal",
    scale: float = 1.0,
    rounding: float = 0.0,
    all_pairs: bool = False,
    n_simulations: int = 10_000,
    rng: Seed | None = 0,
    method: PlanningMethod = "asymptotic",
    ties: TieConvention = "pooled",
    adjust: Adjustment = "single-step",
    use_continuity: Continuity = False,
    n_resamples: int = DEFAULT_RESAMPLES,
    workers: int | None = None,
    progress: bool = False,
    exact_budget: float = 1.0,
    exact_memory: float = 4.0,
) -> SampleSize:
    """The smallest groups that reach a given power.

    Parameters
    ----------
    shifts : sequence of float
        One shift for each treatment, and none for the control.
    power : float
        The target.
    control_ratio : float
        The control's size over a treatment's. The control is rounded up.
    detect : {"any", "each", "all"}
        What must have that chance: detecting at least one true effect, detecting the weakest,
        or detecting all of them in the same study.
    max_size : int
        The largest treatment size to try.
    **settings
        As in `power`.

    Examples
    --------
    >>> sample_size([1.5, 1.5], power=0.9, detect="each").sizes
    (13, 13, 13)
    """
    settings = Settings.from_call(locals())
    check_choice("detect", detect, get_args(Detection))
    goal = PowerGoal(
        power=check_probability("power", power, example=0.8),
        detect=detect,
        control_ratio=check_positive("control_ratio", control_ratio),
        max_size=check_count("max_size", max_size, _limits.PLANNED_SIZE),
    )
    check_limit("control_ratio", goal.control_ratio, _limits.CONTROL_RATIO)
    study = settings.study(read_shifts(shifts, settings.all_pairs))
    if problem := too_few_resamples(settings.method, settings.options):
        raise ValueError(problem)
    sizes, rates = find_sizes(study, goal)
    return SampleSize(sizes, _labelled_power(study, rates))


def _labelled_power(study: PlannedStudy, rates: RejectionRates) -> Power:
    index = comparison_index(range(len(study.shifts)), study.family, "group")
    each = pd.Series(rates.each, index=index, name="power")
    return Power(rates.any, rates.all, each, rates.familywise_error, study.n_simulations)
