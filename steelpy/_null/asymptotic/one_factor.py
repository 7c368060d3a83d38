"""Normal tails that are one integral: comparisons with a shared control, and the range.

In both cases the scores are independent once one normal variable is given, and the integral is
over that variable. See docs/method.md, "Three null distributions". Below, phi and Phi are the
standard normal density and distribution function.

Two things keep the relative error small, down to p = 1e-300:

- The integrand is the probability that *some* score reaches its threshold, formed in logarithms.
  The integral is never subtracted from 1.
- The integrand is divided by the largest tail of a single score. The integral is then between 1
  and twice the number of comparisons, so that an absolute tolerance is also a relative one.
"""

from collections import Counter

import numpy as np
from scipy.special import log_ndtr

from ..._typing import FloatArray, IntArray
from .quadrature import integrate

_LOG_SQRT_2PI = np.log(2 * np.pi) / 2
_INTEGRATION_LIMIT = 8.0  # in standard deviations; the normal tail there is under 1e-15
_UNDERFLOW_Z = 40.0  # the normal tail here is less than the smallest float
_HIGHEST_THRESHOLD = 1e3  # stands for infinity, and keeps the logarithms finite
_NEGLIGIBLE_LOG = -40.0  # for smaller log t, 1 - prod(1 - t) equals sum(t) to the last digit
_TERMS_AT_ONCE = 4096  # limits memory: a term takes 200 floats or more in each array


