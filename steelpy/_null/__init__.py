"""Null distributions of a family's scores.

`design` says what a null distribution depends on, and defines the interface `Null`. The packages
`asymptotic`, `simulated` and `exact` each implement that interface.
"""
