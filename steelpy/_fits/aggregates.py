"""Do the verdicts on clusters come from the treatment, or from the way the rows were aggregated?

Medians and means are checked against the same test of the clusters' mean ranks. Mean ranks are
checked against a comparison of their averages; `_diagnostics/cluster_sizes.py` says why.

A median is *stuck* if most of its cluster's rows are at an end of the scale, as with a rare lesion.
It then stays there, whatever the other rows show.

Two sound analyses often disagree near alpha, so a disagreement counts only if it has a cause:
sizes that differ between the groups, medians that are stuck, or a wide *gap* between the two values
of z. tests/benchmarks/error_rates.py measures the error rates that the constants below give.
"""

from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._data.grouped import ClusterRanks
from .._diagnostics.cluster_sizes import Contrast, size_scores
from .._diagnostics.pooled_ties import can_close, misses_due_to_ties
from .._null.asymptotic import normal_tail
from .._procedures.resampling import FIT_SECONDS
from .._typing import Array, BoolArray, FloatArray

if TYPE_CHECKING:
    from .base import Fit

# The z of the sizes, if they may depend on the group, and if they clearly do. Sizes that vary at
# random reach these in 10% and in 1% of comparisons.
UNEQUAL_SIZES, _CLEARLY_UNEQUAL_SIZES = 1.645, 2.576
# A comparison has stuck medians if this share of its clusters do.
_STUCK_SHARE = 0.5
# A finding is sparse if this share of the clusters have all their rows at an end of the scale.
_SPARSE_SHARE = 0.15

# The gaps that are too wide for a borderline disagreement.
# Between mean ranks and medians that miss an effect:
GAP_OF_STUCK_MEDIANS, GAP_OF_MEDIANS = 0.5, 1.75
# Between the rank test of the mean ranks and the comparison of their averages:
_GAP_OF_SPARSE_RANKS, _GAP_OF_RANKS = 0.2, 1.0
# Between a rejection and mean ranks. With clearly unequal sizes, any disagreement counts.
_GAP_OF_DOUBTFUL_SIZES = 0.75

# An exact p-value is not below alpha if the asymptotic one is above this multiple of alpha.
_WORTH_AN_EXACT_TEST = 4


class AggregateCheck(NamedTuple):
    """The arrays have an entry for each comparison."""

    is_hidden: BoolArray  # the medians miss an effect that mean ranks find
    is_biased: BoolArray  # rejected with unequal sizes, and mean ranks do not agree
    is_incurable: BoolArray  # rejected with unequal sizes, which mislead mean ranks too
    is_by_closed_test: BoolArray  # mean ranks find the effect only by the closed test
    by_mean_ranks: FloatArray  # p-values, valid where `is_hidden` or `is_biased`
    by_pooled_rows: FloatArray  # p-values, valid where `is_incurable`


def check_aggregate(fit: "Fit") -> AggregateCheck | None:
    """None if there are no clusters, or if no verdict needed a check."""
    if fit.data.clusters is None or fit.data.cluster_ranks is None:
        return None
    checker = _Checker(fit, fit.data.cluster_ranks)
    inequality = checker.inequality_of_sizes(fit.rejected)
    has_unequal_sizes = inequality >= UNEQUAL_SIZES
    medians_miss = ~fit.rejected & (fit.data.clusters.aggregate == "median")
    medians_are_weak = checker.is_clearly_weaker(medians_miss)
    if not (has_unequal_sizes.any() or medians_are_weak.any()):
        return None

    # What do mean ranks say? Once the medians are known to fail, each miss is worth naming.
    wanted = has_unequal_sizes | (medians_miss & medians_are_weak.any())
    by_mean_ranks = checker.pvalues_by_mean_ranks(wanted)
    both_miss = wanted & medians_miss & (by_mean_ranks > fit.options.alpha)
    closed = checker.closed_pvalues_where_ties_hide(both_miss)
    by_mean_ranks = np.where(np.isnan(closed), by_mean_ranks, closed)
    ranks_reject = wanted & (by_mean_ranks <= fit.options.alpha)
    ranks_agree = ranks_reject & (fit.z * checker.ranked.z > 0)

    # Could the sizes have misled the mean ranks too?
    may_mislead = checker.inequality_of_sizes(ranks_reject) >= UNEQUAL_SIZES
    by_pooled_rows = checker.pvalues_of_doubted_ranks(may_mislead)
    ranks_mislead = by_pooled_rows > fit.options.alpha

    only_ranks_find = medians_miss & ranks_reject & ~ranks_mislead
    medians_fail = (only_ranks_find & medians_are_weak).any()
    has_wide_gap = np.abs(fit.z - checker.ranked.z) > _GAP_OF_DOUBTFUL_SIZES
    is_beyond_borderline = has_wide_gap | (inequality >= _CLEARLY_UNEQUAL_SIZES)
    return AggregateCheck(
        is_hidden=only_ranks_find & medians_fail,
        is_biased=has_unequal_sizes & is_beyond_borderline & ~ranks_agree & ~ranks_mislead,
        is_incurable=has_unequal_sizes & ranks_mislead,
        is_by_closed_test=~np.isnan(closed),
        by_mean_ranks=by_mean_ranks,
        by_pooled_rows=by_pooled_rows,
    )


