"""Plots of a fit. matplotlib is imported only when a plot is drawn.

Lengths are in points, 72 to the inch, unless a name or a comment says otherwise. A *slot* is the
length of axis that one group or one row has to itself.

For the marks, start at `annotation.py`. `places.py` finds the groups on a plot, and `marks.py` says
what to write there. `overlay.py` draws the marks, and `room.py` extends the axis for them.
"""

from .annotation import annotate
from .groups import draw_groups
from .heat_map import draw_heat_map
from .intervals import draw_effects, draw_relative_effects
from .null import draw_null

__all__ = [
    "annotate",
    "draw_effects",
    "draw_groups",
    "draw_heat_map",
    "draw_null",
    "draw_relative_effects",
]
