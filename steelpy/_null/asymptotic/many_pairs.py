"""The tail for all pairs, for a batch of thousands of designs.

The tail depends only on the sizes, the tie factors and the threshold, and the endpoints of a study
have few different values of each. So each different tail is computed once, by the code of a single
fit, which gives a row of a study the very same p-values.
"""

from collections import defaultdict

import numpy as np

from ..._ranks.family import Family
from ..._ranks.moments import TieFactors
from ..._typing import FloatArray
from ..design import Design
from . import AsymptoticNull

_THRESHOLDS_AT_ONCE = 256  # limits memory: a threshold takes 200 floats or more in each array


def all_pairs_tails(
    thresholds: FloatArray, sizes: FloatArray, tie_factors: FloatArray | None, two_sided: bool
) -> FloatArray:
    """P(the score of some pair reaches the threshold). A threshold of -inf gets 1.

    `thresholds` and the result have shape (rows, designs). `sizes` has shape (groups, designs), and
    a group of size 0 takes no part. `tie_factors` has shape (2, designs), or is None for pairwise
    ties.
    """
    keys = sizes if tie_factors is None else np.vstack((sizes, tie_factors))
    designs_by_key: dict[tuple[float, ...], list[int]] = defaultdict(list)
    for design, key in enumerate(map(tuple, keys.T.tolist())):
        designs_by_key[key].append(design)

    tails = np.ones(thresholds.shape)
    for key, designs in designs_by_key.items():
        present = tuple(int(size) for size in key[: len(sizes)] if size)
        family = Family(len(present), all_pairs=True)
        null = AsymptoticNull(
            Design(present, family, two_sided, pairwise=tie_factors is None),
            None if tie_factors is None else TieFactors(*key[len(sizes) :]),
        )
        tails[:, designs] = _tails_of_one_null(null, thresholds[:, designs])
    return tails


def _tails_of_one_null(null: AsymptoticNull, thresholds: FloatArray) -> FloatArray:
    distinct, positions = np.unique(thresholds.ravel(), return_inverse=True)
    tails = np.ones(len(distinct))
    for start in range(int(distinct[0] == -np.inf), len(distinct), _THRESHOLDS_AT_ONCE):
        some = slice(start, start + _THRESHOLDS_AT_ONCE)
        tails[some] = null.tail(distinct[some, None])
    return tails[positions].reshape(thresholds.shape)
