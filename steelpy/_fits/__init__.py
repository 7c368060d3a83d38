"""Fitted tests in plain arrays. Results put labels on them, and reports format them."""
