"""Where the groups of a test stand on a plot that someone else drew."""

import math
import re
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._data.labels import find_label, label_number
from ..._messages import is_real, listing
from .. import formats
from .obstacles import PlotGeometry, data_boxes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

# The end of a tick label such as "Low\nn = 12" or "Low (n=12)".
_SIZE_NOTE = re.compile(r"(\s+[nN] ?= ?[\d,]+|\s*\([nN] ?= ?[\d,]+\))$")
# What sets a name in italics or bold, as in r"$\mathit{abi1}$", and so is no part of the name.
_MATH_STYLE = re.compile(r"\\(math|text)?(it|bf|rm|bfit|regular|default)(?![a-z])|\\[ ,]|[${}]")
_SINGLE_PRECISION = 1e-6  # a dose of 0.1 in a float32 column may be labelled 0.10000000149
# In slots: how far the middle of a group's data may lie from a tick of a numeric axis,
_MOST_OFF_CENTRE = 0.25
# and how much better the data must fit a numeric axis, for it to win over an axis of names.
_NAMES_ADVANTAGE = 0.2


class Places(NamedTuple):
    geometry: PlotGeometry
    coordinates: list[float]  # of the groups, in the order of the data's labels


class GroupsNotFoundError(ValueError):
    """The tick labels do not tell where the groups are. The caller adds the cure."""


def places_by_ticks(ax: "Axes", labels: Sequence[Hashable]) -> Places:
    """Find each group by its tick label, on whichever axis has them all.

    The numbers on an axis of values can look like doses. So an axis whose ticks were not given
    names counts only if the other axis has none either, and the data stand at those ticks.
    """
    both = [PlotGeometry(ax, is_upright=True), PlotGeometry(ax, is_upright=False)]
    named = [geometry for geometry in both if has_names(geometry.group_axis)]
    found = []
    failures = []
    for geometry in named or both:
        ticks = ticks_of(geometry.group_axis)
        matches = _matching_ticks(ticks, labels)
        if failure := _failure(labels, matches, ticks):
            failures.append(failure)
            continue
        places = Places(geometry, [match[0] for match in matches])
        if named or _off_centre(places).max() <= _MOST_OFF_CENTRE:
            found.append(places)
        else:
            failures.append((0, "The plot's ticks are plain numbers, and have no groups at them."))
    if not found:
        raise GroupsNotFoundError(min(failures, key=lambda failure: failure[0])[1])
    return min(found, key=_misfit)


def places_as_given(ax: "Axes", labels: Sequence[Hashable], positions: Any) -> Places:
    """The user gave the coordinates. The axis that they are on is the one where the data fit."""
    coordinates = _coordinates_in(positions, labels)
    both = [Places(PlotGeometry(ax, is_upright), coordinates) for is_upright in (True, False)]
    in_view = [places for places in both if _is_in_view(places)]
    best = min(in_view, key=_misfit, default=None)
    # Positions that miss an axis of names may still lie within the range of the values.
    if best is None or (len(in_view) == 1 and _has_names_only_for_values(best)):
        raise ValueError(
            f"The positions {listing(coordinates)} lie outside the plot. Draw the plot first, and "
            "give coordinates on its axis of groups. Bars and boxes usually stand at 0, 1, 2, ..."
        )
    return best


def has_names(axis: "Axis") -> bool:
    """Whether the tick labels were given as texts, and are not just the numbers of the scale."""
    from matplotlib import category, ticker

    formatter = axis.get_major_formatter()
    if isinstance(formatter, category.StrCategoryFormatter | ticker.FixedFormatter):
        return any(ticks_of(axis).values())
    is_fixed = isinstance(axis.get_major_locator(), ticker.FixedLocator)
    return is_fixed and isinstance(formatter, ticker.FuncFormatter) and any(ticks_of(axis).values())


def ticks_of(axis: "Axis") -> dict[float, str]:
    """The label of each tick in view, by its coordinate. A shared axis may hide these labels."""
    coordinates = np.asarray(axis.get_majorticklocs(), dtype=float).tolist()
    texts = axis.get_major_formatter().format_ticks(coordinates)
    low, high = sorted(axis.get_view_interval())
    ticks = zip(coordinates, texts, strict=True)
    return {coordinate: str(text) for coordinate, text in ticks if low <= coordinate <= high}


