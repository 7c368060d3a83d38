"""What the marks of a plot say: a text over each group, or brackets between pairs of groups."""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from ..._fits.base import Fit
from ..._fits.steel import SteelFit
from ..._messages import check_choice, check_flag
from ..._typing import BoolArray
from .. import caveats, formats
from ..letters import letters_of
from ..render.symbols import DOUBTFUL

_KINDS = ("pvalues", "stars", "letters", "brackets")
_STRICTER_LEVELS = (0.01, 0.001)  # a star for alpha, and one more for each of these below alpha


class Mark(NamedTuple):
    """A text over the groups at the coordinates `left` and `right`.

    A bracket joins the two groups, unless they are the same.
    """

    left: float
    right: float
    text: str
    is_highlighted: bool = False

    @property
    def is_bracket(self) -> bool:
        return self.left < self.right


class Marking(NamedTuple):
    """All the marks of a test, the words that explain them, and the grounds for doubting any."""

    marks: list[Mark]
    explanation: str
    doubts: list[caveats.Caveat]
    is_against_control: bool = False  # each treatment has a text, and there are no brackets


def marking_for(
    fit: Fit,
    coordinates: Sequence[float],
    kind: str | None,
    *,
    brackets: bool | None = None,
    sort: bool = False,
) -> Marking:
    """The marks for groups at these coordinates, which are in the order of the data's labels.

    `kind` is the `marks` argument of `annotate`, and the keywords are as there.
    """
    kind = _checked_kind(fit, kind, sort)
    has_brackets = _has_brackets(fit, kind, brackets)
    xs = [coordinates[position] for position in fit.numbering]  # as the family numbers them
    doubts = caveats.on_reporting(fit)
    in_doubt = np.zeros(len(fit.family), dtype=bool)
    for doubt in doubts:
        in_doubt |= doubt.affected

    if kind == "letters":
        explanation = (
            f"groups that share a letter do not differ at {formats.level(fit.options.alpha)}"
        )
        return Marking(_letters(fit, xs, in_doubt, sort), explanation, doubts)
    texts, explanation = _stars(fit) if kind == "stars" else _pvalues(fit)
    texts = [text + DOUBTFUL if flag else text for text, flag in zip(texts, in_doubt, strict=True)]
    if not has_brackets:
        marks = _over_treatments(fit, xs, texts)
        return Marking(marks, explanation, doubts, is_against_control=True)
    marks = _brackets(fit, xs, texts, is_shown=fit.rejected | in_doubt)
    return Marking(marks, _explain_brackets(fit, in_doubt, explanation), doubts)


def _checked_kind(fit: Fit, kind: str | None, sort: bool) -> str:
    can_have_letters = fit.control is None and fit.options.two_sided
    if kind is None:
        kind = "letters" if can_have_letters else "pvalues"
    check_choice("marks", kind, _KINDS)
    if kind == "letters" and not can_have_letters:
        raise ValueError('Letters need a two-sided test of all pairs. Use marks="stars".')
    if check_flag("sort", sort) and kind != "letters":
        raise ValueError(f"sort=True orders letters, but the marks are {kind!r}. Leave sort out.")
    return kind


def _has_brackets(fit: Fit, kind: str, brackets: bool | None) -> bool:
    needs_brackets = kind == "brackets" or (fit.control is None and kind != "letters")
    if brackets is None:
        return needs_brackets
    if check_flag("brackets", brackets) and kind == "letters":
        raise ValueError('Brackets carry no letters. Add marks="stars" or marks="pvalues".')
    if needs_brackets and not brackets:
        cure = 'marks="letters"' if fit.control is None else 'marks="pvalues"'
        raise ValueError(
            f"marks={kind!r} needs brackets here, to show which two groups a mark is about. "
            f"For a plot without brackets, use {cure}."
        )
    return bool(brackets)


def _letters(fit: Fit, xs: list[float], in_doubt: BoolArray, sort: bool) -> list[Mark]:
    """A doubt about a pair is a doubt about the letters of both its groups."""
    order = cast(SteelFit, fit).groups_from_highest() if sort else None
    letters = letters_of(fit.family, fit.rejected, order)
    for group in {*fit.family.first[in_doubt], *fit.family.second[in_doubt]}:
        letters[group] += DOUBTFUL
    return [Mark(x, x, text) for x, text in zip(xs, letters, strict=True)]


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


def _over_treatments(fit: Fit, xs: list[float], texts: list[str]) -> list[Mark]:
    comparisons = zip(fit.family.pairs, texts, fit.rejected.tolist(), strict=True)
    return sorted(
        Mark(xs[treatment], xs[treatment], text, is_highlighted=is_rejected)
        for (_, treatment), text, is_rejected in comparisons
    )


def _brackets(fit: Fit, xs: list[float], texts: list[str], is_shown: BoolArray) -> list[Mark]:
    brackets = []
    for row in np.flatnonzero(is_shown):
        left, right = sorted(xs[group] for group in fit.family.pairs[row])
        brackets.append(Mark(left, right, texts[row]))
    return [bracket for tier in in_tiers(brackets) for bracket in tier]


def _explain_brackets(fit: Fit, in_doubt: BoolArray, explanation_of_texts: str) -> str:
    if (in_doubt & ~fit.rejected).any():
        return f"brackets join groups that differ or are in doubt; {explanation_of_texts}"
    if fit.rejected.any():
        return f"brackets join groups that differ; {explanation_of_texts}"
    compared = "two groups differ" if fit.control is None else "group differs from the control"
    return f"no {compared} significantly"


def in_tiers(marks: list[Mark]) -> list[list[Mark]]:
    """Place the shortest mark first, and each in the lowest tier where it overlaps no other."""
    tiers: list[list[Mark]] = []
    for mark in sorted(marks, key=lambda mark: (mark.right - mark.left, mark.left)):
        for tier in tiers:
            if all(other.right <= mark.left or mark.right <= other.left for other in tier):
                tier.append(mark)
                break
        else:
            tiers.append([mark])
    return tiers
