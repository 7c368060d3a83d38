"""The values of amounts, provided that every way to read them gives the same order."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..._messages import listing
from .amounts import Amount
from .vocabulary import DILUTION, STEP, TIMES, Metric, folded, is_measure, metric, spelling

# The shortest usual series of dilutions is 2, 4, 8. Multiples of a dose, as 1x, 3x, 5x, stay below.
_LEAST_TOP_DILUTION = 8
_ABBREVIATION = re.compile(r"[a-zA-Z\u03bc]{1,3}\.?|\S+[A-Z]\S*")
_MEGA_OVER_MILLI = 9
_UNCLEAR = "so the order of the doses is unclear."


class Values(NamedTuple):
    """With an `obstacle` the labels have no order. With a `doubt` they likely have the values'.

    Labels that `need_declaring` have two readings, and categories that pandas may have sorted
    itself cannot say which is meant.
    """

    by_position: dict[int, float]
    obstacle: str | None = None
    need_declaring: bool = False
    doubt: str | None = None


def dose_values(labels: Sequence[Hashable], amounts: dict[int, Amount]) -> Values:
    values = {i: amount.value() for i, amount in amounts.items()}
    doses = {i: amount for i, amount in amounts.items() if values[i]}  # zero is zero in any unit
    units = {i: metric(amount.unit) for i, amount in doses.items()}
    if len(kinds := {amount.kind: labels[i] for i, amount in doses.items()}) > 1:
        if len({(amount.prefix, spelling(amount.unit)) for amount in doses.values()}) > 1:
            problem = f"The doses are in different units or forms, as in {listing(kinds.values())}"
            return Values(values, f"{problem}, {_UNCLEAR}")
        units = dict.fromkeys(doses, Metric(""))

    def read(mark: str, as_milli: bool = False) -> dict[int, float]:
        return values | {
            i: doses[i].value(mark, unit.power - _MEGA_OVER_MILLI * (as_milli & unit.may_be_milli))
            for i, unit in units.items()
        }

    mark, *other_marks = _decimal_marks(list(amounts.values()))
    values = read(mark)
    if any(_ranks(other := read(x)) != _ranks(values) for x in other_marks):
        shown = listing(labels[i] for i in values if values[i] != other[i])
        problem = f"The point or comma in {shown} may be a decimal mark or group thousands"
        return Values(values, f"{problem}, {_UNCLEAR}", need_declaring=True)
    if _ranks(read(mark, as_milli=True)) != _ranks(values):
        shown = listing(labels[i] for i, unit in units.items() if unit.may_be_milli)
        return Values(
            values, f"The M in {shown} may be mega or milli, {_UNCLEAR}", need_declaring=True
        )
    repeats = Counter(values.values())
    if same := [labels[i] for i, value in values.items() if repeats[value] > 1]:
        return Values(values, f"The groups {listing(same)} have the same dose, {_UNCLEAR}")
    if len(doses) < 2:
        return Values(values)

    shown = listing(labels[i] for i in sorted(doses, key=values.__getitem__))
    numbers = [amount.value(mark) for amount in doses.values()]
    for signs, meaning in (
        (_signs_of_dilution(amounts, numbers), "dilutions"),
        (_signs_of_substances(list(doses.values())), "different substances"),
    ):
        if signs > 1:
            problem = f"The groups {shown} may be {meaning}"
            # Listed with falling numbers, as 1000x, 100x, 10x, they were meant as dilutions.
            do_fall = numbers == sorted(numbers, reverse=True)
            return Values(values, f"{problem}, {_UNCLEAR}", need_declaring=not do_fall)
        if signs == 1:
            doubt = f"The groups {shown} are taken as rising doses, and not as {meaning}."
            return Values(values, doubt=doubt)
    return Values(values)


def _decimal_marks(amounts: list[Amount]) -> list[str]:
    """Those that the labels leave open: 0,5 settles what 1.000 means."""
    marks = [mark for mark in ".," if all(amount.written_with(mark) for amount in amounts)]
    # 1,000 is how English writes a thousand, and hardly how any language writes one.
    if "." in marks and any(",000" in str(amount.digits) for amount in amounts):
        return ["."]
    return marks or [".", ","]


def _ranks(values: dict[int, float]) -> list[int]:
    rank = {value: i for i, value in enumerate(sorted(set(values.values())))}
    return [rank[value] for value in values.values()]


def _signs_of_dilution(amounts: dict[int, Amount], numbers: list[float]) -> int:
    """One sign is worth a warning, and two a refusal.

    Every language has its own word for dilution, but units are much the same in all. So words that
    are no known unit are suspect, beside numbers that could be a series of dilutions.
    """
    doses = [amount for amount in amounts.values() if amount.value()]
    dose = next((amount for amount in doses if is_measure(amount.unit)), doses[0])
    says_so = any(DILUTION.search(folded(f"{x.prefix} {x.unit}")) for x in doses)
    if is_measure(dose.unit):
        return 2 * (says_so and (dose.unit.startswith("%") or bool(DILUTION.search(dose.prefix))))
    if says_so or any(DILUTION.search(amount.name) for amount in doses):
        return 2 * (max(numbers) > 1)  # a dilution of 0.01 is a fraction, and rises with its value
    if not dose.unit or min(numbers) < 1:
        return 0
    is_series = max(numbers) >= _LEAST_TOP_DILUTION
    has_zero = any(x.kind == dose.kind and not x.value() for x in amounts.values())
    if TIMES.match(dose.unit):
        return 1 + is_series - has_zero
    if has_zero or not is_series or any(x % 1 for x in numbers):
        return 0
    # "Times diluted" takes two words in most languages. Things that are counted are in the plural.
    is_a_thing = _ABBREVIATION.fullmatch(dose.unit) or dose.unit.endswith("s")
    return 1 + (" " in dose.unit) - bool(is_a_thing)


def _signs_of_substances(doses: list[Amount]) -> int:
    """Whether the names before the brackets are like Aspirin and Codeine, not Low and High."""
    names = Counter(amount.name for amount in doses if amount.name)
    if len(names) < 2 or any(map(STEP.search, names)):
        return 0
    return 1 + (max(names.values()) > 1)
