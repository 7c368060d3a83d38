"""The amount in a label: its number, and the words before and after the number.

A label has one of two forms. It opens with its number, as "3 mg/kg" does, perhaps after a word such
as Dose or inside brackets. Or the number follows a prefix, as in "Drug 3 mg/kg". Such a number may
be part of a name, so it counts only if the labels together look like a series of doses.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from ..labels import label_number
from .vocabulary import CONTROL, NOT_THE_BASELINE, QUANTITY, UNIT, folded, metric

_EXPONENT = r"(?:[eE](?P<exponent>[+-]?\d{1,3}))?"
# A unit starts with a letter, a bracket, or the sign for percent, per mille, degrees or times.
_UNIT = r" ?(?P<unit>(?:[^\W\d]|[%\u2030\u00b0\u00d7(\[]).*)?"
_OPENING_AMOUNT = re.compile(
    rf"(?:(?i:{QUANTITY})[ _:=]*)?"
    rf"(?P<digits>\d{{1,3}}(?:[ ']\d{{3}})+(?!\d)|\d[\d.,]*|\.\d+){_EXPONENT}{_UNIT}"
)
# After a name only zeros continue a number over a space: "Compound 2 100 mg" is not 2,100 mg.
_INNER_AMOUNT = re.compile(
    r"(?P<digits>\d{1,3}(?: 000|'\d{3})+(?!\d)|\d[\d.,]*|(?<!\w)\.\d+)"
    rf"{_EXPONENT}(?=(?:{_UNIT}$)?)"
)
# As in "Low (3 ppm)".
_NAME_AND_BRACKETS = re.compile(r"(?P<name>[^\W\d][^(\d]*)\((?P<amount>\d[^%()]*%?)\)")
# A name starts with a letter, or is like 2,4-D or 5FU.
_OPENS_WITH_A_NAME = re.compile(r"[^\W\d]|\d[\d,']*(\w?-[^\W\d]|[A-Z]{2})")
# What makes the next number part of something else: a limit, a sign, 1:10, 5-10, 0_5 or 2^4.
_BINDS_NEXT_NUMBER = re.compile(r"([<>\u2264\u2265~\u00b1/] ?|\W-|\d[^ (\[])$")
_SEPARATORS = re.compile(r"[\s_:=(\[-]")
_ENDS_LIKE_A_CODE = re.compile(r"\d[a-z]$")  # as in Compound 4g, or Group 2M

_BEFORE_SUPERSCRIPT = re.compile(r"(?<=\d)(?=[\u00b9\u00b2\u00b3\u2070\u2074-\u207b])")
_POWER_OF_TEN = re.compile(
    r"(?<![\d.,])(?:(?P<factor>[\d.,]+) ?[xX*\u00d7\u00b7] ?)?10\^(?P<exponent>[+-]?\d+)"
)
# The minus sign, the en dash and the curly apostrophe.
_TO_ASCII = str.maketrans("\u2212\u2013\u2019", "--'")
_NUMBER_WITH_DECIMAL_MARK = {
    ".": re.compile(r"((?!0)\d{1,3}(,\d{3})+|\d*)(\.\d*)?"),
    ",": re.compile(r"((?!0)\d{1,3}(\.\d{3})+|\d*)(,\d*)?"),
}


class Amount(NamedTuple):
    """The parts of a label.

    "Drug 3 mg/kg" has the `prefix` "drug", which all doses of a series share. "Low (3 ppm)" has the
    `name` "low", which they need not share. `digits` is text as it was written, or else a number.
    """

    digits: str | float
    exponent: int = 0
    unit: str = ""
    prefix: str = ""
    name: str = ""

    @property
    def kind(self) -> tuple[str, str]:
        """What two amounts must have in common before they can be compared."""
        return self.prefix, metric(self.unit).base

    def is_written_with(self, decimal_mark: str) -> bool:
        """Whether the digits are a number if this is the decimal mark. 1.500 is, with either."""
        if not isinstance(self.digits, str):
            return True
        return bool(_NUMBER_WITH_DECIMAL_MARK[decimal_mark].fullmatch(self.digits))

    def value(self, decimal_mark: str = ".", power: int = 0) -> float:
        """The number times ten to the `power`. If the mark does not fit, the other mark is used."""
        if not isinstance(self.digits, str):
            return self.digits
        other_mark = "," if decimal_mark == "." else "."
        thousands_mark = other_mark if self.is_written_with(decimal_mark) else decimal_mark
        digits = self.digits.replace(thousands_mark, "").replace(",", ".")
        return float(f"{digits}e{self.exponent + power}")  # rounded once, so 1000 nM is 1 uM


def read_amounts(labels: Sequence[Hashable], control: int | None) -> dict[int, Amount]:
    """The amounts, by position, of the labels that are doses rather than words."""
    amounts = {i: amount for i, label in enumerate(labels) if (amount := _opening_amount(label))}
    series = _longest_series_after_a_prefix(labels, amounts, control)
    # The number that varies between doses is the one around which most labels agree.
    if len(series.keys() - {control}) > _most_doses_of_one_kind(amounts, control):
        amounts = amounts | series
    if control in amounts and _is_a_vehicle(amounts, control):
        return {i: amount for i, amount in amounts.items() if i != control}
    return amounts


def _opening_amount(label: Hashable) -> Amount | None:
    """The amount of a label such as 3, "3 mg/kg", "Dose 3" or "Low (3 ppm)"."""
    number = label_number(label)
    plain = None if number is None else Amount(number)
    if not isinstance(label, str) or isinstance(number, int):
        return plain
    name, text = _name_and_amount(_normalized(label))
    is_positive_control = CONTROL.search(name) and NOT_THE_BASELINE.search(name)
    if is_positive_control:
        return None
    match = _OPENING_AMOUNT.fullmatch(text)
    return _amount(match, name=name) if match else plain


def _name_and_amount(text: str) -> tuple[str, str]:
    """Divide "Low (3 ppm)" into "low" and "3 ppm". Other forms have no name."""
    match = _NAME_AND_BRACKETS.fullmatch(text)
    return (folded(match["name"]).strip(), match["amount"]) if match else ("", text)


def _most_doses_of_one_kind(amounts: dict[int, Amount], control: int | None) -> int:
    kinds = Counter(x.kind for i, x in amounts.items() if i != control and x.value() != 0)
    return max(kinds.values(), default=0)


def _longest_series_after_a_prefix(
    labels: Sequence[Hashable], opening: dict[int, Amount], control: int | None
) -> dict[int, Amount]:
    """The most doses that share a prefix and a unit. `opening` has the amounts found so far."""
    by_kind: dict[tuple[str, str], dict[int, Amount]] = defaultdict(dict)
    for i, label in enumerate(labels):
        # The opening number of "5FU 20 mg" is part of a name, so such a label is read again.
        if isinstance(label, str) and (i not in opening or label[0].isdigit()):
            for amount in _amounts_after_a_prefix(_normalized(label)):
                by_kind[amount.kind][i] = amount
    candidates = [series for series in by_kind.values() if _are_doses(series, labels)]
    return max(candidates, key=lambda series: len(series.keys() - {control}), default={})


def _amounts_after_a_prefix(text: str) -> Iterator[Amount]:
    """Each number that could be the dose: "PCB 126 30 mg" has two."""
    if not _OPENS_WITH_A_NAME.match(text):
        return
    end_of_last_dose = None
    for match in _INNER_AMOUNT.finditer(text):
        before = text[: match.start()]
        # The 10 of "Drug 1 g in 10 mL" is no dose, but the 10 of "LPS 1 mg + Drug 10 mg" is.
        describes_last_dose = end_of_last_dose is not None and "+" not in before[end_of_last_dose:]
        if describes_last_dose or not _stands_alone(match):
            continue
        if amount := _amount(match, prefix=_SEPARATORS.sub("", before.casefold())):
            yield amount
            if UNIT.match(amount.unit):
                end_of_last_dose = match.end()


def _stands_alone(match: re.Match[str]) -> bool:
    """Whether a number follows a prefix that does not bind it, and only a unit comes after it."""
    before, after = match.string[: match.start()], match.string[match.end() :]
    follows_a_prefix = bool(before) and not _BINDS_NEXT_NUMBER.search(before)
    return follows_a_prefix and (not after or bool(match["unit"]))


def _are_doses(series: dict[int, Amount], labels: Sequence[Hashable]) -> bool:
    """Whether a unit, a fraction or a zero shows that these are not names, as PCB 153 is."""
    if any(_is_plainly_a_dose(amount, labels[i]) for i, amount in series.items()):
        return True
    values = [amount.value() for amount in series.values()]
    are_whole = [value.is_integer() for value in values]
    if not all(are_whole):
        return any(are_whole)  # D2.5 and D5, but not Compound 1.1 and Compound 1.2
    return 0 in values and max(values) > len(values)  # D0, D5 and D50, but not T0, T1 and T2


def _is_plainly_a_dose(amount: Amount, label: Hashable) -> bool:
    has_unit = UNIT.match(amount.unit) and not _ENDS_LIKE_A_CODE.search(folded(label))
    return bool(has_unit) or 0 < amount.value() < 1


def _is_a_vehicle(amounts: dict[int, Amount], control: int) -> bool:
    """Whether the number in the control's label is no dose, as in "0.5% methylcellulose"."""
    own = amounts[control]
    doses = [amount for i, amount in amounts.items() if i != control]
    if any(dose.kind == own.kind for dose in doses):
        return False
    is_a_solution = own.unit.startswith("%") and own.unit != "%"
    is_named_so = CONTROL.search(own.name) or CONTROL.search(folded(own.unit))  # 5 mL/kg saline
    return is_a_solution or bool(is_named_so) or _is_baseline_of_plain_numbers(own, doses)


