"""Procedures: from rank statistics and a null distribution to p-values and bounds.

`procedure` says what every procedure offers, and `steel` and `trend` implement it. `method` turns a
method's name into a null distribution. Everything here works on arrays, without labels.
"""
