"""Critical rank sums, as printed tables give them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._errors import warn
from .._messages import (
    check_choice,
    check_flag,
    listing,
)
from .._null.design import Design
from .._procedures.critical import Chain, critical_point
from .._procedures.method import Method
from .._procedures.options import DEFAULT_RESAMPLES, METHODS, read_options
from .._ranks.family import Family
from .._results.index import comparison_index
from .._typing import Alternative
from .arguments import read_sizes, too_few_resamples


def critical_values(
    sizes: Sequence[int],
    alpha: float = 0.05,
    alternative: Alternative = "two-sided",
    method: str = "exact",
    all_pairs: bool = False,
    *,
    n_resamples: int = DEFAULT_RESAMPLES,
    rng: Any = None,
    workers: int | None = None,
    progress: bool = False,
    exact_budget: float = 1.0,
    exact_memory: float = 4.0,
) -> pd.DataFrame:
    """Critical rank sums for data without ties.

    Parameters
    ----------
    sizes : sequence of int
        The group sizes, control first.
    alpha, alternative, method, n_resamples, rng, workers, progress, exact_budget, exact_memory
        As in `Steel.fit`.
    all_pairs : bool
        Whether the family is all pairs rather than each treatment against the control.

    Returns
    -------
    DataFrame
        A row for each comparison, with groups numbered from 0. Reject if the rank sum of the
        treatment (or ``group2``) is at most ``lower`` or at least ``upper``; NaN means never.
        ``size`` is the achieved familywise level, and ``.attrs["method"]`` the method used.

    Examples
    --------
    >>> critical_values([6, 6, 6], alternative="less").round(4)
           lower  upper    size
    group
    1       26.0    NaN  0.0379
    2       26.0    NaN  0.0379
    """
    sizes = read_sizes(sizes, check_flag("all_pairs", all_pairs))
    check_choice("method", method, METHODS)
    options = read_options(
        [method],
        rng,
        alternative=alternative,
        alpha=alpha,
        n_resamples=n_resamples,
        workers=workers,
        progress=progress,
        exact_budget=exact_budget,
        exact_memory=exact_memory,
    )
    family = Family(len(sizes), bool(all_pairs))
    design = Design(sizes, family, options.two_sided)
    used, step = Method(method, options).answer(lambda m: critical_point(m.null(design), alpha))

    limits, products = (
        Chain(design).limits(step.threshold),
        np.array(design.products, dtype=np.int64),
    )
    n = np.array(sizes, dtype=np.int64)[family.second]
    least_sum = np.where(limits <= products, n * (n + 1) / 2, np.nan)
    columns = {
        "lower": np.nan if alternative == "greater" else least_sum + products - limits,
        "upper": np.nan if alternative == "less" else least_sum + limits,
        "size": step.size,
    }
    table = pd.DataFrame(columns, index=comparison_index(range(len(sizes)), family, "group"))
    table.attrs["method"] = used
    if hopeless := table.index[limits > products].tolist():
        cure = "Use larger groups" + (", or raise n_resamples." if used == "simulated" else ".")
        warn(
            too_few_resamples(used, options)
            or f"With these sizes nothing can be rejected at alpha={alpha:g} in the comparisons "
            f"{listing(hopeless)}, whose critical values are NaN. {cure}"
        )
    return table
