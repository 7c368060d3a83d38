"""The probability that some pair is fully separated, for equal sizes and no ties.

A pair is *separated* if all the values of one group lie below all the values of the other. This
probability is the least p-value that a design can give. The check of attainable significance asks
for it often, also for designs that are too large to walk. The sums alternate in sign, so they are
taken in fractions.
"""

from fractions import Fraction
from math import comb

from ..._typing import IntArray
from ..design import Design

# With k treatments and N observations, the sums have about k**2 terms of about N digits. They take
# about a second when k**2 N is this large.
_MOST_DIGITS = 2e7


def separation_probability(design: Design, low: IntArray, high: IntArray) -> float | None:
    """The answer to `Problem(design, low, high)`, or None if no formula here applies."""
    if not _has_formula(design) or not _only_separation_reaches(design, low, high):
        return None
    sizes = design.sizes
    n = sizes[-1]
    if design.family.shares_control:
        return float(_some_treatment_separated(sizes[0], n, len(sizes) - 1, design.two_sided))
    if n == 1:
        return 1.0
    return float(1 - _no_pair_separated(n, len(sizes)))


def _has_formula(design: Design) -> bool:
    shares_control = design.family.shares_control
    if design.ties is not None or not (shares_control or design.two_sided):
        return False
    compared_sizes = design.sizes[1:] if shares_control else design.sizes
    k = len(design.sizes) - 1
    return len(set(compared_sizes)) == 1 and k * k * design.total <= _MOST_DIGITS


def _only_separation_reaches(design: Design, low: IntArray, high: IntArray) -> bool:
    """Whether the limits are W = na nb and, if the design is two-sided, W = 0."""
    # Without ties W is a whole number, so each limit on 2 W rounds outwards.
    high_is_largest = (high + 1) // 2 == design.products[0]
    low_is_smallest = low // 2 == (0 if design.two_sided else -1)
    return bool(high_is_largest.all() and low_is_smallest.all())


def _some_treatment_separated(n0: int, n: int, k: int, two_sided: bool) -> Fraction:
    """For k treatments of size n and a control of size n0, by inclusion and exclusion.

    The probability that j given treatments lie below the control, and m - j others above it, is
    1 / (C(n0 + m n, n0) C(m n, j n)). A one-sided test counts only j = 0.
    """
    total = Fraction(0)
    for m in range(1, k + 1):
        numbers_below = range(m + 1) if two_sided else [0]
        either_side = sum(Fraction(comb(m, j), comb(m * n, j * n)) for j in numbers_below)
        all_separated = either_side / Fraction(comb(n0 + m * n, n0))
        total += (-1) ** (m + 1) * comb(k, m) * all_separated
    return total


def _no_pair_separated(n: int, k: int) -> Fraction:
    """For all pairs of k groups of size n > 1.

    Take the values as uniform on (0, 1), and let u be the largest of the groups' minima. No pair
    is separated exactly when every other group has values on both sides of u. That has probability

        k n  integral of  (1 - u)**(n - 1) (1 - u**n - (1 - u)**n)**(k - 1) du

    Expanding the last power by the binomial theorem, twice, leaves beta integrals.
    """
    total = Fraction(0)
    for m in range(k):
        terms = (Fraction(comb(m, j), comb((m + 1) * n - 1, j * n)) for j in range(m + 1))
        total += (-1) ** m * comb(k - 1, m) * sum(terms) / Fraction(m + 1)
    return k * total
