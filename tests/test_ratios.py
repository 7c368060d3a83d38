"""Ratios and their bounds, against all the quotients written out, and by simulated coverage."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import ALTERNATIVES

from steelpy import Steel, SteelDwass, SteelWarning

pytestmark = pytest.mark.small_groups


def quotients(x, y):
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.sort(np.nan_to_num(np.divide.outer(y, x), nan=1, posinf=np.inf), axis=None)


@pytest.mark.filterwarnings("ignore:Both groups have many zeros")
@pytest.mark.parametrize("seed", range(24))
def test_they_are_ordered_quotients(seed):
    rng = np.random.default_rng(seed)
    samples = [rng.poisson(rng.choice([0.7, 30]), n) * 1.0 for n in rng.choice([3, 5, 9], 3)]
    model = (Steel, SteelDwass)[seed % 2]
    results = model.from_samples(samples).fit(ALTERNATIVES[seed % 3], ties="pairwise")
    bounds, shifts = results.simultaneous_bounds(scale="ratio"), results.simultaneous_bounds()
    assert bounds.coverage == shifts.coverage
    for row, key in enumerate(results.ratios.index):
        found = quotients(*(samples[i] for i in (key if model is SteelDwass else (0, key))))
        assert results.ratios.iloc[row] == pytest.approx(found[len(found) // 2], rel=1e-12)
        ends = np.array([0, *found, np.inf])[shifts.order_statistics.iloc[row]]
        assert_allclose(bounds.table.iloc[row], ends, rtol=1e-12)


def test_they_are_the_shifts_of_logarithms(iq):
    results = Steel(iq["iq"], iq["group"], "A").fit(method="exact")
    logs = Steel(np.log(iq["iq"]), iq["group"], "A").fit(method="exact")
    assert_allclose(results.ratios, np.exp(logs.params))
    assert_allclose(results.conf_int(scale="ratio"), np.exp(logs.conf_int()))
    frame = results.summary_frame(scale="ratio")
    assert list(frame)[-3:] == ["ratio", "lower", "upper"]
    assert_allclose(frame.iloc[:, -3:], np.exp(logs.summary_frame().iloc[:, -3:]))
    assert_allclose(results.params, [-15.5, -2, -11.5])
    summary = results.summary(scale="ratio")
    assert summary.tables[1].rows[0][-3:] == tuple(f"{x:.3f}" for x in frame.iloc[0, -3:])
    assert "treatment over control" in summary.as_text()
    assert "disagree" not in summary.as_text()


def test_a_round_quotient_is_exact():
    results = Steel.from_samples([[10] * 5, [8] * 5]).fit(method="exact")
    assert [results.ratios[1], *results.conf_int(scale="ratio").loc[1]] == [0.8] * 3


@pytest.mark.parametrize("unit", [1, pd.Timedelta(seconds=1)])
def test_rounding_takes_the_worst_true_values(unit):
    model = Steel.from_samples([pd.Series([10] * 5) * unit, pd.Series([8] * 5) * unit])
    bounds = model.fit(method="exact").conf_int(scale="ratio", rounding=1)
    assert_allclose(bounds.loc[1], [7.5 / 10.5, 8.5 / 9.5])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (np.arange(12.0) - 1, "negative values, down to -1"),
        (pd.Categorical(list("abc") * 4, ordered=True), "ordinal, so it has no ratios"),
    ],
)
def test_what_has_no_ratios(values, message):
    results = Steel(values, np.arange(12) // 6).fit()
    with pytest.raises(ValueError, match=message):
        results.ratios  # noqa: B018
    for call in (
        results.conf_int,
        results.summary,
        results.summary_frame,
        results.plot_simultaneous,
    ):
        with pytest.raises(ValueError, match=message):
            call(scale="ratio")
        with pytest.raises(ValueError, match="Did you mean 'ratio'"):
            call(scale="ratios")


def test_the_plot_has_a_logarithmic_axis_and_an_arrow_toward_zero(iq_model):
    results = iq_model.fit("less")
    ax = results.plot_simultaneous(scale="ratio").axes[0]
    assert ax.get_xscale() == "log"
    places = {m: [x.get_xdata()[0] for x in ax.lines if x.get_marker() == m] for m in "o|<"}
    assert_allclose(places["o"], results.ratios)
    assert_allclose(places["|"], results.conf_int(scale="ratio")["upper"])
    assert len(places["<"]) == 3
    assert 0 < places["<"][0] < results.ratios.min()


def test_many_zeros_in_both_groups_get_a_warning():
    results = Steel.from_samples([[0] * 20 + [4, 6, 9, 5, 5, 7, 8, 9, 9, 6], [0] * 30]).fit("less")
    with pytest.warns(SteelWarning, match="many zeros for 1"):
        assert results.ratios[1] == 1
    for call in (results.conf_int, results.summary_frame):
        with pytest.warns(SteelWarning, match="cannot show that an effect is small"):
            call(scale="ratio")
    assert "many zeros" in results.summary(scale="ratio").as_text()
    assert "many zeros" not in results.summary().as_text()


def test_a_ratio_of_zero_is_not_drawn_as_a_point():
    results = Steel.from_samples([range(1, 9), [0] * 8, np.arange(1, 9) / 7000]).fit(
        ties="pairwise"
    )
    ax = results.plot_simultaneous(scale="ratio").axes[0]
    assert [x.get_marker() for x in ax.lines].count("o") == 1
    assert [text.get_text() for text in ax.texts] == ["0"]
    assert results.summary(scale="ratio").tables[1].rows[1][-3] == "0.000143"


def test_coverage():
    rng, true, n_studies, n_covered = np.random.default_rng(0), np.array([0.6, 2.5]), 600, 0
    for values in rng.gamma(2, size=(n_studies, 3, 8)):
        results = Steel.from_samples(list(values * [[1], *true[:, None]])).fit(ties="pairwise")
        lower, upper = results.conf_int(0.1, scale="ratio").to_numpy().T
        n_covered += ((lower <= true) & (true <= upper)).all()
    assert 0.89 < n_covered / n_studies < 0.96
