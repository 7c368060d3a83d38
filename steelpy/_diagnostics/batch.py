"""The diagnostics of a single fit, for a whole batch at once.

They pick out the few data sets that need a single fit to word a warning or a caveat. Each depends
on one data set alone, so what is said of an endpoint does not depend on the other endpoints.
Unless a docstring says otherwise, a mask has shape (data sets,).
"""

from typing import NamedTuple

import numpy as np

from .._procedures.attainable import falls_short
from .._procedures.batch import BatchTest
from .._procedures.best_case import Separated
from .._procedures.method import Method
from .._procedures.options import Options
from .._procedures.procedure import Sparseness
from .._ranks.batch import Batch
from .._ranks.family import Family
from .._typing import Array, BoolArray, FloatArray, IntArray
from .cross_check import is_small_or_sparse
from .pooled_ties import (
    can_close,
    misses_to_check,
    pairs_to_test_alone,
    rejections_to_check,
)
from .reused_permutations import by_reused_permutations
from .sparse_pairs import VERY_FEW, sparse_pair_pvalues

# A batch and a single fit integrate differently, so their p-values differ in the last digits.
_QUADRATURE_MARGIN = 1.001

TIES_REJECT = "rejected by ties"  # a kind of warning


class Triage(NamedTuple):
    """The data sets whose single fits would warn, or might."""

    certain: dict[str, BoolArray]  # by the kind of warning, as a single fit names it
    to_check: BoolArray  # only a single fit can tell


def unattainable_without_ties(
    sizes: IntArray, is_chosen: BoolArray, family: Family, method: Method
) -> BoolArray:
    """The comparisons that could not be significant, even if they were separated and had no ties.

    `sizes` has shape (data sets, groups), in the family's order. The result has shape (data sets,
    comparisons), and is False beside an empty group and for a data set that is not chosen.
    """
    is_unattainable = np.zeros((len(sizes), len(family)), dtype=bool)
    for data_sets in _with_equal_sizes(sizes, is_chosen):
        common_sizes = sizes[data_sets[0]]
        has_data = common_sizes > 0
        best_case = Separated(tuple(common_sizes[has_data].tolist()), family.all_pairs)
        comparisons = np.flatnonzero(has_data[family.first] & has_data[family.second])
        is_unattainable[np.ix_(data_sets, comparisons)] = falls_short(best_case, method)
    return is_unattainable


def _with_equal_sizes(sizes: IntArray, is_chosen: BoolArray) -> list[IntArray]:
    """The positions of the chosen data sets: an array for each distinct row of `sizes`."""
    chosen = np.flatnonzero(is_chosen)
    if not len(chosen):
        return []
    ordered = chosen[np.lexsort(sizes[chosen].T)]
    differs_from_next = np.diff(sizes[ordered], axis=0).any(axis=1)
    return np.split(ordered, np.flatnonzero(differs_from_next) + 1)


def triage(
    test: BatchTest, pvalues: FloatArray, is_unattainable_untied: BoolArray, options: Options
) -> Triage:
    """Sort a batch by the warnings of `fit()`. Both arrays have shape (comparisons, data sets)."""
    smallest_size, commonest_share = test.sparseness
    rejected = pvalues <= options.alpha
    is_very_sparse = smallest_size * (1 - commonest_share) < VERY_FEW
    to_check = rejected.any(axis=0) & is_very_sparse  # other verdicts are checked in the report
    if options.pairwise:
        to_check |= _has_weak_sparse_pair(test, rejected, options)
    certain = {"all tied": commonest_share == 1}

    # Ties shrink the variance, so they can make significance attainable after all.
    may_be_unattainable = is_unattainable_untied & (pvalues > options.alpha)
    if options.pairwise or options.closed:
        # With these options, only a single fit can find the least p-value under ties.
        is_suspect = may_be_unattainable.any(axis=0)
        certain["unattainable"] = is_suspect & ~test.has_ties
        return Triage(certain, to_check | (is_suspect & test.has_ties))
    if may_be_unattainable.any():
        is_unattainable = may_be_unattainable & (test.least_under_ties() > options.alpha)
        certain["unattainable"] = is_unattainable.any(axis=0)
    certain[TIES_REJECT] = _has_rejection_due_to_ties(test, rejected, options)
    return Triage(certain, to_check)


