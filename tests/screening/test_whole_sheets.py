"""Whole files through pandas: advice on reading them works, and clean tables keep every value."""

import io
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from benchmarks.clean_tables import outcome
from recording import said
from screening.sheets import (
    CLEAN,
    COUNTS,
    LONG,
    WIDE,
    assert_is_wide,
    long,
    with_footer,
)

from steelpy import Steel, SteelDwass, SteelStudy, SteelWarning


def test_the_advice_for_an_empty_first_column_works():
    lines = WIDE.set_axis(list("vwxyz")).to_csv().splitlines()
    text = "\n".join(f",{line}" for line in lines)
    with pytest.raises(ValueError, match="index_col=1 "):
        Steel.from_samples(pd.read_csv(io.StringIO(text)))
    assert_is_wide(Steel.from_samples(pd.read_csv(io.StringIO(text), index_col=1)))


def test_the_advice_for_counts_after_an_empty_column_works():
    text = "\n".join(f",{line}" for line in COUNTS.to_csv().splitlines())
    with pytest.raises(ValueError, match="index_col=1;"):
        Steel.from_counts(pd.read_csv(io.StringIO(text)))
    table = pd.read_csv(io.StringIO(text), index_col=1)
    assert Steel.from_counts(table).fit().nobs == 30


@pytest.mark.parametrize(
    "below",
    [
        "group,W,p\nLow,18,0.49\n",
        ",,\nSteel test,,\nLow,18,0.49\nHigh,25,0.02\n",
        "\nSteel test,,\nLow,18,0.49\n",
        ",,\np-value,0.49,0.02\n",
    ],
)
@pytest.mark.parametrize("n_copies", [1, 6])
def test_the_advice_for_output_pasted_below_works(below, n_copies):
    text = pd.concat([WIDE] * n_copies).to_csv(index=False) + below
    with pytest.raises(ValueError, match=rf"pasted below.*nrows={5 * n_copies}\.") as error:
        Steel.from_samples(pd.read_csv(io.StringIO(text)))
    assert "title line" not in str(error.value)
    sheet = pd.read_csv(io.StringIO(text), nrows=5 * n_copies)
    assert Steel.from_samples(sheet).fit().nobs == 15 * n_copies


@pytest.mark.parametrize("label", ["Vehicle", "untreated", "Sham control", "0 mg/kg"])
def test_a_likelier_control_is_named_but_not_taken(label):
    with pytest.warns(SteelWarning, match=f"'{label}' looks like the control"):
        assert (
            Steel.from_samples(WIDE.set_axis(["High", "Low", label], axis=1)).fit().control
            == "High"
        )
    Steel.from_samples(WIDE.set_axis(["Water", "Low", "Positive control"], axis=1))


def test_merged_cells():
    merged = LONG.assign(dose=LONG["dose"].mask(LONG["dose"].duplicated()))
    with pytest.warns(SteelWarning, match=r"merged cells.*ffill\(\)"):
        Steel.from_formula("y ~ dose", merged, "Control")
    with pytest.raises(ValueError, match="merged cells"):
        Steel(merged["y"], merged["dose"], "Control", missing="raise")
    assert_is_wide(Steel.from_formula("y ~ dose", merged.ffill(), "Control"))


@pytest.mark.parametrize(
    ("labels", "typo"),
    [
        ([0, 10, 100], "1O"),
        ([0, 10, 100], "l0"),
        (["0 mg", "10 mg", "30 mg"], "1O mg"),
        ([0, 10, 100], "10*"),
        (["Control", "Low", "High"], "Hihg"),
    ],
)
def test_a_mistyped_label(labels, typo):
    groups = [label for label in labels for _ in range(5)]
    with pytest.warns(SteelWarning, match="may be a typo"):
        Steel(LONG["y"], [*groups[:7], typo, *groups[8:]], labels[0])


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        (WIDE.to_csv(index=False, sep=";"), "wrong separator.*sep=';'"),
        ((WIDE / 10).to_csv(index=False, sep=";", decimal=","), "wrong separator.*sep=';'"),
        (WIDE.to_csv(index=False, sep="\t"), "wrong separator"),
        ("Study 12\n" + WIDE.to_csv(index=False), "title line.*skiprows="),
        ("Study 12,,\n,,\n" + WIDE.to_csv(index=False), "title line"),
        ("Study 12,2024,site A\n" + WIDE.to_csv(index=False), "title line"),
    ],
)
@pytest.mark.parametrize("build", [Steel.from_samples, SteelDwass.from_counts])
def test_a_misread_wide_file_gets_a_hint(text, hint, build):
    with pytest.raises(ValueError, match=hint):
        build(pd.read_csv(io.StringIO(text)))


