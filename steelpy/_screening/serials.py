"""The labels of rows: what each names, and which break a column of serial numbers."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._typing import Array, BoolArray
from .names import statistic_named

_ROMAN = "I II III IV V VI VII VIII IX X XI XII XIII XIV XV XVI XVII XVIII XIX XX".split()  # noqa: SIM905
_ZEROED = str.maketrans("123456789\n", "000000000 ")
_LONGEST_SHAPE = 12
_PLAIN_NUMBER = "0"  # the shape of 7 and of 12

# A series needs so many labels in a group, on average. Letters may be names, so they need more.
_FEWEST_NUMBERS = 2
_FEWEST_LETTERS = 3


class Labels(NamedTuple):
    """A column of labels. Each array has an entry for each row.

    Equal `cells` have equal `codes`, and a blank has -1. `kinds` is the statistic that the label
    names, or "". `shapes` is what the labels of one series share, or "" for any other label.
    """

    cells: Array
    codes: Array
    kinds: Array
    shapes: Array

    def take(self, rows: Array | slice) -> "Labels":
        return Labels(*(part[rows] for part in self))


def read_row_labels(cells: Array) -> Labels:
    codes, distinct = pd.factorize(cells)
    # Few labels differ in more than their digits, so few patterns need to be read one by one.
    zeroed = [_text(label).translate(_ZEROED).strip() for label in distinct.tolist()]
    zeroed.append("")  # for a blank, whose code is -1
    pattern_of_label, patterns = pd.factorize(np.array(zeroed, dtype=object))
    pattern_of_row = pattern_of_label[codes]
    kinds = np.array([statistic_named(text) for text in patterns])
    shapes = np.array([_shape(text) for text in patterns])
    return Labels(cells, codes, kinds[pattern_of_row], shapes[pattern_of_row])


def _text(label: object) -> str:
    """The float 7.0 is written as 7, because a blank makes floats of a column's integers."""
    if isinstance(label, float) and label % 1 == 0:
        return str(int(label))
    return str(label)


def _shape(zeroed: str) -> str:
    """The same for 7 and 12, for A1 and B12, for A and B or II, and for Rep A and Rep B.

    `zeroed` is a label with 0 for each digit.
    """
    is_one_letter = len(zeroed) == 1 and zeroed.isalpha()
    if is_one_letter or zeroed in _ROMAN:
        return "A" if zeroed.isupper() else "a"
    is_word_and_letter = re.fullmatch(r"[^\W\d]+\.?[ _-][A-Z]", zeroed)
    if is_word_and_letter:
        return "a A"
    is_measurement = re.search(r"[%<>]|^-?0*\.0+$", zeroed)
    if is_measurement or "0" not in zeroed:
        return ""
    shape = re.sub("0+", "0", zeroed)
    shape = re.sub(r"[^\W\d]+", "a", shape)
    return shape[:_LONGEST_SHAPE]


def is_first_of_run(keys: Array) -> BoolArray:
    """Where each run of equal integers starts."""
    return np.diff(keys, prepend=keys[0] - 1) != 0


def counts_up(cells: Array, owners: Array) -> bool:
    """Whether most labels are one more than the label above. `owners` is each row's group."""
    texts = [_text(cell).strip() for cell in cells]
    are_roman = set(texts) <= set(_ROMAN)
    numbers = [_ROMAN.index(text) if are_roman else _serial_number(text) for text in texts]
    steps_within_groups = np.diff(numbers)[np.diff(owners) == 0]
    return bool(2 * (steps_within_groups == 1).sum() > len(steps_within_groups))


def _serial_number(text: str) -> int:
    """The last number in the text, or else the code of its last letter."""
    numbers = re.findall(r"\d{1,15}", text)
    return int(numbers[-1]) if numbers else ord(text[-1])


def serial_breaks(labels: Labels, owners: Array) -> BoolArray:
    """The rows that break a series, as Mean does below 1, 2, 3. `owners` is each row's group.

    If the labels are not a series, no row breaks them.
    """
    no_breaks = np.zeros(len(owners), dtype=bool)
    shapes, counts = np.unique(labels.shapes[labels.shapes != ""], return_counts=True)
    if not len(shapes):
        return no_breaks
    usual_shape = shapes[counts.argmax()]
    has_digits = "0" in usual_shape
    starts_group = is_first_of_run(owners)

    breaks = labels.shapes != usual_shape
    if not has_digits:
        # Below Mean, the label n is a statistic and not a letter of the series.
        follows_break = np.append(False, breaks[:-1]) & ~starts_group
        breaks |= follows_break & (labels.kinds != "")

    fewest = _FEWEST_NUMBERS if has_digits else _FEWEST_LETTERS
    is_too_short = (~breaks).sum() < fewest * starts_group.sum()
    if is_too_short or _has_repeats(labels.codes, breaks, starts_group):
        return no_breaks
    # Whole numbers with blanks among them are measurements, unless they count up.
    has_only_blank_breaks = breaks.any() and (labels.codes[breaks] < 0).all()
    if usual_shape == _PLAIN_NUMBER and has_only_blank_breaks:
        return breaks & counts_up(labels.cells[~breaks], owners[~breaks])
    return breaks


def _has_repeats(codes: Array, breaks: BoolArray, starts_group: BoolArray) -> bool:
    """Whether a label occurs twice in one unbroken stretch of a group's rows."""
    stretch = np.cumsum(breaks | starts_group)
    keys = stretch * (len(codes) + codes.max()) + codes
    unbroken = keys[~breaks]
    return len(np.unique(unbroken)) < len(unbroken)
