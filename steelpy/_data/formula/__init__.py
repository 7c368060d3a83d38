"""Formulas: split into `terms`, evaluated as `expressions`, and then read like any columns."""
