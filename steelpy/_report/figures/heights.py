"""Where observations and medians lie on the vertical axis of the plot of groups.

A number is drawn at its value, and a grade at its position among the grades. A non-detect has no
value, so it gets an infinite height, and like any infinite value is drawn at an edge of the axis.
"""

from collections.abc import Hashable
from typing import NamedTuple, cast

import numpy as np

from ..._data.numbers import parse_limit
from ..._fits.quartiles import quartiles
from ..._ranks.samples import Sample
from ..._ranks.scale import Scale
from ..._typing import FloatArray


class Median(NamedTuple):
    """A sample's median. `bound` is a text such as "<4.05" if only a bound is known.

    That happens when the median lies between a measured value and a non-detect. `height` is then
    the number in the bound.
    """

    height: float
    bound: str = ""


def is_graded(scale: Scale) -> bool:
    """A scale with non-detects has categories too, but those are numbers."""
    return scale.categories is not None and not scale.has_nondetects


def dot_heights(sample: Sample, scale: Scale, most_dots: int) -> FloatArray:
    """The sorted heights of a sample's observations, or of `most_dots` evenly spaced quantiles."""
    ranks = np.linspace(0, sample.size - 1, min(sample.size, most_dots))
    values = sample.ordered(ranks.round().astype(np.int64))
    if scale.has_nondetects and scale.categories:
        return np.array([category_height(scale.categories[int(value)]) for value in values])
    return scale.reported(values)


def category_height(category: Hashable) -> float:
    """On a scale with non-detects, a category is a measured number or a text such as "<0.1"."""
    limit = parse_limit(category) if isinstance(category, str) else None
    if limit is None:
        return cast(float, category)
    return np.inf if limit.is_upper else -np.inf


def median_of(sample: Sample, scale: Scale) -> Median | None:
    """None if the median lies between a non-detect at one end and a non-detect at the other."""
    _, median, _ = quartiles(sample, scale)
    categories = scale.categories or ()
    if is_graded(scale):
        return Median(categories.index(median))
    if not isinstance(median, str) or median in categories:
        return Median(category_height(median))
    limit = parse_limit(median)
    if limit is None or limit.number is None:
        return None
    return Median(limit.number, bound=median)
