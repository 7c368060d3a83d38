"""The simulated tail of the overall statistic, beside its normal approximation."""

from typing import Any

from ..._fits.steel import SteelFit
from ..._procedures.null_curve import NullCurve
from .. import formats
from ..contents import STATISTIC_NAMES
from . import canvas
from .canvas import GUIDE, PLAIN, SIGNIFICANT


def null(ax: Any, fit: SteelFit, curve: NullCurve) -> Any:
    ax, options = canvas.axes(ax, 460, 317), fit.options
    sign, relation = (-1, "at or below") if options.alternative == "less" else (1, "at or above")
    binned = f", values in {curve.n_bins} bins" if curve.n_bins else ""
    simulated = f"randomization ({options.n_resamples:,} resamples{binned})"
    ax.step(sign * curve.thresholds, curve.simulated, where="mid", color=PLAIN, label=simulated)
    ax.plot(
        sign * curve.thresholds,
        curve.asymptotic,
        "--",
        color=SIGNIFICANT,
        label="normal approximation",
    )
    observed = f"observed, {formats.fixed(fit.statistic)}"
    if sign * fit.statistic <= 1.5 * curve.thresholds[-1]:
        ax.axvline(fit.statistic, color=GUIDE, linewidth=1, label=observed)
    else:
        ax.plot([], [], " ", label=f"{observed}, is off the scale")
    name = STATISTIC_NAMES[options.alternative]
    ax.set(yscale="log", xlabel=name, ylabel=f"Chance of {name} {relation} this")
    ax.set_title("Null distribution of the overall statistic")
    ax.legend(loc="lower right" if sign < 0 else "lower left", fontsize="small")
    return canvas.figure_of(ax)
