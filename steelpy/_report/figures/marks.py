"""The verdicts drawn above the groups: a text over each, or brackets between pairs."""

from typing import Any, NamedTuple

from ..._fits.base import Fit
from ..._messages import check_choice
from .. import formats
from ..letters import letters_of
from .canvas import LINE_HEIGHT, POINTS_PER_INCH, SIGNIFICANT, Pen

_STAR_LEVELS = (0.01, 0.001)
_SMALL = 0.85
_TICK = 3.0


class Mark(NamedTuple):
    """`left` and `right` are places along the axis, and equal unless it is a bracket."""

    left: int
    right: int
    text: str
    is_significant: bool = False
    level: int = 0


class Marks(NamedTuple):
    each: list[Mark]
    legend: str

    def height(self, pen: Pen) -> float:
        return (1 + max((mark.level for mark in self.each), default=0)) * _level_height(pen)


def marks_for(fit: Fit, kind: str | None) -> Marks:
    options, all_pairs = fit.options, fit.control is None
    if kind is None:
        kind = "letters" if all_pairs and options.two_sided else "pvalues"
    check_choice("marks", kind, ("pvalues", "stars", "letters", "brackets"))
    places = [fit.doses.positions.index(position) for position in fit.numbering]
    if kind == "letters":
        if not (all_pairs and options.two_sided):
            raise ValueError('Letters need a two-sided test of all pairs. Use marks="stars".')
        letters = letters_of(fit.family, fit.rejected)
        legend = f"groups that share a letter do not differ at {formats.level(options.alpha)}"
        return Marks([Mark(i, i, text) for i, text in zip(places, letters, strict=True)], legend)

    levels = [options.alpha, *(level for level in _STAR_LEVELS if level < options.alpha)]
    texts, legend = (
        list(map(formats.plotted_pvalue, fit.headline.adjusted)),
        "adjusted p-values",
    )
    if kind == "stars":
        texts = ["*" * sum(p <= level for level in levels) or "ns" for p in fit.headline.adjusted]
        keys = (f"{'*' * n}\u00a0p\u00a0\u2264\u00a0{x:g}" for n, x in enumerate(levels, start=1))
        legend = f"adjusted {', '.join(keys)}"
    rows = zip(fit.family.pairs, texts, fit.rejected.tolist(), strict=True)
    if not all_pairs and kind != "brackets":
        each = [Mark(places[b], places[b], text, rejected) for (_, b), text, rejected in rows]
        return Marks(sorted([Mark(places[0], places[0], "control"), *each]), legend)
    spans = [(sorted((places[a], places[b])), text) for (a, b), text, rejected in rows if rejected]
    legend = (
        f"brackets join groups that differ; {legend}"
        if spans
        else "no two groups differ significantly"
    )
    return Marks(_stacked([Mark(left, right, text) for (left, right), text in spans]), legend)


def _stacked(brackets: list[Mark]) -> list[Mark]:
    """The shortest first, each at the lowest level where it overlaps no other."""
    taken: list[set[int]] = []
    stacked = []
    for bracket in sorted(brackets, key=lambda mark: (mark.right - mark.left, mark.left)):
        gaps = set(range(bracket.left, bracket.right))
        level = next((i for i, used in enumerate(taken) if not used & gaps), len(taken))
        if level == len(taken):
            taken.append(set())
        taken[level] |= gaps
        stacked.append(bracket._replace(level=level))
    return stacked


def _level_height(pen: Pen) -> float:
    return LINE_HEIGHT * _SMALL * pen.size + _TICK + 2


def draw(ax: Any, pen: Pen, marks: Marks, slot: float) -> None:
    """Above the axes, so that the scale of the data stays as it is."""
    from matplotlib.transforms import ScaledTranslation

    def raised(points: float) -> Any:
        lift = ScaledTranslation(0, points / POINTS_PER_INCH, ax.figure.dpi_scale_trans)
        return ax.get_xaxis_transform() + lift

    widest = 1.15 * max((pen.width(mark.text) for mark in marks.each), default=1.0)  # in bold
    size = pen.size * min(_SMALL, 0.9 * slot / max(widest, 1.0))
    for left, right, text, is_significant, level in marks.each:
        height = 2 + level * _level_height(pen) + _TICK * (left < right)
        if left < right:
            style = {
                "color": "black",
                "linewidth": 0.8,
                "markeredgewidth": 0.8,
                "markersize": _TICK,
            }
            ends = [left + 0.04, right - 0.04]
            ax.plot(ends, [1, 1], marker=3, transform=raised(height), clip_on=False, **style)
        ax.text(
            (left + right) / 2,
            1,
            text,
            transform=raised(height + 0.5),
            ha="center",
            va="bottom",
            size=size,
            color=SIGNIFICANT if is_significant else "black",
            weight="bold" if is_significant else "normal",
        )
