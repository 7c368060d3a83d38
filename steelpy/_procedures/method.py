"""From a method's name to a null distribution, and the choice that "auto" makes."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from .._errors import ExactTooCostlyError
from .._null.asymptotic.strata import normal_null
from .._null.design import Design, Null, StratifiedDesign
from .._null.exact import Budget, ExactNull
from .._null.exact.strata import ConvolvedNull
from .._null.shared import SharedNulls
from .._null.simulated import SimulatedNull
from .._ranks.family import Family
from .._ranks.statistics import RankStatistics
from .._ranks.strata import StratifiedStatistics
from .._typing import IntArray
from .options import Options

Answer = TypeVar("Answer")

# About a second's work, as a share of the default exact budget.
_QUICK_BUDGET = 1 / 64


class Method:
    """Builds one method's nulls. The exact ones all draw on one budget.

    `shared` holds what other endpoints of a study have already computed.
    """

    def __init__(self, name: str, options: Options, shared: SharedNulls | None = None) -> None:
        self.name, self.options, self.shared = name, options, shared
        self.budget = Budget(options.exact_budget, options.exact_memory, shared)

    def using(self, name: str, **changes: Any) -> "Method":
        """Another method or other options, with a fresh budget."""
        options = replace(self.options, **changes) if changes else self.options
        return Method(name, options, self.shared)

    def answer(
        self,
        solve: Callable[["Method"], Answer],
        instead: Callable[["Method"], Answer] | None = None,
        seconds: float = math.inf,
    ) -> tuple[str, Answer]:
        """The method really used, and its answer. This is the one place where exact gives way.

        "auto" does so after a quick try, and "exact" only if there is an `instead`. That is given
        the simulated method, and is `solve` by default. `seconds`, by formula, cuts the try short.
        """
        if self.name != "auto" and (self.name != "exact" or instead is None):
            return self.name, solve(self)
        most = _QUICK_BUDGET if self.name == "auto" else math.inf
        with suppress(ExactTooCostlyError):
            exact = self.using("exact", exact_budget=min(self.options.exact_budget, most))
            exact.budget.seconds = seconds
            return "exact", solve(exact)
        return "simulated", (instead or solve)(self.using("simulated"))

    @property
    def n_resamples(self) -> int:
        """0 unless the method simulates."""
        return self.options.n_resamples if self.name == "simulated" else 0

    def null(self, design: Design, *, quiet: bool = False) -> Null:
        options = self.options
        if self.name == "exact":
            progress = options.progress and not quiet
            if isinstance(design, StratifiedDesign):
                return ConvolvedNull(design, self.budget, progress)
            return ExactNull(design, self.budget, options.workers, progress)
        if self.name == "simulated":
            return self.simulated(design, quiet=quiet)
        return normal_null(design)

    def simulated(self, design: Design, *, quiet: bool = False) -> SimulatedNull:
        options, progress = self.options, self.options.progress and not quiet
        return SimulatedNull(
            design, options.n_resamples, options.seed, options.workers, progress, self.shared
        )

    def null_for(self, statistics: RankStatistics, *, quiet: bool = False) -> Null:
        return self.null(design_of(statistics, self.options), quiet=quiet)


def design_of(statistics: RankStatistics, options: Options) -> Design:
    """The design whose upper tail answers the alternative."""
    if isinstance(statistics, StratifiedStatistics):
        stratification = statistics.stratification
        return StratifiedDesign.of(
            stratification.mirrored if options.alternative == "less" else stratification,
            options.two_sided,
        )
    ties = statistics.ties if statistics.has_ties else None
    return unstratified_design(statistics.sizes, statistics.family, ties, options)


def unstratified_design(
    sizes: tuple[int, ...], family: Family, ties: IntArray | None, options: Options
) -> Design:
    """As `design_of`, from the lengths of the tie groups. `ties` is None without ties."""
    if ties is not None and options.two_sided:
        # Either direction will do; a fixed choice makes y and -y simulate alike.
        first_unlike = (ties != ties[::-1]).argmax()
        ties = ties if ties[first_unlike] >= ties[-1 - first_unlike] else ties[::-1]
    elif ties is not None and options.alternative == "less":
        ties = ties[::-1]
    return Design(sizes, family, options.two_sided, ties, options.pairwise)
