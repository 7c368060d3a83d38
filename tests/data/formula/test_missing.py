"""A comparison with a missing value is missing, so its row is dropped and counted."""

import numpy as np
import pandas as pd
import pytest
from recording import said

from steelpy import Steel, SteelDwass, SteelStudy

pytestmark = pytest.mark.small_groups

Y = [1, 9, None, 7, 2, 8, 3, None, 9, 8, 7, 6]
GROUPS = [0] * 6 + [1] * 6
ABOVE_SIX = [None if y is None else y > 6 for y in Y]
COLUMNS = {
    "float": pd.Series(Y, dtype=float),
    "nullable": pd.Series(Y, dtype="Int64"),
    "arrow": pd.Series(Y, dtype="double[pyarrow]"),
    "objects": pd.Series(Y, dtype=object),
    "text": pd.Series(["NA" if y is None else str(y) for y in Y]),
}
DATA = pd.DataFrame({"y": COLUMNS["float"], "g": GROUPS, "x": range(12)}).set_axis(range(5, 17))


def assert_gives(expected, term, data=DATA):
    """The term has these values, with None for a dropped row, as the response and as the group."""
    array = DATA["y"].to_numpy()  # a variable of the caller, for terms to name
    rows = [i for i, value in enumerate(expected) if value is not None]
    model, warned = said(lambda array=array: Steel.from_formula(f"I({term}) ~ g", data))
    frame = model.model_frame()
    found = frame.loc[frame.index.repeat(frame["count"]), ["group", "value"]]
    assert found.to_numpy().tolist() == sorted([GROUPS[i], expected[i]] for i in rows)
    n_dropped = len(expected) - len(rows)
    assert any(f"Dropped {n_dropped} row" in message for message in warned) == (n_dropped > 0)

    model, _ = said(lambda array=array: SteelDwass.from_formula(f"x ~ I({term})", data))
    found = model.model_frame().sort_values("value")[["value", "group"]]
    assert found.to_numpy().tolist() == [[i, expected[i]] for i in rows]


@pytest.mark.parametrize("kind", COLUMNS)
@pytest.mark.parametrize(
    "term",
    [
        *("y > 6", "6 < y", "~(y <= 6)", "not y < 7", "6 < y < 100", "y in [7, 8, 9]"),
        *("y not in (1, 2, 3, 6)", "(y == 7) | (y >= 8)", "y != 6 and y > 3", "(y > 6) ^ (y > 99)"),
        *("(y > 6) * 1", "(y > 6).astype(int)", "np.where(y > 6, 1, 0)", "np.greater(y, 6)"),
    ],
)
def test_comparisons_of_any_type(term, kind):
    assert_gives(ABOVE_SIX, term, DATA.assign(y=COLUMNS[kind].set_axis(DATA.index)))


@pytest.mark.parametrize(
    "term",
    [
        *("y.gt(6)", "y.between(7, 9)", "y.isin([7, 8, 9])", "np.isin(y, [7, 8, 9])"),
        *("np.digitize(y, [6.5])", "np.searchsorted([6.5], y)", "np.isclose(y, 8, atol=1.5)"),
        *("(y // 7).astype(bool)", "y // 7 and True", "np.where(y // 7, 1, 0)"),
        *("np.logical_not(y <= 6)", "np.logical_and(y > 6, x >= 0)", "np.invert(y <= 6)"),
        *("np.bitwise_or(y > 6, x < 0)", "np.any([y > 6, x < 0], axis=0)"),
        *("np.all([y > 6, x >= 0], axis=0)", "np.sum([y > 6, x < 0], axis=0)"),
        *("np.where(y > 6, 1, 0).astype(int)", "np.where(y > 6, 'high', 'low') == 'high'"),
        *("np.where(x >= 0, y > 6, 0)", "np.where(y > 7, 1, np.where(y > 6, 1, 0))"),
        *("np.select([y > 7, y > 6], [1, 1])", "np.select([y <= 6], [0], default=1)"),
        *("(y // 7).where(y > 6, 0)", "(0 * x).mask(y > 6, 1)", "(y > 6).map({True: 1, False: 0})"),
        *("array > 6", "~(array <= 6)", "(array > 6) & (array < 99)", "(array > 6) | (y > 99)"),
        *("y.map(lambda v: v > 6)", "y.apply(lambda v: 1 if v > 6 else 0)"),
        *("[int(6 < v < 99) for v in y]", "[not v <= 6 and v in (7, 8, 9) for v in y]"),
    ],
)
def test_every_way_to_write_a_comparison(term):
    assert_gives(ABOVE_SIX, term)


