"""The amount in a label: its number, and the words before and after it."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from ..labels import label_number
from .vocabulary import CONTROL, NOT_THE_BASELINE, QUANTITY, UNIT, folded, metric

_EXPONENT = r"(?:[eE](?P<exponent>[+-]?\d{1,3}))?"
_UNIT = r" ?(?P<unit>(?:[^\W\d]|[%\u2030\u00b0\u00d7(\[]).*)?"
_BARE = re.compile(
    rf"(?:(?i:{QUANTITY})[ _:=]*)?"
    rf"(?P<digits>\d{{1,3}}(?:[ ']\d{{3}})+(?!\d)|\d[\d.,]*|\.\d+){_EXPONENT}{_UNIT}"
)
# After a name only zeros continue a number over a space: "Compound 2 100 mg" is not 2,100 mg.
_INSIDE = re.compile(
    r"(?P<digits>\d{1,3}(?: 000|'\d{3})+(?!\d)|\d[\d.,]*|(?<!\w)\.\d+)"
    rf"{_EXPONENT}(?=(?:{_UNIT}$)?)"
)
_NAMED = re.compile(r"([^\W\d][^(\d]*)\((\d[^%()]*%?)\)")  # as in Low (3 ppm)
_OPENS_WITH_A_NAME = re.compile(r"[^\W\d]|\d[\d,']*(\w?-[^\W\d]|[A-Z]{2})")  # also 2,4-D and 5FU
# What makes the next number part of something else: a limit, a sign, 1:10, 5-10, 0_5 or 2^4.
_BINDS = re.compile(r"([<>\u2264\u2265~\u00b1/] ?|\W-|\d[^ (\[])$")
_SUPERSCRIPT = re.compile(r"(?<=\d)(?=[\u00b9\u00b2\u00b3\u2070\u2074-\u207b])")
_POWER_OF_TEN = re.compile(r"(?<![\d.,])(?:([\d.,]+) ?[xX*\u00d7\u00b7] ?)?10\^([+-]?\d+)")
_PLAIN_MARKS = str.maketrans("\u2212\u2013\u2019", "--'")
_WRITTEN_WITH = {
    mark: re.compile(rf"((?!0)\d{{1,3}}([{group}]\d{{3}})+|\d*)([{mark}]\d*)?")
    for mark, group in (".,", ",.")
}


class Amount(NamedTuple):
    """As in "Drug 3 mg/kg", with a `prefix` that doses share, or "Low (3 ppm)", with a `name`."""

    digits: str | float
    exponent: int = 0
    unit: str = ""
    prefix: str = ""
    name: str = ""

    def written_with(self, decimal_mark: str) -> bool:
        digits = self.digits
        return not isinstance(digits, str) or bool(_WRITTEN_WITH[decimal_mark].fullmatch(digits))

    def value(self, decimal_mark: str = ".", power: int = 0) -> float:
        """Times ten to the `power`. The other mark is the decimal one if this one cannot be."""
        if not isinstance(self.digits, str):
            return self.digits
        is_point = self.written_with(".") if decimal_mark == "." else not self.written_with(",")
        digits = self.digits.replace("," if is_point else ".", "").replace(",", ".")
        return float(f"{digits}e{self.exponent + power}")  # rounded once, so 1000 nM is 1 uM

    @property
    def kind(self) -> tuple[str, str]:
        return self.prefix, metric(self.unit).base


def looks_like_control(label: Hashable) -> bool:
    text = folded(label)
    if CONTROL.search(text):
        return not NOT_THE_BASELINE.search(text)
    return is_zero_dose(label)


def is_zero_dose(label: Hashable) -> bool:
    amount = read_amounts([label], None).get(0)
    return amount is not None and amount.value() == 0


def read_amounts(labels: Sequence[Hashable], control: int | None) -> dict[int, Amount]:
    """By position, for the labels that are doses rather than words."""
    amounts = {i: amount for i, label in enumerate(labels) if (amount := _bare(label))}
    series: dict[tuple[str, str], dict[int, Amount]] = defaultdict(dict)
    for i, label in enumerate(labels):
        if isinstance(label, str) and (i not in amounts or label[0].isdigit()):
            for amount in _after_a_prefix(_normal(label)):
                series[amount.kind][i] = amount
    # The number that varies is the one around which most labels agree.
    candidates = [x for x in series.values() if _are_doses(x, labels)]
    longest = max(candidates, key=lambda x: len(x.keys() - {control}), default={})
    kinds = Counter(a.kind for i, a in amounts.items() if i != control and a.value())
    if len(longest.keys() - {control}) > max(kinds.values(), default=0):
        amounts |= longest
    if control in amounts and _is_a_vehicle(amounts, control):
        del amounts[control]
    return amounts


def _are_doses(series: dict[int, Amount], labels: Sequence[Hashable]) -> bool:
    """Numbers after a prefix are names, as of Compound 2 or PCB 153, unless something says no."""
    for i, amount in series.items():
        is_code = re.search(r"\d[a-z]$", folded(labels[i]))  # as in Compound 4g, or Group 2M
        if (UNIT.match(amount.unit) and not is_code) or 0 < amount.value() < 1:
            return True
    values = [amount.value() for amount in series.values()]
    are_whole = [value.is_integer() for value in values]
    if not all(are_whole):
        return any(are_whole)  # D2.5 and D5, but not Compound 1.1 and Compound 1.2
    return 0 in values and max(values) > len(values)  # D0, D5 and D50, but not T0, T1 and T2


def _is_a_vehicle(amounts: dict[int, Amount], control: int) -> bool:
    """As in 0.5% methylcellulose, or Saline (5 mL/kg), beside doses in another unit."""
    own = amounts[control]
    says_so = (len(own.unit) > 1 and own.unit.startswith("%")) or CONTROL.search(own.name)
    return bool(says_so) and sum(amount.kind == own.kind for amount in amounts.values()) == 1


def _bare(label: Hashable) -> Amount | None:
    number = label_number(label)
    if not isinstance(label, str):
        return None if number is None else Amount(number)
    text, name = _normal(label), ""
    if named := _NAMED.fullmatch(text):
        name, text = folded(named[1]).strip(), named[2]
    if CONTROL.search(name) and NOT_THE_BASELINE.search(name):
        return None
    if isinstance(number, int) or not (match := _BARE.fullmatch(text)):
        return None if number is None else Amount(number)
    return _amount(match, name=name)


def _after_a_prefix(text: str) -> Iterator[Amount]:
    if not _OPENS_WITH_A_NAME.match(text):
        return
    start = 0  # of the part of a mixture in hand, if it has no amount yet
    for match in _INSIDE.finditer(text):
        before, after = text[: match.start()], text[match.end() :]
        if not before or _BINDS.search(before) or (after and not match["unit"]):
            continue
        # The 10 of "Drug 1 g in 10 mL" is no dose, but that of "LPS 1 mg + Drug 10 mg" is.
        if start and "+" not in before[start:]:
            continue
        if amount := _amount(match, prefix=re.sub(r"[\s_:=(\[-]", "", before.casefold())):
            start = match.end() if UNIT.match(amount.unit) else start
            yield amount


def _amount(match: re.Match[str], prefix: str = "", name: str = "") -> Amount | None:
    digits, unit = re.sub("[ ']", "", match["digits"]), (match["unit"] or "").strip("_()[] ")
    amount = Amount(digits, int(match["exponent"] or 0), unit, prefix, name)
    return amount if amount.written_with(".") or amount.written_with(",") else None


def _normal(label: str) -> str:
    # NFKC alone would make 103 of ten cubed.
    text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub("^", label)).translate(_PLAIN_MARKS)
    return _POWER_OF_TEN.sub(lambda power: f"{power[1] or 1}e{power[2]}", text)
