"""Labels along an axis that never overlap."""

from collections.abc import Sequence
from typing import Any

from .canvas import Pen

_SIDEWAYS_LENGTH = 130.0
_SMALLEST_UPRIGHT = 0.8  # of the usual font size; below it, labels turn sideways
_CLEARANCE = 4.0


def slot_needed(pen: Pen, labels: Sequence[Any], most: float) -> float:
    """The room for each label across the axis: upright if that fits in `most`, else sideways."""
    upright = max(pen.width(pen.wrap(label, 70.0)) for label in labels) + 2 * _CLEARANCE
    if upright <= most:
        return upright
    return max(pen.height(pen.wrap(x, _SIDEWAYS_LENGTH) + "\n") for x in labels) + _CLEARANCE


def depth_needed(pen: Pen, labels: Sequence[Any], slot: float) -> float:
    texts, size, is_sideways = _arranged(pen, labels, [""] * len(labels), slot)
    return max((pen.width if is_sideways else pen.height)(text, size) for text in texts)


def label_columns(
    ax: Any, pen: Pen, labels: Sequence[Any], footers: Sequence[str], slot: float
) -> None:
    texts, size, is_sideways = _arranged(pen, labels, footers, slot)
    ax.set_xticks(range(len(texts)), texts, size=size, rotation=90 * is_sideways)
    for tick in ax.get_xticklabels():
        tick.set_multialignment("right" if is_sideways else "center")


def _arranged(
    pen: Pen, labels: Sequence[Any], footers: Sequence[str], slot: float
) -> tuple[list[str], float, bool]:
    def wrapped(room: float, size: float) -> list[str]:
        pairs = zip(labels, footers, strict=True)
        return ["\n".join(filter(None, [pen.wrap(x, room, size), foot])) for x, foot in pairs]

    room = max(slot - _CLEARANCE, 0.8 * slot)
    for size in (pen.size, _SMALLEST_UPRIGHT * pen.size):
        texts = wrapped(room, size)
        if max(pen.width(text, size) for text in texts) <= room:
            return texts, size, False
    texts = wrapped(_SIDEWAYS_LENGTH, pen.size)
    return texts, pen.size * min(1.0, room / max(map(pen.height, texts))), True


def label_rows(ax: Any, pen: Pen, texts: Sequence[str], slot: float) -> None:
    size = pen.size * min(1.0, slot / max(map(pen.height, texts)))
    ax.set_yticks(range(len(texts)), texts, size=size)
