"""From a formula and a table to grouped data.

No design matrix is built: patsy's `dmatrices` refuses `pd.NA`, spreads a boolean or ordinal
response over several columns, and is slow on many rows. The terms are evaluated to plain columns,
and coded like any other input.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
import patsy

from ..._messages import is_whole, listing
from ..._typing import BoolArray
from ..checks.summary_rows import labelled_in_frame
from ..columns import Frame, as_column, check_aligned, name_of
from ..grouped import GroupedData, Names, Rules, from_columns
from ..labels import Order, label_number
from .expressions import Evaluator, Factor, Term
from .terms import split_formula


class FormulaInputs(NamedTuple):
    """All that a formula and its arguments say, but for the responses."""

    evaluator: Evaluator
    factor: Factor
    name: str
    weights: Any
    rows: BoolArray | None
    notes: list[str]

    def response(self, text: str) -> Term:
        term = self.evaluator.evaluate(text, is_response=True, rows=self.rows)
        if isinstance(term.value, Factor):
            return term._replace(value=_graded(term.value, term.name))
        return term


def from_formula(
    formula: str, data: Any, scope: patsy.EvalEnvironment, rules: Rules, weights: Any, subset: Any
) -> tuple[GroupedData, Any]:
    """The grouped data, and the label that Treatment(...) names, if any."""
    (response_text,), group_text = split_formula(formula)
    inputs = read_inputs(group_text, data, scope, weights, subset)
    response = inputs.response(response_text)
    grouped = from_columns(
        response.value,
        inputs.factor.data,
        inputs.weights,
        rules,
        names=Names(response.name, inputs.name, name_of(inputs.weights, "freq_weights")),
        levels=inputs.factor.levels,
        rows=inputs.rows,
        notes=inputs.notes,
        was_float32=response.met_float32,
    )
    lacking = (*grouped.vanished, *grouped.skipped)
    label, notes = reference(inputs.factor.contrast, grouped.labels, lacking, grouped.order)
    return replace(grouped, notes=(*grouped.notes, *notes)) if notes else grouped, label


def read_inputs(
    group_text: str, data: Any, scope: patsy.EvalEnvironment, weights: Any, subset: Any
) -> FormulaInputs:
    evaluator = Evaluator(Frame(data), scope)
    if isinstance(subset, str):
        subset = evaluator.evaluate(subset).value
    rows = None if subset is None else _chosen_rows(subset, data)
    groups = evaluator.evaluate(group_text, rows=rows)
    rows, notes = labelled_in_frame(data, rows)
    factor = groups.value if isinstance(groups.value, Factor) else Factor(groups.value)
    if isinstance(weights, str):
        weights = evaluator.column(weights)
    return FormulaInputs(evaluator, factor, groups.name, weights, rows, notes)


def _graded(factor: Factor, name: str) -> Any:
    """C(y, levels=[...]) on the left gives the order of grades."""
    if factor.levels is None:
        return factor.data
    column, grades = as_column(factor.data, name), list(factor.levels)
    if unlisted := column[column.notna() & ~column.isin(grades)].unique().tolist():
        raise ValueError(
            f"{name!r} has values that are not in levels=: {listing(unlisted)}. Add them."
        )
    return column.astype(object).astype(pd.CategoricalDtype(grades, ordered=True))


def reference(contrast: Any, labels: tuple, lacking: tuple, order: Order) -> tuple[Any, list[str]]:
    """The label that Treatment(...) names, and notes. `lacking` are levels without observations."""
    if contrast is None or contrast is patsy.Treatment:
        return None, []
    if not isinstance(contrast, patsy.Treatment):
        raise ValueError(
            'A rank test has no use for that contrast. Write C(g) or C(g, Treatment("A")).'
        )
    named, known = contrast.reference, (*labels, *lacking)
    if not is_whole(named) or not all(isinstance(label, str) for label in known):
        return named, []
    if lacking or not -len(labels) <= named < len(labels):
        return named, []
    # As in patsy, a whole number that is no label is a position, and text sorts as text.
    label = (labels if order in ("given", "ranked") else sorted(labels))[int(named)]
    if label == labels[int(named)] or label_number(label) == named:
        return label, []
    return label, [
        f"Treatment({named}) is a position among the labels sorted as text, which makes {label!r} "
        "the control. Name the label, or pass it as control=."
    ]


def _chosen_rows(subset: Any, data: Any) -> BoolArray:
    """`subset` is a boolean mask, or labels of the index."""
    column = as_column(subset, "subset")
    index = data.index if isinstance(data, pd.DataFrame) else None
    if pd.api.types.infer_dtype(column) == "boolean":
        if isinstance(subset, pd.Series) and index is not None:
            if (
                not column.index.equals(index)
                and column.index.is_unique
                and index.isin(column.index).all()
            ):
                column = column.reindex(index)
            check_aligned({"data": index.to_series(), "subset": column})
        return column.to_numpy(dtype=bool, na_value=False)
    # Labels picked from an index repeat no more often than they do there; a 0/1 column does.
    repeats = column.value_counts(dropna=False)
    are_labels = index is not None and column.isin(index).all()
    if are_labels and index is not None and repeats.max() > 1 and not isinstance(subset, pd.Index):
        is_flag = len(column) == len(index) and column.isin([0, 1]).all()
        are_labels = not is_flag and (repeats <= index.value_counts()[repeats.index]).all()
    if index is None or not are_labels:
        raise ValueError(
            'subset must be True or False for each row, such as data["sex"] == "F" or '
            'data["keep"] == 1, or distinct labels of the data\'s index.'
        )
    return index.isin(column)
