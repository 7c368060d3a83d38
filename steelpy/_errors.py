"""The package's warning and error classes."""

import os
import sys
import warnings
from types import FrameType

_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep


class SteelWarning(UserWarning):
    """The result stands, but something about the data or the method needs a look."""


class ExactTooCostlyError(RuntimeError):
    """The exact distribution needs more work or memory than its budget allows."""


class Note(str):
    """A warning's text, which knows the part of itself that belongs in a report.

    A report is read by people who cannot pass an argument, so it has the `fact` without the
    `advice`. `reported` words the fact anew for them, and "" keeps it out of reports.
    """

    reported: str

    def __new__(cls, fact: str, advice: str = "", *, reported: str | None = None) -> "Note":
        note = super().__new__(cls, f"{fact} {advice}".strip())
        note.reported = fact if reported is None else reported
        return note


def for_report(text: str) -> str:
    return text.reported if isinstance(text, Note) else text


class Refusal(ValueError):
    """A method declines these data on purpose. A study notes it, and goes on to other endpoints."""


def warn(message: str) -> None:
    """Issue a `SteelWarning` that points at the caller's line, however deep we are."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and (
        frame.f_code.co_filename.startswith(_PACKAGE_FOLDER)
        or frame.f_globals.get("__name__") == "functools"
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(str(message), SteelWarning, stacklevel=level)
