"""Every row of a study of all pairs is the single fit of that endpoint."""

import io
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from steelpy import SteelDwass, SteelDwassResults, SteelDwassStudy, SteelWarning, StudyResults
from steelpy._null.simulated.reused import can_reuse, running_hits
from steelpy._procedures.method import design_of
from steelpy._procedures.steel import oriented_scores
from steelpy._ranks.batch import Batch
from steelpy._ranks.family import Family

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
ENDPOINTS = ["area", "score", "flag", "gappy", "two", "grade", "flat"]
LINES = ["WT", "ko1", "ko2", "double"]


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    line = np.repeat(range(4), [8, 6, 7, 9])
    noisy = rng.normal(line, size=(6, 30))
    frame = pd.DataFrame({"line": pd.Categorical.from_codes(line, LINES)})
    frame["area"], frame["score"], frame["flag"] = noisy[0], noisy[1].round(), noisy[2] > 1
    frame["gappy"] = np.where((line == 0) | (rng.random(30) < 0.1), np.nan, -noisy[3].round(1))
    frame["two"] = np.where(line % 2, noisy[4].round(), np.nan)
    codes = np.clip(noisy[5], 0, 2).astype(int)
    frame["grade"] = pd.Categorical.from_codes(codes, ["none", "mild", "severe"], True)
    frame["flat"] = 1.0
    frame["w"], frame["day"] = rng.integers(1, 3, 30), np.arange(30) % 2
    frame["pot"] = np.arange(30) // 2
    return frame


def study_of(data, endpoints=ENDPOINTS, **options):
    return SteelDwassStudy.from_formula(" + ".join(endpoints) + " ~ line", data, **options)


@pytest.mark.parametrize(
    ("building", "options"),
    [
        ({}, {}),
        ({}, {"ties": "pairwise", "use_continuity": "half"}),
        slow({}, {"alternative": "less", "use_continuity": True}),
        slow({}, {"alternative": "greater", "ties": "pairwise"}),
        slow({"freq_weights": "w"}, {}),
        slow({"order": LINES[::-1]}, {"alternative": "greater"}),
        slow({"strata": "day"}, {}),
        slow({"cluster": "pot"}, {"alpha": 0.2}),
        slow({}, {"method": "simulated", "rng": 1, "n_resamples": 999}),
        slow({}, {"method": "auto", "exact_budget": 0.001, "n_resamples": 9999}),
    ],
)
def test_every_row_is_the_single_fit(data, building, options):
    results = study_of(data, **building).fit(**options)
    tidy = results.summary_frame()
    is_two_sided = "alternative" not in options
    letters = [results.letters(sort=sort) for sort in (False, True) if is_two_sided]
    for endpoint in ENDPOINTS:
        single = SteelDwass.from_formula(f"{endpoint} ~ line", data, **building).fit(**options)
        for name in ("pvalues", "zvalues", "relative_effects"):
            found, expected = getattr(results, name).loc[endpoint].dropna(), getattr(single, name)
            assert found.index.tolist() == expected.index.tolist()
            assert_allclose(found, expected, rtol=1e-9, atol=1e-14)
        assert results.pvalue[endpoint] == pytest.approx(single.pvalue, rel=1e-9)
        assert isinstance(results[endpoint], SteelDwassResults)
        assert results[endpoint].pvalues.equals(single.pvalues)
        for sort, table in enumerate(letters):
            assert table.loc[endpoint].dropna().to_dict() == single.letters(sort=sort).to_dict()
        rows = tidy.loc[endpoint].dropna(subset="pvalue")
        for (first, second), row in rows.iterrows():
            assert row["median1"] == single.group_stats.loc[first, "median"]
            assert row["n2"] == single.group_stats.loc[second, "size"]
        if endpoint != "grade":
            assert_allclose(rows["shift"], single.params)


