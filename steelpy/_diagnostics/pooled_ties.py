"""The verdicts that ties in other groups decided (docs/method.md, "Ties in other groups").

A single-step test takes each variance from the ties of all groups, which is right if all are alike.
Say a finding is in 1 of 10 controls and 5 of 10 at one dose. Beside four doses without it, the
pooled variance is too small for that pair, and gives p = 0.014. The two groups alone give 0.141.
Beside doses with many grades, the pooled variance is too large, and an effect can be missed.

So a verdict is held against a *sounder test*, which the ties of other groups cannot sway:

- the closed test, by the fit's own method;
- for all pairs, or many treatments, the asymptotic test with pairwise ties. Exact or simulated
  pairwise ties would not do, as their permutations still mix the values of all groups.

Either test can be asymptotic, and then errs on a sparse pair. So no rejection is confirmed
that the exact test of such a pair alone does not share.

The rules that say where to look take one data set or a batch.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from .._null.asymptotic import normal_tail
from .._procedures.adjustment import adjusted_pvalues
from .._procedures.method import Method
from .._procedures.options import Options
from .._procedures.procedure import PValues
from .._procedures.resampling import FIT_SECONDS, settle, unsettled
from .._procedures.steel import SteelProcedure, oriented_scores
from .._ranks import moments
from .._ranks.family import Family
from .._ranks.statistics import RankStatistics
from .._ranks.strata import StratifiedStatistics
from .._typing import Array, BoolArray, FloatArray
from .cross_check import first_simulation, is_small_or_sparse, quick_cross_check
from .sparse_pairs import FEW, VERY_FEW, of_sparse_pairs

# The 511 subsets of nine treatments would cost far more than the fit that they check.
_MOST_TREATMENTS_TO_CLOSE = 8
# If ties leave this share of the variance, they move no z by more than 1%.
_NEARLY_ALL = 0.98
# Variances in this ratio differ materially: z differs by 5%, and a p-value near 0.05 by a third.
_MATERIAL_RATIO = 0.9
# A permutation p-value is taken to lie within this factor of the normal tail that screens it.
_PERMUTATION_MARGIN = 2
_MARGIN_FOR_ONE_PAIR = 1.25  # where heavy ties only lower the true variance
_CONTINUITY = 0.5
# The closed test is asymptotic if even a short simulation of it would take longer than this.
_MOST_SECONDS_TO_SIMULATE = 1.0
_RESAMPLES_TO_QUOTE = 19_999


class TiedData(Protocol):
    """Arrays have a row for each comparison, and in a batch a column for each data set."""

    @property
    def family(self) -> Family: ...

    @property
    def centred(self) -> FloatArray:
        """W less its mean."""

    @property
    def untied_variance(self) -> FloatArray:
        """The variance of each W without ties, which no ties can exceed."""

    @property
    def pooled_variance(self) -> FloatArray:
        """The variance of each W, from the ties of all groups."""

    @property
    def own_variance(self) -> FloatArray:
        """The variance of each W, from the ties of its own two groups. This one is costly."""

    @property
    def share_of_variance(self) -> FloatArray | float:
        """About the least share of a tie-free variance that the pooled ties leave."""


class Disagreement(NamedTuple):
    """The verdicts that the sounder test reverses. Arrays are by comparison."""

    differs: BoolArray
    pvalues: FloatArray  # of the sounder test, where it differs
    n_resamples: int  # 0 unless they are simulated


def can_close(family: Family) -> bool:
    """Whether the sounder test is the closed test."""
    return not family.all_pairs and len(family) <= _MOST_TREATMENTS_TO_CLOSE


def pools_ties(family: Family, method: Method) -> bool:
    """Whether the ties of other groups enter the p-value of a comparison."""
    options = method.options
    has_own_ties = options.pairwise and method.name == "asymptotic"
    return len(family) > 1 and not (options.closed or has_own_ties)


def rejections_to_check(data: TiedData, method: Method, rejected: BoolArray) -> BoolArray:
    """The rejections that the sounder test might not confirm.

    It surely confirms one that passes Bonferroni's bound with the largest possible variance.
    """
    suspects = rejected & pools_ties(data.family, method)
    if not suspects.any():
        return suspects
    options = method.options
    is_asymptotic = method.name == "asymptotic"
    correction = 0.0 if is_asymptotic and not options.use_continuity else _CONTINUITY
    bonferroni = len(data.family) * _untied_tail(data, options, correction)
    margin = 1 if is_asymptotic else _PERMUTATION_MARGIN
    suspects &= bonferroni * margin > options.alpha
    suspects &= data.share_of_variance < _NEARLY_ALL
    if can_close(data.family) or not suspects.any():
        return suspects
    # The pairwise test differs in its method too, so ties are not always why it disagrees.
    return suspects & is_shrunk(data)


def _untied_tail(data: TiedData, options: Options, correction: float) -> FloatArray:
    """Each pair's own normal p-value, with the largest variance that it could have."""
    distances = options.orient(data.centred) - correction
    least_scores = moments.standardize(distances, np.sqrt(data.untied_variance))
    return normal_tail(least_scores, options.two_sided)


