"""Measure what the constants of the normal maximum, in `_null/asymptotic/`, were chosen to achieve.

    python tests/tools/measure_max_normal.py        # a few seconds

No formula gives the constants. To choose new values, edit them and run this
script again. The tables are:

1. `_effort_for`, in max_normal.py: the error of `MaxNormal`, where one integral gives the truth.
2. `_polynomial_degree`, in max_normal_body.py: how closely each degree follows true quantiles.
3. `_MOST_GRID_POINTS`, in few_groups.py: the time of the grid at each limit, and of `MaxNormal`.
"""

import time
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from steelpy._null.asymptotic import max_normal_body
from steelpy._null.asymptotic.few_groups import GridOfGroups
from steelpy._null.asymptotic.max_normal import MaxNormal
from steelpy._null.asymptotic.one_factor import range_tail, shared_control_tail
from steelpy._null.asymptotic.scores import PairScores
from steelpy._ranks.moments import LARGE_SAMPLE, NO_TIES
from steelpy._typing import FloatArray

THRESHOLDS = np.linspace(0, 6, 241)


def print_error(label: str, estimate: FloatArray, truth: FloatArray) -> None:
    errors = np.abs(estimate - truth)
    print(f"  {label:<34} absolute {errors.max():.1e}   relative {(errors / truth).max():.2%}")


def measure_errors() -> None:
    print("The largest error of a two-sided tail (promised: 1e-3 absolute, 2% relative)")
    for n_groups in (4, 6, 10, 30):
        maximum = MaxNormal(PairScores((10,) * n_groups, LARGE_SAMPLE), two_sided=True)
        truth = range_tail(THRESHOLDS, n_groups)
        print_error(f"all pairs of {n_groups} groups", maximum.tail(THRESHOLDS), truth)
    for n_scores in (4, 6, 10, 30):
        maximum = MaxNormal.from_correlation(0.5 + 0.5 * np.eye(n_scores), two_sided=True)
        loadings = np.full(n_scores, 0.5**0.5)
        truth = shared_control_tail(THRESHOLDS[:, None], loadings, loadings, two_sided=True)
        print_error(f"{n_scores} scores with correlation 0.5", maximum.tail(THRESHOLDS), truth)


def smoothing_error(n_scores: int, degree: int) -> float:
    """For the largest of independent abs(z), which has P(M < u) = (2 Phi(u) - 1) ** n_scores."""
    probabilities = ndtr(max_normal_body._PROBITS)
    quantiles = ndtri((1 + probabilities ** (1 / n_scores)) / 2)
    smoothed = max_normal_body._smooth(quantiles, degree)
    return np.abs((2 * ndtr(smoothed) - 1) ** n_scores - probabilities).max()


def measure_degrees() -> None:
    print("The largest error in probability of a polynomial through true quantiles")
    # The fewest scores that get each degree, where that degree follows least well.
    for n_scores in (1, 5, 9, 16):
        degree = max_normal_body._polynomial_degree(n_effective=n_scores)
        print(
            f"  {n_scores:>2} independent: {smoothing_error(n_scores, degree):.1e} at degree "
            f"{degree}, and {smoothing_error(n_scores, degree - 2):.1e} at degree {degree - 2}"
        )


def largest_affordable_grid(n_groups: int, two_sided: bool) -> GridOfGroups:
    size = 2
    while GridOfGroups((size + 1,) * n_groups, NO_TIES, two_sided).is_affordable:
        size += 1
    return GridOfGroups((size,) * n_groups, NO_TIES, two_sided)


def milliseconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return 1000 * (time.process_time() - start)


def compare_times(n_groups: int, two_sided: bool) -> None:
    grid = largest_affordable_grid(n_groups, two_sided)
    pairs = PairScores(grid.sizes, NO_TIES)
    thresholds = np.linspace(0.2, 2.5, pairs.n_scores)
    on_grid = milliseconds(lambda: [grid.tail(threshold) for threshold in thresholds])
    on_lattice = milliseconds(lambda: MaxNormal(pairs, two_sided).tail(thresholds))
    print(
        f"  {n_groups} groups of {grid.sizes[0]:>4}, {'two' if two_sided else 'one'}-sided, "
        f"{grid.n_points:>3} points: grid {on_grid:5.1f}, MaxNormal {on_lattice:5.1f}"
    )


def measure_times() -> None:
    print("Milliseconds for a p-value for each pair, at the largest equal sizes that use the grid")
    for n_groups in (3, 4, 5, 6):
        for two_sided in (True, False):
            compare_times(n_groups, two_sided)


if __name__ == "__main__":
    measure_errors()
    measure_degrees()
    measure_times()
