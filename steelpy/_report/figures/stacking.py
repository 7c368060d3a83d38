"""How high each mark stands, and how far the data must shrink to leave room for the marks.

Lengths are in pixels, across and up as in `obstacles.py`. When the axis of the values is extended,
the heights of the data are all multiplied by one *share*, on a log axis too. Marks keep their size.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import FloatArray
from .obstacles import Boxes

LEAST_SHARE = 0.15  # below this the data could no longer be read
_SHARE_STEP = 0.005
_HAIRLINE = 0.01  # a gap that only data at the very top of the axes do not leave


class Block(NamedTuple):
    """The rectangle that a mark takes, and the data that it must stand above."""

    left: float
    right: float
    height: float
    data_beneath: Boxes


class Stack(NamedTuple):
    """Blocks that are laid in their order, each as low as it can lie."""

    blocks: list[Block]
    guides: FloatArray  # the heights of lines that must not cross a block
    ceiling: float  # the height of the axes
    gap: float

    def bottoms(self, share: float = 1.0) -> FloatArray:
        """The height of each block's lower edge."""
        lefts, rights, heights = self._sides()
        bottoms = np.zeros(len(self.blocks))
        for i, (left, right, height, data_beneath) in enumerate(self.blocks):
            is_in_view = share * data_beneath.low <= self.ceiling
            data_tops = np.minimum(share * data_beneath.high + data_beneath.reach, self.ceiling)[
                is_in_view
            ]
            is_beneath = (lefts[:i] < right) & (rights[:i] > left)
            block_tops = (bottoms + heights)[:i][is_beneath]
            bottom = max(data_tops.max(initial=0), block_tops.max(initial=0)) + self.gap
            for guide in share * self.guides:
                if bottom - self.gap < guide < bottom + height:
                    bottom = guide + self.gap
            bottoms[i] = bottom
        return bottoms

    def largest_share(self, avoided: Boxes | None = None) -> float:
        """The share at which the blocks fit in the axes and touch no box of `avoided`, or 0."""
        *_, heights = self._sides()
        share = 1.0
        while share >= LEAST_SHARE:
            top = (self.bottoms(share) + heights).max(initial=0) + self.gap
            if top <= self.ceiling and not (avoided and self.touches(avoided, share)):
                return share
            # The top falls more slowly than the share, so this step passes no share that fits.
            share = min(share - _SHARE_STEP, share * self.ceiling / top)
        return 0.0

    def share_without_marks(self) -> float:
        """Less than 1 if the limit of the axis cuts off data, which no smaller type can mend."""
        flat = [block._replace(height=0.0) for block in self.blocks]
        return self._replace(blocks=flat, gap=_HAIRLINE).largest_share() or 1.0

    def touches(self, boxes: Boxes, share: float = 1.0) -> bool:
        """Whether a block touches any of these boxes, which do not move with the data."""
        for block, bottom in zip(self.blocks, self.bottoms(share), strict=True):
            near = boxes.between(block.left, block.right)
            if ((near.low < bottom + block.height + self.gap) & (near.high > bottom)).any():
                return True
        return False

    def _sides(self) -> FloatArray:
        """Three rows: the blocks' left edges, their right edges and their heights."""
        sides = [(block.left, block.right, block.height) for block in self.blocks]
        return np.reshape(sides, (-1, 3)).T
