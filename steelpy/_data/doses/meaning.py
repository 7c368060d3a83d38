"""Whether a larger number is a stronger dose. It may not be for dilutions, pH or substances."""

import math
import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Literal

from ..._messages import listing
from .amounts import Amount
from .readings import Ambiguity, Reading, by_value, falls, rises, steps, toss_up
from .vocabulary import DILUTION, STEP, TIMES, UNIT, folded, is_measure

# Whether the labels are dilutions. "Unlikely" gets a warning; "maybe" and "yes" get a refusal.
_Answer = Literal["no", "unlikely", "maybe", "yes"]

# The shortest usual series of dilutions is 2, 4, 8. Multiples of a dose, as 1x, 3x, 5x, stay below.
_LEAST_TOP_DILUTION = 8
# Multiples of a recommended dose seldom go beyond 1x, 10x, 100x.
_LARGEST_MULTIPLE = 100
_NEUTRAL_PH = 7
_PH = re.compile(r"(?<![a-z])ph(?![a-z])")
_ABBREVIATION = re.compile(r"[a-zA-Z\u03bc]{1,3}\.?|\S+[A-Z]\S*")


def as_dilutions(
    labels: Sequence[Hashable], doses: dict[int, Amount], values: Reading, has_zero: bool
) -> Ambiguity | None:
    """The reading in which a larger number is a weaker dose, if the labels allow it.

    `has_zero` says that a further label is a zero in the same unit, as 0x beside 1x and 3x.
    """
    answer = _are_dilutions(list(doses.values()), values, has_zero)
    if answer == "no":
        return None
    shown = listing(labels[i] for i in by_value(values))
    allows_given_order = falls(values) or (rises(values) and answer != "yes")
    if answer == "unlikely":
        fact = f"The groups {shown} are taken as rising doses, and not as dilutions."
        return Ambiguity(fact, False, allows_given_order)
    return toss_up(f"The groups {shown} may be dilutions", allows_given_order)


def as_substances(
    labels: Sequence[Hashable], doses: dict[int, Amount], values: Reading
) -> Ambiguity | None:
    """The reading of "Aspirin (10 mg)" and "Codeine (30 mg)" as two substances, with no order."""
    names = Counter(amount.name for amount in doses.values() if amount.name)
    are_steps_of_a_series = any(STEP.search(name) for name in names)  # as Low and High are
    if len(names) < 2 or are_steps_of_a_series:
        return None
    shown = listing(labels[i] for i in by_value(values))
    a_name_has_several_doses = max(names.values()) > 1
    if a_name_has_several_doses:
        return toss_up(f"The groups {shown} may be different substances", allows_given_order=True)
    fact = f"The groups {shown} are taken as rising doses, and not as different substances."
    return Ambiguity(fact, False, allows_given_order=True)


def as_acidity(
    labels: Sequence[Hashable], doses: dict[int, Amount], values: Reading
) -> Ambiguity | None:
    """The reading of "pH 6" and "pH 4.5" in which the lower number is the stronger treatment."""
    if not all(_is_ph(amount, labels[i]) for i, amount in doses.items()):
        return None
    shown = listing(labels[i] for i in by_value(values))
    allows_given_order = rises(values) or falls(values)
    # A control with a pH must have the lowest value, which then shows the direction.
    control_has_a_ph = len(doses) == len(labels)
    if control_has_a_ph or min(values.values()) >= _NEUTRAL_PH:
        fact = f"The groups {shown} are taken as rising doses, although a pH is not an amount."
        return Ambiguity(fact, False, allows_given_order)
    return toss_up(f"Among {shown}, a lower pH may be the stronger treatment", allows_given_order)


def _is_ph(amount: Amount, label: Hashable) -> bool:
    """True for "Soil pH 4.5" and "4.5 pH", but not for "3 mg at pH 7" or "Morph 0.5"."""
    follows_ph = (amount.prefix or amount.name).endswith("ph") and not UNIT.match(amount.unit)
    is_beside_ph = follows_ph or bool(_PH.match(folded(amount.unit)))
    return is_beside_ph and bool(_PH.search(folded(label)))


def _are_dilutions(doses: list[Amount], values: Reading, has_zero: bool) -> _Answer:
    """The unit decides which question to ask."""
    numbers = list(values.values())
    says_diluted = any(DILUTION.search(folded(f"{x.prefix} {x.unit}")) for x in doses)
    if measured := next((amount for amount in doses if is_measure(amount.unit)), None):
        return _are_measures_diluted(measured, values) if says_diluted else "no"
    if says_diluted or any(DILUTION.search(amount.name) for amount in doses):
        are_fractions = max(numbers) <= 1  # a dilution of 0.1 is stronger than one of 0.01
        return "no" if are_fractions else "yes"
    return _are_factors_of_dilution(doses[0].unit, numbers, has_zero)


def _are_measures_diluted(dose: Amount, values: Reading) -> _Answer:
    """For a label with a known unit, and also a word for dilution."""
    if DILUTION.search(dose.prefix):  # Diluted to 100 mL
        return "yes"
    if not dose.unit.startswith("%"):  # 10 mg/kg diluted in saline
        return "no"
    # "25% dilution" may give the share of the sample, or of the water. Shares of the sample
    # usually end at 100%, or at least double at each step.
    are_like_concentrations = max(values.values()) == 100 or min(steps(values), default=2) >= 2
    return "unlikely" if are_like_concentrations else "maybe"


def _are_factors_of_dilution(unit: str, numbers: list[float], has_zero: bool) -> _Answer:
    """For a label with no known unit, and no known word for dilution."""
    if not unit or min(numbers) < 1:
        return "no"
    if TIMES.match(unit):
        return _are_multiples_dilutions(numbers, has_zero)
    return "no" if has_zero else _are_unknown_words_dilutions(unit, numbers)


def _are_unknown_words_dilutions(words: str, numbers: list[float]) -> _Answer:
    """For "10 Tiere": units are alike in all languages, but words for dilution are not."""
    could_be_a_series = _are_whole(numbers) and max(numbers) >= _LEAST_TOP_DILUTION
    if not could_be_a_series:
        return "no"
    is_plural = words.endswith("s")  # as things that are counted are: nematodes, adult worms
    if " " not in words:
        return "no" if is_plural or _ABBREVIATION.fullmatch(words) else "unlikely"
    # "Times diluted" takes two words in most languages, and 10, 100, 1000 is the classic series.
    are_tenfold = min(numbers) >= 10 and all(math.log10(number) % 1 == 0 for number in numbers)
    return "maybe" if are_tenfold and not is_plural else "unlikely"


def _are_multiples_dilutions(numbers: list[float], has_zero: bool) -> _Answer:
    """For "10x" or "10 fold", which is ten times a dose, or a tenth of it."""
    are_small = max(numbers) < _LEAST_TOP_DILUTION
    if are_small and has_zero:
        return "no"
    start_from_a_reference_dose = min(numbers) == 1 and max(numbers) <= _LARGEST_MULTIPLE
    if are_small or has_zero or start_from_a_reference_dose or not _are_whole(numbers):
        return "unlikely"
    return "maybe"


def _are_whole(numbers: list[float]) -> bool:
    return all(number % 1 == 0 for number in numbers)
