"""Listing and counting the assignments of a tie group."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from steelpy._null.exact.assigner import Assigner, count_assignments, expand_ranges


@pytest.mark.parametrize("length", [1, 4, 9])
def test_every_assignment_is_counted_and_listed(length):
    remaining = np.array([[3, 0, 9], [2, 5, 0], [4, 4, 0]])
    assignments = [
        [way for way in itertools.product(*(range(n + 1) for n in column)) if sum(way) == length]
        for column in remaining.T
    ]
    assert count_assignments(remaining, length).tolist() == list(map(len, assignments))
    listed = np.hstack(
        [ways.assigned for ways in Assigner(9, chunk_size=2).assign(remaining, length)]
    )
    assert list(map(tuple, listed.T)) == list(itertools.chain(*assignments))


def test_probabilities_are_hypergeometric():
    remaining = np.array([3, 2, 4])
    (ways,) = Assigner(9, chunk_size=100).assign(remaining[:, None], 4)
    expected = stats.multivariate_hypergeom.pmf(ways.assigned.T, remaining, 4)
    assert_allclose(ways.probabilities, expected, rtol=1e-12)


@pytest.mark.parametrize("chunk_size", [1, 2, 3, 9])
def test_ranges_are_expanded_in_chunks_of_any_size(chunk_size):
    chunks = list(expand_ranges(np.array([3, 9]), np.array([2, 3]), chunk_size))
    assert np.hstack(chunks).tolist() == [[0, 0, 1, 1, 1], [1, 2, 6, 7, 8]]
