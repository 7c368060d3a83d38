"""Normal tails that reduce to one integral: a shared control, and the studentized range.

Each integrand is the chance that *something* passes, never one minus the chance that nothing
does, and is divided in logs by the largest single tail. The integral is then between 1 and
twice the number of comparisons, so an absolute tolerance is a relative one however small p is.
"""

from collections import Counter

import numpy as np
from scipy.special import log_ndtr

from ..._typing import FloatArray, IntArray
from .quadrature import integrate

_LOG_SQRT_2PI = np.log(2 * np.pi) / 2
_REACH = 8.0  # a normal has under 1e-15 of its mass past this
_UNDERFLOW = 40.0  # and less than the smallest float past this
_NEGLIGIBLE_LOG = -40.0  # below this, 1 - prod(1 - t) is sum(t) to the last digit
_TERMS_AT_ONCE = 4096


def shared_control_tail(
    thresholds: FloatArray, shared: FloatArray, separate: FloatArray, two_sided: bool
) -> FloatArray:
    """P(some z_i passes its cut) for each row of cuts, where z_i = shared_i V + separate_i E_i."""
    thresholds = np.clip(thresholds, 0.0 if two_sided else -_UNDERFLOW, 1e3)
    # Comparisons alike in size and cut are one term with a multiplicity.
    thresholds = np.broadcast_to(thresholds, (len(thresholds), len(shared)))
    terms = Counter(map(tuple, np.vstack((shared, separate, thresholds)).T.tolist()))
    table, repeats = np.array(list(terms)).T, np.array(list(terms.values()), dtype=float)
    tails = np.zeros(len(thresholds))
    live = (thresholds.min(axis=1) < _UNDERFLOW).nonzero()[0]
    step = max(1, _TERMS_AT_ONCE // len(repeats))
    for start in range(0, len(live), step):
        rows = live[start : start + step]
        tails[rows] = _integrate_terms(table[2:][rows], table[0], table[1], repeats, two_sided)
    return tails


def _integrate_terms(
    thresholds: FloatArray,
    shared: FloatArray,
    separate: FloatArray,
    repeats: FloatArray,
    two_sided: bool,
) -> FloatArray:
    lowest = thresholds.min(axis=1)
    log_scale = log_ndtr(-lowest)
    # Given that z_i passes, V is near shared_i z_i, and z_i is not far past the lowest cut.
    top = np.hypot(np.maximum(lowest, 0), _REACH)
    low = (np.outer(lowest, shared) - _REACH * separate).min(axis=1)
    low = np.maximum(low, 0.0 if two_sided else -_REACH)
    high = np.minimum((np.outer(top, shared) + _REACH * separate).max(axis=1), top)

    def integrand(which: IntArray, points: FloatArray) -> FloatArray:
        centre, threshold = points[:, :, None] * shared, thresholds[which][:, None, :]
        log_tails = log_ndtr((centre - threshold) / separate)
        if two_sided:
            log_tails = np.logaddexp(log_tails, log_ndtr((-centre - threshold) / separate))
        log_density = -(points**2) / 2 - _LOG_SQRT_2PI
        return np.exp(_log_any(log_tails, repeats) + log_density - log_scale[which, None])

    return np.exp(log_scale + np.log((1 + two_sided) * integrate(integrand, low, high)))


def range_tail(thresholds: FloatArray, n_groups: int) -> FloatArray:
    """P(the range of `n_groups` standard normals is at least sqrt(2) cut)."""
    thresholds = np.clip(thresholds, 0.0, _UNDERFLOW)
    gaps, log_scale = np.sqrt(2) * thresholds, log_ndtr(-thresholds)
    others = np.array([n_groups - 1.0])

    def integrand(which: IntArray, largest: FloatArray) -> FloatArray:
        log_below = log_ndtr(largest)
        log_far_below = log_ndtr(largest - gaps[which, None]) - log_below
        log_density = np.log(n_groups) - largest**2 / 2 - _LOG_SQRT_2PI + others * log_below
        log_any = _log_any(log_far_below[:, :, None], others)
        return np.exp(log_any + log_density - log_scale[which, None])

    areas = integrate(integrand, gaps / 2 - _REACH, gaps / 2 + _REACH)
    return np.exp(log_scale + np.log(areas))


def _log_any(log_tails: FloatArray, repeats: FloatArray) -> FloatArray:
    """log(1 - prod((1 - tail) ** repeats)) over the last axis."""
    # Tails too small to interact are lifted to where they cannot underflow, then lowered.
    lift = np.maximum(_NEGLIGIBLE_LOG - log_tails.max(axis=-1), 0.0)
    lift = np.minimum(lift, 1e6)
    tails = np.exp(np.minimum(log_tails + lift[..., None], -1e-16))
    with np.errstate(divide="ignore"):
        return np.log(-np.expm1(np.log1p(-tails) @ repeats)) - lift
