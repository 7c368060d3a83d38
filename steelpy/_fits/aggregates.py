"""Do the verdicts on clusters come from the treatment, or from the way the rows were aggregated?

Medians and means are checked against the same test of the clusters' mean ranks. Mean ranks are
checked against a comparison of their averages; `_diagnostics/cluster_sizes.py` says why.

Two sound analyses often disagree near alpha, so a disagreement counts only if it has a cause:
sizes that differ between the groups, medians that are stuck at the end of the scale, or a wide gap
between the two values of z. tests/benchmarks/error_rates.py measures the error rates that the
constants below give.
"""

from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._data.grouped import ClusterRanks
from .._diagnostics.cluster_sizes import Contrast, size_scores
from .._null.asymptotic import normal_tail
from .._procedures.resampling import FIT_SECONDS
from .._typing import Array, BoolArray, FloatArray

if TYPE_CHECKING:
    from .base import Fit

# The z of the sizes, if they may depend on the group, and if they clearly do. Sizes that vary at
# random reach these in 10% and in 1% of comparisons.
UNEQUAL_SIZES, _CLEARLY_UNEQUAL_SIZES = 1.645, 2.576
# Medians are stuck if so many of the clusters have most of their rows at an end of the scale.
_STUCK_SHARE = 0.5
# A finding is sparse if so many of the clusters have all their rows there.
_SPARSE_SHARE = 0.15
# The gaps in z that are too wide for a borderline disagreement: with such a cause, and without.
GAP_OF_STUCK_MEDIANS, GAP_OF_MEDIANS = 0.5, 1.75
_GAP_OF_SPARSE_RANKS, _GAP_OF_RANKS = 0.2, 1.0
_GAP_OF_DOUBTFUL_SIZES = 0.75  # with clearly unequal sizes, any disagreement counts
# An exact p-value is not below alpha if the asymptotic one is above this multiple of alpha.
_WORTH_AN_EXACT_TEST = 4


class AggregateCheck(NamedTuple):
    """The arrays have an entry for each comparison."""

    is_hidden: BoolArray  # the medians miss an effect that mean ranks find
    is_biased: BoolArray  # rejected with unequal sizes, and mean ranks do not agree
    is_incurable: BoolArray  # rejected with unequal sizes, which mislead mean ranks too
    by_mean_ranks: FloatArray  # p-values, for the comparisons of the first two kinds
    by_pooled_rows: FloatArray  # p-values, for those of the third


def check_aggregate(fit: "Fit") -> AggregateCheck | None:
    """None if there are no clusters, or if no verdict needed a check."""
    if fit.data.clusters is None or fit.data.cluster_ranks is None:
        return None
    checker = _Checker(fit, fit.data.cluster_ranks)
    inequality = checker.inequality_of_sizes(fit.rejected)
    is_suspect = inequality >= UNEQUAL_SIZES
    may_hide = ~fit.rejected & (fit.data.clusters.aggregate == "median")
    is_clearly_hidden = checker.is_clearly_weaker(may_hide)
    if not (is_suspect.any() or is_clearly_hidden.any()):
        return None

    # Once the medians are known to fail, each of their misses is worth naming.
    wanted = is_suspect | (may_hide & is_clearly_hidden.any())
    by_mean_ranks = checker.pvalues_by_mean_ranks(wanted)
    ranks_reject = wanted & (by_mean_ranks <= fit.options.alpha)
    may_mislead = checker.inequality_of_sizes(ranks_reject) >= UNEQUAL_SIZES
    by_pooled_rows = checker.pvalues_of_doubted_ranks(may_mislead)
    ranks_mislead = by_pooled_rows > fit.options.alpha
    ranks_agree = ranks_reject & (fit.z * checker.ranked.z > 0)
    is_far = np.abs(fit.z - checker.ranked.z) > _GAP_OF_DOUBTFUL_SIZES
    is_clear = is_far | (inequality >= _CLEARLY_UNEQUAL_SIZES)
    is_hidden = may_hide & ranks_reject & ~ranks_mislead
    return AggregateCheck(
        is_hidden=is_hidden & (is_hidden & is_clearly_hidden).any(),
        is_biased=is_suspect & is_clear & ~ranks_agree & ~ranks_mislead,
        is_incurable=is_suspect & ranks_mislead,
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
        gaps = options.orient(self.ranked.z) - self._fit.z * self._directions
        is_weaker = chosen & (gaps > GAP_OF_STUCK_MEDIANS)
        own_pvalues = normal_tail(options.orient(self.ranked.z), two_sided=options.two_sided)
        is_weaker &= own_pvalues <= _WORTH_AN_EXACT_TEST * options.alpha
        for row in np.flatnonzero(is_weaker & (gaps <= GAP_OF_MEDIANS)).tolist():
            is_weaker[row] = np.mean(self._end_shares(row) > 0.5) >= _STUCK_SHARE
        return is_weaker

    def pvalues_by_mean_ranks(self, wanted: BoolArray) -> FloatArray:
        """An approximation alone is no reason to question an exact or simulated verdict."""
        fit = self._fit
        if fit.data.scale.is_mean_rank:
            return fit.headline.adjusted
        name = "asymptotic" if fit.method == "asymptotic" else "auto"
        solve = partial(self.ranked.procedure.pvalues, wanted=wanted)
        _, pvalues = fit.method_named(name, progress=False).answer(solve, seconds=FIT_SECONDS)
        return pvalues.adjusted

    def pvalues_of_doubted_ranks(self, chosen: BoolArray) -> FloatArray:
        """The p-values of the averages of the mean ranks, with Bonferroni's adjustment.

        They are NaN unless the averages show clearly less than the rank test of the clusters.
        """
        fit, mean_ranks, sizes = self._fit, self._clusters.mean_ranks, self._clusters.sizes
        shares = mean_ranks / (np.bincount(self._strata, sizes)[self._strata] + 1)
        z = np.full(len(chosen), np.nan)
        for row in np.flatnonzero(chosen).tolist():
            direction = self._directions[row]
            own = max(direction * x.of_pooled_rows(shares, sizes) for x in self._contrasts(row))
            is_sparse = np.mean(self._end_shares(row) == 1) >= _SPARSE_SHARE
            gap = direction * self.ranked.z[row] - own
            if gap > (_GAP_OF_SPARSE_RANKS if is_sparse else _GAP_OF_RANKS):
                z[row] = own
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
