"""Tests, bounds and other conclusions drawn from a null distribution."""
