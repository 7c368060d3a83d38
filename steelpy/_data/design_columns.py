"""The pipeline's first step: the columns beside the response, read into arrays."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._screening.labelled_rows import MOST_ROWS
from .._screening.serials import Labels
from .._typing import BoolArray
from .columns import Frame, as_column, check_aligned, check_lengths, name_of
from .labels import Levels, check_known, read_by, read_labels, read_strata_or_clusters
from .options import InputOptions
from .screen import as_labels, index_columns, label_columns

_MOST_NAMES = 10  # a longer list is a column of labels, not a list of columns' names


class GivenColumns(NamedTuple):
    """The columns beside the response, as the user gave them: of any type, or by name."""

    groups: Any = None
    freq_weights: Any = None
    cluster: Any = None
    strata: Any = None
    by: Mapping[Hashable, Any] = {}
    subset: Any = None  # a mask of the rows to use, once a formula has been read
    # What a formula says of the groups: their column's name, and the arguments of C(...).
    grouping: str | None = None
    levels: list[Hashable] | None = None
    contrast: Any = None
    sheet: Frame | None = None  # the whole table, whose other columns may label the rows

    @classmethod
    def from_call(cls, arguments: Mapping[str, Any]) -> "GivenColumns":
        """The columns among a constructor's ``locals()``."""
        names = [name for name in (*_MAY_BE_NAMES, "subset") if name in arguments]
        return cls(**{name: arguments[name] for name in names})

    def with_columns(self, find: Callable[[Any], pd.Series]) -> "GivenColumns":
        """With the column itself wherever its name was given."""
        columns: dict[str, Any] = {}
        for argument in _MAY_BE_NAMES:
            given = getattr(self, argument)
            if given is not None and pd.api.types.is_scalar(given):
                columns[argument] = find(given)
        return self._replace(**columns)

    def check_one_column_each(self, n_rows: int) -> None:
        for argument, given in (("cluster", self.cluster), ("strata", self.strata)):
            if _is_several_columns(given, n_rows):
                raise ValueError(
                    f"{argument}= takes one column, of the same length as the response. To combine "
                    f'several, pass {argument}=data.groupby(["day", "sex"]).ngroup(), with your '
                    "names."
                )


_MAY_BE_NAMES = ("groups", "freq_weights", "cluster", "strata")


def _is_several_columns(given: Any, n_rows: int) -> bool:
    """Whether it is a table, or a short list of columns or of their names."""
    if np.prod(getattr(given, "shape", ())[1:]) > 1:
        return True
    is_short_list = isinstance(given, list | tuple) and 0 < len(given) < min(n_rows, _MOST_NAMES)
    return is_short_list and all(isinstance(item, str) or np.ndim(item) for item in given)


class NamedLevels(NamedTuple):
    name: str
    levels: Levels


class DesignColumns(NamedTuple):
    """The columns beside the response, read. Each has an entry for each row of the subset."""

    groups: Levels
    grouping: str = "group"
    weights: pd.Series | None = None
    clusters: NamedLevels | None = None
    strata: NamedLevels | None = None
    by: Mapping[Hashable, Levels] = {}
    labels: Sequence[Labels] = ()  # other columns, in which a row may be called "Mean"
    levels: list[Hashable] | None = None  # from C(group, levels=...)
    is_declared: bool = False  # the user named every group, as a category or as a column
    is_side_by_side: bool = False  # each group had a column, so an empty group is a loss
    is_padded: bool = False  # blanks below a group's last value only fill its column

    @property
    def clusters_and_strata(self) -> list[NamedLevels]:
        return [column for column in (self.clusters, self.strata) if column is not None]

    @property
    def label_columns(self) -> list[NamedLevels]:
        """Every column in which a row needs a label."""
        by = [NamedLevels(str(name), levels) for name, levels in self.by.items()]
        return [*by, NamedLevels(self.grouping, self.groups), *self.clusters_and_strata]


