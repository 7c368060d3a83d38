"""The plot of the null distribution."""

import numpy as np
import pytest

from steelpy import Steel


def test_null_curves_pass_through_the_pvalues(iq_model):
    results = iq_model.fit("less", rng=0)
    simulated, normal = results.plot_null().axes[0].lines[:2]
    thresholds = -normal.get_xdata()
    assert np.interp(-results.statistic, thresholds, normal.get_ydata()) == pytest.approx(
        0.0946, abs=1e-4
    )
    assert simulated.get_ydata()[thresholds <= -results.statistic][-1] == pytest.approx(
        0.1043, abs=0.004
    )


@pytest.mark.slow
@pytest.mark.parametrize("n_zeros", [0, 20_000])
def test_the_null_of_many_values_is_binned_with_progress(n_zeros, capsys):
    rng = np.random.default_rng(0)
    values = rng.permutation(np.r_[rng.normal(size=12_000), np.zeros(n_zeros)])
    results = Steel(values, np.arange(len(values)) % 3).fit(n_resamples=40_000)
    simulated, normal = results.plot_null(progress=True).axes[0].lines[:2]
    assert "100%" in capsys.readouterr().err
    assert "bins" in simulated.get_label()
    assert np.nanmax(np.abs(simulated.get_ydata() - normal.get_ydata())) < 0.01
