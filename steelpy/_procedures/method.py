"""From statistics to a design, from a design to a null distribution, and the choice of "auto".

See docs/method.md, "Three null distributions".
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from .._errors import ExactTooCostlyError
from .._null.asymptotic.strata import normal_null
from .._null.design import Design, Null, StratifiedDesign
from .._null.exact import Budget, tails_together
from .._null.exact.strata import exact_null
from .._null.shared import SharedNulls
from .._null.simulated import SimulatedNull
from .._ranks.family import Family
from .._ranks.statistics import RankStatistics
from .._ranks.strata import StratifiedStatistics
from .._typing import IntArray
from .options import Options

Answer = TypeVar("Answer")

# The share of the default exact budget that "auto" may spend: about a second's work. It decides
# where "auto" simulates, so changing it changes seeded results.
_AUTO_BUDGET = 1 / 64


class Method:
    """A method with its options. It builds null distributions, and the exact ones share a budget.

    `name` is "asymptotic", "simulated", "exact" or "auto". "auto" has no null of its own: call
    `answer`, which chooses. `shared` holds what other tests of a study have already computed.

    A simulation that the user did not ask for by name `may_skip` work whose outcome is foreseen.
    One that was named must give the same numbers in every release.
    """

    def __init__(
        self, name: str, options: Options, shared: SharedNulls | None = None, may_skip: bool = False
    ) -> None:
        self.name = name
        self.options = options
        self.shared = shared
        self.may_skip = may_skip
        self.budget = Budget(options.exact_budget, options.exact_memory, shared)

    def using(self, name: str, **changed_options: Any) -> "Method":
        """Another method or other options, with a fresh budget."""
        options = replace(self.options, **changed_options) if changed_options else self.options
        may_skip = name == "simulated" and (self.may_skip or self.name != "simulated")
        return Method(name, options, self.shared, may_skip)

    def answer(
        self,
        solve: Callable[["Method"], Answer],
        instead: Callable[["Method"], Answer] | None = None,
        seconds: float = math.inf,
    ) -> tuple[str, Answer]:
        """The name of the method really used, and what `solve` returns with that method.

        This is the only place where the exact method gives way to another. "auto" gives way after
        a short try, and "exact" only if the caller passes `instead`. Then `instead`, or by default
        `solve`, is called with the simulated method. The try may take `seconds`, by formula.
        """
        may_give_way = self.name == "auto" or (self.name == "exact" and instead is not None)
        if not may_give_way:
            return self.name, solve(self)
        with suppress(ExactTooCostlyError):
            return "exact", solve(self._exact_within(seconds))
        fall_back = instead or solve
        return "simulated", fall_back(self.using("simulated"))

    @property
    def n_resamples(self) -> int:
        """0 unless the method simulates."""
        return self.options.n_resamples if self.name == "simulated" else 0

    def null(self, design: Design, *, quiet: bool = False) -> Null:
        """`quiet` hides the progress bar, for a caller that shows its own."""
        if self.name == "exact":
            progress = self.options.progress and not quiet
            return exact_null(design, self.budget, self.options.workers, progress)
        if self.name == "simulated":
            return self.simulated(design, quiet=quiet)
        return normal_null(design)

    def simulated(self, design: Design, *, quiet: bool = False) -> SimulatedNull:
        options = self.options
        progress = options.progress and not quiet
        return SimulatedNull(
            design, options.n_resamples, options.seed, options.workers, progress, self.shared
        )

    def null_for(self, statistics: RankStatistics, *, quiet: bool = False) -> Null:
        return self.null(design_of(statistics, self.options), quiet=quiet)

    def tails(self, questions: Iterable[tuple[RankStatistics, float]]) -> Iterator[float]:
        """For each family, the probability that some score reaches the threshold beside it."""
        asked = ((self.null_for(statistics, quiet=True), score) for statistics, score in questions)
        if self.budget.has_time_limit:
            return tails_together(asked)
        return (float(null.tail(np.array([[score]]))[0]) for null, score in asked)

    def _exact_within(self, seconds: float) -> "Method":
        budget = self.options.exact_budget
        if self.name == "auto":
            budget = min(budget, _AUTO_BUDGET)
        exact = self.using("exact", exact_budget=budget)
        exact.budget.seconds = seconds
        return exact


def design_of(statistics: RankStatistics, options: Options) -> Design:
    """The design whose upper tail answers the alternative. "less" mirrors the ties."""
    if isinstance(statistics, StratifiedStatistics):
        stratification = statistics.stratification
        if options.alternative == "less":
            stratification = stratification.mirrored
        return StratifiedDesign.of(stratification, options.two_sided)
    ties = statistics.ties if statistics.has_ties else None
    return unstratified_design(statistics.sizes, statistics.family, ties, options)


def unstratified_design(
    sizes: tuple[int, ...], family: Family, ties: IntArray | None, options: Options
) -> Design:
    """As `design_of`. `ties` has the lengths of the tie groups, or is None without ties."""
    if ties is not None and _should_mirror(ties, options):
        ties = ties[::-1]
    return Design(sizes, family, options.two_sided, ties, options.pairwise)


def _should_mirror(ties: IntArray, options: Options) -> bool:
    if not options.two_sided:
        return options.alternative == "less"
    # Either order gives the same null. Taking the lexicographically larger order makes y and -y
    # simulate alike, so this choice fixes seeded results.
    mirrored = ties[::-1]
    first_difference = (ties != mirrored).argmax()
    return bool(ties[first_difference] < mirrored[first_difference])
