"""What in a sheet is not data, and what only looks wrong.

Screening returns findings and changes nothing. A row or column is proven to be something else
only by two independent signs, out of its arithmetic, its place and its name; or by arithmetic that
no accident explains. With one sign it is at most suspected.

The modules, by what they look for:

- Columns that identify the rows: `identifiers` has the rules, and `column_signs` what they observe.
- Other columns that are not groups or endpoints: `columns`.
- Summary rows with labels: `labelled_rows`, which rests on `row_signs` and `serials`.
- Summary rows without labels: `footers`.
- Margins of a table of counts: `margins` and `suspected_margins`, which rest on `count_lines`.
- A sheet, or a table of counts, with its groups as rows: `transposed`.
- Codes for a missing value, and round-off: `values`.

They share `names`, `arithmetic` and `findings`.
"""
