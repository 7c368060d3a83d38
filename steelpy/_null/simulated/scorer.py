"""The scores of random permutations, and the thresholds on the same scale."""

from dataclasses import dataclass

import numpy as np

from ..._typing import Array, FloatArray
from ..design import ROUNDING_SLACK, Design
from . import walk


@dataclass(frozen=True)
class ChunkScorer:
    """For a design without strata. `strata.scorer_for` chooses the class for any design."""

    design: Design

    def limits(self, thresholds: FloatArray) -> Array:
        """The thresholds on the scale of `score_chunk`, of shape (rows, comparisons)."""
        design = self.design
        if not design.variance_is_random:
            return design.doubled_thresholds(thresholds).astype(walk.score_type(design))
        # A z that equals its threshold must reach the threshold, however the two were rounded.
        lowered = thresholds * (1 - ROUNDING_SLACK * np.sign(thresholds))
        return np.broadcast_to(lowered, (len(thresholds), len(design.family)))

    def score_chunk(self, assign: walk.Assigning, width: int) -> Array:
        """The scores of `width` new permutations, of shape (comparisons, width).

        A score is 2 W, which is exact; or z, if each permutation has its own variances.
        """
        design = self.design
        doubled, tie_terms = walk.pair_scores(design, assign(design, width), width)
        doubled = walk.folded_if_two_sided(design, doubled)
        if tie_terms is None:
            return doubled
        return _z_with_own_ties(design, doubled, tie_terms)


def _z_with_own_ties(design: Design, doubled: Array, tie_terms: Array) -> FloatArray:
    """z from 2 W and the pair's own ties. All three have shape (comparisons, width).

    With n = na + nb, var(2 W) = na nb (n**3 - n - tie term) / (3 n (n - 1)). A pair that is wholly
    tied has z = 0.
    """
    products = np.array(design.products, dtype=doubled.dtype)[:, None]  # na nb
    sizes = np.array(design.sizes, dtype=tie_terms.dtype)
    n = (sizes[design.family.first] + sizes[design.family.second])[:, None]
    untied = (n**3 - n - tie_terms).astype(float)
    doubled_sd = np.sqrt(untied * (products / (3.0 * n * (n - 1)).astype(float)))
    centred = doubled.astype(np.int64) - products.astype(np.int64)
    return centred / np.where(untied > 0, doubled_sd, np.inf)