def is_shrunk(data: TiedData) -> BoolArray:
    """The pairs whose variance the ties of other groups make materially too small."""
    return data.pooled_variance < _MATERIAL_RATIO * data.own_variance


def misses_to_check(data: TiedData, method: Method, not_rejected: BoolArray) -> BoolArray:
    """The comparisons that stand out alone, and whose own variance is well below the pooled one.

    The closed test has more power in any case, so ties are not always why it finds more.
    """
    suspects = not_rejected & pools_ties(data.family, method)
    if not suspects.any():
        return suspects
    own_variance = data.own_variance
    options = method.options
    own_scores = oriented_scores(data.centred, np.sqrt(own_variance), options)
    level = _PERMUTATION_MARGIN * options.alpha
    stands_out = normal_tail(own_scores, options.two_sided) <= level
    return suspects & stands_out & (own_variance < _MATERIAL_RATIO * data.pooled_variance)


def has_uneven_ties(data: TiedData) -> bool:
    """Whether some pair's own variance differs materially from the pooled one."""
    own, pooled = data.own_variance, data.pooled_variance
    return bool((np.minimum(own, pooled) < _MATERIAL_RATIO * np.maximum(own, pooled)).any())


def rejections_due_to_ties(
    statistics: RankStatistics, method: Method, rejected: BoolArray
) -> Disagreement | None:
    """None if the sounder test confirms these rejections."""
    if not statistics.has_ties:
        return None
    suspects = rejections_to_check(statistics, method, rejected)
    found = _disagreement(statistics, method, suspects, is_rejected=True)

    # A rejection that the sounder test confirms may still be of a sparse pair.
    confirmed = rejected if found is None else rejected & ~found.differs
    chosen, few = pairs_to_test_alone(statistics, method, confirmed, suspects)
    alone = of_sparse_pairs(statistics, chosen, method.options, few)
    differs = alone > method.options.alpha
    if not differs.any():
        return found
    if found is None:
        return Disagreement(differs, alone, n_resamples=0)
    return found._replace(
        differs=found.differs | differs, pvalues=np.where(differs, alone, found.pvalues)
    )


def pairs_to_test_alone(
    data: TiedData, method: Method, confirmed: BoolArray, suspects: BoolArray
) -> tuple[BoolArray, Array | int]:
    """The rejections that need their own exact test if they are sparse, and how sparse.

    They have a shrunk variance, and would not be clearly significant alone without it. The limit is
    wider where only the asymptotic closed test confirms a suspect.
    """
    may_be_shrunk = data.share_of_variance < _MATERIAL_RATIO
    chosen = confirmed & may_be_shrunk & pools_ties(data.family, method)
    if chosen.any():
        level = method.options.alpha / _MARGIN_FOR_ONE_PAIR
        chosen &= _untied_tail(data, method.options, _CONTINUITY) > level
    if chosen.any():  # which spares the costly `own_variance`
        chosen &= is_shrunk(data)
    if method.name != "asymptotic" or not can_close(data.family):
        return chosen, VERY_FEW
    return chosen, np.where(suspects, FEW, VERY_FEW)


