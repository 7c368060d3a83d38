"""Columns of every type give the clean data's result, or a message that says why not."""

import datetime
import decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

from steelpy import Steel, SteelDwass, SteelStudy, SteelWarning

RESPONSES = {
    "nullable": lambda y: y.astype("Int64"),
    "nullable float": lambda y: y.astype("Float64"),
    "arrow": lambda y: y.astype("int64[pyarrow]"),
    "arrow float": lambda y: y.astype("float[pyarrow]"),
    "arrow text": lambda y: y.astype(str).astype(pd.ArrowDtype(pa.string())),
    "float32": lambda y: y.astype("float32"),
    "unsigned": lambda y: y.astype("uint8"),
    "text": lambda y: " " + y.astype(str) + "\xa0",
    "text and numbers": lambda y: pd.Series([str(v) if v % 2 else v for v in y]),
    "unordered categories": lambda y: y.astype(str).astype("category"),
    "decimal": lambda y: y.map(decimal.Decimal),
    "sparse": lambda y: y.astype(pd.SparseDtype(int, 114)),
    "past 2**53": lambda y: y + 2**60,
    "nullable past 2**53": lambda y: (y + 2**60).astype("Int64"),
    "past 2**63": lambda y: y.astype("uint64") + np.uint64(2**63),
    "past 2**64": lambda y: y.astype(object) + 10**30,
    "text past 2**53": lambda y: (y + 2**60).astype(str),
    "seconds": lambda y: pd.to_timedelta(y, unit="s"),
    "arrow seconds": lambda y: pd.to_timedelta(y, unit="s").astype("duration[ns][pyarrow]"),
}


@pytest.mark.parametrize("kind", RESPONSES)
def test_response_types(kind, iq, same_as_clean):
    data = iq.assign(iq=RESPONSES[kind](iq["iq"]))
    before = data.copy()
    same_as_clean(Steel.from_formula("iq ~ group", data, "A")).summary()
    pd.testing.assert_frame_equal(data, before)

    gappy = data.reindex(range(25)).assign(group=[*iq["group"], "B"])
    if gappy["iq"].dtype != float or "2**" not in kind:  # pandas itself has lost the digits
        with pytest.warns(SteelWarning, match=r"Dropped 1 row .*1 in 'iq'"):
            assert same_as_clean(Steel(gappy["iq"], gappy["group"], "A")).n_dropped == 1


@pytest.mark.parametrize("dtype", [bool, "boolean", "bool[pyarrow]", object])
def test_boolean_response(dtype, iq):
    high = iq["iq"] > 110
    expected = Steel(high.astype(float), iq["group"], "A").fit().pvalues
    assert (
        Steel.from_formula("iq ~ group", iq.assign(iq=high.astype(dtype)), "A")
        .fit()
        .pvalues.equals(expected)
    )


def test_ordinal_response(iq, same_as_clean):
    grades = [f"grade {value}" for value in sorted(set(iq["iq"]))]
    ordinal = pd.Categorical("grade " + iq["iq"].astype(str), grades, ordered=True)
    results = same_as_clean(Steel(ordinal, iq["group"], "A"), shifts=False)
    assert results.summary().tables[1].headers[-1] == "relative effect"
    assert_allclose(results.summary_frame()["relative_effect"], np.array([7, 17, 12.5]) / 36)
    assert results.group_stats["median"]["A"] == "grade 111"
    for shifts in (lambda: results.params, results.conf_int):
        with pytest.raises(ValueError, match=r"ordinal.*relative_effect"):
            shifts()


def test_infinite_values_are_ranked():
    inf, big = np.inf, 1e9
    infinite, finite = (
        Steel.from_samples([[-top, 1, 2, 3, top, top], [-top, 2.5, 4, top, top, top]]).fit()
        for top in (inf, big)
    )
    assert infinite.pvalue == finite.pvalue
    assert infinite.summary_frame().notna().all(axis=None)
    assert infinite.group_stats.notna().all(axis=None)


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


def test_an_alphabetical_control_is_announced(iq):
    for groups in (iq["group"], iq["group"].astype("category")):
        with pytest.warns(SteelWarning, match="'A' was taken as the control") as caught:
            Steel(iq["iq"], groups)
        assert caught[0].filename == __file__
    with pytest.warns(SteelWarning, match="first level, 'Z', has no rows"):
        Steel(iq["iq"], pd.Categorical(iq["group"], list("ZDCBA")))


