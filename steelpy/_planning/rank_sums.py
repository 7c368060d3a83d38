"""Critical rank sums, as printed tables give them."""

from __future__ import annotations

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
    """Find the critical rank sums for data without ties.

    These are the numbers of a printed table, for any group sizes. To use them, rank the two groups
    of a comparison together, and add up the ranks of the treatment.

    Parameters
    ----------
    sizes : sequence of int
        The group sizes, control first.
    alpha : float, default 0.05
        The familywise significance level.
    alternative
        The direction of the effect to look for. See `power`.
    method : {"exact", "asymptotic", "simulated", "auto"}, default "exact"
        How the null distribution is computed. "exact" counts all permutations, "asymptotic" uses
        the normal approximation, and "simulated" draws random permutations. "auto" is exact if
        that takes about a second or less, and is otherwise simulated.
    all_pairs : bool, default False
        Whether to compare all pairs of groups, as `SteelDwass` does. By default each treatment is
        compared with the control, as `Steel` does.
    n_resamples : int, default 99999
        The number of random permutations in a simulation.
    rng : int or numpy.random.Generator, optional
        The seed of a simulation. Without a seed, "simulated" differs from run to run.
    workers
        The number of threads, or -1 for all cores. See `Steel.fit`.
    progress
        Whether to show a progress bar. See `Steel.fit`.
    exact_budget
        The work that the exact method may do, roughly in minutes. See `Steel.fit`.
    exact_memory
        The memory that the exact method may use, in GiB. See `Steel.fit`.

    Returns
    -------
    DataFrame
        A row for each comparison. Groups are numbered from 0, which is the control. The index is
        ``group``, or for all pairs ``group1`` and ``group2``, and the rank sum is then that of
        ``group2``. ``.attrs["method"]`` names the method that was used. The columns are:

        ``lower``
            Reject if the rank sum is at most this value. NaN means never.
        ``upper``
            Reject if the rank sum is at least this value. NaN means never.
        ``size``
            The probability of any rejection if all groups are alike, by the method used. It is
            the same in every row, and usually below `alpha`, because rank sums are whole numbers.

    Raises
    ------
    ValueError
        If `sizes` is not a list of at least two whole numbers, or if an option is invalid.
    ExactTooCostlyError
        If ``method="exact"`` needs more than its budget or memory.

    Warns
    -----
    SteelWarning
        If the groups are too small, or the resamples too few, for some comparison ever to be
        significant.

    See Also
    --------
    Steel : The test itself, which also allows for ties.
    power : The probability that a planned study detects its effects.

    Notes
    -----
    Some entries in printed tables, such as those of [1]_, come from an approximation, and have a
    size above their nominal level. The exact values here never do, so the two can differ.

    References
    ----------
    .. [1] R. G. D. Steel (1959). A multiple comparison rank sum test: treatments versus control.
       Biometrics 15, 560-572.

    Examples
    --------
    With a control and two treatments of six animals each, a treatment is significantly lower than
    the control if its rank sum is 26 or less.

    >>> from steelpy import critical_values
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
    return least_rank_sum + (largest_w - limits), least_rank_sum + limits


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
