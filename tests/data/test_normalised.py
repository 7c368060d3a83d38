"""A control that normalising made constant, and constant groups that are ordinary."""

import numpy as np
import pandas as pd
import pytest

from steelpy import Steel, SteelDwass, SteelStudy, SteelWarning

FOLD = {
    "Vehicle": [1.0] * 5,
    "A": [1.02, 1.31, 1.08, 1.15, 1.04],
    "B": [0.91, 1.12, 0.83, 1.2, 0.97],
}
RAW = np.array([0.37, 1.91, 0.83, 2.3, 1.13])
NORMALISED = {
    "fold change": FOLD,
    "percent": {name: np.round(np.multiply(100, x)) for name, x in FOLD.items()},
    "log ratio": {name: np.log2(x) for name, x in FOLD.items()},
    "round-off": {name: 100 * (RAW * x) / RAW for name, x in FOLD.items()},
    "induction": {"Vehicle": [1] * 5, "A": [3.1, 4.7, 2.2, 8.5, 5.0]},
    "knockdown": {"Vehicle": [1] * 5, "A": [0.312, 0.471, 0.228, 0.853, 0.506]},
    "viability": {"Vehicle": [100] * 5, "A": [87.3, 64.1, 71.9, 55.2, 93.6]},
    "a reference drug": {
        "Vehicle": [41.5, 62.1, 55.4, 38, 47],
        "Ref": [100] * 5,
        "A": [94, 131, 108, 77, 85],
    },
}
ORDINARY = {
    "no lesions": {"Vehicle": [0] * 5, "A": [0.31, 1.7, 2.45, 0.9, 3.3]},
    "grade 1 is normal": {"Vehicle": [1] * 5, "A": [2, 3, 4, 5, 6]},
    "all died": {"Vehicle": [23, 27, 19, 31, 25], "A": [0] * 5},
    "all died, among changes": {"Vehicle": [2.3, -2.7, 1.9, 3.1, -0.5], "A": [0] * 5},
    "full inhibition": {"Vehicle": [3.1, 7.7, 1.9, 12.4, 5.3], "A": [100] * 5},
    "survival of 20": {"Vehicle": [100] * 5, "A": [95, 90, 75, 60, 85]},
    "survival of 30": {"Vehicle": [1] * 5, "A": np.round(np.array([29, 26, 22, 19, 28]) / 30, 3)},
    "survival of 18 to 21": {"Vehicle": [100] * 5, "A": [94.7, 95.2, 85.0, 88.9, 52.6]},
    "means of such tanks": {"Vehicle": [1] * 5, "A": [18 / 19, 20 / 21, 17 / 20, 16 / 18, 10 / 19]},
    "medians of grades": {"Vehicle": [0, 0.5, 0, 1.5, 2], "A": [1] * 5, "B": [1.5, 2, 3, 2.5, 2]},
    "full survival at a dose too": {"Vehicle": [100] * 5, "A": [100, 97.1, 88.4, 91.3, 79.6]},
    "coarse values": {"Vehicle": [1.0] * 5, "A": [0.9, 1.0, 1.1, 1.0, 1.1, 0.9]},
    "values that often tie": {"Vehicle": [1.0] * 3, "A": [0.9, 1.1, 1.1, 0.9, 1.2, 1.1]},
    "small changes": {"Vehicle": [0] * 5, "A": [-1, 2, 1, 3, -2]},
    "titres": {"Vehicle": [100] * 5, "A": [200, 400, 800, 1600, 400]},
    "a limit of 1": {"Vehicle": [1.0] * 5, "A": [1.0, 2.7, 8.1, 3.3, 5.9]},
    "another constant": {"Vehicle": [5.0] * 5, "A": [4.1, 5.7, 6.2, 4.4, 5.5]},
    "a control of two": {"Vehicle": [1.0] * 2, "A": FOLD["A"]},
}


def as_study(samples):
    groups = [name for name, values in samples.items() for _ in values]
    y = np.concatenate(list(samples.values()))
    table = pd.DataFrame({"noise": np.random.default_rng(0).normal(size=len(y)), "y": y})
    return SteelStudy(table, groups, control="Vehicle")


@pytest.mark.filterwarnings("ignore:.*round-off")
@pytest.mark.parametrize("samples", NORMALISED.values(), ids=NORMALISED)
@pytest.mark.parametrize("build", [Steel.from_samples, SteelDwass.from_samples, as_study])
def test_a_normalised_group_gets_a_warning(build, samples):
    with pytest.warns(SteelWarning, match="normalised.*strata="):
        build(samples)


@pytest.mark.parametrize("samples", ORDINARY.values(), ids=ORDINARY)
@pytest.mark.parametrize("build", [Steel.from_samples, SteelDwass.from_samples, as_study])
def test_an_ordinary_constant_group_stays_quiet(build, samples):
    assert build(samples).nobs == sum(map(len, samples.values()))


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
def test_reports_have_the_note():
    study = as_study(FOLD).fit()
    for results in (Steel.from_samples(FOLD).fit(), study, study["y"]):
        assert "Every value in group Vehicle is 1" in " ".join(results.summary().notes)


def test_weights_count_toward_the_size_of_the_group():
    table = pd.DataFrame({"y": [1.0, *FOLD["A"]], "g": [0] + [1] * 5, "n": [5] + [1] * 5})
    with pytest.warns(SteelWarning, match="normalised"):
        SteelStudy(table, "g", freq_weights="n")


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
def test_strata_hold_the_level_that_normalising_breaks():
    raw = np.random.default_rng(0).lognormal(0, 0.2, (4, 8, 400))
    fold = (raw / raw[0]).reshape(32, -1)
    groups, experiments = np.divmod(np.arange(32), 8)
    assert SteelStudy(fold, groups).fit().reject.any(axis=1).mean() > 0.12
    cured = SteelStudy(fold, groups, strata=experiments)
    assert cured.fit().reject.any(axis=1).mean() < 0.06


def test_strata_silence_the_warning():
    groups = np.repeat(list(FOLD), 5)
    assert (
        Steel(np.ravel(list(FOLD.values())), groups, "Vehicle", strata=[*range(5)] * 3).nobs == 15
    )
