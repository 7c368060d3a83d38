"""The checks of a single fit, put to a batch as arrays.

Each depends on a data set alone, so what is said of an endpoint does not depend on its neighbours.
"""

import numpy as np

from .._procedures.attainable import falls_short
from .._procedures.batch import BatchTest
from .._procedures.best_case import Separated
from .._procedures.method import Method
from .._procedures.options import Options
from .._procedures.procedure import Sparseness
from .._ranks.batch import Batch
from .._ranks.family import Family
from .._typing import BoolArray, FloatArray, IntArray
from .cross_check import by_reused_permutations, is_small_or_sparse
from .pooled_ties import shrunken_variances

# With fewer observations than this away from the commonest value in some group, an asymptotic
# rejection can be out by a factor of 2 to 5. Other verdicts are checked when they are reported.
_VERY_FEW = 3
# A batch and a single fit integrate differently, so their p-values agree only to many digits.
_QUADRATURE_MARGIN = 1.001


def unattainable_without_ties(sizes: IntArray, chosen: BoolArray, method: Method) -> BoolArray:
    """For each row of sizes, the treatments that could not be significant without ties."""
    is_beyond = np.zeros((len(sizes), sizes.shape[1] - 1), dtype=bool)
    rows = chosen.nonzero()[0]
    rows = rows[np.lexsort(sizes[rows].T)]
    for alike in np.split(rows, np.flatnonzero(np.diff(sizes[rows], axis=0).any(axis=1)) + 1):
        if len(alike):
            present = sizes[alike[0]].nonzero()[0]
            best = Separated(tuple(sizes[alike[0], present].tolist()), all_pairs=False)
            is_beyond[np.ix_(alike, present[1:] - 1)] = falls_short(best, method)
    return is_beyond


def screen(
    test: BatchTest, pvalues: FloatArray, is_unattainable_untied: BoolArray, options: Options
) -> tuple[dict[str, BoolArray], BoolArray]:
    """The data sets that have each kind of trouble, and those that only a single fit can judge."""
    smallest, share = test.sparseness
    certain = {"all tied": share == 1}
    to_check = (pvalues <= options.alpha).any(axis=0) & (smallest * (1 - share) < _VERY_FEW)
    is_beyond = is_unattainable_untied & (pvalues > options.alpha)
    if options.pairwise or options.closed:
        is_tied = test.has_ties
        certain["reach"] = is_beyond.any(axis=0) & ~is_tied
        return certain, to_check | (is_beyond.any(axis=0) & is_tied)
    if is_beyond.any():
        certain["reach"] = (is_beyond & (test.least_under_ties() > options.alpha)).any(axis=0)
    certain["shrunken"] = ~np.isnan(shrunken_variances(test)).all(axis=0)
    return certain, to_check


def has_cautions(test: BatchTest) -> BoolArray:
    """The data sets that are all tied, or in which ties shrink a pooled variance."""
    return (test.sparseness.share == 1) | ~np.isnan(shrunken_variances(test)).all(axis=0)


def may_point_the_other_way(batch: Batch, family: Family, method: Method) -> BoolArray:
    """The data sets in which a one-sided test might find an effect, had it looked the other way."""
    options = method.options
    if options.two_sided:
        return np.zeros(len(batch), dtype=bool)
    opposite = "greater" if options.alternative == "less" else "less"
    _, overall = BatchTest(batch, family, method.using(method.name, alternative=opposite)).pvalues()
    return overall <= options.alpha * _QUADRATURE_MARGIN


def confirmed(test: BatchTest, rejected: BoolArray, chosen: BoolArray, method: Method) -> BoolArray:
    """Which of the chosen data sets would surely pass the cross-check of a single fit.

    `rejected` has a row for each data set. The chosen data sets must have every group.
    """
    each = map(Sparseness, *(x.tolist() for x in test.sparseness))
    needs_check = np.array([is_small_or_sparse(sparseness) for sparseness in each])
    is_confirmed = chosen & ~needs_check
    rows = np.flatnonzero(chosen & needs_check)
    rows = rows[np.lexsort(test.sizes[:, rows])]  # equal sizes share their permutations
    for row, design in zip(rows.tolist(), test.designs(rows), strict=True):
        reused = by_reused_permutations(design, test.centred[:, row], method, rejected[row])
        is_confirmed[row] = reused is not None and reused.is_confirmed.all()
    return is_confirmed
