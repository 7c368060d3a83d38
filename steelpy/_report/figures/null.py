"""The simulated tail of the overall statistic, beside its normal approximation."""

from typing import TYPE_CHECKING

from ..._fits.steel import SteelFit
from ..._procedures.null_curve import NullCurve
from .. import formats
from ..contents import STATISTIC_NAMES
from . import canvas
from .canvas import DATA_COLOUR, GUIDE_COLOUR, SIGNIFICANT_COLOUR

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FIGURE_WIDTH = 460
_FIGURE_HEIGHT = 317
# A statistic beyond this multiple of the largest threshold would squeeze the curves into a corner.
_FARTHEST_SHOWN = 1.5


def draw_null(ax: "Axes | None", fit: SteelFit, curve: NullCurve) -> "Figure":
    """Both tails on a log axis, and a line at the observed statistic if it is near enough."""
    if ax is None:
        ax = canvas.new_axes(_FIGURE_WIDTH, _FIGURE_HEIGHT)
    options = fit.options
    # The curve's thresholds are for an upper tail. The test for "less" looks at the lower tail.
    is_lower_tail = options.alternative == "less"
    sign = -1 if is_lower_tail else 1
    thresholds = sign * curve.thresholds

    binning = f", values in {curve.n_bins} bins" if curve.n_bins else ""
    simulation = f"permutation ({options.n_resamples:,} resamples{binning})"
    ax.step(thresholds, curve.simulated, where="mid", color=DATA_COLOUR, label=simulation)
    ax.plot(
        thresholds, curve.asymptotic, "--", color=SIGNIFICANT_COLOUR, label="normal approximation"
    )

    observed = f"observed, {formats.fixed(fit.statistic)}"
    if sign * fit.statistic <= _FARTHEST_SHOWN * curve.thresholds[-1]:
        ax.axvline(fit.statistic, color=GUIDE_COLOUR, linewidth=1, label=observed)
    else:
        # An empty line gives an entry in the legend, and draws nothing.
        ax.plot([], [], " ", label=f"{observed}, is off the scale")

    name = STATISTIC_NAMES[options.alternative]
    relation = "at or below" if is_lower_tail else "at or above"
    ax.set(yscale="log", xlabel=name, ylabel=f"Probability of {name} {relation} this")
    ax.set_title("Null distribution of the overall statistic")
    ax.legend(loc="lower right" if is_lower_tail else "lower left", fontsize="small")
    return canvas.figure_of(ax)