def _is_baseline_of_plain_numbers(own: Amount, doses: list[Amount]) -> bool:
    """Whether the doses have no unit, and the control is lower or is like "10 mL/kg water"."""
    if not doses or own.value() == 0 or any(dose.unit or dose.prefix for dose in doses):
        return False
    names_a_substance = " " in own.unit
    return names_a_substance or own.value() < min(dose.value() for dose in doses)


def _amount(match: re.Match[str], prefix: str = "", name: str = "") -> Amount | None:
    """The amount that a pattern found, or None if its digits are no number, as 1.2.3 is not."""
    digits = re.sub("[ ']", "", match["digits"])
    unit = (match["unit"] or "").strip("_()[] ")
    amount = Amount(digits, int(match["exponent"] or 0), unit, prefix, name)
    return amount if amount.is_written_with(".") or amount.is_written_with(",") else None


def _normalized(label: str) -> str:
    """The label with plain digits and signs, and with a power of ten written as 2e3."""
    # NFKC alone would make 103 of ten cubed.
    text = unicodedata.normalize("NFKC", _BEFORE_SUPERSCRIPT.sub("^", label)).translate(_TO_ASCII)
    return _POWER_OF_TEN.sub(lambda power: f"{power['factor'] or 1}e{power['exponent']}", text)
