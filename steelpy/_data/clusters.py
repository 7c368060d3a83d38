"""One observation for each cluster: the median or mean of a tank's fish, or a litter's pups."""

from dataclasses import replace

import numpy as np

from .._errors import Note, Refusal
from .._typing import Array, BoolArray, FloatArray, IntArray
from .grouped import Clusters
from .numbers import EXACT_IN_FLOAT
from .observations import Observations

_ENDPOINTS_AT_ONCE = 512  # so that the running total of their weights fits in 64 bits
# The round-off of a mean, as a share of its cluster's largest value: a few units in the last place.
_ERROR, _FLOAT32_ERROR = 2e-15, 1e-7
_SHRINK = 2.0**-54  # so that no sum overflows; a power of two changes no digit


def aggregate_clusters(
    table: Observations, labels: Array, name: str, aggregate: str
) -> tuple[Observations, dict, Array]:
    """The table with a row for each cluster, why some tests have none, and each row's cluster."""
    n_endpoints, n_by_levels, errors = (
        len(table.endpoints),
        len(table.by_levels),
        dict[int, Refusal](),
    )
    if not len(labels):
        return table, {}, labels
    by_level = np.repeat(np.arange(n_by_levels), np.diff(table.starts))
    keys = [labels, table.levels.codes, *([table.strata.codes] if table.strata else []), by_level]
    order = np.lexsort(keys)
    is_first = np.append(True, np.diff(np.array(keys)[:, order], axis=1).any(axis=0))
    firsts, values = order[is_first], table.values[:, order]
    for i, exact in table.exact.items():
        is_number = ~np.isnan(values[i]) & ~_is_ordinal(table)[i, by_level[order]]
        values[i, is_number] = exact[order][is_number]
        if len(np.unique(values[i, is_number])) < len(np.unique(exact[order][is_number])):
            refusal = _refusal(
                table, i, f"too many digits for a {aggregate}.", "Subtract a constant."
            )
            errors |= dict.fromkeys(range(i, len(table), n_endpoints), refusal)
    for test, scale in table.scales.items():
        if scale.is_ordinal and aggregate == "mean":
            fact = f"{'non-detects' if scale.has_nondetects else 'grades'}, which have no mean."
            errors[test] = _refusal(table, test, fact, 'Use aggregate="median".')
    weights = ~np.isnan(values) * (np.int64(1) if table.counts is None else table.counts[order])
    n_rows = np.add.reduceat(weights, table.starts[:-1], axis=1)
    is_lower, found = _is_ordinal(table)[:, by_level[firsts]], []
    for start in range(0, n_endpoints, _ENDPOINTS_AT_ONCE):
        some = slice(start, start + _ENDPOINTS_AT_ONCE)
        centres, sizes = _centres(values[some], weights[some], is_first, is_lower[some], aggregate)
        error = sizes * np.where(table.was_float32[some], _FLOAT32_ERROR, _ERROR)[:, None]
        found.append(_without_round_off(centres, error, by_level[firsts]))
    is_undefined = np.isnan(np.vstack(found)) & (
        np.add.reduceat(weights, is_first.nonzero()[0], 1) > 0
    )
    for i, cluster in zip(*is_undefined.nonzero(), strict=True):
        test = int(by_level[firsts[cluster]] * n_endpoints + i)
        fact = f"a cluster with both inf and -inf, and so no {aggregate}."
        errors[test] = _refusal(table, test, fact, "Replace them with numbers.")
    members = np.empty_like(order)
    members[order] = np.cumsum(is_first) - 1
    cluster_labels, split_by = None, None
    if table.strata is not None:
        identities = np.array([labels, table.levels.codes, by_level])[:, firsts]
        cluster_labels = _numbered(identities)
        is_observed = ~np.isnan(np.vstack(found)).all(axis=0)
        if len(np.unique(cluster_labels[is_observed])) < is_observed.sum():
            split_by = table.strata_name
    clustered = replace(
        table,
        values=np.vstack(found),
        exact={},
        levels=table.levels._replace(codes=table.levels.codes[firsts]),
        counts=None,
        starts=np.searchsorted(by_level[firsts], np.arange(n_by_levels + 1)).astype(np.int64),
        tally=table.tally._replace(clustered=n_rows.T.ravel()),
        strata=table.strata and table.strata._replace(codes=table.strata.codes[firsts]),
        clusters=Clusters(name, aggregate, int(weights.max(axis=0).sum()), split_by),
        cluster_labels=cluster_labels,
    )
    return clustered, errors, members


