"""Checks of the arguments that describe a planned study: its sizes, shifts and resamples."""

import inspect
import sys
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from .. import _limits
from .._messages import check_limit, is_real, is_whole, listing, suggestion
from .._procedures.options import Options

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def read_sizes(sizes: object, all_pairs: bool) -> tuple[int, ...]:
    """The size of each group, as plain integers."""
    values = _flat_list(sizes, all_pairs)
    are_valid = all(is_whole(size) and 1 <= size <= _limits.PLANNED_SIZE for size in values)
    if len(values) < 2 or not are_valid:
        raise ValueError(
            f"sizes must list at least two whole numbers from 1 to {_limits.PLANNED_SIZE:,}, "
            f"control first, such as [10, 8, 8], not {listing([sizes])}."
        )
    return tuple(int(size) for size in values)


def read_shifts(shifts: object, all_pairs: bool) -> list[float]:
    """The shifts as plain floats. A single number stands for a list of one."""
    values: list[Any] = _flat_list(shifts, all_pairs) or [shifts]
    # Not isfinite, which fails on an integer that is too large for a float.
    if not all(is_real(shift) and abs(shift) <= sys.float_info.max for shift in values):
        raise ValueError(
            "shifts must be a finite number for each treatment, such as [0, 1.5], not "
            f"{listing([shifts])}."
        )
    return [float(shift) for shift in values]


def treatment_shifts(shifts: list[float], n_groups: int) -> list[float]:
    """One shift for each treatment. The control's own 0 is dropped, if it was given first."""
    if len(shifts) == n_groups and shifts[0] == 0:
        return shifts[1:]
    if len(shifts) != n_groups - 1:
        raise ValueError(
            f"sizes has a control and {n_groups - 1} treatments, so shifts needs one value for "
            f"each treatment, not {len(shifts)}."
        )
    return shifts


def _flat_list(values: Any, all_pairs: bool) -> list[Any]:
    """The items of a flat sequence with one item for each group. Anything else gives no items."""
    # The length is checked first, so that a huge range is never turned into an array.
    if isinstance(values, Sequence) or getattr(values, "ndim", 0) == 1:
        check_groups(len(values), all_pairs)
    return list(values) if np.ndim(values) == 1 else []


def check_groups(n_groups: int, all_pairs: bool) -> None:
    limit = _limits.GROUPS_ALL_PAIRS if all_pairs else _limits.GROUPS_WITH_CONTROL
    check_limit("the number of groups", n_groups, limit, "Plan for fewer.")


def check_study_size(sizes: Sequence[int]) -> None:
    check_limit(
        "groups times observations in a simulated study",
        len(sizes) * sum(sizes),
        _limits.PLANNED_CELLS,
        "Plan for smaller groups.",
    )


def too_few_resamples(method: str, options: Options, test: str = "steel") -> str | None:
    """A message if no simulated p-value can be as small as alpha, and otherwise None."""
    n_tails = 2 if test != "steel" and options.two_sided else 1
    least_pvalue = n_tails / (1 + options.n_resamples)
    if method != "simulated" or least_pvalue <= options.alpha:
        return None
    return (
        f"Nothing can be rejected at alpha={options.alpha:g} with {options.n_resamples:,} "
        'resamples, whatever the sizes. Raise n_resamples, or use method="asymptotic".'
    )


def suggests_keywords(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make the error for a mistyped keyword name the nearest real one."""
    known = list(inspect.signature(function).parameters)

    @wraps(function)
    def checked(*args: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        for name in keywords:
            if name not in known:
                hint = suggestion(name, known)
                raise TypeError(f"{function.__name__}() has no setting {name!r}.{hint}")
        return function(*args, **keywords)

    return checked
