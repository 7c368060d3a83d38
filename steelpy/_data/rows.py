"""The pipeline's first step: columns as they were given, read into arrays."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _limits
from .._messages import check_choice, check_flag, check_limit, is_real, is_whole
from .._screening.labelled_rows import MOST_ROWS
from .._screening.serials import Labels
from .._typing import BoolArray
from .columns import Frame, as_column, check_aligned, check_lengths, name_of
from .labels import Levels, check_known, find_label, read_by, read_labels, read_units
from .screen import as_labels, index_columns, label_columns

_MOST_NAMES = 10  # a longer list is a column of labels


@dataclass
class InputOptions:
    """How the user, and the model, want the input treated."""

    max_groups: int
    control: Any = None
    order: Any = None
    missing: str = "drop"
    decimals: int | None = None
    as_is: bool = False
    aggregate: str = "median"

    def __post_init__(self) -> None:
        check_choice("missing", self.missing, ("drop", "raise"))
        check_choice("aggregate", self.aggregate, ("median", "mean"))
        check_flag("as_is", self.as_is)
        if self.decimals is not None:
            if not is_whole(self.decimals):
                raise ValueError(f"decimals must be a whole number or None, not {self.decimals!r}.")
            check_limit("the size of decimals", abs(self.decimals), _limits.DECIMALS)
            self.decimals = int(self.decimals)
        if self.order is not None:
            self.order = _read_order(self.order)

    def declared(self, labels: Sequence[Hashable], levels: Iterable[Any] | None = ()) -> BoolArray:
        """Which of the labels the user named, so that they are groups whatever they look like."""
        named = [*(self.order or ()), *(levels or ()), self.control]
        found = {
            find_label(x, labels) for x in named if x is not None and pd.api.types.is_hashable(x)
        }
        return np.array([i in found for i in range(len(labels))], dtype=bool)


def _read_order(order: Any) -> list[Hashable]:
    if isinstance(order, Mapping) and not _is_listed_by_value(order):
        raise ValueError(
            "order must be a list of the labels, from the control to the highest dose, not a "
            "mapping. If its values are ranks or doses, pass "
            "order=sorted(mapping, key=mapping.get)."
        )
    has_order = isinstance(order, Iterable) and not isinstance(order, str | bytes | set | frozenset)
    if not has_order or not all(map(pd.api.types.is_hashable, labels := list(order))):
        raise ValueError("order must list the labels, from the control to the highest dose.")
    return labels


def _is_listed_by_value(order: Mapping) -> bool:
    """Whether the keys can stand for the mapping: its values rise, or it has none."""
    values = list(order.values())
    if all(value is None for value in values):
        return True
    return all(map(is_real, values)) and all(low < high for low, high in pairwise(values))


class GivenColumns(NamedTuple):
    """The columns beside the responses, as given. `sheet` may hold labels of the rows."""

    groups: Any = None
    weights: Any = None
    cluster: Any = None
    strata: Any = None
    by: Mapping[Hashable, Any] = {}
    grouping: str | None = None
    levels: list[Any] | None = None
    contrast: Any = None
    subset: Any = None
    sheet: Frame | None = None

    def with_columns(self, find: Callable[[Any], Any]) -> "GivenColumns":
        """With a column wherever its name was given."""
        given = {role: getattr(self, role) for role in ("groups", "weights", "cluster", "strata")}
        names = {
            role: x for role, x in given.items() if x is not None and pd.api.types.is_scalar(x)
        }
        return self._replace(**{role: find(name) for role, name in names.items()})

    def check_units(self, n_rows: int) -> None:
        """Refuse several columns, or their names, where one is wanted."""
        for role, given in (("cluster", self.cluster), ("strata", self.strata)):
            is_few = isinstance(given, list | tuple) and 0 < len(given) < min(n_rows, _MOST_NAMES)
            is_list = is_few and all(isinstance(x, str) or np.ndim(x) for x in given)
            if is_list or (np.prod(getattr(given, "shape", ())[1:]) > 1):
                raise ValueError(
                    f"{role}= takes one column, of the same length as the response. To combine "
                    f'several, pass {role}=data.groupby(["day", "sex"]).ngroup(), with your names.'
                )


class DesignColumns(NamedTuple):
    """The same, read. `units` has any "cluster" and "strata", each with its name."""

    groups: Levels
    grouping: str = "group"
    weights: pd.Series | None = None
    labels: Sequence[Labels] = ()
    units: Mapping[str, tuple[str, Levels]] = {}
    by: Mapping[Hashable, Levels] = {}
    levels: list[Any] | None = None
    is_declared: bool = False  # whether all the groups are, as categories or as columns
    is_side_by_side: bool = False  # so that a group without rows was expected to have some
    is_padded: bool = False


def read_design(
    response: Any, name: str, given_columns: GivenColumns, input_options: InputOptions
) -> tuple[pd.Series, DesignColumns]:
    """The chosen rows of the response, and the design of those rows."""
    grouping, subset = (
        given_columns.grouping or name_of(given_columns.groups, "group"),
        given_columns.subset,
    )
    roles = {
        "freq_weights": given_columns.weights,
        "cluster": given_columns.cluster,
        "strata": given_columns.strata,
    }
    given = {name: response, grouping: given_columns.groups}
    # The signs keep these apart from a response or a grouping of the same name.
    given |= {f"{role}=": x for role, x in roles.items() if x is not None}
    given |= {f"by: {by}": x for by, x in given_columns.by.items()}
    if input_options.aggregate != "median" and given_columns.cluster is None:
        raise ValueError("aggregate says how to sum up each cluster, so it needs cluster= too.")
    check_aligned(given)
    whole = {name: as_column(response, name)}
    given_columns.check_units(len(whole[name]))
    whole |= {key: as_column(values, key) for key, values in given.items() if key != name}
    check_lengths(whole if subset is None else {**whole, "subset": pd.Series(subset)})
    columns = whole if subset is None else {key: x[subset] for key, x in whole.items()}

    groups = read_labels(columns[grouping], grouping, input_options.max_groups)
    if input_options.order is not None:
        known = groups if subset is None else read_units(whole[grouping], grouping)
        check_known(
            input_options.order, list(dict.fromkeys(groups.labels + known.labels)), grouping
        )
    units: dict[str, tuple[str, Levels]] = {
        role: (name_of(roles[role], unnamed), read_units(columns[f"{role}="], role))
        for role, unnamed in (("cluster", "cluster"), ("strata", "stratum"))
        if roles[role] is not None
    }
    by = {x: read_by(columns[f"by: {x}"], str(x)) for x in given_columns.by}
    weights = columns.get("freq_weights=")
    if weights is not None:
        weights = weights.rename(name_of(given_columns.weights, "freq_weights"))
    labels = []
    if not input_options.as_is and (by or len(groups.codes) <= MOST_ROWS):
        index = next((x.index for x in given.values() if isinstance(x, pd.Series)), None)
        found = [*label_columns(given_columns.sheet, {grouping, *by}), *index_columns(index)]
        found = [x if subset is None else x[subset] for x in found if len(x) == len(whole[name])]
        # A stratum or a cluster with an odd label is a level like any other.
        design_names = [name for name, _ in units.values()]
        labels = [as_labels(x, str(x.name) not in design_names) for x in found]
    is_declared = isinstance(columns[grouping].dtype, pd.CategoricalDtype)
    row_labels = list(filter(None, labels))
    design = DesignColumns(
        groups, grouping, weights, row_labels, units, by, given_columns.levels, is_declared
    )
    return columns[name], design
