"""The best case of Steel's test: no ties, and the two groups of every pair fully separated.

Each W then has its largest value, na nb. See `BestCase` for what each method returns.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaln

from .._null.asymptotic import normal_tail
from .._null.asymptotic.strata import normal_null
from .._null.design import Design, StratifiedDesign
from .._null.simulated import simulation_time
from .._ranks.family import Family
from .._ranks.statistics import RankStatistics
from .._ranks.strata import StratifiedStatistics
from .._ranks.stratification import Stratification
from .._typing import Array, BoolArray, FloatArray, IntArray
from .adjustment import adjusted_pvalues
from .enlargements import larger_groups, more_strata
from .method import Method
from .options import Options
from .procedure import Enlargement, PValues

# The normal tail of all pairs is cheap up to this many groups.
_FEW_GROUPS = 5
# The normal tail within strata of unlike sizes is cheap up to this many comparisons.
_FEW_COMPARISONS = 3
# With more comparisons within strata (all pairs of 6 groups), advice would cost more than a fit.
_MOST_COMPARISONS_TO_REFINE = 15
# Keeps a bound above the probability that it equals, whatever the rounding.
_ROUNDING_MARGIN = 1 + 1e-9


def best_case_of(statistics: RankStatistics) -> "Separated":
    if isinstance(statistics, StratifiedStatistics):
        return SeparatedStrata.of(statistics.stratification)
    return Separated(statistics.sizes, statistics.family.all_pairs)


@dataclass(frozen=True)
class Separated:
    """Without strata. `sizes` start with the control, if there is one."""

    sizes: tuple[int, ...]
    all_pairs: bool

    def design(self, two_sided: bool, pairwise: bool = False) -> Design:
        family = Family(len(self.sizes), self.all_pairs)
        return Design(self.sizes, family, two_sided, ties=None, pairwise=pairwise)

    def pvalues(self, method: Method, wanted: BoolArray | None = None) -> PValues:
        design = self._design_for(method.options)
        scores = _largest_scores(design, method.options, method.name == "asymptotic")
        return adjusted_pvalues(scores, method.null(design), method, wanted)

    def misses_critical_value(self, method: Method) -> BoolArray:
        """One critical value costs less than a p-value for each distinct score."""
        options = method.options
        design = self._design_for(options)
        critical_value = normal_null(design).critical(options.alpha)
        return _largest_scores(design, options, is_asymptotic=True) < critical_value

    def pvalue_bound(self, options: Options, is_asymptotic: bool) -> float:
        """Bonferroni's bound at the smallest score, which has the largest p-value."""
        design = self._design_for(options)
        scores = _largest_scores(design, options, is_asymptotic)
        threshold = scores.min()
        if is_asymptotic:
            return len(scores) * float(normal_tail(threshold, options.two_sided))
        # A pair whose largest score is the threshold reaches it only by full separation. For any
        # other pair the tail is below exp(-z**2 / 2), because W is sub-Gaussian.
        log_tails = np.where(
            scores == threshold, self._log_separation(design.family), -(threshold**2) / 2
        )
        n_sides = 2 if options.two_sided else 1
        return float(n_sides * np.exp(log_tails).sum()) * _ROUNDING_MARGIN

    @property
    def is_cheap(self) -> bool:
        return not self.all_pairs or len(self.sizes) <= _FEW_GROUPS

    @property
    def deserves_refining(self) -> bool:
        return False

    def enlargements(self) -> dict[str, Enlargement]:
        ways = larger_groups(self.sizes, lambda sizes: replace(self, sizes=sizes))
        return {"group": ways["group"]} if self.all_pairs else ways

    def simulation_time(self, options: Options) -> float:
        return simulation_time(self._design_for(options), options.n_resamples)

    def n_tails(self, options: Options) -> int:
        return 1

    @property
    def _sizes_by_stratum(self) -> Array:
        """Shape (strata, groups)."""
        return np.array([self.sizes], dtype=float)

    def _design_for(self, options: Options) -> Design:
        return self.design(options.two_sided, options.pairwise)

    def _log_separation(self, family: Family) -> FloatArray:
        """For each pair, log P(full separation): the sum over strata of -log C(na + nb, na)."""
        by_group = self._sizes_by_stratum.T
        na, nb = by_group[family.first], by_group[family.second]
        return (np.log(na + nb + 1) + betaln(na + 1, nb + 1)).sum(axis=1)


@dataclass(frozen=True)
class SeparatedStrata(Separated):
    """Separated in every stratum. `sizes` are the totals over the strata."""

    stratification: Stratification

    @classmethod
    def of(cls, stratification: Stratification) -> "SeparatedStrata":
        totals = tuple(stratification.sizes.sum(axis=0).tolist())
        return cls(totals, stratification.family.all_pairs, stratification.without_ties)

    def design(self, two_sided: bool, pairwise: bool = False) -> Design:
        return StratifiedDesign.of(self.stratification, two_sided)

    @property
    def is_cheap(self) -> bool:
        if len(self.stratification.family) <= _FEW_COMPARISONS:
            return True
        sizes = self.stratification.sizes
        are_strata_alike = bool((sizes == sizes[0]).all())
        return are_strata_alike and super().is_cheap

    @property
    def deserves_refining(self) -> bool:
        return len(self.stratification.family) <= _MOST_COMPARISONS_TO_REFINE

    def enlargements(self) -> dict[str, Enlargement]:
        def with_sizes(sizes: IntArray) -> SeparatedStrata:
            return self.of(Stratification(sizes, ties=None, family=self.stratification.family))

        return more_strata(self.stratification.sizes, with_sizes)

    @property
    def _sizes_by_stratum(self) -> Array:
        return self.stratification.sizes


def _largest_scores(design: Design, options: Options, is_asymptotic: bool) -> FloatArray:
    """Each pair's z under full separation, where W is na nb / 2 above its mean."""
    correction = 0.5 if options.use_continuity and is_asymptotic else 0.0
    return (np.array(design.products, dtype=float) / 2 - correction) / design.tau
