"""The best case of Steel's test, and the ways to enlarge a design that has too little reach."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaln

from .._null.asymptotic import normal_tail
from .._null.asymptotic.strata import normal_null
from .._null.design import Design, StratifiedDesign
from .._null.simulated import simulation_time
from .._ranks.family import Family
from .._ranks.stratification import Stratification
from .._typing import Array, BoolArray, FloatArray, IntArray
from .method import Method
from .options import Options
from .procedure import BestCase, Enlargements, PValues, refer

_FEW_GROUPS = 5


def larger_groups(
    sizes: tuple[int, ...], with_sizes: Callable[[tuple[int, ...]], BestCase]
) -> Enlargements:
    control, *others = sizes
    return {
        "group": (0, lambda n: with_sizes((n,) * len(sizes))),
        "control": (control, lambda n: with_sizes((n, *others))),
        "treatment": (min(others), lambda n: with_sizes((control, *(max(n, m) for m in others)))),
    }


def more_strata(sizes: IntArray, with_sizes: Callable[[IntArray], BestCase]) -> Enlargements:
    """Each added stratum is complete: it holds every group, at that group's largest size."""
    complete = sizes.max(axis=0)

    def enlarged(n_strata: int) -> BestCase:
        return with_sizes(np.vstack([sizes, np.tile(complete, (n_strata - len(sizes), 1))]))

    return {"strata": (len(sizes), enlarged)}


@dataclass(frozen=True)
class Separated:
    """The test's best case: no ties, and every pair fully separated."""

    sizes: tuple[int, ...]
    all_pairs: bool

    def pvalues(self, method: Method, wanted: BoolArray | None = None) -> PValues:
        design = self.design(method.options.two_sided, method.options.pairwise)
        scores = self._scores(design, method.options, method.name == "asymptotic")
        return refer(scores, method.null(design), method, wanted)

    def misses_critical_value(self, method: Method) -> BoolArray:
        """Where the asymptotic single-step p-value is above alpha, by the far tail alone."""
        options = method.options
        design = self.design(options.two_sided, options.pairwise)
        return self._scores(design, options, True) < normal_null(design).critical(options.alpha)

    def ceiling(self, options: Options, is_asymptotic: bool) -> float:
        design = self.design(options.two_sided, options.pairwise)
        scores = self._scores(design, options, is_asymptotic)
        threshold = scores.min()
        if is_asymptotic:
            return len(scores) * float(normal_tail(threshold, options.two_sided))
        na, nb = self._cells.T[design.family.first], self._cells.T[design.family.second]
        log_separated = (np.log(na + nb + 1) + betaln(na + 1, nb + 1)).sum(axis=1)
        # A pair with room beyond the cut has a tail under exp(-z**2 / 2): W is sub-Gaussian.
        tails = np.exp(np.where(scores == threshold, log_separated, -(threshold**2) / 2))
        return float((1 + options.two_sided) * tails.sum()) * (1 + 1e-9)

    @property
    def is_cheap(self) -> bool:
        return not self.all_pairs or len(self.sizes) <= _FEW_GROUPS

    def enlargements(self) -> Enlargements:
        found = larger_groups(self.sizes, lambda sizes: replace(self, sizes=sizes))
        return {"group": found["group"]} if self.all_pairs else found

    def simulation_time(self, options: Options) -> float:
        return simulation_time(
            self.design(options.two_sided, options.pairwise), options.n_resamples
        )

    def n_tails(self, options: Options) -> int:
        return 1

    def design(self, two_sided: bool, pairwise: bool = False) -> Design:
        return Design(
            self.sizes, Family(len(self.sizes), self.all_pairs), two_sided, None, pairwise
        )

    @property
    def _cells(self) -> Array:
        """The sizes, with a row for each stratum."""
        return np.array([self.sizes], dtype=float)

    def _scores(self, design: Design, options: Options, is_asymptotic: bool) -> FloatArray:
        correction = 0.5 if options.use_continuity and is_asymptotic else 0.0
        return (np.array(design.products, dtype=float) / 2 - correction) / design.tau


@dataclass(frozen=True)
class SeparatedStrata(Separated):
    """Separated in every stratum."""

    stratification: Stratification

    @classmethod
    def of(cls, stratification: Stratification) -> "SeparatedStrata":
        return cls(
            tuple(stratification.sizes.sum(axis=0).tolist()),
            stratification.family.all_pairs,
            stratification.without_ties,
        )

    @property
    def is_cheap(self) -> bool:
        return len(self.stratification.family) <= 3 or (
            super().is_cheap and (self._cells == self._cells[0]).all()
        )

    def enlargements(self) -> Enlargements:
        family = self.stratification.family
        return more_strata(
            self.stratification.sizes, lambda sizes: self.of(Stratification(sizes, None, family))
        )

    def design(self, two_sided: bool, pairwise: bool = False) -> Design:
        return StratifiedDesign.of(self.stratification, two_sided)

    @property
    def _cells(self) -> Array:
        return self.stratification.sizes
