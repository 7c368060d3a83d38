"""A report in each file format. These see only cells of text."""
