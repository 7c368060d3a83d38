"""The order of doses. `noec()`, the trend tests, reports and plots all ask `dose_order`."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from .._messages import listing
from .labels import Order, is_alphabetical, label_number

_AMOUNT = re.compile(
    r"(?:(?:dose|conc\.?|concentration)[ _:=]*)?"
    r"(?P<number>(?:\d{1,3}(?:[ ']\d{3})+(?!\d)|\d[\d.,]*|\.\d+)(?:e[+-]?\d+)?) ?"
    r"(?P<unit>(?:[^\W\d]|[%\u2030\u00b0(\[]).*)?"
)
_NAMED = re.compile(r"[^\W\d][^(\d]*\((\d[^%()]*%?)\)")  # as in Low (3 ppm)
_SUPERSCRIPT = re.compile(r"(?<=\d)(?=[\u00b9\u00b2\u00b3\u2070\u2074-\u207b])")
_POWER_OF_TEN = re.compile(r"(?<![\d.,])(?:([\d.,]+) ?[x*\u00d7\u00b7] ?)?10\^([+-]?\d+)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_CONTROL_WORDS = re.compile(
    r"(?<![^\W\d_])(controls?|ctrl|ctl|vehicle|veh|placebo|sham|untreated|saline|solvent|blank"
    r"|kontrolle|controle|contr\u00f4le|t\u00e9moin)(?![^\W\d_])|\u5bfe\u7167|\u5bf9\u7167"
)
_NOT_THE_BASELINE = re.compile(r"\bpos|\+|\u967d\u6027|\u9633\u6027")
_DECLARE = (
    "Use numbers, or pd.Categorical(doses, categories=[control, lowest, ..., highest], "
    "ordered=True), or C(dose, levels=[...])."
)


class DoseOrder(NamedTuple):
    """Level positions, lowest dose first.

    With an `obstacle` they are only an order to show the groups in. A `conflict` says which of
    two orders was taken, and must reach the user.
    """

    positions: list[int]
    obstacle: str | None = None
    conflict: str | None = None

    def required(self) -> list[int]:
        if self.obstacle:
            raise ValueError(self.obstacle)
        return self.positions


class _Amount(NamedTuple):
    """A comma can make two numbers of one text: `value` takes it to group thousands."""

    value: float
    with_decimal_comma: float
    unit: str


def looks_like_control(label: Hashable) -> bool:
    text = _folded(label)
    if _CONTROL_WORDS.search(text):
        return not _NOT_THE_BASELINE.search(text)
    return is_zero_dose(label)


def is_zero_dose(label: Hashable) -> bool:
    amount = _amount(label)
    return amount is not None and amount.value == 0


def dose_order(labels: Sequence[Hashable], order: Order, control: int | None) -> DoseOrder:
    """By value, with a control in words first, unless the user declared another order."""
    as_given = list(range(len(labels)))
    amounts = {i: amount for i, label in enumerate(labels) if (amount := _amount(label))}
    if control in amounts and _is_a_vehicle(amounts, control):
        del amounts[control]
    words = [i for i in as_given if i not in amounts]
    obstacle = _incomparable(labels, amounts)
    is_ranked = order in ("ranked", "declared")
    if not amounts or (obstacle and is_ranked):
        is_doubtful = order == "ranked" and is_alphabetical(labels) and (obstacle or _falls(labels))
        conflict = (
            f"The doses are taken in the order of their categories, {listing(labels, 12)}, which "
            "is alphabetical. If that is not lowest to highest, list the categories yourself."
        )
        obstacle = None if is_ranked or order == "natural" else _no_order(labels, control)
        found = DoseOrder(as_given, obstacle, conflict if is_doubtful else None)
        return _checked(found, labels, control)
    if obstacle:
        return DoseOrder(as_given, obstacle)

    values = _values(labels, amounts)
    numbers = sorted(values, key=values.__getitem__)
    first = [
        i for i in words if i == control or (control is None and looks_like_control(labels[i]))
    ]
    by_value = [*first, *numbers, *(i for i in words if i not in first)]
    # pd.Categorical(labels, ordered=True) sorts text alphabetically, which nobody chose.
    is_accident = order == "ranked" and is_alphabetical(labels) and len(numbers) > 1
    is_declared = is_ranked and not is_accident
    conflicts = is_ranked and numbers != sorted(numbers)
    if is_ranked and not conflicts and (control in (0, None) or words != first):
        found = DoseOrder(as_given)
    elif is_declared and control in (0, None):
        conflict = (
            f"The declared order of the doses, {listing(labels, 12)}, is not that of their values. "
            "It is taken as declared, weakest first; if it is a slip, reorder the levels."
        )
        found = DoseOrder(as_given, conflict=conflict)
    elif words != first and control is not None:
        found = DoseOrder(by_value, _no_order(labels, control))
    else:
        why = "does not start with the control" if is_declared else "is only alphabetical"
        conflict = (
            f"The order of the categories, {listing(labels, 12)}, {why} and is not that of their "
            "values, so the doses go by value. List the categories from the control upwards."
        )
        found = DoseOrder(by_value, conflict=conflict if conflicts else None)
    return _checked(found, labels, control)


def _falls(labels: Sequence[Hashable]) -> bool:
    """Whether High stands before Low or Mid, as the alphabet puts it."""
    return bool(re.search(r"\bhigh.*\b(low|mid|med)", " ".join(map(_folded, labels))))


def _is_a_vehicle(amounts: dict[int, _Amount], control: int) -> bool:
    """As in 0.5% methylcellulose, beside doses in another unit."""
    unit = amounts[control].unit
    is_alone = sum(amount.unit == unit for amount in amounts.values()) == 1
    return is_alone and len(unit) > 1 and unit.startswith("%")


def _checked(found: DoseOrder, labels: Sequence[Hashable], control: int | None) -> DoseOrder:
    if found.obstacle or control is None or control == found.positions[0]:
        return found
    return found._replace(
        obstacle=f"Dose thresholds and trends need the control to be the lowest dose, and "
        f"{labels[control]!r} is not. Choose the lowest as control, or leave the groups before it "
        "out."
    )


def _no_order(labels: Sequence[Hashable], control: int | None) -> str:
    doses = [label for i, label in enumerate(labels) if i != control]
    return (
        f"Dose thresholds and trends need doses that are numeric or ordered, and {listing(doses)} "
        f"have no order. Leave out any group that is not a dose. {_DECLARE}"
    )


def _incomparable(labels: Sequence[Hashable], amounts: dict[int, _Amount]) -> str | None:
    """Why these amounts cannot be put in order, if they cannot. Zero is zero in any unit."""
    by_unit = {amount.unit: labels[i] for i, amount in amounts.items() if amount.value}
    if len(by_unit) > 1:
        return (
            f"The doses are in different units, as in {listing(by_unit.values())}, so their order "
            f"is unclear. Write them in one unit. {_DECLARE}"
        )
    values = _values(labels, amounts)
    repeats = Counter(values.values())
    if same := [labels[i] for i, value in values.items() if repeats[value] > 1]:
        return (
            f"The groups {listing(same)} have the same dose, so their order is unclear. Join them, "
            f"or leave one out. {_DECLARE}"
        )
    ranked = sorted(amounts.values())
    unsure = [labels[i] for i, a in amounts.items() if a.value != a.with_decimal_comma]
    is_plain = any("." in str(label) or ",000" in str(label) for label in labels)
    is_plain = is_plain or _uses_decimal_comma(labels)
    if not is_plain and ranked != sorted(ranked, key=lambda a: a.with_decimal_comma):
        return (
            f"The comma in {listing(unsure)} may be a decimal mark or group thousands, and the "
            f"order of the doses depends on which. Write them without it. {_DECLARE}"
        )
    return None


def _values(labels: Sequence[Hashable], amounts: dict[int, _Amount]) -> dict[int, float]:
    is_decimal = _uses_decimal_comma(labels)
    return {i: a.with_decimal_comma if is_decimal else a.value for i, a in amounts.items()}


def _uses_decimal_comma(labels: Sequence[Hashable]) -> bool:
    matches = (_match(x) for x in labels if isinstance(x, str) and "," in x)
    numbers = [match["number"] for match in matches if match]
    return any("," in number and not _THOUSANDS.fullmatch(number) for number in numbers)


def _amount(label: Hashable) -> _Amount | None:
    if (number := label_number(label)) is not None:
        return _Amount(number, number, "")
    match = _match(label)
    if match is None:
        return None
    text = re.sub("[ ']", "", match["number"])
    unit = re.sub(r"[\s()\[\]]", "", match["unit"] or "").replace("\u03bc", "u")
    try:
        as_decimal = text.replace(".", "").replace(",", ".") if text.count(",") == 1 else None
        value = float(text.replace(",", "") if _THOUSANDS.fullmatch(text) else as_decimal or text)
        return _Amount(value, float(as_decimal) if as_decimal else value, unit)
    except ValueError:
        return None


def _match(label: Hashable) -> re.Match[str] | None:
    if not isinstance(label, str):
        return None
    # Folding alone would make 103 of ten cubed.
    text = _folded(_SUPERSCRIPT.sub("^", label)).replace("\u2212", "-")
    text = _POWER_OF_TEN.sub(lambda power: f"{power[1] or 1}e{power[2]}", text)
    named = _NAMED.fullmatch(text)
    return _AMOUNT.fullmatch(named[1] if named else text)


def _folded(label: Hashable) -> str:
    return unicodedata.normalize("NFKC", str(label)).casefold()
