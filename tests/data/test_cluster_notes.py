"""A cluster's label that recurs in several strata: the warning, its cures, and the report."""

import pickle

import numpy as np
import pandas as pd
import pytest
from recording import said

from steelpy import Steel, SteelDwass, SteelStudy

BOTH = {"cluster": "litter", "strata": "sex"}


@pytest.fixture
def pups():
    """Six litters that weigh 1 to 6, each with two pups of each sex."""
    litter = np.repeat(np.arange(1, 7), 4)
    data = {"litter": litter, "dose": litter // 4, "sex": ["F", "F", "M", "M"] * 6}
    return pd.DataFrame(data).assign(y=litter * 1.0)


@pytest.mark.parametrize("model", [Steel, SteelDwass, SteelStudy])
@pytest.mark.parametrize("as_is", [False, True])
def test_the_warning_has_both_counts_and_both_cures(pups, model, as_is):
    _, (message,) = said(lambda: model.from_formula("y ~ dose", pups, as_is=as_is, **BOTH))
    for part in ("6 labels", "12 independent clusters", "leave out strata=", "by=", "own label"):
        assert part in message


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
@pytest.mark.parametrize("model", [Steel, SteelDwass, SteelStudy])
def test_reports_say_what_was_assumed(pups, model):
    results = pickle.loads(pickle.dumps(model.from_formula("y ~ dose", pups, **BOTH).fit()))
    for fit in (results, results["y"]) if model is SteelStudy else (results,):
        summary = " ".join(str(fit.summary()).split())
        assert "6 labels were counted as 12 independent clusters" in summary
        assert "litter within sex" in summary
        assert "assumed to be a new, independent unit, so 6 labels made 12" in fit.methods_text()


@pytest.mark.small_groups
def test_each_cure_works(pups):
    without_strata = Steel.from_formula("y ~ dose", pups, cluster="litter").fit(method="exact")
    assert without_strata.pvalue == pytest.approx(2 / 20)
    SteelStudy.from_formula("y ~ dose", pups, cluster="litter", by="sex")
    own = pups.assign(litter=pups.groupby(["litter", "sex"]).ngroup())
    results = Steel.from_formula("y ~ dose", own, **BOTH).fit(method="exact")
    assert results.pvalue == pytest.approx(2 / 20**2)
    assert "assumed" not in results.methods_text()


def test_one_label_that_recurs_is_enough(pups):
    pups["sex"] = pups["litter"] % 2
    Steel.from_formula("y ~ dose", pups, **BOTH)
    pups.loc[0, "sex"] = 0
    _, (message,) = said(lambda: Steel.from_formula("y ~ dose", pups, **BOTH))
    assert "6 labels were counted as 7" in message


def test_a_label_may_recur_in_other_groups_and_other_levels_of_by(pups):
    pups["sex"], pups["litter"] = pups["litter"] % 2, pups["litter"] % 3
    assert not said(lambda: Steel.from_formula("y ~ dose", pups, **BOTH))[1]
    twice = pd.concat([pups.assign(year=1), pups.assign(year=2, sex=1 - pups["sex"])])
    assert not said(lambda: SteelStudy.from_formula("y ~ dose", twice, by="year", **BOTH))[1]


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
def test_an_endpoint_counts_its_own_clusters(pups):
    pups["testis"] = pups["y"].where(pups["sex"] == "M")
    results = SteelStudy.from_formula("y + testis ~ dose", pups, **BOTH).fit()
    assert "6 labels made 12" in results["y"].methods_text()
    assert "assumed" not in results["testis"].methods_text()


@pytest.mark.parametrize("other", ["Tank\xa0A", "Tank\tA", "Tank  A", "Tank A.", "Tank\u200b A"])
@pytest.mark.parametrize("role", ["cluster", "strata"])
def test_labels_that_differ_only_in_spacing(other, role):
    labels = ["Tank A", "Tank B", "Tank C"] * 4
    labels[0] = other
    _, messages = said(lambda: Steel(np.arange(12), np.repeat([0, 1], 6), **{role: labels}))
    assert any("differ only in case, spacing or style" in message for message in messages)


def test_a_study_counts_within_each_level_of_by(pups):
    long = pups.assign(z=pups["y"]).melt(["litter", "dose", "sex"], var_name="test")
    _, (message,) = said(lambda: SteelStudy.from_formula("value ~ dose", long, by="test", **BOTH))
    assert "6 labels were counted as 12 independent clusters in each level of test" in message
    study = SteelStudy.from_formula("y ~ dose", pups[2:], cluster="litter", by="sex")
    text = said(study.fit)[0].methods_text()
    assert "(5 to 6 clusters from 10 to 12 rows in each level of sex)" in text
