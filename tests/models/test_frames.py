"""`model_frame()` holds the data as analysed, so a model built from it gives the same p-values."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from steelpy import Steel, SteelDwass, SteelStudy

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
GRADES = ["none", "mild", "marked", "severe"]
RESPONSES = ["y", "grade", "falling", "limited", "time", "large"]
DESIGNS = [
    {},
    {"freq_weights": "w"},
    {"cluster": "tank"},
    {"strata": "day"},
    {"cluster": "tank", "strata": "day", "freq_weights": "w"},
]


@pytest.fixture
def data():
    rng, n = np.random.default_rng(0), 120
    choices = {"sex": ["F", "M"], "dose": [0, 1, 10], "tank": list("ABCD"), "day": [3, 1, 2]}
    data = pd.DataFrame({name: rng.choice(labels, n) for name, labels in choices.items()})
    y = rng.normal(5 + data["dose"] / 9, 1).round(1)
    grades = rng.integers(4, size=n)
    return data.assign(
        y=np.where(rng.random(n) < 0.1, np.nan, y),
        grade=pd.Categorical.from_codes(grades, GRADES, ordered=True),
        falling=pd.Categorical.from_codes(grades, GRADES[::-1], ordered=True),
        limited=["<4.5" if value < 4.2 else value for value in y],
        time=pd.to_timedelta(y, unit="h"),
        large=2**60 + (10 * y).astype(np.int64),
        w=rng.integers(4, size=n),
    )


def rebuilt(model, frame, **arguments):
    strata = "stratum" if "stratum" in frame else None
    return model.from_formula(
        "value ~ group", frame, freq_weights="count", strata=strata, **arguments
    )


@pytest.mark.parametrize("design", DESIGNS, ids="+".join)
@pytest.mark.parametrize("response", RESPONSES)
def test_a_model_built_from_the_frame_gives_the_same_pvalues(data, response, design):
    if response == "large" and "cluster" in design:
        data["large"] -= 2**60  # a median of so many digits is refused
    for kind in (Steel, SteelDwass):
        model = kind.from_formula(f"{response} ~ dose", data, **design)
        frame = model.model_frame()
        assert list(frame) == ["group", "value", "count"] + ["stratum"] * ("strata" in design)
        assert frame["count"].sum() == model.nobs
        assert not frame.drop(columns="count").duplicated().any()
        options = {"method": ["simulated", "asymptotic"], "n_resamples": 199, "rng": 1}
        expected = model.fit(**options).pvalues_by_method
        assert_allclose(rebuilt(kind, frame).fit(**options).pvalues_by_method, expected)


@pytest.mark.parametrize("design", DESIGNS, ids="+".join)
@pytest.mark.parametrize(
    "responses", ["y", "grade", "time", "y + time", "y + grade + limited", "grade + falling + y"]
)
def test_a_study_built_from_the_frame_gives_the_same_pvalues(data, responses, design):
    study = SteelStudy.from_formula(f"{responses} ~ dose", data, by="sex", **design)
    frame, expected = study.model_frame(), study.fit().pvalues
    assert list(frame)[:5] == ["sex", "endpoint", "group", "value", "count"]
    again = rebuilt(SteelStudy, frame, by=["sex", "endpoint"]).fit().pvalues.droplevel(-1)
    assert_allclose(again.loc[expected.index], expected)


def test_large_integers_stay_whole_in_a_study(data):
    frame = SteelStudy.from_formula("y + large ~ dose", data).model_frame()
    assert set(frame.loc[frame["endpoint"] == "large", "value"]) == set(data["large"])


def test_the_frame_is_what_pandas_makes_of_the_clusters(data):
    model = Steel.from_formula("y ~ dose", data, cluster="tank", decimals=0)
    medians = data.round({"y": 0}).groupby(["dose", "tank"])["y"].median()
    expected = medians.reset_index().groupby(["dose", "y"]).size().reset_index()
    assert model.model_frame().to_numpy().tolist() == expected.to_numpy().tolist()


def test_grades_and_nondetects_are_ordered_categoricals(data):
    grades = Steel.from_formula("grade ~ dose", data).model_frame()["value"]
    assert (grades.cat.ordered, list(grades.cat.categories)) == (True, GRADES)
    limited = Steel.from_formula("limited ~ dose", data).model_frame()["value"]
    assert (limited.cat.ordered, limited.min()) == (True, "<4.5")
    assert min(limited.cat.categories[1:]) >= 4.5
    mixed = SteelStudy.from_formula("y + grade ~ dose", data).model_frame()["value"]
    assert [value for value in mixed.cat.categories if value in GRADES] == GRADES


def test_the_order_of_the_groups_is_kept(data):
    order = ["none", "low", "high"]
    data["dose"] = data["dose"].map(dict(zip([0, 1, 10], order, strict=True)))
    model = Steel.from_formula("y ~ dose", data, order=order)
    again = rebuilt(Steel, model.model_frame()).fit_trend().pvalues
    assert again.to_dict() == model.fit_trend().pvalues.to_dict()


def test_what_was_left_out_is_not_in_the_frame():
    sheet = pd.DataFrame({"Animal": [1, 2, 3, 5], "Control": [1.2, 2.5, 3.1, 2.2]})
    model = Steel.from_samples(sheet.assign(High=[3.3, 4.1, 3.8, 5.0]))
    assert model.model_frame()["group"].unique().tolist() == ["Control", "High"]


def test_a_study_omits_untested_endpoints_and_renames_a_clashing_column(data):
    data = data.assign(words="x", group=data["sex"], endpoint=data["day"])
    study = SteelStudy.from_formula("y + words ~ dose", data, by=["group", "endpoint"])
    frame = study.model_frame()
    assert list(frame) == ["by_group", "endpoint", "response", "group", "value", "count"]
    assert set(frame["response"]) == {"y"}
    assert SteelStudy.from_formula("words ~ dose", data).model_frame().empty


def test_changing_the_frame_leaves_the_model_alone(iq_model):
    before, frame = iq_model.fit().pvalue, iq_model.model_frame()
    frame.loc[:, ["value", "count"]] = 1
    assert iq_model.fit().pvalue == before


def test_the_attributes_of_statsmodels(iq):
    model = Steel.from_formula("np.log(iq) ~ C(group)", iq, control="A")
    for found in (model, pickle.loads(pickle.dumps(model.fit())).model):
        assert found.formula == "np.log(iq) ~ C(group)"
        assert (found.endog_names, found.nobs) == ("np.log(iq)", 24)
    plain = SteelDwass(iq["iq"], iq["group"], freq_weights=[2] * 24)
    assert (plain.formula, plain.endog_names, plain.nobs) == (None, "iq", 48)
    study = SteelStudy.from_formula("iq + b ~ group", iq.assign(b=iq["iq"].shift()), control="A")
    for found in (study, pickle.loads(pickle.dumps(study))):
        assert (found.formula, found.endog_names, found.nobs) == ("iq + b ~ group", ["iq", "b"], 24)


@pytest.mark.parametrize("by", [["endpoint", "response"], ["group", "by_group"]])
def test_no_by_column_is_overwritten(by):
    data = pd.DataFrame({"y": np.arange(24.0) * 7 % 11, "dose": np.arange(24) % 2})
    data[by[0]], data[by[1]] = np.repeat(["a", "b"], 12), np.tile(np.repeat(["p", "q"], 6), 2)
    frame = SteelStudy.from_formula("y ~ dose", data, by=by).model_frame()
    assert [set(frame.iloc[:, i]) for i in range(3)] == [{"a", "b"}, {"p", "q"}, {"y"}]


def test_a_test_that_cannot_be_run_has_no_rows():
    data = pd.DataFrame({"dose": np.repeat([0, 1, 2], 5), "y": np.arange(15.0)})
    data["no_control"] = data["y"].where(data["dose"] > 0)
    data["only_control"] = data["y"].where(data["dose"] == 0)
    model = SteelStudy.from_formula("y + no_control + only_control ~ dose", data)
    assert model.model_frame()["endpoint"].tolist() == ["y"] * 15
