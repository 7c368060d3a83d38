"""Which group is the control."""

import datetime
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._messages import listing, suggestion
from .doses import is_zero_dose, looks_like_control
from .grouped import GroupedData
from .labels import clean_label, label_number


def find_control(data: GroupedData, control: Any) -> tuple[int, GroupedData]:
    """The control's position among the labels, and the data with a note if it was a guess."""
    if control is None:
        note = _default_note(data)
        return 0, replace(data, notes=(*data.notes, note)) if note else data
    if not pd.api.types.is_hashable(control):
        raise ValueError(
            f"control must be one label, not {control!r}. Choose from {listing(data.labels)}."
        )
    wanted = clean_label(control)
    for position, label in enumerate(data.labels):
        if _is_same(label, wanted):
            return position, data
    if any(_is_same(label, wanted) for label in data.vanished):
        raise _vanished(wanted)
    number = label_number(wanted)
    twins = [label for label in data.labels if number is not None and label_number(label) == number]
    raise ValueError(
        f"The control {control!r} is not a group of {data.grouping!r}, which has "
        f"{listing(data.labels, 12)}. Pass one of these as control."
        + (f" Did you mean {twins[0]!r}?" if twins else suggestion(wanted, data.labels))
    )


def _is_same(label: Any, wanted: Any) -> bool:
    if isinstance(label, datetime.date) and isinstance(wanted, str | datetime.date | np.datetime64):
        try:
            return bool(pd.Timestamp(label) == pd.Timestamp(wanted))
        except ValueError:
            return False
    return bool(label == wanted)


def _default_note(data: GroupedData) -> str | None:
    if data.skipped and data.skipped[0] in data.vanished:
        raise _vanished(data.skipped[0])
    taken, *others = data.labels
    likelier = [] if looks_like_control(taken) else list(filter(looks_like_control, others))
    if data.skipped:
        reason = f"because the first level, {data.skipped[0]!r}, has no rows"
    elif data.order == "alphabetical" and not is_zero_dose(taken):
        reason = "only because it is first in alphabetical order"
    elif likelier:
        reason = "because it comes first"
    else:
        return None
    hint = f", but {likelier[0]!r} looks like the control" if likelier else ""
    return f"Group {taken!r} was taken as the control, {reason}{hint}. Pass control= to choose."


def _vanished(label: Any) -> ValueError:
    return ValueError(
        f"The control {label!r} has no observations: its values are all missing or have zero "
        "weight. Supply them, or pass another group as control."
    )
