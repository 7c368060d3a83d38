"""Shirley's test, in Williams' form (docs/method.md, "Trend tests").

The statistic of step i is

    (the largest mean rank of doses j to i together, over j  -  the control's mean rank)
    / sqrt(V (1/n0 + 1/ni)),

where V is the variance of the step's midranks. Its numerator is called the largest rise.
"""

from collections.abc import Sequence

import numpy as np

from ..._null.asymptotic.williams import williams_tail
from ..._null.simulated.trend import largest_rises
from ..._ranks.trend import Step
from ..names import ProcedureName
from ..options import Options
from .base import PermutedStatistic, TrendTest, Unsupported

# Two mean ranks this close, relative to the number of ranks, differ only by rounding.
_RELATIVE_ROUNDING = 1e-13


class Shirley(TrendTest):
    key = "shirley"
    name = ProcedureName(
        title="Shirley-Williams test",
        citation="Shirley's step-down trend test with Williams' modification (Shirley 1977; "
        "Williams 1986)",
        is_trend=True,
        reference="D. A. Williams (1986), \"A note on Shirley's nonparametric test for comparing "
        'several dose levels with a zero-dose control", Biometrics 42, 183-186',
    )
    unsupported = Unsupported(
        strata="Shirley's statistic is a maximum, and does not add over strata. Use "
        'test="jonckheere", which does.',
        exact='Shirley\'s test has no exact method here. Use method="simulated", or '
        'test="jonckheere", which has one.',
        continuity="Shirley's statistic has no continuity correction. Leave use_continuity=False, "
        'and for small groups use method="auto".',
    )

    def step_z(self, step: Step) -> float:
        variance = step.rank_variance * (1 / step.sizes[0] + 1 / step.sizes[-1])
        return _largest_rise(step) / variance**0.5 if variance else 0.0

    def asymptotic_tail(self, step: Step, options: Options) -> float:
        return williams_tail(step.sizes, self.step_z(step))

    def permuted_statistic(self, step: Step) -> PermutedStatistic:
        return PermutedStatistic(largest_rises, threshold=_largest_rise(step) - _rounding(step))

    @staticmethod
    def ordered_sizes(sizes: tuple[int, ...]) -> Sequence[int]:
        """The control must be lowest and the top dose highest. The others may be in any order."""
        control, *middle, top = sizes
        return control, sum(middle), top

    def evidence_of_rise(self) -> float:
        """The top step's largest rise less its largest fall, unless the two are equal."""
        top = self.steps[-1]
        excess = _largest_rise(top) - _largest_rise(top.negated())
        return self.top_concordance() if abs(excess) < _rounding(top) else excess


def _largest_rise(step: Step) -> float:
    doubled_sums = np.array(step.rank_sums, dtype=float)
    sizes = np.array(step.sizes, dtype=float)
    # Of the top dose, of the top two doses together, and so on down to all doses.
    top_means = np.cumsum(doubled_sums[:0:-1]) / np.cumsum(sizes[:0:-1])
    control_mean = doubled_sums[0] / sizes[0]
    return float(top_means.max() - control_mean) / 2


def _rounding(step: Step) -> float:
    return _RELATIVE_ROUNDING * sum(step.sizes)