@pytest.mark.parametrize("seed", range(6))
def test_no_order_pairs_a_pvalue_with_the_wrong_label(seed, iq, same_as_clean):
    rng = np.random.default_rng(seed)
    data = iq.sample(frac=1, random_state=seed).set_axis(rng.integers(5, size=24))
    data["group"] = pd.Categorical(data["group"], rng.permutation(list("ABCDE")))
    results = same_as_clean(Steel.from_formula("iq ~ group", data, "A"))
    assert results.group_stats["median"]["A"] == 112.5
    matrices = (SteelDwass.from_formula("iq ~ group", d).fit().pvalue_matrix() for d in (data, iq))
    assert next(matrices).loc[list("ABCD"), list("ABCD")].equals(next(matrices))


def test_other_frames(iq, same_as_clean):
    columns = iq.to_dict("list")
    for frame in (pl.DataFrame(columns), pa.table(columns), columns):
        same_as_clean(Steel.from_formula("iq ~ C(group)", frame, "A"))
        same_as_clean(Steel(frame["iq"], frame["group"], "A"))
    frame = pl.DataFrame({"iq": [*(iq["iq"] + 2**60), None], "group": [*iq["group"], "A"]})
    for dtype in (pl.String, pl.Categorical, pl.Enum(list("ADCB"))):
        with pytest.warns(SteelWarning, match="Dropped 1 row"):
            same_as_clean(Steel.from_formula("iq ~ group", frame.cast({"group": dtype}), "A"))


def test_missing_values(iq, same_as_clean):
    extra = pd.DataFrame({"iq": [np.nan, 1, 2, np.nan], "group": ["B", " ", "nan", "E"]})
    data = pd.concat([iq, extra]).assign(unused=np.nan)
    with pytest.warns(SteelWarning) as caught:
        results = same_as_clean(Steel.from_formula("iq ~ group", data, "A"))
    messages = [str(warning.message) for warning in caught]
    assert "Dropped 4 rows with missing values (2 in 'iq', 2 in 'group')." in messages
    assert "left out: 'E'" in messages[1]
    assert results.summary().notes[:2] == messages
    assert results.summary().tables[0].data[-1][:2] == ["Rows dropped:", "4"]
    with pytest.raises(ValueError, match=r"4 rows.*positions 24, 25, 26, 27"):
        Steel.from_formula("iq ~ group", data, "A", missing="raise")
    with pytest.raises(ValueError, match="control 'E' has no observations"):
        Steel.from_formula("iq ~ group", data, "E")
    with pytest.raises(ValueError, match="control 0 has no observations"):
        Steel([np.nan, 1, 2], [0, 1, 2])


@pytest.mark.parametrize(
    ("cell", "cure"),
    [
        ("1,5", 'decimal=","'),
        ("<0,1", "regex=True"),
        ("ND", "detection limit"),
        ("5 mg", "Correct"),
        ("10\xb2", "Correct"),
    ],
)
def test_text_that_is_not_a_number(cell, cure, iq):
    data = iq.astype(str).replace("136", cell)
    for formula in ("iq ~ group", "np.log(iq) ~ group"):
        with pytest.raises(
            ValueError, match=f"'iq' has values that are not numbers: '{cell}'.*{cure}"
        ):
            Steel.from_formula(formula, data, "A")


def test_typed_labels(iq, same_as_clean):
    same_as_clean(Steel(iq["iq"], iq["group"] + ["", " ", "\xa0"] * 8, " A"))
    same_as_clean(Steel(iq["iq"], [0] * 6 + [5, "5", " 5"] * 2 + [7] * 6 + [9] * 6), [5, 7, 9])
    with pytest.warns(SteelWarning, match="separate groups: 'AA', 'Aa', 'aa'"):
        same_as_clean(
            Steel(iq["iq"], np.repeat(["AA", "Aa", "aa", "x"], 6), "AA"), ["Aa", "aa", "x"]
        )


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_round_off_that_hides_ties(dtype):
    rng = np.random.default_rng(0)
    pre, change = rng.normal(70, 10, 40).round(1), rng.normal(0, 0.5, 40).round(1)
    data = pd.DataFrame({"pre": pre, "post": (pre + change).round(1)}, dtype=dtype).assign(
        g=[0, 1] * 20
    )
    with pytest.warns(SteelWarning, match="round-off.*decimals=1"):
        Steel.from_formula("I(post - pre) ~ g", data)
    mended = Steel.from_formula("I(post - pre) ~ g", data, decimals=1)
    assert mended.fit().pvalue == Steel(change, data["g"]).fit().pvalue


