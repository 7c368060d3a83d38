"""The asymptotic p-values of many subsets of the treatments, at about the cost of one."""

from typing import NamedTuple

import numpy as np

from .._null.asymptotic.many_designs import shared_control_tails
from .._ranks import moments
from .._ranks.statistics import RankStatistics
from .._ranks.strata import StratifiedStatistics
from .._typing import BoolArray, FloatArray

MOST_CELLS = 1 << 22  # in an array of counts


class NormalSubsets(NamedTuple):
    """Many *cases*. A case is the control and one subset of the treatments, in one data set."""

    sizes: FloatArray  # (groups, cases), with 0 for a treatment that is left out
    factors: FloatArray  # (2, cases): the tie factors of the groups that are left

    @classmethod
    def of(cls, counts: FloatArray, is_member: BoolArray) -> "NormalSubsets":
        """`counts` is (groups, cases or 1, tie groups), and `is_member` (treatments, cases)."""
        has_control = np.ones_like(is_member[:1])
        is_kept = np.vstack([has_control, is_member]).astype(float)  # (groups, cases)
        lengths = np.einsum("gi,gij->ij", is_kept, counts)  # of each case's tie groups
        factors = moments.factors_of_rows(lengths.sum(axis=1), lengths)
        return cls(is_kept * counts.sum(axis=2), factors)

    @property
    def share_of_variance(self) -> FloatArray:
        """For each case, about what share of the variance without ties is left under its ties."""
        return self.factors[0]

    def pvalues(self, distances: FloatArray, two_sided: bool) -> FloatArray:
        """Each case's overall p-value.

        `distances`, of shape (treatments, cases or 1), has W less its mean, turned as a score is.
        """
        control, treatments = self.sizes[0], self.sizes[1:]
        tau = np.sqrt(moments.variance(control, treatments, list(self.factors)))
        top_scores = moments.score(distances, tau).max(axis=0)
        on_control, on_rest = moments.control_loadings(self.sizes, moments.tie_ratio(self.factors))
        is_counted = (treatments > 0).astype(float)
        return shared_control_tails(top_scores, on_control, on_rest, is_counted, two_sided)


def counts_of(statistics: RankStatistics, n_subsets: int) -> FloatArray | None:
    """One data set's counts for `NormalSubsets.of`, or None if it does not suit that class."""
    if statistics.pairwise or isinstance(statistics, StratifiedStatistics):
        return None
    has_exact_factors = sum(statistics.sizes) <= moments.MOST_OBSERVATIONS_IN_FLOATS
    if not has_exact_factors or n_subsets * len(statistics.ties) > MOST_CELLS:
        return None
    return statistics.counts[:, None]


def membership(subsets: list[list[int]], n_treatments: int) -> BoolArray:
    """Whether each treatment is in each subset, of shape (treatments, subsets)."""
    is_member = np.zeros((n_treatments, len(subsets)), dtype=bool)
    for number, subset in enumerate(subsets):
        is_member[subset, number] = True
    return is_member
