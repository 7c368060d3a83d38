"""A report says what is needed to repeat it, and that is enough."""

import pickle
import re

import docx
import numpy as np
import pandas as pd
import pytest
from oracles import REFERENCE
from report_helpers import study_report

from steelpy import Steel, SteelDwass, SteelDwassStudy, SteelStudy, __version__, datasets
from steelpy._procedures.options import FIXED_SEED, Options

pytestmark = pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")

DOSE = np.repeat([0, 1, 2, 3], 9)
VALUES = pd.DataFrame(
    np.random.default_rng(3).normal(10 + 0.4 * DOSE, size=(2, 36)).T, None, ["a", "b"]
)
FITS = {
    "steel": Steel(VALUES["a"], DOSE).fit,
    "all pairs": SteelDwass(VALUES["a"], DOSE).fit,
    "trend": Steel(VALUES["a"], DOSE).fit_trend,
    "study": SteelStudy(VALUES, DOSE).fit,
    "study of all pairs": SteelDwassStudy(VALUES, DOSE).fit,
    "study of trends": SteelStudy(VALUES, DOSE).fit_trend,
}
every_fit = pytest.mark.parametrize("fit", FITS.values(), ids=FITS)
QUICK = {"method": "simulated", "n_resamples": 999}
NEVER_EXACT = {"method": "auto", "exact_budget": 1e-12}


def as_the_report_says(summary):
    """The arguments that a reader takes from the last remark."""
    seed, count, is_left = re.search(
        r"seed (\d+); ([\d, to]+) resamples( \(left to auto\))?\.$", summary.remarks[-1]
    ).groups()
    return {"rng": int(seed)} | ({} if is_left else {"n_resamples": int(count.replace(",", ""))})


@every_fit
@pytest.mark.parametrize("options", [QUICK, NEVER_EXACT, NEVER_EXACT | {"n_resamples": 4999}])
def test_the_last_remark_repeats_an_unseeded_report(fit, options):
    first = fit(**options)
    summary = first.summary(methods=True)
    arguments = as_the_report_says(summary)
    assert arguments["rng"] == first.seed
    assert ("n_resamples" in arguments) == ("n_resamples" in options)
    again = fit(**(options | arguments))
    assert again.pvalues.equals(first.pvalues)
    assert again.summary(methods=True) == summary
    assert f"NumPy {np.__version__}, with seed {first.seed}." in first.methods_text()


def test_a_fit_for_which_auto_drew_more_is_repeated_with_its_bounds():
    model = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia())
    first = model.fit("less", **NEVER_EXACT)
    assert first.summary().remarks[-1].endswith("1,599,999 resamples (left to auto).")
    as_second = model.fit("less", method=["asymptotic", "auto"], exact_budget=1e-12)
    assert as_second.summary().remarks[-1] == first.summary().remarks[-1]
    again = model.fit("less", **NEVER_EXACT, rng=first.seed)
    assert again.summary(noec=True) == first.summary(noec=True)


@every_fit
def test_which_seed_is_kept(fit):
    assert fit(**QUICK).seed != fit(**QUICK).seed
    assert fit().seed == fit(**NEVER_EXACT, n_resamples=999).seed
    for rng in (0, np.int32(7), 2**80):
        seed = fit(**QUICK, rng=rng).seed
        assert (type(seed), seed) == (int, rng)
    from_generator = fit(**QUICK, rng=np.random.default_rng(7))
    assert from_generator.seed is None
    assert from_generator.pvalues.equals(fit(**QUICK, rng=7).pvalues)
    assert "an unrecorded seed" in from_generator.summary().remarks[-1]


def test_the_fixed_seed_and_the_streams_of_other_seeds_are_as_they_were():
    def stream(rng):
        return Options.from_call({"method": "auto", "rng": rng}).seed

    assert stream(None) == stream(195_919_591_959) == FIXED_SEED == 1959
    assert stream(1959) == int.from_bytes(np.random.default_rng(1959).bytes(16), "little")


def test_the_seed_of_a_study_repeats_a_row_alone():
    study = FITS["study"](**QUICK)
    assert study["a"].seed == study.seed
    assert FITS["steel"](**QUICK, rng=study.seed).pvalues.equals(study["a"].pvalues)


