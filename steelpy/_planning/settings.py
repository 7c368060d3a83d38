"""The keyword arguments that `power` and `sample_size` share."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self, get_args

import numpy as np

from .. import _limits
from .._messages import check_choice, check_count, check_flag
from .._procedures.method import Method
from .._procedures.options import Options
from .._ranks.family import Family
from .arguments import check_groups
from .noise import Noise
from .simulation import PlannedStudy

# There is no "auto", whose choice could differ from one simulated study to the next.
PlanningMethod = Literal["asymptotic", "exact", "simulated"]


@dataclass(frozen=True)
class Settings:
    """The checked arguments, which `power` documents."""

    options: Options
    method: PlanningMethod
    all_pairs: bool
    noise: Noise
    n_simulations: int

    @classmethod
    def from_call(cls, arguments: Mapping[str, Any]) -> Self:
        """The settings among the ``locals()`` of `power` or `sample_size`."""
        check_choice("method", arguments["method"], get_args(PlanningMethod))
        all_pairs = check_flag("all_pairs", arguments["all_pairs"])
        # The studies are simulated whatever the method, so rng=None must give a fresh seed.
        options = Options.from_call({**arguments, "method": "simulated"})
        options.check_family(all_pairs)
        noise = Noise(arguments["noise"], arguments["scale"], arguments["rounding"])
        n_simulations = check_count(
            "n_simulations", arguments["n_simulations"], _limits.SIMULATIONS
        )
        return cls(options, arguments["method"], all_pairs, noise, n_simulations)

    def study(self, treatment_shifts: list[float]) -> PlannedStudy:
        n_groups = len(treatment_shifts) + 1
        check_groups(n_groups, self.all_pairs)
        return PlannedStudy(
            shifts=np.array([0.0, *treatment_shifts]),
            family=Family(n_groups, self.all_pairs),
            noise=self.noise,
            method=Method(self.method, self.options),
            n_simulations=self.n_simulations,
        )
