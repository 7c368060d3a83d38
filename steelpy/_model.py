"""The models that users build: data and a family of comparisons, ready to fit."""

from collections.abc import Hashable, Sequence
from typing import Any, Generic, Self, TypeVar

import patsy

from . import _limits, _storage
from ._analysis.steel import SteelAnalysis
from ._data import counts, wide
from ._data import formula as formulas
from ._data.control import find_control
from ._data.grouped import GroupedData, Rules, from_columns
from ._errors import warn
from ._inference.options import DEFAULT_RESAMPLES, Options, read_methods, seed_for
from ._report import doubts
from ._results import SteelDwassResults, SteelResults
from ._typing import Alternative

ResultsT = TypeVar("ResultsT", SteelResults, SteelDwassResults)


class _Model(Generic[ResultsT]):
    max_groups: int
    _results_class: type[ResultsT]
    _data: GroupedData
    _control: int | None  # None for all pairs

    @classmethod
    def _holding(cls, data: GroupedData, control: Any = None) -> Self:
        model = cls.__new__(cls)
        model._hold(data, control)
        return model

    def _hold(self, data: GroupedData, control: Any = None) -> None:
        self._control = None
        if self._results_class is SteelResults:
            self._control, data = find_control(data, control)
        self._data = data
        for note in data.notes:
            warn(note)

    def fit(
        self,
        alternative: Alternative = "two-sided",
        *,
        method: str | Sequence[str] = "asymptotic",
        alpha: float = 0.05,
        ties: str = "pooled",
        adjust: str = "single-step",
        use_continuity: bool = False,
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
            The first is the headline. "auto" is exact if that takes about a second at most,
            and otherwise simulated; it is the one to use with up to about 20 a group. The
            asymptotic p-values are always computed too.
        alpha : float
            The familywise level for `reject`, and the default for bounds.
        ties : {"pooled", "pairwise"}
            Whether a comparison's variance comes from all groups' ties, or from its own.
        adjust : {"single-step", "closed"}
            "closed", for `Steel` only, tests each subset of treatments with the control alone.
        use_continuity : bool
            Move W toward the null by 1/2, or by 1/4 if the pair has ties, for the asymptotic
            p-values.
        n_resamples : int
            The number of random splits in a simulation. Unless it is given, "auto" draws more
            while a p-value is within four standard errors of `alpha`.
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
        methods: list[str] = read_methods(method)
        options = Options(
            alternative=alternative,
            alpha=alpha,
            ties=ties,
            adjust=adjust,
            use_continuity=use_continuity,
            n_resamples=n_resamples,
            seed=seed_for(rng, methods),
            workers=workers,
            progress=progress,
            exact_budget=exact_budget,
            exact_memory=exact_memory,
            may_draw_more=n_resamples is DEFAULT_RESAMPLES,
        )
        options.check_family(all_pairs=self._control is None)
        analysis: SteelAnalysis = SteelAnalysis(self._data, self._control, options, methods[0])
        analysis.run([*methods, "asymptotic"])
        for note in (*analysis.cautions, *(doubt.full for doubt in doubts.on_fitting(analysis))):
            warn(note)
        return self._results_class(analysis)

    def __repr__(self) -> str:
        data = self._data
        control = "" if self._control is None else f", control {data.labels[self._control]!r}"
        formula = f"{data.response} ~ {data.grouping}"
        return f"<{type(self).__name__}: {formula}, {len(data.labels)} groups{control}>"

    def __getstate__(self) -> dict[str, Any]:
        return _storage.dump_model(self._data, self._control)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._data, self._control = _storage.load_model(state)


class Steel(_Model[SteelResults]):
    """Steel's rank test of several treatments against one control.

    Parameters
    ----------
    endog, groups : array_like
        The response and the group label, one entry per row.
    control : label, optional
        By default the first level, with a warning if that is only alphabetical.
    freq_weights : array_like, optional
        How many observations each row stands for.
    missing : {"drop", "raise"}
        What to do with a row that lacks its response or label. Dropping is reported.
    decimals : int, optional
        Round the response first, so that round-off does not hide ties.

    Examples
    --------
    >>> from steelpy import datasets
    >>> model = Steel.from_formula("iq ~ C(group)", datasets.birth_iq(), control="A")
    >>> round(model.fit("less").pvalue, 4)
    0.0946
    >>> round(model.fit("less", method="exact").pvalue, 4)
    0.1043
    """

    max_groups = _limits.GROUPS_WITH_CONTROL
    _results_class = SteelResults

    def __init__(
        self,
        endog: Any,
        groups: Any,
        control: Hashable | None = None,
        *,
        freq_weights: Any = None,
        missing: str = "drop",
        decimals: int | None = None,
    ) -> None:
        rules = Rules(self.max_groups, missing, decimals)
        self._hold(from_columns(endog, groups, freq_weights, rules), control)

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        control: Hashable | None = None,
        *,
        subset: Any = None,
        freq_weights: Any = None,
        missing: str = "drop",
        decimals: int | None = None,
    ) -> Self:
        """Build from ``"response ~ group"``. The formula is run as Python.

        `subset` is a boolean mask, labels of the index, or an expression such as
        ``"sex == 'F'"``. `freq_weights` may name a column. Without `control`, a
        ``Treatment(...)`` reference in the formula is the control.
        """
        rules, scope = Rules(cls.max_groups, missing, decimals), patsy.EvalEnvironment.capture(1)
        grouped, reference = formulas.from_formula(
            formula, data, scope, rules, freq_weights, subset
        )
        return cls._holding(grouped, reference if control is None else control)

    @classmethod
    def from_samples(
        cls,
        samples: Any,
        control: Hashable | None = None,
        *,
        freq_weights: Any = None,
        missing: str = "drop",
        decimals: int | None = None,
    ) -> Self:
        """Build from a mapping of label to values, a wide DataFrame padded with NaN, or a groupby.

        `freq_weights` has the same shape as `samples`.
        """
        rules = Rules(cls.max_groups, missing, decimals)
        return cls._holding(wide.from_samples(samples, rules, freq_weights, control), control)

    @classmethod
    def from_counts(
        cls, table: Any, control: Hashable | None = None, *, decimals: int | None = None
    ) -> Self:
        """Build from counts, as ``pd.crosstab(value, group)`` gives them.

        Rows of text are grades, and rank in the order given.
        """
        return cls._holding(
            counts.from_counts(table, Rules(cls.max_groups, decimals=decimals)), control
        )


