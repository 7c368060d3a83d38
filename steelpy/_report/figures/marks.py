"""The verdicts drawn above the groups: a text over each group, or brackets between pairs."""

from typing import TYPE_CHECKING, NamedTuple

from ..._fits.base import Fit
from ..._messages import check_choice
from .. import formats
from ..letters import letters_of
from .canvas import POINTS_PER_INCH, SIGNIFICANT_COLOUR
from .lettering import LINE_HEIGHT, Lettering

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.transforms import Transform

_KINDS = ("pvalues", "stars", "letters", "brackets")
_STRICTER_LEVELS = (0.01, 0.001)  # a star for alpha, and one more for each of these below alpha

_FONT_SCALE = 0.85  # of the usual font size
_BOLD_FACTOR = 1.15  # bold text is about so much wider
_MOST_SLOT_SHARE = 0.9  # that a text may take
_BRACKET_TICK = 3.0  # the length of the strokes that point down from a bracket's ends
_BRACKET_INSET = 0.04  # in slots, so that two brackets that meet at a group do not touch
_TIER_GAP = 2.0


class Mark(NamedTuple):
    """A text above the groups at x = `left` and x = `right`. A bracket joins them if they differ.

    Brackets that would overlap are drawn in tiers, numbered upwards from 0.
    """

    left: int
    right: int
    text: str
    is_significant: bool = False
    tier: int = 0

    @property
    def is_bracket(self) -> bool:
        return self.left < self.right


class Marking(NamedTuple):
    """All the marks of a plot, and the words in its title that explain them."""

    marks: list[Mark]
    explanation: str

    def height(self, lettering: Lettering) -> float:
        n_tiers = 1 + max((mark.tier for mark in self.marks), default=0)
        return n_tiers * _tier_height(lettering)


def marking_for(fit: Fit, kind: str | None) -> Marking:
    """`kind` is the `marks` argument of `plot_groups`."""
    is_all_pairs = fit.control is None
    can_have_letters = is_all_pairs and fit.options.two_sided
    if kind is None:
        kind = "letters" if can_have_letters else "pvalues"
    check_choice("marks", kind, _KINDS)
    # The family numbers the groups with the control first, but the plot has them in dose order.
    x_of_group = [fit.doses.positions.index(position) for position in fit.numbering]

    if kind == "letters":
        if not can_have_letters:
            raise ValueError('Letters need a two-sided test of all pairs. Use marks="stars".')
        return _letters(fit, x_of_group)
    texts, explanation = _stars(fit) if kind == "stars" else _pvalues(fit)
    if is_all_pairs or kind == "brackets":
        return _brackets(fit, x_of_group, texts, explanation)
    return Marking(_marks_over_treatments(fit, x_of_group, texts), explanation)


def _letters(fit: Fit, x_of_group: list[int]) -> Marking:
    letters = letters_of(fit.family, fit.rejected)
    marks = [Mark(x, x, text) for x, text in zip(x_of_group, letters, strict=True)]
    alpha = formats.level(fit.options.alpha)
    return Marking(marks, f"groups that share a letter do not differ at {alpha}")


def _pvalues(fit: Fit) -> tuple[list[str], str]:
    """A text for each comparison, and the explanation of the texts."""
    return [formats.plotted_pvalue(p) for p in fit.headline.adjusted], "adjusted p-values"


def _stars(fit: Fit) -> tuple[list[str], str]:
    """A text for each comparison, and the explanation of the texts."""
    alpha = fit.options.alpha
    levels = [alpha, *(level for level in _STRICTER_LEVELS if level < alpha)]
    star_counts = [sum(p <= level for level in levels) for p in fit.headline.adjusted]
    texts = ["*" * n_stars if n_stars else "ns" for n_stars in star_counts]
    meanings = (
        f"{'*' * n_stars} p \u2264 {level:g}".replace(" ", "\N{NO-BREAK SPACE}")
        for n_stars, level in enumerate(levels, start=1)
    )
    return texts, f"adjusted {', '.join(meanings)}"


