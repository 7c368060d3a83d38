"""The warnings on medians that hide an effect, and on clusters whose size depends on the group."""

import pickle
import re
import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from steelpy import Steel, SteelDwass, SteelStudy
from steelpy._diagnostics.cluster_sizes import Contrast, pair_z_of_clusters
from steelpy._ranks.family import Family

HIDDEN = "medians hide an effect"
BIASED = "mean ranks do not find this effect"
INCURABLE = "no aggregate cures this"
CURE = 'Use aggregate="mean_rank".'
METHODS = ["asymptotic", "auto", "exact", "simulated"]

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")


def tanks(*groups):
    """Each group is a list of tanks, and each tank a list of values."""
    rows = [
        (dose, tank, value)
        for dose, group in enumerate(groups)
        for tank, values in enumerate(group)
        for value in values
    ]
    return pd.DataFrame(rows, columns=["dose", "tank", "y"])


def model_of(data, model=Steel, **options):
    return model.from_formula("y ~ dose", data, cluster="tank", **options)


def warnings_of(fit, *arguments, **options):
    """The warnings on the aggregate, by kind."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit(*arguments, **options)
    texts = [str(warning.message) for warning in caught]
    return {kind: text for kind in (HIDDEN, BIASED, INCURABLE) for text in texts if kind in text}


def in_one_line(summary):
    return " ".join(summary.as_text().split())


CLEAN = [[0] * 10] * 6
LESIONS = tanks(
    CLEAN, CLEAN, [[0, 0, 0, 0, 0, 0, 2, 3, 4, 4]] * 5 + [[0, 0, 0, 0, 1, 1, 2, 3, 4, 4]]
)
# Every possible tank of 3, and of 2, from one distribution.
SKEWED = tanks(product([1, 1, 1, 9], repeat=3), [*product([1, 1, 1, 9], repeat=2)] * 4)
# 12 of 144 pups against 4 of 48. Most small litters have no affected pup.
SPARSE = tanks([[1] + [0] * 11] * 12, [[0] * 4] * 9 + [[1, 0, 0, 0]] * 2 + [[1, 1, 0, 0]])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("model", [Steel, SteelStudy])
@pytest.mark.parametrize("fit", ["fit", "fit_trend"])
def test_medians_that_hide_a_lesion_are_warned_of(method, model, fit):
    options = {"method": method, "rng": 1, "n_resamples": 1999}
    by_medians = getattr(model_of(LESIONS, model), fit)
    found = warnings_of(by_medians, "greater", **options)
    assert list(found) == [HIDDEN]
    assert "find for 2 (p" in found[HIDDEN]
    assert found[HIDDEN].endswith(CURE)
    assert HIDDEN in in_one_line(by_medians("greater", **options).summary())

    cured = getattr(model_of(LESIONS, model, aggregate="mean_rank"), fit)
    assert not warnings_of(cured, "greater", **options)
    assert cured("greater", **options).reject.to_numpy().ravel().tolist() == [False, True]


def test_the_noec_names_the_hidden_effect_with_the_pvalue_of_the_cure():
    results = model_of(LESIONS).fit(method="auto")
    cured = model_of(LESIONS, aggregate="mean_rank").fit(method="auto")
    doubt = f"medians hide an effect that mean ranks find at 2 (p = {cured.pvalues[2]:.4f})"
    for each in (results, pickle.loads(pickle.dumps(results))):
        assert each.noec().doubts == (doubt,)
    assert HIDDEN not in str(results.noec(alpha=cured.pvalues[2] / 2))


def test_a_hidden_effect_is_found_in_either_direction_but_only_if_it_is_tested():
    mirrored = model_of(LESIONS.assign(y=-LESIONS["y"]))
    assert HIDDEN in warnings_of(mirrored.fit, "less")
    assert HIDDEN in warnings_of(mirrored.fit_trend, test="shirley")
    assert not warnings_of(mirrored.fit, "greater")
    assert "(0, 2)" in warnings_of(model_of(LESIONS, SteelDwass).fit)[HIDDEN]


@pytest.mark.parametrize("sign", [1, -1])
def test_medians_at_an_end_of_the_scale_need_only_a_small_gap(sign):
    """Here z is 1.9 by medians, and 2.9 by mean ranks."""
    control = [[0] * (10 - k) + [1] * k for k in (0, 0, 1, 1, 2, 2)]
    dosed = [[0] * (10 - k) + [2] * k for k in (3, 4, 4, 6, 6, 6)]
    data = tanks(control, dosed)
    assert HIDDEN in warnings_of(model_of(data.assign(y=sign * data["y"])).fit, method="exact")
    # With values on both sides of the medians, so small a gap is a borderline disagreement.
    widened = tanks(*([[-9, *tank, 9] for tank in group] for group in (control, dosed)))
    assert not warnings_of(model_of(widened).fit, method="exact")


def test_measurements_with_a_minority_of_responders_are_warned_of():
    noise = np.random.default_rng(0).normal(0, 0.01, (2, 10, 1))
    data = tanks(noise[0] + [1, 2, 3, 4, 5, 6, 7], noise[1] + [1, 2, 3, 4, 15, 16, 17])
    assert HIDDEN in warnings_of(model_of(data).fit)
    assert not warnings_of(model_of(data, aggregate="mean").fit)


def test_mean_ranks_are_compared_within_strata():
    data = LESIONS.assign(day=LESIONS["tank"] % 2)
    data["y"] += 100 * data["day"]
    assert HIDDEN in warnings_of(model_of(data, strata="day").fit_trend)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("model", [Steel, SteelStudy])
@pytest.mark.parametrize("fit", ["fit", "fit_trend"])
def test_unequal_sizes_that_bias_medians_are_warned_of(method, model, fit):
    options = {"method": method, "rng": 1, "n_resamples": 1999}
    by_medians = getattr(model_of(SKEWED, model), fit)
    found = warnings_of(by_medians, **options)
    assert list(found) == [BIASED]
    assert found[BIASED].endswith(CURE)
    assert "sizes" in in_one_line(by_medians(**options).summary())
    cured = getattr(model_of(SKEWED, model, aggregate="mean_rank"), fit)(**options)
    assert not cured.reject.to_numpy().any()


def test_lower_medians_are_biased_by_even_sizes_too():
    data = tanks([[1, 2, 3], [1, 1, 2, 3, 3]] * 4, [[1, 1, 3, 3]] * 8)
    data["y"] = pd.Categorical(data["y"], ordered=True)
    for model in (Steel, SteelStudy):
        assert "lower medians of large and small" in warnings_of(model_of(data, model).fit)[BIASED]


@pytest.mark.parametrize("row", [0, 24])
@pytest.mark.parametrize("aggregate", ["median", "mean_rank"])
def test_one_nondetect_does_not_make_an_effect_in_silence(row, aggregate):
    """The non-detect also parts the mean ranks of the two groups by a hair, so they are no cure."""
    data = tanks([[1, 2, 3]] * 8, [[1, 3]] * 8).astype({"y": object})
    assert not warnings_of(model_of(data, aggregate=aggregate).fit)
    data.loc[row, "y"] = "<0.5"
    assert list(warnings_of(model_of(data, aggregate=aggregate).fit)) == [INCURABLE]


@pytest.mark.parametrize("aggregate", ["mean", "mean_rank"])
@pytest.mark.parametrize("model", [Steel, SteelDwass, SteelStudy])
def test_sparse_findings_in_unequal_litters_have_no_cure(aggregate, model):
    built = model_of(SPARSE, model, aggregate=aggregate)
    found = warnings_of(built.fit)
    assert list(found) == [INCURABLE]
    assert "(allowing for the sizes, p = 1.0000)" in found[INCURABLE]
    assert CURE not in found[INCURABLE]
    assert "sizes" in in_one_line(built.fit().summary())


def test_medians_are_not_sent_to_mean_ranks_that_mislead():
    assert not warnings_of(model_of(SPARSE).fit)


@pytest.mark.parametrize("aggregate", ["median", "mean", "mean_rank"])
def test_a_clear_effect_in_unequal_clusters_is_not_doubted(aggregate):
    rng = np.random.default_rng(1)
    data = tanks(rng.normal(0, 1, (8, 10)), rng.normal(3, 1, (8, 5)), rng.normal(6, 1, (8, 3)))
    model = model_of(data, aggregate=aggregate)
    assert model.fit().reject.all()
    assert not warnings_of(model.fit)
    assert not warnings_of(model.fit_trend, "greater")


def test_an_effect_in_the_other_direction_is_no_agreement():
    data = tanks([[1, 5, 5]] * 8, [[4, 9]] * 8)
    data["y"] = pd.Categorical(data["y"], ordered=True)
    assert list(warnings_of(model_of(data).fit)) == [BIASED]


def test_sizes_that_vary_alike_in_both_groups_are_not_blamed():
    data = tanks([[0, 4, 9], [0, 4, 9] * 3] * 4, [[0, 5, 8], [0, 5, 8] * 3] * 4)
    assert model_of(data).fit().reject.all()
    assert not model_of(data, aggregate="mean_rank").fit().reject.any()
    assert not warnings_of(model_of(data).fit)


def test_sizes_that_may_differ_by_chance_need_more_than_a_borderline_disagreement():
    def warns(n_large, high):
        """At an alpha between the p-values by medians and by mean ranks."""
        control = [[0, 4, 9] * 3] * n_large + [[0, 4, 9]] * (8 - n_large)
        model = model_of(tanks(control, [[0, 5, value] for value in high]))
        by_ranks = model_of(tanks(control, [[0, 5, x] for x in high]), aggregate="mean_rank")
        alpha = np.sqrt(model.fit().pvalues[1] * by_ranks.fit().pvalues[1])
        return BIASED in warnings_of(model.fit, alpha=alpha)

    assert warns(3, [8] * 8)
    assert not warns(3, [9] * 4 + [10, 11, 12, 13])
    assert warns(8, [9] * 4 + [10, 11, 12, 13])


def test_the_sizes_are_compared_with_the_control_wherever_it_stands():
    pairs = [*product([1, 1, 1, 9], repeat=2)] * 4
    data = tanks(pairs, pairs, product([1, 1, 1, 9], repeat=3))
    assert "result for 0, 1." in warnings_of(model_of(data, control=2).fit)[BIASED]


def test_the_pvalue_that_allows_for_the_sizes_is_adjusted():
    control, dosed = [[1] + [0] * 11] * 12, [[0] * 4] * 10 + [[1, 0, 0, 0]] * 2
    shares, sizes = np.repeat([1 / 12, 0, 1 / 4], [12, 10, 2]), np.repeat([12, 4], 12)
    variance = sizes @ (shares - 14 / 192) ** 2 / 23 * (1 / 144 + 1 / 48)
    alone = 2 * stats.norm.sf((12 / 144 - 2 / 48) / np.sqrt(variance))
    for n_doses in (1, 2):
        model = model_of(tanks(control, *[dosed] * n_doses), aggregate="mean")
        quoted = re.findall(r"p = ([.\d]+)", warnings_of(model.fit)[INCURABLE])
        assert list(map(float, quoted)) == pytest.approx([n_doses * alone] * n_doses, abs=1e-4)


def test_a_step_of_a_trend_is_checked_with_all_its_doses():
    affected = [[1, 1, 0, 0]] * 12
    data = tanks([[0] * 12] * 12, affected, [[1, 1, 1, 0]] * 12, [[0] * 4] * 2)
    model = model_of(data, aggregate="mean_rank")
    assert model.fit_trend("greater").reject.all()
    assert not warnings_of(model.fit_trend, "greater")


def test_endpoints_with_the_same_medians_do_not_share_a_doubt():
    """The borderline first dose makes the batch hand both endpoints to one single fit."""
    affected = [(3, 4, 4, 6, 6, 6), (3, 3, 4, 4, 4, 4)]
    data = tanks(CLEAN, *([[0] * (10 - k) + [2] * k for k in dose] for dose in affected))
    data["flat"] = data.groupby(["dose", "tank"])["y"].transform("median")
    study = SteelStudy.from_formula("y + flat ~ dose", data, cluster="tank")
    assert warnings_of(study.fit, "greater")[HIDDEN].startswith("In 'y':")


def test_the_contrast_is_a_weighted_correlation_within_strata():
    rng = np.random.default_rng(2)
    groups, strata = rng.integers(0, 4, 40), rng.integers(0, 3, 40)
    values, sizes = rng.normal(size=40) + 5 * strata, rng.integers(1, 9, 40)
    chosen = groups != 2
    place = np.array([1, 2, -1, 0])[groups]

    def residuals(column):
        root = np.sqrt(sizes[chosen])
        design = np.eye(3)[strata[chosen]] * root[:, None]
        return root * column[chosen] - design @ np.linalg.pinv(design) @ (root * column[chosen])

    x, y = residuals(place), residuals(values)
    expected = x @ y / np.sqrt((x @ x) * (y @ y)) * np.sqrt(chosen.sum() - 3)
    contrast = Contrast.among([3, 0, 1], groups, strata)
    assert contrast.of_pooled_rows(values, sizes) == pytest.approx(expected)
    unstratified = Contrast.among([3, 0, 1], groups, 0 * strata)
    r = stats.pearsonr(place[chosen], values[chosen]).statistic
    assert unstratified.of_clusters(values) == pytest.approx(r * np.sqrt(chosen.sum() - 1))
    assert contrast.of_clusters(0.1 * strata + 0.7) == 0


def test_the_contrasts_of_a_batch_are_those_of_its_tests():
    rng = np.random.default_rng(4)
    values, groups = rng.normal(size=(3, 30)), rng.integers(0, 3, (3, 30))
    values[rng.random(values.shape) < 0.2] = np.nan
    family = Family(3, all_pairs=True)
    for own, codes, z in zip(
        values, groups, pair_z_of_clusters(values, groups, family), strict=True
    ):
        codes = np.where(np.isnan(own), -1, codes)
        contrasts = [Contrast.among(list(pair), codes, 0 * codes) for pair in family.pairs]
        assert z == pytest.approx([contrast.of_clusters(own) for contrast in contrasts])


@pytest.mark.parametrize("alternative", ["two-sided", "less"])
def test_a_batch_doubts_the_same_endpoints_as_single_fits(alternative):
    rng = np.random.default_rng(3)
    tank = np.repeat(np.arange(60), np.repeat([7, 2, 7], 20))
    dose = tank // 20
    latent = rng.normal(size=(len(tank), 90)) - np.outer(dose, rng.choice([0, 0.4], 90))
    columns = [np.exp(latent[:, :30]), 1 * (latent[:, 30:60] > 1.2), 1 * (latent[:, 60:] > -0.8)]
    table = pd.DataFrame(np.hstack(columns)).add_prefix("y")
    table.iloc[dose == 1, ::7] = np.nan
    aggregates = dict(zip(table, rng.choice(["median", "mean", "mean_rank"], 90), strict=True))
    study = SteelStudy(table, dose, cluster=tank, aggregate=aggregates)

    expected = {}
    for name, aggregate in aggregates.items():
        single = Steel(table[name], dose, cluster=tank, aggregate=aggregate)
        for kind in warnings_of(single.fit, alternative):
            expected.setdefault(kind, set()).add(name)
    found = warnings_of(study.fit, alternative)
    assert len(expected) == 3
    assert found.keys() == expected.keys()
    for kind, names in expected.items():
        assert found[kind].startswith(
            f"In {len(names)} endpoints" if names - {min(names)} else "In '"
        )
    notes = study.fit(alternative).noec()["note"]
    doubted = notes.index[notes.str.contains("medians hide|cluster sizes")]
    assert set(doubted) == set.union(*expected.values())


def test_many_doubted_endpoints_share_one_note():
    for data, aggregate, words in [
        (LESIONS, "median", "the clusters' medians hide"),
        (SKEWED, "median", "which mean ranks do not find"),
        (SPARSE, "mean", "and no aggregate cures this"),
    ]:
        table = pd.DataFrame({f"y{i}": data["y"] for i in range(13)})
        study = SteelStudy(table, data["dose"], cluster=data["tank"], aggregate=aggregate)
        assert words in in_one_line(study.fit().summary())


@pytest.mark.parametrize("model", [Steel, SteelStudy])
@pytest.mark.parametrize("method", ["asymptotic", "auto"])
def test_an_effect_that_both_medians_and_the_ties_of_other_doses_hide(model, method):
    low = [[0] * 6 + [1] * 4] * 4 + CLEAN[:2]
    high = [[0] * k + [2] * (10 - k) for k in range(6)]
    data = tanks(CLEAN, low, high, high, high)
    by_ranks = model_of(data, aggregate="mean_rank")
    assert not by_ranks.fit("greater", method=method).reject[1]
    built = model_of(data, model)
    warning = warnings_of(built.fit, "greater", method=method)[HIDDEN]
    fisher = stats.fisher_exact([[4, 2], [0, 6]], "greater").pvalue
    assert f"for 1 (closed p = {fisher:.4f})" in warning
    assert warning.endswith('"mean_rank", and fit with adjust="closed" and method="auto".')
    assert "closed p" in in_one_line(built.fit("greater", method=method).summary())
    assert by_ranks.fit("greater", method="auto", adjust="closed").reject[1]
    assert not warnings_of(built.fit_trend, "less", method=method)
