import sys
import unicodedata

import pytest

from steelpy._invisible import prose_without_invisible, without_invisible
from steelpy._report import formats

# Format controls that print something, or lay out hieroglyphs.
VISIBLE = ("ARABIC", "SYRIAC", "KAITHI", "EGYPTIAN")


def test_no_format_control_stays_in_a_latin_label():
    controls = [c for c in map(chr, range(sys.maxunicode)) if unicodedata.category(c) == "Cf"]
    invisible = [c for c in controls if not unicodedata.name(c).startswith(VISIBLE)]
    assert len(invisible) > 130
    for control in [*invisible, "\N{ARABIC LETTER MARK}", "\ufe0f", "\u3164"]:
        assert formats.label(f"{control}Low{control * 2} caf\xe9{control}") == "Low caf\xe9"


@pytest.mark.parametrize(
    "word",
    [
        "\u06a9\u0645\u200c\u062f\u0648\u0632",  # Persian, with a non-joiner
        "\u0dc1\u0dca\u200d\u0dbb\u0dd3",  # Sinhala, with a joiner
        "\u845b\U000e0100",  # Japanese, with the selector of a variant
        "cafe\u0301",
    ],
)
def test_spelling_is_kept(word):
    label = f"\u202b{word}\u202c"
    assert without_invisible(label) == word
    assert prose_without_invisible(f"Group {label!r}.") == f"Group '{word}'."


def test_other_escapes_stay_in_prose():
    text = r"The column 'a\u3000b\n' in C:\users"
    assert prose_without_invisible(text) == text
