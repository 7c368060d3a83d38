"""The order of doses, for `noec()`, the trend tests, reports and plots.

The user *lists* an order with ordered categories, levels= or order=; `labels.Order` calls these
"ranked", "listed" and "declared". A *reading* maps the position of each label to its dose.

The rule has three parts, and each has a function here.

1. If the user listed no order, the doses go by the values in their labels. A control that is named
   in words comes first.
2. An order that the user listed stands, provided that it starts with the control. It gets a warning
   if the values contradict it. If it starts elsewhere, the doses go by value where they can.
3. A listed order that is alphabetical may be an accident, because pandas sorts categories so. It
   gives way to the values, with a warning.

In every case the control must then be the lowest dose.
"""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..._errors import Note
from ..._messages import listing
from ..labels import LISTED_BY_USER, Order, is_alphabetical
from .amounts import read_amounts
from .controls import looks_like_control
from .readings import by_value, rises
from .values import Values, dose_values
from .vocabulary import DILUTION

_DECLARE = "Make the model with order=[control, weakest, ..., strongest], naming every group."
_IF_WRONG = (
    "If that is wrong, make the model with order=[control, weakest, ..., strongest], naming every "
    "group."
)
_MOST_LABELS_SHOWN = 12
_HIGH_BEFORE_LOW = re.compile(r"\bhigh.*\b(low|mid|med)")
# As in 1:10, 1/10, 1 in 10, x10, DF10, 10x and 10-fold.
_FACTOR_OF_DILUTION = re.compile(r"\b(1 ?([:/]|in) ?|x|df)\d|\d(x\b|-fold)")


class DoseOrder(NamedTuple):
    """The positions of the labels, lowest dose first.

    An `obstacle` says why the doses have no order. The positions are then only for showing the
    groups. A `conflict` is the warning that goes with an order that is used: it says which of two
    possible orders was taken, and must reach the user.
    """

    positions: list[int]
    obstacle: str | None = None
    conflict: Note | None = None

    def required(self) -> list[int]:
        """The positions, for an analysis that cannot do without a true order."""
        if self.obstacle:
            raise ValueError(self.obstacle)
        return self.positions


class _DoseGroups(NamedTuple):
    """The labels, their values, and the position of the control. All pairs have no control."""

    labels: Sequence[Hashable]
    values: Values
    control: int | None

    @property
    def as_given(self) -> list[int]:
        return list(range(len(self.labels)))

    @property
    def shown(self) -> str:
        return listing(self.labels, _MOST_LABELS_SHOWN)

    @property
    def words(self) -> list[int]:
        """The positions of the labels that have no value."""
        return [i for i in self.as_given if i not in self.values.reading]

    @property
    def controls_in_words(self) -> list[int]:
        if self.control is None:
            return [i for i in self.words if looks_like_control(self.labels[i])]
        return [i for i in self.words if i == self.control]

    @property
    def other_words(self) -> list[int]:
        """The groups that are neither a dose nor the control, such as "Positive control"."""
        controls = self.controls_in_words
        return [i for i in self.words if i not in controls]

    @property
    def likelier_control(self) -> int | None:
        """A group that is named like a control, if the control itself is not."""
        if self.control is None or looks_like_control(self.labels[self.control]):
            return None
        return next((i for i in self.as_given if looks_like_control(self.labels[i])), None)

    @property
    def start_with_control(self) -> bool:
        return self.control in (0, None)


def dose_order(labels: Sequence[Hashable], order: Order, control: int | None) -> DoseOrder:
    """The order of the doses, by the rule at the top of this module.

    `order` says where the present order of the labels came from. `control` is the position of the
    control, or None if there is none.
    """
    groups = _DoseGroups(labels, dose_values(labels, read_amounts(labels, control)), control)
    if order not in LISTED_BY_USER:
        found = _from_labels(groups, order)
    elif _may_be_an_accident(groups, order):
        found = _from_alphabetical_list(groups)
    else:
        found = _from_list(groups)

    if found.obstacle or control is None or control == found.positions[0]:
        return found
    if groups.values.ambiguity and groups.likelier_control is None:
        # With pH 7.4 as the control of pH 6 and pH 5, the reading is at fault, and not the control.
        return found._replace(obstacle=Note(_must_be_lowest(labels[control]), _DECLARE))
    lowest = labels[found.positions[0]]
    return found._replace(obstacle=_control_is_not_lowest(labels[control], lowest))


def _from_labels(groups: _DoseGroups, order: Order) -> DoseOrder:
    """Part 1 of the rule: the user listed no order."""
    if obstacle := groups.values.obstacle:
        return DoseOrder(groups.as_given, Note(obstacle, _DECLARE))
    if groups.values.reading:
        return _by_value(groups)
    if order == "natural":  # such as dates or durations, which are already sorted
        return DoseOrder(groups.as_given)
    return DoseOrder(groups.as_given, _have_no_order(groups))