def _numbered(keys: IntArray) -> IntArray:
    """A number for each column of `keys`, the same for equal columns."""
    order = np.lexsort(keys)
    is_new = np.append(True, np.diff(keys[:, order], axis=1).any(axis=0))
    numbers = np.empty(len(order), dtype=np.int64)
    numbers[order] = np.cumsum(is_new) - 1
    return numbers


def _refusal(table: Observations, test: int, has: str, cure: str) -> Refusal:
    return Refusal(Note(f"{table.endpoints[test % len(table.endpoints)]!r} has {has}", cure))


def _is_ordinal(table: Observations) -> BoolArray:
    """For each endpoint and block."""
    is_ordinal = np.zeros(len(table), dtype=bool)
    is_ordinal[[test for test, scale in table.scales.items() if scale.is_ordinal]] = True
    return is_ordinal.reshape(-1, len(table.endpoints)).T


@np.errstate(invalid="ignore", over="ignore")
def _centres(
    values: FloatArray, weights: IntArray, is_first: BoolArray, is_lower: BoolArray, aggregate: str
) -> tuple[FloatArray, FloatArray]:
    """Each cluster's centre, and the size of what was added up for it: 0 if that was exact."""
    starts = is_first.nonzero()[0]
    order = _sorted_within(values, np.cumsum(is_first))
    values, weights = np.take_along_axis(values, order, 1), np.take_along_axis(weights, order, 1)
    n, running = np.add.reduceat(weights, starts, axis=1), np.cumsum(weights)
    before = np.cumsum(n).reshape(n.shape) - n
    ranks = (0 * n, n - 1) if aggregate == "mean" else ((n - 1) // 2, (n - is_lower) // 2)
    places = (np.searchsorted(running, before + rank, side="right") for rank in ranks)
    low, high = (np.where(n > 0, values.take(x, mode="clip"), np.nan) for x in places)
    centres, size, n_added = low / 2 + high / 2, np.maximum(-low, high), np.full_like(n, 2)
    is_whole = (low == np.rint(low)) & (high == np.rint(high))
    if aggregate == "mean":
        values, n_added = np.where(weights > 0, values, 0), n
        plain, small = (np.add.reduceat(values * x * weights, starts, 1) / n for x in (1, _SHRINK))
        centres = np.where(np.isfinite(plain), plain, small / _SHRINK)
        is_whole = np.logical_and.reduceat(values == np.rint(values), starts, axis=1)
    is_exact = (low == high) | (is_whole & (size * n_added <= EXACT_IN_FLOAT))
    return np.where(low == high, low, centres), np.where(~is_exact & np.isfinite(centres), size, 0)


@np.errstate(invalid="ignore", over="ignore", divide="ignore")
def _without_round_off(centres: FloatArray, error: FloatArray, by_level: Array) -> FloatArray:
    """Centres that differ by no more than their errors become one: (0.1 + 0.2) / 2 is 0.15."""
    scale = 10.0 ** np.clip(np.floor(-np.log10(error)) - 2, 0, 22)
    short = np.rint(centres * scale) / scale + 0.0
    is_short = np.abs(short - centres) <= error
    centres = np.where(is_short, short, centres)
    order = _sorted_within(centres, by_level)
    ordered, error = np.take_along_axis(centres, order, 1), np.take_along_axis(error, order, 1)
    is_new = np.ones(ordered.shape, dtype=bool)
    is_new[:, 1:] = ~(np.diff(ordered) <= error[:, 1:] + error[:, :-1]) | (np.diff(by_level) != 0)
    ties = np.cumsum(is_new).reshape(is_new.shape) - 1
    common = ordered[is_new]
    for is_better in (np.take_along_axis(is_short, order, 1), error == 0):
        common[ties[is_better]] = ordered[is_better]
    np.put_along_axis(centres, order, common[ties], axis=1)
    return centres


def _sorted_within(values: FloatArray, parts: Array) -> Array:
    """For each row of values, the order that sorts each of these runs of columns."""
    order = np.argsort(values, axis=1)
    return np.take_along_axis(order, np.argsort(parts[order], axis=1, kind="stable"), axis=1)
