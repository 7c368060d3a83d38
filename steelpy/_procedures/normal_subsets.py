"""The asymptotic p-values of many subsets of the treatments, at about the cost of one."""

from typing import NamedTuple

import numpy as np

from .._null.asymptotic.many_designs import shared_control_tails
from .._ranks import moments
from .._ranks.statistics import RankStatistics
from .._ranks.strata import StratifiedStatistics
from .._typing import BoolArray, FloatArray

# If all values are tied, both tie factors are 0. Dividing by this instead makes their ratio 0.
_TINY = 1e-300
# The cubes of the lengths of the tie groups are summed in floats, and the sum must be exact.
_MOST_OBSERVATIONS = 100_000
MOST_CELLS = 1 << 22  # in an array of counts


class NormalSubsets(NamedTuple):
    """Each case is one subset of one data set, with the control. `of` makes the cases."""

    sizes: FloatArray  # (groups, cases), with 0 for a treatment that is left out
    factors: FloatArray  # (2, cases): the tie factors of the groups that are left

    @classmethod
    def of(cls, counts: FloatArray, is_member: BoolArray) -> "NormalSubsets":
        """`counts` is (groups, cases or 1, tie groups), and `is_member` (treatments, cases)."""
        is_kept = np.vstack([np.ones_like(is_member[:1]), is_member]).astype(float)
        lengths = np.einsum("gi,gij->ij", is_kept, counts)
        pairs = lengths * (lengths - 1)
        triples = np.einsum("ij,ij->i", pairs, lengths - 2)
        factors = moments.factors_of_many(lengths.sum(axis=1), pairs.sum(axis=1), triples)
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
        top_scores = np.where(tau > 0, moments.standardize(distances, tau), -np.inf).max(axis=0)
        not_all_equal, all_differ = self.factors
        on_control, on_treatment, on_pair = moments.pair_loadings(
            control, np.maximum(treatments, 1), all_differ / np.maximum(not_all_equal, _TINY)
        )
        on_rest = np.hypot(on_treatment, on_pair)
        is_counted = (treatments > 0).astype(float)
        return shared_control_tails(top_scores, on_control, on_rest, is_counted, two_sided)


def counts_of(statistics: RankStatistics, n_subsets: int) -> FloatArray | None:
    """One data set's counts for `NormalSubsets.of`, or None if it does not suit that class."""
    if statistics.pairwise or isinstance(statistics, StratifiedStatistics):
        return None
    if sum(statistics.sizes) > _MOST_OBSERVATIONS or n_subsets * len(statistics.ties) > MOST_CELLS:
        return None
    return statistics.counts[:, None]


def membership(subsets: list[list[int]], n_treatments: int) -> BoolArray:
    """Of shape (treatments, subsets)."""
    is_member = np.zeros((n_treatments, len(subsets)), dtype=bool)
    for number, subset in enumerate(subsets):
        is_member[subset, number] = True
    return is_member
