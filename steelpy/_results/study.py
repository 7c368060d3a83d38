"""The results of a whole study: a row for each endpoint, in each block."""

from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import _storage
from .._errors import warn
from .._fits.described import Described, described, percent_of_control
from .._fits.study import StudyFit
from .._fits.trend import TrendFit
from .._messages import listing, suggestion
from .._report import figures
from .._report.methods import study_methods_text
from .._report.notes import on_the_percentages
from .._report.study import table as report
from .._report.study.notes import Gathering
from .._report.summary import Summary
from .._report.thresholds import study_thresholds
from .._typing import Alternative, Array
from .base import ReadOnly
from .index import label_index, nested_index
from .steel import SteelResults
from .trend import TrendResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .._models import SteelStudy


class StudyResults(ReadOnly):
    """The results of `SteelStudy.fit` or `fit_trend`.

    Tables have rows ``(*by, endpoint)`` and a column for each treatment. Each row is what `Steel`
    gives for that endpoint alone, so p-values are adjusted within a row and not across rows.
    ``results["F", "alt"]`` has one row's whole results.
    """

    _study: StudyFit
    __iter__ = None  # or Python would iterate through __getitem__

    def __init__(self, fit: StudyFit, model: Any) -> None:
        self.__dict__.update(_study=fit, model=model)

    def __getstate__(self) -> dict[str, Any]:
        return _storage.dump_study_fit(self._study)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__["_study"] = _storage.load_study_fit(state)

    def __repr__(self) -> str:
        significant = int((self._study.pvalues <= self.alpha).any(axis=1).sum())
        return (
            f"<StudyResults: {self.alternative}, {report.methods_used(self._study)}, "
            f"{significant:,} of {len(self._study.data):,} endpoints significant>"
        )

    def __getitem__(self, key: Any) -> SteelResults | TrendResults:
        data, test = self._study.data, self._position(key)
        if (reason := self._study.reasons.get(test)) is not None:
            raise ValueError(f"{listing([data.name(test)])} was not tested. {reason}")
        if test in self._study.lacking:
            warn(self._study.lacking[test])
        fit: Any = self._study.whole(test)
        return (TrendResults if isinstance(fit, TrendFit) else SteelResults)(fit)

    def _position(self, key: Any) -> int:
        data = self._study.data
        parts = key if isinstance(key, tuple) and data.by_names else (key,)
        if data.is_long and len(parts) == len(data.by_names):
            parts = (*parts, data.endpoints[0])
        if pd.api.types.is_hashable(parts) and parts in self._positions:
            return self._positions[parts]
        names = [data.name(test) for test in range(min(len(data), 1000))]
        raise KeyError(
            f"There is no row {key!r}. Give the `by` levels and then the endpoint, as in "
            f"{listing(names, 3)}.{suggestion(key, names)}"
        )

    @cached_property
    def _positions(self) -> dict[tuple, int]:
        data = self._study.data
        return {data.key(test): test for test in range(len(data))}

    @cached_property
    def _index(self) -> pd.Index:
        data = self._study.data
        endpoints = label_index(data.endpoints, "endpoint")
        if not data.by_names:
            return endpoints
        by = zip(data.by_names, zip(*data.by_levels, strict=True), strict=True)
        levels = [label_index(labels, name).repeat(len(endpoints)) for name, labels in by]
        if "endpoint" in data.by_names:
            endpoints = endpoints.rename("response")
        return nested_index([*levels, endpoints[np.arange(len(data)) % len(endpoints)]])

    @cached_property
    def _described(self) -> Described:
        return described(self._study)

    @property
    def _groups(self) -> pd.Index:
        data = self._study.data
        return label_index((data.labels[level] for level in self._study.numbering), data.grouping)

    def _frame(self, values: Array) -> pd.DataFrame:
        columns = label_index(self._groups[1:], self._groups.name)
        return pd.DataFrame(values, self._index.copy(), columns, copy=True)

    @cached_property
    def model(self) -> "SteelStudy":
        """The study that was fitted. Results from a pickle give an equal one."""
        from .._models import SteelStudy  # whose module imports this one

        return SteelStudy._from_data(self._study.data)

    @property
    def alternative(self) -> Alternative:
        """The alternative, as fitted."""
        return self._study.options.alternative

    @property
    def alpha(self) -> float:
        """The familywise level within each endpoint, as fitted."""
        return self._study.options.alpha

    @property
    def control(self) -> Hashable:
        """The control's label."""
        return self._study.data.labels[self._study.data.control]

    @property
    def method(self) -> pd.Series:
        """The method really used for each row, which "auto" chooses row by row."""
        used = [method or None for method, _ in self._study.used]
        return pd.Series(used, self._index.copy(), name="method")

    @property
    def reasons(self) -> pd.Series:
        """Why each row that is all NaN could not be tested, or lacks a further method asked for."""
        found = self._study.lacking | self._study.reasons
        tests = sorted(found)
        reasons = [str(found[test]) for test in tests]
        return pd.Series(reasons, self._index[tests], dtype=object, name="reason")

    @property
    def pvalue(self) -> pd.Series:
        """Each row's overall p-value."""
        return pd.Series(self._study.overall, self._index.copy(), name="pvalue", copy=True)

    @property
    def pvalues(self) -> pd.DataFrame:
        """P-values adjusted within each row; NaN where there was no test."""
        return self._frame(self._study.pvalues)

    @property
    def zvalues(self) -> pd.DataFrame:
        """The standardized statistics, negative for a fall."""
        return self._frame(self._study.z)

    @property
    def reject(self) -> pd.DataFrame:
        """Whether each adjusted p-value is at most `alpha`; False also where there was no test."""
        return self._frame(self._study.pvalues <= self.alpha)

    @property
    def params(self) -> pd.DataFrame:
        """Hodges-Lehmann shifts from the control; NaN for an ordinal endpoint."""
        return self._frame(self._described.shifts)

    @property
    def relative_effects(self) -> pd.DataFrame:
        """P(X < Y) + P(X = Y)/2, with X from the control."""
        return self._frame(self._described.relative_effects)

    def noec(self, alpha: float | None = None) -> pd.DataFrame:
        """Each row's ``noec``, ``loec``, ``conclusive`` and ``monotone``, as `Steel` gives them.

        ``note`` has what its printed form would add, or why there was no test.
        """
        fit, data = self._study, self._study.data
        fit.doses.required()
        gathering = Gathering(data)
        rows: dict[int, tuple] = {
            test: (np.nan, np.nan, False, False, f"Not tested. {reason}")
            for test, reason in fit.reasons.items()
        }
        level = fit.options.at_level(alpha).alpha
        for test, found, warnings in study_thresholds(fit, level):
            gathering.add(test, warnings)
            is_plain = found.conclusive and found.monotone and not found.doubts
            note = "" if is_plain else str(found)
            rows[test] = found.noec, found.loec, found.conclusive, found.monotone, note
        for message in gathering.messages():
            warn(message)
        columns = ["noec", "loec", "conclusive", "monotone", "note"]
        cells = [rows[test] for test in range(len(data))]
        table = pd.DataFrame(cells, self._index.copy(), columns, dtype=object)
        return table.astype({"conclusive": bool, "monotone": bool})

    def summary(
        self,
        *,
        cells: str | Mapping[Any, str] | None = None,
        percent: bool = False,
        alpha: float | None = None,
        title: str | None = None,
    ) -> Summary:
        """The table of endpoints by doses, with a block for each `by` level.

        Parameters
        ----------
        cells : {"median", "mean_sd", "mean_se", "counts"}, or a mapping by endpoint, optional
            What the cells show; the test is on ranks whatever it is. By default grades show
            counts, and all else medians with quartiles. An endpoint without a mean shows that too.
        percent : bool
            Add each mean or median as a percentage of the control's; not with strata.
        alpha : float, optional
            The level of one star, in place of the fitted one. Two stars are a fifth of it.
        title : str, optional
        """
        options = self._study.options.at_level(alpha)
        return report.summary(self._study, self._described, options, title, cells, percent)

    def summary_frame(self) -> pd.DataFrame:
        """A row for each endpoint and group, the control included, unrounded.

        ``percent_of_control`` is of the means. It is NaN for a negative mean, for a control that
        is not clearly above 0, and with strata, which the means pool.
        """
        fit, found, groups = self._study, self._described, self._groups
        data, n_groups = fit.data, len(groups)

        def beside_control(values: Array) -> Array:
            return np.hstack((np.full((len(data), 1), np.nan), values)).ravel()

        q1, median, q3 = np.moveaxis(self._quartiles(), 2, 0)
        means, sds = np.moveaxis(found.moments, 2, 0)
        percentages = percent_of_control(fit, found, means)
        for note in on_the_percentages(data, [percentages]):
            warn(note)
        columns = {
            "n": data.sizes[:, fit.numbering].ravel(),
            **{"median": median.ravel(), "q1": q1.ravel(), "q3": q3.ravel()},
            "z": beside_control(fit.z),
            "pvalue": beside_control(fit.pvalues),
            "reject": beside_control(fit.pvalues) <= self.alpha,
            "shift": beside_control(found.shifts),
            "relative_effect": beside_control(found.relative_effects),
            "method": self.method.to_numpy().repeat(n_groups),
            "reason": np.array([fit.reasons.get(i) for i in range(len(data))], object).repeat(
                n_groups
            ),
            "mean": means.ravel(),
            "sd": sds.ravel(),
            "percent_of_control": percentages.ravel(),
        }
        rows = self._index.repeat(n_groups)
        levels = [rows.get_level_values(i) for i in range(rows.nlevels)]
        index = nested_index([*levels, groups[np.arange(len(rows)) % n_groups]])
        frame = pd.DataFrame(columns, index, copy=True)
        frame.attrs.update(alternative=self.alternative, alpha=self.alpha, control=self.control)
        return frame

    def _quartiles(self) -> Array:
        """With grades by name, which makes the array one of objects."""
        found = self._described
        quartiles = found.quartiles.astype(object if found.named else float)
        for test, named in found.named.items():
            quartiles[test] = named
        return quartiles

    def methods_text(self) -> str:
        """Sentences for a paper's methods section, saying what this fit really did."""
        return study_methods_text(self._study)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """A heat map of the relative effects, with the marks of the summary."""
        return figures.draw_heat_map(ax, self._study, self._described)