def shared_control_tail(
    thresholds: FloatArray, shared: FloatArray, separate: FloatArray, two_sided: bool
) -> FloatArray:
    """P(some score i reaches its threshold u_i), for each row of `thresholds`.

    Here z_i = shared_i V + separate_i E_i, where V (the control's part) and the E_i are
    independent standard normals. As in section 4 of Scholz, "On Steel's Test with Ties",

        tail   = integral of phi(v) (1 - prod over i of (1 - t_i(v))) dv,
        t_i(v) = Phi((shared_i v - u_i) / separate_i).

    Two-sided, t_i(v) + t_i(-v) takes the place of t_i(v).

    `shared` and `separate` have shape (comparisons,). `thresholds` has shape (rows, comparisons)
    or (rows, 1), and the result has shape (rows,).
    """
    n_rows = len(thresholds)
    thresholds = np.clip(thresholds, 0.0 if two_sided else -_UNDERFLOW_Z, _HIGHEST_THRESHOLD)
    thresholds = np.broadcast_to(thresholds, (n_rows, len(shared)))

    # Comparisons with the same loadings and thresholds are one term of the product, repeated.
    terms, repeats = _distinct_columns(np.vstack((shared, separate, thresholds)))
    term_shared, term_separate, term_thresholds = terms[0], terms[1], terms[2:]

    tails = np.zeros(n_rows)
    nonzero_rows = np.flatnonzero(thresholds.min(axis=1) < _UNDERFLOW_Z)
    rows_at_once = max(1, _TERMS_AT_ONCE // len(repeats))
    for start in range(0, len(nonzero_rows), rows_at_once):
        rows = nonzero_rows[start : start + rows_at_once]
        tails[rows] = _integrate_over_control(
            term_thresholds[rows], term_shared, term_separate, repeats, two_sided
        )
    return tails


def _distinct_columns(matrix: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The distinct columns in their first order, and how many times each occurs."""
    counts = Counter(map(tuple, matrix.T.tolist()))
    columns = np.array(list(counts)).T
    return columns, np.array(list(counts.values()), dtype=float)


def _integrate_over_control(
    thresholds: FloatArray,
    shared: FloatArray,
    separate: FloatArray,
    repeats: FloatArray,
    two_sided: bool,
) -> FloatArray:
    """The integral of `shared_control_tail`, for each row.

    `thresholds` has shape (rows, terms), and the other arrays have shape (terms,).
    """
    lowest = thresholds.min(axis=1)
    log_scale = log_ndtr(-lowest)

    # A z_i that reaches its threshold is almost surely between `lowest` and `highest`. Given z_i,
    # V is normal with mean shared_i z_i and standard deviation separate_i.
    highest = np.hypot(np.maximum(lowest, 0), _INTEGRATION_LIMIT)
    margins = _INTEGRATION_LIMIT * separate
    low = (np.outer(lowest, shared) - margins).min(axis=1)
    high = (np.outer(highest, shared) + margins).max(axis=1)
    # The two-sided integrand is even, so its positive half is integrated and doubled.
    low = np.maximum(low, 0.0 if two_sided else -_INTEGRATION_LIMIT)
    high = np.minimum(high, highest)
    n_halves = 2 if two_sided else 1

    def integrand(rows: IntArray, v: FloatArray) -> FloatArray:
        means = v[:, :, None] * shared  # (panels, nodes, terms)
        row_thresholds = thresholds[rows][:, None, :]
        log_tails = log_ndtr((means - row_thresholds) / separate)
        if two_sided:
            log_tails = np.logaddexp(log_tails, log_ndtr((-means - row_thresholds) / separate))
        log_density = -(v**2) / 2 - _LOG_SQRT_2PI
        return np.exp(_log_of_union(log_tails, repeats) + log_density - log_scale[rows, None])

    areas = n_halves * integrate(integrand, low, high)
    return np.exp(log_scale + np.log(areas))


def range_tail(thresholds: FloatArray, n_groups: int) -> FloatArray:
    """P(the range of k = `n_groups` standard normals reaches w = sqrt(2) u), for each threshold u.

    This is the studentized range with infinite degrees of freedom. Given that the largest normal
    is x, each other normal is below x - w with probability t(x), independently. So

        tail = integral of k phi(x) Phi(x)**(k - 1) (1 - (1 - t(x))**(k - 1)) dx,
        t(x) = Phi(x - w) / Phi(x).

    `thresholds` is a vector, and the result has the same shape.
    """
    thresholds = np.clip(thresholds, 0.0, _UNDERFLOW_Z)
    ranges = np.sqrt(2) * thresholds
    log_scale = log_ndtr(-thresholds)
    n_others = np.array([n_groups - 1.0])

    def integrand(rows: IntArray, x: FloatArray) -> FloatArray:
        log_below = log_ndtr(x)
        log_t = log_ndtr(x - ranges[rows, None]) - log_below
        log_density = np.log(n_groups) - x**2 / 2 - _LOG_SQRT_2PI + n_others * log_below
        log_union = _log_of_union(log_t[:, :, None], n_others)
        return np.exp(log_union + log_density - log_scale[rows, None])

    # A wide range most likely runs from -w / 2 to w / 2.
    areas = integrate(integrand, ranges / 2 - _INTEGRATION_LIMIT, ranges / 2 + _INTEGRATION_LIMIT)
    return np.exp(log_scale + np.log(areas))


def _log_of_union(log_tails: FloatArray, repeats: FloatArray) -> FloatArray:
    """log(1 - prod((1 - tail) ** repeats)): that at least one of these independent events occurs.

    The product is over the last axis of `log_tails`, which has the length of `repeats`.
    """
    # Very small tails simply add. So they can be scaled up, to where they do not underflow, if
    # the result is scaled down again. The limit of 1e6 keeps the scale finite when every tail is 0.
    log_factor = np.maximum(_NEGLIGIBLE_LOG - log_tails.max(axis=-1), 0.0)
    log_factor = np.minimum(log_factor, 1e6)
    # Each tail stays just below 1, so that log(1 - tail) is finite.
    tails = np.exp(np.minimum(log_tails + log_factor[..., None], -1e-16))
    with np.errstate(divide="ignore"):
        log_of_none = np.log1p(-tails) @ repeats
        return np.log(-np.expm1(log_of_none)) - log_factor
