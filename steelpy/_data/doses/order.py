"""The order of doses. `noec()`, the trend tests, reports and plots all ask `dose_order`."""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..._errors import Note
from ..._messages import listing
from ..labels import Order, is_alphabetical
from .amounts import looks_like_control, read_amounts
from .values import dose_values
from .vocabulary import DILUTION

_DECLARE = "Make the model with order=[control, weakest, ..., strongest], naming every group."
_FALLS_IN_ALPHABET = re.compile(r"\bhigh.*\b(low|mid|med)|\b(1 ?([:/]|in) ?|x|df)\d|\d(x\b|-fold)")


class DoseOrder(NamedTuple):
    """Level positions, lowest dose first.

    With an `obstacle` they are only an order to show the groups in. A `conflict` says which of
    two orders was taken, and must reach the user.
    """

    positions: list[int]
    obstacle: str | None = None
    conflict: Note | None = None

    def required(self) -> list[int]:
        if self.obstacle:
            raise ValueError(self.obstacle)
        return self.positions


def dose_order(labels: Sequence[Hashable], order: Order, control: int | None) -> DoseOrder:
    """By value, with a control in words first, unless the user declared another order."""
    found = _order(labels, order, control)
    if found.obstacle or control is None or control == found.positions[0]:
        return found
    obstacle = Note(
        f"Dose thresholds and trends need the control to be the lowest dose, and "
        f"{labels[control]!r} is not.",
        "Choose the lowest as control, or leave the groups before it out. If it is the lowest, "
        "list it first in order=.",
    )
    return found._replace(obstacle=obstacle)


def _order(labels: Sequence[Hashable], order: Order, control: int | None) -> DoseOrder:
    as_given, shown = list(range(len(labels))), listing(labels, 12)
    values, obstacle, need_declaring, doubt = dose_values(labels, read_amounts(labels, control))
    is_listed = order in ("ranked", "listed", "declared")
    # pd.Categorical(labels, ordered=True) sorts text alphabetically, which nobody chose. So may
    # levels=sorted(...), but it gives way only to values that are beyond doubt.
    is_clear = len(values) > 1 and not (obstacle or doubt)
    is_accident = (order == "ranked" or (order == "listed" and is_clear)) and is_alphabetical(
        labels
    )
    if obstacle and (not is_listed or (is_accident and need_declaring)):
        return DoseOrder(as_given, Note(obstacle, _DECLARE))
    if is_accident and (obstacle or (not any(values.values()) and _alphabet_misleads(labels))):
        fact = f"The doses are taken in the order of their categories, {shown}, which is"
        advice = f"That may not be weakest to strongest. {_DECLARE}"
        return DoseOrder(as_given, conflict=Note(f"{fact} alphabetical.", advice))
    if is_listed and (obstacle or not values):
        return DoseOrder(as_given)
    if not values:
        return DoseOrder(as_given, None if order == "natural" else _no_order(labels, control))

    numbers = sorted(values, key=values.__getitem__)
    words = [i for i in as_given if i not in values]
    first = [
        i for i in words if i == control or (control is None and looks_like_control(labels[i]))
    ]
    conflicts = is_listed and numbers != sorted(numbers)
    if is_listed and not conflicts and (control in (0, None) or words != first):
        return DoseOrder(as_given)
    if is_listed and not is_accident and control in (0, None):
        fact = f"The declared order of the doses, {shown}, is not that of their values."
        advice = "If that is a slip, declare them anew."
        conflict = Note(f"{fact} It is taken as declared, weakest first.", advice)
        return DoseOrder(as_given, conflict=None if doubt else conflict)
    by_value = [*first, *numbers, *(i for i in words if i not in first)]
    if words != first and control is not None:
        return DoseOrder(by_value, _no_order(labels, control))
    if conflicts:
        why = "is only alphabetical" if is_accident else "does not start with the control"
        fact = f"The order of the categories, {shown}, {why} and is not that of their values"
        return DoseOrder(by_value, conflict=Note(f"{fact}, so the doses go by value.", _DECLARE))
    return DoseOrder(by_value, conflict=Note(doubt, _DECLARE) if doubt else None)


def _alphabet_misleads(labels: Sequence[Hashable]) -> bool:
    """Whether it put High before Low or Mid, D100 before D30, or 1:10 before 1:100."""
    texts = [str(label) for label in labels]
    padded = [re.sub(r"\d+", lambda digits: digits[0].zfill(20), text) for text in texts]
    whole = " ".join(texts).casefold()
    falls = _FALLS_IN_ALPHABET.search(whole) or DILUTION.search(whole)
    return bool(falls) or padded != sorted(padded)


def _no_order(labels: Sequence[Hashable], control: int | None) -> Note:
    doses = listing(label for i, label in enumerate(labels) if i != control)
    return Note(
        f"Dose thresholds and trends need doses that are numeric or ordered, and {doses} have no "
        "order.",
        f"Leave out any group that is not a dose. {_DECLARE}",
    )
