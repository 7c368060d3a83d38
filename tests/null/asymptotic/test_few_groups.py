"""The sum over a grid, against the lattice."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from steelpy._null.asymptotic import AsymptoticNull
from steelpy._null.asymptotic.few_groups import GridOfGroups
from steelpy._null.asymptotic.max_normal import MaxNormal
from steelpy._null.asymptotic.scores import PairScores
from steelpy._null.design import Design
from steelpy._ranks.family import Family
from steelpy._ranks.moments import NO_TIES


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize("sizes", [(1, 2, 2), (2, 25, 4, 9), (150,) * 4, (9, 8, 8, 7, 6, 5)])
def test_the_grid_and_the_lattice_agree_for_all_pairs(sizes, two_sided):
    thresholds, family = np.linspace(-2, 4.5, 66), Family(len(sizes), all_pairs=True)
    assert GridOfGroups(sizes, NO_TIES, two_sided).is_affordable
    tails = AsymptoticNull(Design(sizes, family, two_sided)).tail(thresholds[:, None])
    expected = MaxNormal(PairScores(sizes, NO_TIES), two_sided).tail(thresholds)
    assert_allclose(tails, expected, rtol=0, atol=1e-3)
    assert_allclose(tails, expected, rtol=0.02)
    assert (np.diff(tails) <= 1e-6).all()
