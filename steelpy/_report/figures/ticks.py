"""Labels along an axis that never overlap.

The labels of columns are upright if they fit, then upright in smaller type, and else sideways.
"""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from .lettering import Lettering

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The lengths at which a label wraps.
_UPRIGHT_LINE_LENGTH = 70.0
_SIDEWAYS_LINE_LENGTH = 130.0
_STRETCH = 1.7  # of a given depth, where fewer lines allow larger type
_SMALLER_TYPE = 0.8  # of the usual font size; any smaller is hard to read
# The space between two labels, and the largest share of a narrow slot that this space may take.
_CLEARANCE = 4.0
_MOST_CLEARANCE_SHARE = 0.2


class _ColumnLabels(NamedTuple):
    texts: list[str]
    font_size: float
    is_sideways: bool


def slot_needed(lettering: Lettering, labels: Sequence[Hashable], most_upright: float) -> float:
    """The width that each column needs: for upright labels, unless that exceeds `most_upright`."""
    upright = [lettering.wrap(label, _UPRIGHT_LINE_LENGTH) for label in labels]
    upright_slot = max(map(lettering.width, upright)) + 2 * _CLEARANCE
    if upright_slot <= most_upright:
        return upright_slot
    # The added line is for a footnote.
    sideways = [lettering.wrap(label, _SIDEWAYS_LINE_LENGTH) + "\n" for label in labels]
    return max(map(lettering.height, sideways)) + _CLEARANCE


def depth_needed(lettering: Lettering, labels: Sequence[Hashable], slot: float) -> float:
    """How far the labels of columns extend beneath the axis, without their footnotes."""
    texts, font_size, is_sideways = _arrange(lettering, labels, slot, footnotes=None)
    depth = lettering.width if is_sideways else lettering.height
    return max(depth(text, font_size) for text in texts)


def label_columns(
    ax: "Axes",
    lettering: Lettering,
    labels: Sequence[Hashable],
    slot: float,
    footnotes: Sequence[str] | None = None,
    depth: float | None = None,
) -> None:
    """Label x = 0, 1, 2 and so on. A footnote, such as "n = 12", is the last line of a label.

    `depth` is the length at which a sideways label should wrap.
    """
    texts, font_size, is_sideways = _arrange(lettering, labels, slot, footnotes, depth)
    ax.set_xticks(range(len(texts)), texts, size=font_size, rotation=90 if is_sideways else 0)
    for tick_label in ax.get_xticklabels():
        tick_label.set_multialignment("right" if is_sideways else "center")


def label_rows(ax: "Axes", lettering: Lettering, texts: Sequence[str], slot: float) -> None:
    """Label y = 0, 1, 2 and so on, with texts that are already wrapped."""
    ax.set_yticks(range(len(texts)), texts, size=_size_for_height(lettering, texts, slot))


def _arrange(
    lettering: Lettering,
    labels: Sequence[Hashable],
    slot: float,
    footnotes: Sequence[str] | None,
    depth: float | None = None,
) -> _ColumnLabels:
    """The first arrangement of the labels that fits."""

    def wrap_all(line_length: float, font_size: float) -> list[str]:
        texts = [lettering.wrap(label, line_length, font_size) for label in labels]
        if footnotes is None:
            return texts
        return ["\n".join(filter(None, parts)) for parts in zip(texts, footnotes, strict=True)]

    usable = slot - min(_CLEARANCE, _MOST_CLEARANCE_SHARE * slot)
    for font_size in (lettering.size, _SMALLER_TYPE * lettering.size):
        texts = wrap_all(usable, font_size)
        if max(lettering.width(text, font_size) for text in texts) <= usable:
            return _ColumnLabels(texts, font_size, is_sideways=False)
    for line_length in (depth, _STRETCH * depth) if depth else (_SIDEWAYS_LINE_LENGTH,):
        texts = wrap_all(line_length, lettering.size)
        font_size = _size_for_height(lettering, texts, usable)
        if font_size >= _SMALLER_TYPE * lettering.size:
            break
    return _ColumnLabels(texts, font_size, is_sideways=True)


def _size_for_height(lettering: Lettering, texts: Sequence[str], height: float) -> float:
    """The usual font size, or the smaller size at which the tallest text has this height."""
    return lettering.size * min(1.0, height / max(map(lettering.height, texts)))
