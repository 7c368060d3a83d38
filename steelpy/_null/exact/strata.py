"""The exact distribution for strata: the convolution of each one's joint distribution.

A state is the statistics so far, packed into one key, so adding a stratum's scores adds the keys.
The whole distribution is kept, and it then answers every cut. Only positive terms are added.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._typing import Array, FloatArray, IntArray
from ..design import Design, StratifiedDesign
from ..running import Job
from . import check_observations, without_noise
from .assigner import Assigner
from .budget import NODE_WORK, Budget, within_memory
from .states import LAYER_SHARE, Merger, States, pack, unpack, work_factor

_CELLS_AT_ONCE = 1 << 18
# Keys of up to so many bits can index an array, which takes this share of a merge's work.
_DENSE_BITS, _DENSE_WORK = 24, 0.25
# Two z this close are one number, reached by two roundings.
_SLACK = 1e-12


@dataclass(frozen=True)
class ConvolvedNull:
    design: StratifiedDesign
    budget: Budget
    progress: bool = False
    batch = 128

    def tail(self, thresholds: FloatArray) -> FloatArray:
        scores, probabilities = self._joint
        if thresholds.shape[1] == 1:
            scores = scores.max(axis=0, keepdims=True)
        passing = (_reaches(scores, row).any(axis=0) for row in thresholds)
        return np.array([without_noise(probabilities[passes].sum()) for passes in passing])

    def marginal(self, thresholds: FloatArray) -> FloatArray:
        scores, probabilities = self._joint
        return np.array(
            [without_noise(probabilities[passes].sum()) for passes in _reaches(scores, thresholds)]
        )

    @cached_property
    def _joint(self) -> tuple[FloatArray, FloatArray]:
        """Each statistic's score in a row, with a column for each outcome; and their chances."""
        design, budget = self.design, self.budget
        n_left = int(design.stratification.has_a_pair.sum())
        budget.forecast(n_left * NODE_WORK / 10)
        with Job("Exact", n_left, self.progress) as job, within_memory():
            kinds = [
                (weights.times(doubled, np.dtype(np.int64)), probabilities, repeats)
                for stratum, weights, repeats in design.strata()
                for doubled, probabilities in [
                    _one_stratum(stratum, design.stratification.is_summed, budget)
                ]
            ]
            # Without ties every score is even, and the keys are the shorter for it.
            steps = np.maximum(np.gcd.reduce(np.hstack([x for x, _, _ in kinds]), axis=1), 1)
            largest = 2 * design.stratification.most + design.stratification.tolerance
            widths = [top.bit_length() for top in (largest // steps).tolist()]
            states = States(pack(np.zeros((len(widths), 1), dtype=np.int64), widths), np.ones(1))
            for scores, probabilities, repeats in kinds:
                outcomes = States(pack(scores // steps[:, None], widths), probabilities)
                for _ in range(repeats):
                    states = _convolved(states, outcomes, widths, budget, n_left)
                    n_left -= 1
                    job.advance(1)
            budget.hold(len(states.keys) * len(widths), LAYER_SHARE)
            centred = (
                unpack(states.keys, widths) * steps[:, None] - design.stratification.most[:, None]
            )
        tau = design.tau[:, None]
        oriented = np.abs(centred) if design.two_sided else centred
        # With the tolerance, a score equal to a threshold reaches it despite rounding.
        z = (oriented + design.stratification.tolerance[:, None]) / np.where(tau > 0, 2 * tau, 1)
        return np.where(tau > 0, z, -np.inf), states.probabilities


def _reaches(scores: FloatArray, thresholds: FloatArray) -> Array:
    return scores >= (thresholds * (1 - _SLACK * np.sign(thresholds)))[:, None]


def _one_stratum(design: Design, is_summed: bool, budget: Budget) -> tuple[IntArray, FloatArray]:
    """Every joint outcome of the pairs' 2 W, or of their sum, by filling in the table of counts."""
    check_observations(design.total)
    family, n_groups = design.family, design.family.n_groups
    products = [sum(design.products)] if is_summed else design.products
    widths = [top.bit_length() for top in (*design.sizes, *(2 * n for n in products))]
    assigner = Assigner(design.total, max(1, _CELLS_AT_ONCE // len(widths)))
    start = np.array([*design.sizes, *(0 for _ in products)], dtype=np.int64)[:, None]
    states, tie_groups = States(pack(start, widths), np.ones(1)), design.tie_groups.tolist()
    work = len(widths) * work_factor(widths)
    for number, length in enumerate(tie_groups):
        # The states do not grow fewer before the middle.
        budget.forecast((len(tie_groups) - 2 * number) * (NODE_WORK + work * len(states.keys)))
        following = Merger(sum(widths), budget)
        for keys, probabilities in states.pieces(assigner.piece):
            fields = unpack(keys, widths)
            for parents, left, assigned, probability in assigner.assign(fields[:n_groups], length):
                budget.spend(NODE_WORK + work * len(parents))
                gains = assigned[family.first] * (2 * left + assigned)[family.second]
                scores = fields[n_groups:, parents] + (gains.sum(axis=0) if is_summed else gains)
                following.add(
                    States(pack([*left, *scores], widths), probabilities[parents] * probability)
                )
        states = following.result()
    return unpack(states.keys, widths)[n_groups:], states.probabilities


def _convolved(
    states: States, outcomes: States, widths: list[int], budget: Budget, n_left: int
) -> States:
    n_bits, n_sums = sum(widths), len(states.keys) * len(outcomes.keys)
    is_dense = n_bits <= _DENSE_BITS and 1 << n_bits <= 16 * n_sums
    work = NODE_WORK / 10 + n_sums * (_DENSE_WORK if is_dense else work_factor(widths))
    # The states never grow fewer, so each later stratum passes over at least as many.
    budget.forecast(work + (n_left - 1) * len(states.keys) * _DENSE_WORK)
    budget.spend(work)
    dense, merger = np.zeros(1 << n_bits if is_dense else 0), Merger(n_bits, budget)
    for piece in outcomes.pieces(max(1, _CELLS_AT_ONCE // len(states.keys))):
        keys = np.add.outer(piece.keys, states.keys).ravel()
        probabilities = np.outer(piece.probabilities, states.probabilities).ravel()
        if is_dense:
            np.add.at(dense, keys, probabilities)
        else:
            merger.add(States(keys, probabilities))
    if not is_dense:
        return merger.result()
    keys = dense.nonzero()[0].astype(np.int64)
    return States(keys, dense[keys])
