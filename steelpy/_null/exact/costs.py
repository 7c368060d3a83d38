"""The fitted constants that say how much work and time a walk needs.

They do not enter any probability. They decide which walk runs, what is refused, and what
method="auto" chooses. A new value therefore changes the method that some users get, so the values
stay fixed even where a new measurement differs.

`python tools/fit_exact_costs.py` measures them all again. The number in brackets after each
comment is its result on the default grid, on one core of a busy AMD EPYC virtual machine. Most
results are within a factor of 3 of the shipped value. Times vary by up to half between runs.
"""

# Work. One unit is the time that the treatment walk takes to make one child of a state.

# What exact_budget=1 allows: about a minute. [2.4e9]
DEFAULT_WORK = 2.4e9
# Python's own overhead for one move, or for one chunk of a step, however few its states. [7,800]
NODE_WORK = 15_000
# One state along one move, in building the automaton. [2.7]
AUTOMATON_STATE_WORK = 6
# One pair in one child of the table walk, if ties are pairwise. Otherwise a pair is 1. [5.7]
PAIRWISE_TIES_WORK = 3
# A state whose key is a Python integer, relative to an int64 key. [32, for packing and merging
# alone. The rest of a step does not depend on the key.]
WIDE_KEY_WORK = 8
# With strata: one sum that is added to a dense array. [0.1]
DENSE_SUM_WORK = 0.25
# For Jonckheere's test: one term of the series without ties [1.1], and one shifted probability
# with ties [0.05].
INTEGER_WORK = 3.0
PROBABILITY_WORK = 0.4

# Overshoot: the largest ratio of the forecast to the real work. A design is refused without a try
# if its forecast exceeds the budget by more than this. The measured ratios are larger, so a few
# designs that would just fit the budget are refused.

# Against a control, with at least `plan.MANY_TIE_GROUPS` tie groups [7.8], and with fewer [75].
OVERSHOOT_MANY_TIE_GROUPS = 2.5
OVERSHOOT_FEW_TIE_GROUPS = 30.0
# For all pairs it is OVERSHOOT_ALL_PAIRS * OVERSHOOT_PER_PAIR ** (number of pairs). [4 and 2.8]
OVERSHOOT_ALL_PAIRS = 3
OVERSHOOT_PER_PAIR = 2.5

# The choice of walk, if there are few tie groups.

# The table walk usually makes fewer children than this share of all the tables, because states
# merge or are decided early. [0.38, the upper quartile]
SHARE_OF_TABLES_LISTED = 0.25
# This much work of the table walk takes as long as one unit of the forecast overhead of the
# treatment walk. [0.48]
TABLE_WORK_PER_OVERHEAD = 1.5

# The seconds of the table walk.

# One step, however few its states. [4.7e-4]
SECONDS_PER_TIE_GROUP = 2e-4
# One unit of work in an ordinary step [1.2e-8], and if `TableWalk.next_step_is_light` [6.9e-9].
SECONDS_PER_TABLE_WORK = 1.1e-8
SECONDS_PER_LIGHT_TABLE_WORK = 7.5e-9
# Unpacking a state takes as long as making this many children. [1.1]
TABLES_PER_STATE = 2

# The seconds of the treatment walk. The formula is `plan.treatments_seconds`.

# One move [2e-4], and one state of the forecast [2.9e-8].
SECONDS_PER_MOVE = 9.5e-5
SECONDS_PER_STATE = 4e-8
# Between these numbers of tie groups, the share of the forecast states that really occur grows as
# the square of the number, up to 1. [5 and 32]
STATES_GROW_FROM = 6
STATES_GROW_UNTIL = 24
# The share of the moves that have an open state, if `plan.is_far_out_on_grades`. [1, so this grid
# shows no such saving]
SHARE_OF_MOVES_FAR_OUT = 0.4
# With grades, the forecast of states is cut to this multiple of the overhead. [1]
MOST_STATES_PER_OVERHEAD = 4
