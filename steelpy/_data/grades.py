"""The rows of a table of counts, read as numbers or as grades from lowest to highest."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._errors import Note
from .._messages import listing, plural
from .._screening.findings import Finding, suspected
from .._typing import IntArray
from .columns import KEEP_NONE, as_column
from .labels import clean_label, is_alphabetical, label_number
from .numbers import NotNumbersError, not_numbers, parse_limit
from .response import Response, read_response

_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_NUMBERED = re.compile(
    r"(?P<stem>.*?)"
    rf"(?:(?P<arabic>(?:(?<!\S)-)?\d+(?:\.\d+)?)|(?<![a-z])(?P<roman>{'|'.join(_ROMAN[::-1])}))"
    r"(?P<subgrade>[a-d]?)(?(roman)(?![a-z])|(?:(?<=\d)|(?![a-z])))"
    r"(?P<rest>.*)"
)


class _Numbered(NamedTuple):
    """The parts of "Grade 2a (mild)": grade, 2, a and mild."""

    stem: str
    number: float
    subgrade: str
    description: str


def read_grades(index: pd.Index, name: str) -> tuple[Response, list[Finding]]:
    """Numbers rank by value, and so do non-detects that are out of order. Grades rank as given."""
    response = read_response(as_column(index, name), name)
    texts = [] if response.texts is None else list(filter(None, response.texts))
    labels = [clean_label(label) for label in index]
    if _rank_by_value(labels, texts):
        return response, []
    if _are_misread_numbers(labels, texts):
        raise NotNumbersError(
            f"{not_numbers(texts, name)} As text, the rows would be ranked in the order given: "
            f"{listing(labels)}."
        )

    grades = [label for label in dict.fromkeys(labels) if label is not None]
    findings = []
    if _is_only_alphabetical(grades):
        fact = f"The rows rank in the order given, which is alphabetical: {listing(grades)}."
        cure = "If that is not lowest to highest, reorder them with table.loc[[...]]."
        findings.append(Finding("grades", Note(fact, cure)))
    return read_response(pd.Series(pd.Categorical(labels, grades, ordered=True)), name), findings


def _rank_by_value(labels: Sequence[Hashable], texts: Sequence[Hashable]) -> bool:
    """Among numbers the word None is a missing value, but before 1, 2, 3 it is a grade."""
    if labels[0] == "None" and _may_lack_none(labels[1:], may_be_scores=True):
        return False
    return not texts or (all(map(parse_limit, texts)) and _are_unsorted_results(labels))


def find_lost_grade(index: pd.Index, counts: IntArray) -> list[Finding]:
    """pandas reads a grade called None as missing. `counts` has the shape (rows, groups).

    A first row without a label is refused, unless it may be the total. A later row may count true
    missing values, which `pd.crosstab` puts last.
    """
    labels = [clean_label(label) for label in index]
    lost = [i for i, label in enumerate(labels) if label is None and counts[i].any()]
    grades = [label for label in labels if label is not None]
    if not lost or not _may_lack_none(grades, may_be_scores=lost[0] == 0):
        return []
    fact = f"A row that counts {plural(int(counts[lost[0]].sum()), 'observation')} has no label"
    cure = f"If it is the grade None, {KEEP_NONE}"
    if lost[0] == 0 and (2 * counts[0] != counts.sum(axis=0)).any():
        raise ValueError(f"{fact}. {cure}. If it counts missing values, drop the row.")
    return [suspected("grade", f"{fact}, and is dropped.", cure)]


def _may_lack_none(grades: Sequence[Hashable], *, may_be_scores: bool) -> bool:
    """Whether the grades are words or scores from 1, without another grade for no finding."""
    numbers = _numbers_among(grades)
    if 0 in numbers or "none" in (str(grade).casefold() for grade in grades):
        return False
    return len(numbers) < len(grades) or (may_be_scores and numbers[:1] == [1])


def _numbers_among(labels: Sequence[Hashable]) -> list[float]:
    return [number for number in map(label_number, labels) if number is not None]


def _sort_key(label: Hashable) -> tuple[float, int] | None:
    """A key that sorts <5 before 5 before >5, and BLQ just above 0. Other text has None."""
    text = str(label).removesuffix("%")
    limit = parse_limit(text)
    if limit is None:
        number = label_number(text)
        return None if number is None else (number, 0)
    if limit.number is None:
        return (np.inf if limit.is_upper else 0), 1
    return limit.number, (1 if limit.is_upper else -1)


def _sort_keys(labels: Sequence[Hashable]) -> list[tuple[float, int]]:
    """The keys of the labels that are not blank, or no keys unless all are numbers or limits."""
    keys = [_sort_key(label) for label in labels if label is not None]
    known = [key for key in keys if key is not None]
    return known if len(known) == len(keys) else []


def _are_unsorted_results(labels: Sequence[Hashable]) -> bool:
    """Whether numbers and limits are results, as 0.2, 0.7, <0.5, and not bins, as 0, <25, >25."""
    numbers, keys = _numbers_among(labels), _sort_keys(labels)
    if not numbers or keys == sorted(keys):
        return False
    is_falling = keys == sorted(keys, reverse=True)
    are_falling_bins = is_falling and len(numbers) == 1 and label_number(labels[0]) is None
    return not are_falling_bins


def _are_misread_numbers(labels: Sequence[Hashable], texts: Sequence[Hashable]) -> bool:
    """Whether the rows have numbers out of order, or numbers with a comma."""
    numbers = _numbers_among(labels)
    has_comma = any("," in text and text[0].isdigit() for text in map(str, texts))
    return has_comma or numbers != sorted(numbers)


def _is_only_alphabetical(grades: Sequence[Hashable]) -> bool:
    """Whether the order may be the work of `pd.crosstab`, and nothing in the labels confirms it."""
    if len(grades) < 3 or not is_alphabetical(grades):
        return False
    keys = _sort_keys(grades)
    # Beside a measured 0.2, the label <0.5 may be a non-detect, and not the next bin.
    are_rising_bins = bool(keys) and keys == sorted(keys) and not any(_numbers_among(grades))
    are_plus_signs = all(not str(grade).strip("+") for grade in grades)
    return not (are_rising_bins or are_plus_signs or _are_numbered_upwards(grades))


def _read_numbered(labels: Sequence[Hashable]) -> list[_Numbered]:
    """The parts of each label, or nothing unless all have an Arabic or Roman number."""
    parts = []
    for label in labels:
        found = _NUMBERED.fullmatch(unicodedata.normalize("NFKC", str(label)).casefold())
        if found is None:
            return []
        number = float(found["arabic"] or _ROMAN.index(found["roman"]) + 1)
        description = " ".join(re.findall(r"[^\W\d]+", found["rest"]))
        parts.append(_Numbered(found["stem"].strip(), number, found["subgrade"], description))
    return parts


def _are_numbered_upwards(grades: Sequence[Hashable]) -> bool:
    """Whether the grades are like Grade 0, Grade 1, Grade 2, or like Class 0, I, II, III."""
    parts = _read_numbered(grades)
    if not parts:
        return False
    stem = parts[0].stem
    has_one_stem = all(part.stem in (stem, "") for part in parts[:-1])
    has_one_stem &= parts[-1].stem.rstrip(">=\u2265 ") in (stem, "")  # the last may be open: >50
    is_rising = all((a.number, a.subgrade) < (b.number, b.subgrade) for a, b in pairwise(parts))
    # In 1 week, 2 days, 5 hours the words are units, so the numbers say nothing about the order.
    has_one_unit = len({part.description for part in parts} - {""}) <= 1
    return has_one_stem and is_rising and (has_one_unit or _count_by_one(parts))


def _count_by_one(parts: Sequence[_Numbered]) -> bool:
    return all(b.number - a.number in (0, 1) for a, b in pairwise(parts))


def score_descriptions(labels: Sequence[Hashable]) -> list[str]:
    """The words of scores such as 0 (none), 1 (mild), 2 (severe), or nothing for other labels."""
    parts = _read_numbered(labels)
    descriptions = [part.description for part in parts]
    are_distinct = len(set(descriptions) - {""}) == len(parts) > 2
    return descriptions if are_distinct and _count_by_one(parts) else []
