"""The arguments of `fit` and `fit_trend`, which single models and studies share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from .._procedures.options import DEFAULT_RESAMPLES, Options, read_methods
from .._typing import Alternative, Continuity

ResultsT = TypeVar("ResultsT")


class Fits(ABC, Generic[ResultsT]):
    @abstractmethod
    def _fit_steel(self, options: Options, methods: list[str]) -> ResultsT: ...

    def fit(
        self,
        alternative: Alternative = "two-sided",
        *,
        method: str | Sequence[str] = "asymptotic",
        alpha: float = 0.05,
        ties: str = "pooled",
        adjust: str = "single-step",
        use_continuity: Continuity = False,
        n_resamples: int = DEFAULT_RESAMPLES,
        rng: Any = None,
        workers: int | None = None,
        progress: bool = False,
        exact_budget: float = 1.0,
        exact_memory: float = 4.0,
    ) -> ResultsT:
        """Run the test.

        Parameters
        ----------
        alternative : {"two-sided", "greater", "less"}
            The treatment against the control, or ``group2`` against ``group1``.
        method : {"asymptotic", "simulated", "exact", "auto"} or a list of these
            The first is the headline. "auto" is exact if that takes about 0.2 s of work or less,
            and otherwise simulated; it is the one to use with up to about 20 a group. The
            asymptotic p-values are always computed too.
        alpha : float
            The familywise level for `reject`, and the default for bounds.
        ties : {"pooled", "pairwise"}
            Whether a comparison's variance comes from all groups' ties, or from its own.
        adjust : {"single-step", "closed"}
            "closed", for `Steel` only, tests each subset of treatments with the control alone.
        use_continuity : bool or "half"
            Move W toward the null for the asymptotic p-values. True moves it by 1/2, or by 1/4 if
            the pair has ties; "half" always by 1/2, as SciPy, R, SAS and JMP do.
        n_resamples : int
            The number of random splits in a simulation. Unless it is given, "auto" draws more,
            up to 1,599,999, while a p-value is within four standard errors of `alpha`.
        rng : seed or numpy.random.Generator, optional
            A seed gives the same result for any `workers`. "auto" repeats without one.
        workers : int, optional
            The number of threads, or -1 for all cores. None uses all cores on large jobs.
        progress : bool
            Show a progress bar. Needs tqdm.
        exact_budget : float
            The work that the exact method may do. Each 1 is about a minute.
        exact_memory : float
            The memory that the exact method may use, in GiB.

        Raises
        ------
        ExactTooCostlyError
            If ``method="exact"`` needs more than its budget or memory.
        """
        options = Options.from_call(locals())
        return self._fit_steel(options, read_methods(method))


class FitsTrend(ABC, Generic[ResultsT]):
    @abstractmethod
    def _fit_trend(self, test: str, options: Options, methods: list[str]) -> ResultsT: ...

    def fit_trend(
        self,
        alternative: Alternative = "two-sided",
        *,
        test: str = "jonckheere",
        method: str | Sequence[str] = "asymptotic",
        alpha: float = 0.05,
        use_continuity: Continuity = False,
        n_resamples: int = DEFAULT_RESAMPLES,
        rng: Any = None,
        workers: int | None = None,
        progress: bool = False,
        exact_budget: float = 1.0,
        exact_memory: float = 4.0,
    ) -> ResultsT:
        """Run a step-down test for a response that moves steadily with the dose.

        It tests all doses, then all but the highest, and so on, and stops at the first step that
        is not significant. The doses need an order, as for ``noec()``.

        Parameters
        ----------
        alternative : {"two-sided", "greater", "less"}
            Two-sided takes the direction of the top step, and doubles the p-values.
        test : {"jonckheere", "shirley"}
            Jonckheere-Terpstra, or Shirley's test as modified by Williams.
        method : {"asymptotic", "simulated", "exact", "auto"} or a list of these
            As in `fit`. Shirley's test has no exact method, so "auto" simulates it.
        use_continuity : bool or "half"
            As in `fit`, for Jonckheere's test only.
        alpha, n_resamples, rng, workers, progress, exact_budget, exact_memory
            See `fit`.
        """
        options = Options.from_call(locals())
        return self._fit_trend(test, options, read_methods(method))
