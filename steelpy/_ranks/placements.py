"""The covariance of the relative effects, estimated without assuming equal distributions."""

import numpy as np

from .._typing import FloatArray
from .statistics import RankStatistics, doubled_placements

_CELLS_AT_ONCE = 1 << 20


def relative_effect_covariance(statistics: RankStatistics) -> FloatArray:
    """Each group adds the covariance of its placements among its partners, over its size.

    A placement is the share of another group that lies below an observation, ties counting half.
    A group of one has no such covariance, and adds nothing.
    """
    family, samples = statistics.family, statistics.samples
    covariance = np.zeros((len(family), len(family)))
    for group, sample in enumerate(samples):
        if len(sample.values) == 1:
            continue
        rows = np.flatnonzero((family.first == group) | (family.second == group))
        partners = [samples[other] for other in (family.first + family.second)[rows] - group]
        signs = np.where(family.second[rows] == group, 1.0, -1.0)
        scales = signs / [2 * partner.size for partner in partners]
        # Centring on the median first keeps the sums exact where the placements do not vary.
        middle = sample.ordered([sample.size // 2])
        centres = np.array([doubled_placements(middle, partner) for partner in partners])
        sums, products = np.zeros(len(rows)), np.zeros((len(rows), len(rows)))
        step = max(1, _CELLS_AT_ONCE // len(rows))
        for start in range(0, len(sample.values), step):
            values, counts = (
                sample.values[start : start + step],
                sample.counts[start : start + step],
            )
            placements = np.array([doubled_placements(values, partner) for partner in partners])
            deviations = (placements - centres) * scales[:, None]
            sums += deviations @ counts
            products += (deviations * counts) @ deviations.T
        scatter = products - np.outer(sums, sums) / sample.size
        covariance[np.ix_(rows, rows)] += scatter / (sample.size - 1) / sample.size
    return covariance
