"""Tables of counts whose rows are bins, non-detects, or margins that nothing proves."""

import io

import pandas as pd
import pytest
from recording import said

from steelpy import Steel, SteelWarning

GRADES = {"-": [9, 5, 2], "+": [1, 4, 5], "++": [0, 1, 3]}
SIZES, AFFECTED = [10, 10, 10], [1, 5, 8]


def built(rows):
    return said(lambda: Steel.from_counts(pd.DataFrame(rows).T))


@pytest.mark.parametrize(
    "bins",
    [
        ["0", "<25", "<50", ">50"],
        [0, "<5", "<9", "\u22659"],
        ["0%", "<25%", "<50%", ">50%"],
        ["0%", "1-25%", "26-50%", "51-100%"],
        ["0", "<LOQ", "2", ">ULOQ"],
        [">50", "<50", "<25", "0"],
    ],
)
def test_bins_rank_in_the_order_given(bins):
    table = pd.DataFrame({0: [8, 2, 0, 0], 1: [0, 3, 6, 1]}, bins)
    model, messages = said(lambda: Steel.from_counts(table))
    assert round(model.fit().pvalue, 5) == 0.00017
    assert not messages


def graded(grades):
    counts = {"Control": [9, 4, 2, 1, 1], "Treated": [1, 3, 7, 6, 2]}
    return pd.DataFrame(counts)[: len(grades)].set_axis(grades)


@pytest.mark.parametrize(
    "grades",
    [
        ["Grade 0", "Grade 1", "Grade 2"],
        ["Class 0", "Class I", "Class II", "Class III"],
        ["Class 0", "I", "II", "III"],
        ["0", "I", "II", "III", "IV"],
        ["Stage I", "Stage IIa", "Stage IIb", "Stage III"],
        ["stage i", "stage ii", "stage iii"],
        ["G1", "G3", "G5"],
        ["F0", "F1", "F2", "F3", "F4"],
        ["Score 0.5", "Score 1", "Score 1.5"],
        ["Grade 0", "Grade 1", "Grade >=2"],
        ["Grade 0 (normal)", "Grade 1 (minimal)", "Grade 2 (marked)"],
        ["0 (none)", "1 (mild)", "2 (severe)"],
        ["0 - absent", "1 - slight", "2 - marked"],
        ["0", "1+", "2+", "3+"],
        ["0", "1-2", "3-5", ">5"],
        ["+", "++", "+++"],
        ["\u2160", "\u2161", "\u2162"],
    ],
)
@pytest.mark.parametrize("columns", [["Vehicle", "Drug"], [0, 10]])
def test_numbered_grades_in_their_order_are_quiet(grades, columns):
    table = graded(grades).set_axis(columns, axis=1)
    model, messages = said(lambda: Steel.from_counts(table))
    by_number = Steel.from_counts(table.set_axis(list(range(len(grades)))))
    assert not messages
    assert model.fit().zvalues.equals(by_number.fit().zvalues)


@pytest.mark.parametrize(
    "grades",
    [
        ["Grade 1", "Grade 10", "Grade 2"],
        ["Class I", "Class IX", "Class V"],
        ["Grade 1", "Grade 2", "Normal"],
        ["Score -1", "Score -2", "Score -3"],
        ["1 week", "2 days", "5 hours"],
        ["high 1", "low 2", "mid 3"],
        ["+", "++", "-"],
        ["intense", "invisible", "visible"],
    ],
)
def test_an_alphabetical_order_that_no_numbers_confirm_is_named(grades):
    with pytest.warns(SteelWarning, match="alphabetical"):
        Steel.from_counts(graded(grades))


@pytest.mark.parametrize(
    "doses", [["0 (control)", "1 (low)", "2 (high)"], ["0 ppm", "1 ppm", "2 ppm"]]
)
def test_numbered_doses_as_rows_are_named(doses):
    with pytest.warns(SteelWarning, match="rows look like the groups"):
        Steel.from_counts(graded(doses).set_axis([0, 1], axis=1))