def _from_list(groups: _DoseGroups) -> DoseOrder:
    """Part 2 of the rule: the user chose the order of the labels."""
    if groups.values.obstacle or _values_leave_the_list_alone(groups):
        return DoseOrder(groups.as_given)
    if not groups.start_with_control:
        return _by_value_instead(groups, "does not start with the control")
    if groups.values.may_stand_as_given:
        return DoseOrder(groups.as_given)
    conflict = Note(
        f"The declared order of the doses, {groups.shown}, is not that of their values. It is "
        "taken as declared, weakest first.",
        "If that is a mistake, correct the order.",
    )
    return DoseOrder(groups.as_given, conflict=conflict)


def _from_alphabetical_list(groups: _DoseGroups) -> DoseOrder:
    """Part 3 of the rule: the order was listed, but perhaps nobody chose it."""
    values = groups.values
    if values.obstacle and not values.may_stand_as_given:
        return DoseOrder(groups.as_given, Note(values.obstacle, _DECLARE))
    has_doses = any(value != 0 for value in values.reading.values())
    if values.obstacle or (not has_doses and _alphabet_misleads(groups.labels)):
        conflict = Note(
            f"The doses are taken in the order of their categories, {groups.shown}, which is "
            "alphabetical.",
            f"That may not be weakest to strongest. {_DECLARE}",
        )
        return DoseOrder(groups.as_given, conflict=conflict)
    if _values_leave_the_list_alone(groups):
        return DoseOrder(groups.as_given)
    return _by_value_instead(groups, "is only alphabetical")


def _may_be_an_accident(groups: _DoseGroups, order: Order) -> bool:
    """Whether a listed order may be only the result of sorting text."""
    if order == "declared" or not is_alphabetical(groups.labels):
        return False
    if order == "ranked":  # pd.Categorical(labels, ordered=True) sorts the labels itself
        return True
    # levels= is usually typed out, so it is questioned only if the values contradict it.
    return not rises(groups.values.reading)


def _values_leave_the_list_alone(groups: _DoseGroups) -> bool:
    """Whether the values agree with the listed order, and cannot move the control to the front."""
    reading = groups.values.reading
    can_move_control = bool(reading) and not groups.start_with_control and not groups.other_words
    return rises(reading) and not can_move_control


def _by_value(groups: _DoseGroups) -> DoseOrder:
    positions = [*groups.controls_in_words, *by_value(groups.values.reading), *groups.other_words]
    if groups.other_words and groups.control is not None:
        return DoseOrder(positions, _have_no_order(groups))
    ambiguity = groups.values.ambiguity
    return DoseOrder(positions, conflict=Note(ambiguity.fact, _IF_WRONG) if ambiguity else None)


def _by_value_instead(groups: _DoseGroups, fault_of_list: str) -> DoseOrder:
    """By value, with a warning if the doses then leave the order in which they were listed."""
    found = _by_value(groups)
    if found.obstacle or rises(groups.values.reading):
        return found
    fact = (
        f"The order of the categories, {groups.shown}, {fault_of_list} and is not that of their "
        "values, so the doses go by value."
    )
    if ambiguity := groups.values.ambiguity:
        fact = f"{fact} {ambiguity.fact}"
    return found._replace(conflict=Note(fact, _IF_WRONG))


def _alphabet_misleads(labels: Sequence[Hashable]) -> bool:
    """Whether the alphabet put High before Low or Mid, D100 before D30, or 1:10 before 1:100."""
    texts = [str(label) for label in labels]
    joined = " ".join(texts).casefold()
    may_fall = any(x.search(joined) for x in (_HIGH_BEFORE_LOW, _FACTOR_OF_DILUTION, DILUTION))
    # With leading zeros, numbers sort as text in the order of their values.
    padded = [re.sub(r"\d+", lambda digits: digits[0].zfill(20), text) for text in texts]
    return may_fall or padded != sorted(padded)


def _have_no_order(groups: _DoseGroups) -> Note:
    doses = listing(label for i, label in enumerate(groups.labels) if i != groups.control)
    fact = (
        f"Dose thresholds and trends need doses that are numeric or ordered, and {doses} have no "
        "order."
    )
    cure = f"Leave out any group that is not a dose. {_DECLARE}"
    likelier = groups.likelier_control
    if groups.control is None or likelier is None:
        return Note(fact, cure)
    control, rival = groups.labels[groups.control], groups.labels[likelier]
    all_others_are_doses = groups.words == [likelier]
    if all_others_are_doses:
        return _control_is_not_lowest(control, rival)
    return Note(fact, f"The control is now {control!r}; you may mean {_as_argument(rival)}. {cure}")


def _must_be_lowest(control: Hashable) -> str:
    return (
        "Dose thresholds and trends need the control to be the lowest dose, and "
        f"{control!r} is not."
    )


def _control_is_not_lowest(control: Hashable, lowest: Hashable) -> Note:
    return Note(
        _must_be_lowest(control),
        f"Pass {_as_argument(lowest)}. To keep {control!r} as the control, leave out the groups "
        "before it, or list it first in order=.",
    )


def _as_argument(control: Hashable) -> str:
    """As the user would type it: control="Vehicle", or control=0."""
    is_plain_text = isinstance(control, str) and repr(control) == f"'{control}'"
    can_quote = is_plain_text and '"' not in str(control)
    return f'control="{control}"' if can_quote else f"control={control!r}"
