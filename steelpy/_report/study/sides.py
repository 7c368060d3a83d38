"""Which endpoints of a study had which alternative, in words."""

from collections.abc import Callable

import numpy as np

from ..._fits.study import StudyFit
from ..._typing import Alternative
from .. import formats

# The commonest alternative is "in all other endpoints" if more than so many have it.
_MOST_LISTED = 8


def alternative_in_brief(study: StudyFit) -> str:
    return "by endpoint" if study.alternatives else study.options.alternative


def alternatives_in_words(study: StudyFit, in_words: Callable[[Alternative], str]) -> str:
    """As in "one-sided for a fall, in weight; and two-sided, in alt, bun".

    A reader needs the alternative of every row, so the rarer ones list all their endpoints.
    """
    usual = study.options.alternative
    if not study.alternatives:
        return in_words(usual)
    lists = {}
    for alternative, has_it in study.tests_by_alternative.items():
        tests = np.flatnonzero(has_it).tolist()
        names = dict.fromkeys(study.data.shown_key(test)[-1] for test in tests)
        is_too_long = alternative == usual and len(names) > _MOST_LISTED
        listed = ", ".join(formats.label(name).strip() for name in names)
        lists[alternative] = "all other endpoints" if is_too_long else listed
    of_usual = lists.pop(usual)
    others = [f"{in_words(alternative)}, in {names}" for alternative, names in lists.items()]
    return "; ".join([*others, f"and {in_words(usual)}, in {of_usual}"])
