"""What the results of `power` and `sample_size` print, and that stored ones open."""

import pickle

import pytest

from steelpy import power, sample_size


@pytest.mark.parametrize(
    ("options", "title"),
    [
        ({}, "Steel's test, method: asymptotic"),
        ({"all_pairs": True, "method": "simulated"}, "Dwass-Steel test, method: simulated"),
        ({"test": "shirley", "method": "auto"}, "Shirley-Williams test, method: auto"),
    ],
)
def test_the_printout_names_the_test_and_the_method(options, title):
    plan = sample_size([1, 1], n_simulations=200, **options)
    assert repr(plan).splitlines()[1].startswith(title)
    assert repr(pickle.loads(pickle.dumps(plan))) == repr(plan)


def test_a_result_stored_without_its_method_opens_and_claims_none():
    result = power([10] * 3, [1, 1], n_simulations=200)
    table = repr(result).partition("\n")[2]
    earlier_fields = ("any", "all", "each", "familywise_error", "n_simulations")
    for name in vars(result).keys() - earlier_fields:
        del vars(result)[name]
    stored = pickle.loads(pickle.dumps(result))
    assert (stored.test, stored.method, repr(stored)) == (None, None, table)
