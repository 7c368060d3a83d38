"""The decisions that `fit()` would reach, for many data sets at once.

A p-value is at most alpha just when the score reaches a critical cut, so the cut is found once
for a design instead of a p-value for each data set.
"""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import Chebyshev

from .._null.asymptotic import AsymptoticNull
from .._null.design import ROUNDING_SLACK, Design
from .._ranks import moments
from .._ranks.batch import Batch
from .._ranks.family import Family
from .._typing import Array, BoolArray, FloatArray
from .critical import critical_step
from .nulls import Method
from .steel import closed_subsets, oriented_scores


class BatchTest:
    def __init__(self, sizes: Sequence[int], family: Family, method: Method) -> None:
        self._sizes, self._family, self._method = sizes, family, method
        self._options = method.options
        self._critical: dict[tuple, Chebyshev] = {}

    def rejections(self, batch: Batch) -> BoolArray:
        """A row for each comparison and a column for each data set."""
        if batch.has_ties and self._method.name != "asymptotic":
            raise ValueError(
                f"With ties, method={self._method.name!r} needs a new null distribution for each "
                'simulated study. Use method="asymptotic", or noise without ties or rounding.'
            )
        family, options = self._family, self._options
        centred = batch.centred(family.pairs)
        own = None
        if options.pairwise or options.use_continuity:
            own = np.stack([batch.tie_factors(pair) for pair in family.pairs], axis=1)
        everything = list(range(len(family)))
        if not options.closed:
            return self._passes(batch, everything, centred, own)
        rejected = np.ones(centred.shape, dtype=bool)
        for subset in closed_subsets(len(family)):
            rejected[subset] &= self._passes(batch, subset, centred, own).any(axis=0)
        return rejected

    def _passes(
        self, batch: Batch, rows: list[int], centred: FloatArray, own: FloatArray | None
    ) -> BoolArray:
        """The single-step decisions, had only these comparisons' groups been observed."""
        options, sizes = self._options, np.array(self._sizes)
        first, second = self._family.first[rows], self._family.second[rows]
        groups = np.union1d(first, second).tolist()
        factors = (
            own[:, rows] if own is not None and options.pairwise else batch.tie_factors(groups)
        )
        tau = np.sqrt(moments.variance(sizes[first, None], sizes[second, None], list(factors)))
        is_tied = None
        if own is not None and options.use_continuity and self._method.name == "asymptotic":
            is_tied = own[1, rows] < 1
        scores = oriented_scores(centred[rows], tau, options, is_tied)

        varies = batch.has_ties and not options.pairwise
        ratio = factors[1] / np.maximum(factors[0], 1e-300) if varies else 0.0
        cuts = self._critical_cut(tuple(sizes[groups].tolist()), varies)(ratio)
        return scores >= cuts * (1 - ROUNDING_SLACK * np.sign(cuts))

    def _critical_cut(self, sizes: tuple[int, ...], varies: bool) -> Chebyshev:
        """The cut as a function of the ratio of the tie factors, on which it barely depends."""
        if (sizes, varies) not in self._critical:
            options, family = self._options, Family(len(sizes), self._family.all_pairs)
            design = Design(sizes, family, options.two_sided, pairwise=options.pairwise)

            def cuts(ratios: FloatArray) -> Array:
                nulls = (AsymptoticNull(design, moments.TieFactors(1.0, r)) for r in ratios)
                return np.array([null.critical(options.alpha) for null in nulls])

            if varies:
                curve = Chebyshev.interpolate(cuts, 4, domain=[0, 1])
            else:
                curve = Chebyshev([critical_step(self._method.null(design), options.alpha).cut])
            self._critical[sizes, varies] = curve
        return self._critical[sizes, varies]
