"""The decimals of the values on the response's scale, in the summary of one fit."""

import numpy as np

from .._data.grouped import ModelData
from .._fits.base import Fit
from .._fits.quartiles import quartiles
from .._fits.steel import Bounds
from . import formats
from .limits import limit_decimals
from .value_profile import profile_of_one_test


def response_decimals(data: ModelData, digits: int | None) -> int | None:
    """`digits` if it was given, or more for a limit of detection. None shows the values in full."""
    data = data.described
    if data.scale.has_named_grades:  # which are labels, even if they are numbers
        return None
    if digits is not None:
        return max(digits, limit_decimals([data.scale]))
    if data.clusters is None or data.clusters.aggregate != "mean":
        return None
    return mean_decimals(data, None)  # as 20.8333... cannot be shown in full


def mean_decimals(data: ModelData, digits: int | None) -> int | None:
    """`digits`, or the decimals of a mean in a study's table. None is scientific notation."""
    if digits is not None:
        return digits
    samples, scale = data.described.samples, data.described.scale
    by_group = np.array([quartiles(sample, scale) for sample in samples])
    return profile_of_one_test(data).decimals(by_group)


def shift_decimals(fit: Fit, bounds: Bounds, fewest: int) -> list[int]:
    """The decimals of each comparison's shift and bounds.

    With one decimal, a lower bound of 0.04 would read 0.0, and seem to deny an effect. An interval
    from -0.04 to 0.03 would seem to prove that there is none. So a row gets the decimals that keep
    each bound, and a significant shift, from being printed as 0.
    """
    decimals = []
    rows = zip(bounds.effects, bounds.lower, bounds.upper, fit.rejected, strict=True)
    for shift, lower, upper, is_rejected in rows:
        row = (shift, lower, upper)
        with_sign = row if is_rejected else (lower, upper)
        decimals.append(max(formats.decimals_to_show_sign(x, row, fewest) for x in with_sign))
    return decimals