def has_harmful_ties(test: BatchTest, rejected: BoolArray, options: Options) -> BoolArray:
    """The data sets that are all tied, or in which ties in other groups may decide a verdict.

    `rejected` has shape (comparisons, data sets).
    """
    _, commonest_share = test.sparseness
    is_harmful = (commonest_share == 1) | _has_rejection_due_to_ties(test, rejected, options)
    if not test.has_ties.any():
        return is_harmful
    if options.pairwise:
        return is_harmful | _has_weak_sparse_pair(test, rejected, options)
    suspects = misses_to_check(test, Method("asymptotic", options), ~rejected)
    return is_harmful | (suspects & _sounder_verdicts(test, suspects, options)).any(axis=0)


def _has_rejection_due_to_ties(test: BatchTest, rejected: BoolArray, options: Options) -> BoolArray:
    method = Method("asymptotic", options)
    suspects = rejections_to_check(test, method, rejected)
    differs = suspects & ~_sounder_verdicts(test, suspects, options)
    chosen, few = pairs_to_test_alone(test, method, rejected & ~differs, suspects)
    differs |= _of_sparse_pairs(test, chosen, options, few) > options.alpha
    return np.logical_or.reduce(differs, axis=0)


def _has_weak_sparse_pair(test: BatchTest, rejected: BoolArray, options: Options) -> BoolArray:
    """The data sets in which a very sparse pair is rejected, though not by its own exact test."""
    return np.logical_or.reduce(_of_sparse_pairs(test, rejected, options) > options.alpha, axis=0)


def _of_sparse_pairs(
    test: BatchTest, chosen: BoolArray, options: Options, few: Array | int = VERY_FEW
) -> FloatArray:
    return sparse_pair_pvalues(
        test.counts, test.family, chosen & test.has_ties, options.alternative, few
    )


def _sounder_verdicts(test: BatchTest, suspects: BoolArray, options: Options) -> BoolArray:
    """The rejections of the sounder test (see `pooled_ties`), in the data sets with a suspect."""
    is_chosen = np.logical_or.reduce(suspects, axis=0)
    rejected = np.zeros_like(suspects)
    if is_chosen.any():
        sounder = {"adjust": "closed"} if can_close(test.family) else {"ties": "pairwise"}
        pvalues, _ = test.with_options(is_chosen, **sounder).pvalues()
        rejected[:, is_chosen] = pvalues <= options.alpha
    return rejected


def may_point_the_other_way(batch: Batch, family: Family, method: Method) -> BoolArray:
    """The data sets in which a one-sided test might find an effect, had it looked the other way."""
    options = method.options
    if options.two_sided:
        return np.zeros(len(batch), dtype=bool)
    opposite = "greater" if options.alternative == "less" else "less"
    opposite_test = BatchTest(batch, family, method.using(method.name, alternative=opposite))
    _, overall = opposite_test.pvalues()
    return overall <= options.alpha * _QUADRATURE_MARGIN


def passes_cross_check(
    test: BatchTest, rejected: BoolArray, is_chosen: BoolArray, method: Method
) -> BoolArray:
    """The chosen data sets whose verdicts the cross-check of a single fit would surely confirm.

    `rejected` has shape (data sets, comparisons). The chosen data sets must have every group.
    """
    smallest_sizes, commonest_shares = test.sparseness
    each_sparseness = map(Sparseness, smallest_sizes.tolist(), commonest_shares.tolist())
    needs_check = np.array([is_small_or_sparse(sparseness) for sparseness in each_sparseness])
    passes = is_chosen & ~needs_check

    data_sets = np.flatnonzero(is_chosen & needs_check)
    data_sets = data_sets[np.lexsort(test.sizes[:, data_sets])]  # equal sizes share permutations
    for i, design in zip(data_sets.tolist(), test.designs(data_sets), strict=True):
        confirmation = by_reused_permutations(design, test.centred[:, i], method, rejected[i])
        passes[i] = confirmation is not None and confirmation.is_confirmed.all()
    return passes
