"""One observation for each cluster: the median or mean of a tank's fish, or a litter's pups.

A cluster is the rows that share a label, a group, a stratum and a by-level. Its median or mean is
called its centre. Centres that are equal in exact arithmetic must tie, so round-off is removed.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._errors import Note, Refusal
from .._typing import Array, BoolArray, FloatArray, IntArray
from .grouped import Clusters
from .numbers import EXACT_IN_FLOAT
from .observations import Observations

_ENDPOINTS_AT_ONCE = 512  # so that the running total of their weights fits in 64 bits
# The round-off of a mean, as a share of its cluster's largest value: a few units in the last place.
_RELATIVE_ERROR = 2e-15
_RELATIVE_ERROR_OF_FLOAT32 = 1e-7
_SHRINK = 2.0**-54  # so that no sum overflows; a power of two changes no digit
_MAX_DECIMALS = 22  # 10**22 is the largest power of ten that a float holds exactly


class _Partition(NamedTuple):
    """Rows divided into parts, such as clusters. The parts are numbered in sorted order."""

    order: Array  # (rows,): sorts the rows so that each part's rows are together
    starts: Array  # (parts,): where each part begins among the sorted rows
    sorted_parts: Array  # (rows,): the part of each sorted row

    @classmethod
    def by(cls, keys: Array) -> "_Partition":
        """Rows with equal `keys`, (keys, rows), form a part. The last key is sorted by first."""
        order = np.lexsort(keys)
        is_first = np.append(True, np.diff(keys[:, order], axis=1).any(axis=0))
        return cls(order, is_first.nonzero()[0], np.cumsum(is_first) - 1)

    def first_rows(self) -> Array:
        return self.order[self.starts]

    def part_of_each_row(self) -> IntArray:
        parts = np.empty(len(self.order), dtype=np.int64)
        parts[self.order] = self.sorted_parts
        return parts


def aggregate_clusters(
    table: Observations, labels: Array, name: str, aggregate: str
) -> tuple[Observations, dict[int, Refusal], Array]:
    """The table with a row for each cluster, the errors by test, and each given row's cluster.

    `labels` has each row's code in the column `name`. `aggregate` is "median" or "mean".
    """
    if not len(labels):
        return table, {}, labels
    n_by_levels = len(table.by_levels)
    # The by-level is the first key to sort by, so sorting leaves `by_level` as it is.
    by_level = np.repeat(np.arange(n_by_levels), np.diff(table.starts))
    strata = [] if table.strata is None else [table.strata.codes]
    clusters = _Partition.by(np.array([labels, table.levels.codes, *strata, by_level]))
    firsts = clusters.first_rows()

    values, too_many_digits = _sorted_values(table, clusters.order, by_level, aggregate)
    counts = np.int64(1) if table.counts is None else table.counts[clusters.order]
    weights = ~np.isnan(values) * counts
    centres = _centres(table, values, weights, clusters, by_level[firsts], aggregate)
    is_undefined = np.isnan(centres) & (np.add.reduceat(weights, clusters.starts, axis=1) > 0)
    errors = (
        too_many_digits
        | _ordinal_errors(table, aggregate)
        | _infinity_errors(table, is_undefined, by_level[firsts], aggregate)
    )

    cluster_labels, split_by = None, None
    if table.strata is not None:
        keys_without_strata = np.array([labels, table.levels.codes, by_level])[:, firsts]
        cluster_labels = _Partition.by(keys_without_strata).part_of_each_row()
        observed_labels = cluster_labels[~np.isnan(centres).all(axis=0)]
        if len(np.unique(observed_labels)) < len(observed_labels):
            split_by = table.strata_name

    n_rows = np.add.reduceat(weights, table.starts[:-1], axis=1)  # (endpoints, by-levels)
    clustered = replace(
        table,
        values=centres,
        exact={},
        levels=table.levels._replace(codes=table.levels.codes[firsts]),
        counts=None,
        starts=np.searchsorted(by_level[firsts], np.arange(n_by_levels + 1)).astype(np.int64),
        tally=table.tally._replace(clustered=n_rows.T.ravel()),
        strata=table.strata and table.strata._replace(codes=table.strata.codes[firsts]),
        clusters=Clusters(name, aggregate, int(weights.max(axis=0).sum()), split_by),
        cluster_labels=cluster_labels,
    )
    return clustered, errors, clusters.part_of_each_row()


def _sorted_values(
    table: Observations, order: Array, by_level: Array, aggregate: str
) -> tuple[FloatArray, dict[int, Refusal]]:
    """The values, (endpoints, rows), with the rows in `order`; and the errors by test.

    The table holds large integers as ranks, which cannot be averaged. They become floats here, and
    an endpoint is refused if that makes two of its integers equal.
    """
    values = table.values[:, order]
    errors: dict[int, Refusal] = {}
    for endpoint, exact in table.exact.items():
        is_number = ~np.isnan(values[endpoint]) & ~_is_ordinal(table)[endpoint, by_level]
        integers = exact[order][is_number]
        values[endpoint, is_number] = integers
        if len(np.unique(values[endpoint, is_number])) < len(np.unique(integers)):
            problem = f"too many digits for a {aggregate}."
            refusal = _refusal(table, endpoint, problem, "Subtract a constant.")
            errors |= dict.fromkeys(range(endpoint, len(table), len(table.endpoints)), refusal)
    return values, errors


def _ordinal_errors(table: Observations, aggregate: str) -> dict[int, Refusal]:
    errors = {}
    for test, scale in table.scales.items():
        if scale.is_ordinal and aggregate == "mean":
            problem = f"{'non-detects' if scale.has_nondetects else 'grades'}, which have no mean."
            errors[test] = _refusal(table, test, problem, 'Use aggregate="median".')
    return errors


def _infinity_errors(
    table: Observations, is_undefined: BoolArray, by_level: Array, aggregate: str
) -> dict[int, Refusal]:
    """`is_undefined`, (endpoints, clusters), marks the clusters with values but no centre."""
    endpoints, clusters = is_undefined.nonzero()
    tests = (by_level[clusters] * len(table.endpoints) + endpoints).tolist()
    problem = f"a cluster with both inf and -inf, and so no {aggregate}."
    return {test: _refusal(table, test, problem, "Replace them with numbers.") for test in tests}


def _refusal(table: Observations, test: int, problem: str, cure: str) -> Refusal:
    return Refusal(Note(f"{table.endpoints[test % len(table.endpoints)]!r} has {problem}", cure))


def _is_ordinal(table: Observations) -> BoolArray:
    """(endpoints, by-levels): whether that test has grades or non-detects."""
    is_ordinal = np.zeros(len(table), dtype=bool)
    is_ordinal[[test for test, scale in table.scales.items() if scale.is_ordinal]] = True
    return is_ordinal.reshape(-1, len(table.endpoints)).T


def _centres(
    table: Observations,
    values: FloatArray,
    weights: IntArray,
    clusters: _Partition,
    by_level: Array,
    aggregate: str,
) -> FloatArray:
    """(endpoints, clusters): the centres, with NaN for a cluster that has none.

    `values` and `weights` are (endpoints, sorted rows), and a missing value has the weight 0.
    `by_level` has an entry for each cluster.
    """
    is_ordinal = _is_ordinal(table)[:, by_level]
    relative_error = np.where(table.was_float32, _RELATIVE_ERROR_OF_FLOAT32, _RELATIVE_ERROR)
    batches = []
    for start in range(0, len(values), _ENDPOINTS_AT_ONCE):
        batch = slice(start, start + _ENDPOINTS_AT_ONCE)
        ordered = _OrderedClusters(values[batch], weights[batch], clusters)
        if aggregate == "mean":
            centres, magnitudes = ordered.means()
        else:
            centres, magnitudes = ordered.medians(is_lower=is_ordinal[batch])
        errors = magnitudes * relative_error[batch, None]
        batches.append(_without_round_off(centres, errors, by_level))
    return np.vstack(batches)


class _OrderedClusters:
    """Weighted values, (endpoints, sorted rows), put in increasing order within each cluster.

    `medians` and `means` each return two arrays of (endpoints, clusters): the centres, and the
    magnitudes that their round-off is proportional to. An exact centre has the magnitude 0.
    """

    def __init__(self, values: FloatArray, weights: IntArray, clusters: _Partition) -> None:
        order = _argsort_within(values, clusters.sorted_parts)
        self._values = np.take_along_axis(values, order, axis=1)
        self._weights = np.take_along_axis(weights, order, axis=1)
        self._starts = clusters.starts
        self._sizes = np.add.reduceat(self._weights, self._starts, axis=1)
        # These totals run on through all endpoints, so that one search serves every cluster.
        self._running_weight = np.cumsum(self._weights)
        self._weight_before = np.cumsum(self._sizes).reshape(self._sizes.shape) - self._sizes

    @np.errstate(invalid="ignore", over="ignore")
    def medians(self, is_lower: BoolArray) -> tuple[FloatArray, FloatArray]:
        """Where `is_lower`, take the lower of two middle values: no grade lies between two."""
        low = self._order_statistic((self._sizes - 1) // 2)
        high = self._order_statistic((self._sizes - is_lower) // 2)
        are_whole = (low == np.rint(low)) & (high == np.rint(high))
        return _with_magnitudes(low / 2 + high / 2, low, high, are_whole, n_terms=2)

    @np.errstate(invalid="ignore", over="ignore")
    def means(self) -> tuple[FloatArray, FloatArray]:
        values = np.where(self._weights > 0, self._values, 0)
        means = self._weighted_means(values)
        without_overflow = self._weighted_means(values * _SHRINK) / _SHRINK
        means = np.where(np.isfinite(means), means, without_overflow)
        low = self._order_statistic(0)
        high = self._order_statistic(self._sizes - 1)
        are_whole = np.logical_and.reduceat(values == np.rint(values), self._starts, axis=1)
        return _with_magnitudes(means, low, high, are_whole, n_terms=self._sizes)

    def _weighted_means(self, values: FloatArray) -> FloatArray:
        return np.add.reduceat(values * self._weights, self._starts, axis=1) / self._sizes

    def _order_statistic(self, rank: IntArray | int) -> FloatArray:
        """Each cluster's value of this rank, counted from 0; NaN for a cluster without values."""
        positions = np.searchsorted(self._running_weight, self._weight_before + rank, side="right")
        return np.where(self._sizes > 0, self._values.take(positions, mode="clip"), np.nan)


