"""Adaptive Clenshaw-Curtis quadrature of many integrals at once.

Each interval is divided into panels. On a panel, scaled to [-1, 1], the integrand is interpolated
by a series of Chebyshev polynomials, whose integral is known:

    f(x) = sum over k of c_k T_k(x),    integral of f = sum over even k of 2 c_k / (1 - k**2).

The last few c_k estimate the error. A panel whose error is too large is halved and tried again.

SciPy's `quad` takes one integral and one point at a time, which costs a hundred times as much
here. Unlike Gauss's nodes, these nodes include the ends of a panel. That matters because the
integrands have steep steps, and a step between an end and the nearest node would go unseen.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from ..._typing import FloatArray, IntArray

# ``integrand(integrals, points)``. `points` has shape (panels, nodes), and `integrals` has the
# number of the integral that each panel belongs to. The result has the shape of `points`.
Integrand = Callable[[IntArray, FloatArray], FloatArray]

# An interval is about 16 standard deviations long. This degree follows a normal density over a
# sixth of that length, so that only steep integrands need halving.
_DEGREE = 32
_FIRST_PANELS = 6
_TOLERANCE = 1e-11  # for each panel; well inside the 1e-8 that docs/method.md promises
_MOST_HALVINGS = 40  # by then a panel is 1e-12 of its first length

_NODES = np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
# Multiplied by the integrand's heights at the nodes, these give: every c_k, the integral, and the
# last four c_k.
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_WEIGHTS = (2 / (1 - np.arange(0, _DEGREE + 1, 2) ** 2.0)) @ _TO_COEFFICIENTS[::2]
_TO_LAST_COEFFICIENTS = _TO_COEFFICIENTS[-4:].T


def integrate(integrand: Integrand, low: FloatArray, high: FloatArray) -> FloatArray:
    """The value of each integral i, from low[i] to high[i].

    The tolerance is absolute for small areas, so scale each integral to be 1 or somewhat more.
    """
    n_integrals = len(low)
    totals = np.zeros(n_integrals)

    # These arrays have an entry for each panel that is not yet accurate.
    integrals = np.repeat(np.arange(n_integrals), _FIRST_PANELS)
    half_widths = (high - low)[integrals] / (2 * _FIRST_PANELS)
    positions = np.arange(len(integrals)) % _FIRST_PANELS
    middles = low[integrals] + half_widths * (2 * positions + 1)

    for _ in range(_MOST_HALVINGS):
        heights = integrand(integrals, middles[:, None] + half_widths[:, None] * _NODES)
        areas = half_widths * (heights @ _WEIGHTS)
        errors = half_widths * np.abs(heights @ _TO_LAST_COEFFICIENTS).sum(axis=1)
        must_halve = errors > _TOLERANCE * (1 + areas)
        accurate_areas = np.where(must_halve, 0.0, areas)
        totals += np.bincount(integrals, weights=accurate_areas, minlength=n_integrals)
        if not must_halve.any():
            return totals

        integrals = np.repeat(integrals[must_halve], 2)
        half_widths = np.repeat(half_widths[must_halve] / 2, 2)
        sides = np.tile([-1, 1], len(integrals) // 2)
        middles = np.repeat(middles[must_halve], 2) + half_widths * sides
    raise ArithmeticError("The normal integral did not converge. Use method='simulated'.")
