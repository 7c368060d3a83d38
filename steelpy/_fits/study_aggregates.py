"""Which of a study's batched tests need `check_aggregate`. Arrays clear the rest far sooner.

A batched test has no strata, and compares pairs of groups.
"""

from dataclasses import replace

import numpy as np

from .._diagnostics.cluster_sizes import pair_z_of_clusters, size_scores
from .._diagnostics.pooled_ties import misses_to_check
from .._procedures.batch import BatchTest
from .._procedures.method import Method
from .._ranks.batch import Batch
from .._typing import BoolArray, FloatArray
from .aggregates import GAP_OF_MEDIANS, GAP_OF_STUCK_MEDIANS, UNEQUAL_SIZES
from .study import StudyFit

_MARGIN = 0.99  # so that round-off never clears a test that its single fit would doubt


def may_depend_on_aggregate(study: StudyFit, alpha: float) -> BoolArray:
    """For each test that has been fitted in a batch, whether its single fit might be in doubt."""
    if study.data.cluster_ranks is None:
        return np.zeros(len(study.data), dtype=bool)
    is_batched = ~np.isnan(study.overall)
    is_batched[list(study.fitted_alone)] = False
    mean_ranks, sizes, end_shares = study.data.cluster_ranks
    by_sizes = _with_values(study, np.where(sizes > 0, sizes, np.nan))
    is_rejected = (study.pvalues <= alpha) & is_batched[:, None]
    is_suspect = _rejects_with_unequal_sizes(by_sizes, is_rejected)

    aggregates = np.array([study.data.aggregate(test) for test in range(len(study.data))])
    has_medians = is_batched & (aggregates == "median")
    least_gaps = np.full(len(study.data), GAP_OF_MEDIANS)
    for chunk in _with_values(study, end_shares).chunks(has_medians):
        may_be_stuck = (chunk.values > 0.5).any(axis=1)
        least_gaps[chunk.tests[may_be_stuck]] = GAP_OF_STUCK_MEDIANS
    by_ranks = _with_values(study, mean_ranks)
    return is_suspect | _misses_by_a_gap(by_ranks, has_medians, least_gaps, alpha)


def _with_values(study: StudyFit, values: FloatArray) -> StudyFit:
    """The study with its own z and p-values, but with other values in its `chunks`."""
    return replace(study, data=replace(study.data, values=values))


def _rejects_with_unequal_sizes(by_sizes: StudyFit, is_rejected: BoolArray) -> BoolArray:
    """The tests with unequal clusters in a rejected pair. `is_rejected` is (tests, comparisons)."""
    data = by_sizes.data
    is_suspect = np.zeros(len(data), dtype=bool)
    for tests, sizes, groups, _ in by_sizes.chunks(is_rejected.max(axis=1)):
        has_lower_medians = any(data.scale(test).is_ordinal for test in tests.tolist())
        for scores in size_scores(sizes, has_lower_medians):
            z = pair_z_of_clusters(scores, groups, by_sizes.family)
            is_unequal = np.abs(z) >= _MARGIN * UNEQUAL_SIZES
            is_suspect[tests] |= (is_unequal & is_rejected[tests]).any(axis=1)
    return is_suspect


def _misses_by_a_gap(
    by_ranks: StudyFit, is_chosen: BoolArray, least_gaps: FloatArray, alpha: float
) -> BoolArray:
    """The chosen tests in which mean ranks may reject a comparison that the study does not.

    The two values of z must differ by the test's entry in `least_gaps`, or more.
    """
    family = by_ranks.family
    is_suspect = np.zeros_like(is_chosen)
    for has_alternative in by_ranks.tests_by_alternative.values():
        for tests, values, groups, _ in by_ranks.chunks(is_chosen & has_alternative):
            method = Method("asymptotic", by_ranks.options_of(int(tests[0])))
            batch_test = BatchTest(Batch(values, groups, family.n_groups), family, method)
            gaps = np.abs(batch_test.z.T - by_ranks.z[tests])
            is_miss = by_ranks.pvalues[tests] > alpha
            is_far = is_miss & (gaps >= _MARGIN * least_gaps[tests, None])
            if is_far.any():
                adjusted, _ = batch_test.pvalues()
                at_alpha = method.using("asymptotic", alpha=alpha)
                may_reject = (adjusted <= alpha) | misses_to_check(batch_test, at_alpha, is_far.T)
                is_suspect[tests] = (is_far & may_reject.T).any(axis=1)
    return is_suspect
