"""Labels keep their type, and stay with their own results in any order."""

import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from steelpy import Steel, SteelDwass, SteelStudy, SteelWarning


@pytest.mark.parametrize(
    "labels",
    [
        [0, 10, 2, 100],
        [0.0, 0.1, 2.5, 10.0],
        ["0", "10", "2", "100"],
        ["control", 5, 10, 2.5],
        [datetime.date(2024, 1, day) for day in (1, 9, 3, 20)],
        pd.to_datetime(["2024-01-01", "2024-03-01", "2024-02-01", "2025-01-01"]).tolist(),
        [("a", 1), ("a", 2), ("b", 1), ("b", 2)],
    ],
)
def test_labels_keep_their_type(labels, iq, same_as_clean):
    groups = pd.Series([label for label in labels for _ in range(6)])
    results = same_as_clean(Steel(iq["iq"], groups, labels[0]), labels[1:])
    assert {type(label) for label in results.pvalues.index.tolist()} == set(map(type, labels[1:]))
    pairs = SteelDwass(iq["iq"], groups).fit(ties="pairwise")
    assert set(pairs.letters().index) == set(labels) == set(pairs.pvalue_matrix())
    results.summary()


def test_label_types_in_columns(iq, same_as_clean):
    for dtype in (
        "string",
        "string[pyarrow]",
        "category",
        pd.ArrowDtype(pa.dictionary(pa.int8(), pa.string())),
    ):
        same_as_clean(Steel(iq["iq"], iq["group"].astype(dtype), "A"))
    doses = np.repeat(np.float32([0.1, 0.2, 0.3, 1]), 6)
    same_as_clean(Steel(iq["iq"], doses, 0.1), [0.2, 0.3, 1])
    assert Steel(iq["iq"], iq["group"] != "A").fit().pvalues.index.tolist() == [True]
    dates = pd.date_range("2024-01-01", periods=4).repeat(6)
    assert Steel(iq["iq"], dates, "2024-01-02").fit().control == dates[6]


def test_numbers_sort_by_value_even_as_text(iq, recwarn):
    results = Steel(iq["iq"], np.repeat(["12", "3", "0", "100"], 6)).fit()
    assert [results.control, *results.pvalues.index] == ["0", "3", "12", "100"]
    assert not recwarn.list


@pytest.mark.parametrize("seed", range(6))
def test_no_order_pairs_a_pvalue_with_the_wrong_label(seed, iq, same_as_clean):
    rng = np.random.default_rng(seed)
    data = iq.sample(frac=1, random_state=seed).set_axis(rng.integers(5, size=24))
    data["group"] = pd.Categorical(data["group"], rng.permutation(list("ABCDE")))
    results = same_as_clean(Steel.from_formula("iq ~ group", data, "A"))
    assert results.group_stats["median"]["A"] == 112.5
    matrices = (SteelDwass.from_formula("iq ~ group", d).fit().pvalue_matrix() for d in (data, iq))
    assert next(matrices).loc[list("ABCD"), list("ABCD")].equals(next(matrices))


def test_typed_labels(iq, same_as_clean):
    same_as_clean(Steel(iq["iq"], iq["group"] + ["", " ", "\xa0"] * 8, " A"))
    same_as_clean(Steel(iq["iq"], [0] * 6 + [5, "5", " 5"] * 2 + [7] * 6 + [9] * 6), [5, 7, 9])
    with pytest.warns(SteelWarning, match="separate groups: 'AA', 'Aa', 'aa'"):
        same_as_clean(
            Steel(iq["iq"], np.repeat(["AA", "Aa", "aa", "x"], 6), "AA"), ["Aa", "aa", "x"]
        )


def test_order_on_every_constructor(iq):
    order, wide = ["C", "A", "D", "B"], dict(list(iq.groupby("group")["iq"]))
    counts, y, groups = pd.crosstab(iq["iq"], iq["group"]), iq["iq"], iq["group"]
    expected = Steel(y, groups.map(order.index)).fit_trend().pvalues.tolist()
    for model in (Steel, SteelDwass):
        for found in (
            model(y, groups, order=iter(order)),
            model.from_formula("iq ~ group", iq, order=np.array(order)),
            model.from_formula("iq ~ C(group, levels=order)", iq),
            model.from_samples(wide, order=order),
            model.from_samples(iq.groupby("group")["iq"], order=order),
            model.from_counts(counts, order=order),
        ):
            assert found.fit().group_stats.index.tolist() == order
            assert found._data.order in ("declared", "listed")
            assert model is SteelDwass or found.fit_trend().pvalues.tolist() == expected
    for study in (
        SteelStudy(iq, "group", order=order),
        SteelStudy.from_formula("iq ~ group", iq, order=order),
    ):
        assert study.fit_trend().pvalues.loc["iq"].tolist() == expected
    fewer = Steel.from_formula("iq ~ group", iq, subset="group != 'D'", order=order)
    assert fewer.fit().pvalues.index.tolist() == ["A", "B"]
