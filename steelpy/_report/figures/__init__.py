"""Plots of a fit. matplotlib is imported only when one is drawn."""

from .groups import groups
from .heat_map import heat_map
from .intervals import effects, relative_effects
from .null import null

__all__ = ["effects", "groups", "heat_map", "null", "relative_effects"]
