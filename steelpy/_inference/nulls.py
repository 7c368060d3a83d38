"""From a method's name to a null distribution, and the choice that "auto" makes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from .._errors import ExactTooCostlyError
from .._null.asymptotic import AsymptoticNull
from .._null.design import Design, Null
from .._null.exact import Budget, ExactNull
from .._null.simulated import SimulatedNull
from .._ranks.statistics import RankStatistics
from .options import Options

Answer = TypeVar("Answer")

# About a second's work, as a share of the default exact budget.
_QUICK_BUDGET = 1 / 64


class Method:
    """Builds one method's nulls. The exact ones all draw on one budget."""

    def __init__(self, name: str, options: Options) -> None:
        self.name, self.options = name, options
        self.budget = Budget(options.exact_budget, options.exact_memory, options.shared)

    @property
    def n_resamples(self) -> int:
        """0 unless the method simulates."""
        return self.options.n_resamples if self.name == "simulated" else 0

    def null(self, design: Design, *, quiet: bool = False) -> Null:
        options = self.options
        if self.name == "exact":
            progress = options.progress and not quiet
            return ExactNull(design, self.budget, options.workers, progress)
        if self.name == "simulated":
            return self.simulated(design, quiet=quiet)
        return AsymptoticNull(design)

    def simulated(self, design: Design, *, quiet: bool = False) -> SimulatedNull:
        options, progress = self.options, self.options.progress and not quiet
        return SimulatedNull(
            design, options.n_resamples, options.seed, options.workers, progress, options.shared
        )

    def null_for(self, statistics: RankStatistics, *, quiet: bool = False) -> Null:
        return self.null(design_of(statistics, self.options), quiet=quiet)


def design_of(statistics: RankStatistics, options: Options) -> Design:
    """The design whose upper tail answers the alternative."""
    ties = statistics.ties if statistics.has_ties else None
    if ties is not None and options.two_sided:
        # Either direction will do; a fixed choice makes y and -y simulate alike.
        first_unlike = (ties != ties[::-1]).argmax()
        ties = ties if ties[first_unlike] >= ties[-1 - first_unlike] else ties[::-1]
    elif ties is not None and options.alternative == "less":
        ties = ties[::-1]
    return Design(statistics.sizes, statistics.family, options.two_sided, ties, options.pairwise)


def quick_exact(options: Options) -> Method:
    return Method("exact", replace(options, exact_budget=min(options.exact_budget, _QUICK_BUDGET)))


def answer_by(name: str, options: Options, solve: Callable[[Method], Answer]) -> tuple[str, Answer]:
    """The method really used, and its answer."""
    if name == "auto":
        with suppress(ExactTooCostlyError):
            return "exact", solve(quick_exact(options))
    used = "simulated" if name == "auto" else name
    return used, solve(Method(used, options))
