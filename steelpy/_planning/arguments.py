"""The sizes and shifts that describe a planned study."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _limits
from .._messages import check_limit, is_real, is_whole, listing
from .._procedures.options import Options


def read_sizes(sizes: Any, all_pairs: bool) -> tuple[int, ...]:
    values = _as_list(sizes, all_pairs) or []
    if len(values) < 2 or not all(is_whole(n) and 1 <= n <= _limits.PLANNED_SIZE for n in values):
        raise ValueError(
            f"sizes must list at least two whole numbers from 1 to {_limits.PLANNED_SIZE:,}, "
            f"control first, such as [10, 8, 8], not {listing([sizes])}."
        )
    return tuple(int(n) for n in values)


def read_shifts(shifts: Any, all_pairs: bool) -> list[float]:
    values = _as_list(shifts, all_pairs) or [shifts]
    if not all(is_real(x) and abs(x) <= sys.float_info.max for x in values):
        raise ValueError(
            "shifts must be a finite number for each treatment, such as [0, 1.5], not "
            f"{listing([shifts])}."
        )
    return [float(shift) for shift in values]


def _as_list(values: Any, all_pairs: bool) -> list[Any] | None:
    """None unless they are a flat sequence. Their number is checked before any is read."""
    if isinstance(values, Sequence) or getattr(values, "ndim", 0) == 1:
        check_groups(len(values), all_pairs)
    return list(values) if np.ndim(values) == 1 else None


def check_groups(n_groups: int, all_pairs: bool) -> None:
    limit = _limits.GROUPS_ALL_PAIRS if all_pairs else _limits.GROUPS_WITH_CONTROL
    check_limit("the number of groups", n_groups, limit, "Plan for fewer.")


def check_study_size(sizes: Sequence[int]) -> None:
    name, cure = "groups times observations in a simulated study", "Plan for smaller groups."
    check_limit(name, len(sizes) * sum(sizes), _limits.PLANNED_CELLS, cure)


def too_few_resamples(method: str, options: Options) -> str | None:
    if method != "simulated" or 1 / (1 + options.n_resamples) <= options.alpha:
        return None
    return (
        f"Nothing can be rejected at alpha={options.alpha:g} with {options.n_resamples:,} "
        'resamples, whatever the sizes. Raise n_resamples, or use method="asymptotic".'
    )
