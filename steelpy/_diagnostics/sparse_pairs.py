"""The permutation p-value of two sparse groups alone, where the normal approximation fails.

With a finding in 0 of 40 controls and 1 of 5 treated, the pair's own z is 2.83, and yet its exact
p-value is 0.11. So a test that rests on each pair's own z needs this check too. Permutations of all
the groups cannot make it, because the other groups may hide how sparse the pair is.
"""

from functools import lru_cache

import numpy as np

from .._procedures.method import Method
from .._procedures.options import FIXED_SEED, Options
from .._procedures.steel import SteelProcedure
from .._ranks.family import Family
from .._ranks.samples import Sample
from .._ranks.statistics import RankStatistics
from .._ranks.strata import StratifiedStatistics
from .._typing import Alternative, Array, BoolArray, FloatArray

# If some group expects fewer observations than this away from the commonest value, the p-value of
# an asymptotic rejection can be out by a factor of 2 to 5.
VERY_FEW = 3
# With fewer than this, it can still be halved: 2 of 50 against 8 of 50 gives 0.047 for 0.092.
FEW = 10
_MOST_TIE_GROUPS = 50  # in a pair; with more, its exact p-value is not quick
_MOST_OBSERVATIONS = 100_000
_EXACT_SECONDS = 0.05


def sparse_pair_pvalues(
    counts: FloatArray,
    family: Family,
    chosen: BoolArray,
    alternative: Alternative,
    few: Array | int = VERY_FEW,
) -> FloatArray:
    """The exact p-value of each chosen pair that is sparse, and 0 for the other pairs.

    `counts` is (groups, data sets, tie groups). `chosen` and the result are (pairs, data sets).
    `few` is the limit of sparseness, for all pairs or for each.
    """
    pairs, data_sets = np.nonzero(chosen)
    first, second = counts[family.first[pairs], data_sets], counts[family.second[pairs], data_sets]
    first_sizes, second_sizes = first.sum(axis=1), second.sum(axis=1)
    commonest_share = (first + second).max(axis=1, initial=0) / (first_sizes + second_sizes)
    n_uncommon = np.minimum(first_sizes, second_sizes) * (1 - commonest_share)  # as expected
    limits = np.broadcast_to(few, chosen.shape)[chosen]
    is_sparse = (commonest_share >= 0.5) & (n_uncommon < limits)

    pvalues = np.zeros(chosen.shape)
    for i in np.flatnonzero(is_sparse).tolist():
        table = np.array([first[i], second[i]], dtype=np.int64)  # (2, tie groups)
        table = table[:, table.any(axis=0)]
        if table.shape[1] <= _MOST_TIE_GROUPS:
            pvalues[pairs[i], data_sets[i]] = _exact_pvalue(table.tobytes(), alternative)
    return pvalues


def of_sparse_pairs(
    statistics: RankStatistics, chosen: BoolArray, options: Options, few: Array | int = VERY_FEW
) -> FloatArray:
    """`sparse_pair_pvalues` for one data set. Strata and huge samples get 0."""
    n_observations = sum(statistics.sizes)
    # Half of a sparse pair has one value, and half a pair is no smaller than the smallest group.
    may_be_sparse = statistics.commonest_share * n_observations > statistics.smallest - 1
    has_strata = isinstance(statistics, StratifiedStatistics)
    if has_strata or n_observations > _MOST_OBSERVATIONS or not (may_be_sparse and chosen.any()):
        return np.zeros(len(chosen))
    counts, few = statistics.counts[:, None], np.reshape(few, (-1, 1))
    pvalues = sparse_pair_pvalues(
        counts, statistics.family, chosen[:, None], options.alternative, few
    )
    return pvalues[:, 0]


@lru_cache(maxsize=1024)
def _exact_pvalue(packed_table: bytes, alternative: Alternative) -> float:
    """The table has each group's count in each tie group. 0 if the p-value is not quick."""
    table = np.frombuffer(packed_table, dtype=np.int64).reshape(2, -1)
    samples = [Sample(np.flatnonzero(counts), counts[counts > 0]) for counts in table]
    procedure = SteelProcedure(RankStatistics(samples, table.sum(axis=0), Family(2), False))
    method = Method("auto", Options(alternative=alternative, seed=FIXED_SEED))
    _, pvalue = method.answer(
        lambda used: procedure.pvalues(used).overall, instead=lambda _: 0.0, seconds=_EXACT_SECONDS
    )
    return pvalue
