"""aggregate="mean_rank", against mean ranks in fractions; and an aggregate for each endpoint."""

import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

from steelpy import Steel, SteelDwass, SteelStudy

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")

GRADES = ["none", "mild", "moderate", "severe"]
BY_RANKS = {"cluster": "tank", "aggregate": "mean_rank"}


def fish(seed):
    """Tanks of unequal sizes, in shuffled rows. All responses are in the order of `score`."""
    rng = np.random.default_rng(seed)
    tanks = np.repeat(np.arange(24), rng.integers(1, 7, 24))
    data = pd.DataFrame({"tank": tanks % 8, "dose": tanks // 8, "day": tanks % 2})
    score = rng.binomial(3, 0.15 + 0.1 * data["dose"])
    return data.assign(
        score=score,
        length=score * 1.5 + 7.25,
        grade=pd.Categorical.from_codes(score, GRADES, ordered=True),
        level=[value + 0.5 if value else "<0.5" for value in score.tolist()],
        huge=[2**70 + value for value in score.tolist()],
        time=pd.to_timedelta(score, "h"),
        count=rng.integers(1, 4, len(data)),
        sex=rng.choice(["F", "M"], len(data)),
    ).sample(frac=1, random_state=seed)


def tanks_by_hand(data, strata=None):
    data = data.assign(stratum=data[strata] if strata else 0)
    doubled = (2 * data.groupby("stratum")["score"].rank()).astype(int)
    by_tank = doubled.groupby([data["stratum"], data["dose"], data["tank"]])
    means = by_tank.apply(lambda ranks: float(Fraction(int(ranks.sum()), 2 * len(ranks))))
    return means.reset_index()


@pytest.mark.parametrize("response", ["score", "length", "grade", "level", "huge", "time"])
@pytest.mark.parametrize("strata", [None, "day"])
@pytest.mark.parametrize("weights", [None, "count"])
def test_every_scale_gives_the_mean_midranks(response, strata, weights):
    data = fish(len(response))
    rows = data.loc[data.index.repeat(data["count"])].reset_index() if weights else data
    by_hand = tanks_by_hand(rows, strata)
    for model in (Steel, SteelDwass):
        built = model.from_formula(
            f"{response} ~ dose", data, strata=strata, freq_weights=weights, **BY_RANKS
        )
        expected = model.from_formula("score ~ dose", by_hand, strata="stratum")
        assert_frame_equal(built.model_frame(), expected.model_frame(), check_exact=True)
        assert_series_equal(built.fit().pvalues, expected.fit().pvalues)
        assert_series_equal(built.fit().relative_effects, expected.fit().relative_effects)


@pytest.mark.parametrize("test", ["jonckheere", "shirley"])
def test_trend_tests_take_mean_ranks(test):
    data = fish(1)
    results = Steel.from_formula("grade ~ dose", data, **BY_RANKS).fit_trend(test=test)
    expected = Steel.from_formula("score ~ dose", tanks_by_hand(data)).fit_trend(test=test)
    assert_series_equal(results.pvalues, expected.pvalues)


@pytest.mark.parametrize("unit", [1, 7, 10**9 + 7, 10**14 + 31])
def test_equal_shares_tie_exactly_whatever_the_weights(unit):
    counts = np.array([2, 1, 6, 3, 14, 7, 1, 1]) * unit
    model = Steel(
        [0, 1] * 4,
        [0, 0, 0, 0, 1, 1, 1, 1],
        cluster=np.arange(8) // 2,
        freq_weights=counts,
        aggregate="mean_rank",
    )
    low, high = Fraction(23 * unit + 1, 2), 23 * unit + Fraction(12 * unit + 1, 2)
    third, half = float((2 * low + high) / 3), float((low + high) / 2)
    assert model.model_frame().to_numpy().tolist() == [[0, third, 2], [1, third, 1], [1, half, 1]]


@pytest.mark.parametrize("strata", [None, "day"])
@pytest.mark.parametrize("trend", [False, True])
def test_a_study_ranks_each_test_on_its_own(strata, trend):
    data = fish(2)
    data.loc[data.index[::5], "length"] = np.nan
    data.loc[(data["dose"] == 1) & (data["sex"] == "M"), "level"] = None
    options = {"strata": strata, "freq_weights": "count", **BY_RANKS}
    study = SteelStudy.from_formula("length + grade + level ~ dose", data, by="sex", **options)
    results = study.fit_trend() if trend else study.fit()
    for sex, name in results.pvalues.index:
        model = Steel.from_formula(f"{name} ~ dose", data[data["sex"] == sex], **options)
        single = model.fit_trend() if trend else model.fit()
        assert results.pvalues.loc[sex, name].dropna().tolist() == pytest.approx(
            single.pvalues.tolist()
        )
        assert_frame_equal(results[sex, name].group_stats, single.group_stats)


@pytest.mark.parametrize(
    "ask",
    [
        lambda results: results.params,
        lambda results: results.ratios,
        lambda results: results.conf_int(),
        lambda results: results.summary(scale="ratio"),
    ],
)
def test_mean_ranks_have_no_shifts_or_ratios(ask):
    results = Steel.from_formula("length ~ dose", fish(3), **BY_RANKS).fit()
    with pytest.raises(ValueError, match=r'"mean_rank".*no (shift|ratio)s.*Use relative_effects'):
        ask(results)
    assert results.summary_frame().columns[-1] == "relative_effect"


@pytest.mark.parametrize("response", ["length", "grade", "level", "huge", "time"])
def test_the_groups_are_described_by_their_rows(response):
    data, formula = fish(4), f"{response} ~ dose"
    stats = Steel.from_formula(formula, data, **BY_RANKS).fit().group_stats
    of_rows = Steel.from_formula(formula, data).fit().group_stats
    assert_frame_equal(stats[["median", "q1", "q3"]], of_rows[["median", "q1", "q3"]])
    assert stats["size"].tolist() == [8, 8, 8]
    assert stats["n_rows"].tolist() == of_rows["size"].tolist()

    frame = SteelStudy.from_formula(formula, data, **BY_RANKS).fit().summary_frame()
    of_rows = SteelStudy.from_formula(formula, data).fit().summary_frame()
    described = ["median", "q1", "q3", "mean", "sd", "percent_of_control"]
    assert_frame_equal(frame[described], of_rows[described])
    assert frame["n"].tolist() == [8, 8, 8]
    assert frame["n_rows"].tolist() == of_rows["n"].tolist()
    assert frame["shift"].isna().all()


AGGREGATES = {"score": "mean", "grade": "mean_rank"}


def test_each_endpoint_has_its_own_aggregate():
    data = fish(5)
    formula = "score + length + grade ~ dose"
    study = SteelStudy.from_formula(formula, data, by="sex", cluster="tank", aggregate=AGGREGATES)
    frame = study.fit().summary_frame().drop(columns="n_rows")
    for name in ("score", "length", "grade"):
        alone = SteelStudy.from_formula(
            f"{name} ~ dose",
            data,
            by="sex",
            cluster="tank",
            aggregate=AGGREGATES.get(name, "median"),
        )
        expected = alone.fit().summary_frame()[frame.columns]
        assert_frame_equal(frame.loc[expected.index], expected, check_dtype=False)
    assert "the mean for score; the median for length; the mean rank for grade" in (
        study.fit().methods_text()
    )
    assert "(mean)" in study.fit()["F", "score"].summary().as_text()


def test_long_data_are_keyed_by_the_last_column_of_by():
    wide = fish(6).assign(twice=lambda data: 2 * data["score"])
    long = wide.melt(["dose", "tank", "sex"], ["length", "score", "twice"], "name", "y")
    each = {"length": "mean", "score": "mean_rank"}

    def pvalues(data, formula, by, aggregate):
        study = SteelStudy.from_formula(formula, data, by=by, cluster="tank", aggregate=aggregate)
        return study.fit().pvalues.to_numpy().tolist()

    for in_long, in_wide in [(each, each), (each | {"y": "mean"}, each | {"twice": "mean"})]:
        expected = pvalues(wide, "length + score + twice ~ dose", "sex", in_wide)
        assert pvalues(long, "y ~ dose", ["sex", "name"], in_long) == expected


def test_only_the_endpoint_that_asks_for_an_impossible_mean_is_refused():
    aggregate = {"grade": "mean", "score": "mean"}
    formula = "score + level + grade ~ dose"
    results = SteelStudy.from_formula(formula, fish(7), cluster="tank", aggregate=aggregate).fit()
    assert results.pvalues.isna().all(axis=1).tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (SteelStudy, {"aggregate": {"scor": "mean"}}, "not an endpoint.*Did you mean 'score'"),
        (SteelStudy, {"aggregate": {"score": "rank"}}, r"aggregate\['score'\] must be one of"),
        (SteelStudy, {"aggregate": {"score": "mean"}, "cluster": None}, "needs cluster="),
        (Steel, {"aggregate": {"score": "mean"}}, "Only SteelStudy takes a mapping"),
        (Steel, {"aggregate": "mean_rank", "cluster": None}, "needs cluster="),
    ],
)
def test_a_bad_aggregate_is_refused(model, options, message):
    with pytest.raises(ValueError, match=message):
        model.from_formula("score ~ dose", fish(8), **{"cluster": "tank"} | options)


@pytest.mark.parametrize("strata", [None, "day"])
def test_pickling_keeps_the_rows_and_the_aggregates(strata):
    options = {"cluster": "tank", "strata": strata, "freq_weights": "count"}
    aggregate = AGGREGATES | {"huge": "mean_rank", "level": "mean_rank"}
    formula = "score + length + grade + huge + level ~ dose"
    study = SteelStudy.from_formula(formula, fish(9), by="sex", aggregate=aggregate, **options)
    single = Steel.from_formula("grade ~ dose", fish(9), aggregate="mean_rank", **options)
    for results in (study.fit(), single.fit()):
        restored = pickle.loads(pickle.dumps(results))
        assert restored.summary().as_text() == results.summary().as_text()
        assert_frame_equal(restored.summary_frame(), results.summary_frame())
