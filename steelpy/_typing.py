"""Type aliases shared by every layer."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
BoolArray = NDArray[np.bool_]
FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]

Alternative = Literal["two-sided", "greater", "less"]
Continuity = bool | Literal["half"]
EffectScale = Literal["shift", "ratio"]
