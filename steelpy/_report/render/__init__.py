"""A report in each file format. These modules see only cells of text, never a statistic.

`plain`, `html`, `markdown`, `latex` and `spreadsheet` each have `render_table` and `render_report`,
and `word` and `excel` have only `render_report`, which gives bytes. A report is a title, tables,
and the paragraphs beneath the tables.
"""
