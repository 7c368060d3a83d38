"""Read frequency weights, and the cells of a table of counts."""

import numpy as np
import pandas as pd

from .._messages import listing
from .._typing import IntArray
from .numbers import read_numbers

_MOST_OBSERVATIONS = 2**53  # beyond this, a float cannot count in steps of 1


def read_counts(column: pd.Series, name: str) -> IntArray:
    """The number of observations that each row stands for."""
    values, is_missing = read_numbers(column, name)
    if is_missing.any():
        raise ValueError(
            f"{name!r} has missing counts (NaN). If they stand for no observations, use .fillna(0)."
        )
    values = values.astype(float)
    is_not_count = ~np.isfinite(values) | (values < 0) | (values != np.floor(values))
    if is_not_count.any():
        raise ValueError(
            f"{name!r} must hold counts, whole and not negative, but has "
            f"{listing(np.unique(values[is_not_count]).tolist())}. Give the number of observations "
            "that each row stands for, not a proportion or a sampling weight."
        )
    if values.sum() >= _MOST_OBSERVATIONS:
        raise ValueError(
            f"The counts in {name!r} add up to {values.sum():.3g}, and the limit is 2**53. "
            "Check that this column holds counts."
        )
    return values.astype(np.int64)
