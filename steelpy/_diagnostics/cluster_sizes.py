"""Could the sizes of the clusters, and not the treatment, have caused a rejection?

The median of 3 skewed values tends to lie below the median of 2. And if a finding affects 10% of
the pups, half of the litters of 6 are free of it, but only a quarter of the litters of 13. A rank
test of the clusters takes both for effects.

The expected mean rank of a cluster does not depend on its size. So the *averages* of the mean ranks
can be compared whatever the sizes, and `Contrast.of_pooled_rows` does that.
"""

from typing import NamedTuple

import numpy as np

from .._ranks.family import Family
from .._typing import Array, FloatArray, IntArray


class Contrast(NamedTuple):
    """The clusters of the groups that are compared. The arrays are (clusters,)."""

    chosen: Array  # positions among all the clusters
    scores: FloatArray  # higher in the group that is expected to be higher
    strata: Array  # codes from 0, and every code occurs

    @classmethod
    def among(cls, compared: list[int], groups: Array, strata: Array) -> "Contrast":
        """A rise through the `compared` groups, in their order. Two groups are simply compared."""
        chosen = np.flatnonzero(np.isin(groups, compared))
        place = np.zeros(max(compared) + 1, dtype=np.int64)
        place[compared] = np.arange(len(compared))
        codes = np.unique(strata[chosen], return_inverse=True)[1]
        return cls(chosen, place[groups[chosen]].astype(float), codes)

    def of_clusters(self, values: FloatArray) -> float:
        """The z of a rise in `values`, which has an entry for each of all the clusters."""
        return self._z(values[self.chosen], np.ones(len(self.chosen)))

    def of_pooled_rows(self, means: FloatArray, sizes: IntArray) -> float:
        """As `of_clusters`, for the rows behind these means. The clusters give the variance."""
        return self._z(means[self.chosen], sizes[self.chosen].astype(float))

    def _z(self, values: FloatArray, weights: FloatArray) -> float:
        """The score test of a weighted regression on the scores, with an intercept by stratum."""
        scores, values = self._centred(self.scores, weights), self._centred(values, weights)
        degrees_of_freedom = max(len(values) - self.strata.max() - 1, 1)
        variance = (weights @ values**2) / degrees_of_freedom * (weights @ scores**2)
        return float(weights @ (scores * values) / np.sqrt(variance)) if variance else 0.0

    def _centred(self, values: FloatArray, weights: FloatArray) -> FloatArray:
        # Subtracting one of each stratum's values first makes equal values exactly 0.
        one_of_each = np.empty(self.strata.max() + 1)
        one_of_each[self.strata] = values
        values = values - one_of_each[self.strata]
        means = np.bincount(self.strata, weights * values) / np.bincount(self.strata, weights)
        return values - means[self.strata]


def pair_z_of_clusters(values: FloatArray, groups: Array, family: Family) -> FloatArray:
    """`Contrast.of_clusters` without strata, for many tests: the result is (tests, comparisons).

    `values` is (tests, clusters), with NaN for an empty cluster. `groups` broadcasts to it.
    """
    values = values - np.nanmin(values, axis=1, keepdims=True)  # equal values become exactly 0
    each_group = np.arange(family.n_groups)[:, None, None]
    is_member = (groups == each_group) & ~np.isnan(values)  # (groups, tests, clusters)
    # Each is (tests, groups).
    n, sums, squares = (np.where(is_member, values**power, 0).sum(axis=2).T for power in range(3))
    first, second = family.first, family.second
    n_both, sum_of_both = n[:, first] + n[:, second], sums[:, first] + sums[:, second]
    with np.errstate(divide="ignore", invalid="ignore"):
        variance = (squares[:, first] + squares[:, second] - sum_of_both**2 / n_both) / (n_both - 1)
        difference = sums[:, second] / n[:, second] - sums[:, first] / n[:, first]
        return difference / np.sqrt(variance * (1 / n[:, first] + 1 / n[:, second]))


def size_scores(sizes: Array, is_lower_median: bool) -> list[FloatArray]:
    """What the distribution of a cluster's aggregate depends on.

    The lower median of n values is expected at the quantile ceil(n / 2) / (n + 1). That is 1/2 for
    every odd n, and less for an even n. So sizes of 3 and 5 also differ from sizes of 4.
    """
    scores = [np.log(sizes)]
    if is_lower_median:
        scores.append((sizes + 1) // 2 / (sizes + 1))
    return scores
