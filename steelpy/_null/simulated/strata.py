"""The scores of random permutations within strata (docs/method.md, "Strata").

Each stratum is permuted as an experiment of its own, and the weighted statistics add.
"""

from dataclasses import dataclass

import numpy as np

from ..._typing import Array
from ..design import Design, StratifiedDesign
from . import walk
from .scorer import ChunkScorer
from .trend import doubled_jonckheere

# Strata with the same pattern are permuted side by side, up to this many columns, which hides
# Python's overhead. This number sets the order of the random draws, so changing it changes seeded
# results.
_MOST_COLUMNS = 1 << 16


def scorer_for(design: Design) -> ChunkScorer:
    if isinstance(design, StratifiedDesign):
        return StratifiedScorer(design)
    return ChunkScorer(design)


@dataclass(frozen=True)
class StratifiedScorer(ChunkScorer):
    design: StratifiedDesign

    def score_chunk(self, assign: walk.Assigning, width: int) -> Array:
        """Twice each weighted sum, of shape (statistics, width)."""
        scores = walk.folded_if_two_sided(self.design, self._weighted_sums(assign, width))
        return self._raised_by_tolerance(scores)

    def _weighted_sums(self, assign: walk.Assigning, width: int) -> Array:
        dtype = walk.score_type(self.design)
        sums = np.zeros((len(self.design.family), width), dtype=dtype)
        strata_at_once = max(1, _MOST_COLUMNS // width)
        for stratum, weights, repeats in self.design.strata():
            for start in range(0, repeats, strata_at_once):
                n_strata = min(strata_at_once, repeats - start)
                doubled = self._doubled_in_stratum(stratum, assign, n_strata * width)
                if n_strata > 1:
                    doubled = doubled.reshape(-1, n_strata, width).sum(axis=1, dtype=dtype)
                sums += weights.times(doubled, dtype)
        return sums

    def _doubled_in_stratum(self, stratum: Design, assign: walk.Assigning, width: int) -> Array:
        """2 J, or 2 W of each pair, in one stratum. The shape is (statistics, width)."""
        assignments = assign(stratum, width)
        if self.design.stratification.is_summed:
            return doubled_jonckheere(stratum, assignments, width)[None]
        return walk.pair_scores(stratum, assignments, width).doubled

    def _raised_by_tolerance(self, scores: Array) -> Array:
        """A score that equals its threshold must reach it, even if the weighting was rounded."""
        tolerance = self.design.stratification.tolerance
        if not tolerance.any():
            return scores
        largest = 2 * self.design.stratification.most
        raised = np.minimum(scores.astype(np.int64) + tolerance[:, None], largest[:, None])
        return raised.astype(scores.dtype)
