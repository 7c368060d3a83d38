"""Which of a study's batched tests need `check_aggregate`. Arrays clear the rest far sooner."""

from dataclasses import replace

import numpy as np

from .._procedures.batch import BatchTest
from .._procedures.method import Method
from .._ranks.batch import Batch
from .._typing import BoolArray
from .aggregates import GAP_OF_MEDIANS, GAP_OF_STUCK_MEDIANS
from .study import StudyFit


def may_depend_on_aggregate(study: StudyFit, alpha: float) -> BoolArray:
    """For each test that has been fitted in a batch, whether its single fit might be in doubt."""
    data = study.data
    is_suspect = np.zeros(len(data), dtype=bool)
    if data.cluster_ranks is None:
        return is_suspect
    is_batched = ~np.isnan(study.overall)
    is_batched[list(study.fitted_alone)] = False
    mean_ranks, sizes, end_shares = data.cluster_ranks

    has_rejection = is_batched & (study.pvalues <= alpha).any(axis=1)
    for chunk in replace(data, values=np.where(sizes > 0, sizes, np.nan)).chunks(has_rejection):
        is_suspect[chunk.tests] = np.nanmin(chunk.values, axis=1) < np.nanmax(chunk.values, axis=1)

    has_medians = is_batched & [data.aggregate(test) == "median" for test in range(len(data))]
    least_gaps = np.full(len(data), GAP_OF_MEDIANS)
    for chunk in replace(data, values=end_shares).chunks(has_medians):
        may_be_stuck = (chunk.values > 0.5).any(axis=1)
        least_gaps[chunk.tests[may_be_stuck]] = GAP_OF_STUCK_MEDIANS

    ranked = replace(study, data=replace(data, values=mean_ranks))
    for has_alternative in study.tests_by_alternative.values():
        for tests, values, groups, _ in ranked.chunks(has_medians & has_alternative):
            method = Method("asymptotic", study.options_of(int(tests[0])))
            by_ranks = BatchTest(Batch(values, groups, study.family.n_groups), study.family, method)
            adjusted, _ = by_ranks.pvalues()
            is_missed = (adjusted <= alpha).T & (study.pvalues[tests] > alpha)
            is_far = np.abs(by_ranks.z.T - study.z[tests]) >= least_gaps[tests, None]
            is_suspect[tests] |= (is_missed & is_far).any(axis=1)
    return is_suspect
