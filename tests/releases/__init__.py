"""What each release answered, and the calls that it answered."""

from . import corpus, later_corpus

CASES_BY_RELEASE = {"0.3.0": corpus.CASES, "0.4.0": later_corpus.CASES}

# Where a release was wrong to warn or to be silent: the steps that give a warning now.
CORRECTED_WARNINGS = {
    "clusters: numbers, trend": ["call"],  # medians of 3 against medians of 2
}