@every_fit
def test_without_a_simulation_the_version_is_enough(fit):
    results = fit()
    assert results.summary().remarks[-1] == f"To repeat: steelpy {__version__}."
    assert "seed" not in results.methods_text()


@every_fit
def test_a_simulation_that_is_not_the_headline_is_named_too(fit):
    results = fit(method=["asymptotic", "simulated"], n_resamples=999, rng=5)
    assert results.summary().remarks[-1].endswith("seed 5; 999 resamples.")


def test_simulated_bounds_beside_exact_pvalues_need_the_seed_too():
    dose = np.repeat(np.arange(4), 25)
    values = np.random.default_rng(0).choice([10, 20], 100)
    single = Steel(values, dose).fit(method="auto", rng=5)
    assert single.method == "exact"
    assert "seed 5; 99,999 resamples" in single.summary().remarks[-1]
    study = SteelStudy(values[:, None], dose).fit(method="auto", rng=5)
    assert "seed" not in study.summary().remarks[-1]
    assert "seed 5; 99,999 resamples" in study.summary(noec=True).remarks[-1]


@every_fit
def test_a_stored_fit_names_the_versions_that_computed_it(fit, monkeypatch):
    with monkeypatch.context() as then:
        then.setattr(np, "__version__", "1.26.99")
        results = fit(**QUICK)
    state = results.__getstate__() | {"version": "0.4.99"}
    loaded = type(results).__new__(type(results))
    loaded.__setstate__(state)
    assert loaded.seed == results.seed
    assert loaded.summary().remarks[-1].startswith("To repeat: steelpy 0.4.99; NumPy 1.26.99; seed")
    assert loaded.summary().remarks[-1].endswith(f"; report by steelpy {__version__}.")
    assert "report by" not in results.summary().remarks[-1]


def test_an_earlier_release_stored_no_seed():
    trend = pickle.loads((REFERENCE / "format-4.pickle").read_bytes())["trend"]
    assert trend.seed is None
    line = trend.summary().remarks[-1]
    assert "steelpy 0.4.0; an unrecorded version of NumPy; an unrecorded seed; 999" in line


@every_fit
@pytest.mark.parametrize("suffix", [".txt", ".md", ".html", ".tex", ".csv", ".docx"])
def test_every_format_has_the_line_and_the_methods(fit, suffix, tmp_path):
    path = tmp_path / f"report{suffix}"
    fit(**QUICK, rng=424242).summary(methods=True).save(path)
    if suffix == ".docx":
        text = " ".join(paragraph.text for paragraph in docx.Document(path).paragraphs)
    else:
        text = path.read_text("utf-8")
    assert f"steelpy {__version__}; NumPy {np.__version__}; seed 424242; 999 resamples" in text
    assert "Tied values had midranks" in " ".join(text.split())


@every_fit
def test_the_methods_are_added_only_on_request(fit):
    results = fit()
    added = set(results.summary(methods=True).remarks) - set(results.summary().remarks)
    assert added == {f"Methods: {results.methods_text()}"}
    assert re.search(r"arXiv:2308\.05873|Biometrika 41", results.methods_text())
    with pytest.raises(ValueError, match="methods"):
        results.summary(methods="yes")


def test_the_models_cite_the_paper():
    for model in (Steel, SteelDwass, SteelStudy, SteelDwassStudy):
        assert "arXiv:2308.05873" in model.__doc__


def test_only_a_long_report_numbers_its_tables():
    def captions(summary):
        return [table.caption for table in summary.tables[1:]]

    assert captions(study_report(1)) == ["sex = Female", "sex = Male"]
    assert captions(study_report(20)) == ["Table 1. sex = Female", "Table 2. sex = Male"]
    samples = np.random.default_rng(0).normal(size=(9, 12))
    assert captions(SteelDwass.from_samples(list(samples[:4])).fit().summary()) == [""] * 3
    assert captions(SteelDwass.from_samples(list(samples)).fit().summary()) == [
        "Table 1. Comparisons",
        "Table 2. Letters",
        "Table 3. Groups",
    ]
