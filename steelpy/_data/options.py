"""The options of a constructor. Each is declared here once, with its default and its check."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self, get_args

import numpy as np
import pandas as pd

from .. import _limits
from .._errors import warn
from .._messages import check_choice, check_flag, check_limit, is_real, is_whole
from .._typing import Aggregate, BoolArray, Missing
from .labels import find_label


@dataclass
class InputOptions:
    """`max_groups` and `has_control` are the model's. `Steel` documents the other fields."""

    max_groups: int
    has_control: bool = True
    control: Hashable | None = None
    order: list[Hashable] | None = None
    missing: Missing = "drop"
    decimals: int | None = None
    as_is: bool = False
    aggregate: Aggregate | Mapping[Hashable, Aggregate] = "median"

    def __post_init__(self) -> None:
        check_choice("missing", self.missing, get_args(Missing))
        if isinstance(self.aggregate, Mapping | pd.Series):
            self.aggregate = dict(self.aggregate.items())
            for name, aggregate in self.aggregate.items():
                check_choice(f"aggregate[{name!r}]", aggregate, get_args(Aggregate))
        else:
            check_choice("aggregate", self.aggregate, get_args(Aggregate))
        check_flag("as_is", self.as_is)
        if self.decimals is not None:
            self.decimals = _read_decimals(self.decimals)
        if self.order is not None:
            self.order = _read_order(self.order)

    @classmethod
    def from_call(cls, arguments: Mapping[str, Any], max_groups: int) -> Self:
        """The options among a constructor's ``locals()``. The others keep their defaults."""
        names = [option.name for option in fields(cls) if option.name in arguments]
        return cls(max_groups, "control" in arguments, **{name: arguments[name] for name in names})

    def declared(
        self, labels: Sequence[Hashable], levels: Iterable[Hashable] | None = ()
    ) -> BoolArray:
        """Which of the labels the user named. Those are groups, whatever they look like."""
        named = [*(self.order or ()), *(levels or ()), self.control]
        usable = [label for label in named if label is not None and pd.api.types.is_hashable(label)]
        positions = {find_label(label, labels) for label in usable}
        return np.array([position in positions for position in range(len(labels))], dtype=bool)


def _read_decimals(decimals: int) -> int:
    if not is_whole(decimals):
        raise ValueError(f"decimals must be a whole number or None, not {decimals!r}.")
    check_limit("the size of decimals", abs(decimals), _limits.DECIMALS)
    return int(decimals)


def _read_order(order: Iterable[Hashable]) -> list[Hashable]:
    if isinstance(order, Mapping):
        _check_values(order)
    if isinstance(order, Iterable) and not isinstance(order, str | bytes | set | frozenset):
        labels = list(order)
        if all(map(pd.api.types.is_hashable, labels)):
            return labels
    raise ValueError("order must list the labels, from the control to the highest dose.")


def _check_values(order: Mapping) -> None:
    """A mapping stands for its keys. Its values matter only if they are numbers in another order.

    Distinct numbers from 0 or 1 are ranks or doses. Others may also be sizes or widths of lines.
    """
    numbers = [x for x in order.values() if is_real(x) and not np.isnan(float(x))]
    if numbers == sorted(numbers):
        return
    fact = "order is a mapping whose values are not in the order of its keys."
    cure = (
        "If the values are ranks or doses, pass order=sorted(mapping, key=mapping.get); "
        "otherwise pass order=list(mapping)."
    )
    if min(numbers) in (0, 1) and len(set(numbers)) == len(numbers):
        raise ValueError(f"{fact} {cure}")
    warn(f"{fact} The order of the keys is used. {cure}")
