"""How long a simulation takes. This is a formula, not a clock, so choices made from it repeat."""

from typing import NamedTuple

from ..design import Design
from . import walk

# These costs decide how many resamples "auto" can afford, so changing them can change its seeded
# results on large data. They only need to be right within a factor of about 2.
# tests/tools/fit_simulation_costs.py compares them with timings.
_CELL_SECONDS = 1.5e-10  # a cell is one byte of one array operation
_STEP_SECONDS = 2e-5  # Python's overhead for each value assigned
_CELLS_PER_HYPERGEOMETRIC_DRAW = 800
_CELLS_PER_TIE_TERM = 50


class SimulationWork(NamedTuple):
    """The first three are for each permutation. `n_steps` is for the whole simulation."""

    n_cells: float
    n_hypergeometric_draws: int
    n_tie_terms: int
    n_steps: float


def simulation_time(design: Design, n_resamples: int) -> float:
    """Roughly the seconds that `n_resamples` permutations take on one core."""
    work = simulation_work(design)
    n_cells = (
        work.n_cells
        + _CELLS_PER_HYPERGEOMETRIC_DRAW * work.n_hypergeometric_draws
        + _CELLS_PER_TIE_TERM * work.n_tie_terms
    )
    return _CELL_SECONDS * n_cells * n_resamples + _STEP_SECONDS * work.n_steps


def simulation_work(design: Design) -> SimulationWork:
    """Count the kinds of work that a simulation of this design does."""
    n_groups = design.family.n_groups
    n_comparisons = len(design.family)
    if design.ties is None:
        n_walked = n_tie_groups = design.total
        n_long_tie_groups = n_repeated_values = 0
    else:
        is_walked = design.ties <= walk.largest_walked_tie_group(design)
        n_walked = int(design.ties[is_walked].sum())  # the values that are assigned one at a time
        n_tie_groups = len(design.ties)
        n_long_tie_groups = int((~is_walked[:-1]).sum())  # the last tie group needs no draw
        n_repeated_values = int((design.ties > 1).sum())

    # The 4, the 3 and the 20 below stand for the fixed work of a value, a pair and a simulation.
    n_operations = n_walked * (n_groups + 4) + n_tie_groups * n_comparisons
    # Only the scores have the wide type, so the time grows more slowly than that type's size.
    n_cells = n_operations * walk.score_type(design).itemsize ** 0.5
    return SimulationWork(
        n_cells=n_cells,
        n_hypergeometric_draws=(n_groups - 1) * n_long_tie_groups,
        n_tie_terms=n_comparisons * (n_repeated_values + 3) if design.variance_is_random else 0,
        n_steps=n_walked + 20,
    )
