"""Reports and plots. They format what they are given, and compute no statistic.

`contents` assembles the summary of one fit, and `study.table` the summary of a study. They take
their sentences from `caveats`, `notes`, `remarks`, `design` and `noec`, and their numbers from
`formats`. The product is a `summary.Summary`, which `render` writes in each file format.

A *remark* says how to read a table. A *note* says what needs care in this fit, and is often the
text of a warning too. A *caveat* is a note that casts doubt on a verdict.
"""
