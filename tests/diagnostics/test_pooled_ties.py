"""Verdicts that ties in other groups decided, held against the closed test."""

import pickle
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from steelpy import Steel, SteelDwass, SteelDwassStudy, SteelStudy, SteelWarning

TOO_SMALL, HIDDEN = "Ties in other groups make", "Ties in other groups hide"
METHODS = [{}, {"method": "auto"}, {"method": "simulated", "rng": 1}]


def finding(k, n=10):
    return [1] * k + [0] * (n - k)


BESIDE_ZEROS = [finding(1), finding(5), *[finding(0)] * 4]
BESIDE_GRADES = [finding(0), finding(6), *[[1, 2, 3, 4, 2] * 2] * 3]


def said(call, start=""):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    return result, [str(w.message) for w in caught if start in str(w.message)]


def in_strata(samples, model=Steel):
    groups = np.repeat(range(len(samples)), 10)
    return model(np.ravel(samples), groups, strata=np.arange(len(groups)) % 2)


@pytest.mark.parametrize("options", [*METHODS, {"method": "auto", "ties": "pairwise"}])
def test_a_rejection_that_the_closed_test_does_not_share(options):
    model = Steel.from_samples(BESIDE_ZEROS)
    with pytest.warns(SteelWarning, match=f'{TOO_SMALL}.* for 1 .*adjust="closed"') as caught:
        results = model.fit(**options)
    assert [w.filename for w in caught] == [__file__]
    fisher = stats.fisher_exact([[1, 9], [5, 5]]).pvalue
    normal = stats.mannwhitneyu(*BESIDE_ZEROS[:2], use_continuity=False).pvalue
    quoted = f"closed p = {fisher if options else normal:.4f}"
    assert quoted in str(caught[0].message)
    for found in (results, pickle.loads(pickle.dumps(results))):
        assert quoted in found.summary().notes[0]
    assert "adjust=" not in str(results.summary())
    assert not model.fit(**options, adjust="closed").reject.any()


@pytest.mark.parametrize("options", METHODS)
def test_a_miss_is_a_warning_of_the_noec_and_a_caveat(options):
    model = Steel.from_samples(BESIDE_GRADES)
    results = model.fit(**options)
    with pytest.warns(SteelWarning, match=rf"{HIDDEN} an effect at 1 \(closed p .*0\.01"):
        doses = results.noec()
    assert doses.noec == 1
    assert "hide an effect at 1" in str(doses)
    assert HIDDEN in results.summary().notes[0]
    assert model.fit(**options, adjust="closed").noec().loec == 1


def test_no_miss_is_claimed_on_the_word_of_the_approximation_alone():
    model = Steel.from_samples([finding(0), finding(4), *BESIDE_GRADES[2:]])
    assert said(lambda: model.fit(adjust="closed"))[0].reject[1]  # but Fisher's p is 0.087
    assert model.fit().noec().doubts == ()


