"""The report of all pairs on many endpoints."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from steelpy import SteelDwassStudy, SteelStudy

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
GROUPS = pd.Series(np.repeat(["A", "B", "C"], 8), name="line")
BASE = np.arange(8.0)


def fitted(alternative="two-sided", **endpoints):
    table = pd.DataFrame({name: np.concatenate(parts) for name, parts in endpoints.items()})
    return SteelDwassStudy(table, GROUPS).fit(alternative)


def test_cells_have_the_mean_the_sd_and_the_letters():
    results = fitted(area=[BASE, BASE + 0.5, BASE + 20])
    summary = results.summary(cells="mean_sd", digits=2)
    assert summary.tables[1].data == [
        ["endpoint", "A\nn=8", "B\nn=8", "C\nn=8"],
        ["area", "3.50 ± 2.45 ^a", "4.00 ± 2.45 ^a", "23.50 ± 2.45 ^b"],
    ]
    assert "share a superscript letter do not differ significantly (alpha = 0.05)" in " ".join(
        summary.remarks
    )
    assert not summary.notes
    assert "ontrol" not in summary.as_text() + results.methods_text()
    assert "All pairs of groups were compared by the Dwass-Steel" in results.methods_text()
    assert results.summary(digits=1).tables[1].rows[0][3] == "23.5 ^b\n[21.8, 25.3]"
    assert results.summary(alpha=0.002).tables[1].rows[0][3].count("^a") == 1


def test_groups_share_a_letter_exactly_if_they_do_not_differ():
    rng = np.random.default_rng(0)
    groups = np.arange(50) % 5
    values = rng.normal(size=(50, 25)) + rng.normal(size=(5, 25))[groups]
    values[groups[:, None] == np.arange(25) % 8] = np.nan
    results = SteelDwassStudy(values, groups).fit(ties="pairwise")
    letters, rows = results.letters(), results.summary().tables[1].rows
    for endpoint, pvalues in results.pvalues.iterrows():
        own = letters.loc[endpoint].dropna()
        assert set(own.index) == set(range(5)) - {endpoint % 8}
        for a, b in combinations(own.index, 2):
            assert set(own[a]).isdisjoint(own[b]) == (pvalues[a, b] <= 0.05)
        printed = [cell.split("\n")[0].split("^")[-1].rstrip("?") for cell in rows[endpoint][1:]]
        assert printed == letters.loc[endpoint].fillna("no data").tolist()


def test_letters_of_a_test_that_could_not_reject_are_marked():
    few = np.where(BASE < 2, BASE, np.nan)
    summary = fitted(area=[BASE + 10, few, BASE + 20], sound=[BASE] * 3).summary(cells="mean_sd")
    area, sound = summary.tables[1].rows
    assert all("?" in cell for cell in area[1:])
    assert not any("?" in cell for cell in sound)
    assert "? marks both groups of a pair whose verdict is in doubt" in " ".join(summary.remarks)
    assert any("cannot reach alpha for A vs B, B vs C" in note for note in summary.notes)


def test_only_the_groups_of_a_doubtful_pair_are_marked():
    groups = np.repeat(["A", "B", "C"], [30, 3, 3])
    values = np.r_[np.arange(30.0), 40, 41, 42, 50, 51, 52]
    (row,) = SteelDwassStudy({"y": values}, groups).fit().summary().tables[1].rows
    assert ["?" in cell for cell in row[1:]] == [False, True, True]


def test_grades_have_letters_and_a_note_if_the_fractions_hide_the_difference():
    ones, none = np.ones(8), np.zeros(8)
    summary = fitted(lesion=[none, ones, 3 * ones], both=[-ones, none, ones]).summary()
    rows = {row[0]: row[1:] for row in summary.tables[1].rows}
    assert rows["lesion"] == ("0/8 ^a", "8/8 ^b", "8/8 ^c")
    assert rows["both"] == ("grades ^a", "grades ^b", "grades ^c")
    assert any("than their ranks: lesion. " in note for note in summary.notes)


def test_a_mean_that_points_against_the_ranks_gets_a_note():
    groups = np.repeat(["A", "B"], 12)
    values = np.r_[np.arange(11.0), 1000, np.arange(12.0) + 20]
    for sign in (1, -1):
        results = SteelDwassStudy({"y": sign * values}, groups).fit()
        assert "than their ranks: y" in " ".join(results.summary(cells="mean_sd").notes)
        assert "than their ranks" not in " ".join(results.summary().notes)


def test_a_one_sided_row_names_the_groups_and_has_no_letters():
    rising = [BASE, BASE + 10, BASE + 20]
    summary = fitted({"up": "greater"}, up=rising, any=rising).summary(cells="mean_sd", digits=1)
    up, either = summary.tables[1].rows
    assert up[1:] == ("3.5 ± 2.4", "13.5 ± 2.4\n> A", "23.5 ± 2.4\n> A, B")
    assert either[3] == "23.5 ± 2.4 ^c"


def test_the_heat_map_has_a_column_for_each_pair():
    pytest.importorskip("matplotlib")
    ax = fitted(area=[BASE, BASE + 20, BASE]).plot().axes[0]
    assert [label.get_text() for label in ax.get_xticklabels()] == ["A vs B", "A vs C", "B vs C"]
    assert ax.images[0].get_array().tolist() == [[1.0, 0.5, 0.0]]
    assert [text.get_text() for text in ax.texts] == ["**↑", "**↓"]


def test_a_study_with_a_control_has_no_letters():
    results = SteelStudy({"y": np.arange(24)}, GROUPS, control="A").fit()
    with pytest.raises(ValueError, match="SteelDwassStudy"):
        results.letters()


def test_a_fraction_says_what_it_counts_unless_the_scale_starts_at_0():
    grades = [np.ones(8), 1 + BASE % 2, 2 + BASE % 2]
    summary = fitted(score=grades, lesion=[part - 1 for part in grades]).summary()
    names = [row[0] for row in summary.tables[1].rows if not row[0].startswith(" ")]
    assert names == ["score (above grade 1)", "lesion"]


def test_medians_of_named_grades_that_point_against_the_ranks_get_a_note():
    grades = ["none", "mild", "moderate", "severe"]
    lesion = np.repeat(["none", "moderate", "mild", "severe"], [20, 21, 21, 20])
    table = pd.DataFrame({"lesion": pd.Categorical(lesion, grades, ordered=True)})
    results = SteelDwassStudy(table, np.repeat(["A", "B"], 41)).fit()
    summary = results.summary(cells="median")
    assert results.zvalues.iloc[0, 0] > 0
    assert [cell.split()[0] for cell in summary.tables[1].data[1][1:]] == ["moderate", "mild"]
    assert any("point the other way than their ranks: lesion" in note for note in summary.notes)


def test_sorted_letters_start_at_the_highest_group_of_each_row():
    none = BASE * np.nan
    results = fitted(
        rises=[BASE, BASE + 10, BASE + 20], gap=[none, BASE, BASE + 20], alone=[BASE, none, none]
    )
    rises, gap, alone = results.summary(cells="mean_sd", sort=True).tables[1].rows
    assert [cell[-2:] for cell in (*rises[1:], *gap[2:])] == ["^c", "^b", "^a", "^b", "^a"]
    assert "^" not in "".join(alone)
    with pytest.raises(ValueError, match="two-sided"):
        fitted("greater", area=[BASE] * 3).summary(sort=True)
    with pytest.raises(ValueError, match="sort must be"):
        results.summary(sort="yes")