@pytest.mark.parametrize("blank", [None, np.nan, "", " "])
@pytest.mark.parametrize(
    "term", ["s == 'M'", "s != 'F'", "s in ['M']", "s.isin(['M'])", "s.str.startswith('M')"]
)
def test_a_missing_label_is_neither_equal_nor_unequal(term, blank):
    sexes = [{None: blank, True: "M", False: "F"}[flag] for flag in ABOVE_SIX]
    assert_gives(ABOVE_SIX, term, DATA.assign(s=sexes))


@pytest.mark.parametrize("term", ["p | False", "p & p", "~~p", "p or x < 0"])
def test_flags_with_gaps_stored_as_objects(term):
    assert_gives(ABOVE_SIX, term, DATA.assign(p=ABOVE_SIX))


@pytest.mark.parametrize(
    "term",
    [
        *("y.isna()", "np.isnan(y)", "pd.isna(y)", "~y.notna()", "~np.isfinite(y)", "y != y"),
        *("y.isin([np.nan])", "y.fillna(-1) < 0", "(y > 99).fillna(True)", "y.isna() | (y > 99)"),
        *("np.where(y.isna(), 1, y > 99)", "np.select([y.isna(), y > 99], [1, 1])"),
        *("[v != v for v in y]", "y.map(lambda v: np.isnan(v) or v > 99)"),
    ],
)
def test_explicit_tests_keep_the_row(term):
    assert_gives([y is None for y in Y], term)


def test_logic_keeps_a_row_that_the_known_side_decides():
    data = DATA.assign(dead=DATA["x"] == 2)  # of the two without a value, one is dead
    for term in ("dead | (y > 6)", "y > 6 or dead", "~(~dead & (y <= 6))"):
        assert_gives([*ABOVE_SIX[:2], True, *ABOVE_SIX[3:]], term, data)


@pytest.mark.parametrize(
    "count", ["len(x[y > 6])", "len(array[array > 6])", "len([v for v in y if v > 6])"]
)
def test_a_missing_flag_selects_nothing(count):
    assert_gives([x + 6 for x in range(12)], f"x + {count}")


def test_a_comparison_with_a_missing_number_leaves_no_rows():
    with pytest.raises(ValueError, match="missing"):
        Steel.from_formula("I(x > np.median(y)) ~ g", DATA)


def test_a_study_drops_the_rows_of_that_endpoint_only():
    study, _ = said(lambda: SteelStudy.from_formula("I(y > 6) + x ~ g", DATA))
    assert study.model_frame().groupby("endpoint")["count"].sum().tolist() == [10, 12]


def test_missing_raise_sees_the_rows():
    with pytest.raises(ValueError, match=r"2 rows.*positions 2, 7"):
        Steel.from_formula("I(y > 6) ~ g", DATA, missing="raise")


@pytest.mark.parametrize("subset", ["y > 2", "y != 9", "not y > 7", "~(y > 7) & (x > 0)"])
def test_a_subset_chooses_the_rows_that_pandas_does(subset):
    found = Steel.from_formula("x ~ g", DATA, subset=subset).model_frame()
    assert found["value"].tolist() == DATA.query(subset)["x"].tolist()


@pytest.mark.parametrize(
    "term", ["np.searchsorted([3, 6], side='right', v=y)", "np.digitize(right=True, bins=[6], x=y)"]
)
def test_the_order_of_keywords_does_not_hide_a_missing_value(term):
    model, _ = said(lambda: Steel.from_formula(f"{term} ~ g", DATA))
    assert model.nobs == DATA["y"].count()