@pytest.mark.parametrize(
    "extra",
    [
        {"Mean (95% CI)": AFFECTED},
        {"Mean severity": [0, 1, 1]},
        {"Median": [0, 0.5, 1]},
        {"Median": [0, 0, 1]},
        {"Total": SIZES, "Median grade": [1, 2, 2]},
        {"Mean severity": [1, 1, 2]},
        {"With lesions": AFFECTED},
    ],
)
def test_a_summary_of_the_grades_is_left_out_even_in_whole_numbers(extra):
    model, messages = built(GRADES | extra)
    assert ["is left out" in message for message in messages] == [True] * len(extra)
    assert model.fit().zvalues.equals(built(GRADES)[0].fit().zvalues)


@pytest.mark.parametrize("name", ["Mean severity", "Median", "Average", "% affected"])
def test_a_summary_that_the_grades_do_not_give_is_kept_with_a_warning(name):
    model, (message,) = built(GRADES | {name: [5, 0, 2]})
    assert f"'{name}' looks like a margin" in message
    assert model.fit().nobs == 37


def test_a_grade_named_average_does_not_hide_the_margins():
    grades = dict(zip(["poor", "average", "good"], GRADES.values(), strict=True))
    model, messages = built(grades | {"Affected": AFFECTED, "% affected": [10, 50, 80]})
    assert (model.fit().nobs, len(messages)) == (30, 2)


def test_the_number_affected_beside_two_grades_is_named():
    (message,) = built({"no": [9, 5, 2], "yes": AFFECTED, "Affected": AFFECTED})[1]
    assert "'Affected' looks like a margin" in message


def test_a_percentage_does_not_hide_a_missing_grade():
    rows = {"No. examined": SIZES, "+": [1, 4, 5], "++": [0, 1, 3], "% affected": [10, 50, 80]}
    with pytest.raises(ValueError, match="the grades add up to less"):
        built(rows)


def test_the_number_examined_beside_the_only_grade_is_left_out():
    model, messages = built({"No. examined": SIZES, "none": SIZES})
    assert "'No. examined' is a margin" in messages[0]
    assert model._data.ties.tolist() == [30]


def test_nondetects_out_of_order_are_merged_and_counted():
    model, (message,) = built({"0.2": [3, 4], "0.7": [1, 5], "<0.5": [6, 1]})
    assert model._data.ties.tolist() == [14, 6]
    assert "7 measured values" in message
    assert built({"0.2": [3, 9], "<0.1": [7, 1]})[0]._data.scale.categories == ("<0.1", 0.2)
    assert built({">9": [0, 4], 3: [2, 5], 2: [8, 1]})[0]._data.scale.categories == (2, 3, ">9")
    assert "alphabetical" in built({"0.2": [3, 4], "0.3": [1, 5], "<0.5": [6, 1]})[1][0]


@pytest.mark.parametrize(
    "rows",
    [
        {"Animals on study": [10, 11, 10], "No. examined": SIZES, **GRADES},
        {"No. examined": SIZES, **GRADES, "With lesion": AFFECTED},
        {"検査動物数": SIZES, **GRADES, "有所見動物数": AFFECTED},
        {"Untersucht": SIZES, **GRADES, "Betroffen": AFFECTED},
        {"Untersucht": SIZES, "Betroffen": AFFECTED, **GRADES},
        {**GRADES, "有所見動物数": AFFECTED},
        {**GRADES, "-": [9, 4, 2], "Betroffen": AFFECTED},
        {**GRADES, "+": [0, 0, 1], "++": [0, 1, 1], "-": [10, 9, 8], "Betroffen": [0, 1, 2]},
        {**GRADES, "Total": [10, 9, 10]},
        {**GRADES, "Not examined": [0, 0, 2]},
    ],
)
def test_each_row_that_is_no_grade_is_named(rows):
    messages = built(rows)[1]
    assert [x.split("'")[1] for x in messages] == [x for x in rows if x not in GRADES]


