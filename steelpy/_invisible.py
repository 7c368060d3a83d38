"""Removing the invisible characters that labels pick up from spreadsheets and web pages.

They do harm in a report. After U+202E, a right-to-left override, "12.5" is displayed as "5.21", and
pdflatex stops at nearly all of them.

A few invisible characters are part of the spelling in some scripts. Persian needs the zero-width
non-joiner inside words, and Sinhala the zero-width joiner. These stay where they can have a use.
"""

import re
import unicodedata

# Unicode's format controls (category Cf) that print nothing and spell nothing, and its fillers.
_CONTROLS = re.compile(
    "["
    "\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069"  # the direction of text
    "\u00ad\u200b\u2060\ufeff"  # where a line may break; the last is also the byte-order mark
    "\u2061-\u2065\u206a-\u206f"  # invisible operators, and deprecated controls
    "\ufff9-\ufffb\U0001bca0-\U0001bca3\U0001d173-\U0001d17a"  # annotations, shorthand and music
    "\U000e0000-\U000e007f"  # tags
    "\u3164\uffa0"  # Hangul fillers
    "]"
)
# The joiners, and the selectors of a character's form. Each acts on the character before it.
SPELLING_CONTROLS = "\u034f\u180b-\u180f\u200c\u200d\ufe00-\ufe0f\U000e0100-\U000e01ef"
# Latin, Greek and Cyrillic, which need no such control, come before Hebrew in Unicode.
_USELESS_SPELLING_CONTROLS = re.compile(
    f"(?:^|(?<=[\x00-\u058f\u1e00-\u1fff]))[{SPELLING_CONTROLS}]+"
)
_ESCAPE = re.compile(r"\\(?:xad|u[0-9a-f]{4}|U000[0-9a-f]{5})")  # as `repr` writes one


def prose_without_invisible(text: str) -> str:
    r"""For sentences that quote a label by `repr`, which spells a control out, as in '\u200eLow'.

    That spelling helps a programmer who reads a warning, but not the reader of a report.
    """

    def unescape_control(escape: re.Match[str]) -> str:
        character = chr(int(escape[0][2:], base=16))
        return character if unicodedata.category(character) == "Cf" else escape[0]

    return without_invisible(_ESCAPE.sub(unescape_control, text))


def without_invisible(text: str) -> str:
    """The text as it looks, with only those invisible characters that its spelling needs."""
    if text.isascii():
        return text
    return _USELESS_SPELLING_CONTROLS.sub("", _CONTROLS.sub("", text))
