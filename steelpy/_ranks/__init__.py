"""What the ranks alone determine: statistics, moments and ordered differences.

Start with `samples` (the form of the data), `family` (which pairs are compared), `moments` and
`statistics`. For a pair of groups a and b, of sizes na and nb, the notation is

    W   = the pairs of observations in which b's is larger, with ties counting half
    tau = the standard deviation of W over all permutations
    z   = (W - na nb / 2) / tau

A *doubled* quantity, such as 2 W, is doubled so that it is a whole number. A *tie group* is the
observations that share one value. `ties` has the length of each tie group, in increasing order of
value, and includes those of length 1. See "The statistic" in docs/method.md.
"""
