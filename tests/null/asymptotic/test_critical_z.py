"""The search for a critical value."""

import pytest
from scipy import stats

from steelpy._null.asymptotic import critical_z


@pytest.mark.parametrize("alpha", [1e-12, 0.05, 0.6, 0.999])
@pytest.mark.parametrize("n_tails", [1, 500])
def test_the_critical_value_is_found_however_loose_bonferroni_is(alpha, n_tails):
    assert critical_z(stats.norm.sf, alpha, n_tails) == pytest.approx(stats.norm.isf(alpha), 1e-10)
