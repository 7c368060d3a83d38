"""A study finds its caveats from arrays and reused permutations, and a single fit must agree."""

import numpy as np
import pytest

from steelpy import Steel, SteelStudy
from steelpy._diagnostics.reused_permutations import by_reused_permutations
from steelpy._null.shared import SharedNulls
from steelpy._procedures.method import design_of
from steelpy._report.study.notes import study_caveats

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
KINDS = ("tie-free", "rounded", "grades", "sparse")


def near_alpha(kind, sizes, n_endpoints, sign=1):
    """Effects of about the size that the test can just find, with every fifth one reversed."""
    rng, groups = np.random.default_rng(3), np.repeat(range(len(sizes)), sizes)
    effects = np.minimum(groups, 2)[:, None] * np.full(n_endpoints, 1.6 / sizes[1] ** 0.5)
    normal = rng.normal(effects)
    values = {
        "tie-free": normal,
        "rounded": normal.round(1),
        "grades": (normal + 1).round().clip(0, 4),
        "sparse": rng.poisson(0.1 + 0.7 * effects).astype(float),
    }[kind]
    return values * np.resize([sign] * 4 + [-sign], n_endpoints), groups


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("sizes", "alternative", "alpha"),
    [
        ((8, 8, 8, 8), "two-sided", None),
        pytest.param((9, 5, 6), "less", 0.1, marks=pytest.mark.slow),
        pytest.param((6, 3, 6), "greater", 0.02, marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_every_row_has_the_caveats_of_its_single_fit(kind, sizes, alternative, alpha):
    values, groups = near_alpha(kind, sizes, 25, -1 if alternative == "less" else 1)
    values[groups == 1, 0], values[0, 1:4], values[:, 4] = np.nan, np.nan, 1.0
    results = SteelStudy(values, groups).fit(alternative=alternative)
    marked = study_caveats(results._study, alpha or 0.05).has_caveat.any(axis=1)
    for endpoint, row in enumerate(results.noec(alpha).itertuples()):
        kept = ~np.isnan(values[:, endpoint])
        model = Steel(values[kept, endpoint], groups[kept])
        alone = model.fit(alternative=alternative).noec(alpha)
        assert (row.noec, row.loec, row.conclusive) == (alone.noec, alone.loec, alone.conclusive)
        is_plain = alone.conclusive and alone.monotone and not alone.doubts
        if endpoint == 0:  # only the study knows that this endpoint lacks a dose
            assert row.note == f"{alone}; no data at 1"
        else:
            assert row.note == ("" if is_plain else str(alone))
        caveats = [caveat for caveat in alone.doubts if "direction not tested" not in caveat]
        assert marked[endpoint] == (bool(caveats) or not alone.conclusive)


@pytest.mark.parametrize(
    ("kind", "alpha"), [("tie-free", 0.055), *((kind, 0.05) for kind in KINDS[1:])]
)
@pytest.mark.slow
def test_every_verdict_that_the_exact_test_reverses_is_marked(kind, alpha):
    study = SteelStudy(*near_alpha(kind, (6, 5, 5), 150))
    normal, exact = study.fit(alpha=alpha), study.fit(method="exact", alpha=alpha)
    is_reversed = (normal.reject != exact.reject).to_numpy()
    assert is_reversed.any()
    found = study_caveats(normal._study, alpha)
    # An exact rejection that ties in the third group caused is no reason for doubt.
    closed = study.fit(method="exact", alpha=alpha, adjust="closed")
    is_due_to_ties = (exact.reject & ~closed.reject & ~normal.reject).to_numpy()
    assert found.has_caveat[is_reversed & ~is_due_to_ties].all()
    if "unattainable" not in found.caveat_kinds:
        is_unconfirmed = (normal.reject & ~closed.reject).to_numpy()
        needless = exact.pvalues.to_numpy()[found.has_caveat & ~is_reversed & ~is_unconfirmed]
        assert (abs(needless - alpha) < 0.002).all()


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
@pytest.mark.parametrize(
    ("kind", "sizes"), [("tie-free", (5, 4, 6)), ("rounded", (5, 4, 3, 4)), ("grades", (14, 12, 9))]
)
def test_reused_permutations_estimate_the_exact_pvalues(kind, sizes, alternative):
    values, groups = near_alpha(kind, sizes, 1, -1 if alternative == "less" else 1)
    exact = Steel(values[:, 0], groups).fit(alternative=alternative, method="exact")
    fit, wanted = exact._fit, exact.pvalues.to_numpy()
    design = design_of(fit.pairs, fit.options)
    # Verdicts that cannot be confirmed make it draw all its permutations.
    wrong = ~fit.rejected
    reused = by_reused_permutations(design, fit.pairs.centred, fit.fitted_method, wrong)
    assert reused.pvalues.n_resamples == 250_000
    errors = np.sqrt(wanted * (1 - wanted) / 250_000)
    assert (abs(reused.pvalues.adjusted - wanted) <= 4 * errors + 1e-5).all()


def test_few_endpoints_of_ordinary_data_need_a_single_fit():
    values = np.random.default_rng(0).normal(size=(40, 300)).round(1)
    study = SteelStudy(values, np.repeat(range(4), 10)).fit()._study
    assert study.without_caveats(0.05, SharedNulls()).mean() > 0.97
