"""The marks on one pair of axes: their texts and brackets, sized and placed to fit."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from .canvas import SIGNIFICANT_COLOUR
from .marks import Mark
from .obstacles import Boxes, PlotGeometry, data_boxes, fixed_boxes, guide_heights
from .stacking import LEAST_SHARE, Block, Stack

if TYPE_CHECKING:
    from matplotlib.lines import Line2D
    from matplotlib.text import Text

_GAP = 2.5  # between a mark and whatever lies beneath it
_BRACKET_TICK = 3.0  # the length of the strokes that point from a bracket's ends to the groups
_BRACKET_WIDTH = 0.8
_TEXT_LIFT = 0.5  # of a text above its bracket
# In slots.
_BRACKET_INSET = 0.04  # so that two brackets that meet at a group do not touch
_HALF_GROUP_WIDTH = 0.4  # the data so near to a group's coordinate belong to the group
_MOST_TEXT_WIDTH = 0.92
# Type gets smaller by these steps, while the data would keep less than their fair share.
_FONT_SCALES = (1.0, 0.85, 0.7, 0.55)
_FAIR_SHARE = 0.6
_CROWDED_SHARE = 0.25
_LEAST_FONT_SIZE = 5.0
_LEAST_UPRIGHT_SIZE = 6.0  # a text that must be smaller to fit in its slot is turned sideways
_MOST_UPRIGHT_CHARACTERS = 4  # but a text as short as "***?" stays upright


@dataclass(eq=False)
class _Drawn:
    """A mark and its artists."""

    mark: Mark
    text: "Text"
    bracket: "Line2D | None"
    full_size: float  # of the type, where there is room
    fitted_size: float


@dataclass(eq=False)
class Overlay:
    """The marks of one test, or of several tests that share a plot."""

    geometry: PlotGeometry
    coordinates: set[float] = field(default_factory=set)  # of the groups
    drawn: list[_Drawn] = field(default_factory=list)
    scale: float = 1.0  # of the type, the gaps and the strokes of the brackets
    is_crowded: bool = False  # the marks leave little room for the data, even in the smallest type

    def add(
        self, marks: list[Mark], coordinates: Sequence[float], font_size: float, *, highlight: bool
    ) -> list["Text"]:
        """Make the artists, which `settle` will put in their places."""
        ax = self.geometry.ax
        self.coordinates.update(coordinates)
        texts = []
        for mark in marks:
            text = ax.text(0, 0, mark.text, size=font_size)
            if highlight and mark.is_highlighted:
                text.set(color=SIGNIFICANT_COLOUR, weight="bold")
            bracket = self._new_bracket(text.get_color()) if mark.is_bracket else None
            self.drawn.append(_Drawn(mark, text, bracket, font_size, font_size))
            texts.append(text)
        self.drawn.sort(key=lambda drawn: drawn.mark.is_bracket)  # brackets go above other marks
        return texts

    def follow_edits(self) -> None:
        """Forget the marks that the user has removed, and adopt any size that the user has set."""
        present = set(self.geometry.ax.texts)
        for drawn in self.drawn:
            if drawn.text not in present and drawn.bracket in self.geometry.ax.lines:
                drawn.bracket.remove()  # type: ignore[union-attr]
            if drawn.text.get_fontsize() != drawn.fitted_size:
                drawn.full_size = drawn.fitted_size = float(drawn.text.get_fontsize())
        self.drawn = [drawn for drawn in self.drawn if drawn.text in present]

    def limit_needed(self, avoided: Boxes | None) -> float:
        """Choose the size of the type, and return the value that the axis must reach."""
        geometry = self.geometry
        data = data_boxes(geometry, self._artists())
        unmarked_share = self._stack(data).share_without_marks()
        for scale in _FONT_SCALES:
            self._fit_type(scale)
            stack = self._stack(data)
            share = stack.largest_share()
            if share >= _FAIR_SHARE * unmarked_share:
                break
        self.is_crowded = share < _CROWDED_SHARE * unmarked_share
        if avoided and (share_beneath := stack.largest_share(avoided)) >= share / 2:
            share = share_beneath
        if share == 1:
            return geometry.top
        top = geometry.in_data(stack.blocks[0].left, stack.ceiling / max(share, LEAST_SHARE))
        return geometry.turned(*top)[1]

    def settle(self) -> Boxes | None:
        """Place the marks. If one then touches the legend or a fixed text, return their boxes."""
        stack = self._stack(data_boxes(self.geometry, self._artists()))
        for drawn, block, bottom in zip(self.drawn, stack.blocks, stack.bottoms(), strict=True):
            self._place(drawn, block, bottom)
        fixed = fixed_boxes(self.geometry, self._artists())
        return fixed if stack.touches(fixed) else None

    def _new_bracket(self, colour: Any) -> "Line2D":
        from matplotlib.lines import Line2D

        line = Line2D([], [], linewidth=_BRACKET_WIDTH, linestyle="-", color=colour)
        line.set(markeredgewidth=_BRACKET_WIDTH, markeredgecolor=colour)
        self.geometry.ax.add_artist(line)  # unlike add_line, this leaves the limits alone
        return line

    def _artists(self) -> set[Any]:
        return {artist for drawn in self.drawn for artist in (drawn.text, drawn.bracket)}

    def _slot(self) -> float:
        """The least distance between two groups, in pixels."""
        return np.abs(np.diff(self.geometry.across(sorted(self.coordinates)))).min()

    def _fit_type(self, scale: float) -> None:
        """Scale all the type, and then fit the texts that stand over single groups."""
        self.scale = scale
        for drawn in self.drawn:
            size = max(scale * drawn.full_size, min(drawn.full_size, _LEAST_FONT_SIZE))
            runs_down = drawn.mark.is_bracket and not self.geometry.is_upright
            drawn.text.set(fontsize=size, rotation=270 if runs_down else 0)
        self._fit_in_slots([drawn.text for drawn in self.drawn if not drawn.mark.is_bracket])
        for drawn in self.drawn:
            drawn.fitted_size = float(drawn.text.get_fontsize())

    def _fit_in_slots(self, texts: list["Text"]) -> None:
        """Shrink the texts alike, or turn the long ones sideways, so that each fits its slot."""
        if not texts:
            return
        factor = self._factor_to_fit(texts)
        sizes = np.array([text.get_fontsize() for text in texts], dtype=float)
        if self.geometry.is_upright and factor < 1 and factor * sizes.min() < _LEAST_UPRIGHT_SIZE:
            for text in texts:
                text.set_rotation(90 * (len(text.get_text()) > _MOST_UPRIGHT_CHARACTERS))
            factor = self._factor_to_fit(texts)
        for text, size in zip(texts, sizes, strict=True):
            text.set_fontsize(max(factor * size, min(size, _LEAST_FONT_SIZE)))

    def _factor_to_fit(self, texts: list["Text"]) -> float:
        widest = max(self._size_of(text)[0] for text in texts)
        return min(1.0, _MOST_TEXT_WIDTH * self._slot() / max(widest, 1.0))

    def _size_of(self, text: "Text") -> tuple[float, float]:
        """Across and up, in pixels."""
        if not text.get_visible():
            return 0.0, 0.0
        text.set_position(self.geometry.in_data(self.geometry.across(self.coordinates)[0], 0))
        return self.geometry.turned(*text.get_window_extent(self.geometry.renderer).size)

    def _stack(self, data: Boxes) -> Stack:
        """A block for each mark, which must clear its groups and all the data between them."""
        geometry = self.geometry
        point, slot = self.scale * geometry.pixels_per_point, self._slot()
        half_group = _HALF_GROUP_WIDTH * slot
        start, end = np.sort(geometry.across(geometry.group_axis.get_view_interval()))
        blocks = []
        for drawn in self.drawn:
            first, last = np.sort(geometry.across([drawn.mark.left, drawn.mark.right]))
            width, height = self._size_of(drawn.text)
            if drawn.mark.is_bracket:
                width = max(width, last - first - 2 * _BRACKET_INSET * slot)
                height += (_BRACKET_TICK + _TEXT_LIFT) * point
            middle = (first + last) / 2
            if start <= middle <= end:  # a wide text near an end of the axis moves inwards
                middle = min(max(middle, start + width / 2 + point), end - width / 2 - point)
            left, right = middle - width / 2, middle + width / 2
            data_beneath = data.between(
                min(left, first - half_group), max(right, last + half_group)
            )
            blocks.append(Block(left, right, height, data_beneath))
        return Stack(blocks, guide_heights(geometry), geometry.height, _GAP * point)

    def _place(self, drawn: _Drawn, block: Block, bottom: float) -> None:
        """Move a mark's text and bracket, so that they rise from `bottom`."""
        from matplotlib import markers

        geometry = self.geometry
        horizontal, vertical, tick = {
            (True, False): ("center", "bottom", markers.TICKDOWN),
            (True, True): ("center", "top", markers.TICKUP),
            (False, False): ("left", "center", markers.TICKLEFT),
            (False, True): ("right", "center", markers.TICKRIGHT),
        }[geometry.is_upright, bool(geometry.value_axis.get_inverted())]
        # A mark whose group is out of view, as after a zoom, is cut off with that group.
        low, high = sorted(geometry.group_axis.get_view_interval())
        is_clipped = not low <= drawn.mark.left <= drawn.mark.right <= high
        sticks_out = bottom + block.height > geometry.height
        common = {"clip_on": is_clipped, "in_layout": sticks_out and not is_clipped}

        if drawn.bracket is not None:
            point = self.scale * geometry.pixels_per_point
            bottom += _BRACKET_TICK * point
            first, last = np.sort(geometry.across([drawn.mark.left, drawn.mark.right]))
            inset = _BRACKET_INSET * self._slot()
            ends = [geometry.in_data(across, bottom) for across in (first + inset, last - inset)]
            drawn.bracket.set(data=np.transpose(ends), marker=tick, **common)
            drawn.bracket.set_markersize(self.scale * _BRACKET_TICK)
            bottom += _TEXT_LIFT * point
        position = geometry.in_data((block.left + block.right) / 2, bottom)
        drawn.text.set(position=position, ha=horizontal, va=vertical, **common)
