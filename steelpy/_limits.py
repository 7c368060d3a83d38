"""The most that each size argument may be. docs/input-reference.md has the same table.

Each is far above real use, and low enough that what is allowed runs in 4 GB.
"""

GROUPS_WITH_CONTROL = 1000
GROUPS_ALL_PAIRS = 100
GROUPS_FOR_TREND = 100
RELATIVE_EFFECTS = 2000  # comparisons; their correlation matrix is dense
RESAMPLES = 10**13
SIMULATIONS = 10**8
PLANNED_SIZE = 10**7
PLANNED_CELLS = 4 * 10**7  # groups times observations, in one simulated study
CONTROL_RATIO = 1000
DECIMALS = 300
FORMULA_LENGTH = 100_000
BY_LEVELS = 10**7
OBSERVATIONS_IN_STRATA = 10**8  # which keeps their weighted sums precise in int64
