"""Wide samples, tables of counts, and files as people save them."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest

from steelpy import Steel, SteelDwass, SteelWarning


def test_samples_keep_the_order_given(iq, same_as_clean, recwarn):
    samples = {label: iq["iq"][iq["group"] == label].tolist() for label in "ADBC"}
    padded = pd.DataFrame(samples).reindex(range(8))
    for wide in (samples, padded, pl.DataFrame(samples)):
        results = same_as_clean(Steel.from_samples(wide, missing="raise"))
        assert "".join(results.pvalues.index) == "DBC"
    assert not recwarn.list


@pytest.mark.small_groups
def test_samples_with_gaps_weights_and_mixed_types():
    with pytest.warns(SteelWarning, match="Dropped 1 row"):
        Steel.from_samples(pd.DataFrame({"a": [1, np.nan, 3], "b": [4, 5, np.nan]}))
    with pytest.warns(SteelWarning, match="left out: 'c'"):
        Steel.from_samples({"a": [1], "b": [2], "c": []})
    weighted = Steel.from_samples({"a": [1, 3], "b": [2]}, freq_weights={"a": [4, 1], "b": [2]})
    assert weighted.fit().mannwhitney.item() == 8
    mixed = Steel.from_samples({"a": [0.5, 2.0**60], "b": [2**60 + 1, 2**60]})
    assert mixed.fit().mannwhitney.item() == 3.5


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ({}, "empty"),
        ({"a": [1, 2], "b": [3, "ND"]}, "'b' has values that are not numbers: 'ND'"),
        (pd.DataFrame([[1, 2, 3]], columns=["a", "b", "b "]), "More than one group is named 'b'"),
        (pd.DataFrame({"Unnamed: 0": [0], "a": [1], "b": [2]}), "index_col=0"),
        ({"a": [1], "b": pd.to_timedelta([1], "s")}, "different scales"),
    ],
)
def test_bad_samples(samples, message):
    with pytest.raises(ValueError, match=message):
        Steel.from_samples(samples)


def test_a_crosstab_is_as_good_as_its_rows(iq, iq_model, same_as_clean):
    table = pd.crosstab(iq["iq"], iq["group"])
    assert Steel.from_counts(table, "A").fit().summary() == iq_model.fit().summary()
    same_as_clean(Steel.from_counts(table[::-1], "A"))
    same_as_clean(Steel.from_counts(pd.crosstab(iq["iq"].astype(str), iq["group"]), "A"))
    assert len(SteelDwass.from_counts(table).fit().pvalues) == 6
    with pytest.warns(SteelWarning, match="taken as the control"):
        Steel.from_counts(table)


@pytest.mark.parametrize("name", ["All", "Summe"])
def test_margins_are_left_out_with_a_warning(name, iq, same_as_clean):
    table = pd.crosstab(iq["iq"], iq["group"], margins=True, margins_name=name)
    with pytest.warns(SteelWarning, match=f"'{name}' is a margin") as caught:
        same_as_clean(Steel.from_counts(table, "A"))
    assert len(caught) == 2


@pytest.mark.small_groups
def test_a_possible_margin_is_noticed():
    table = pd.DataFrame({"b": [1, 2], "a": [3, 1], "both": [4, 3]}, index=[1, 2])
    with pytest.warns(SteelWarning, match="'both' looks like a margin"):
        assert len(Steel.from_counts(table).fit().pvalues) == 2


def test_text_rows_rank_in_the_order_given():
    table = pd.DataFrame({0: [5, 3, 0], 1: [1, 2, 6]}, index=["none", "mild", "severe"])
    expected = Steel.from_counts(table.set_axis([1, 2, 3])).fit().zvalues
    assert Steel.from_counts(table).fit().zvalues.equals(expected)
    assert Steel.from_counts(table.set_axis(["<1", "1", "2"])).fit().zvalues.equals(expected)
    with pytest.warns(SteelWarning, match="alphabetical: 'mild', 'none', 'severe'"):
        Steel.from_counts(table.sort_index())
    for rows in (["10", "2", "ND"], ["1,5", "10,5", "2,5"]):
        with pytest.raises(ValueError, match="not numbers"):
            Steel.from_counts(table.set_axis(rows))


@pytest.mark.parametrize(
    ("cell", "message"), [(-1, "not negative"), (0.2, "whole"), (np.nan, r"fillna\(0\)")]
)
def test_bad_counts(cell, message):
    with pytest.raises(ValueError, match=f"'t'.*{message}"):
        Steel.from_counts(pd.DataFrame({"c": [1, 2], "t": [cell, 3]}), "c")


def test_a_csv_from_a_spreadsheet(iq, same_as_clean):
    text = "\ufeffiq , group\r\n" + "".join(f"{y}, {g} \r\n" for y, g in iq.values) + ",\r\n"
    model = Steel.from_formula("iq ~ C(group)", pd.read_csv(io.StringIO(text)), "A")
    assert same_as_clean(model).n_dropped == 1  # the blank last row


@pytest.mark.parametrize(
    ("save", "hint"),
    [
        (lambda d: d.to_csv(index=False, sep=";"), "wrong separator.*sep=';'"),
        (lambda d: d.to_csv(index=False, sep="\t"), "wrong separator"),
        (lambda d: "Study 12\n" + d.to_csv(index=False), "title line.*skiprows="),
        (lambda d: "Study 12,\n,\n" + d.to_csv(index=False), "title line"),
    ],
)
def test_a_misread_csv_gets_a_hint(save, hint, iq):
    with pytest.raises(ValueError, match=hint):
        Steel.from_formula("iq ~ C(group)", pd.read_csv(io.StringIO(save(iq))), "A")


def test_a_workbook(iq, same_as_clean, tmp_path):
    path = tmp_path / "study.xlsx"
    typed = iq.assign(iq=[str(y) if y % 3 else y for y in iq["iq"]])
    with pd.ExcelWriter(path) as book:
        typed.to_excel(book, index=False, startrow=2)
        book.sheets["Sheet1"]["A1"] = "Study 12"
    with pytest.raises(ValueError, match="title line"):
        Steel.from_formula("iq ~ group", pd.read_excel(path), "A")
    same_as_clean(
        Steel.from_formula("iq ~ group", pd.read_excel(path, header=2, dtype=object), "A")
    )
