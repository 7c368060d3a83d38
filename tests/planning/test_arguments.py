"""The defaults of the planning functions, and what they say to bad arguments."""

import inspect

import numpy as np
import pytest

from steelpy import SteelWarning, critical_values, power, sample_size


def test_power_and_sample_size_have_the_same_defaults():
    parameters = inspect.signature(sample_size).parameters
    assert {name: parameters[name].default for name in power.__kwdefaults__} == power.__kwdefaults__


def test_too_few_resamples_are_named():
    options = {"alpha": 1e-6, "method": "simulated"}
    with pytest.warns(SteelWarning, match="Raise n_resamples"):
        assert power([50, 50], [3], n_simulations=10, **options).any == 0
    with pytest.warns(SteelWarning, match="Raise n_resamples"):
        critical_values([50, 50], **options)
    with pytest.raises(ValueError, match="Raise n_resamples"):
        sample_size([3], **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: critical_values([5]), "at least two whole numbers"),
        (lambda: critical_values([5, 2.5]), "whole numbers"),
        (lambda: power([5, 5, 5], [1]), "one value for each treatment"),
        (lambda: power([5, 5], [np.nan]), "finite number"),
        (lambda: power([5, 5], [1], noise="gaussian"), "noise must be"),
        (lambda: power([5, 5], [1], noise=[1, np.nan, 2]), "none missing"),
        (lambda: power([5, 5], [1], method="exact", rounding=1), 'Use method="asymptotic"'),
        (lambda: power([5, 5], [1], method="exact", rounding=1, test="jonckheere"), '"auto"'),
        (lambda: power([5, 5], [1], test="dunnett"), "test must be"),
        (lambda: power([5, 5], [1], test="shirley", method="exact"), "no exact method"),
        (lambda: power([5, 5], [1], test="shirley", use_continuity=True), "no continuity"),
        (lambda: power([5, 5], [1], test="shirley", adjust="closed"), 'only for test="steel"'),
        (lambda: power([5, 5], [1], test="shirley", ties="pairwise"), 'only for test="steel"'),
        (lambda: power([5, 5], [1], test="shirley", all_pairs=True), 'only for test="steel"'),
        (lambda: power([5] * 101, [1] * 100, test="shirley"), "groups in a trend test"),
        (lambda: power([5, 5], [1], method="auto", alpha=1e-7), "alpha is too small"),
        (lambda: sample_size([1], test="shirley", method="simulated", n_resamples=30), "Raise n_"),
        (lambda: sample_size([1, 0], test="jonckheere", max_size=50), "rise or fall with the dose"),
        (lambda: sample_size([0, 0]), "All shifts are zero"),
        (lambda: sample_size([1], alternative="less"), "goes against"),
        (lambda: sample_size([1], power=80), "between 0 and 1"),
        (lambda: sample_size([0.001]), "cannot be reached with up to 2,000"),
    ],
)
def test_errors_say_what_to_do(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_mistyped_keyword_gets_the_nearest_name():
    with pytest.raises(TypeError, match=r"no setting 'alhpa'.*'alpha'"):
        sample_size([1], alhpa=0.01)
