"""Stratified tests by enumeration, straight from their definition."""

from collections import Counter
from fractions import Fraction
from itertools import combinations
from math import factorial, prod

import numpy as np
import pandas as pd
from oracles import mannwhitney, orient, pairs_of, permuted

WORKED = [
    [[10, 11, 13], [12, 14, 13], [15, 14, 17]],
    [[21, 24], [23, 25, 26], [27, 24]],
    [[5, 6, 8], [7, 8], [9, 11, 8]],
]


def rows_of(strata):
    """`strata` has a list of groups for each stratum."""
    cells = ((s, g, x) for s, groups in enumerate(strata) for g, x in enumerate(groups))
    return pd.DataFrame([(y, g, s) for s, g, x in cells for y in x], columns=["y", "g", "s"])


def small_strata(seed, tied=True):
    """Unequal, with empty cells, and few enough splits to list. The first has every group."""
    rng = np.random.default_rng(seed)
    while True:
        sizes = rng.integers(0, 3, (rng.integers(2, 5), rng.integers(2, 5)))
        sizes[0] = np.maximum(sizes[0], 1)
        n_splits = prod(factorial(sum(n)) // prod(map(factorial, n)) for n in sizes)
        if 20 < n_splits < 20_000 and sizes.sum(axis=1).all():
            break
    n_values = rng.integers(2, 6) if tied else 10**6
    return [[rng.integers(n_values, size=n) + 3.0 * s for n in row] for s, row in enumerate(sizes)]


def _over_all_splits(strata, score):
    """A row for each statistic. The first column is the observed split."""
    total = np.zeros((1, 1))
    for groups in strata:
        if sum(map(len, groups)):
            own = np.array(score(permuted([np.array(x, dtype=float) for x in groups])))
            total = (total[:, :, None] + own[:, None, :]).reshape(len(own), -1)
    return total


def centred(x, y):
    return mannwhitney(x, y) - x.shape[1] * y.shape[1] / 2


def all_sums(strata, all_pairs=False):
    def score(groups):
        pairs = [(groups[a], groups[b]) for a, b in pairs_of(len(groups), all_pairs)]
        return [centred(x, y) / (x.shape[1] + y.shape[1] + 1) for x, y in pairs]

    return _over_all_splits(strata, score)


def tested(sums, alternative):
    """z, and the adjusted and unadjusted p-values."""
    sd = sums.std(axis=1, keepdims=True)
    z = sums / np.where(sd > 1e-9, sd, np.inf)
    scores = np.where(sd > 1e-9, orient(z, alternative), -np.inf)
    observed = scores[:, :1] - 1e-9
    return z[:, 0], (scores.max(axis=0) >= observed).mean(axis=1), (scores >= observed).mean(axis=1)


def trend_sums(strata, top):
    def score(groups):
        total = sum(x.shape[1] for x in groups)
        return [sum(centred(x, y) for x, y in combinations(groups, 2)) / (total + 1)]

    return _over_all_splits([groups[: top + 1] for groups in strata], score)


def weighted_differences(strata, a, b):
    """Sorted, each with its weight."""
    return sorted(
        (y - x, Fraction(1, len(groups[a]) + len(groups[b]) + 1))
        for groups in strata
        for x in groups[a]
        for y in groups[b]
    )


def weighted_median(differences):
    values, weights = zip(*differences, strict=True)
    below = np.cumsum(weights)
    return (
        values[(2 * below >= below[-1]).argmax()] + values[(2 * below > below[-1]).argmax()]
    ) / 2


def counted_rows(strata):
    """Here each group of each stratum is a mapping from a value to its count."""
    cells = ((s, g, x) for s, groups in enumerate(strata) for g, x in enumerate(groups))
    rows = [(y, g, s, n) for s, g, x in cells for y, n in x.items()]
    return pd.DataFrame(rows, columns=["y", "g", "s", "n"])


def counted_differences(strata):
    """Of two groups given as counts. Sorted, each with its weight."""
    return sorted(
        (y - x, Fraction(m * n, sum(first.values()) + sum(second.values()) + 1))
        for first, second in strata
        for x, m in first.items()
        for y, n in second.items()
    )


def counted_moments(strata, has_ties=True):
    """Van Elteren's centred statistic and its variance, by the textbook's formula for ties."""
    centred = sum(w * int(np.sign(d)) for d, w in counted_differences(strata)) / 2
    variance = Fraction(0)
    for first, second in strata:
        m, n = sum(first.values()), sum(second.values())
        ties = (Counter(first) + Counter(second)).values() if has_ties else []
        correction = Fraction(sum(t**3 - t for t in ties), (m + n) * (m + n - 1))
        variance += m * n * (m + n + 1 - correction) / 12 / (m + n + 1) ** 2
    return centred, variance


def single_treated_null(strata):
    """The probability of each value of that statistic, with one treated unit in each stratum."""
    null = {Fraction(0): Fraction(1)}
    for first, second in strata:
        pooled, following = Counter(first) + Counter(second), Counter()
        for y, count in pooled.items():
            term = counted_moments([[pooled - Counter([y]), {y: 1}]])[0]
            for value, probability in null.items():
                following[value + term] += probability * Fraction(count, pooled.total())
        null = following
    return null
