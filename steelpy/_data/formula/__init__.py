"""Formulas, from text to columns. Start at `reading`.

`terms` splits a formula, and `expressions` evaluates each term on the data. For that, `rewriting`
sends each operation through `arithmetic`, and `missing` keeps missing values missing in
comparisons. `transforms` recognises a response such as np.log(y).
"""
