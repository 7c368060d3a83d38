"""The chance that some pair is fully separated, which has a closed form at equal sizes.

It is the least p-value that a design can give, so it is asked for often, also of designs too
large to walk. The sums alternate, and are taken in fractions.
"""

from fractions import Fraction
from math import comb, nan

from ..._typing import IntArray
from ..design import Design

# The terms times the digits of each, roughly, that take a second.
_MOST_WORK = 2e7


def separation_probability(design: Design, low: IntArray, high: IntArray) -> float:
    """NaN unless there are no ties, and every pair passes just when it is fully separated."""
    sizes, family = design.sizes, design.family
    n, k = sizes[-1], len(sizes) - 1
    alike = set(sizes[1:] if family.shares_control else sizes) == {n}
    if design.ties is not None or not alike or k * k * design.total > _MOST_WORK:
        return nan
    # Without ties 2 W is even.
    only_top = ((high + 1) // 2 == design.products[0]).all()
    if not only_top or (low // 2 != (0 if design.two_sided else -1)).any():
        return nan
    if family.shares_control:
        probability = _from_the_control(sizes[0], n, k, design.two_sided)
    elif design.two_sided:
        probability = 1 - _all_ranges_meet(n, k + 1) if n > 1 else Fraction(1)
    else:
        return nan
    return float(probability)


def _from_the_control(n0: int, n: int, k: int, two_sided: bool) -> Fraction:
    """Inclusion and exclusion over the m treatments that lie clear of the control."""
    total = Fraction(0)
    for m in range(1, k + 1):
        below = range(m + 1 if two_sided else 1)
        sides = sum(Fraction(comb(m, j), comb(m * n, j * n)) for j in below)
        total += (-1) ** (m + 1) * comb(k, m) * sides / Fraction(comb(n0 + m * n, n0))
    return total


def _all_ranges_meet(n: int, k: int) -> Fraction:
    """No two groups are separated just when every range holds the largest of the minima, u.

    That chance is k n times the integral of (1 - u)**(n - 1) (1 - u**n - (1 - u)**n)**(k - 1).
    """
    total = Fraction(0)
    for m in range(k):
        terms = (Fraction(comb(m, j), comb((m + 1) * n - 1, j * n)) for j in range(m + 1))
        total += (-1) ** m * comb(k - 1, m) * sum(terms) / Fraction(m + 1)
    return k * total