@pytest.mark.parametrize("name", ["Total", "n", "Exposed", "Gesamt"])
@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("n_groups", [2, 3])
def test_the_dead_beside_the_number_exposed(name, step, n_groups):
    table = pd.DataFrame({name: SIZES, "Dead": AFFECTED}).T.iloc[::step, :n_groups]
    with pytest.warns(SteelWarning, match=f"'{name}' looks like a margin"):
        Steel.from_counts(table)


def test_the_dead_beside_unequal_numbers():
    assert "'n' looks like a margin" in built({"n": [10, 9, 10], "Dead": AFFECTED})[1][0]


@pytest.mark.parametrize(
    "rows",
    [
        {"None": [8, 2], "Partial": [2, 4], "Total": [0, 4]},
        {"aucune": [8, 2], "faible": [2, 4], "moyenne": [0, 3]},
        {"low": [8, 2], "median": [2, 4], "high": [0, 3]},
        {"none": [8, 2], "low": [2, 4], "median": [0, 4]},
        {"alive": [10, 10], "dead": [0, 0]},
        {"N": [10, 8, 6], "Y": [0, 1, 4]},
        {"none": [5, 4], "mild": [2, 2], "marked": [2, 1], "severe": [0, 1], "dead": [0, 1]},
        {**GRADES, "Not examined": [0, 0, 0]},
        {"alive": [9, 9], "dead": [0, 1]},
        {"none": [5, 1, 2], "mild": [2, 4, 3], "marked": [1, 1, 2], "severe": [2, 4, 3]},
        {"none": [9, 7], "mild": [1, 1], "marked": [1, 0], "severe": [0, 1]},
        {"none": [4, 2, 0], "mild": [3, 4, 5], "marked": [1, 3, 3], "severe": [2, 1, 2]},
    ],
)
def test_grades_that_only_resemble_margins_are_quiet(rows):
    assert [x for x in built(rows)[1] if "alphabetical" not in x] == []


@pytest.mark.parametrize("counts", [[2, 5, 3], [3, 2, 1]])
def test_a_grade_that_holds_half_of_two_small_groups_is_quiet(counts):
    table = pd.DataFrame({0: counts, 1: counts}, ["none", "mild", "bad"])
    assert not said(lambda: Steel.from_counts(table))[1]


def test_a_table_of_nothing_but_statistics_is_refused_as_no_counts():
    with pytest.raises(ValueError, match="whole"):
        built({"Mean": [1.5, 2.5], "SD": [0.5, 0.7]})


@pytest.mark.parametrize("grades", [["none", "mild", "severe"], [0, 1, 2]])
def test_spacer_rows_and_columns_are_skipped(grades):
    rows = [f"{grade},{a},,{b}" for grade, a, b in zip(grades, [8, 2, 0], [1, 3, 6], strict=True)]
    text = "\n".join(["grade,Control,,High", rows[0], ",,,", *rows[1:]])
    found = Steel.from_counts(pd.read_csv(io.StringIO(text), index_col=0)).fit()
    clean = Steel.from_counts(pd.DataFrame({"Control": [8, 2, 0], "High": [1, 3, 6]}, grades)).fit()
    assert (found.nobs, found.n_dropped, found.pvalue) == (20, 1, clean.pvalue)


def test_the_advice_for_output_pasted_below_counts_the_spacer_rows():
    text = "grade,Control,High\nnone,8,1\nmild,2,3\n,,\nsevere,0,6\n,,\ntest,W,p\nHigh,18,0.02"
    with pytest.raises(ValueError, match=r"nrows=4\."):
        Steel.from_counts(pd.read_csv(io.StringIO(text), index_col=0))
    assert Steel.from_counts(pd.read_csv(io.StringIO(text), index_col=0, nrows=4)).fit().nobs == 20
