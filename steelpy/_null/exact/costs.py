"""The fitted constants that say how much work and time a walk needs.

They do not enter any probability. They decide which walk runs, what is refused, and what
method="auto" chooses. A new value therefore changes the method that some users get, so the values
stay fixed even where a new measurement differs.

`python tests/tools/fit_exact_costs.py --full` measures them all again. The number in brackets after
each comment is its result on one core of a busy AMD EPYC virtual machine. Most results are within a
factor of 3 of the shipped value. Without --full the script is quick, but a result can differ by a
factor of 3 from one run to the next.
"""

# Work. One unit is the time that the treatment walk takes to make one child of a state.

# What exact_budget=1 allows: about a minute. [2.1e9]
DEFAULT_WORK = 2.4e9
# Python's own overhead for one move, or for one chunk of a step, however few its states. [7,500]
NODE_WORK = 15_000
# One state along one move, in building the automaton. [8.1]
AUTOMATON_STATE_WORK = 6
# One pair in one child of the table walk, if ties are pairwise. Otherwise a pair is 1. [8.3]
PAIRWISE_TIES_WORK = 3
# A state whose key is a Python integer, relative to an int64 key. [20, for packing and merging
# alone. The rest of a step does not depend on the key.]
WIDE_KEY_WORK = 8
# With strata: one sum that is added to a dense array. [0.08]
DENSE_SUM_WORK = 0.25
# For Jonckheere's test: one term of the series without ties [0.74], and one shifted probability
# with ties [0.02]. Both shipped values are cautious: the test is quicker than they say.
INTEGER_WORK = 3.0
PROBABILITY_WORK = 0.4

# Overshoot: the largest ratio of the forecast to the real work. A design is refused without a try
# if its forecast exceeds the budget by more than this. The measured ratios are larger, so a few
# designs that would just fit the budget are refused.

# Against a control, with at least `plan.MANY_TIE_GROUPS` tie groups [6.2], and with fewer [88].
OVERSHOOT_MANY_TIE_GROUPS = 2.5
OVERSHOOT_FEW_TIE_GROUPS = 30.0
# For all pairs it is OVERSHOOT_ALL_PAIRS * OVERSHOOT_PER_PAIR ** (number of pairs). [6.7 and 3.3]
OVERSHOOT_ALL_PAIRS = 3
OVERSHOOT_PER_PAIR = 2.5

# The choice of walk, if there are few tie groups.

# The children that the table walk makes, as a share of all the tables. It is below 1 because
# states merge or are decided early. [0.68, the upper quartile]
SHARE_OF_TABLES_LISTED = 0.25
# This much work of the table walk takes as long as one unit of the forecast overhead of the
# treatment walk. [1.0]
TABLE_WORK_PER_OVERHEAD = 1.5

# The seconds of the table walk.

# One step, however few its states. [4.5e-4]
SECONDS_PER_TIE_GROUP = 2e-4
# One unit of work in an ordinary step [1.2e-8], and if `TableWalk.next_step_is_light` [6.3e-9].
SECONDS_PER_TABLE_WORK = 1.1e-8
SECONDS_PER_LIGHT_TABLE_WORK = 7.5e-9
# Unpacking a state takes as long as making this many children. [3.2]
TABLES_PER_STATE = 2

# The seconds of the treatment walk. The formula is `plan.treatments_seconds`.

# One move [2.2e-4], and one state of the forecast [3.8e-8].
SECONDS_PER_MOVE = 9.5e-5
SECONDS_PER_STATE = 4e-8
# Between these numbers of tie groups, the share of the forecast states that really occur grows as
# the square of the number, up to 1. [7 and 20]
STATES_GROW_FROM = 6
STATES_GROW_UNTIL = 24
# The share of the moves that have an open state, if `plan.is_far_out_on_grades`. [0.6]
SHARE_OF_MOVES_FAR_OUT = 0.4
# With grades, the forecast of states is limited to this multiple of the overhead. [4]
MOST_STATES_PER_OVERHEAD = 4
