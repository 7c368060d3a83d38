"""Null distributions: asymptotic, simulated and exact, behind the interface in `design`."""