class SteelDwass(_Model[SteelDwassResults]):
    """The Dwass-Steel rank test of all pairs of groups.

    The constructors are those of `Steel`, without ``control``.

    Examples
    --------
    >>> from steelpy import datasets
    >>> results = SteelDwass.from_formula("iq ~ C(group)", datasets.birth_iq()).fit()
    >>> round(float(results.pvalues["A", "B"]), 2)
    0.3
    """

    max_groups = _limits.GROUPS_ALL_PAIRS
    _results_class = SteelDwassResults

    def __init__(
        self,
        endog: Any,
        groups: Any,
        *,
        freq_weights: Any = None,
        missing: str = "drop",
        decimals: int | None = None,
    ) -> None:
        self._hold(
            from_columns(endog, groups, freq_weights, Rules(self.max_groups, missing, decimals))
        )

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        *,
        subset: Any = None,
        freq_weights: Any = None,
        missing: str = "drop",
        decimals: int | None = None,
    ) -> Self:
        """Build from ``"response ~ group"``. See `Steel.from_formula`."""
        rules, scope = Rules(cls.max_groups, missing, decimals), patsy.EvalEnvironment.capture(1)
        return cls._holding(
            formulas.from_formula(formula, data, scope, rules, freq_weights, subset)[0]
        )

    @classmethod
    def from_samples(
        cls,
        samples: Any,
        *,
        freq_weights: Any = None,
        missing: str = "drop",
        decimals: int | None = None,
    ) -> Self:
        """Build from a column or an entry for each group. See `Steel.from_samples`."""
        rules = Rules(cls.max_groups, missing, decimals)
        return cls._holding(wide.from_samples(samples, rules, freq_weights))

    @classmethod
    def from_counts(cls, table: Any, *, decimals: int | None = None) -> Self:
        """Build from a table of counts. See `Steel.from_counts`."""
        return cls._holding(counts.from_counts(table, Rules(cls.max_groups, decimals=decimals)))
