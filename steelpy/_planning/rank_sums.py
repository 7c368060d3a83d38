"""Critical rank sums, as printed tables give them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._errors import warn
from .._messages import check_choice, check_flag, listing
from .._null.design import Design
from .._procedures.critical import ThresholdChain, critical_point
from .._procedures.method import Method
from .._procedures.options import DEFAULT_RESAMPLES, METHODS, Options
from .._ranks.family import Family
from .._results.index import comparison_index
from .._typing import Alternative, FloatArray, IntArray, MethodName, Seed
from .arguments import read_sizes, too_few_resamples


def critical_values(
    sizes: Sequence[int] | NDArray[np.integer] | pd.Series,
    alpha: float = 0.05,
    alternative: Alternative = "two-sided",
    method: MethodName = "exact",
    all_pairs: bool = False,
    *,
    n_resamples: int = DEFAULT_RESAMPLES,
    rng: Seed | None = None,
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
    check_choice("method", method, METHODS)
    options = Options.from_call(locals())
    all_pairs = check_flag("all_pairs", all_pairs)
    group_sizes = read_sizes(sizes, all_pairs)
    family = Family(len(group_sizes), all_pairs)
    design = Design(group_sizes, family, options.two_sided)

    method_used, point = Method(method, options).answer(
        lambda chosen: critical_point(chosen.null(design), options.alpha)
    )
    lower, upper = _critical_rank_sums(design, ThresholdChain(design).limits(point.threshold))
    columns = {
        "lower": np.nan if alternative == "greater" else lower,
        "upper": np.nan if alternative == "less" else upper,
        "size": point.size,
    }
    index = comparison_index(range(family.n_groups), family, "group")
    table = pd.DataFrame(columns, index=index)
    table.attrs["method"] = method_used

    never_rejected = index[np.isnan(upper)].tolist()
    if never_rejected:
        warn(_never_rejected_note(never_rejected, method_used, options))
    return table


def _critical_rank_sums(design: Design, limits: IntArray) -> tuple[FloatArray, FloatArray]:
    """The lower and the upper critical rank sum of each comparison, or NaN if it has none.

    `limits` has the least W that rejects. The rank sum of a group of n is W + n (n + 1) / 2.
    """
    largest_w = np.array(design.products, dtype=np.int64)
    n = np.array(design.sizes, dtype=np.int64)[design.family.second]
    least_rank_sum = np.where(limits <= largest_w, n * (n + 1) / 2, np.nan)
    return least_rank_sum + largest_w - limits, least_rank_sum + limits


def _never_rejected_note(comparisons: list[object], method: str, options: Options) -> str:
    if note := too_few_resamples(method, options):
        return note
    cure = "Use larger groups"
    if method == "simulated":
        cure += ", or raise n_resamples"
    return (
        f"With these sizes nothing can be rejected at alpha={options.alpha:g} in the comparisons "
        f"{listing(comparisons)}, whose critical values are NaN. {cure}."
    )
