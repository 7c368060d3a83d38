"""The report of a whole study, as toxicologists print it: endpoints down, and doses across.

A *test* is one endpoint in one by-level, and has one row. The report is built in this order:

- `values`: what an endpoint's values are, such as measurements or grades;
- `requests`: what the caller asked for, endpoint by endpoint;
- `styles`: from those two, each endpoint's kind of cell and its decimals;
- `notes` and `marks`: the caveats, and the stars and arrows;
- `letters`: what stands in their place for all pairs;
- `cells`: the text of each test's cells;
- `noec` and `at_noec`: the cells of the NOEC and the LOEC, and of the effect at the NOEC;
- `by_level`: the table of each by-level;
- `key`, `sides` and `row_notes`: the sentences beneath the tables;
- `header`: the table that opens the report;
- `table`: the whole `Summary`.

`warnings` has what a study says while it is fitted.
"""
