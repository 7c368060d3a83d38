"""Cells such as "12.3 +/- 1.4", which a study's table and the table of one test's groups share."""

import math
from collections.abc import Sequence

import numpy as np

from .._messages import check_choice, listing
from .._typing import Array, FloatArray
from . import formats
from .render.symbols import PLUS_MINUS

MEAN_HEADINGS = {"mean_sd": f"mean {PLUS_MINUS} SD", "mean_se": f"mean {PLUS_MINUS} SE"}
ON_A_GROUP_OF_ONE = "A single observation has no spread."
ON_THE_SE_OF_ROWS = "With mean ranks, the SE is that of the rows, and ignores the clusters."


def mean_cells(kind: str, moments: FloatArray, sizes: Array, decimals: int | None) -> list[str]:
    """A cell for each group. `moments` is (groups, 2), with the mean and the SD."""
    means, sds = moments.T
    spreads = sds / np.sqrt(np.maximum(sizes, 1)) if kind == "mean_se" else sds
    cells = []
    for mean, spread in zip(means.tolist(), spreads.tolist(), strict=True):
        cell = formats.rounded(mean, decimals)
        if not math.isnan(spread):
            cell += f" {PLUS_MINUS} {formats.rounded(spread, decimals)}"
        cells.append(cell)
    return cells


def on_missing_means(causes: str) -> str:
    return f"With {causes} there is no mean, so the median is shown."


def check_cells(argument: str, kind: object, kinds: Sequence[str]) -> None:
    # By its spelling alone, "mean" would get the suggestion "median".
    if isinstance(kind, str) and kind.casefold() in ("mean", "means"):
        raise ValueError(
            f"{argument} must be one of {listing(kinds)}, not {kind!r}. Did you mean 'mean_sd'?"
        )
    check_choice(argument, kind, kinds)
