"""The methods `fit` and `fit_trend`, which single models and studies share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Generic, TypeVar

from .._procedures.options import DEFAULT_RESAMPLES
from .._typing import (
    Adjustment,
    Alternative,
    Continuity,
    MethodName,
    Seed,
    TieConvention,
    TrendName,
)

ResultsT = TypeVar("ResultsT")
Call = Mapping[str, Any]  # the arguments of `fit` or `fit_trend`, by name


class Fits(ABC, Generic[ResultsT]):
    @abstractmethod
    def _fit_steel(self, call: Call) -> ResultsT: ...

    def fit(
        self,
        alternative: Alternative | Mapping[Any, Alternative] = "two-sided",
        *,
        method: MethodName | Sequence[MethodName] = "asymptotic",
        alpha: float = 0.05,
        ties: TieConvention = "pooled",
        adjust: Adjustment = "single-step",
        use_continuity: Continuity = False,
        n_resamples: int = DEFAULT_RESAMPLES,
        rng: Seed | None = None,
        workers: int | None = None,
        progress: bool = False,
        exact_budget: float = 1.0,
        exact_memory: float = 4.0,
    ) -> ResultsT:
        """Run the test, with p-values adjusted for all its comparisons.

        Parameters
        ----------
        alternative : {"two-sided", "greater", "less"} or mapping, default "two-sided"
            The direction of the effect to look for. "greater" means that the treatment has larger
            values than the control, or for all pairs that ``group2`` has larger values than
            ``group1``. A study also takes a mapping by endpoint, such as ``{"weight": "less"}``.
            The endpoints that it does not name are two-sided.
        method : {"asymptotic", "simulated", "exact", "auto"} or list, default "asymptotic"
            How the p-values are computed.

            - "asymptotic" uses the normal approximation.
            - "simulated" draws random permutations of the observations.
            - "exact" counts all permutations.
            - "auto" is exact if that takes about 0.2 s or less, and is otherwise simulated. Use it
              with up to about 20 observations in a group. Its choice may change between releases.

            With a list, the first method gives ``pvalues``, and ``pvalues_by_method`` has all of
            them. The asymptotic p-values are always computed too.
        alpha : float, default 0.05
            The familywise significance level. It is also the default level of confidence bounds.
        ties : {"pooled", "pairwise"}, default "pooled"
            Whether the variance of a comparison uses the ties of all groups, or only those of its
            own two groups. "pairwise" is not available with strata.
        adjust : {"single-step", "closed"}, default "single-step"
            How the p-values are adjusted. "closed" is closed testing, which has more power. It
            needs a control, so `SteelDwass` refuses it.
        use_continuity : bool or "half", default False
            Whether the asymptotic p-values have a continuity correction. True moves the statistic
            toward its mean by 1/2, or by 1/4 if the two groups have ties. "half" always moves it
            by 1/2, as SciPy, R, SAS and JMP do. It is not available with strata.
        n_resamples : int, default 99999
            The number of random permutations in a simulation. If you do not give it, "auto" draws
            more, up to 1,599,999, while a p-value is within four standard errors of `alpha`.
        rng : int or numpy.random.Generator, optional
            The seed of a simulation. A seed gives the same result for any `workers`. Without a
            seed, "simulated" draws a new one, while "auto" has a fixed one. To repeat a fit, make
            the same call with ``rng=results.seed``.
        workers : int, optional
            The number of threads, or -1 for all cores. By default, large jobs use all cores.
        progress : bool, default False
            Whether to show a progress bar. It needs the package tqdm.
        exact_budget : float, default 1.0
            The work that the exact method may do, as roughly the number of minutes that it takes.
        exact_memory : float, default 4.0
            The memory that the exact method may use, in GiB.

        Returns
        -------
        SteelResults, SteelDwassResults or StudyResults
            The results of `Steel`, `SteelDwass` or a study. Their ``summary()`` is the report,
            ``pvalues`` has the adjusted p-values, and ``reject`` has the verdicts.

        Raises
        ------
        ValueError
            If an option is invalid, or does not suit the design.
        ExactTooCostlyError
            If ``method="exact"`` needs more than its budget or memory. A study does not raise
            this error, but leaves that endpoint untested.

        Warns
        -----
        SteelWarning
            If the groups are too small for any result to be significant, if the normal
            approximation gives another verdict than the permutations, if ties in one group make
            the p-values of other groups too small, or if the medians or the unequal sizes of
            clusters may have decided a verdict.

        See Also
        --------
        Steel.fit_trend : A test for a response that rises or falls steadily with the dose.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
        >>> results = model.fit("less", method="exact")
        >>> results.pvalues_by_method.round(3)
               exact  asymptotic
        group
        B      0.104       0.095
        C      0.712       0.698
        D      0.401       0.377
        """
        return self._fit_steel(locals())


class FitsTrend(ABC, Generic[ResultsT]):
    @abstractmethod
    def _fit_trend(self, call: Call) -> ResultsT: ...

    def fit_trend(
        self,
        alternative: Alternative | Mapping[Any, Alternative] = "two-sided",
        *,
        test: TrendName = "jonckheere",
        method: MethodName | Sequence[MethodName] = "asymptotic",
        alpha: float = 0.05,
        use_continuity: Continuity = False,
        n_resamples: int = DEFAULT_RESAMPLES,
        rng: Seed | None = None,
        workers: int | None = None,
        progress: bool = False,
        exact_budget: float = 1.0,
        exact_memory: float = 4.0,
    ) -> ResultsT:
        """Run a step-down test for a response that rises or falls steadily with the dose.

        The first step tests the control and all doses. The next step leaves out the highest dose,
        and so on. Testing stops at the first step that is not significant. The doses must be
        numbers, with or without a unit, or have a declared order.

        Parameters
        ----------
        alternative : {"two-sided", "greater", "less"} or mapping, default "two-sided"
            Whether to look for a rise ("greater"), a fall ("less"), or either. A two-sided test
            takes the direction of the first step, and doubles the p-values. A study also takes a
            mapping by endpoint, as in `Steel.fit`.
        test : {"jonckheere", "shirley"}, default "jonckheere"
            The Jonckheere-Terpstra test [1]_, or Shirley's test as modified by Williams [2]_.
            Shirley's test takes no strata.
        method : {"asymptotic", "simulated", "exact", "auto"} or list, default "asymptotic"
            How the p-values are computed; see `Steel.fit`. Shirley's test has no exact method, so
            "auto" simulates it.
        alpha
            The familywise significance level. See `Steel.fit`.
        use_continuity : bool or "half", default False
            The continuity correction of `Steel.fit`. Only Jonckheere's test has one.
        n_resamples
            The number of random permutations in a simulation. See `Steel.fit`.
        rng
            The seed of the simulation. See `Steel.fit`.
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
        TrendResults or StudyResults
            The results of `Steel` or `SteelStudy`, with a p-value for each dose.

        Raises
        ------
        ValueError
            If the doses have no order, if the control is not the lowest dose, or if an option does
            not suit the test.
        ExactTooCostlyError
            If ``method="exact"`` needs more than its budget or memory.

        Warns
        -----
        SteelWarning
            If the labels of the doses can be read in two ways, if the groups are too small for any
            result to be significant, if the normal approximation gives another verdict than the
            permutations, or if the medians or the unequal sizes of clusters may have decided a
            verdict.

        See Also
        --------
        Steel.fit : A test that assumes no order of the effects.
        TrendResults.noec : The highest dose without a significant effect.

        Notes
        -----
        The familywise level holds if the true response is monotone. An effect at a middle dose
        that is gone at the highest dose can be missed.

        References
        ----------
        .. [1] A. R. Jonckheere (1954). A distribution-free k-sample test against ordered
           alternatives. Biometrika 41, 133-145.
        .. [2] D. A. Williams (1986). A note on Shirley's nonparametric test for comparing several
           dose levels with a zero-dose control. Biometrics 42, 183-186.

        Examples
        --------
        >>> from steelpy import Steel, datasets
        >>> model = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia())
        >>> print(model.fit_trend("less").noec())
        NOEC 3, LOEC 6 (alpha = 0.05)
        """
        return self._fit_trend(locals())
