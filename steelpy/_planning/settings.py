"""The settings that `power` and `sample_size` share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _limits
from .._messages import check_choice, check_count, check_flag
from .._procedures.method import Method
from .._procedures.options import DEFAULT_RESAMPLES, read_options
from .._ranks.family import Family
from .._typing import Alternative, Continuity
from .arguments import check_groups
from .noise import Noise
from .simulation import PlannedStudy


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `power`, which documents them, with the same defaults."""

    alpha: float = 0.05
    alternative: Alternative = "two-sided"
    noise: Any = "normal"
    scale: float = 1.0
    rounding: float = 0.0
    all_pairs: bool = False
    n_simulations: int = 10_000
    rng: Any = 0
    method: str = "asymptotic"
    ties: str = "pooled"
    adjust: str = "single-step"
    use_continuity: Continuity = False
    n_resamples: int = DEFAULT_RESAMPLES
    workers: int | None = None
    progress: bool = False
    exact_budget: float = 1.0
    exact_memory: float = 4.0

    def __post_init__(self) -> None:
        check_choice("method", self.method, ("asymptotic", "exact", "simulated"))
        check_flag("all_pairs", self.all_pairs)

    def study(self, shifts: list[float]) -> PlannedStudy:
        """`shifts` are the treatments'."""
        options = read_options(
            ["simulated"],
            self.rng,
            alternative=self.alternative,
            alpha=self.alpha,
            ties=self.ties,
            adjust=self.adjust,
            use_continuity=self.use_continuity,
            n_resamples=self.n_resamples,
            workers=self.workers,
            progress=self.progress,
            exact_budget=self.exact_budget,
            exact_memory=self.exact_memory,
        )
        options.check_family(self.all_pairs)
        check_groups(len(shifts) + 1, self.all_pairs)
        return PlannedStudy(
            np.array([0.0, *shifts]),
            Family(len(shifts) + 1, bool(self.all_pairs)),
            Noise(self.noise, self.scale, self.rounding),
            Method(self.method, options),
            check_count("n_simulations", self.n_simulations, _limits.SIMULATIONS),
        )
