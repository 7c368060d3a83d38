"""The midpoint rule for a batch of designs, against the adaptive rule."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from steelpy._null.asymptotic.many_designs import shared_control_tails
from steelpy._null.asymptotic.one_factor import shared_control_tail
from steelpy._ranks.moments import pair_loadings


@pytest.mark.parametrize("two_sided", [False, True])
def test_many_designs_at_once_match_the_adaptive_rule(two_sided):
    rng = np.random.default_rng(0)
    sizes = rng.choice([1, 2, 5, 10, 10, 10, 40, 3000], (6, 400)).astype(float)
    sizes[:, :100] = sizes[0, :100]
    thresholds = np.r_[rng.uniform(-3, 6, 380), rng.uniform(6, 36, 20)]
    repeats = np.vstack([np.ones(400), rng.choice([0, 1, 1, 30], (4, 400))])
    first, second, own = pair_loadings(sizes[0], sizes[1:], rng.random(400))
    terms = np.array([first, np.hypot(second, own)])
    expected = [
        shared_control_tail(
            thresholds[[i], None],
            *np.repeat(terms[..., i], repeats[:, i].astype(int), 1),
            two_sided,
        )[0]
        for i in range(400)
    ]
    assert_allclose(
        shared_control_tails(thresholds, *terms, repeats, two_sided), expected, rtol=1e-9
    )