def read_design(
    response: object, name: str, given: GivenColumns, options: InputOptions
) -> tuple[pd.Series, DesignColumns]:
    """The response and the design, both for the rows of the subset. `name` is the response's."""
    if options.aggregate != "median" and given.cluster is None:
        raise ValueError("aggregate says how to sum up each cluster, so it needs cluster= too.")
    grouping = given.grouping or name_of(given.groups, "group")
    arguments = {name: response, grouping: given.groups, **_optional_columns(given)}
    whole = _as_columns(arguments, name, given)
    chosen = {key: _in_subset(column, given.subset) for key, column in whole.items()}

    groups = read_labels(chosen[grouping], grouping, options.max_groups)
    if options.order is not None:
        # order= may name a group that the subset leaves out.
        all_groups = (
            groups if given.subset is None else read_strata_or_clusters(whole[grouping], grouping)
        )
        known = list(dict.fromkeys(groups.labels + all_groups.labels))
        check_known(options.order, known, grouping)

    weights = chosen.get("freq_weights=")
    if weights is not None:
        weights = weights.rename(name_of(given.freq_weights, "freq_weights"))
    design = DesignColumns(
        groups=groups,
        grouping=grouping,
        weights=weights,
        clusters=_read_named(chosen, "cluster", name_of(given.cluster, "cluster")),
        strata=_read_named(chosen, "strata", name_of(given.strata, "stratum")),
        by={by: read_by(chosen[f"by: {by}"], str(by)) for by in given.by},
        levels=given.levels,
        is_declared=isinstance(chosen[grouping].dtype, pd.CategoricalDtype),
    )
    if not options.as_is:
        labels = _row_labels(design, given, _shared_index(arguments), len(whole[name]))
        design = design._replace(labels=labels)
    return chosen[name], design


def _optional_columns(given: GivenColumns) -> dict[str, Any]:
    """Keyed as messages name them. The signs keep a key apart from a column's own name."""
    columns = {
        "freq_weights=": given.freq_weights,
        "cluster=": given.cluster,
        "strata=": given.strata,
    }
    present = {key: column for key, column in columns.items() if column is not None}
    return present | {f"by: {name}": column for name, column in given.by.items()}


def _as_columns(arguments: dict[str, Any], name: str, given: GivenColumns) -> dict[str, pd.Series]:
    """Each argument as a Series, once it is certain that their rows match."""
    check_aligned(arguments)
    response = as_column(arguments[name], name)
    given.check_one_column_each(len(response))
    others = {key: as_column(values, key) for key, values in arguments.items() if key != name}
    columns = {name: response, **others}
    subset = {} if given.subset is None else {"subset": pd.Series(given.subset)}
    check_lengths(columns | subset)
    return columns


def _in_subset(column: pd.Series, subset: BoolArray | None) -> pd.Series:
    return column if subset is None else column[subset]


def _read_named(columns: dict[str, pd.Series], argument: str, name: str) -> NamedLevels | None:
    column = columns.get(f"{argument}=")
    return None if column is None else NamedLevels(name, read_strata_or_clusters(column, argument))


def _shared_index(arguments: dict[str, Any]) -> pd.Index | None:
    indexes = (values.index for values in arguments.values() if isinstance(values, pd.Series))
    return next(indexes, None)


def _row_labels(
    design: DesignColumns, given: GivenColumns, index: pd.Index | None, n_rows: int
) -> list[Labels]:
    """The sheet's other columns and its index, for the screening of summary rows."""
    if not design.by and len(design.groups.codes) > MOST_ROWS:
        return []
    candidates = [*label_columns(given.sheet, {design.grouping, *design.by}), *index_columns(index)]
    # A stratum or a cluster with an odd label is a level like any other.
    design_names = [column.name for column in design.clusters_and_strata]
    labels = (
        as_labels(_in_subset(column, given.subset), str(column.name) not in design_names)
        for column in candidates
        if len(column) == n_rows
    )
    return list(filter(None, labels))
