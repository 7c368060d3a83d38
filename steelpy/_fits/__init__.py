"""Fits: data, options and p-values, in plain arrays. Results add labels, and reports format them.

`comparisons` orders and names the groups. `base` has what every fit shares, and `steel` and `trend`
add each procedure's own parts. All that differs with strata is in `strata`.
"""