def test_round_off_without_a_decimal_grid():
    means = np.random.default_rng(0).normal(size=(60, 3)).round(1).mean(axis=1)
    with pytest.warns(SteelWarning, match="decimals=10"):
        Steel(means, [0, 1] * 30)


def test_continuous_values_are_not_round_off(recwarn):
    rng = np.random.default_rng(0)
    for n in (10, 300, 1_000_000):
        noise = rng.normal(size=n)
        for y in (
            noise,
            noise.astype("f4"),
            1e12 + noise,
            np.exp(12 * noise),
            noise * 1e-12,
            (noise + 1000).astype("f4"),
        ):
            Steel(y, np.arange(n) % 2)
    assert not recwarn.list


def test_whole_numbers_are_not_round_off(recwarn):
    Steel([10**13, 10**13 + 1, 5 * 10**13, 9 * 10**13], [0, 1, 0, 1])
    assert not recwarn.list


def test_weights(iq, same_as_clean):
    weights = np.arange(24) % 4
    rows = iq.loc[iq.index.repeat(weights)]
    expected = Steel(rows["iq"], rows["group"], "A").fit(method="simulated", rng=0)
    found = Steel(iq["iq"], iq["group"], "A", freq_weights=weights * 1.0).fit(
        method="simulated", rng=0
    )
    assert found.summary().as_text() == expected.summary().as_text()
    pd.testing.assert_frame_equal(found.group_stats, expected.group_stats)
    pd.testing.assert_frame_equal(found.relative_effect_test(), expected.relative_effect_test())
    for bad, message in [
        (-1, "not negative, but has -1"),
        (0.5, "whole.*0.5"),
        (np.nan, "missing"),
        (1e17, "limit"),
    ]:
        with pytest.raises(ValueError, match=message):
            Steel(iq["iq"], iq["group"], "A", freq_weights=[bad] + [1] * 23)


@pytest.mark.small_groups
def test_groups_of_one():
    results = Steel([1, 2, 3], [0, 1, 2]).fit("greater", method="exact")
    assert results.pvalues.tolist() == pytest.approx([2 / 3, 2 / 3])
    assert results.params.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda d: Steel(d["iq"], d["group"], "a"), "not a group of 'group'.*Did you mean 'A'"),
        (lambda d: Steel(d["iq"], d["group"], order="ABCD"), "order must list the labels"),
        (lambda d: Steel(d["iq"], d["group"], order=[*"ABC"]), "not in order=: 'D'"),
        (lambda d: Steel(d["iq"], d["group"], order=[*"ABCd"]), "names 'd'.*Did you mean 'D'"),
        (lambda d: Steel(d["iq"], [0, 1] * 12, order=[0, 1, "1"]), "name each group once"),
        (lambda d: Steel(d["iq"], d["group"], as_is="yes"), "True or False"),
        (lambda d: Steel(d["iq"], ["A"] * 24), "only one group.*at least two"),
        (lambda d: Steel([], []), "empty"),
        (lambda d: Steel.from_formula("iq ~ group", d[:0]), "empty"),
        (lambda d: Steel(d["iq"], d["group"][:5]), "same length.*'group' has 5"),
        (lambda d: Steel(d["iq"], d["group"][::-1]), "different indexes"),
        (lambda d: Steel("iq", "group"), "from_formula"),
        (lambda d: Steel(d, d["group"]), "one column"),
        (lambda d: Steel(pd.date_range("2024", periods=24), d["group"]), "holds dates"),
        (lambda d: Steel([[1], [2, 3]], [0, 1]), "one plain value"),
        (lambda d: Steel(d["iq"], d["group"], missing="none"), "missing must be one of"),
        (lambda d: Steel(d["iq"], d["group"], decimals=0.1), "whole number"),
        (lambda d: Steel(np.zeros(10**5), np.arange(10**5)), "100,000 groups.*limit is 1,000"),
        (lambda d: Steel(np.zeros(500), np.arange(500)), "limit is 100.*ID column"),
        (lambda d: SteelDwass(np.zeros(202), np.arange(202) // 2), "limit is 100"),
    ],
)
def test_errors_say_what_to_do(build, message, iq):
    with pytest.raises(ValueError, match=message):
        build(iq)