def _marks_over_treatments(fit: Fit, x_of_group: list[int], texts: list[str]) -> list[Mark]:
    marks = [Mark(x_of_group[0], x_of_group[0], "control")]
    comparisons = zip(fit.family.pairs, texts, fit.rejected.tolist(), strict=True)
    for (_, treatment), text, is_rejected in comparisons:
        x = x_of_group[treatment]
        marks.append(Mark(x, x, text, is_significant=is_rejected))
    return sorted(marks)


def _brackets(fit: Fit, x_of_group: list[int], texts: list[str], explanation: str) -> Marking:
    brackets = []
    for pair, text, is_rejected in zip(fit.family.pairs, texts, fit.rejected, strict=True):
        if is_rejected:
            left, right = sorted(x_of_group[group] for group in pair)
            brackets.append(Mark(left, right, text))
    if not brackets:
        return Marking([], "no two groups differ significantly")
    return Marking(_in_tiers(brackets), f"brackets join groups that differ; {explanation}")


def _in_tiers(brackets: list[Mark]) -> list[Mark]:
    """Place the shortest bracket first, and each in the lowest tier where it overlaps no other."""
    # Gap i lies between the groups at x = i and x = i + 1.
    gaps_by_tier: list[set[int]] = []
    placed = []
    for bracket in sorted(brackets, key=lambda mark: (mark.right - mark.left, mark.left)):
        gaps = set(range(bracket.left, bracket.right))
        free_tiers = (tier for tier, taken in enumerate(gaps_by_tier) if taken.isdisjoint(gaps))
        tier = next(free_tiers, len(gaps_by_tier))
        if tier == len(gaps_by_tier):
            gaps_by_tier.append(set())
        gaps_by_tier[tier] |= gaps
        placed.append(bracket._replace(tier=tier))
    return placed


def _tier_height(lettering: Lettering) -> float:
    return LINE_HEIGHT * _FONT_SCALE * lettering.size + _BRACKET_TICK + _TIER_GAP


def draw_marks(ax: "Axes", lettering: Lettering, marks: list[Mark], slot: float) -> None:
    """Draw above the axes, so that the scale of the data stays as it is."""
    widest = _BOLD_FACTOR * max((lettering.width(mark.text) for mark in marks), default=1.0)
    font_size = lettering.size * min(_FONT_SCALE, _MOST_SLOT_SHARE * slot / max(widest, 1.0))
    for mark in marks:
        height = _TIER_GAP + mark.tier * _tier_height(lettering)
        if mark.is_bracket:
            height += _BRACKET_TICK
            _draw_bracket(ax, mark, height)
        ax.text(
            (mark.left + mark.right) / 2,
            1,
            mark.text,
            transform=_raised_by(ax, height + 0.5),
            ha="center",
            va="bottom",
            size=font_size,
            color=SIGNIFICANT_COLOUR if mark.is_significant else "black",
            weight="bold" if mark.is_significant else "normal",
        )


def _draw_bracket(ax: "Axes", mark: Mark, height: float) -> None:
    from matplotlib.markers import TICKDOWN

    ax.plot(
        [mark.left + _BRACKET_INSET, mark.right - _BRACKET_INSET],
        [1, 1],
        transform=_raised_by(ax, height),
        clip_on=False,
        color="black",
        linewidth=0.8,
        marker=TICKDOWN,
        markeredgewidth=0.8,
        markersize=_BRACKET_TICK,
    )


def _raised_by(ax: "Axes", height: float) -> "Transform":
    """Coordinates in which x is as in the data, and y = 1 lies `height` above the axes."""
    from matplotlib.transforms import ScaledTranslation

    lift = ScaledTranslation(0, height / POINTS_PER_INCH, ax.figure.dpi_scale_trans)
    return ax.get_xaxis_transform() + lift
