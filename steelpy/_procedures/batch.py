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
from .._typing import Array, BoolArray, FloatArray, IntArray
from .closed import MAX_CLOSED_TREATMENTS, all_subsets, can_step_down, over_subsets, step_down
from .critical import critical_point
from .method import Method, unstratified_design
from .procedure import Sparseness
from .steel import directions, oriented_scores


class _Scored(NamedTuple):
    """Some comparisons, had only their groups been observed."""

    rows: list[int]
    groups: list[int]
    tau: FloatArray
    scores: FloatArray
    not_all_equal: FloatArray
    tie_ratio: FloatArray  # all_differ over not_all_equal, on which the correlations depend


class CriticalValues:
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

            def thresholds(ratios: FloatArray) -> Array:
                nulls = (AsymptoticNull(design, moments.TieFactors(1.0, r)) for r in ratios)
                return np.array([null.critical(options.alpha) for null in nulls])

            if varies:
                self._known[key] = Chebyshev.interpolate(thresholds, 4, domain=[0, 1])
            else:
                step = critical_point(self._method.null(design), options.alpha)
                self._known[key] = Chebyshev([step.threshold])
        return self._known[key]


class BatchTest:
    def __init__(self, batch: Batch, family: Family, method: Method) -> None:
        self._batch, self.family, self._method = batch, family, method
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
            adjusted = step_down(scores, lambda within: self._tails(self._whole, scores, within))
            return adjusted, adjusted.min(axis=0)

        def tail(rows: list[int]) -> FloatArray:
            part = self._scored(rows)
            return self._tails(part, part.scores.max(axis=0)[None])[0]

        return over_subsets(scores.shape, all_subsets(len(scores)), tail)

    def least_under_ties(self) -> FloatArray:
        """As for a single fit, with pooled ties and a single step."""
        options, whole, batch = self._options, self._whole, self._batch
        scores = []
        for is_rise in directions(options):
            centred, is_tied = batch.extremes(is_rise)
            scores.append(oriented_scores(centred, whole.tau, options, is_tied))
        return self._tails(whole, np.max(scores, axis=0))

    def rejections(self, thresholds: CriticalValues) -> BoolArray:
        """The decisions by any method, for data sets that all have the same sizes."""
        name, n_comparisons = self._method.name, len(self.family)
        if self._batch.has_ties and name != "asymptotic":
            raise ValueError(
                f"With ties, method={name!r} needs a new null distribution for each simulated "
                'study. Use method="asymptotic", or noise without ties or rounding.'
            )
        if not self._options.closed:
            return self._passes(self._whole, thresholds)
        if n_comparisons > MAX_CLOSED_TREATMENTS and self._steps_down:
            if name == "asymptotic":
                return self.pvalues()[0] <= self._options.alpha
            raise ValueError(
                f'Planning with adjust="closed" and method={name!r} takes at most '
                f'{MAX_CLOSED_TREATMENTS} treatments. Use method="asymptotic".'
            )
        accepted, _ = over_subsets(
            self.centred.shape,
            all_subsets(n_comparisons),
            lambda rows: ~self._passes(self._scored(rows), thresholds).any(axis=0),
        )
        return accepted == 0

    @property
    def sizes(self) -> FloatArray:
        return self._batch.sizes

    @property
    def has_ties(self) -> BoolArray:
        return self._batch.longest_ties > 1

    @property
    def at_mode(self) -> FloatArray:
        return self._batch.at_mode

    @property
    def sparseness(self) -> Sparseness:
        smallest = np.where(self.sizes > 0, self.sizes, np.inf).min(axis=0)
        return Sparseness(smallest, self._batch.longest_ties / self.sizes.sum(axis=0))

    def designs(self, chosen: IntArray) -> Iterator[Design]:
        """The design of each of these data sets, which must have every group."""
        sizes = self.sizes.T[chosen].astype(np.int64).tolist()
        patterns = self._batch.patterns(chosen, by_group=False).astype(np.int64)
        for own, pattern, is_tied in zip(sizes, patterns, self.has_ties[chosen], strict=True):
            ties = pattern[pattern > 0] if is_tied else None
            yield unstratified_design(tuple(own), self.family, ties, self._options)

    def signatures(self, chosen: BoolArray) -> list[bytes]:
        """Equal for data sets that have the same statistics and the same null distributions."""
        by_group = self._options.pairwise or self._options.closed
        patterns = self._batch.patterns(chosen, by_group)
        return [
            row.tobytes()
            for row in np.hstack([self.sizes.T[chosen], self.centred.T[chosen], patterns])
        ]

    @property
    def share_of_variance(self) -> FloatArray:
        return self._whole.not_all_equal

    @property
    def pooled_variance(self) -> FloatArray:
        return self._whole.tau**2

    @property
    def own_variance(self) -> FloatArray:
        na, nb = self.sizes[self.family.first], self.sizes[self.family.second]
        return moments.variance(na, nb, list(self._own_factors))

    @property
    def _steps_down(self) -> bool:
        return can_step_down(self._batch.has_ties, self._method)

    @cached_property
    def _own_factors(self) -> FloatArray:
        return np.stack([self._batch.tie_factors(pair) for pair in self.family.pairs], axis=1)

    @cached_property
    def _whole(self) -> _Scored:
        return self._scored(list(range(len(self.family))))

    def _scored(self, rows: list[int]) -> _Scored:
        options, sizes = self._options, self._batch.sizes
        first, second = self.family.first[rows], self.family.second[rows]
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
        self, part: _Scored, thresholds: FloatArray, within: BoolArray | None = None
    ) -> FloatArray:
        """For each row of cuts; the same row of `within` picks the comparisons that count."""
        sizes = self._batch.sizes[part.groups]
        first, second, own = moments.pair_loadings(
            np.maximum(sizes[0], 1), np.maximum(sizes[1:], 1), part.tie_ratio
        )

        def by_question(terms: Array) -> FloatArray:
            return np.broadcast_to(terms, (len(part.rows), *thresholds.shape)).reshape(
                len(part.rows), -1
            )

        counts = (sizes[1:, None] > 0) & (True if within is None else within.swapaxes(0, 1))
        found = shared_control_tails(
            thresholds.ravel(),
            by_question(first[:, None]),
            by_question(np.hypot(second, own)[:, None]),
            by_question(counts.astype(float)),
            self._options.two_sided,
        )
        return found.reshape(thresholds.shape)

    def _passes(self, part: _Scored, thresholds: CriticalValues) -> BoolArray:
        sizes = tuple(int(size) for size in self._batch.sizes[part.groups, 0])
        varies = self._batch.has_ties and not self._options.pairwise
        bars = thresholds.curve(sizes, self.family.all_pairs, varies)(part.tie_ratio * varies)
        return part.scores >= bars * (1 - ROUNDING_SLACK * np.sign(bars))
