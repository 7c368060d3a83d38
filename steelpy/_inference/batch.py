"""What `fit()` would find, for many data sets at once. It serves both power and whole studies.

Results have a row for each comparison and a column for each data set.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev

from .._null.asymptotic import AsymptoticNull
from .._null.asymptotic.many_designs import shared_control_tails
from .._null.design import ROUNDING_SLACK, Design
from .._ranks import moments
from .._ranks.batch import Batch
from .._ranks.family import Family
from .._typing import Array, BoolArray, FloatArray
from .critical import critical_step
from .nulls import Method
from .steel import MAX_CLOSED_TREATMENTS, closed_subsets, oriented_scores
from .tie_check import MATERIAL_RATIO, suffers


class _Scored(NamedTuple):
    """Some comparisons, had only their groups been observed."""

    rows: list[int]
    groups: list[int]
    tau: FloatArray
    scores: FloatArray
    not_all_equal: FloatArray
    tie_ratio: FloatArray  # all_differ over not_all_equal, on which the correlations depend


class CriticalCuts:
    """A p-value is at most alpha just when the score reaches a cut, found once for a design."""

    def __init__(self, method: Method) -> None:
        self._method = method
        self._known: dict[tuple, Chebyshev] = {}

    def curve(self, sizes: tuple[int, ...], all_pairs: bool, varies: bool) -> Chebyshev:
        """The cut as a function of the ratio of the tie factors, on which it barely depends."""
        key, options = (sizes, all_pairs, varies), self._method.options
        if key not in self._known:
            family = Family(len(sizes), all_pairs)
            design = Design(sizes, family, options.two_sided, pairwise=options.pairwise)

            def cuts(ratios: FloatArray) -> Array:
                nulls = (AsymptoticNull(design, moments.TieFactors(1.0, r)) for r in ratios)
                return np.array([null.critical(options.alpha) for null in nulls])

            if varies:
                self._known[key] = Chebyshev.interpolate(cuts, 4, domain=[0, 1])
            else:
                step = critical_step(self._method.null(design), options.alpha)
                self._known[key] = Chebyshev([step.cut])
        return self._known[key]


class BatchTest:
    def __init__(self, batch: Batch, family: Family, method: Method) -> None:
        self._batch, self._family, self._method = batch, family, method
        self._options = method.options
        self.centred = batch.centred(family)

    @property
    def z(self) -> FloatArray:
        return moments.standardize(self.centred, self._whole.tau)

    def pvalues(self) -> tuple[FloatArray, FloatArray]:
        """Asymptotic adjusted p-values against a control, and the overall ones.

        A group without observations takes no part, and its p-value means nothing.
        """
        scores = self._whole.scores
        if not self._options.closed:
            adjusted = self._tails(self._whole, scores)
            return adjusted, adjusted.min(axis=0)
        if self._steps_down:
            tails = self._tails(self._whole, scores, scores[:, None] <= scores)
            adjusted = np.where(scores[:, None] >= scores, tails[:, None], 0.0).max(axis=0)
            return adjusted, adjusted.min(axis=0)
        adjusted = np.zeros(scores.shape)
        for part in self._subsets():
            tails = self._tails(part, part.scores.max(axis=0)[None])
            adjusted[part.rows] = np.maximum(adjusted[part.rows], tails)
        return adjusted, self._tails(self._whole, scores.max(axis=0)[None])[0]

    def rejections(self, cuts: CriticalCuts) -> BoolArray:
        """The decisions by any method, for data sets that all have the same sizes."""
        name, n_comparisons = self._method.name, len(self._family)
        if self._batch.has_ties and name != "asymptotic":
            raise ValueError(
                f"With ties, method={name!r} needs a new null distribution for each simulated "
                'study. Use method="asymptotic", or noise without ties or rounding.'
            )
        if not self._options.closed:
            return self._passes(self._whole, cuts)
        if n_comparisons > MAX_CLOSED_TREATMENTS and self._steps_down:
            if name == "asymptotic":
                return self.pvalues()[0] <= self._options.alpha
            raise ValueError(
                f'Planning with adjust="closed" and method={name!r} takes at most '
                f'{MAX_CLOSED_TREATMENTS} treatments. Use method="asymptotic".'
            )
        rejected = np.ones(self.centred.shape, dtype=bool)
        for part in self._subsets():
            rejected[part.rows] &= self._passes(part, cuts).any(axis=0)
        return rejected

    def has_shrunken_variance(self) -> BoolArray:
        """For each data set, whether ties in other groups make some comparison too liberal."""
        batch, first, second = self._batch, self._family.first, self._family.second
        options = self._options
        if (
            options.pairwise
            or options.closed
            or (self._whole.not_all_equal >= MATERIAL_RATIO).all()
        ):
            return np.zeros(len(batch), dtype=bool)
        na, nb, at_mode = batch.sizes[first], batch.sizes[second], batch.at_mode
        own = moments.variance(na, nb, list(self._own_factors))
        share = batch.longest_ties / np.maximum(batch.sizes.sum(axis=0), 1)
        held = at_mode[first] + at_mode[second]
        return np.count_nonzero(suffers(self._whole.tau**2, own, held, na + nb, share), axis=0) > 0

    @property
    def _steps_down(self) -> bool:
        return self._options.pairwise or not self._batch.has_ties

    @cached_property
    def _own_factors(self) -> FloatArray:
        return np.stack([self._batch.tie_factors(pair) for pair in self._family.pairs], axis=1)

    @cached_property
    def _whole(self) -> _Scored:
        return self._scored(list(range(len(self._family))))

    def _subsets(self) -> Iterator[_Scored]:
        return map(self._scored, closed_subsets(len(self._family)))

    def _scored(self, rows: list[int]) -> _Scored:
        options, sizes = self._options, self._batch.sizes
        first, second = self._family.first[rows], self._family.second[rows]
        groups = np.union1d(first, second).tolist()
        if options.pairwise:
            factors, ratio = self._own_factors[:, rows], np.zeros(len(self._batch))
        else:
            factors = self._batch.tie_factors(groups)
            ratio = factors[1] / np.maximum(factors[0], 1e-300)
        tau = np.sqrt(moments.variance(sizes[first], sizes[second], list(factors)))
        is_corrected = options.use_continuity and self._method.name == "asymptotic"
        is_tied = self._own_factors[1, rows] < 1 if is_corrected else None
        scores = oriented_scores(self.centred[rows], tau, options, is_tied)
        return _Scored(rows, groups, tau, scores, factors[0], ratio)

    def _tails(
        self, part: _Scored, cuts: FloatArray, within: BoolArray | None = None
    ) -> FloatArray:
        """For each row of cuts; `within` picks the comparisons that count for it."""
        sizes = self._batch.sizes[part.groups]
        first, second, own = moments.pair_loadings(
            np.maximum(sizes[0], 1), np.maximum(sizes[1:], 1), part.tie_ratio
        )

        def by_question(terms: Array) -> FloatArray:
            return np.broadcast_to(terms, (len(part.rows), *cuts.shape)).reshape(len(part.rows), -1)

        counts = (sizes[1:, None] > 0) & (True if within is None else within)
        found = shared_control_tails(
            cuts.ravel(),
            by_question(first[:, None]),
            by_question(np.hypot(second, own)[:, None]),
            by_question(counts.astype(float)),
            self._options.two_sided,
        )
        return found.reshape(cuts.shape)

    def _passes(self, part: _Scored, cuts: CriticalCuts) -> BoolArray:
        sizes = tuple(int(size) for size in self._batch.sizes[part.groups, 0])
        varies = self._batch.has_ties and not self._options.pairwise
        bars = cuts.curve(sizes, self._family.all_pairs, varies)(part.tie_ratio * varies)
        return part.scores >= bars * (1 - ROUNDING_SLACK * np.sign(bars))
