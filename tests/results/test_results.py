"""The results object: options, labels, and being read-only."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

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


def test_a_confidence_level_in_place_of_alpha_warns(iq_model):
    results = iq_model.fit()
    with pytest.warns(SteelWarning, match="only 0.05 confidence.*pass alpha=0.05"):
        results.conf_int(0.95)
    results.conf_int(0.5)
