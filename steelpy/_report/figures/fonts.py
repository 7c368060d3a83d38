"""Installed fonts for the characters that matplotlib's own font lacks, such as Japanese labels."""

from contextlib import suppress
from functools import lru_cache

# Parts of the names of fonts that cover many scripts, in order of preference. Reading a font's
# characters is slow, so these fonts are tried first.
_PREFERRED_NAMES = (
    *("CJK JP", "CJK", "Gothic", "Hiragino", "Meiryo", "YaHei", "Hei"),
    *("Noto Sans", "Unicode"),
)
# This font has every character, but draws each as a box.
_PLACEHOLDER_FONT = "Last Resort"


def font_families_for(text: str) -> list[str]:
    """The font families in the user's settings, followed by any others that `text` needs."""
    from matplotlib import font_manager, rcParams

    families = list(rcParams["font.family"])
    if text.isascii():
        return families
    missing = {ord(character) for character in text if not character.isspace()}
    for family in families:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]))
        missing -= _code_points_in(path)
    if not missing:
        return families
    return [*families, *_families_covering(frozenset(missing))]


@lru_cache(maxsize=64)
def _families_covering(code_points: frozenset[int]) -> tuple[str, ...]:
    """Installed families that together have as many of these characters as possible."""
    paths = _installed_fonts()
    missing = set(code_points)
    families = []
    for family in sorted(paths, key=_preference):
        covered = missing & _code_points_in(paths[family])
        if covered:
            missing -= covered
            families.append(family)
        if not missing:
            break
    return tuple(families)


def _installed_fonts() -> dict[str, str]:
    """The path of an upright font of each family."""
    from matplotlib import font_manager

    manager = font_manager.fontManager
    # matplotlib lists the fonts once, and does not know of any font installed since.
    known_paths = {font.fname for font in manager.ttflist}
    for path in set(font_manager.findSystemFonts()) - known_paths:
        with suppress(OSError, RuntimeError, NotImplementedError):
            manager.addfont(path)
    return {
        font.name: font.fname
        for font in manager.ttflist
        if font.style == "normal" and _PLACEHOLDER_FONT not in font.name
    }


def _preference(family: str) -> tuple[int, bool, str]:
    """A sort key: the preferred names first, and among equals a sans-serif font."""
    ranks = (rank for rank, part in enumerate(_PREFERRED_NAMES) if part in family)
    is_serif_or_mono = "Serif" in family or "Mono" in family
    return min(ranks, default=len(_PREFERRED_NAMES)), is_serif_or_mono, family


@lru_cache(maxsize=8)
def _code_points_in(path: str) -> frozenset[int]:
    """The characters of a font file. A file that cannot be read has none."""
    from matplotlib.ft2font import FT2Font

    try:
        return frozenset(FT2Font(str(path)).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