def test_a_repeated_header():
    with pytest.warns(SteelWarning, match="second column headed 'Low'"):
        Steel.from_samples(pd.read_csv(io.StringIO("Control,Low,Low\n1,2,3\n4,6,5\n")))


def test_a_groupby():
    assert_is_wide(Steel.from_samples(LONG.groupby("dose")["y"], "Control"))
    ordered = LONG.assign(dose=pd.Categorical(LONG["dose"], list(WIDE), ordered=True))
    model = Steel.from_samples(ordered.groupby("dose", observed=True)["y"])
    assert model.fit().noec().loec == "High"
    with pytest.warns(SteelWarning, match="Dropped 1 row"):
        Steel.from_samples(LONG.reindex(range(16)).fillna({"y": 1}).groupby("dose")["y"], "Low")
    with pytest.raises(ValueError, match="one column chosen"):
        Steel.from_samples(LONG.groupby("dose"))


def test_weights_in_another_order_are_refused():
    weights = WIDE % 3 + 1
    for shuffled in (weights[::-1], {name: column[::-1] for name, column in weights.items()}):
        with pytest.raises(ValueError, match="different indexes"):
            Steel.from_samples(WIDE, freq_weights=shuffled)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_files_through_pandas_and_every_constructor(suffix, tmp_path):
    def saved(table, **options):
        path = tmp_path / f"study.{suffix}"
        if suffix == "csv":
            table.to_csv(path, index=False, sep=";", decimal=",", encoding="utf-8-sig")
            return pd.read_csv(path, sep=";", decimal=",", **options)
        table.to_excel(path, index=False, startrow=2)
        return pd.read_excel(path, header=2, **options)

    sheet = with_footer(WIDE, ["mean", "std"], 2).reset_index(names="Animal")
    long = saved(sheet.melt("Animal"))
    counts = pd.crosstab(LONG["y"], LONG["dose"], margins=True).reset_index()
    for build in (
        lambda: Steel.from_samples(saved(sheet)),
        lambda: Steel.from_samples(saved(sheet, index_col=0)),
        lambda: Steel.from_formula("value ~ variable", long, "Control"),
        lambda: Steel(long["value"], long["variable"], "Control"),
        lambda: Steel.from_counts(saved(counts, index_col=0), "Control"),
    ):
        with pytest.warns(SteelWarning, match="left out|Left out"):
            assert_is_wide(build())


@pytest.mark.parametrize("dtype", [object, float])
def test_a_sheet_without_rows(dtype):
    with pytest.raises(ValueError, match="no observations"):
        Steel.from_samples(WIDE[:0].astype(dtype))


@pytest.mark.slow
def test_clean_tables_that_look_dirty_keep_every_value():
    found = Counter(outcome(seed)[0] for seed in range(1500))
    assert found["lost"] == 0
    assert found["warned"] < 750 / 200


def test_what_a_by_level_never_had_is_not_missed():
    males = long(CLEAN).assign(sex="M", testis=lambda x: -x["y"])
    data = pd.concat([males, long(CLEAN[[0, 50]]).assign(sex="F")])
    tidy = data.melt(["sex", "dose"], ["y", "testis"])
    for study in (
        SteelStudy.from_formula("y + testis ~ dose", data, by="sex", missing="raise"),
        SteelStudy.from_formula("value ~ dose", tidy, by=["sex", "variable"], missing="raise"),
    ):
        assert (study._data.notes, study._data.handling, study._data.n_dropped) == ((), (), 0)
        assert study.fit().reasons.dropna().tolist() == ["It is empty: there are no observations."]
    with pytest.warns(SteelWarning, match="No test"):
        SteelStudy.from_formula("y + x ~ dose", data.assign(x=np.nan), by="sex").fit()


def test_a_second_column_of_row_numbers():
    text = "No,Control,No,Treated\n1,9.8,6,10.4\n2,10.3,7,9.7\n3,9.5,8,10.9\n4,10.6,9,10.1"
    messages = said(lambda: Steel.from_samples(pd.read_csv(io.StringIO(text))))[1]
    assert "'No.1' is kept as a group" in messages[1]


@pytest.mark.parametrize(
    "rows",
    [
        "0,20;0,22;5,23;5,19;Positive,30;Positive,31;test,p",
        "0,20;0,22;,;5,23;5,19;,;Positive,30;Positive,31",
        "0,20;0,22;Low dose,;5,23;5,19;High dose,;50,30;50,31",
        "0,20;0,22;,;dose,y;5,23;5,19",
    ],
)
def test_no_advice_cuts_off_the_data_of_a_long_table(rows):
    table = pd.read_csv(io.StringIO("dose,y\n" + rows.replace(";", "\n")))
    with pytest.raises(ValueError, match="not numbers") as error:
        Steel.from_samples(table)
    assert "nrows" not in str(error.value)
