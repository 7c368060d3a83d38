"""Likely typos in clusters and strata, and what only a cluster's rows can show."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from recording import said

from steelpy import Steel, SteelStudy


def fish():
    """Three doses of four tanks of five, of which none, one or two die."""
    rows = np.arange(60)
    data = pd.DataFrame({"dose": rows // 20, "tank": rows // 5 % 4, "day": rows % 5})
    return data.assign(y=np.random.default_rng(0).normal(9, 1, 60), dead=data["day"] < data["dose"])


def messages(formula, data, **options):
    """Those of a single model, which a study must have too."""
    alone, study = (
        said(lambda x=x: x.from_formula(formula, data, **options))[1] for x in (Steel, SteelStudy)
    )
    assert all(one in other for one, other in zip(alone, study, strict=True))
    return alone


def test_these_designs_are_no_dirty_sheets():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"unit": [1, 2, 3, 4, 5, "Total"] * 3, "dose": np.repeat([0, 1, 2], 6)})
    data["y"] = rng.normal(size=18)
    for role in ("cluster", "strata"):
        model = said(lambda: Steel.from_formula("y ~ dose", data, **{role: "unit"}))[0]  # noqa: B023
        assert model._data.n_dropped == 0


@pytest.mark.parametrize("aggregate", ["median", "mean"])
@pytest.mark.parametrize("rows", [[4], range(5)])
def test_a_missing_value_code_among_a_clusters_rows(aggregate, rows):
    data, options = fish(), {"cluster": "tank", "aggregate": aggregate}
    data.loc[rows, "y"] = -999
    (message,) = messages("y ~ dose", data, **options)
    assert "-999, far outside" in message
    assert not messages("y ~ dose", data, as_is=True, **options)


def test_a_code_beside_nondetects_in_clusters():
    data = fish().assign(y=lambda x: ["<1", 9999, *x["y"][2:]])
    assert "9999, far outside" in messages("y ~ dose", data, cluster="tank")[0]


def test_medians_of_yes_and_no():
    for data in (fish(), fish().assign(dead=lambda x: 100 * x["dead"])):
        (message,) = messages("dead ~ dose", data, cluster="tank")
        assert 'aggregate="mean"' in message
    assert not messages("dead ~ dose", data, cluster="tank", aggregate="mean")
    assert not messages("dead ~ dose", data[data["day"] < 2], cluster="tank")
    counted = data.groupby(["dose", "tank", "dead"], as_index=False).size()
    assert messages("dead ~ dose", counted, cluster="tank", freq_weights="size") == [message]
    assert messages(
        "dead ~ dose", counted[counted["dose"] > 0], cluster="tank", freq_weights="size"
    )


@pytest.mark.parametrize("role", ["cluster", "strata"])
def test_typos_in_the_labels_of_units(role):
    data = fish().assign(tank=lambda x: x["tank"].map(dict(enumerate("ABCD"))))
    (message,) = messages("y ~ dose", data.assign(tank=["a", *data["tank"][1:]]), **{role: "tank"})
    assert "levels of 'tank': 'A', 'a'" in message
    merged = data.assign(tank=data["tank"].where(data["day"] == 0))
    (message,) = messages("y ~ dose", merged, **{role: "tank"})
    assert "labels in 'tank' seem to stand only on the first" in message
    for several in (["tank", "day"], data[["tank", "day"]], [data["tank"], data["day"]]):
        for build in (
            partial(Steel.from_formula, "y ~ dose", data),
            partial(SteelStudy, data, "dose"),
        ):
            with pytest.raises(ValueError, match=rf"{role}=data\.groupby"):
                build(**{role: several})


def test_units_with_one_name_or_none():
    data = fish()[["y", "dose", "tank"]]
    options = {"cluster": data["tank"], "strata": data["tank"] % 2}
    assert said(lambda: SteelStudy(data, data["dose"], **options))[0]._data.endpoints == ("y",)
    options["cluster"] = data["tank"].mask(data.index == 0)
    assert said(lambda: Steel(data["y"], data["dose"], **options))[0]._data.n_dropped == 1
    model = Steel(data["y"], data["dose"].rename("strata"), strata=data["tank"].to_numpy())
    assert model._data.labels == (0, 1, 2)
    assert "within each stratum" in " ".join(model.fit().summary().as_text().split())
