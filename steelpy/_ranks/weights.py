"""Van Elteren's weights of strata, 1 / (n + 1), on a scale that makes a statistic a whole number.

Here n counts the observations that a stratum has in the groups compared, and n + 1 is the stratum's
*divisor*. For divisors 3, 4 and 6 the *scale* is their least common multiple, 12, and the weights
are 4, 3 and 2.

With many sizes of stratum, no common multiple fits in int64. The scale is then the largest that is
safe, and each weight is a whole number plus a remainder. Rounding the weight itself would be wrong.
It is multiplied by a count of up to 1e15 pairs of observations, and the error would grow as much,
so that sums which should be equal would differ. So only that product is ever rounded.

See "Strata" in docs/method.md.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._typing import Array, FloatArray, IntArray

# Twice a statistic, and a threshold past that, must fit in int64.
_LARGEST_STATISTIC = 2**60


class Weights(NamedTuple):
    """The weights of the strata in one statistic. The arrays have shape (strata,).

    The weight of stratum s is scale / divisors[s] = whole[s] + remainders[s]. `whole` is the
    nearest whole number, so a remainder is from -1/2 to 1/2. Both are 0 for a stratum that has
    no two observations to compare.
    """

    scale: int
    divisors: IntArray
    whole: IntArray
    remainders: FloatArray

    @classmethod
    def of(cls, divisors: IntArray, products: IntArray) -> "Weights":
        """`products` has each stratum's number of pairs of observations, which is its largest W."""
        has_pairs = products > 0
        used = divisors[has_pairs]
        all_are_equal = (used == used[:1]).all()
        if all_are_equal:
            scale = int(used.max(initial=1))
            return cls(scale, divisors, has_pairs.astype(np.int64), np.zeros(len(divisors)))

        # The largest value that the statistic can have, with the weights 1 / divisor.
        largest_unscaled = max(float((products / divisors).sum()), 1.0)
        largest_scale = int(_LARGEST_STATISTIC / largest_unscaled)
        scale = min(math.lcm(*np.unique(used).tolist()), largest_scale)
        whole = (scale + divisors // 2) // divisors
        remainders = (scale - whole * divisors) / divisors
        return cls(scale, divisors, whole * has_pairs, remainders * has_pairs)

    @property
    def are_whole(self) -> bool:
        return not self.remainders.any()

    def total(self, counts: IntArray) -> int:
        """The weighted sum of a count for each stratum, to the nearest whole number."""
        if self.are_whole:
            return int(self.whole @ counts)
        return round(self.scale * sum_of_quotients(counts, self.divisors))


class WeightsInStratum(NamedTuple):
    """One stratum's weight in each statistic. The arrays have shape (statistics,).

    A count times a remainder is rounded to a multiple of `precision`, so that the exact method can
    still merge equal sums. `Stratification` chooses a precision that is tiny beside tau.
    """

    whole: IntArray
    remainders: FloatArray
    precision: IntArray

    def times(self, doubled: Array, dtype: np.dtype) -> Array:
        """Values of 2 W, shape (statistics, any), times their weights, as integers of `dtype`."""
        whole = self.whole.astype(dtype)[:, None]
        products = np.multiply(doubled, whole, dtype=dtype, casting="unsafe")
        if not self.remainders.any():
            return products
        precision = self.precision[:, None]
        multiples = np.rint(doubled * self.remainders[:, None] / precision).astype(np.int64)
        # A negative term wraps around in an unsigned type, and the sum wraps back.
        return products + (multiples * precision).astype(dtype)


def sum_of_quotients(counts: IntArray, divisors: IntArray) -> Fraction:
    """The sum of counts / divisors, without rounding."""
    distinct, positions = np.unique(divisors, return_inverse=True)
    sums = np.zeros(len(distinct), dtype=np.int64)
    np.add.at(sums, positions, counts)
    common = math.lcm(*distinct.tolist())
    terms = zip(sums.tolist(), distinct.tolist(), strict=True)
    return Fraction(sum(count * (common // divisor) for count, divisor in terms), common)
