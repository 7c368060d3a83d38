"""What a release answered, every later version answers too.

If a case fails, mend the code. Where the release was wrong to warn or to be silent, list the case
in CORRECTED_WARNINGS, and say so in the changelog.
reference/README.md describes the record.
"""

import pytest
from releases import CASES_BY_RELEASE, CORRECTED_WARNINGS
from releases.answers import WARNS, answers, differences, read_record
from releases.corpus import DIGITS

RECORDS = {release: read_record(release) for release in CASES_BY_RELEASE}


@pytest.mark.parametrize("release", RECORDS)
def test_every_case_is_recorded(release):
    record = RECORDS[release]
    assert CASES_BY_RELEASE[release].keys() == record.keys()
    assert [name for name, recorded in record.items() if recorded.keys() == {WARNS}] == []


@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in RECORDS for name in RECORDS[release]]
)
def test_the_answers_are_as_released(release, name):
    case, recorded = CASES_BY_RELEASE[release][name], RECORDS[release][name]
    found = answers(case, [question for question in recorded if question != WARNS])
    expected = recorded | {WARNS: CORRECTED_WARNINGS.get(name, recorded[WARNS])}
    assert list(differences(found, expected, case.tolerance)) == []


@pytest.mark.parametrize(
    ("found", "recorded"),
    [
        ({"r.pvalues": [0.5 + 1 / 1_600_000]}, {"r.pvalues": [0.5]}),
        ({"r.pvalues": [0.0]}, {"r.pvalues": [1e-40]}),
        ({"r.params": [1.0]}, {"r.params": [1.0, 2.0]}),
        ({"r.params": [None]}, {"r.params": [1.0]}),
        ({"r.reject": [1]}, {"r.reject": [True]}),
        ({}, {"r.noec()": None}),
        ({WARNS: ["call"]}, {WARNS: []}),
    ],
)
def test_small_differences_are_seen(found, recorded):
    assert len(list(differences(found, recorded, DIGITS))) == 1