def test_the_power_of_the_closed_test_is_not_laid_to_ties():
    samples = [range(10), range(4, 14), *[np.arange(30, 40) // 2 * 2] * 4]
    model = Steel.from_samples(samples)
    assert model.fit(adjust="closed").reject[1]
    assert model.fit().noec().noec == 1


@pytest.mark.parametrize("options", [{}, {"method": "simulated", "rng": 1}])
def test_with_strata(options):
    assert said(lambda: in_strata(BESIDE_ZEROS).fit(**options), TOO_SMALL)[1]
    assert said(in_strata(BESIDE_GRADES).fit(**options).noec, HIDDEN)[1]
    assert not in_strata(BESIDE_ZEROS).fit(adjust="closed", **options).reject.any()
    (warning,) = said(lambda: in_strata(BESIDE_ZEROS, SteelDwass).fit(**options))[1]
    assert "report these p-values" in warning


@pytest.mark.parametrize(
    "options", [{}, {"method": "auto"}, {"method": "auto", "ties": "pairwise"}]
)
@pytest.mark.parametrize(
    ("model", "samples"), [(SteelDwass, BESIDE_ZEROS), (Steel, BESIDE_ZEROS + [finding(0)] * 9)]
)
def test_all_pairs_and_many_doses_go_by_asymptotic_pairwise_ties(model, samples, options):
    model = model.from_samples(samples)
    (warning,) = said(lambda: model.fit(**options), TOO_SMALL)[1]
    cured = model.fit(ties="pairwise")
    assert f"own ties: p = {cured.pvalues.iloc[0]:.4f}" in warning
    assert warning.endswith('ties="pairwise" and method="asymptotic".')
    assert not cured.reject.any()


def test_letters_warn_of_a_hidden_pair():
    with pytest.warns(SteelWarning, match=rf"{HIDDEN} an effect at \(0, 1\)"):
        SteelDwass.from_samples(BESIDE_GRADES).fit().letters()


@pytest.mark.parametrize("model", [Steel, SteelDwass])
def test_no_note_sends_a_user_to_exact_pairwise_ties(model):
    model = model.from_samples(BESIDE_ZEROS)
    assert said(lambda: model.fit(ties="pairwise", method="auto"))[0].reject.any()
    assert "permutation" not in " ".join(model.fit(ties="pairwise").summary().notes)


def test_advice_on_a_poor_approximation_keeps_the_cure_for_ties():
    model = Steel.from_samples([finding(0, 40), finding(1, 5), finding(0, 20)])
    with pytest.warns(SteelWarning, match='Fit with method="auto" and adjust="closed"'):
        model.fit(ties="pairwise")


@pytest.mark.parametrize(("model", "study"), [(Steel, SteelStudy), (SteelDwass, SteelDwassStudy)])
@pytest.mark.parametrize(
    ("beside", "options", "words"),
    [(finding(9), {"ties": "pairwise"}, "exact"), (finding(0, 200), {}, "Ties in other")],
)
def test_a_very_sparse_pair_must_be_significant_alone(model, study, beside, options, words):
    samples = [finding(0, 40), finding(1, 5), beside]
    y, groups = np.concatenate(samples), np.repeat(range(3), list(map(len, samples)))
    for built in (model(y, groups), study(y[:, None], groups)):
        results, (warning,) = said(partial(built.fit, **options), words)
        assert f"p = {5 / 45:.4f}" in warning
        assert f"p = {5 / 45:.4f}" in " ".join(results.summary().notes)


@pytest.mark.parametrize(
    ("n", "counts", "alternative"), [(10, [1, 5], "greater"), (50, [2, 8], "two-sided")]
)
def test_the_asymptotic_closed_test_cannot_vouch_for_a_sparse_pair(n, counts, alternative):
    y = np.concatenate([finding(k, n) for k in [*counts, 0, 0, 0, 0]])
    groups = np.repeat(range(6), n)
    model = Steel(y, groups)
    assert said(partial(model.fit, alternative, adjust="closed"))[0].reject[1]
    fisher = stats.fisher_exact([[k, n - k] for k in counts[::-1]], alternative).pvalue
    for built in (model, SteelStudy(y[:, None], groups)):
        results, (warning,) = said(partial(built.fit, alternative), TOO_SMALL)
        assert f"p = {fisher:.4f}" in warning
        assert warning.endswith('adjust="closed" and method="auto".')
        assert f"p = {fisher:.4f}" in " ".join(results.summary().notes)
    assert not model.fit(alternative, adjust="closed", method="auto").reject[1]


@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
def test_a_trend_test_does_not_cite_a_rejection_that_ties_caused(alternative):
    assert Steel.from_samples(BESIDE_ZEROS).fit_trend(alternative).noec().doubts == ()


def random_samples(rng):
    n_groups = rng.integers(3, 7)
    shifts = [0, 0.7, *rng.choice([0, -9, -9, -9, 2.5], n_groups - 2)]
    cuts = [[0.5], [0, 0.8, 1.5, 2.2], np.arange(0, 4, 0.1)][rng.integers(3)]
    sizes = rng.integers(8, 25, n_groups)
    return [np.searchsorted(cuts, rng.normal(x, 1, n)) for x, n in zip(shifts, sizes, strict=True)]


def test_fit_warns_exactly_where_the_closed_test_disagrees():
    rng, n_warned = np.random.default_rng(0), 0
    for case in range(300):
        side = ["two-sided", "greater"][case % 2]
        options = {"alternative": side, "use_continuity": case % 5 == 0}
        samples = random_samples(rng)
        model = Steel.from_samples(samples, as_is=True)
        results, messages = said(partial(model.fit, **options), TOO_SMALL)
        closed, _ = said(partial(model.fit, adjust="closed", **options))
        is_due = (results.reject & ~closed.reject).any()
        if messages and not is_due:  # then the exact test of some pair must disagree
            pairs = [[samples[0], samples[i]] for i in results.reject.index[results.reject]]
            exact = options | {"method": "exact"}
            is_due = any(
                said(partial(Steel.from_samples(x).fit, **exact))[0].pvalue > 0.05 for x in pairs
            )
        assert bool(messages) == is_due
        n_warned += len(messages)
    assert n_warned >= 5


@pytest.mark.parametrize(("study", "model"), [(SteelStudy, Steel), (SteelDwassStudy, SteelDwass)])
def test_a_study_doubts_the_same_endpoints_as_single_fits(study, model):
    rng, groups = np.random.default_rng(1), np.repeat(range(5), 10)
    shifts = rng.choice([0, 0, 1, -9, -9, 3], (5, 50))
    table = pd.DataFrame(np.searchsorted([0.3, 1.5, 2.2, 3], rng.normal(shifts[groups])))
    table = table.add_prefix("e")
    singles = {name: said(model(y, groups).fit, TOO_SMALL) for name, y in table.items()}
    rejected = [name for name, (_, messages) in singles.items() if messages]
    missed = [name for name, (fit, _) in singles.items() if HIDDEN in str(fit.summary().notes)]
    assert len(rejected) > 1
    assert missed

    results, (warning,) = said(study(table, groups, as_is=True).fit, TOO_SMALL)
    assert warning.startswith(f"In {len(rejected)} endpoints ({rejected[0]!r}, {rejected[1]!r}")
    notes = results.summary().notes
    for names, words in [(rejected, "cause the significance"), (missed, "hide an effect")]:
        (note,) = [note for note in notes if words in note]
        assert f"{len(names)} endpoints" in note or note.count(words) == len(names)


def test_a_sound_sparse_endpoint_does_not_share_the_warning():
    table = pd.DataFrame({"doubted": np.ravel(BESIDE_ZEROS)})
    table["sound"] = np.ravel([finding(0), finding(7), *[finding(0)] * 4])
    (warning,) = said(SteelStudy(table, np.repeat(range(6), 10)).fit, TOO_SMALL)[1]
    assert warning.startswith("In 'doubted':")


def test_a_study_checks_a_sparse_pair_beside_groups_that_are_not_sparse():
    samples = [finding(0, 40), finding(1, 5), range(2, 102)]
    y, groups = np.concatenate(samples), np.repeat(range(3), list(map(len, samples)))
    with pytest.warns(SteelWarning, match="exact p = 0.1111"):
        SteelStudy(y[:, None], groups).fit(ties="pairwise")


@pytest.mark.slow
def test_ordinary_ties_seldom_warn():
    rng, shifts, n_warned = np.random.default_rng(0), np.array([[0], [0], [1], [2]]), 0
    for size in rng.integers(8, 30, 150):
        for values in (
            (rng.normal(size=(4, size)) + shifts).round(),
            np.clip(rng.integers(1, 6, (4, size)) + shifts, 1, 5),
            rng.choice(5, (4, size), p=[0.6, 0.2, 0.1, 0.05, 0.05]),
        ):
            n_warned += len(said(Steel.from_samples(list(values)).fit, "Ties in other")[1])
    assert n_warned <= 4  # of 450
