"""The power of a planned study, and the sizes that it needs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cache
from typing import Any

import pandas as pd

from .. import _limits
from .._errors import warn
from .._messages import (
    check_choice,
    check_count,
    check_limit,
    check_positive,
    check_probability,
    suggestion,
)
from .._null.simulated import standard_error
from .._procedures.method import Method
from .._procedures.options import DEFAULT_RESAMPLES
from .._results.index import comparison_index
from .._typing import Alternative, Continuity
from .arguments import read_shifts, read_sizes, too_few_resamples
from .search import smallest_size
from .settings import Settings
from .simulation import PlannedStudy, Rates

# A first search on this few studies places the real one. Simulated power is jagged, so another
# starting point can change the size that a seed gives.
_SCOUTING_SIMULATIONS = 400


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
        return float(standard_error(self.any, self.n_simulations))

    @property
    def all_stderr(self) -> float:
        return float(standard_error(self.all, self.n_simulations))

    @property
    def each_stderr(self) -> pd.Series:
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
    sizes: Sequence[int],
    shifts: Sequence[float],
    *,
    alpha: float = 0.05,
    alternative: Alternative = "two-sided",
    noise: Any = "normal",
    scale: float = 1.0,
    rounding: float = 0.0,
    all_pairs: bool = False,
    n_simulations: int = 10_000,
    rng: Any = 0,
    method: str = "asymptotic",
    ties: str = "pooled",
    adjust: str = "single-step",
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
    settings = Settings(
        alpha=alpha,
        alternative=alternative,
        noise=noise,
        scale=scale,
        rounding=rounding,
        all_pairs=all_pairs,
        n_simulations=n_simulations,
        rng=rng,
        method=method,
        ties=ties,
        adjust=adjust,
        use_continuity=use_continuity,
        n_resamples=n_resamples,
        workers=workers,
        progress=progress,
        exact_budget=exact_budget,
        exact_memory=exact_memory,
    )
    sizes = read_sizes(sizes, all_pairs)
    given = read_shifts(shifts, all_pairs)
    if len(given) == len(sizes) and given[0] == 0:
        given = given[1:]
    if len(given) != len(sizes) - 1:
        raise ValueError(
            f"sizes has a control and {len(sizes) - 1} treatments, so shifts needs one value for "
            f"each treatment, not {len(given)}."
        )
    study = settings.study(given)
    if problem := too_few_resamples(method, study.method.options):
        warn(problem)
    return _labelled(study, study.rates(sizes))


def sample_size(
    shifts: Sequence[float],
    power: float = 0.8,
    control_ratio: float = 1,
    *,
    detect: str = "any",
    max_size: int = 2000,
    **settings: Any,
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
    target = check_probability("power", power, example=0.8)
    ratio = check_positive("control_ratio", control_ratio)
    check_limit("control_ratio", ratio, _limits.CONTROL_RATIO)
    most = check_count("max_size", max_size, _limits.PLANNED_SIZE)
    check_choice("detect", detect, ("any", "each", "all"))
    known = [field.name for field in fields(Settings)]
    for name in settings.keys() - known:
        raise TypeError(f"sample_size() has no setting {name!r}.{suggestion(name, known)}")
    chosen = Settings(**settings)
    study = chosen.study(read_shifts(shifts, chosen.all_pairs))
    if problem := too_few_resamples(chosen.method, study.method.options):
        raise ValueError(problem)
    _check_detectable(study, detect)

    def sizes(n: int) -> tuple[int, ...]:
        return (max(1, math.ceil(ratio * n - 1e-9)), *[n] * (len(study.shifts) - 1))

    def achieved(rates: Rates) -> float:
        weakest = float(rates.each[study.effects != 0].min())
        return {"any": rates.any, "each": weakest, "all": rates.all}[detect]

    quiet = replace(study.method.options, progress=False)
    scout = replace(study, method=Method("asymptotic", quiet), n_simulations=_SCOUTING_SIMULATIONS)
    scouted, rates = cache(lambda n: scout.rates(sizes(n))), cache(lambda n: study.rates(sizes(n)))
    n = smallest_size(lambda n: achieved(scouted(n)), target, 8, most)
    if n is not None or achieved(scouted(most)) > target - 0.1:
        n = smallest_size(lambda n: achieved(rates(n)), target, n or most, most)
    if n is None:
        raise ValueError(
            f"A power of {target:g} cannot be reached with up to {most:,} per treatment, which "
            f"gives about {achieved(scouted(most)):.2f}. Check that the shifts are in the units "
            "of the noise, lower the target, or raise max_size."
        )
    return SampleSize(sizes(n), _labelled(study, rates(n)))


def _labelled(study: PlannedStudy, rates: Rates) -> Power:
    index = comparison_index(range(len(study.shifts)), study.family, "group")
    each = pd.Series(rates.each, index=index, name="power")
    return Power(rates.any, rates.all, each, rates.false, study.n_simulations)


def _check_detectable(study: PlannedStudy, detect: str) -> None:
    options = study.method.options
    effects = options.orient(study.effects[study.effects != 0])
    if not len(effects):
        raise ValueError(
            "All shifts are zero, so no size can reach the power. Give an effect to detect."
        )
    if (effects < 0).all() or (detect != "any" and (effects < 0).any()):
        raise ValueError(
            f"No size can reach the power, because an effect goes against "
            f"alternative={options.alternative!r}. Change its sign or the alternative."
        )
