"""The Jonckheere-Terpstra test (docs/method.md, "Trend tests").

J is the sum of the Mann-Whitney W over all pairs of groups in dose order. A step holds J as its
concordance, 2 (J - E J), which is a whole number even with ties.
"""

from collections.abc import Sequence
from functools import partial

from scipy.special import ndtr

from ..._null.exact import check_observations, without_noise
from ..._null.exact.budget import within_memory
from ..._null.exact.jonckheere import concordance_tail
from ..._null.running import Job
from ..._null.simulated.trend import doubled_jonckheere
from ..._ranks import moments
from ..._ranks.trend import Step, StratifiedStep, n_ordered_pairs
from ..method import Method
from ..names import ProcedureName
from ..options import Options
from .base import PermutedStatistic, TrendTest, Unsupported
from .stratified_jonckheere import StratifiedJonckheere


class Jonckheere(TrendTest):
    key = "jonckheere"
    name = ProcedureName(
        title="Step-down Jonckheere-Terpstra test",
        citation="the step-down Jonckheere-Terpstra trend test (Terpstra 1952; Jonckheere 1954)",
        is_trend=True,
        reference='A. R. Jonckheere (1954), "A distribution-free k-sample test against ordered '
        'alternatives", Biometrika 41, 133-145',
    )
    unsupported = Unsupported()

    def step_z(self, step: Step) -> float:
        return _standardized(step, correction=0.0)

    def evidence_of_rise(self) -> float:
        return self.top_concordance()

    def asymptotic_tail(self, step: Step, options: Options) -> float:
        correction = float(options.correction(step.ties is not None))
        return float(ndtr(-_standardized(step, correction)))

    def exact_tail(self, step: Step, method: Method, job: Job) -> float:
        design = self.design(step)
        check_observations(design.total)
        question = (self.key, design.key, step.concordance)
        solve = partial(concordance_tail, design, step.concordance, method.budget, job)
        with within_memory():
            return without_noise(method.budget.once(question, solve))

    def permuted_statistic(self, step: Step) -> PermutedStatistic:
        doubled_mean = n_ordered_pairs(step.sizes)
        return PermutedStatistic(doubled_jonckheere, threshold=step.concordance + doubled_mean)

    @staticmethod
    def ordered_sizes(sizes: tuple[int, ...]) -> Sequence[int]:
        return sizes

    @classmethod
    def within_strata(cls, steps: Sequence[StratifiedStep]) -> StratifiedJonckheere:
        return StratifiedJonckheere(steps)


def _standardized(step: Step, correction: float) -> float:
    """(J - E J - correction) / sd(J), or 0 if all values are tied."""
    variance = float(moments.trend_variance(step.sizes, step.tie_factors))
    if not variance:
        return 0.0
    return (step.concordance / 2 - correction) / variance**0.5
