"""Notes on labels that are likely typos, or that are not groups at all. No label is changed."""

import difflib
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Sequence

from .._errors import Note, Refusal
from .._messages import listing
from .._screening.names import statistic_named
from .._typing import Array, BoolArray
from .labels import label_number

_MANY_GROUPS = 10  # with more groups, most of them of one observation, an ID column is suspected
_MAX_SINGLES = 100  # more groups of one observation are refused, unless another group is sizeable
_SIZEABLE = 10
_STRAY_SIZE = 2  # a typo is seldom made in more rows than this
_SIZE_GAP = 2  # a real group has at least so many more rows than its mistyped label
_MIN_SIMILARITY = 0.74  # difflib's ratio: one wrong letter in four gives 0.75
_DIGIT_LOOKALIKES = str.maketrans("OoIlSB", "001158")


def label_notes(labels: Sequence[Hashable], sizes: Sequence[int], name: str) -> list[Note]:
    """At most one note on a typo, and one on groups of a single row. `name` is the column's."""
    typo = lookalike_note(labels) or _mistyped_note(labels, sizes)
    return [note for note in (typo, _single_rows_note(labels, sizes, name)) if note]


def lookalike_note(labels: Sequence[Hashable], what: str = "groups") -> Note | None:
    """A note on labels such as "Low" and "low ", which a reader would take for the same."""
    by_look = defaultdict(list)
    for label in labels:
        by_look[_look(label)].append(label)
    if alike := [listing(group) for group in by_look.values() if len(group) > 1]:
        more = f"; and {len(alike) - 5:,} more" if len(alike) > 5 else ""
        return Note(
            f"These labels differ only in case, spacing or style, and are kept as separate "
            f"{what}: {'; '.join(alike[:5])}{more}.",
            "If they mean the same, spell them alike.",
        )
    return None


def _look(label: Hashable) -> str:
    """Text that look-alike labels share. Numbers look alike if only round-off parts them."""
    number = label_number(label)
    if number is not None and abs(number) < 1e12:
        return f"{number:.13g}"
    return text_look(str(label))


def text_look(text: str) -> str:
    """The text without its case, spacing, invisible characters and closing punctuation."""
    if not (text.isascii() and text.isprintable()):
        text = "".join(filter(str.isprintable, unicodedata.normalize("NFKC", text)))
    return text.casefold().replace(" ", "").rstrip(".,;:")


def merged_cells_hint(codes: Array, has_response: BoolArray, name: str) -> str:
    """Advice if each label stands only on its first row, as merged cells are read; or ""."""
    has_label = codes >= 0
    is_lost = has_response & ~has_label
    if not 2 <= has_label.sum() <= is_lost.sum():
        return ""
    starts_without_label = is_lost[: has_label.argmax()].any()
    repeats_a_label = (has_label[1:] & (codes[1:] == codes[:-1])).any()
    if starts_without_label or repeats_a_label:
        return ""
    return (
        f"The labels in {name!r} seem to stand only on the first of their rows, as merged cells "
        "do: fill them down with ffill()."
    )


def _mistyped_note(labels: Sequence[Hashable], sizes: Sequence[int]) -> Note | None:
    """A note on the first word that is a mistyped number, or a stray close to a real label.

    A stray is a label with very few rows, and clearly fewer than the median group has.
    """
    words = [label for label in labels if isinstance(label, str) and label_number(label) is None]
    size_of = dict(zip(labels, sizes, strict=True))
    median_size = sorted(sizes)[len(sizes) // 2]
    are_mostly_numbers = len(labels) - len(words) >= max(len(words), 2)
    for word in words:
        is_stray = size_of[word] <= min(_STRAY_SIZE, median_size - _SIZE_GAP)
        meant: Hashable = _number_meant(word, is_stray) if are_mostly_numbers else None
        if meant is None and is_stray:
            meant = _label_meant(word, size_of)
        if meant is not None:
            return Note(
                f"The label {word!r} is kept as a group of {size_of[word]:,}, but may be a typo "
                f"for {meant!r}.",
                "If so, correct it.",
            )
    return None


def _number_meant(word: str, is_stray: bool) -> float | None:
    """10 for "1O". A group of full size called "B" or "0,5" is taken to be meant as it is."""
    if is_stray or (_digits(word) and "," not in word):
        return label_number(word.translate(_DIGIT_LOOKALIKES).replace(",", "."))
    return None


def _label_meant(stray: str, size_of: dict[Hashable, int]) -> Hashable | None:
    """The label of a larger group that the stray resembles, by the first rule that finds one."""
    least_size = size_of[stray] + _SIZE_GAP
    larger = {str(label): label for label, size in size_of.items() if size >= least_size}
    for rule in (_differs_in_lookalikes, _is_the_bare_number, _is_inside_markup, _is_spelt_nearly):
        if matches := rule(stray, list(larger)):
            return larger[matches[0]]
    return None


def _differs_in_lookalikes(stray: str, labels: list[str]) -> list[str]:
    """Matches "D10" for "D1O". A label with digits in place of all such letters is preferred."""
    in_digits = stray.translate(_DIGIT_LOOKALIKES)
    if in_digits in labels:
        return [in_digits]
    return [label for label in labels[::-1] if label.translate(_DIGIT_LOOKALIKES) == in_digits]


def _is_the_bare_number(stray: str, labels: list[str]) -> list[str]:
    """Matches "10" for "10 mg"."""
    digits = _digits(stray)
    if not digits:
        return []
    return [x for x in labels if _digits(x) == digits and label_number(x) is not None]


def _is_inside_markup(stray: str, labels: list[str]) -> list[str]:
    """Matches "control" for "<b>control</b>", but not for "Positive control"."""
    if stray[0].isalnum():
        return []
    return [label for label in labels if len(label) > 2 and label in stray]


def _is_spelt_nearly(stray: str, labels: list[str]) -> list[str]:
    """Matches "Control" for "Contorl". The digits must agree, as "Dose 2" is not "Dose 3"."""
    if len(stray) <= 2:
        return []
    with_same_digits = [label for label in labels if _digits(label) == _digits(stray)]
    return difflib.get_close_matches(stray, with_same_digits, n=1, cutoff=_MIN_SIMILARITY)


def _digits(text: str) -> str:
    return "".join(filter(str.isdigit, text))


def _single_rows_note(labels: Sequence[Hashable], sizes: Sequence[int], name: str) -> Note | None:
    """Many groups of one row suggest an ID column, and one called "Mean" a summary row."""
    singles = [label for label, size in zip(labels, sizes, strict=True) if size == 1]
    if len(labels) > _MANY_GROUPS and len(singles) > len(labels) / 2:
        found = f"{len(singles):,} of the {len(labels):,} groups in {name!r} have one observation"
        cure = "Check that it is not an ID column, or swapped with the response."
        # One large control beside many single runs is a real design.
        if len(singles) > _MAX_SINGLES and max(sizes) < _SIZEABLE:
            raise Refusal(
                f"{found}, and without a sizeable group the limit is {_MAX_SINGLES}. {cure}"
            )
        return Note(f"{found}.", cure)
    if max(sizes) > 2 and (named := list(filter(statistic_named, singles))):
        return Note(f"The group {named[0]!r} has one row.", "If that is a summary row, remove it.")
    return None
