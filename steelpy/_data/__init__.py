"""From formulas, columns and tables to validated, sorted samples with counts."""
