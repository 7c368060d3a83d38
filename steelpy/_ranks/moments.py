"""Moments of the Mann-Whitney statistics over all permutations of the pooled observations.

Ties enter only through two probabilities, the *tie factors*. Draw three observations without
replacement: `not_all_equal` is the probability that they are not all equal, and `all_differ` that
no two are equal. In docs/method.md these are 1 - q3 and 1 - 3 q2 + 2 q3. In these terms

    var W(a,b)          = na nb ((na + nb) not_all_equal + all_differ) / 12
    cov(W(a,b), W(a,c)) = na nb nc not_all_equal / 12

and nothing is subtracted. The tie factors are formed in exact integers, because they
cancel when nearly all values are tied and their terms overflow int64 for large counts.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._typing import Array, FloatArray, IntArray
from .family import Family


class TieFactors(NamedTuple):
    not_all_equal: float
    all_differ: float


NO_TIES = TieFactors(1.0, 1.0)
# The limit for large groups, where the correlations are Dunnett's whatever the ties.
LARGE_SAMPLE = TieFactors(1.0, 0.0)
# Up to so many observations, floats count the ordered triples exactly.
MOST_OBSERVATIONS_IN_FLOATS = 100_000


def tie_factors(ties: IntArray) -> TieFactors:
    """The tie factors of a data set whose tie groups have these lengths."""
    if len(ties) == 1:
        return TieFactors(0.0, 0.0)
    tied = ties[ties > 1]
    if not len(tied):
        return NO_TIES
    total = int(ties.sum())
    lengths, repeats = np.unique(tied, return_counts=True)
    tie_groups = list(zip(lengths.tolist(), repeats.tolist(), strict=True))
    # The ordered pairs and triples of equal observations, and all ordered triples.
    pairs = sum(repeat * d * (d - 1) for d, repeat in tie_groups)
    triples = sum(repeat * d * (d - 1) * (d - 2) for d, repeat in tie_groups)
    draws = total * (total - 1) * (total - 2)
    return TieFactors(
        not_all_equal=(draws - triples) / draws,
        all_differ=(draws - 3 * pairs * (total - 2) + 2 * triples) / draws,
    )


def factors_of_many(total: Array, pairs: Array, triples: Array) -> FloatArray:
    """`tie_factors` for many data sets, in floating point, shape (2, data sets).

    Each argument has shape (data sets,). They count the observations, and the ordered pairs and
    triples of equal observations. With fewer than three observations, the factors are 1 if there is
    no tie, and otherwise 0.
    """
    draws = total * (total - 1) * (total - 2)
    all_differ = np.where(triples < draws, draws - 3 * pairs * (total - 2) + 2 * triples, 0)
    factors = np.maximum([draws - triples, all_differ], 0) / np.maximum(draws, 1)
    return np.where(total > 2, factors, pairs == 0)


def factors_of_rows(total: FloatArray, lengths: FloatArray) -> FloatArray:
    """`factors_of_many` from the lengths of the tie groups, of shape (data sets, tie groups)."""
    pairs = lengths * (lengths - 1)
    triples = np.einsum("ij,ij->i", pairs, lengths - 2)
    return factors_of_many(total, pairs.sum(axis=1), triples)


def tie_ratio(factors: FloatArray) -> FloatArray:
    """all_differ / not_all_equal, which sets the correlations. It is 0 if all values are tied."""
    not_all_equal, all_differ = factors
    return all_differ / np.where(not_all_equal > 0, not_all_equal, np.inf)


def variance(n_first: Array | int, n_second: Array | int, factors: Sequence) -> FloatArray:
    """var W. The sizes and the two tie factors may each be arrays."""
    not_all_equal, all_differ = factors
    na, nb = np.asarray(n_first, dtype=float), np.asarray(n_second, dtype=float)
    return na * nb * ((na + nb) * not_all_equal + all_differ) / 12


def trend_variance(sizes: Array | Sequence[int], factors: Sequence) -> FloatArray:
    """The variance of Jonckheere's J, the sum of W over all pairs of groups.

    `sizes` has shape (..., groups), and the result (...). Summing the covariances of the W gives

        var J = sum of n (not_all_equal (later - earlier)^2 + all_differ later) / 12

    where a group has n observations, and `earlier` and `later` count those of the other groups.
    """
    not_all_equal, all_differ = factors
    n = np.asarray(sizes, dtype=float)
    earlier = np.cumsum(n, axis=-1) - n
    later = n.sum(axis=-1, keepdims=True) - np.cumsum(n, axis=-1)
    from_groups = not_all_equal * (n * (later - earlier) ** 2).sum(axis=-1)
    from_pairs = all_differ * (n * later).sum(axis=-1)
    return (from_groups + from_pairs) / 12


def standardize(centred: Array, tau: FloatArray) -> FloatArray:
    """z = centred / tau, for W minus its mean. A statistic that cannot vary has z = 0."""
    return centred / np.where(tau > 0, tau, np.inf)


def score(distance: Array, tau: FloatArray) -> FloatArray:
    """As `standardize`, but a statistic that cannot vary scores -inf, which gives it p = 1."""
    return np.where(tau > 0, standardize(distance, tau), -np.inf)


class Loadings(NamedTuple):
    """The coefficients that write each pair's z as a sum of independent standard normals.

        z(a,b) = second V_b - first V_a + own E_ab

    There is one V for each group, and one E for each pair. Each field has shape (pairs,).
    """

    first: FloatArray
    second: FloatArray
    own: FloatArray

    def by_group(self, family: Family) -> FloatArray:
        """The coefficients of V, shape (pairs, groups)."""
        matrix = np.zeros((len(family), family.n_groups))
        rows = np.arange(len(family))
        matrix[rows, family.first] = -self.first
        matrix[rows, family.second] = self.second
        return matrix

    def correlation(self, family: Family) -> FloatArray:
        """The correlations of the z, shape (pairs, pairs)."""
        matrix = self.by_group(family)
        return matrix @ matrix.T + np.diag(self.own**2)


def loadings(sizes: Sequence[int], family: Family, factors: TieFactors) -> Loadings:
    """Independent parts that reproduce the covariance of the standardized statistics."""
    ratio = factors.all_differ / factors.not_all_equal if factors.not_all_equal else 0.0
    n = np.array(sizes, dtype=float)
    return pair_loadings(n[family.first], n[family.second], ratio)


def pair_loadings(na: FloatArray, nb: FloatArray, ratio: FloatArray | float) -> Loadings:
    """The loadings of pairs of sizes na and nb. `ratio` is all_differ / not_all_equal."""
    total = na + nb + ratio
    return Loadings(np.sqrt(nb / total), np.sqrt(na / total), np.sqrt(ratio / total))


def control_loadings(sizes: FloatArray, ratio: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each treatment's loading on the control, and on all that it shares with no other treatment.

    `sizes` is (groups, data sets), and both results are (treatments, data sets). The loadings of
    an empty group are finite, but mean nothing.
    """
    sizes = np.maximum(sizes, 1)
    on_control, on_treatment, on_pair = pair_loadings(sizes[0], sizes[1:], ratio)
    return on_control, np.hypot(on_treatment, on_pair)
