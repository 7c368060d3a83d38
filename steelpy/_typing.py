"""Type aliases shared by every layer."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
BoolArray = NDArray[np.bool_]
FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]

# The options that take one of a fixed set of values. `typing.get_args` lists the set.
Adjustment = Literal["single-step", "closed"]
Aggregate = Literal["median", "mean", "mean_rank"]
Alternative = Literal["two-sided", "greater", "less"]
BoundRule = Literal["conservative", "closest"]
CentreKind = Literal["median", "mean_sd", "mean_se"]
CellKind = Literal["median", "mean_sd", "mean_se", "counts"]
Continuity = bool | Literal["half"]
EffectMethod = Literal["logit", "score"]
EffectScale = Literal["shift", "ratio"]
MarkKind = Literal["pvalues", "stars", "letters", "brackets"]
MethodName = Literal["asymptotic", "simulated", "exact", "auto"]
Missing = Literal["drop", "raise"]
TieConvention = Literal["pooled", "pairwise"]
TrendName = Literal["jonckheere", "shirley"]

# A list, a NumPy array, or a column of pandas, polars or pyarrow.
ColumnLike = ArrayLike | Iterable[object]
Seed = (
    int
    | np.integer
    | Sequence[int]
    | np.random.Generator
    | np.random.BitGenerator
    | np.random.SeedSequence
    | np.random.RandomState
)
