"""From formulas, columns and tables to validated, sorted samples with counts.

Start with `pipeline`, which every constructor goes through. `formula`, `wide` and `counts` bring
each form of input to it, and `study` does so for many endpoints. `grouped` has the outcome.
"""
