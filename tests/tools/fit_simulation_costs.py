"""Fit the costs in `_null/simulated/cost.py` to this machine, and compare the shipped forecast.

    python tests/tools/fit_simulation_costs.py        # a few seconds

Each design is simulated on one thread, with many resamples and with few. The four costs are then
fitted by non-negative least squares, on relative errors. The shipped costs stay whatever this
script prints, because they decide the seeded results of method="auto".
"""

import time

import numpy as np
from scipy.optimize import nnls

from steelpy._null.design import Design
from steelpy._null.simulated import SimulatedNull, cost
from steelpy._ranks.family import Family

RESAMPLES = (200, 50_000)


def equal_design(
    n_groups: int, size: int, n_values: int | None = None, *, all_pairs=False, pairwise=False
) -> Design:
    """Groups of one size. `n_values` equally common values, or no ties."""
    ties = None if n_values is None else np.full(n_values, n_groups * size // n_values)
    return Design((size,) * n_groups, Family(n_groups, all_pairs), True, ties, pairwise)


DESIGNS = {
    "4 x 10": equal_design(4, 10),
    "4 x 50": equal_design(4, 50),
    "4 x 300": equal_design(4, 300),
    "12 x 20": equal_design(12, 20),
    "6 x 20, all pairs": equal_design(6, 20, all_pairs=True),
    "4 x 50, 20 values": equal_design(4, 50, 20),
    "4 x 1000, 5 values": equal_design(4, 1000, 5),
    "8 x 1000, 4 values": equal_design(8, 1000, 4),
    "4 x 50, 20 values, pairwise": equal_design(4, 50, 20, pairwise=True),
    "6 x 10, 20 values, all pairs, pairwise": equal_design(
        6, 10, 20, all_pairs=True, pairwise=True
    ),
}


def measured_seconds(design: Design, n_resamples: int) -> float:
    null = SimulatedNull(design, n_resamples, seed=0, workers=1)
    times = []
    for _ in range(3):
        start = time.process_time()
        null.tail(np.array([[2.0]]))
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    relative_work = []
    print(f"{'measured / forecast, by resamples':<40}", *(f"{n:>7}" for n in RESAMPLES))
    for label, design in DESIGNS.items():
        work = cost.simulation_work(design)
        per_permutation = np.array([work.n_cells, work.n_hypergeometric_draws, work.n_tie_terms])
        ratios = []
        for n_resamples in RESAMPLES:
            seconds = measured_seconds(design, n_resamples)
            relative_work.append(np.append(per_permutation * n_resamples, work.n_steps) / seconds)
            ratios.append(seconds / cost.simulation_time(design, n_resamples))
        print(f"{label:<40}", *(f"{ratio:7.2f}" for ratio in ratios))

    (cell, draw, tie_term, step), _ = nnls(np.array(relative_work), np.ones(len(relative_work)))
    fitted = {
        "_CELL_SECONDS": cell,
        "_STEP_SECONDS": step,
        "_CELLS_PER_HYPERGEOMETRIC_DRAW": draw / cell,
        "_CELLS_PER_TIE_TERM": tie_term / cell,
    }
    for name, value in fitted.items():
        print(f"{name}: fitted {value:.3g}, shipped {getattr(cost, name):.3g}")


if __name__ == "__main__":
    main()
