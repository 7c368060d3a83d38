"""Ratios and their bounds, against all the quotients written out, and by simulated coverage."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import ALTERNATIVES
from recording import said

from steelpy import Steel, SteelDwass, SteelStudy, SteelWarning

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
    with pytest.warns(SteelWarning, match="many zeros in the comparison for 1"):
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


@pytest.mark.slow
def test_coverage():
    rng, true, n_studies, n_covered = np.random.default_rng(0), np.array([0.6, 2.5]), 600, 0
    for values in rng.gamma(2, size=(n_studies, 3, 8)):
        results = Steel.from_samples(list(values * [[1], *true[:, None]])).fit(ties="pairwise")
        lower, upper = results.conf_int(0.1, scale="ratio").to_numpy().T
        n_covered += ((lower <= true) & (true <= upper)).all()
    assert 0.89 < n_covered / n_studies < 0.96


HALVED = pd.DataFrame({"g": np.repeat([0, 1], 8), "w": 2.0, "days": 3.0})
HALVED["y"] = np.tile(np.arange(96.0, 104), 2) / (1 + HALVED["g"])
HALVED["body weight"] = HALVED["log (m)"] = HALVED["catalog"] = HALVED["log"] = HALVED["y"]


@pytest.mark.parametrize(
    ("term", "original"),
    [
        *((f"np.{name}(y)", "y") for name in ("log", "log2", "log10", "log1p", "sqrt", "arcsinh")),
        *((f"I({x})", "y") for x in ("np.log(y + 1)", "20 * np.log10(y)", "np.log(y) / np.log(2)")),
        *((x, "y") for x in ("y.apply(np.log)", "np.log(y).round(3)", "I(y ** 0.5)", "y.rank()")),
        ("I(-np.log10(y / 1000))", "y"),
        ("np.log(y.astype(float))", "y"),
        ("np.log(HALVED.y)", "HALVED.y"),
        ("np.log(y / w)", "I(y / w)"),
        ("np.log(Q('body weight'))", "Q('body weight')"),
    ],
)
def test_ratios_of_a_transform_point_to_a_formula_that_gives_the_ratio(term, original):
    results = Steel.from_formula(f"{term} ~ g", HALVED).fit()
    _, (message,) = said(lambda: results.ratios)
    assert f'"{original} ~ g"' in message
    cured = Steel.from_formula(f"{original} ~ g", HALVED).fit()
    assert cured.ratios[1] == pytest.approx(0.5)


@pytest.mark.parametrize(
    "term",
    [
        *("catalog", "log", "Q('log (m)')", "I(y * 1000)", "I(y / w)", "I(y / np.log(10))"),
        *("np.exp(np.log(y))", "I(np.log(y) / days)", "np.sqrt(y ** 2 + w ** 2)", "np.abs(y)"),
        *("I(y / np.log(w))", "I(y - w)", "I(10 ** np.log10(y))", "I(y * np.sqrt(2))"),
    ],
)
def test_ratios_of_a_measurement_or_a_derived_quantity_do_not_warn(term):
    results = Steel.from_formula(f"{term} ~ g", HALVED).fit()
    assert said(lambda: results.ratios)[1] == []


@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize(
    "method",
    ["conf_int", "simultaneous_bounds", "summary", "summary_frame", "plot_simultaneous"],
)
def test_every_ratio_of_logarithms_warns_also_from_a_pickle(model, method):
    results = pickle.loads(pickle.dumps(model.from_formula("np.log(y) ~ g", HALVED).fit()))
    assert said(getattr(results, method))[1] == []
    _, (message,) = said(lambda: getattr(results, method)(scale="ratio"))
    assert '"y ~ g"' in message


def test_the_report_says_that_its_ratios_are_of_logarithms():
    results = Steel.from_formula("np.log(y) ~ g", HALVED).fit()
    report, _ = said(lambda: results.summary(scale="ratio"))
    assert "compare logarithms" in " ".join(report.as_text().split())


def test_negative_logarithms_point_to_the_measurement():
    with pytest.raises(ValueError, match=r'negative values.*"y ~ g"'):
        Steel.from_formula("np.log(y / 70) ~ g", HALVED).fit().conf_int(scale="ratio")


def test_percentages_of_logged_endpoints_warn_once():
    results = SteelStudy.from_formula("y + np.log(y) + np.log2(y) ~ g", HALVED).fit()
    assert said(results.summary)[1] == said(lambda: results["y"].ratios)[1] == []
    report, (message,) = said(lambda: results.summary(percent=True))
    assert all(part in message for part in ("np.log(y)", "np.log2(y)", '"y ~ g"'))
    assert "compare logarithms" in " ".join(report.as_text().split())
    assert said(results.summary_frame)[1] == [message]
    assert '"y ~ g"' in said(lambda: results["np.log(y)"].ratios)[1][0]
