"""A study's tests by name: as keys in a warning, and as words in a report."""

from collections.abc import Sequence

from ..._errors import Note, for_report
from ..._messages import in_plain_words, listing, plural
from .data import StudyData

_MOST_NAMED = 20
# A footnote must stay short enough to be read.
_MOST_IN_WORDS, _EXAMPLES = 8, 3


def named(data: StudyData, tests: Sequence[int]) -> str:
    """As in "3 endpoints ('alt', 'ast', 'bun')"."""
    names = listing(map(data.name, tests[:_MOST_NAMED]), _MOST_NAMED)
    more = f" and {len(tests) - _MOST_NAMED:,} more" if len(tests) > _MOST_NAMED else ""
    return f"{plural(len(tests), 'endpoint')} ({names}{more})"


def in_words(data: StudyData, tests: Sequence[int]) -> str:
    """As in "alt, bun (F); alt (M)"."""
    if len(tests) > _MOST_IN_WORDS:
        return f"{plural(len(tests), 'endpoint')}, such as {in_words(data, tests[:_EXAMPLES])}"
    names_of: dict[tuple, list[str]] = {}
    for *by_level, endpoint in map(data.shown_key, tests):
        names_of.setdefault(tuple(by_level), []).append(in_plain_words(endpoint))
    parts = (
        ", ".join(names) + (f" ({', '.join(map(in_plain_words, by_level))})" if by_level else "")
        for by_level, names in names_of.items()
    )
    return "; ".join(parts)


def gathered(data: StudyData, tests: Sequence[int], first_message: str) -> Note:
    """One message for all the tests that have its kind."""
    where, words = listing([data.name(tests[0])]), in_words(data, tests)
    if len(tests) > 1:
        where = f"{named(data, tests)}, of which this describes the first"
        words += ". In the first of these"
    fact = for_report(first_message)
    return Note(f"In {where}: {first_message}", reported=fact and f"{words}: {fact}")


def untested_note(data: StudyData, reasons: dict[int, str]) -> str:
    """An endpoint that only some blocks have is not missed in the others."""
    tests = [test for test in sorted(reasons) if not data.is_absent[test]]
    if not tests:
        return ""
    return (
        f"No test, and so NaN, for {named(data, tests)}; `reasons` in the results says why. "
        f"For {listing([data.name(tests[0])])}: {reasons[tests[0]]}"
    )
