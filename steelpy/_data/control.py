"""Which group is the control: the group that the user names, or else the first."""

from collections.abc import Hashable, Sequence

import pandas as pd
import patsy

from .._errors import Note
from .._messages import is_whole, listing, suggestion
from .columns import KEEP_NONE
from .doses import is_called_control, is_zero_dose, looks_like_control
from .grouped import GroupedData
from .labels import Groups, find_label, label_number


def find_control(
    groups: Groups | GroupedData, control: object, contrast: object
) -> tuple[int, list[Note]]:
    """The control's position among the labels, and a note if it was a guess.

    `control` is the argument of that name. It overrides `contrast`, which comes from a formula.
    """
    named_in_formula, notes = reference(contrast, groups)
    named = named_in_formula if control is None else control
    if named is None:
        return 0, _notes_on_default(groups)
    return _position(named, groups), notes


def reference(contrast: object, groups: Groups | GroupedData) -> tuple[object, list[Note]]:
    """The label that a formula's Treatment(...) names, if any, and a note if it may surprise."""
    if contrast is None or contrast is patsy.Treatment:
        return None, []
    if not isinstance(contrast, patsy.Treatment):
        raise ValueError(
            'A rank test has no use for that contrast. Write C(g) or C(g, Treatment("A")).'
        )
    named = contrast.reference
    if is_whole(named) and _can_be_a_position(int(named), groups):
        return _label_at_position(int(named), groups)
    return named, []


def _can_be_a_position(number: int, groups: Groups | GroupedData) -> bool:
    """As in patsy, a whole number among labels that are all text is a position."""
    labels = groups.labels
    are_all_text = all(isinstance(label, str) for label in labels)
    positions_have_moved = bool(groups.vanished or groups.skipped)
    return are_all_text and not positions_have_moved and -len(labels) <= number < len(labels)


def _label_at_position(position: int, groups: Groups | GroupedData) -> tuple[Hashable, list[Note]]:
    """The label that patsy would take. It sorts text as text, so that "10" comes before "3"."""
    were_sorted = groups.order in ("alphabetical", "natural")
    as_in_patsy = sorted(groups.labels, key=str) if were_sorted else groups.labels
    label = as_in_patsy[position]
    if label == groups.labels[position] or label_number(label) == position:
        return label, []
    note = Note(
        f"Treatment({position}) is a position among the labels sorted as text, which makes "
        f"{label!r} the control.",
        "Name the label, or pass it as control=.",
        reported="",
    )
    return label, [note]


def _position(control: object, groups: Groups | GroupedData) -> int:
    if not pd.api.types.is_hashable(control):
        raise _not_one_label(control, groups.labels)
    position = find_label(control, groups.labels + groups.vanished)
    if position is None and _names_several_groups(control, groups.labels):
        raise _not_one_label(control, groups.labels)
    if position is None and control == "None":
        raise ValueError(
            f"The control 'None' is not a group of {groups.grouping!r}. If pandas read the label "
            f"as missing, {KEEP_NONE}."
        )
    if position is None:
        raise ValueError(
            f"The control {control!r} is not a group of {groups.grouping!r}, which has "
            f"{listing(groups.labels, 12)}. Pass one of these as control."
            + suggestion(control, groups.labels)
        )
    if position >= len(groups.labels):
        raise _has_no_observations(control)
    return position


def _names_several_groups(control: object, labels: Sequence[Hashable]) -> bool:
    """Whether a tuple, which could be one label, is a collection of labels instead."""
    if not isinstance(control, tuple | frozenset) or len(control) < 2:
        return False
    return all(find_label(part, labels) is not None for part in control)


def _notes_on_default(groups: Groups | GroupedData) -> list[Note]:
    """A note if the first group may not be the control that the user has in mind."""
    if groups.skipped and groups.skipped[0] in groups.vanished:
        raise _has_no_observations(groups.skipped[0])
    first, *others = groups.labels
    rivals = [label for label in others if looks_like_control(label)]
    reason = _reason_to_question(groups, has_rival=bool(rivals))
    if reason is None:
        return []
    hint = ""
    if rivals:
        likeness = "also looks like a" if looks_like_control(first) else "looks like the"
        hint = f", but {rivals[0]!r} {likeness} control"
    fact = f"Group {first!r} was taken as the control, {reason}{hint}."
    return [Note(fact, "Pass control= to choose.")]


def _reason_to_question(groups: Groups | GroupedData, has_rival: bool) -> str | None:
    """How the first group became the control, or None if that needs no warning.

    A rival is another group whose label looks like that of a control.
    """
    first = groups.labels[0]
    if groups.skipped:
        return f"because the first level, {groups.skipped[0]!r}, has no rows"
    if groups.order == "alphabetical":
        is_evident = is_zero_dose(first) or (is_called_control(first) and not has_rival)
        return None if is_evident else "only because it is first in alphabetical order"
    was_chosen = groups.order in ("listed", "declared")
    if has_rival and not was_chosen and not looks_like_control(first):
        return "because it comes first"
    return None


def _not_one_label(control: object, labels: Sequence[Hashable]) -> ValueError:
    return ValueError(
        f"control must be one label, not {control!r}. Choose from {listing(labels)}. To pool "
        "several groups as the control, give them one label; if the groups are columns, first "
        "stack them with DataFrame.melt(). With cluster=, first label each cluster uniquely, or "
        'tank A of both groups becomes one tank: data.groupby(["group", "tank"]).ngroup(). '
        "To test against each control in turn, see "
        '"Two controls" in docs/recipes.md.'
    )


def _has_no_observations(label: object) -> ValueError:
    return ValueError(
        f"The control {label!r} has no observations: its values are all missing or have zero "
        "weight. Supply them, or pass another group as control."
    )
