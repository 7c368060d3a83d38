"""Ordinary files that pandas reads in an unexpected way. Each message has a cure that works."""

import io
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from recording import said
from screening.cures import cured, message_of

from steelpy import Steel, SteelDwass, SteelStudy, SteelWarning

BODY = "\n1.1,2.4,3.2,7.5\n2.3,3.8,4.1,8.2\n4.4,1.6,5.7,9.9\n3.5,5.2,2.8,\n"
JOINED = r"pass (sheet\.rename.*?(level=0\)|sum\(\)\.T));"
both_models = pytest.mark.parametrize("model", [Steel, SteelDwass])


def read(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def as_advised(text, call, **options):
    """The file, read again with the options that the call's message names."""
    message = message_of(partial(call, read(text, **options)))
    advised = re.search(r'keep_default_na=False, na_values=\[""\]|sep=\'.+?\'', message)
    assert advised, message
    return read(text, **options, **eval(f"dict({advised[0]})"))


def sizes(model):
    return said(model.fit)[0].group_stats["size"].to_dict()


@both_models
@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("0,0,1,10", {"0": 8, "1": 4, "10": 3}),
        ("0,1,1,10", {"0": 4, "1": 8, "10": 3}),
        ("0,0.5,0.5,1", {"0": 4, "0.5": 8, "1": 3}),
        ("0,1,10,0", {"0": 7, "1": 4, "10": 4}),
        ("0,0,0,10", {"0": 12, "10": 3}),
        ("0,0,10,10", {"0": 8, "10": 7}),
        ("0,10,0,10", {"0": 8, "10": 7}),
        ("0,0,0.1,1", {"0": 8, "0.1": 4, "1": 3}),  # read as 0, 0.2, 0.1, 1
        ("Control,Drug,Drug,Drug", {"Control": 4, "Drug": 11}),
        ("Control,Day 1,Day 1,Day 2", {"Control": 4, "Day 1": 8, "Day 2": 3}),
    ],
)
def test_a_repeated_header(model, header, expected):
    sheet = read(header + BODY)
    with pytest.warns(SteelWarning, match="a second column headed"):
        assert len(sizes(model.from_samples(sheet))) == 4
    joined = cured(partial(model.from_samples, sheet), JOINED, sheet=sheet)
    assert sizes(model.from_samples(joined)) == expected
    assert len(sizes(model.from_samples(sheet, as_is=True))) == 4


def test_headers_that_polars_renamed():
    sheet = read("0,0_duplicated_0,0_duplicated_1,10" + BODY)
    joined = cured(partial(Steel.from_samples, sheet), JOINED, sheet=sheet)
    assert sizes(Steel.from_samples(joined)) == {"0": 12, "10": 3}


def test_a_repeated_header_in_a_table_of_counts():
    table = read("grade,0,0,1,10\nnone,5,4,3,1\nmild,1,2,3,4\nsevere,0,0,0,2", index_col=0)
    joined = cured(partial(Steel.from_counts, table), JOINED, sheet=table)
    assert sizes(Steel.from_counts(joined)) == {"0": 12, "1": 6, "10": 7}


def test_doses_that_only_resemble_a_repeated_header():
    series = read("0,0.1,1,10" + BODY)
    for sheet, order in [
        (read("0,0.03,0.1,0.3" + BODY), None),
        (read("0,1.1,3.3,10" + BODY), None),
        (read("0,0.05,0.1,0.2" + BODY), None),
        (read("0,0.2,0.4,0.8" + BODY), None),
        (read("0,0.1,0.2,0.4" + BODY), [0, 0.1, 0.2, 0.4]),
        (series.rename(columns=float), None),  # as read_excel gives them
        (series, [0, 0.1, 1, 10]),
    ]:
        assert said(partial(Steel.from_samples, sheet, order=order))[1] == []


@both_models
@pytest.mark.parametrize(
    "grades",
    [("None", "Mild", "Severe"), ("None", 1, 2), ("None", "<25%", ">25%"), ("None", "Some")],
)
def test_counts_whose_first_grade_is_none(model, grades):
    rows = [f"{x},{counts}" for x, counts in zip(grades, ("8,1", "2,12", "0,5"), strict=False)]
    text = "\n".join(["Grade,Control,High", *rows])
    with pytest.raises(ValueError, match=r"9 observations.*keep_default_na=False"):
        model.from_counts(read(text, index_col=0))
    table = as_advised(text, model.from_counts, index_col=0)
    expected = model.from_counts(table.set_axis(range(len(grades)))).fit()
    assert model.from_counts(table).fit().zvalues.tolist() == expected.zvalues.tolist()
    assert model.from_counts(table).nobs == table.to_numpy().sum()


def test_a_later_row_without_a_label_may_be_none_or_missing():
    text = "Grade,Control,High\nSevere,0,5\nMild,2,4\nNone,8,1"
    with pytest.warns(SteelWarning) as caught:
        assert Steel.from_counts(read(text, index_col=0)).nobs == 11
    assert "9 observations" in str(caught[0].message)
    assert Steel.from_counts(as_advised(text, Steel.from_counts, index_col=0)).nobs == 20


