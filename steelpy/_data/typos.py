"""Signs of a slip in the labels of the groups."""

import difflib
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from .._errors import Note, Refusal
from .._messages import listing
from .._screening.names import statistic_named
from .._typing import Array, BoolArray
from .labels import label_number

_MANY_GROUPS = 10
_SIZEABLE = 10
_MOST_SINGLES = 100
_DIGIT_LOOKALIKES = str.maketrans("OoIlSB", "001158")


def label_notes(labels: Sequence[Hashable], sizes: Sequence[int], name: str) -> list[Note]:
    typo = lookalike_note(labels) or _mistyped_note(labels, sizes)
    return [note for note in (typo, _single_rows_note(labels, sizes, name)) if note]


def lookalike_note(labels: Sequence[Hashable], what: str = "groups") -> Note | None:
    by_look = defaultdict(list)
    for label in labels:
        by_look[_look(label)].append(label)
    if alike := [listing(group) for group in by_look.values() if len(group) > 1]:
        return Note(
            f"These labels differ only in case, spacing or style, and are kept as separate "
            f"{what}: {'; '.join(alike[:5])}.",
            "If they mean the same, spell them alike.",
        )
    return None


def _look(label: Hashable) -> str:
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
    """Labels only on each group's first row, as merged cells are read."""
    is_lost = (codes < 0) & has_response
    labelled = codes[codes >= 0]
    if not 2 <= len(labelled) <= is_lost.sum() or is_lost[: np.argmax(codes >= 0)].any():
        return ""
    if ((codes[1:] >= 0) & (codes[1:] == codes[:-1])).any():
        return ""
    return (
        f"The labels in {name!r} seem to stand only on the first of their rows, as merged cells "
        "do: fill them down with ffill()."
    )


def _mistyped_note(labels: Sequence[Hashable], sizes: Sequence[int]) -> Note | None:
    """A word among numbers that is a number but for a look-alike, or a stray near a real label."""
    words = [label for label in labels if isinstance(label, str) and label_number(label) is None]
    size_of, typical = dict(zip(labels, sizes, strict=True)), sorted(sizes)[len(sizes) // 2]
    among_numbers = len(labels) - len(words) >= max(len(words), 2)
    for word in words:
        meant = label_number(word.translate(_DIGIT_LOOKALIKES).replace(",", "."))
        is_stray = size_of[word] <= 2 and typical >= size_of[word] + 2
        has_digit = any(map(str.isdigit, word)) and "," not in word
        if not (among_numbers and meant is not None and (has_digit or is_stray)):
            meant = None
        twin = meant if meant is not None else _twin(word, size_of) if is_stray else None
        if twin is not None:
            return Note(
                f"The label {word!r} is kept as a group of {size_of[word]:,}, but may be a typo "
                f"for {twin!r}.",
                "If so, correct it.",
            )
    return None


def _twin(stray: str, size_of: dict[Hashable, int]) -> Hashable | None:
    """A larger group's label with the same digits, and nearly the same letters."""

    def digits(label: Hashable) -> str:
        return "".join(filter(str.isdigit, str(label)))

    larger = {str(label): label for label, size in size_of.items() if size > size_of[stray] + 1}
    if (respelled := stray.translate(_DIGIT_LOOKALIKES)) in larger:
        return larger[respelled]
    folded = {text.translate(_DIGIT_LOOKALIKES): label for text, label in larger.items()}
    if respelled in folded:
        return folded[respelled]
    alike = [text for text in larger if digits(text) == digits(stray)]
    if digits(stray) and (bare := [t for t in alike if label_number(t) is not None]):
        return larger[bare[0]]
    # Markup or an escape code around a label; "Positive control" is another label.
    if inside := [t for t in larger if len(t) > 2 and t in stray and not stray[0].isalnum()]:
        return larger[inside[0]]
    near = difflib.get_close_matches(stray, alike, n=1, cutoff=0.74) if len(stray) > 2 else []
    return larger[near[0]] if near else None


def _single_rows_note(labels: Sequence[Hashable], sizes: Sequence[int], name: str) -> Note | None:
    singles = [label for label, size in zip(labels, sizes, strict=True) if size == 1]
    if len(labels) > _MANY_GROUPS and len(singles) > len(labels) / 2:
        found = f"{len(singles):,} of the {len(labels):,} groups in {name!r} have one observation"
        cure = "Check that it is not an ID column, or swapped with the response."
        # One large control beside many single runs is a real design.
        if len(singles) > _MOST_SINGLES and max(sizes) < _SIZEABLE:
            raise Refusal(
                f"{found}, and without a sizeable group the limit is {_MOST_SINGLES}. {cure}"
            )
        return Note(f"{found}.", cure)
    if max(sizes) > 2 and (named := list(filter(statistic_named, singles))):
        return Note(f"The group {named[0]!r} has one row.", "If that is a summary row, remove it.")
    return None
