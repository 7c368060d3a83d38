"""Adaptive quadrature of many integrals at once.

SciPy's `quad` takes one integral and one point at a time, which costs a hundred times as much
here. The rule is Clenshaw-Curtis because its nodes include a panel's ends: the integrands have
steep steps, and a step between an end and the nearest inner node would go unseen.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from ..._typing import FloatArray, IntArray

_DEGREE = 32
_FIRST_PANELS = 6
_MAX_HALVINGS = 40
_TOLERANCE = 1e-11

_NODES = np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_WEIGHTS = (2 / (1 - np.arange(0, _DEGREE + 1, 2) ** 2.0)) @ _TO_COEFFICIENTS[::2]
_LAST_COEFFICIENTS = _TO_COEFFICIENTS[-4:].T


def integrate(
    integrand: Callable[[IntArray, FloatArray], FloatArray], low: FloatArray, high: FloatArray
) -> FloatArray:
    """Integral i runs from low[i] to high[i], and should be scaled to be 1 or somewhat more.

    ``integrand(which, points)`` gets a row of points for each entry of `which`.
    """
    totals = np.zeros(len(low))
    which = np.repeat(np.arange(len(low)), _FIRST_PANELS)
    half = (high - low)[which] / (2 * _FIRST_PANELS)
    middle = low[which] + half * (2 * (np.arange(len(which)) % _FIRST_PANELS) + 1)
    for _ in range(_MAX_HALVINGS):
        heights = integrand(which, middle[:, None] + half[:, None] * _NODES)
        areas = half * (heights @ _WEIGHTS)
        errors = half * np.abs(heights @ _LAST_COEFFICIENTS).sum(axis=1)
        rough = errors > _TOLERANCE * (1 + areas)
        totals += np.bincount(which, np.where(rough, 0.0, areas), len(low))
        if not rough.any():
            return totals
        which, half = np.repeat(which[rough], 2), np.repeat(half[rough] / 2, 2)
        middle = np.repeat(middle[rough], 2) + half * np.tile([-1, 1], len(which) // 2)
    raise ArithmeticError("The normal integral did not converge. Use method='simulated'.")
