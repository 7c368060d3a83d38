"""A study's tests by name: as keys in a warning, and as words in a report."""

from collections import defaultdict
from collections.abc import Sequence

from ..._errors import Note, for_report
from ..._messages import in_plain_words, listing, plural
from .data import StudyData

_MOST_NAMED = 5  # in a warning, which counts the rest
# A footnote must stay short enough to be read. Past this many tests it gives only examples.
_MOST_IN_WORDS = 8
_N_EXAMPLES = 3


def named(data: StudyData, tests: Sequence[int]) -> str:
    """As in "3 endpoints ('alt', 'ast', 'bun')"."""
    names = listing(map(data.name, tests[:_MOST_NAMED]), _MOST_NAMED)
    more = f" and {len(tests) - _MOST_NAMED:,} more" if len(tests) > _MOST_NAMED else ""
    return f"{plural(len(tests), 'endpoint')} ({names}{more})"


def in_words(data: StudyData, tests: Sequence[int]) -> str:
    """As in "alt, bun (F); alt (M)"."""
    if len(tests) > _MOST_IN_WORDS:
        return f"{plural(len(tests), 'endpoint')}, such as {in_words(data, tests[:_N_EXAMPLES])}"
    endpoints_of: dict[tuple, list[str]] = defaultdict(list)
    for *by_level, endpoint in map(data.shown_key, tests):
        endpoints_of[tuple(by_level)].append(in_plain_words(endpoint))
    parts = []
    for labels, endpoints in endpoints_of.items():
        where = f" ({', '.join(map(in_plain_words, labels))})" if labels else ""
        parts.append(", ".join(endpoints) + where)
    return "; ".join(parts)


def gathered(data: StudyData, tests: Sequence[int], first_message: str) -> Note:
    """One note for all the tests that have a kind of message. It quotes the first test's."""
    in_warning = listing([data.name(tests[0])])
    in_report = in_words(data, tests)
    if len(tests) > 1:
        in_warning = f"{named(data, tests)}, of which this describes the first"
        in_report += ". In the first of these"
    fact = for_report(first_message)
    reported = f"{in_report}: {fact}" if fact else ""
    return Note(f"In {in_warning}: {first_message}", reported=reported)


def untested_note(data: StudyData, reasons: dict[int, str]) -> str:
    """The warning on tests that could not be run, or "". Absent endpoints are not among them."""
    tests = [test for test in sorted(reasons) if not data.is_absent[test]]
    if not tests:
        return ""
    return (
        f"No test, and so NaN, for {named(data, tests)}; `reasons` in the results says why. "
        f"For {listing([data.name(tests[0])])}: {reasons[tests[0]]}"
    )
