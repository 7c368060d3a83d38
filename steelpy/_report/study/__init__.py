"""The report of a whole study: its `table`, and the cells, marks and notes in it."""
