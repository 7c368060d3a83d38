"""The results object: options, labels, being read-only, and being stored."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import REFERENCE

from steelpy import Steel, SteelDwass, SteelWarning


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alternative": "two.sided"}, "alternative must be one of.*Did you mean 'two-sided'"),
        ({"method": "permutation"}, "method must be one of 'asymptotic'"),
        ({"method": []}, "method must be one of"),
        ({"alpha": 5}, "between 0 and 1"),
        ({"ties": "none"}, "ties must be one of"),
        ({"adjust": "holm"}, "adjust must be one of"),
        ({"use_continuity": "no"}, "True or False"),
        ({"n_resamples": 0}, "at least 1"),
        ({"workers": 0}, "-1 for all cores"),
        ({"rng": "seed"}, "rng must be"),
        ({"exact_budget": -1}, "above zero"),
    ],
)
def test_bad_fit_options(options, message, iq_model):
    with pytest.raises(ValueError, match=message):
        iq_model.fit(**options)


@pytest.mark.parametrize(
    "options",
    [{"alpha": 95}, {"alternative": "up"}, {"method": "x"}, {"rule": "x"}, {"rounding": -1}],
)
def test_bad_bound_options(options, iq_model):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
        iq_model.fit().conf_int(**options)


def test_the_first_method_is_the_headline(iq_model):
    results = iq_model.fit("less", method=["simulated", "exact"], alpha=0.2, rng=0)
    assert list(results.pvalues_by_method) == ["simulated", "exact", "asymptotic"]
    assert results.method == "simulated"
    assert results.pvalues.tolist() == results.pvalues_by_method["simulated"].tolist()
    assert results.reject.tolist() == [True, False, False]
    assert iq_model.fit().mc_stderr.isna().all()


def test_group_stats_and_relative_effects(iq, iq_model):
    results, described = iq_model.fit(), iq.groupby("group")["iq"].describe()
    assert_allclose(results.group_stats, described[["count", "50%", "25%", "75%"]])
    assert_allclose(results.relative_effects, results.mannwhitney / 36)
    assert results.nobs == 24


@pytest.mark.small_groups
def test_all_pairs_effects_are_group2_minus_group1():
    results = SteelDwass.from_samples({"z": [1, 2, 3], "a": [11, 12, 13], "m": [5, 6, 7]}).fit(
        "less"
    )
    assert results.params.to_dict() == {("z", "a"): 10, ("z", "m"): 4, ("a", "m"): -6}
    assert results.pvalues.idxmin() == ("a", "m")
    assert results.pvalues.index.names == ["group1", "group2"]
    matrix = results.pvalue_matrix()
    assert list(matrix.index) == list(matrix) == ["z", "a", "m"]
    assert matrix.loc["m", "a"] == matrix.loc["a", "m"] == results.pvalues["a", "m"]
    assert (np.diag(matrix) == 1).all()


def test_results_are_read_only_and_apart_from_the_data(iq):
    y = iq["iq"].to_numpy(dtype=float, copy=True)
    model = Steel(y, iq["group"], "A")
    expected, results = model.fit().summary().as_text(), model.fit()
    y[:] = 0
    with pytest.raises(AttributeError, match="read-only"):
        results.pvalue = 0
    for table in (results.pvalues, results.zvalues, results.params, results.conf_int()):
        table.iloc[0] = 0
        table.index.name = "changed"
    assert results.summary().as_text() == expected
    assert results.pvalues.index.name == "group"


@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize("offset", [0, 2**60, 10**30])
def test_pickling_keeps_even_what_is_not_yet_computed(model, offset, iq):
    built = model(iq["iq"].astype(object) + offset, np.repeat([0, 1, 2, 3], 6))
    results = built.fit(method="simulated", n_resamples=999)
    restored = pickle.loads(pickle.dumps(results))
    assert restored.summary() == results.summary()
    assert restored.pvalues_unadjusted.equals(results.pvalues_unadjusted)
    assert results.model is built
    assert (type(restored.model), restored.model.fit().pvalue) == (model, built.fit().pvalue)
    assert pickle.loads(pickle.dumps(built)).fit().pvalue == built.fit().pvalue


def test_format_1_still_opens():
    stored = pickle.loads((REFERENCE / "format-1.pickle").read_bytes())
    assert stored["model"].fit("less").pvalue == pytest.approx(0.0945960800622)
    steel, pairs = stored["steel"], stored["all pairs, ordinal"]
    assert (steel.method, steel.alternative, steel.control) == ("exact", "less", "A")
    assert steel.pvalue == pytest.approx(0.104255649832)
    assert list(steel.pvalues_by_method) == ["exact", "simulated", "asymptotic"]
    assert steel.conf_int()["upper"].tolist() == [6, 19, 16]
    assert pairs.mannwhitney.tolist() == [63.5, 41.5, 15.5]
    assert "'none', 'mild', 'severe'" in " ".join(pairs.summary().notes)


def test_a_later_format_is_refused_clearly(iq_model):
    with pytest.raises(ValueError, match="Upgrade steelpy"):
        Steel.__new__(Steel).__setstate__({**iq_model.__getstate__(), "format": 99})


def test_summary_frame_matches_the_attributes(iq_model):
    results = iq_model.fit("less", method="exact")
    frame = results.summary_frame()
    pd.testing.assert_frame_equal(frame[["lower", "upper"]], results.conf_int())
    for column, series in [
        ("z", results.zvalues),
        ("pvalue", results.pvalues),
        ("shift", results.params),
    ]:
        assert frame[column].tolist() == series.tolist()
    assert frame.attrs["coverage"] == results.simultaneous_bounds().coverage


def test_what_format_1_results_gave_still_opens():
    stored = pickle.loads((REFERENCE / "format-1-parts.pickle").read_bytes())
    auto = stored["auto"]
    assert auto.pvalues.tolist() == [0.153, 0.003, 0.049, 0.001]
    assert auto.pvalues_unadjusted.tolist() == [0.049, 0.001, 0.014, 0.001]
    assert auto.mc_stderr[3] == pytest.approx((0.153 * 0.847 / 999) ** 0.5)
    assert str(stored["noec"]) == "NOEC 3, LOEC 6 (alpha = 0.05)"
    assert stored["summary"].as_text() == stored["text"]


@pytest.mark.parametrize(
    "name",
    ["_results.SimultaneousBounds", "_planning.studies.Power", "_planning.studies.SampleSize"],
)
def test_classes_stay_where_format_1_pickles_look_for_them(name):
    module, _, attribute = name.rpartition(".")
    assert pickle.loads(f"csteelpy.{module}\n{attribute}\n.".encode()).__name__ == attribute


@pytest.mark.parametrize(
    ("model", "options", "hits", "coverage"),
    [
        (Steel, {}, [20679, 99881, 74215], 0.96004),
        (Steel, {"ties": "pairwise"}, [20679, 99655, 74215], 0.96004),
        (Steel, {"adjust": "closed", "alternative": "less"}, [10243, 47026, 31929], 0.96631),
        (SteelDwass, {}, [32459, 99994, 85981, 82705, 98355, 99932], 0.95632),
    ],
)
def test_a_seed_gives_what_it_gave_in_the_first_release(model, options, hits, coverage, iq):
    results = model(iq["iq"], iq["group"].map(ord)).fit(method="simulated", rng=7, **options)
    assert_allclose(results.pvalues * 100_000, hits)
    assert results.simultaneous_bounds().coverage == pytest.approx(coverage)


def test_format_2_still_opens():
    stored = pickle.loads((REFERENCE / "format-2.pickle").read_bytes())
    auto, trend, study = stored["auto"], stored["trend"], stored["study"]
    assert auto.pvalues[12] == pytest.approx(0.0511, abs=1e-4)
    assert "1,599,999 resamples" in auto.methods_text()
    assert (trend.test, trend.noec().loec) == ("shirley", 6)
    assert trend.pvalues_unadjusted[3] == pytest.approx(0.0541739814744)
    assert study.pvalue["x", "iq"] == study["x", "iq"].pvalue == pytest.approx(0.104255649832)
    assert study.summary_frame().loc[("x", "grade", "A"), "median"] == "high"
    assert "not numbers" in study.reasons["x", "words"]
    with pytest.warns(SteelWarning, match="No test"):
        assert stored["study model"].fit("less").pvalue["x", "iq"] == pytest.approx(0.0945960800622)


def test_format_3_still_opens():
    stored = pickle.loads((REFERENCE / "format-3.pickle").read_bytes())
    results, study, half = stored["strata"], stored["study"], stored["half"]
    for found in (results.pvalues, results.model.fit(method="exact").pvalues, study["y"].pvalues):
        assert_allclose(found, [0.08757708, 0.00291738], atol=1e-8)
    assert (results.nobs, results.n_dropped) == (24, 1)
    assert "24 clusters of 72 rows" in results.summary().as_text()
    assert stored["trend"].zvalues[1] == pytest.approx(1.95985765)
    with pytest.raises(ValueError, match="has non-detects"):
        half.conf_int()
    assert "correction of 1/2)" in half.methods_text()
    assert "not numbers" in study.reasons["words"]
    assert stored["summary"].as_text() == stored["text"]
    with pytest.warns(SteelWarning, match="No test"):
        assert stored["study model"].fit(method="exact").pvalues.equals(study.pvalues)
