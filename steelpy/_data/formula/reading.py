"""From a formula and a table to grouped data.

No design matrix is built: patsy's `dmatrices` refuses `pd.NA`, spreads a boolean or ordinal
response over several columns, and is slow on many rows. The terms are evaluated to plain columns,
and coded like any other input.
"""

from typing import Any

import pandas as pd
import patsy

from ..._messages import listing
from ..._typing import BoolArray
from ..columns import Frame, as_column, check_aligned
from ..design_columns import GivenColumns
from ..grouped import GroupedData
from ..options import InputOptions
from ..pipeline import from_columns
from .expressions import Evaluator, Factor, Term
from .terms import split_formula


def from_formula(
    formula: str,
    data: Any,
    scope: patsy.EvalEnvironment,
    given_columns: GivenColumns,
    input_options: InputOptions,
) -> tuple[GroupedData, Any]:
    """The grouped data, and any contrast in C(...). `given_columns` has the arguments as given."""
    (response_text,), group_text = split_formula(formula)
    evaluator, given_columns = read_given_columns(group_text, data, scope, given_columns)
    values, name, met_float32 = read_term(evaluator, response_text, given_columns)
    grouped = from_columns(values, given_columns, input_options, name, met_float32=met_float32)
    return grouped, given_columns.contrast


def read_given_columns(
    group_text: str, data: Any, scope: patsy.EvalEnvironment, given_columns: GivenColumns
) -> tuple[Evaluator, GivenColumns]:
    """An evaluator for the responses, and `given_columns` with all the other columns found."""
    frame = Frame(data)
    evaluator = Evaluator(frame, scope)
    subset = given_columns.subset
    if isinstance(subset, str):
        subset = evaluator.evaluate_subset(subset)
    rows = None if subset is None else _chosen_rows(subset, data)
    groups = evaluator.evaluate(group_text, rows=rows)
    factor = groups.value if isinstance(groups.value, Factor) else Factor(groups.value)
    return evaluator, given_columns.with_columns(evaluator.column)._replace(
        groups=factor.data,
        grouping=groups.name,
        levels=None if factor.levels is None else list(factor.levels),
        contrast=factor.contrast,
        subset=rows,
        sheet=frame,
    )


def read_term(evaluator: Evaluator, text: str, given_columns: GivenColumns) -> Term:
    """One response, as a column."""
    term = evaluator.evaluate(text, is_response=True, rows=given_columns.subset)
    if isinstance(term.value, Factor):
        return term._replace(value=_as_grades(term.value, term.name))
    return term


def _as_grades(factor: Factor, name: str) -> Any:
    """C(y, levels=[...]) on the left gives the order of grades."""
    if factor.levels is None:
        return factor.data
    column = as_column(factor.data, name)
    grades = list(factor.levels)
    if unlisted := column[column.notna() & ~column.isin(grades)].unique().tolist():
        raise ValueError(
            f"{name!r} has values that are not in levels=: {listing(unlisted)}. Add them."
        )
    return column.astype(object).astype(pd.CategoricalDtype(grades, ordered=True))


def _chosen_rows(subset: Any, data: Any) -> BoolArray:
    """A mask of the data's rows. `subset` is a boolean mask, or labels of the index."""
    column = as_column(subset, "subset")
    index = data.index if isinstance(data, pd.DataFrame) else None
    if pd.api.types.infer_dtype(column) == "boolean":
        if isinstance(subset, pd.Series) and index is not None:
            column = _aligned(column, index)
        return column.to_numpy(dtype=bool, na_value=False)
    if index is None or not _are_labels(column, index, is_index=isinstance(subset, pd.Index)):
        raise ValueError(
            'subset must be True or False for each row, such as data["sex"] == "F" or '
            'data["keep"] == 1, or distinct labels of the data\'s index.'
        )
    return index.isin(column)


def _aligned(mask: pd.Series, index: pd.Index) -> pd.Series:
    """The mask in the order of the data's rows, if its own index says clearly which is which."""
    if not mask.index.equals(index) and mask.index.is_unique and index.isin(mask.index).all():
        mask = mask.reindex(index)
    check_aligned({"data": index.to_series(), "subset": mask})
    return mask


def _are_labels(subset: pd.Series, index: pd.Index, *, is_index: bool) -> bool:
    """Whether `subset` picks labels of the index, and is not a column of zeros and ones."""
    repeats = subset.value_counts(dropna=False)
    if not subset.isin(index).all():
        return False
    if is_index or not (repeats > 1).any():
        return True
    if len(subset) == len(index) and subset.isin([0, 1]).all():
        return False
    # Labels that were picked from an index repeat no more often than they do there.
    return bool((repeats <= index.value_counts()[repeats.index]).all())
