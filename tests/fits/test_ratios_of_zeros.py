"""The warning that many pairs of two zeros draw a ratio toward 1."""

from itertools import product

import pytest
from recording import said

from steelpy import Steel, SteelDwass


@pytest.mark.parametrize("kind", [Steel, SteelDwass])
@pytest.mark.parametrize("n_zeros", list(product([0, 3, 6, 7, 16], repeat=2)), ids=str)
@pytest.mark.small_groups
def test_ratios_warn_when_a_tenth_of_the_pairs_are_two_zeros(kind, n_zeros):
    control, treated = ([0.0] * n + [1.5 + i for i in range(20 - n)] for n in n_zeros)
    pairs_of_zeros = sum(x == y == 0 for x, y in product(control, treated))

    results = said(lambda: kind.from_samples({"A": control, "B": treated}).fit())[0]
    messages = said(lambda: results.conf_int(scale="ratio"))[1]
    assert any("zeros" in message for message in messages) == (pairs_of_zeros >= 40)
