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


def warn(message: str) -> None:
    """Issue a `SteelWarning` that points at the caller's line, however deep we are."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and (
        frame.f_code.co_filename.startswith(_PACKAGE_FOLDER)
        or frame.f_globals.get("__name__") == "functools"
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SteelWarning, stacklevel=level)