@pytest.mark.parametrize(
    ("labels", "control"),
    [([5, 0], "0"), (["5", "0"], 0), (["5", "0.0"], 0), ([b"A", b"V"], "V"), ([b"A", b"V"], b"V")],
)
def test_a_control_is_found_however_it_is_spelt(labels, control, iq):
    groups = labels * 12
    expected = Steel(iq["iq"], [1, 0] * 12).fit().zvalues.tolist()
    for model in (
        Steel(iq["iq"], groups, control),
        Steel(iq["iq"], groups, order=[control, labels[0]]),
    ):
        assert model.fit().zvalues.tolist() == expected
        assert model.fit().zvalues.index.tolist() == ["A" if labels[0] == b"A" else labels[0]]


def test_what_read_sas_gives(iq):
    zero, y = 5.397605346934028e-79, (iq["iq"] % 3).astype(float)
    expected = Steel(y, [0.0, 1.0] * 12).fit()
    for values in (y.mask((y == 0) & (y.index > 9), zero), y.astype(str).str.encode("ascii")):
        found = Steel(values, [zero, 1.0] * 12, 0).fit()
        assert (found.control, found.pvalue) == (0, expected.pvalue)
        row = SteelStudy(values, [zero, 1.0, 0.0, 1.0] * 6).fit().pvalue
        assert row.tolist() == pytest.approx([expected.pvalue])
    assert Steel(y, [b"\xb5g", "\xb5l".encode()] * 12, "\xb5g").fit().pvalues.index == ["\xb5l"]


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


def test_handling_says_what_was_done(iq):
    y = iq["iq"].mask(iq.index == 3) / 7
    for decimals, unit in [(1, "1 decimal place"), (0, "whole numbers"), (-1, "the nearest 10")]:
        with pytest.warns(SteelWarning, match="Dropped"):
            model = Steel(y, iq["group"], "A", decimals=decimals)
        assert model._data.handling == (
            "The analysis dropped 1 row with missing values.",
            f"Values were rounded to {unit}.",
        )


def test_a_small_id_column_is_noticed(iq):
    with pytest.warns(SteelWarning, match="ID column"):
        Steel(iq["iq"], np.arange(24))


@pytest.mark.parametrize("typed", ["Control.", "CONTROL", "Con trol", "\uff23ontrol", "Control\0"])
def test_a_label_typed_another_way_is_noticed(typed):
    with pytest.warns(SteelWarning, match="separate groups"):
        Steel(range(4), [0, "Control", typed, "x"], 0)


@pytest.mark.small_groups
@pytest.mark.parametrize("kind", ["i4", "u2", "f4", "f8"])
@pytest.mark.parametrize(
    "build",
    [
        lambda d: Steel(d["y"].to_numpy(), d["g"].to_numpy(), strata=d["s"].to_numpy()),
        lambda d: Steel.from_formula("I(y + 1) ~ g", d, freq_weights="s", subset="y > 0"),
        lambda d: Steel.from_formula("y ~ g", d, cluster="y", subset=d.index[1:]),
        lambda d: Steel.from_samples({0: d["y"], 1: d["s"]}, freq_weights={0: d["s"], 1: d["s"]}),
        lambda d: SteelStudy(d, "g", by="s"),
        lambda d: SteelStudy(d.set_axis(d.index[:3], axis=1), 1),
    ],
)
def test_big_endian_columns_are_read_and_left_as_they_were(kind, build):
    columns = {"y": np.arange(24) * 7 % 24, "g": np.arange(24) // 12, "s": np.arange(24) % 2 + 1}
    native, swapped = (
        pd.DataFrame(
            {name: x.astype(order + kind) for name, x in columns.items()},
            np.arange(24).astype(order + kind),
        )
        for order in "=>"
    )
    assert_allclose(build(swapped).fit().zvalues, build(native).fit().zvalues)
    assert swapped["g"].dtype == np.dtype(">" + kind)


@pytest.mark.small_groups
@pytest.mark.parametrize(
    "convert",
    [
        lambda days: np.array(days, "timedelta64[D]"),
        lambda days: list(np.array(days, "timedelta64[D]")),
        lambda days: [None if x is None else datetime.timedelta(x) for x in days],
        lambda days: pa.array([None if x is None else x * 86400 for x in days], pa.duration("s")),
    ],
)
def test_durations_of_centuries_are_read(convert):
    days, groups = [*range(0, 240_000, 20_000), None], [0] * 6 + [1] * 7
    with pytest.warns(SteelWarning, match="Dropped 1"):
        results = Steel(convert(days), groups).fit()
    assert results.params[1] == 120_000 * 86400
    assert results.mannwhitney[1] == 36
    assert "seconds" in results.summary().as_text()
