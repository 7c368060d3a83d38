"""What a release answered, every later version answers too.

If a case fails, mend the code. Edit the record only where the release was wrong, and say so in
the changelog. reference/README.md describes the record.
"""

import pytest
from releases.answers import WARNS, answers, differences, read_record
from releases.corpus import CASES, DIGITS

RECORDED = read_record()


def test_every_case_is_recorded():
    assert CASES.keys() == RECORDED.keys()
    assert [name for name, recorded in RECORDED.items() if recorded.keys() == {WARNS}] == []


@pytest.mark.parametrize("name", RECORDED)
def test_the_answers_are_as_released(name):
    case, recorded = CASES[name], RECORDED[name]
    found = answers(case, [question for question in recorded if question != WARNS])
    assert list(differences(found, recorded, case.tolerance)) == []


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
