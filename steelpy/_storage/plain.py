"""The format's number, and arrays and notes as built-in types."""

from typing import Any

import numpy as np

from .._errors import Note, for_report
from .._typing import Array

FORMAT = 4


def check_format(state: dict[str, Any]) -> None:
    if state["format"] > FORMAT:
        raise ValueError(
            f"This was stored in format {state['format']} by a later steelpy, and this one reads "
            f"up to format {FORMAT}. Upgrade steelpy."
        )


def dump_array(array: Array) -> tuple[str, Any]:
    return array.dtype.str, array.tolist() if array.dtype == object else array.tobytes()


def load_array(stored: tuple[str, Any]) -> Array:
    dtype, content = stored
    return (
        np.array(content, dtype=object)
        if isinstance(content, list)
        else np.frombuffer(content, dtype)
    )


def dump_note(note: str) -> tuple[str, str]:
    return str(note), for_report(note)


def load_note(stored: tuple[str, str] | str) -> str:
    """Before format 3 a note had one wording."""
    return stored if isinstance(stored, str) else Note(stored[0], reported=stored[1])