def misses_due_to_ties(
    statistics: RankStatistics, method: Method, rejected: BoolArray
) -> Disagreement | None:
    """None unless ties hid an effect, which the sounder test finds beyond doubt."""
    if not statistics.has_ties:
        return None
    suspects = misses_to_check(statistics, method, ~rejected)
    found = _disagreement(statistics, method, suspects, is_rejected=False)
    if found is None or not is_small_or_sparse(SteelProcedure(statistics).sparseness):
        return found
    # On such data, an asymptotic rejection may itself be wrong.
    if not can_close(statistics.family):
        return _if_permutations_agree(statistics, method, found)
    if method.name != "asymptotic":
        return found
    return _disagreement(statistics, method.using("auto"), found.differs, is_rejected=False)


def _disagreement(
    statistics: RankStatistics, method: Method, suspects: BoolArray, *, is_rejected: bool
) -> Disagreement | None:
    """The suspects that the sounder test reverses. They all have the verdict `is_rejected`."""
    if not suspects.any():
        return None
    if can_close(statistics.family):
        pvalues = _closed(SteelProcedure(statistics), method, suspects, is_rejected)
    else:
        pvalues = _with_own_ties(statistics, method)
    is_reversed, is_open = _compare(pvalues, method.options, is_rejected)
    differs = suspects & is_reversed & ~is_open
    return Disagreement(differs, pvalues.adjusted, pvalues.n_resamples) if differs.any() else None


def _compare(pvalues: PValues, options: Options, is_rejected: bool) -> tuple[BoolArray, BoolArray]:
    """Which p-values give the other verdict, and which are too near alpha to tell."""
    is_reversed = (pvalues.adjusted <= options.alpha) != is_rejected
    return is_reversed, unsettled(pvalues, options.alpha, n_tails=1)


def _closed(
    procedure: SteelProcedure, method: Method, wanted: BoolArray, is_rejected: bool
) -> PValues:
    """The closed p-values. Those by permutation are precise only if a rough one leaves doubt."""
    closed = method.using("asymptotic", adjust="closed", progress=False)
    simulation = first_simulation(closed, method.options.alpha)
    if method.name == "asymptotic":
        return procedure.pvalues(closed, wanted)
    if procedure.simulation_time(simulation.options) > _MOST_SECONDS_TO_SIMULATE:
        return procedure.pvalues(closed, wanted)
    rough = procedure.pvalues(simulation, wanted)
    is_reversed, is_open = _compare(rough, method.options, is_rejected)
    if not (wanted & (is_reversed | is_open)).any():
        return rough
    simulate = partial(settle, procedure, seconds=FIT_SECONDS, wanted=wanted)
    precise = simulation.using("auto", n_resamples=_RESAMPLES_TO_QUOTE)
    _, pvalues = precise.answer(partial(procedure.pvalues, wanted=wanted), simulate, FIT_SECONDS)
    return pvalues


def _with_own_ties(statistics: RankStatistics, method: Method) -> PValues:
    """The asymptotic p-values, with each variance from the ties of its own two groups."""
    if not isinstance(statistics, StratifiedStatistics):
        procedure, pairwise = _pairwise_test(statistics, method)
        return procedure.pvalues(pairwise)
    asymptotic = method.using("asymptotic")
    scores = oriented_scores(statistics.centred, np.sqrt(statistics.own_variance), method.options)
    return adjusted_pvalues(scores, asymptotic.null_for(statistics), asymptotic, None)


def _pairwise_test(statistics: RankStatistics, method: Method) -> tuple[SteelProcedure, Method]:
    procedure = SteelProcedure(replace(statistics, pairwise=True))
    return procedure, method.using("asymptotic", ties="pairwise")


def _if_permutations_agree(
    statistics: RankStatistics, method: Method, found: Disagreement
) -> Disagreement | None:
    """Drop each found effect that a fit with pairwise ties would itself warn about."""
    if isinstance(statistics, StratifiedStatistics):  # strata have no such fit
        return found
    check = quick_cross_check(*_pairwise_test(statistics, method), found.differs)
    differs = found.differs if check is None else found.differs & ~check.differs
    return found._replace(differs=differs) if differs.any() else None