def test_pairwise_ties_agree_with_scikit_posthocs():
    posthocs = pytest.importorskip("scikit_posthocs")
    values = np.random.default_rng(1).normal(np.arange(40) // 10 / 2, size=(3, 40)).round(1)
    groups = np.arange(40) // 10
    pvalues = SteelDwassStudy(values.T, groups).fit(ties="pairwise").pvalues
    for found, endpoint in zip(pvalues.to_numpy(), values, strict=True):
        matrix = posthocs.posthoc_dscf(list(endpoint.reshape(4, 10))).to_numpy()
        assert_allclose(found, matrix[np.triu_indices(4, 1)], atol=1e-4)


def test_many_different_thresholds():
    values = np.random.default_rng(2).normal(size=(30, 300)).round(1)
    results = SteelDwassStudy(values, np.arange(30) % 3).fit(ties="pairwise")
    assert len(np.unique(results.pvalues)) > 300
    for endpoint in range(0, 300, 10):
        assert_allclose(results.pvalues.loc[endpoint], results[endpoint].pvalues, rtol=1e-9)


def caught_from(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize("ties", ["pooled", "pairwise"])
@pytest.mark.parametrize("seed", [0, *map(slow, range(1, 30))])
def test_a_study_warns_as_its_single_fit(seed, ties):
    rng = np.random.default_rng(seed)
    groups = np.repeat(range(4), rng.integers(2, 9, 4))
    values = rng.normal(groups * rng.random() * 2).round(seed % 2).clip(seed % 3 - 1)
    values[groups == seed % 6] = np.nan
    single, study = SteelDwass(values, groups), SteelDwassStudy({"y": values}, groups)
    for call in (lambda model: model.fit(ties=ties), lambda model: model.fit(ties=ties).letters()):
        expected = caught_from(lambda: call(single))  # noqa: B023
        found = caught_from(lambda: call(study))  # noqa: B023
        assert found == [f"In 'y': {message}" for message in expected]


def test_endpoints_that_cannot_be_tested(data):
    data["lone"], data["text"] = data["area"].where(data["line"] == "ko1"), "red"
    with pytest.warns(SteelWarning, match="No test, and so NaN, for 2 endpoints"):
        results = study_of(data, ["area", "lone", "text"]).fit()
    assert results.reasons["lone"] == "Only one group has observations."
    assert results.letters().isna().all(axis=1).tolist() == [False, True, True]
    assert "not tested" in results.summary().as_text()


def test_results_and_models_are_stored(data):
    study = study_of(data, by="day")
    results, file = study.fit(), io.BytesIO()
    results.save(file)
    loaded = StudyResults.load(io.BytesIO(file.getvalue()))
    assert loaded.pvalues.equals(results.pvalues)
    assert loaded.methods_text() == results.methods_text()
    assert loaded.control is None
    for model in (loaded.model, pickle.loads(pickle.dumps(study))):
        assert repr(model) == "<SteelDwassStudy: 7 responses ~ line, by day, 4 groups>"
        assert model.fit().pvalues.equals(results.pvalues)


def test_what_needs_a_control_says_so(data):
    study = study_of(data, ["area"])
    results = study.fit()
    for call in (
        results.noec,
        lambda: results.summary(noec=True),
        lambda: results.summary(percent=True),
    ):
        with pytest.raises(ValueError, match=r"needs a control.*SteelStudy"):
            call()
    with pytest.raises(ValueError, match='adjust="closed" is only for Steel'):
        study.fit(adjust="closed")
    with pytest.raises(ValueError, match="one-sided"):
        study.fit("less").letters()
    assert not hasattr(study, "fit_trend")


def test_the_single_model_points_to_the_study(data):
    for call in (
        lambda: SteelDwass.from_formula("area + score ~ line", data),
        lambda: SteelDwass.from_formula("area ~ line", data, by="day"),
        lambda: SteelDwass(data[["area", "score"]], data["line"]),
    ):
        with pytest.raises((TypeError, ValueError), match="SteelDwassStudy"):
            call()


@pytest.mark.parametrize("alternative", ["two-sided", "less"])
def test_reused_permutations_estimate_the_exact_pvalues_of_all_pairs(alternative):
    samples = {"A": [1, 2, 2, 4], "B": [2, 4, 5, 5, 7], "C": [0, 1, 3]}
    fit = SteelDwass.from_samples(samples).fit(alternative, method="exact")._fit
    design = design_of(fit.pairs, fit.options)
    scores = oriented_scores(fit.pairs.centred, design.tau, fit.options)
    assert can_reuse(design)
    *_, (hits, n_drawn) = running_hits(design, design.doubled_thresholds(scores[:, None]), 0, None)
    assert_allclose(hits / n_drawn, fit.headline.adjusted, atol=0.004)


def test_letters_at_another_level(data):
    results = study_of(data, ["area"]).fit()
    strict = results.letters(1e-6).loc["area"].tolist()
    assert strict == ["a"] * 4 != results.letters().loc["area"].tolist()


@pytest.mark.parametrize("is_rise", [True, False])
def test_the_extremes_of_a_batch_put_each_pair_at_opposite_ends(is_rise):
    sizes, values = [2, 5, 3], np.array([0.0, 0, 1, 1, 1, 1, 1, 1, 1, 2])
    family = Family(3, all_pairs=True)
    batch = Batch(values[None], np.repeat(range(3), sizes), 3)
    ordered = values if is_rise else values[::-1]
    expected = [
        np.sign(ordered[-sizes[b] :, None] - ordered[: sizes[a]]).sum() / 2 for a, b in family.pairs
    ]
    assert batch.extremes(family, is_rise)[0].ravel().tolist() == expected
