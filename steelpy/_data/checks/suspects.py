"""Signs of a slip in the data. Each function gives a warning's text, or None."""

import difflib
from collections.abc import Hashable, Sequence

import numpy as np

from ..._messages import listing
from ..._typing import Array, BoolArray
from ..labels import label_number
from .summary_rows import is_summary_label

TOTAL_WORDS = {"all", "total", "totals", "grand total", "sum", "mean", "average"}
# Each code, and by how many times the range of the other values it must stand apart from them.
MISSING_CODES = {
    **{sign * (10.0**digits - 1): 2.0 for digits in range(3, 10) for sign in (1, -1)},
    **{sign * code: 2.0 for code in (999.9, 999.99, 9999.9, 9999.99, 8888.0) for sign in (1, -1)},
    **{99.0: 5.0, -99.0: 2.0, -99.9: 2.0, -888.0: 2.0},
}
_MANY_GROUPS = 10
_SIZEABLE = 10
_MOST_SINGLES = 100
_DIGIT_LOOKALIKES = str.maketrans("OoIlSB", "001158")


def missing_codes_note(distinct: Array, name: str) -> str | None:
    """`distinct` are the sorted values, so any codes are at the ends."""
    ends = {*distinct[:3].tolist(), *distinct[-3:].tolist()}
    if not (codes := sorted(ends & MISSING_CODES.keys())):
        return None
    others = distinct[~np.isin(distinct, codes)].astype(float)
    others = others[np.isfinite(others)]
    if len(others) < 2:
        return None
    low, high = others[0], others[-1]
    apart = [
        code
        for code in codes
        if max(low - code, code - high) > MISSING_CODES[code] * (high - low) or code < 0 <= low
    ]
    if not apart:
        return None
    shown = listing(int(code) if code == int(code) else code for code in apart)
    return (
        f"{name!r} has {shown}, far outside its other values, and ranked as such. If that is a "
        "missing-value code, replace it with NaN, or read the file with na_values=."
    )


def merged_cells_hint(codes: Array, has_response: BoolArray) -> str:
    """Labels only on each group's first row, as merged cells are read."""
    is_lost = (codes < 0) & has_response
    labelled = codes[codes >= 0]
    if not 2 <= len(labelled) <= is_lost.sum() or is_lost[: np.argmax(codes >= 0)].any():
        return ""
    if ((codes[1:] >= 0) & (codes[1:] == codes[:-1])).any():
        return ""
    return (
        " The labels seem to stand only on each group's first row, as merged cells do: fill them "
        "down with ffill()."
    )


def mistyped_label_note(labels: Sequence[Hashable], sizes: Sequence[int]) -> str | None:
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
            return (
                f"The label {word!r} is kept as a group of {size_of[word]:,}, but may be a slip "
                f"for {twin!r}. If so, correct it."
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


def single_rows_note(labels: Sequence[Hashable], sizes: Sequence[int], name: str) -> str | None:
    singles = [label for label, size in zip(labels, sizes, strict=True) if size == 1]
    if len(labels) > _MANY_GROUPS and len(singles) > len(labels) / 2:
        found = f"{len(singles):,} of the {len(labels):,} groups in {name!r} have one observation"
        cure = "Check that it is not an ID column, or swapped with the response."
        # One large control beside many single runs is a real design.
        if len(singles) > _MOST_SINGLES and max(sizes) < _SIZEABLE:
            raise ValueError(
                f"{found}, and without a sizeable group the limit is {_MOST_SINGLES}. {cure}"
            )
        return f"{found}. {cure}"
    is_odd = max(sizes) > 2
    totals = [
        x for x in singles if str(x).casefold() in TOTAL_WORDS or (is_odd and is_summary_label(x))
    ]
    if totals:
        return f"The group {totals[0]!r} has one row. If that is a summary row, remove it."
    return None
