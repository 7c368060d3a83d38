"""Installed fonts for the characters that matplotlib's own font lacks."""

from contextlib import suppress
from functools import lru_cache

_LIKELY = ("CJK JP", "CJK", "Gothic", "Hiragino", "Meiryo", "YaHei", "Hei", "Noto Sans", "Unicode")


def families_for(text: str) -> list[str]:
    """The user's families, and after them any that `text` needs."""
    from matplotlib import font_manager, rcParams

    families = list(rcParams["font.family"])
    if text.isascii():
        return families
    missing = {ord(character) for character in text if not character.isspace()}
    for family in families:
        missing -= _characters(font_manager.findfont(font_manager.FontProperties(family=[family])))
    return [*families, *_covering(frozenset(missing))] if missing else families


@lru_cache(maxsize=64)
def _covering(characters: frozenset[int]) -> tuple[str, ...]:
    from matplotlib import font_manager

    manager, missing, found = font_manager.fontManager, set(characters), []
    # matplotlib lists the fonts once, and does not know of those installed since.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, NotImplementedError):
            manager.addfont(path)
    upright = (f for f in manager.ttflist if f.style == "normal" and "Last Resort" not in f.name)
    for name, path in sorted({f.name: f.fname for f in upright}.items(), key=_preference):
        if missing & _characters(path):
            missing -= _characters(path)
            found.append(name)
        if not missing:
            break
    return tuple(found)


def _preference(font: tuple[str, str]) -> tuple[int, bool, str]:
    name = font[0]
    likely = next((i for i, word in enumerate(_LIKELY) if word in name), len(_LIKELY))
    return likely, "Serif" in name or "Mono" in name, name


@lru_cache(maxsize=8)
def _characters(path: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    try:
        return frozenset(FT2Font(str(path)).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
