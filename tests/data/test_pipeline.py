"""Facts that are settled at input: the order of the doses, the strata, and spacer rows."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from recording import said

from steelpy import Steel, SteelDwass, SteelStudy, SteelWarning

quiet = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")


def rising(labels):
    rng = np.random.default_rng(0)
    rank = np.repeat(np.arange(len(labels)), 8)
    data = pd.DataFrame({"dose": np.array(labels, dtype=object)[rank], "rank": rank})
    return data.assign(a=rng.normal(rank, 0.7), b=rng.normal(rank, 0.7))


@quiet
@pytest.mark.parametrize("lacking", [1, 2, 3])
@pytest.mark.parametrize(
    "labels",
    [
        ["D0", "D1", "D3", "D10"],
        ["Control", "500 ug", "2 mg", "1 g"],
        ["Control", "0.5 mg", "1.250 mg", "20 mg"],
        ["Control", 1, 3, 10],
    ],
)
def test_every_endpoint_has_the_order_of_the_study(labels, lacking):
    data = rising(labels)
    data["b"] = data["b"].mask(data["rank"] == lacking)
    study = SteelStudy.from_formula("a + b ~ dose", data.iloc[::-1], control=labels[0])
    by_rank = SteelStudy.from_formula("a + b ~ rank", data)
    for model in (study, pickle.loads(pickle.dumps(study))):
        assert_allclose(model.fit_trend().pvalues[labels[1:]], by_rank.fit_trend().pvalues)
        expected = [labels[int(rank)] for rank in by_rank.fit().noec()["loec"]]
        assert model.fit().noec()["loec"].tolist() == expected
        alone = pickle.loads(pickle.dumps(model.fit()["b"]))
        assert alone.noec().loec == expected[1]
        assert_allclose(alone.model.fit_trend().pvalues, by_rank.fit_trend()["b"].pvalues)


@quiet
def test_an_endpoint_without_the_positive_control_has_an_order():
    data = rising(["Control", "1 mg", "10 mg", "Positive"])
    data["b"] = data["b"].mask(data["rank"] == 3)
    results = SteelStudy.from_formula("a + b ~ dose", data, control="Control").fit()
    with pytest.raises(ValueError, match="order="):
        results.noec()
    assert results["b"].noec().loec in ("1 mg", "10 mg")


@pytest.mark.parametrize(
    "order", [{"y": 2, "x": 1, "z": 0}, {"z": 1, "y": 3, "x": 2}, {"x": 0.5, "y": 30, "z": 0}]
)
@pytest.mark.parametrize("model", [Steel, SteelStudy])
def test_ranks_or_doses_in_a_mapping_are_never_ignored(model, order):
    build = partial(model.from_formula, "a ~ dose", rising(list("zxy")))
    with pytest.raises(ValueError, match=r"sorted\(mapping, key=mapping.get\).*list\(mapping\)"):
        build(order=order)
    assert build(order=sorted(order, key=order.get)).fit().control == "z"
    assert build(order=list(order)).fit().control == next(iter(order))


@pytest.mark.parametrize(
    "order",
    [
        {"z": 0, "x": 1, "y": 10},
        {"z": 0, "x": 0, "y": 1},
        {"z": np.nan, "x": 1, "y": 10},
        dict.fromkeys("zxy"),
        dict.fromkeys("zxy", 8),
        {"z": 9, "x": 1, "y": 0}.keys(),
        {"z": "Control", "x": "Low dose", "y": "High dose"},
        {"z": "grey", "x": "#1f77b4", "y": "0.2"},
        {"z": (0.5, 0.5, 0.5), "x": (0, 0, 1), "y": np.array([1, 0, 0])},
    ],
)
def test_a_mapping_stands_for_its_keys(order):
    data = rising(list("zxy"))
    model = Steel.from_formula("a ~ dose", data, order=order)
    assert model.fit_trend().pvalues.index.tolist() == ["x", "y"]
    study = SteelStudy.from_formula("a ~ dose", data, order=order)
    assert study.fit().pvalues.columns.tolist() == ["x", "y"]
    pairs = SteelDwass.from_formula("a ~ dose", data, order=order)
    assert pairs.fit().group_stats.index.tolist() == ["z", "x", "y"]


@pytest.mark.parametrize("order", [{"z": 12, "x": 8, "y": 9}, {"z": 2, "x": 1, "y": 1}])
def test_numbers_that_may_be_sizes_or_widths_leave_the_keys_in_order(order):
    with pytest.warns(SteelWarning, match="The order of the keys is used"):
        model = Steel.from_formula("a ~ dose", rising(list("zxy")), order=order)
    assert model.fit_trend().pvalues.index.tolist() == ["x", "y"]


@pytest.mark.parametrize("model", [Steel, SteelDwass, SteelStudy])
def test_order_overrides_the_levels_of_a_formula(model):
    formula = "a ~ C(dose, levels=['y', 'z', 'x'])"
    built = model.from_formula(formula, rising(list("zxy")), order=list("zxy"))
    assert built.model_frame()["group"].unique().tolist() == ["z", "x", "y"]


@quiet
@pytest.mark.parametrize("by", [None, "day"])
def test_one_stratum_is_the_same_as_none(by):
    data = rising([0, 1, 10])
    data["day"] = 1 if by is None else data.index % 2
    plain = SteelStudy.from_formula("a + b ~ dose", data, by=by)
    stratified = SteelStudy.from_formula("a + b ~ dose", data, by=by, strata="day")
    for options in ({"test": "shirley"}, {"use_continuity": True}):
        assert_allclose(stratified.fit_trend(**options).pvalues, plain.fit_trend(**options).pvalues)


def with_spacers(data):
    return data.set_axis(data.index + data["rank"]).reindex(range(len(data) + 2))


@pytest.mark.parametrize("model", [Steel, SteelDwass, SteelStudy])
@pytest.mark.parametrize("options", [{}, {"strata": "day"}, {"freq_weights": "day"}])
def test_spacer_rows_are_counted_without_a_warning(model, options):
    data = rising([0, 1, 10]).assign(day=[1, 2] * 12)
    results = model.from_formula("a ~ dose", with_spacers(data), **options).fit()
    assert_allclose(results.pvalues, model.from_formula("a ~ dose", data, **options).fit().pvalues)
    assert (results["a"] if model is SteelStudy else results).n_dropped == 2
    assert "skipped 2 blank rows" in results.methods_text()


def test_spacer_rows_with_by_and_in_a_wide_sheet():
    data = with_spacers(rising([0, 1, 10]).assign(sex=["F", "M"] * 12))
    assert not said(lambda: SteelStudy.from_formula("a + b ~ dose", data, by="sex"))[1]
    wide = data[["a", "b"]].rename(columns={"a": "Control"})
    assert Steel.from_samples(wide).fit().n_dropped == 4


@pytest.mark.parametrize("model", [Steel, SteelStudy])
@pytest.mark.parametrize("column", ["a", "dose", "day"])
def test_a_row_with_one_entry_is_no_spacer(model, column):
    data = with_spacers(rising([0, 1, 10]).assign(day=[1, 2] * 12))
    data.loc[8, column] = 1
    _, (message,) = said(lambda: model.from_formula("a ~ dose", data, strata="day"))
    assert "Dropped 2 rows" in message


@quiet
@pytest.mark.parametrize("model", [Steel, SteelStudy])
@pytest.mark.parametrize("labels", [["D0", "D1", "D3", "D10"], ["0", "1", "10", "Note: new scale"]])
def test_a_group_without_values_helps_the_order_and_never_spoils_it(model, labels):
    data = rising(labels)
    data["a"] = data["a"].mask(data["rank"] == 3)
    found = model.from_formula("a ~ dose", data, labels[0]).fit_trend().pvalues.squeeze()
    expected = Steel.from_formula("a ~ rank", data).fit_trend().pvalues
    assert_allclose(found[labels[1:3]], expected)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda d: Steel(d["iq"], d["group"], "a"), "not a group of 'group'.*Did you mean 'A'"),
        (lambda d: Steel(d["iq"], d["group"], order="ABCD"), "order must list the labels"),
        (lambda d: Steel(d["iq"], d["group"], order=[*"ABC"]), "not in order=: 'D'"),
        (lambda d: Steel(d["iq"], d["group"], order=[*"ABCd"]), "names 'd'.*Did you mean 'D'"),
        (lambda d: Steel(d["iq"], [0, 1] * 12, order=[0, 1, "1"]), "name each group once"),
        (lambda d: Steel(d["iq"], d["group"], as_is="yes"), "True or False"),
        (lambda d: Steel(d["iq"], ["A"] * 24), "only one group.*at least two"),
        (lambda d: Steel([], []), "empty"),
        (lambda d: Steel.from_formula("iq ~ group", d[:0]), "empty"),
        (lambda d: Steel(d["iq"], d["group"][:5]), "same length.*'group' has 5"),
        (lambda d: Steel(d["iq"], d["group"][::-1]), "different indexes"),
        (lambda d: Steel("iq", "group"), "from_formula"),
        (lambda d: Steel(d, d["group"]), "one column"),
        (lambda d: Steel(pd.date_range("2024", periods=24), d["group"]), "holds dates"),
        (lambda d: Steel([[1], [2, 3]], [0, 1]), "one plain value"),
        (lambda d: Steel(d["iq"], d["group"], missing="none"), "missing must be one of"),
        (lambda d: Steel(d["iq"], d["group"], decimals=0.1), "whole number"),
        (lambda d: Steel(np.zeros(10**5), np.arange(10**5)), "100,000 groups.*limit is 1,000"),
        (lambda d: Steel(np.zeros(500), np.arange(500)), "limit is 100.*ID column"),
        (lambda d: SteelDwass(np.zeros(202), np.arange(202) // 2), "limit is 100"),
    ],
)
def test_errors_say_what_to_do(build, message, iq):
    with pytest.raises(ValueError, match=message):
        build(iq)
