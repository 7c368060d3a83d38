"""What `fit()` would find, for many data sets at once. It serves both power and whole studies.

Unless a docstring says otherwise, an array has shape (comparisons, data sets).

Ties enter through the two *tie factors* of `moments`: the probabilities that three observations
are not all equal, and that they all differ. The factors are *pooled* over all the groups of the
family, unless `options.pairwise` gives each pair its own.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._null.asymptotic.many_designs import shared_control_tails
from .._null.asymptotic.many_pairs import all_pairs_tails
from .._null.design import ROUNDING_SLACK, Design
from .._ranks import moments
from .._ranks.batch import Batch
from .._ranks.family import Family
from .._typing import BoolArray, FloatArray, IntArray
from .closed import MAX_CLOSED_TREATMENTS, all_subsets, can_step_down, over_subsets, step_down
from .critical_curves import CriticalCurves
from .method import Method, unstratified_design
from .normal_subsets import MOST_CELLS, NormalSubsets, membership
from .procedure import Sparseness, directions
from .steel import oriented_distances, oriented_scores

# The fields of `Options` that a batch obeys, or that do not affect asymptotic p-values. A study
# with any other option set fits its tests one at a time, so a new option is slow but never ignored.
KNOWN_OPTIONS = frozenset(
    {"alternative", "alpha", "ties", "adjust", "use_continuity", "progress", "workers"}
    | {"n_resamples", "may_draw_more", "seed", "exact_budget", "exact_memory"}
)


class _Subfamily(NamedTuple):
    """Some comparisons, scored as if only their groups had been observed.

    Closed testing needs one for each subset of the treatments.
    """

    comparisons: list[int]
    groups: list[int]
    tau: FloatArray  # the standard deviation of W
    scores: FloatArray
    factors: FloatArray  # the two tie factors: (2, data sets), unless ties are pairwise
    tie_ratio: FloatArray  # (data sets,): all_differ / not_all_equal, which sets the correlations


class BatchTest:
    """Steel's test, or its all-pairs form, of every data set in a batch."""

    def __init__(self, batch: Batch, family: Family, method: Method) -> None:
        self.family = family
        self.centred = batch.centred(family)  # W minus its mean
        self._batch = batch
        self._method = method
        self._options = method.options

    @property
    def is_present(self) -> BoolArray:
        """The comparisons whose two groups both have observations."""
        return (self.sizes[self.family.first] > 0) & (self.sizes[self.family.second] > 0)

    @property
    def z(self) -> FloatArray:
        return moments.standardize(self.centred, self._whole_family.tau)

    def pvalues(self) -> tuple[FloatArray, FloatArray]:
        """Asymptotic adjusted p-values, and each data set's overall p-value.

        A group without observations takes no part, and the p-values of its pairs mean nothing.
        """
        whole = self._whole_family
        if not self._options.closed:
            adjusted = self._tails(whole, whole.scores)
        elif self._can_step_down:
            adjusted = step_down(
                whole.scores, lambda included: self._tails(whole, whole.scores, included)
            )
        else:
            return self._over_every_subset()
        return adjusted, adjusted.min(axis=0)

    def with_options(self, chosen: BoolArray, **changed_options: Any) -> "BatchTest":
        """The test of the chosen data sets, under other options."""
        method = self._method.using(self._method.name, **changed_options)
        return BatchTest(self._batch.only(chosen), self.family, method)

    def least_under_ties(self) -> FloatArray:
        """Each p-value if its two groups took opposite ends of the pooled values.

        This is for pooled ties and single-step p-values only.
        """
        whole = self._whole_family
        scores_by_direction = []
        for is_rise in directions(self._options):
            centred, is_tied = self._batch.extremes(self.family, is_rise)
            scores_by_direction.append(oriented_scores(centred, whole.tau, self._options, is_tied))
        return self._tails(whole, np.max(scores_by_direction, axis=0))

    def rejections(self, curves: CriticalCurves) -> BoolArray:
        """The verdicts for data sets of the same sizes. With ties, only the asymptotic ones."""
        if self._options.closed:
            return self._closed_rejections(curves)
        return self._reaches_critical_value(self._whole_family, curves)

    def designs(self, data_sets: IntArray) -> Iterator[Design]:
        """The design of each of these data sets, which must have every group."""
        all_sizes = self.sizes.T[data_sets].astype(np.int64).tolist()
        # A pattern has the lengths of a data set's tie groups, padded with zeros.
        patterns = self._batch.patterns(data_sets, by_group=False).astype(np.int64)
        have_ties = self.has_ties[data_sets]
        for sizes, pattern, has_ties in zip(all_sizes, patterns, have_ties, strict=True):
            ties = pattern[pattern > 0] if has_ties else None
            yield unstratified_design(tuple(sizes), self.family, ties, self._options)

    def signatures(self, is_chosen: BoolArray) -> list[bytes]:
        """A key for each chosen data set. Equal keys mean equal statistics and equal nulls."""
        needs_ties_by_group = self._options.pairwise or self._options.closed
        patterns = self._batch.patterns(is_chosen, needs_ties_by_group)
        rows = np.hstack([self.sizes.T[is_chosen], self.centred.T[is_chosen], patterns])
        return [row.tobytes() for row in rows]

    # What the diagnostics ask of a batch, under the names that a single fit's statistics have.

    @property
    def sizes(self) -> FloatArray:
        """Of shape (groups, data sets)."""
        return self._batch.sizes

    @property
    def counts(self) -> FloatArray:
        """Of shape (groups, data sets, tie groups)."""
        return self._batch.counts

    @property
    def has_ties(self) -> BoolArray:
        """Of shape (data sets,)."""
        return self._batch.longest_ties > 1

    @property
    def sparseness(self) -> Sparseness:
        smallest_size = np.where(self.sizes > 0, self.sizes, np.inf).min(axis=0)
        commonest_share = self._batch.longest_ties / self.sizes.sum(axis=0)
        return Sparseness(smallest_size, commonest_share)

    @property
    def share_of_variance(self) -> FloatArray:
        """About what share of the variance without ties is left under the ties."""
        return self._whole_family.factors[0]

    @property
    def untied_variance(self) -> FloatArray:
        first_sizes, second_sizes = self.sizes[self.family.first], self.sizes[self.family.second]
        return moments.variance(first_sizes, second_sizes, moments.NO_TIES)

    @property
    def pooled_variance(self) -> FloatArray:
        return self._whole_family.tau**2

    @property
    def own_variance(self) -> FloatArray:
        """The variance of W from the ties of its own two groups."""
        first_sizes = self.sizes[self.family.first]
        second_sizes = self.sizes[self.family.second]
        return moments.variance(first_sizes, second_sizes, list(self._own_factors))

    @property
    def _can_step_down(self) -> bool:
        """Whether closed testing needs only one subset for each treatment, and not all subsets."""
        return can_step_down(self._batch.has_ties, self._method)

    @cached_property
    def _own_factors(self) -> FloatArray:
        """The tie factors of each pair alone, of shape (2, comparisons, data sets)."""
        return np.stack([self._batch.tie_factors(pair) for pair in self.family.pairs], axis=1)

    @cached_property
    def _whole_family(self) -> _Subfamily:
        return self._subfamily(list(range(len(self.family))))

    def _subfamily(self, comparisons: list[int]) -> _Subfamily:
        options = self._options
        first = self.family.first[comparisons]
        second = self.family.second[comparisons]
        groups = np.union1d(first, second).tolist()
        if options.pairwise:
            factors = self._own_factors[:, comparisons]
            tie_ratio = np.zeros(len(self._batch))  # which gives the large-sample correlations
        else:
            factors = self._batch.tie_factors(groups)
            tie_ratio = moments.tie_ratio(factors)
        tau = np.sqrt(moments.variance(self.sizes[first], self.sizes[second], list(factors)))

        is_tied = self._is_tied(comparisons)
        scores = oriented_scores(self.centred[comparisons], tau, options, is_tied)
        return _Subfamily(comparisons, groups, tau, scores, factors, tie_ratio)

    def _is_tied(self, comparisons: list[int] | slice) -> BoolArray | None:
        """Which of these pairs have ties, or None if no continuity correction needs to know."""
        if not (self._options.use_continuity and self._method.name == "asymptotic"):
            return None
        own_all_differ = self._own_factors[1, comparisons]
        return own_all_differ < 1

    def _over_every_subset(self) -> tuple[FloatArray, FloatArray]:
        """The closed p-values, and each data set's overall p-value."""
        counts = self._batch.counts
        is_member = membership(all_subsets(len(self.family)), len(self.family))
        n_subsets = is_member.shape[1]
        distances = oriented_distances(self.centred, self._options, self._is_tied(slice(None)))
        adjusted, overall = np.empty(distances.shape), np.empty(len(self._batch))

        n_at_once = max(1, MOST_CELLS // (n_subsets * counts[:, 0].size))
        for start in range(0, len(overall), n_at_once):
            data_sets = np.arange(start, min(start + n_at_once, len(overall)))
            cases = data_sets.repeat(n_subsets)  # a data set once for each subset
            normal = NormalSubsets.of(counts[:, cases], np.tile(is_member, len(data_sets)))
            pvalues = normal.pvalues(distances[:, cases], self._options.two_sided)
            pvalues = pvalues.reshape(len(data_sets), n_subsets)
            # A treatment gets the largest p-value among the subsets that hold it.
            adjusted[:, data_sets] = (is_member[:, None] * pvalues).max(axis=2)
            overall[data_sets] = pvalues[:, 0]  # the first subset holds every treatment
        return adjusted, overall

    def _tails(
        self, subfamily: _Subfamily, thresholds: FloatArray, included: BoolArray | None = None
    ) -> FloatArray:
        """The normal probability that some score reaches each threshold.

        `thresholds` and the result have shape (rows, data sets), for any number of rows.
        `included`, of shape (rows, comparisons, data sets), picks the scores that count for each
        threshold. By default all count, as they must for all pairs.
        """
        if self.family.all_pairs:
            factors = None if self._options.pairwise else subfamily.factors
            thresholds = np.where(self.is_present, thresholds, -np.inf)
            return all_pairs_tails(thresholds, self.sizes, factors, self._options.two_sided)
        sizes = self.sizes[subfamily.groups]
        on_control, on_rest = moments.control_loadings(sizes, subfamily.tie_ratio)
        is_counted = sizes[1:, None] > 0
        if included is not None:
            is_counted = is_counted & included.swapaxes(0, 1)

        def for_each_threshold(terms: FloatArray) -> FloatArray:
            """From (comparisons, 1 or rows, data sets) to (comparisons, rows * data sets)."""
            n_comparisons = len(subfamily.comparisons)
            repeated = np.broadcast_to(terms, (n_comparisons, *thresholds.shape))
            return repeated.reshape(n_comparisons, -1)

        tails = shared_control_tails(
            thresholds.ravel(),
            for_each_threshold(on_control[:, None]),
            for_each_threshold(on_rest[:, None]),
            for_each_threshold(is_counted.astype(float)),
            self._options.two_sided,
        )
        return tails.reshape(thresholds.shape)

    def _closed_rejections(self, curves: CriticalCurves) -> BoolArray:
        """A treatment is rejected if no subset that holds it is accepted."""
        # With too many treatments and no step-down, `all_subsets` refuses below.
        if len(self.family) > MAX_CLOSED_TREATMENTS and self._can_step_down:
            if self._method.name != "asymptotic":
                raise ValueError(
                    f'Planning with adjust="closed" and method={self._method.name!r} takes at most '
                    f'{MAX_CLOSED_TREATMENTS} treatments. Use method="asymptotic".'
                )
            adjusted, _ = self.pvalues()
            return adjusted <= self._options.alpha

        def is_accepted(comparisons: list[int]) -> BoolArray:
            reaches = self._reaches_critical_value(self._subfamily(comparisons), curves)
            return np.logical_not(reaches.any(axis=0))

        # `over_subsets` gives each treatment the largest value among the subsets that hold it.
        # Here that is 1 if any of those subsets is accepted, and otherwise 0.
        subsets = all_subsets(len(self.family))
        largest, _ = over_subsets(self.centred.shape, subsets, map(is_accepted, subsets))
        return largest == 0

    def _reaches_critical_value(self, subfamily: _Subfamily, curves: CriticalCurves) -> BoolArray:
        sizes = tuple(int(size) for size in self.sizes[subfamily.groups, 0])
        has_pooled_ties = self._batch.has_ties and not self._options.pairwise
        curve = curves.curve(sizes, self.family.all_pairs, has_pooled_ties=has_pooled_ties)
        critical_z = curve(subfamily.tie_ratio)
        # A score that equals the critical value must reach it, whatever the round-off.
        return subfamily.scores >= critical_z * (1 - ROUNDING_SLACK * np.sign(critical_z))
