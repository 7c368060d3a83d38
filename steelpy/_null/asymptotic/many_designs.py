"""The tail of `one_factor` for thousands of designs at once, each with its own loadings.

The integrand is smooth and dies away like a normal density, so the midpoint rule converges faster
than any power of its step, and a dozen or two nodes give ten digits. The few questions that are
too steep or too far out for that go to the adaptive rule.
"""

import numpy as np
from scipy.special import ndtr

from ..._typing import FloatArray
from .one_factor import shared_control_tail

_REACH = 6.8
# The step, in units of the narrowest feature that the integrand can have.
_STEP = 0.85
_NODES_ROUNDED_TO, _MOST_NODES = 4, 400
_FARTHEST_THRESHOLD = 25.0
_CELLS_AT_ONCE = 1 << 15


def shared_control_tails(
    thresholds: FloatArray,
    shared: FloatArray,
    separate: FloatArray,
    repeats: FloatArray,
    two_sided: bool,
) -> FloatArray:
    """P(some z passes the cut), a question to a column.

    Each row of the other arrays is a term z = shared V + separate E that occurs `repeats` times.
    """
    tails = np.ones(len(thresholds))
    is_open = (thresholds > (0 if two_sided else -_REACH)) & repeats.any(axis=0)
    thresholds = np.where(is_open, thresholds, 1.0)
    top = np.hypot(np.maximum(thresholds, 0), _REACH)
    low = np.maximum(
        (thresholds * shared - _REACH * separate).min(axis=0), 0 if two_sided else -_REACH
    )
    high = np.minimum((top * shared + _REACH * separate).max(axis=0), top)
    steepness = np.sqrt(1 + (repeats * (shared / separate) ** 2).sum(axis=0))
    n_nodes = np.ceil((high - low) * steepness / _STEP / _NODES_ROUNDED_TO) * _NODES_ROUNDED_TO
    is_hard = is_open & ((n_nodes > _MOST_NODES) | (thresholds > _FARTHEST_THRESHOLD))
    for i in is_hard.nonzero()[0]:
        terms = (np.repeat(x[:, i], repeats[:, i].astype(int)) for x in (shared, separate))
        tails[i] = shared_control_tail(thresholds[[i], None], next(terms), next(terms), two_sided)[
            0
        ]

    # Where the terms are all alike, one stands for them.
    is_alike = (shared == shared[0]).all(axis=0)
    kinds = np.where(is_open & ~is_hard, 2 * n_nodes + is_alike, 0).astype(np.int64)
    for kind in np.unique(kinds[kinds > 0]).tolist():
        n, alike = divmod(kind, 2)
        chosen = (kinds == kind).nonzero()[0]
        for i in np.array_split(chosen, -(-len(chosen) * n // _CELLS_AT_ONCE)):
            step = (high[i] - low[i]) / n
            nodes = low[i] + (np.arange(n)[:, None] + 0.5) * step
            counts = [repeats[:, i].sum(axis=0)] if alike else repeats[:, i]
            log_none = np.zeros(nodes.shape)
            for term, count in enumerate(counts):
                centre, bar = (
                    nodes * (shared[term, i] / separate[term, i]),
                    thresholds[i] / separate[term, i],
                )
                passes = ndtr(centre - bar) + (ndtr(-centre - bar) if two_sided else 0.0)
                log_none += count * np.log1p(-np.minimum(passes, 1 - 2.0**-53))
            heights = -np.expm1(log_none) * np.exp(-(nodes**2) / 2)
            tails[i] = heights.sum(axis=0) * step * (1 + two_sided) / np.sqrt(2 * np.pi)
    return np.minimum(tails, 1.0)
