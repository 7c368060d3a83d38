"""The public functions `power` and `sample_size`, and their results.

Pickles name `Power` and `SampleSize` by this module, so the two classes must stay here.
"""

from __future__ import annotations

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
from .._procedures.steel import DWASS_STEEL, STEEL
from .._procedures.trend import TREND_TESTS
from .._results.index import comparison_index
from .._typing import Adjustment, Alternative, Continuity, MethodName, Seed, TieConvention
from .arguments import (
    read_shifts,
    read_sizes,
    suggests_keywords,
    too_few_resamples,
    treatment_shifts,
)
from .noise import NoiseSource
from .settings import PlannedTest, Settings
from .shortfall import shortfall_of_power, shortfall_of_size
from .simulation import PlannedStudy, RejectionRates
from .sizing import Detection, PowerGoal, find_sizes


@dataclass(frozen=True, eq=False)
class Power:
    """The power of a planned study, as `power` returns it.

    A true effect is a comparison whose two groups have different shifts. If the study has no true
    effect, `any` and `all` count every comparison, so `any` is then the size of the test.

    Attributes
    ----------
    any : float
        The probability of detecting at least one of the true effects.
    all : float
        The probability of detecting all the true effects in the same study.
    each : Series
        The probability of rejecting each comparison. Groups are numbered from 0, which is the
        control. The index is ``group``, or for all pairs ``group1`` and ``group2``.
    familywise_error : float
        The probability of rejecting at least one comparison that has no true effect.
    n_simulations : int
        The number of simulated studies. Each probability is a share of them.
    test : str or None
        The test that was planned: "steel", "jonckheere" or "shirley".
    method : str or None
        The method that was planned. It is None, as is `test`, if the result was stored by a
        release before 0.5.0.

    See Also
    --------
    power : Simulate the power for given sizes.
    SampleSize : The sizes that reach a given power.

    Examples
    --------
    The first treatment has no effect, so rejecting it is an error.

    >>> from steelpy import power
    >>> result = power([10, 10, 10], shifts=[0, 1.5], alternative="greater")
    >>> result.each.round(1).to_dict()
    {1: 0.0, 2: 0.9}
    >>> round(result.any_stderr, 3)
    0.003
    """

    any: float
    all: float
    each: pd.Series
    familywise_error: float
    n_simulations: int
    # Older pickles lack these two, and get the defaults.
    test: str | None = None
    method: str | None = None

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
        lines = [table.round(4).to_string()]
        if self.test is not None:
            name = DWASS_STEEL if self.each.index.nlevels > 1 else STEEL
            if self.test in TREND_TESTS:
                name = TREND_TESTS[self.test].name
            method = "auto (exact or simulated)" if self.method == "auto" else self.method
            lines.insert(0, f"{name.title}, method: {method}")
        return "\n".join(lines)