class _Checker:
    """Each method looks only at the comparisons that its mask has chosen."""

    def __init__(self, fit: "Fit", clusters: ClusterRanks) -> None:
        self._fit = fit
        self._clusters = clusters

    @cached_property
    def ranked(self) -> "Fit":
        """The same test of the clusters' mean ranks."""
        if self._fit.data.scale.is_mean_rank:
            return self._fit
        return replace(self._fit, data=self._fit.data.by_mean_ranks(), pvalues={})

    def inequality_of_sizes(self, chosen: BoolArray) -> FloatArray:
        """As an absolute z, how much the sizes of the clusters depend on the groups compared."""
        inequality = np.zeros(len(chosen))
        sizes = self._clusters.sizes
        if sizes.min() == sizes.max():
            return inequality
        scores = size_scores(sizes, is_lower_median=self._fit.data.scale.is_ordinal)
        for row in np.flatnonzero(chosen).tolist():
            z = [contrast.of_clusters(x) for contrast in self._contrasts(row) for x in scores]
            inequality[row] = np.abs(z).max()
        return inequality

    def is_clearly_weaker(self, chosen: BoolArray) -> BoolArray:
        """Whether the medians show far less than mean ranks, which come near to significance."""
        if not chosen.any():
            return chosen
        options = self._fit.options
        ranked_scores = options.orient(self.ranked.z)
        gaps = ranked_scores - self._fit.z * self._directions
        unadjusted = normal_tail(ranked_scores, two_sided=options.two_sided)
        is_near_significance = unadjusted <= _WORTH_AN_EXACT_TEST * options.alpha
        is_weaker = chosen & is_near_significance & (gaps > GAP_OF_STUCK_MEDIANS)
        # The narrower gaps count only if the medians are stuck.
        for row in np.flatnonzero(is_weaker & (gaps <= GAP_OF_MEDIANS)).tolist():
            is_weaker[row] = np.mean(self._end_shares(row) > 0.5) >= _STUCK_SHARE
        return is_weaker

    def pvalues_by_mean_ranks(self, wanted: BoolArray) -> FloatArray:
        """By permutation unless the fit is asymptotic, as an approximation must not overrule it."""
        fit = self._fit
        if fit.data.scale.is_mean_rank:
            return fit.headline.adjusted
        name = "asymptotic" if fit.method == "asymptotic" else "auto"
        solve = partial(self.ranked.procedure.pvalues, wanted=wanted)
        _, pvalues = fit.method_named(name, progress=False).answer(solve, seconds=FIT_SECONDS)
        return pvalues.adjusted

    def closed_pvalues_where_ties_hide(self, chosen: BoolArray) -> FloatArray:
        """NaN, unless ties in other groups hide an effect from the mean ranks too.

        That is usual for a low dose and a clean control, beside doses whose clusters all differ.
        """
        fit, closed = self._fit, np.full(len(chosen), np.nan)
        if fit.procedure_name.is_trend or not can_close(fit.family) or not chosen.any():
            return closed
        name = "asymptotic" if fit.method == "asymptotic" else "auto"
        method = fit.method_named(name, progress=False)
        found = misses_due_to_ties(self.ranked.pairs, method, rejected=~chosen)
        return closed if found is None else np.where(found.differs, found.pvalues, closed)

    def pvalues_of_doubted_ranks(self, chosen: BoolArray) -> FloatArray:
        """The p-values of the averages of the mean ranks, with Bonferroni's adjustment.

        They are NaN unless the averages show clearly less than the rank test of the clusters.
        """
        fit, mean_ranks, sizes = self._fit, self._clusters.mean_ranks, self._clusters.sizes
        n_ranked = np.bincount(self._strata, sizes)[self._strata]  # the rows in each one's stratum
        shares = mean_ranks / (n_ranked + 1)
        z = np.full(len(chosen), np.nan)
        for row in np.flatnonzero(chosen).tolist():
            direction = self._directions[row]
            contrasts = self._contrasts(row)
            z_of_averages = max(direction * x.of_pooled_rows(shares, sizes) for x in contrasts)
            is_sparse = np.mean(self._end_shares(row) == 1) >= _SPARSE_SHARE
            gap = direction * self.ranked.z[row] - z_of_averages
            if gap > (_GAP_OF_SPARSE_RANKS if is_sparse else _GAP_OF_RANKS):
                z[row] = z_of_averages
        n_tails = 2 if fit.options.two_sided else 1
        n_tests = 1 if fit.procedure_name.is_trend else len(fit.family)
        return np.minimum(n_tails * n_tests * normal_tail(z, two_sided=False), 1.0)

    @cached_property
    def _directions(self) -> FloatArray:
        """1 where mean ranks are tested for a rise, and -1 for a fall."""
        options = self._fit.options
        if options.two_sided:
            return np.where(self.ranked.z < 0, -1.0, 1.0)
        return options.orient(np.ones(len(self._fit.family)))

    @cached_property
    def _strata(self) -> Array:
        strata = self._fit.data.strata
        return np.zeros_like(self._clusters.sizes) if strata is None else strata.rows.strata

    def _contrasts(self, row: int) -> list[Contrast]:
        """The comparison's two groups; and last, for a trend test, all the groups of its step."""
        numbering = self._fit.numbering
        first, second = self._fit.family.pairs[row]
        compared = [[numbering[first], numbering[second]]]
        if self._fit.procedure_name.is_trend and second > 1:
            compared.append(numbering[: second + 1])
        return [Contrast.among(each, self._clusters.groups, self._strata) for each in compared]

    def _end_shares(self, row: int) -> FloatArray:
        """For each cluster in the comparison, the share of its rows at one end of the scale."""
        return self._clusters.end_shares[self._contrasts(row)[-1].chosen]
