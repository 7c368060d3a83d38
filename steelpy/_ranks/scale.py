"""What the values of a sample stand for."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from .._typing import Array

_NANOSECOND_DIGITS = 9


@dataclass(frozen=True)
class Scale:
    """How to read the numbers in a sample. By default they stand for themselves.

    - Ordinal values are positions in `categories`: 1 is "mild" in ("none", "mild", "severe").
    - Non-detects make a scale ordinal. Its categories are the measured numbers, with a text at one
      end or both: ("<0.1", 0.2, 0.4).
    - Durations are held as nanoseconds, and reported as seconds.
    - Mean ranks stand for clusters. They are numbers, but in no unit of the response.
    """

    categories: tuple[Hashable, ...] | None = None
    is_duration: bool = False
    has_nondetects: bool = False
    is_mean_rank: bool = False

    @property
    def is_ordinal(self) -> bool:
        return self.categories is not None

    @property
    def has_named_grades(self) -> bool:
        """Whether the response is an ordered categorical, and not numbers with non-detects."""
        return self.is_ordinal and not self.has_nondetects

    @property
    def has_shifts(self) -> bool:
        """Whether differences and ratios of the values mean anything."""
        return not (self.is_ordinal or self.is_mean_rank)

    @property
    def digits(self) -> int:
        """Dividing a value by 10 ** digits gives it in the unit that is reported."""
        return _NANOSECOND_DIGITS if self.is_duration else 0

    def reported(self, values: Array | Sequence[float]) -> Array:
        """The values as floats, in the unit that is reported."""
        return np.asarray(values, dtype=float) / 10.0**self.digits