@dataclass(frozen=True, eq=False)
class SampleSize:
    """The group sizes that a planned study needs, as `sample_size` returns them.

    Attributes
    ----------
    sizes : tuple of int
        The size of each group, control first.
    power : Power
        The simulated power at these sizes. Sizes are whole numbers, so the power is usually a
        little above the target.

    See Also
    --------
    sample_size : Find the sizes that reach a given power.

    Examples
    --------
    >>> from steelpy import sample_size
    >>> plan = sample_size([1.5, 1.5], power=0.9, detect="each")
    >>> plan.sizes
    (13, 13, 13)
    >>> plan.power.each.round(1).to_dict()
    {1: 0.9, 2: 0.9}
    """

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
    test: PlannedTest = "steel",
    method: MethodName = "asymptotic",
    ties: TieConvention = "pooled",
    adjust: Adjustment = "single-step",
    use_continuity: Continuity = False,
    n_resamples: int = DEFAULT_RESAMPLES,
    workers: int | None = None,
    progress: bool = False,
    exact_budget: float = 1.0,
    exact_memory: float = 4.0,
) -> Power:
    """Simulate the probability that a planned study detects its effects.

    The groups must be independent. With tanks or litters, the sizes count tanks, and `scale` is the
    standard deviation of the tank medians. Blocks cannot be planned.

    Parameters
    ----------
    sizes : sequence of int
        The group sizes, control first.
    shifts : sequence of float
        Each treatment's shift from the control, in the unit of the response. With the default
        `noise` and `scale`, that unit is one standard deviation. The control's own 0 may be given
        first.
    alpha : float, default 0.05
        The familywise significance level.
    alternative : {"two-sided", "greater", "less"}, default "two-sided"
        The direction of the effect to look for. "greater" means that the treatment has larger
        values than the control, or for all pairs that ``group2`` has larger values than ``group1``.
    noise : "normal", SciPy distribution or array_like, default "normal"
        The distribution of the control, such as ``scipy.stats.t(3)``. An array is pilot data,
        which are resampled with replacement.
    scale : float, default 1.0
        The factor that multiplies the noise. For "normal", this is the standard deviation. It
        also multiplies pilot data, so leave it at 1 if they already have the spread that you
        expect.
    rounding : float, default 0.0
        The unit to which observations are recorded, such as 0.1 or 1. Rounding makes ties. With
        0, nothing is rounded.
    all_pairs : bool, default False
        Whether to compare all pairs of groups, as `SteelDwass` does. By default each treatment is
        compared with the control, as `Steel` does.
    n_simulations : int, default 10000
        The number of simulated studies. With the default, a power has a standard error of at most
        0.005.
    rng : int, numpy.random.Generator or None, default 0
        The seed of the simulation. With the default, the same call gives the same answer. With
        None, the answer differs from run to run.
    test : {"steel", "jonckheere", "shirley"}, default "steel"
        The test that you will run: that of `Steel.fit`, or a step-down test of `Steel.fit_trend`.
        For a trend test, give the doses from the lowest up, and leave `all_pairs`, `ties` and
        `adjust` at their defaults.
    method : {"asymptotic", "simulated", "exact", "auto"}, default "asymptotic"
        The method that you will use; see `Steel.fit`. "auto" plans the exact test, with or without
        ties, by simulating its p-values. "exact" and "simulated" need data without ties, so
        continuous noise and no rounding.
    ties : {"pooled", "pairwise"}, default "pooled"
        Whether the variance of a comparison uses the ties of all groups, or only those of its own
        two groups.
    adjust
        "single-step", or "closed" for closed testing. See `Steel.fit`.
    use_continuity : bool or "half", default False
        Whether the asymptotic test has a continuity correction; see `Steel.fit`.
    n_resamples : int, default 99999
        The number of random permutations from which ``method="simulated"`` finds its critical
        values.
    workers
        The number of threads, or -1 for all cores. See `Steel.fit`.
    progress
        Whether to show a progress bar. See `Steel.fit`.
    exact_budget
        The work that the exact method may do, roughly in minutes. See `Steel.fit`.
    exact_memory
        The memory that the exact method may use, in GiB. See `Steel.fit`.

    Returns
    -------
    Power
        The probability of detecting at least one true effect (``any``), all of them (``all``), and
        each comparison (``each``), with standard errors. ``familywise_error`` is the probability of
        rejecting at least one comparison that has no true effect.

    Raises
    ------
    ValueError
        If `shifts` does not have a value for each treatment, if an option is invalid, or if the
        simulated data have ties and the method is "exact" or "simulated".
    ExactTooCostlyError
        If ``method="exact"`` needs more than its budget or memory.

    Warns
    -----
    SteelWarning
        If the method is "asymptotic" and the exact test has much less power. The warning gives the
        sizes that the exact test needs. Also if ``method="simulated"`` has too few resamples for
        any result to be significant.

    See Also
    --------
    sample_size : The smallest groups that reach a given power.
    critical_values : The rank sums at which the test rejects.

    Notes
    -----
    Each simulated observation is ``scale * noise + shift``, rounded to a multiple of `rounding`.
    The groups therefore differ only in location, and not in spread or shape. Each simulated study
    gets the verdicts that a fit would give with the same options.

    In a two-sided test, a rejection counts as a detection whichever direction it has.

    Examples
    --------
    Ten animals in each group are enough to detect a rise of 1.5 standard deviations.

    >>> from steelpy import power
    >>> round(power([10, 10, 10], shifts=[0, 1.5], alternative="greater").any, 1)
    0.9

    Body weights have a standard deviation of 20 g, and are recorded to 1 g. A loss of 20 g is
    detected in only about half of the studies.

    >>> result = power([10, 10, 10], [0, -20], alternative="less", scale=20, rounding=1)
    >>> 0.45 < result.any < 0.6
    True
    """
    settings = Settings.from_call(locals())
    group_sizes = read_sizes(sizes, settings.all_pairs)
    listed_shifts = read_shifts(shifts, settings.all_pairs)
    study = settings.study(treatment_shifts(listed_shifts, len(group_sizes)))
    if note := too_few_resamples(settings.method, settings.options, settings.test):
        warn(note)
    if shortfall := shortfall_of_power(study, group_sizes):
        warn(shortfall)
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
    test: PlannedTest = "steel",
    method: MethodName = "asymptotic",
    ties: TieConvention = "pooled",
    adjust: Adjustment = "single-step",
    use_continuity: Continuity = False,
    n_resamples: int = DEFAULT_RESAMPLES,
    workers: int | None = None,
    progress: bool = False,
    exact_budget: float = 1.0,
    exact_memory: float = 4.0,
) -> SampleSize:
    """Find the smallest groups that reach a given power.

    The groups must be independent. With tanks or litters, the sizes count tanks, and `scale` is the
    standard deviation of the tank medians. Blocks cannot be planned.

    Parameters
    ----------
    shifts : sequence of float
        Each treatment's shift from the control, in the unit of the response. With the default
        `noise` and `scale`, that unit is one standard deviation. Give no shift for the control.
    power : float, default 0.8
        The power to reach, between 0 and 1.
    control_ratio : float, default 1
        The size of the control divided by the size of a treatment. The control is rounded up.
    detect : {"any", "each", "all"}, default "any"
        What the study must detect with that power. A true effect is a comparison whose two groups
        have different shifts.

        - "any" is at least one true effect.
        - "each" is every true effect taken alone, so the weakest effect sets the size.
        - "all" is all the true effects in the same study.
    max_size : int, default 2000
        The largest size of a treatment to try.
    alpha
        The familywise significance level. See `power`.
    alternative
        The direction of the effect to look for. See `power`.
    noise
        The distribution of the control, or pilot data. See `power`.
    scale
        The factor on the noise: for "normal", the standard deviation. See `power`.
    rounding
        The unit to which observations are recorded, such as 0.1. See `power`.
    all_pairs
        Whether to compare all pairs of groups. See `power`.
    n_simulations
        The number of simulated studies. See `power`.
    rng
        The seed of the simulation. See `power`.
    test
        The test that you will run: Steel's, or a trend test. See `power`.
    method
        How the p-values are computed. See `power`.
    ties
        Whether a variance uses the ties of all groups, or of its pair. See `power`.
    adjust
        "single-step", or "closed" for closed testing. See `power`.
    use_continuity
        Whether the asymptotic test has a continuity correction. See `power`.
    n_resamples
        The number of random permutations in a simulation. See `power`.
    workers
        The number of threads, or -1 for all cores. See `power`.
    progress
        Whether to show a progress bar. See `power`.
    exact_budget
        The work that the exact method may do, roughly in minutes. See `power`.
    exact_memory
        The memory that the exact method may use, in GiB. See `power`.

    Returns
    -------
    SampleSize
        The ``sizes``, control first, and the ``power`` that they give. All treatments have the
        same size. ``power`` is a `Power`, so it also has the ``familywise_error``.

    Raises
    ------
    ValueError
        If `max_size` does not reach the power, if all shifts are zero, if an effect that must be
        detected goes against `alternative`, or if an option is invalid.
    ExactTooCostlyError
        If ``method="exact"`` needs more than its budget or memory.

    Warns
    -----
    SteelWarning
        If the method is "asymptotic", and the exact test has much less power and misses the
        target. The warning gives the sizes that the exact test needs.

    See Also
    --------
    power : The power of given sizes.

    Notes
    -----
    The power of each size is simulated, so another seed can give a slightly different size. Raise
    `n_simulations` for a more precise answer.

    A rank test is discrete, so its power can fall a little when the groups grow by one. If you
    use other sizes than those returned, check them with `power`.

    Examples
    --------
    >>> from steelpy import sample_size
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
    if problem := too_few_resamples(settings.method, settings.options, settings.test):
        raise ValueError(problem)
    sizes, rates = find_sizes(study, goal)
    if shortfall := shortfall_of_size(study, sizes, goal):
        warn(shortfall)
    return SampleSize(sizes, _labelled_power(study, rates))


def _labelled_power(study: PlannedStudy, rates: RejectionRates) -> Power:
    index = comparison_index(range(len(study.shifts)), study.family, "group")
    each = pd.Series(rates.each, index=index, name="power")
    figures = rates.any, rates.all, each, rates.familywise_error
    return Power(*figures, study.n_simulations, study.test, study.method.name)
