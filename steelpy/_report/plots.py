"""Plots of a fit. matplotlib is imported only when one is drawn."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._analysis.base import Analysis
from .._analysis.steel import SteelAnalysis
from .._data.samples import Sample
from .._inference.null_curve import NullCurve
from .._inference.relative_effects import LEAST_SIZE_FOR_SCORE
from .._typing import BoolArray, FloatArray
from . import doubts, formats, text
from .contents import BOUND_NAMES, STATISTIC_NAMES
from .letters import letters_of

_PLAIN, _SIGNIFICANT, _GUIDE = "#1f5f99", "#c2491d", "#666666"
_FILLED = "(a filled point is significant by the rank test)"
_MOST_DOTS = 200
_SWARM_ROWS = 45


def shifts(ax: Any, analysis: SteelAnalysis) -> Any:
    options, data = analysis.options, analysis.data
    bounds = analysis.bounds(options, None, "conservative", 0.0)
    ax = _intervals(
        ax, analysis, (analysis.shifts, bounds.lower, bounds.upper), 0.0, analysis.rejected()
    )
    unit = " (seconds)" if data.scale.is_duration else ""
    ax.set_xlabel(f"Shift in {_plain(data.response)}{unit}\n{_FILLED}{_caveats(analysis)}")
    ax.set_title(
        f"Simultaneous {formats.level(1 - options.alpha)} {BOUND_NAMES[options.alternative]}\n"
        f"coverage {formats.coverage(bounds.coverage)}, {bounds.method} null"
    )
    return ax.figure


def relative_effects(ax: Any, analysis: SteelAnalysis) -> Any:
    options, is_large = analysis.options, min(analysis.statistics.sizes) >= LEAST_SIZE_FOR_SCORE
    table = analysis.relative_effects(None, "score" if is_large else "logit").columns
    columns = [table[name] for name in ("estimate", "lower", "upper")]
    ax = _intervals(ax, analysis, columns, 0.5, analysis.rejected())
    response = _plain(analysis.data.response)
    ax.set(
        xlim=(-0.02, 1.02), xlabel=f"Relative effect on {response}\n{_FILLED}{_caveats(analysis)}"
    )
    ax.set_title(
        f"Simultaneous {formats.level(1 - options.alpha)} {BOUND_NAMES[options.alternative]}"
    )
    return ax.figure


def _intervals(
    ax: Any,
    analysis: SteelAnalysis,
    columns: Sequence[FloatArray],
    neutral: float,
    rejected: BoolArray,
) -> Any:
    labels, rows = analysis.labels, analysis.rows_by_dose
    pairs, rejected = [analysis.family.pairs[row] for row in rows], rejected[rows]
    columns = [column[rows] for column in columns]
    ax = _axes(ax, 6.4, min(2.1 + 0.22 * len(pairs), 60))
    edges = _span(np.append(columns, neutral), 0.12)
    for row, (estimate, *ends) in enumerate(zip(*columns, strict=True)):
        colour = _SIGNIFICANT if rejected[row] else _PLAIN
        drawn = np.clip(ends, *edges)
        ax.plot(drawn, [row, row], color=colour)
        for end, position in zip(ends, drawn, strict=True):
            marker = {-np.inf: "<", np.inf: ">"}.get(end, "|")
            ax.plot(position, row, marker=marker, markersize=8, color=colour)
        fill = colour if rejected[row] else "white"
        ax.plot(np.clip(estimate, *edges), row, "o", color=colour, markerfacecolor=fill)
    ax.axvline(neutral, color=_GUIDE, linewidth=0.8, linestyle="--", zorder=0)
    names = [f"{_plain(labels[b], 24)} vs {_plain(labels[a], 24)}" for a, b in pairs]
    ax.set_yticks(range(len(pairs)), names)
    ax.set_ylim(len(pairs) - 0.4, -0.6)
    return ax


def groups(ax: Any, analysis: Analysis, medians: Sequence[Any]) -> Any:
    data, grades = analysis.data, analysis.data.scale.categories
    ax = _axes(ax, min(max(6.4, 0.8 * len(data.labels) + 1), 60), 4.4)
    shown = [data.scale.reported(_dots(sample)) for sample in data.samples]
    edges = _span(np.concatenate(shown), 0.08)
    marks, legend = _marks(analysis)
    for position, level in enumerate(analysis.doses.positions):
        values, median, mark = shown[level], medians[level], marks[level]
        heights = np.clip(values, *edges)
        across = position + _swarm(heights, edges)
        for marker, chosen in (
            ("o", np.isfinite(values)),
            ("^", values == np.inf),
            ("v", values == -np.inf),
        ):
            if chosen.any():
                ax.scatter(
                    across[chosen],
                    heights[chosen],
                    18,
                    _PLAIN,
                    marker=marker,
                    alpha=0.7,
                    linewidths=0,
                )
        middle = np.clip(median if grades is None else grades.index(median), *edges)
        ax.plot([position - 0.33, position + 0.33], [middle, middle], color="black", linewidth=1.2)
        ax.text(
            position,
            1.01,
            mark[0],
            transform=ax.get_xaxis_transform(),
            ha="center",
            va="bottom",
            size="small",
            color=_SIGNIFICANT if mark[1] else "black",
            weight="bold" if mark[1] else "normal",
        )
    ax.set_xticks(range(len(shown)), [_plain(data.labels[i], 11) for i in analysis.doses.positions])
    if grades is not None:
        ax.set_yticks(range(len(grades)), [_plain(grade, 20) for grade in grades])
    if max(sample.size for sample in data.samples) > _MOST_DOTS:
        legend += f"; large groups as {_MOST_DOTS} quantiles"
    unit = " (seconds)" if data.scale.is_duration else ""
    ax.set(
        xlim=(-0.6, len(shown) - 0.4),
        xlabel=_plain(data.grouping) + _caveats(analysis),
        ylabel=_plain(data.response) + unit,
    )
    ax.set_title(legend, pad=20, size="medium")
    return ax.figure


def _marks(analysis: Analysis) -> tuple[list[tuple[str, bool]], str]:
    """The text above each group and whether it is significant, and what the texts are."""
    family, options = analysis.family, analysis.options
    if analysis.control is not None:
        marks = list(
            zip(
                map(formats.pvalue, analysis.headline.adjusted),
                analysis.rejected().tolist(),
                strict=True,
            )
        )
        marks.insert(analysis.control, ("control", False))
        return marks, f"Adjusted p-values ({options.alternative}, {analysis.method})"
    if not options.two_sided:
        return [("", False)] * family.n_groups, "Observations and medians"
    marks = [(letters, False) for letters in letters_of(family, analysis.rejected())]
    return marks, f"Groups that share a letter do not differ at {formats.level(options.alpha)}"


def _caveats(analysis: Analysis) -> str:
    return "".join(f"\n{_plain(f'Caution: {d.brief}')}" for d in doubts.on_reporting(analysis))


def _dots(sample: Sample) -> FloatArray:
    ranks = np.linspace(0, sample.size - 1, min(sample.size, _MOST_DOTS))
    return sample.ordered(ranks.round().astype(np.int64))


def _swarm(heights: FloatArray, edges: tuple[float, float]) -> FloatArray:
    """Sideways offsets that set sorted values apart where they would overlap."""
    rows = ((heights - edges[0]) / (edges[1] - edges[0]) * _SWARM_ROWS).astype(int)
    _, starts, counts = np.unique(rows, return_index=True, return_counts=True)
    places = np.arange(len(rows)) - np.repeat(starts + (counts - 1) / 2, counts)
    return places * min(0.11, 0.8 / counts.max())


def null(ax: Any, analysis: SteelAnalysis, curve: NullCurve) -> Any:
    ax, options = _axes(ax, 6.4, 4.4), analysis.options
    sign, relation = (-1, "at or below") if options.alternative == "less" else (1, "at or above")
    simulated = f"randomization ({options.n_resamples:,} resamples)"
    ax.step(sign * curve.cuts, curve.simulated, where="mid", color=_PLAIN, label=simulated)
    ax.plot(
        sign * curve.cuts, curve.asymptotic, "--", color=_SIGNIFICANT, label="normal approximation"
    )
    observed = f"observed, {formats.fixed(analysis.statistic)}"
    if sign * analysis.statistic <= 1.5 * curve.cuts[-1]:
        ax.axvline(analysis.statistic, color=_GUIDE, linewidth=1, label=observed)
    else:
        ax.plot([], [], " ", label=f"{observed}, is off the scale")
    name = STATISTIC_NAMES[options.alternative]
    ax.set(yscale="log", xlabel=name, ylabel=f"Chance of {name} {relation} this")
    ax.set_title("Null distribution of the overall statistic")
    ax.legend(loc="lower right" if sign < 0 else "lower left", fontsize="small")
    return ax.figure


def _axes(ax: Any, width: float, height: float) -> Any:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib. Install it with 'pip install matplotlib', or install steelpy "
            "with its 'plot' extra."
        ) from error
    return pyplot.subplots(figsize=(width, height), layout="constrained")[1]


def _span(values: FloatArray, margin: float) -> tuple[float, float]:
    """A little past the finite values: where the infinite ones are drawn."""
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    room = margin * (high - low) or 1.0
    return low - room, high + room


def _plain(label: Any, columns: int = 70) -> str:
    """A label wrapped, and safe from matplotlib's mathematics."""
    return "\n".join(text.wrap(formats.label(label), columns)).replace("$", r"\$")