@pytest.mark.parametrize(
    "index", [[np.nan, 0, 1], [np.nan, "none", "mild"], [np.nan, 2.5, 7], [1, 2, np.nan]]
)
def test_missing_values_in_a_table_that_needs_no_grade_none(index):
    table = pd.DataFrame({"Control": [1, 6, 2], "High": [2, 3, 5]}, index)
    _, (message,) = said(partial(Steel.from_counts, table))
    assert message.startswith("Dropped")


def test_a_total_without_a_label_is_still_dropped():
    table = pd.DataFrame({"Control": [8, 6, 2], "High": [8, 3, 5]}, [np.nan, "mild", "severe"])
    assert said(partial(Steel.from_counts, table))[0].nobs == 16


@pytest.mark.parametrize("model", [Steel, SteelDwass, SteelStudy])
def test_none_in_a_long_table(model):
    text = "g,y\n" + "0,None\n0,None\n0,Mild\n1,None\n1,Mild\n1,Severe\n" * 2
    graded = partial(model.from_formula, 'C(y, levels=["None", "Mild", "Severe"]) ~ g')
    data = as_advised(text, graded)
    assert graded(data).model_frame()["count"].sum() == 12
    assert "None" not in message_of(partial(graded, data.mask(data == "Severe")))
    assert said(partial(graded, data[data["y"] != "None"]))[1] == []

    text = "g,y\n" + "".join(f"{g},{y}\n" for g in ("None", "Low", "High") for y in (3, 1, 4, 2))
    grouped = partial(model.from_formula, "y ~ g", order=["None", "Low", "High"])
    data = as_advised(text, partial(model.from_formula, "y ~ g"))
    assert grouped(data).model_frame()["count"].sum() == 12
    assert "None" not in message_of(partial(model.from_formula, "y ~ g", read(text)[3:]))


def test_a_control_called_none():
    text = "g,y\n" + "".join(f"{g},{y}\n" for g in ("None", "Low", "High") for y in (3, 1, 4, 2))
    build = partial(Steel.from_formula, "y ~ g", control="None")
    assert build(as_advised(text, build)).fit().control == "None"


@pytest.mark.parametrize("separator", [";", "\t"])
@pytest.mark.parametrize(
    "build",
    [
        Steel.from_samples,
        Steel.from_counts,
        SteelDwass.from_samples,
        SteelDwass.from_counts,
        partial(Steel.from_formula, "B ~ A"),
        partial(SteelStudy, groups="A"),
        partial(SteelStudy, groups=[0, 0, 1, 1]),
    ],
)
def test_a_wrong_separator_with_an_index(build, separator):
    text = "x,A,B\n1,2,3\n2,2,5\n3,4,1\n4,4,7".replace(",", separator)
    assert said(partial(build, as_advised(text, build, index_col=0)))[0].nobs >= 4


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Control,,,Drug,,\n1,2,3,4,5,6\n2,3,,5,6,7\n", {}),
        (",Control,,,Drug,,\na,1,2,3,4,5,6\nb,2,3,,5,6,7\n", {"index_col": 0}),
        ("Day,Control,,,Drug,,\n1,1,2,3,4,5,6\n2,2,3,,5,6,7\n", {"index_col": 0}),
        ("Control,,,Drug,,\nY1,Y2,Y3,Y1,Y2,Y3\n1,2,3,4,5,6\n2,3,,5,6,7\n", {"skiprows": [1]}),
    ],
)
@both_models
def test_headers_over_several_columns(model, text, options):
    message = message_of(partial(model.from_samples, read(text)))
    assert "title" not in message
    assert re.findall(r"index_col=0|skiprows=\[1\]", message) == [
        f"{k}={v}" for k, v in options.items()
    ]
    fill, join = re.search(r"set (sheet.*) and pass (sheet\S*)\. ", message).groups()
    variables = {"sheet": read(text, **options)}
    exec(fill, variables)
    assert sizes(model.from_samples(eval(join, variables))) == {"Control": 5, "Drug": 6}


def test_counts_under_headers_over_several_columns():
    variables = {"sheet": read("grade,Control,,Drug,\nnone,4,3,1,0\nsome,1,2,4,6", index_col=0)}
    message = message_of(partial(Steel.from_counts, variables["sheet"]))
    fill, join = re.search(r"set (sheet.*) and pass (sheet.*\.T)\. ", message).groups()
    exec(fill, variables)
    assert sizes(Steel.from_counts(eval(join, variables))) == {"Control": 10, "Drug": 11}


@pytest.mark.parametrize("header", ["Control,Low,Mid,High", "0,1,3,10"])
def test_a_title_in_two_cells_is_no_prism_header(header):
    text = f"Study 12,,May,,\n{header},100\n1,2,3,4,5\n2,3,4,5,7"
    assert "header=" in message_of(partial(Steel.from_samples, read(text)))
    assert Steel.from_samples(read(text, header=1)).nobs == 10


def test_doses_down_the_side_under_one_header():
    text = "Dose,,,\n0,1.2,2.3,1.9\n5,3.1,2.8,3.5"
    assert "index_col=0 and pass sheet.T" in message_of(partial(Steel.from_samples, read(text)))
    assert sizes(Steel.from_samples(read(text, index_col=0).T)) == {0: 3, 5: 3}
