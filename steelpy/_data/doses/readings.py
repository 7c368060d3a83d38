"""A reading gives each dose a value. Some labels have two readings, which give different orders."""

from itertools import pairwise
from typing import NamedTuple

# The value of each label that has a number, by the position of the label.
Reading = dict[int, float]


class Ambiguity(NamedTuple):
    """The labels have a second reading, which puts the doses in another order.

    `fact` is the sentence for the user. In a toss-up neither reading is much the likelier.
    `allows_given_order` is true if some reading puts the labels in the order in which they stand.
    """

    fact: str
    is_toss_up: bool
    allows_given_order: bool


def toss_up(problem: str, allows_given_order: bool) -> Ambiguity:
    """The ambiguity that stops an analysis, with `problem` as the start of its sentence."""
    return Ambiguity(f"{problem}, so the order of the doses is unclear.", True, allows_given_order)


def by_value(reading: Reading) -> list[int]:
    """The positions, from the smallest value to the largest."""
    return sorted(reading, key=reading.__getitem__)


def rises(reading: Reading) -> bool:
    """Whether the values rise when the labels are taken as they stand."""
    return by_value(reading) == sorted(reading)


def falls(reading: Reading) -> bool:
    """Whether the values fall when the labels are taken as they stand."""
    return by_value(reading) == sorted(reading, reverse=True)


def same_order(first: Reading, second: Reading) -> bool:
    """Whether two readings rank the labels alike, ties included."""
    return _ranks(first) == _ranks(second)


def steps(reading: Reading) -> list[float]:
    """The ratios of neighbouring positive values: 1, 3 and 30 have the steps 3 and 10."""
    positive = sorted(value for value in reading.values() if value > 0)
    return [higher / lower for lower, higher in pairwise(positive)]


def _ranks(reading: Reading) -> dict[int, int]:
    rank_of = {value: rank for rank, value in enumerate(sorted(set(reading.values())))}
    return {position: rank_of[value] for position, value in reading.items()}
