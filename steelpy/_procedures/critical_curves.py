"""Critical values for many simulated studies that have the same sizes but different ties.

A p-value is at most alpha just when the score reaches the critical value, so power needs no
p-values. Pooled ties change the correlations of the statistics, and so the critical value, through
one number between 0 and 1: the *tie ratio*, all_differ / not_all_equal (see `_ranks.moments`). The
change is small and smooth, so a polynomial in the tie ratio serves all the studies.
"""

import numpy as np
from numpy.polynomial import Chebyshev

from .._null.asymptotic import AsymptoticNull
from .._null.design import Design
from .._ranks.family import Family
from .._ranks.moments import TieFactors
from .._typing import FloatArray
from .critical import critical_point
from .method import Method

# The degree of the polynomial. Changing it can change seeded results.
_DEGREE = 4


class CriticalCurves:
    """One method's critical values, each computed when it is first asked for."""

    def __init__(self, method: Method) -> None:
        self._method = method
        self._curves: dict[tuple[tuple[int, ...], bool, bool], Chebyshev] = {}

    def curve(self, sizes: tuple[int, ...], all_pairs: bool, *, has_pooled_ties: bool) -> Chebyshev:
        """The critical z as a function of the tie ratio. Without pooled ties it is a constant."""
        key = (sizes, all_pairs, has_pooled_ties)
        if key not in self._curves:
            options = self._method.options
            family = Family(len(sizes), all_pairs)
            design = Design(sizes, family, options.two_sided, pairwise=options.pairwise)
            make_curve = self._interpolated if has_pooled_ties else self._constant
            self._curves[key] = make_curve(design)
        return self._curves[key]

    def _constant(self, design: Design) -> Chebyshev:
        point = critical_point(self._method.null(design), self._method.options.alpha)
        return Chebyshev([point.threshold])

    def _interpolated(self, design: Design) -> Chebyshev:
        def critical_z(tie_ratios: FloatArray) -> FloatArray:
            nulls = (AsymptoticNull(design, TieFactors(1.0, ratio)) for ratio in tie_ratios)
            return np.array([null.critical(self._method.options.alpha) for null in nulls])

        return Chebyshev.interpolate(critical_z, _DEGREE, domain=[0, 1])
