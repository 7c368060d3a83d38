"""Values beyond a detection limit tie there, as numbers put in their place by hand would."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from recording import said

from steelpy import Steel, SteelDwass, SteelStudy, SteelWarning

GROUPS = np.repeat([0, 1], 6)
pytestmark = pytest.mark.small_groups


def z(values, **options):
    return Steel(values, GROUPS, **options).fit().zvalues.tolist()


@pytest.mark.parametrize(
    ("low", "high"),
    [
        ("<0.1", ">500"),
        ("< 0.1", "> 5e2"),
        ("<LOQ", ">ULOQ"),
        ("BLQ", "ALQ"),
        (b"<.1", "\uff1e500"),
    ],
)
def test_nondetects_tie_at_the_ends(low, high):
    values = [low, low, 0.1, "0.2", low, 3, 0.2, 500, high, high, 7, low]
    by_hand = [-1, -1, 0.1, 0.2, -1, 3, 0.2, 500, 900, 900, 7, -1]
    assert z(values) == z(by_hand)
    table = pd.DataFrame({"y": values, "g": GROUPS})
    for model in (
        Steel.from_formula("y ~ g", table),
        SteelDwass.from_samples({0: values[:6], 1: values[6:]}),
        Steel.from_counts(
            pd.crosstab(
                pd.Series(values).map(
                    str if low != b"<.1" else lambda x: "<.1" if x == low else str(x)
                ),
                GROUPS,
            )
        ),
    ):
        assert model.fit().zvalues.tolist() == z(by_hand)
        assert model._data.scale.categories[1:-1] == (0.1, 0.2, 3, 7, 500)
        assert model._data.scale.has_nondetects


def test_all_below_the_highest_limit_tie():
    values = ["<0.1", "<0.5", 0.3, 0.5, "BLQ", 2, 1, ">9", 12, ">20", 9, 0.49]
    with pytest.warns(SteelWarning, match="3 measured values.*<0.5 were tied at the lowest"):
        model = Steel(values, GROUPS)
    assert model.fit().zvalues.tolist() == z([0, 0, 0, 0.5, 0, 2, 1, 20, 20, 20, 9, 0])
    assert model._data.scale.categories == ("<0.5", 0.5, 1, 2, 9, ">9")
    assert model._data.handling == (
        "All results <0.5 were tied at the lowest rank and all results >9 were tied at the highest "
        "rank, including 3 measured values.",
    )
    with pytest.warns(SteelWarning, match="1 measured value "):
        assert z(["<1", "\u22641", 1, *range(2, 11)]) == z([0, 0, 0, *range(2, 11)])


def test_a_quartile_among_the_nondetects_is_their_limit():
    results = Steel(["<0.1"] * 5 + [0.2, 0.3, 0.4, 0.4, 0.4, 0.6, "<0.1"], GROUPS).fit()
    assert results.group_stats["median"].tolist() == ["<0.1", 0.4]
    assert "<0.1" in results.summary().as_text()
    assert pickle.loads(pickle.dumps(results)).summary() == results.summary()


def test_rounding_beside_nondetects():
    values = ["<0.1", 0.3 - 0.2, 0.1, 0.14, 0.26, 0.31, "<0.1", 0.4, 0.44, 0.5, 0.3, 0.2]
    assert z(values, decimals=1) == z([0, 1, 1, 1, 3, 3, 0, 4, 4, 5, 3, 2])
    assert z(values, decimals=0) == z([0, 1, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1])


def test_only_observations_set_the_limit():
    values, weights = ["<5", "<1", *range(2, 12)], [0] + [1] * 11
    assert z(values, freq_weights=weights) == z(range(12), freq_weights=weights)
    model = said(lambda: Steel(values, [None, *GROUPS[1:]]))[0]
    assert model._data.scale.categories[:2] == ("<1", 2)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["ND", "<1"], "not numbers: 'ND'.*<LOD"),
        (["<5", ">3"], "limits <5 and >3, which overlap"),
        (["\u22645", "\u22655"], "overlap"),
        (["<1 mg/L", 1], "not numbers"),
    ],
)
def test_what_cannot_be_ranked(cells, message):
    with pytest.raises(ValueError, match=message):
        z([*cells, *range(10)])


def test_nondetects_cannot_be_computed_with():
    with pytest.raises(ValueError, match="plain column"):
        Steel.from_formula("np.log(y) ~ g", {"y": ["<1", *range(1, 12)], "g": GROUPS})


def test_bins_in_a_table_of_counts_are_grades():
    table = pd.DataFrame({0: [5, 3, 1, 0], 1: [1, 2, 4, 3]}, ["<5", "<10", "<20", ">20"])
    assert Steel.from_counts(table)._data.scale.categories == tuple(table.index)


def test_each_test_of_a_study_has_its_own_limits():
    results = {
        "ggt": ["<0.1"] * 4 + [0.2, 0.3, 0.3, 0.5, "<0.1", 0.7, 0.8, 0.9],
        "bili": ["<2", 3, 4, 2, 5, "<2", 6, 7, 8, 3, 9, ">10"],
        "alt": [f"{x / 20}" for x in range(12)],
        "colour": ["PALE", "<1"] * 6,
    }
    data = pd.DataFrame(results).assign(dose=GROUPS)
    long = data.melt("dose")
    for study in (
        SteelStudy(data, "dose"),
        SteelStudy.from_formula("value ~ dose", long, by="variable"),
    ):
        found = pickle.loads(pickle.dumps(said(study.fit)[0]))
        pvalues = found.pvalue.set_axis(found.pvalue.index.get_level_values(0))
        for name in ("ggt", "bili", "alt"):
            alone = Steel(results[name], GROUPS).fit()
            assert pvalues[name] == pytest.approx(alone.pvalue)
            assert found[name].group_stats.equals(alone.group_stats)
        assert found.params.dropna().to_numpy().tolist() == [[pytest.approx(0.3)]]
        assert "'PALE'" in found.reasons.dropna().item()
        assert "In ggt, all results <0.1 were tied at the lowest rank." in study._data.handling
        assert "<0.1" in found.summary().as_text()


def test_limits_that_only_meet_do_not_overlap():
    assert z(["<5"] * 6 + ["\u22655"] * 6) == z([0] * 6 + [1] * 6)


def test_zeros_beside_a_limit_without_a_number():
    with pytest.warns(SteelWarning, match="both zeros and BLQ"):
        assert z(["BLQ"] * 3 + [0] * 3 + [1] * 6) == z([-1] * 3 + [0] * 3 + [1] * 6)
    z(["BLQ", *range(-2, 9)])
    z(["<0", *range(11)])


@pytest.mark.parametrize("cell", ["<0.1 mg/L", "<LOQ (0.1)", "<2.5*", "<1:10", "0.1未満", "n.n."])
def test_a_limit_that_is_not_read_is_not_called_missing(cell):
    with pytest.raises(ValueError, match=r'"<0\.1"') as error:
        z([cell, *range(11)])
    assert "NaN" not in str(error.value)


@pytest.mark.parametrize("limit", ["<0,1", "<LOQ"])
def test_the_cure_for_decimal_commas_beside_a_limit_works(limit):
    text = f"0;1\n{limit};0,5\n0,2;{limit}\n1;2\n"
    sheet = pd.read_csv(io.StringIO(text), sep=";", decimal=",")
    with pytest.raises(ValueError, match=r'use \.replace\(",", "\.", regex=True\)'):
        Steel.from_samples(sheet)
    cured = Steel.from_samples(sheet.replace(",", ".", regex=True))
    assert cured._data.scale.categories[1:] == (0.2, 0.5, 1, 2)


@pytest.mark.parametrize(
    ("control", "treated", "blamed"),
    [
        ([1, 2, 3, 4, 5, "<20"], [11, 12, 13, 14, 15, 16], "1 result: <20 in group 0."),
        (["<1", "<1", 0.9, 4, 5, 6], [11, 12, 13, 14, 15, "<20"], "1 result: <20 in group 1."),
        ([1, 2, 3, 4, 5, ">0.5"], [11, 12, 13, 14, 15, 16], "1 result: >0.5 in group 0."),
        (
            [1, 2, 3, 4, 5, "<20"],
            [11, 12, 13, 14, 15, "<50"],
            "2 results: <20 in group 0, <50 in group 1.",
        ),
    ],
)
def test_the_results_that_tie_the_measured_values_are_named(control, treated, blamed):
    _, messages = said(lambda: Steel(control + treated, GROUPS))
    assert f"The main cause is {blamed}" in messages[0]
    assert "with NaN" in messages[0]
    table = pd.DataFrame({"y": ["<1"] * 12 + control + treated, "sex": np.repeat(["F", "M"], 12)})
    _, messages = said(lambda: SteelStudy(table[::-1], np.tile(GROUPS, 2)[::-1], by="sex"))
    assert any(part.strip(" .") in messages[0] for part in blamed.split(","))


def test_nondetects_at_the_usual_limit_are_not_blamed():
    _, (message,) = said(lambda: Steel(["<1"] * 4 + [0.8, 2, 3, 4, 5, 6, 7, 8], GROUPS))
    assert "1 measured value below the highest detection limit, 1," in message
    assert "NaN" not in message


@pytest.mark.parametrize(
    ("cell", "advice"), [("<1", "0 and then the limit"), (">20", "the limit and then a huge")]
)
def test_a_refused_ratio_points_to_the_recipe(cell, advice):
    results = Steel([4, 5, 6, 7, 8, 9, cell, 10, 12, 14, 16, 18], GROUPS).fit()
    with pytest.raises(ValueError, match=f"substitute {advice}.*A ratio when a few values"):
        _ = results.ratios


@pytest.mark.parametrize(("limit", "sign"), [("<=0.3", 1), (">=-0.3", -1)])
def test_round_off_does_not_take_a_value_out_of_an_inclusive_limit(limit, sign):
    def statistic(value):
        values = [limit, limit, *(sign * x for x in (1, 2, 3, 4, value, 5, 6, 7, 8, 9))]
        return said(lambda: Steel(values, GROUPS).fit())[0].mannwhitney.iloc[0]

    assert statistic(0.1 + 0.2) == statistic(0.3) != statistic(0.31)
