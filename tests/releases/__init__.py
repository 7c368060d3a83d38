"""What each release answered, and the calls that it answered."""

from . import corpus, later_corpus

CASES_BY_RELEASE = {"0.3.0": corpus.CASES, "0.4.0": later_corpus.CASES}

# Where a release was wrong to warn or to be silent: the steps that give a warning now.
CORRECTED_WARNINGS = {
    "clusters: numbers, trend": ["call"],  # medians of 3 against medians of 2
    # Ties in other groups caused a rejection, or a miss.
    **{
        f"ties: beside zeros, {method}, {options}": ["call", "r.noec()"]
        for method in corpus.METHODS
        for options in ({}, {"ties": "pairwise"})
    },
    **{f"ties: beside grades, {x}, {{}}": ["r.noec()"] for x in ("asymptotic", "exact", "auto")},
    # The release advised exact pairwise ties here, which reject wrongly.
    "ties: beside zeros, asymptotic, {'ties': 'pairwise'}": [],
    "ties: relative effects": ["r.relative_effect_test()"],
}
