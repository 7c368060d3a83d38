"""The covariance of the relative effects, estimated without assuming equal distributions.

An observation's *placement* in another group is the share of that group that lies below it, with
ties counting half. The relative effect of a pair (a, b) is the mean placement of b in a, and also
1 minus the mean placement of a in b. So each group adds, to the pairs that it is in,

    (the sample covariance of its placements in its partners) / (its size)

with a minus sign on the placements of a pair in which it is first. For one pair this is the
variance of the Brunner-Munzel test.
"""

import numpy as np

from .._typing import FloatArray
from .samples import Sample
from .statistics import RankStatistics, doubled_placements

# The placements held at once: about 8 MB for each array.
_CELLS_AT_ONCE = 1 << 20


def relative_effect_covariance(statistics: RankStatistics) -> FloatArray:
    """Shape (pairs, pairs). A group with only one distinct value adds nothing."""
    family, samples = statistics.family, statistics.samples
    covariance = np.zeros((len(family), len(family)))
    for group, sample in enumerate(samples):
        if len(sample.values) == 1:
            continue
        pairs = np.flatnonzero((family.first == group) | (family.second == group))
        is_second = family.second[pairs] == group
        others = np.where(is_second, family.first[pairs], family.second[pairs])
        partners = [samples[other] for other in others]
        scatter = _scatter_of_placements(sample, partners, signs=np.where(is_second, 1.0, -1.0))
        covariance[np.ix_(pairs, pairs)] += scatter / (sample.size - 1) / sample.size
    return covariance


def _scatter_of_placements(sample: Sample, partners: list[Sample], signs: FloatArray) -> FloatArray:
    """The centred sums of squares and products of the signed placements of a sample.

    `signs` has shape (partners,), and the result (partners, partners).
    """
    scales = signs / [2 * partner.size for partner in partners]
    # Centring on the median first keeps the sums exact where the placements do not vary.
    median = sample.ordered([sample.size // 2])
    centres = np.array([doubled_placements(median, partner) for partner in partners])

    sums = np.zeros(len(partners))
    products = np.zeros((len(partners), len(partners)))
    chunk_length = max(1, _CELLS_AT_ONCE // len(partners))
    for start in range(0, len(sample.values), chunk_length):
        values = sample.values[start : start + chunk_length]
        counts = sample.counts[start : start + chunk_length]
        placements = np.array([doubled_placements(values, partner) for partner in partners])
        deviations = (placements - centres) * scales[:, None]
        sums += deviations @ counts
        products += (deviations * counts) @ deviations.T
    return products - np.outer(sums, sums) / sample.size
