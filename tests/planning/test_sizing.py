"""`sample_size` finds the smallest groups that have the power."""

import numpy as np
import pytest

from steelpy import power, sample_size


@pytest.mark.parametrize(
    "option",
    [
        {"alpha": 0.01},
        {"ties": "pairwise"},
        {"adjust": "closed"},
        {"use_continuity": True},
        {"all_pairs": True},
    ],
)
def test_sample_size_honours_each_option_of_the_test(option):
    settings = {"rounding": 1, "n_simulations": 2000}
    result = sample_size([1.5, 3], detect="each", **settings, **option)
    assert result.power.each.equals(power(result.sizes, [1.5, 3], **settings, **option).each)
    assert not result.power.each.equals(power(result.sizes, [1.5, 3], **settings).each)


@pytest.mark.filterwarnings("ignore:This plan is for the asymptotic")  # at the smaller sizes
@pytest.mark.parametrize("detect", ["any", "all"])
def test_sample_size_is_the_smallest(detect):
    settings = {"alternative": "greater", "n_simulations": 3000}
    result = sample_size([1, 0.8], 0.8, control_ratio=1.5, detect=detect, **settings)
    n = result.sizes[1]
    assert result.sizes == (np.ceil(1.5 * n), n, n)
    assert (
        getattr(result.power, detect)
        == getattr(power(result.sizes, [1, 0.8], **settings), detect)
        >= 0.8
    )
    for fewer in range(1, n):
        assert (
            getattr(power([np.ceil(1.5 * fewer), fewer, fewer], [1, 0.8], **settings), detect) < 0.8
        )


@pytest.mark.slow
def test_sample_size_is_near_the_t_tests():
    # A t test needs 64 a group for half a standard deviation, and ranks are 3/pi as efficient.
    assert sample_size([0.5]).sizes[0] == pytest.approx(64 * np.pi / 3, abs=2)
