"""The keyword arguments that `power` and `sample_size` share."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self, get_args

import numpy as np

from .. import _limits
from .._messages import check_choice, check_count, check_flag, check_limit
from .._procedures.method import Method
from .._procedures.options import METHODS, Options
from .._procedures.trend import TREND_TESTS
from .._ranks.family import Family
from .._typing import MethodName, TrendName
from .arguments import check_groups
from .noise import Noise
from .simulation import PlannedStudy

PlannedTest = Literal["steel", TrendName]


@dataclass(frozen=True)
class Settings:
    """The checked arguments, which `power` documents."""

    options: Options
    test: PlannedTest
    method: MethodName
    all_pairs: bool
    noise: Noise
    n_simulations: int

    @classmethod
    def from_call(cls, arguments: Mapping[str, Any]) -> Self:
        """The settings among the ``locals()`` of `power` or `sample_size`."""
        test, method = arguments["test"], arguments["method"]
        check_choice("test", test, get_args(PlannedTest))
        check_choice("method", method, METHODS)
        all_pairs = check_flag("all_pairs", arguments["all_pairs"])
        # The studies are simulated whatever the method, so rng=None must give a fresh seed.
        options = Options.from_call({**arguments, "method": "simulated"})
        options.check_family(all_pairs)
        if test != "steel":
            _check_trend(test, method, options, all_pairs)
        noise = Noise(arguments["noise"], arguments["scale"], arguments["rounding"])
        n_simulations = check_count(
            "n_simulations", arguments["n_simulations"], _limits.SIMULATIONS
        )
        return cls(options, test, method, all_pairs, noise, n_simulations)

    def study(self, treatment_shifts: list[float]) -> PlannedStudy:
        n_groups = len(treatment_shifts) + 1
        check_groups(n_groups, self.all_pairs)
        if self.test != "steel":
            check_limit("groups in a trend test", n_groups, _limits.GROUPS_FOR_TREND)
        return PlannedStudy(
            shifts=np.array([0.0, *treatment_shifts]),
            family=Family(n_groups, self.all_pairs),
            noise=self.noise,
            method=Method(self.method, self.options),
            n_simulations=self.n_simulations,
            test=self.test,
        )


def _check_trend(test: str, method: str, options: Options, all_pairs: bool) -> None:
    only_for_steel = {
        "all_pairs=True": all_pairs,
        'ties="pairwise"': options.pairwise,
        'adjust="closed"': options.closed,
    }
    for option, is_given in only_for_steel.items():
        if is_given:
            raise ValueError(f'{option} is only for test="steel". Leave it out for a trend test.')
    TREND_TESTS[test].check_arguments(options, [method], has_strata=False)