def _matching_ticks(ticks: dict[float, str], labels: Sequence[Hashable]) -> list[list[float]]:
    """For each group, the coordinates of the ticks that name it."""
    spellings = [_squeezed(formats.label(label)) for label in labels]
    matches: list[list[float]] = [[] for _ in labels]
    for coordinate, text in ticks.items():
        name = _SIZE_NOTE.sub("", text)
        for reading in (text, name, _without_math_style(name)):
            position = _group_named(reading.replace(r"\$", "$"), labels, spellings)
            if position is not None:
                matches[position].append(coordinate)
                break
    return matches


def _without_math_style(text: str) -> str:
    from matplotlib.cbook import is_math_text

    return _MATH_STYLE.sub("", text) if is_math_text(text) else text


def _group_named(text: str, labels: Sequence[Hashable], spellings: list[str]) -> int | None:
    """The position of the group that a tick label names, however it was wrapped or formatted."""
    if not text.strip():
        return None
    if (position := find_label(text, labels)) is not None:
        return position
    spelling = _squeezed(formats.label(text))
    found = [i for i, other in enumerate(spellings) if other == spelling]
    number = label_number(text.replace("\N{MINUS SIGN}", "-"))
    if not found and number is not None:
        found = [i for i, label in enumerate(labels) if _is_about(label, number)]
    return found[0] if len(found) == 1 else None


def _squeezed(text: str) -> str:
    return "".join(text.split())


def _is_about(label: Any, number: float) -> bool:
    tolerance = _SINGLE_PRECISION if number % 1 else 0.0
    return is_real(label) and math.isclose(label, number, rel_tol=tolerance)


def _failure(
    labels: Sequence[Hashable], matches: list[list[float]], ticks: dict[float, str]
) -> tuple[int, str] | None:
    """How many groups lack a tick of their own, and a message. None if no group does."""
    lost = [label for label, match in zip(labels, matches, strict=True) if len(match) != 1]
    if not lost:
        return None
    has_repeats = max(map(len, matches)) > 1
    texts = [text for text in ticks.values() if text]
    shown = f"Its tick labels are {listing(texts)}." if texts else "It has no tick labels."
    amount = "exactly one tick" if has_repeats else "a tick"
    fact = f"The plot does not have {amount} for each of the groups {listing(lost)}."
    return len(lost), f"{fact} {shown}"


def _coordinates_in(positions: Any, labels: Sequence[Hashable]) -> list[float]:
    """The checked coordinates. Other keys are allowed, so one mapping can serve several tests."""
    if not isinstance(positions, Mapping) and not hasattr(positions, "items"):
        example = dict(zip(labels[:2], range(2), strict=True))
        raise TypeError(
            f"positions must be a mapping from each group to its coordinate, such as {example}, "
            f"not {type(positions).__name__}."
        )
    given = {find_label(key, labels): value for key, value in positions.items()}
    if missing := [label for i, label in enumerate(labels) if i not in given]:
        raise ValueError(
            f"positions has no coordinate for {listing(missing)}. It needs one for each of the "
            f"groups {listing(labels)}."
        )
    return _checked([given[i] for i in range(len(labels))])


def _checked(coordinates: list[Any]) -> list[float]:
    if wrong := [value for value in coordinates if not (is_real(value) and math.isfinite(value))]:
        raise ValueError(f"The values of positions must be finite numbers, not {listing(wrong)}.")
    if len(set(coordinates)) < len(coordinates):
        raise ValueError("positions gives two groups the same coordinate. Give each its own.")
    return [float(value) for value in coordinates]


def _is_in_view(places: Places) -> bool:
    low, high = sorted(places.geometry.group_axis.get_view_interval())
    return low <= min(places.coordinates) and max(places.coordinates) <= high


def _has_names_only_for_values(places: Places) -> bool:
    geometry = places.geometry
    return has_names(geometry.value_axis) and not has_names(geometry.group_axis)


def _misfit(places: Places) -> float:
    """The smaller this is, the more surely the groups are on this axis."""
    return _off_centre(places).mean() - _NAMES_ADVANTAGE * has_names(places.geometry.group_axis)


def _off_centre(places: Places) -> np.ndarray:
    """For each group, how far the data near it are from being centred on it, from 0 to 0.5 slots.

    A bar or a box is centred on its place along the axis of the groups, and dots are scattered
    around it. Along the axis of the values that happens only by chance.
    """
    data = data_boxes(places.geometry)
    middles = (data.left + data.right) / 2
    pixels = places.geometry.across(places.coordinates)
    slot = np.diff(np.sort(pixels)).min()
    distances = []
    for pixel in pixels:
        near = np.abs(middles - pixel) / slot
        near = near[near < 0.5]
        distances.append(np.quantile(near, 0.25) if len(near) else 0.5)
    return np.array(distances)
