"""The labels of rows: what each names, and which break a column of serial numbers."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._typing import Array, BoolArray
from .names import statistic_named

_ROMAN = "I II III IV V VI VII VIII IX X XI XII XIII XIV XV XVI XVII XVIII XIX XX".split()  # noqa: SIM905
_ZEROED = str.maketrans("123456789\n", "000000000 ")


class Labels(NamedTuple):
    """Each row's label, the statistic that it names, and its shape if it could be a serial."""

    cells: Array
    codes: Array
    kinds: Array
    shapes: Array

    def take(self, rows: Any) -> "Labels":
        return Labels(*(part[rows] for part in self))


def read_row_labels(cells: Array) -> Labels:
    codes, distinct = pd.factorize(cells)
    # Few labels differ in more than their digits, so little is left to look at one by one.
    zeroed = [_text(label).translate(_ZEROED).strip() for label in distinct.tolist()]
    pattern, patterns = pd.factorize(np.array([*zeroed, ""], dtype=object))
    kinds = np.array([statistic_named(text) for text in patterns])
    shapes = np.array([_shape(text) for text in patterns])
    return Labels(cells, codes, kinds[pattern][codes], shapes[pattern][codes])


def _shape(text: str) -> str:
    """The same for 7 and 12, for A1 and B12, for A and B or II, and for Rep A and Rep B."""
    if text in _ROMAN or (len(text) == 1 and text.isalpha()):
        return "A" if text.isupper() else "a"
    if re.fullmatch(r"[^\W\d]+\.?[ _-][A-Z]", text):
        return "a A"
    is_number = "0" in text and not re.search(r"[%<>]|^-?0*\.0+$", text)
    return re.sub(r"[^\W\d]+", "a", re.sub("0+", "0", text))[:12] if is_number else ""


def run_starts(keys: Array) -> BoolArray:
    return np.diff(keys, prepend=keys[0] - 1) != 0


def counts_up(cells: Array, owners: Array) -> bool:
    """Whether most labels are one more than the one before them in their group."""
    texts = [_text(cell).strip() for cell in cells]
    numbers = [int((re.findall(r"\d{1,15}", x) or [ord(x[-1])])[-1]) for x in texts]
    if set(texts) <= set(_ROMAN):
        numbers = list(map(_ROMAN.index, texts))
    steps = np.diff(numbers)[np.diff(owners) == 0]
    return bool(2 * (steps == 1).sum() > len(steps))


def _text(label: Any) -> str:
    return str(int(label) if isinstance(label, float) and label % 1 == 0 else label)


def serial_breaks(labels: Labels, owners: Array) -> BoolArray:
    """The rows that break a column of serial numbers, if it is one."""
    shapes, counts = np.unique(labels.shapes[labels.shapes != ""], return_counts=True)
    none, is_first = np.zeros(len(owners), dtype=bool), run_starts(owners)
    if not len(shapes):
        return none
    shape = shapes[counts.argmax()]
    breaks = labels.shapes != shape
    if "0" not in shape:  # the n below a mean is no letter of the alphabet
        breaks[1:] |= breaks[:-1] & ~is_first[1:] & (labels.kinds[1:] != "")
    keys = (np.cumsum(breaks | is_first) * (len(owners) + labels.codes.max()) + labels.codes)[
        ~breaks
    ]
    if len(keys) < (2 if "0" in shape else 3) * is_first.sum() or len(np.unique(keys)) < len(keys):
        return none
    if (
        breaks.any() and shape == "0" and (labels.codes[breaks] < 0).all()
    ):  # else measurements, some missing
        return breaks & counts_up(labels.cells[~breaks], owners[~breaks])
    return breaks
