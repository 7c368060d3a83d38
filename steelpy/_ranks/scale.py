"""What the values of a sample stand for."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from .._typing import Array

_NANOSECOND_DIGITS = 9


@dataclass(frozen=True)
class Scale:
    """Ordinal values are positions in `categories`. Durations are nanoseconds.

    With non-detects, the categories are the measured numbers, and at one end or both a text such
    as "<0.1".
    """

    categories: tuple[Hashable, ...] | None = None
    is_duration: bool = False
    has_nondetects: bool = False

    @property
    def is_ordinal(self) -> bool:
        return self.categories is not None

    @property
    def digits(self) -> int:
        """A value over ten to this power is in the unit reported: seconds, for durations."""
        return _NANOSECOND_DIGITS if self.is_duration else 0

    def reported(self, values: Array | Sequence[float]) -> Array:
        return np.asarray(values, dtype=float) / 10.0**self.digits
