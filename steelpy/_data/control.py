"""Which group is the control."""

from typing import Any

import pandas as pd
import patsy

from .._errors import Note
from .._messages import is_whole, listing, suggestion
from .doses import is_zero_dose, looks_like_control
from .grouped import GroupedData
from .labels import Groups, find_label, label_number


def find_control(groups: Groups | GroupedData, control: Any, contrast: Any) -> tuple[int, list]:
    """The control's position among the labels, and a note if it was a guess."""
    named, notes = reference(contrast, groups)
    if control is None and (control := named) is None:
        return 0, _default_notes(groups)
    if not pd.api.types.is_hashable(control):
        raise ValueError(
            f"control must be one label, not {control!r}. Choose from {listing(groups.labels)}."
        )
    position = find_label(control, groups.labels + groups.vanished)
    if position is None:
        raise ValueError(
            f"The control {control!r} is not a group of {groups.grouping!r}, which has "
            f"{listing(groups.labels, 12)}. Pass one of these as control."
            + suggestion(control, groups.labels)
        )
    if position >= len(groups.labels):
        raise _vanished(control)
    return position, notes


def reference(contrast: Any, groups: Groups | GroupedData) -> tuple[Any, list[Note]]:
    """The label that a formula's Treatment(...) names, and notes."""
    if contrast is None or contrast is patsy.Treatment:
        return None, []
    if not isinstance(contrast, patsy.Treatment):
        raise ValueError(
            'A rank test has no use for that contrast. Write C(g) or C(g, Treatment("A")).'
        )
    named, labels = contrast.reference, groups.labels
    if not is_whole(named) or not all(isinstance(label, str) for label in labels):
        return named, []
    if groups.vanished or groups.skipped or not -len(labels) <= named < len(labels):
        return named, []
    # As in patsy, a whole number that is no label is a position, and text sorts as text.
    is_sorted = groups.order in ("alphabetical", "natural")
    label = (sorted(labels, key=str) if is_sorted else labels)[int(named)]
    if label == labels[int(named)] or label_number(label) == named:
        return label, []
    fact = f"Treatment({named}) is a position among the labels sorted as text, which makes"
    advice = "Name the label, or pass it as control=."
    return label, [Note(f"{fact} {label!r} the control.", advice, reported="")]


def _default_notes(groups: Groups | GroupedData) -> list[Note]:
    if groups.skipped and groups.skipped[0] in groups.vanished:
        raise _vanished(groups.skipped[0])
    taken, *others = groups.labels
    likelier = [] if looks_like_control(taken) else list(filter(looks_like_control, others))
    if groups.skipped:
        reason = f"because the first level, {groups.skipped[0]!r}, has no rows"
    elif groups.order == "alphabetical" and not is_zero_dose(taken):
        reason = "only because it is first in alphabetical order"
    elif likelier and groups.order not in ("listed", "declared"):
        reason = "because it comes first"
    else:
        return []
    hint = f", but {likelier[0]!r} looks like the control" if likelier else ""
    fact = f"Group {taken!r} was taken as the control, {reason}{hint}."
    return [Note(fact, "Pass control= to choose.")]


def _vanished(label: Any) -> ValueError:
    return ValueError(
        f"The control {label!r} has no observations: its values are all missing or have zero "
        "weight. Supply them, or pass another group as control."
    )