def _with_magnitudes(
    centres: FloatArray,
    low: FloatArray,
    high: FloatArray,
    are_whole: BoolArray,
    n_terms: IntArray | int,
) -> tuple[FloatArray, FloatArray]:
    """The centres, and the largest absolute value that went into each, or 0 if the sum was exact.

    Each centre is the average of `n_terms` values that run from `low` to `high`.
    """
    magnitudes = np.maximum(-low, high)
    are_equal = low == high
    is_exact = are_equal | (are_whole & (magnitudes * n_terms <= EXACT_IN_FLOAT))
    has_round_off = ~is_exact & np.isfinite(centres)
    return np.where(are_equal, low, centres), np.where(has_round_off, magnitudes, 0)


@np.errstate(invalid="ignore", over="ignore", divide="ignore")
def _without_round_off(centres: FloatArray, errors: FloatArray, by_level: Array) -> FloatArray:
    """Make centres of one test equal if they differ by no more than their `errors`.

    For example, (0.1 + 0.2) / 2 must tie with 0.15. Both arrays are (endpoints, clusters).
    """
    # A centre that is a short decimal, to within its error, becomes that decimal.
    scale = 10.0 ** np.clip(np.floor(-np.log10(errors)) - 2, 0, _MAX_DECIMALS)
    decimals = np.rint(centres * scale) / scale + 0.0  # adding 0.0 turns -0.0 into 0.0
    is_decimal = np.abs(decimals - centres) <= errors
    centres = np.where(is_decimal, decimals, centres)

    # In increasing order, neighbours that are close enough form a tie group.
    order = _argsort_within(centres, by_level)
    ordered = np.take_along_axis(centres, order, axis=1)
    errors = np.take_along_axis(errors, order, axis=1)
    is_decimal = np.take_along_axis(is_decimal, order, axis=1)
    is_close = np.diff(ordered) <= errors[:, 1:] + errors[:, :-1]
    starts_tie_group = np.ones(ordered.shape, dtype=bool)
    starts_tie_group[:, 1:] = ~is_close | (np.diff(by_level) != 0)
    tie_groups = np.cumsum(starts_tie_group).reshape(ordered.shape) - 1

    # A tie group takes the value of an exact member; else of a decimal one; else of its lowest.
    shared = ordered[starts_tie_group]
    for is_preferred in (is_decimal, errors == 0):
        shared[tie_groups[is_preferred]] = ordered[is_preferred]
    np.put_along_axis(centres, order, shared[tie_groups], axis=1)
    return centres


def _argsort_within(values: FloatArray, parts: Array) -> Array:
    """For each row of `values`, the order that sorts its columns by `parts` and then by value."""
    order = np.argsort(values, axis=1)
    return np.take_along_axis(order, np.argsort(parts[order], axis=1, kind="stable"), axis=1)
