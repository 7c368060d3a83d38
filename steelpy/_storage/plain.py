"""The format's number, and the small parts of the stored form as built-in types."""

from typing import Any

import numpy as np

from .._data.doses import DoseOrder
from .._errors import Note, for_report
from .._typing import Array

FORMAT = 5

State = dict[str, Any]
StoredArray = tuple[str, bytes | list]  # the dtype, and the flattened content
StoredNote = tuple[str, str]  # the wording of the warning, and that of the report


def dump_array(array: Array) -> StoredArray:
    content = array.tolist() if array.dtype == object else array.tobytes()
    return array.dtype.str, content


def load_array(stored: StoredArray) -> Array:
    """A flat array. The caller knows its shape."""
    dtype, content = stored
    if isinstance(content, list):
        return np.array(content, dtype=object)
    return np.frombuffer(content, dtype)


def dump_optional_array(array: Array | None) -> StoredArray | None:
    return None if array is None else dump_array(array)


def load_optional_array(stored: StoredArray | None) -> Array | None:
    return None if stored is None else load_array(stored)


def dump_note(note: str) -> StoredNote:
    return str(note), for_report(note)


def load_note(stored: StoredNote) -> Note:
    warning, reported = stored
    return Note(warning, reported=reported)


def dump_doses(doses: DoseOrder) -> State:
    return {
        "positions": list(doses.positions),
        "obstacle": dump_note(doses.obstacle) if doses.obstacle else None,
        "conflict": dump_note(doses.conflict) if doses.conflict else None,
    }


def load_doses(state: State) -> DoseOrder:
    return DoseOrder(
        positions=state["positions"],
        obstacle=load_note(state["obstacle"]) if state["obstacle"] else None,
        conflict=load_note(state["conflict"]) if state["conflict"] else None,
    )
