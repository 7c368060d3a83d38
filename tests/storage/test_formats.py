"""Pickles of every release open, and the stored form changes only on purpose."""

import dataclasses
import io
import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import REFERENCE

from steelpy import Steel, SteelDwass, SteelStudy, SteelWarning
from steelpy._procedures.options import Options
from steelpy._storage import LaterFormatError
from steelpy._storage.fits import STORED_OPTIONS, UNSTORED_OPTIONS
from steelpy._storage.plain import FORMAT


@pytest.mark.parametrize("model", [Steel, SteelDwass])
@pytest.mark.parametrize("offset", [0, 2**60, 10**30])
def test_pickling_keeps_even_what_is_not_yet_computed(model, offset, iq):
    built = model(iq["iq"].astype(object) + offset, np.repeat([0, 1, 2, 3], 6))
    results = built.fit(method="simulated", n_resamples=999)
    restored = pickle.loads(pickle.dumps(results))
    assert restored.summary() == results.summary()
    assert restored.pvalues_unadjusted.equals(results.pvalues_unadjusted)
    assert results.model is built
    assert (type(restored.model), restored.model.fit().pvalue) == (model, built.fit().pvalue)
    assert pickle.loads(pickle.dumps(built)).fit().pvalue == built.fit().pvalue


def test_format_1_still_opens():
    stored = pickle.loads((REFERENCE / "format-1.pickle").read_bytes())
    assert stored["model"].fit("less").pvalue == pytest.approx(0.0945960800622)
    steel, pairs = stored["steel"], stored["all pairs, ordinal"]
    assert (steel.method, steel.alternative, steel.control) == ("exact", "less", "A")
    assert steel.pvalue == pytest.approx(0.104255649832)
    assert list(steel.pvalues_by_method) == ["exact", "simulated", "asymptotic"]
    assert steel.conf_int()["upper"].tolist() == [6, 19, 16]
    assert pairs.mannwhitney.tolist() == [63.5, 41.5, 15.5]
    assert "'none', 'mild', 'severe'" in " ".join(pairs.summary().remarks)


def test_a_later_format_is_refused_clearly(iq_model):
    with pytest.raises(ValueError, match="Upgrade steelpy"):
        Steel.__new__(Steel).__setstate__({**iq_model.__getstate__(), "format": 99})


def renamed(state, old, new):
    """The stored state, with another word for each key or value that is `old`."""
    if isinstance(state, dict):
        return {renamed(key, old, new): renamed(value, old, new) for key, value in state.items()}
    if type(state) in (list, tuple):
        return type(state)(renamed(value, old, new) for value in state)
    return new if isinstance(state, str) and state == old else state


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
@pytest.mark.parametrize("model", [Steel, SteelStudy])
def test_a_choice_from_a_later_release_is_refused_clearly(model, iq):
    data = iq.assign(tank=np.arange(24) // 2, dose=np.arange(24) // 6)
    built = model.from_formula("iq ~ dose", data, cluster="tank", aggregate="mean")
    trend = built.fit_trend("less", method="auto", use_continuity="half")
    choices = ["jonckheere", "less", "auto", "pooled", "single-step", "half", "mean"]
    cases = [(trend, word) for word in choices] + [(built, "mean")]
    if model is Steel:
        cases.append((trend, "asymptotic"))  # a method that has p-values, but was not requested
    else:
        data["other"] = data["iq"]
        built = model.from_formula(
            "iq + other ~ dose", data, cluster="tank", aggregate={"iq": "mean"}
        )
        cases += [(built.fit({"iq": "less"}), word) for word in ("less", "mean")]
    for stored, word in cases:
        blank = object.__new__(type(stored))
        with pytest.raises(LaterFormatError, match=r"later steelpy.*'novel'.*Upgrade steelpy"):
            blank.__setstate__(renamed(stored.__getstate__(), word, "novel"))


def test_what_format_1_results_gave_still_opens():
    stored = pickle.loads((REFERENCE / "format-1-parts.pickle").read_bytes())
    auto = stored["auto"]
    assert auto.pvalues.tolist() == [0.153, 0.003, 0.049, 0.001]
    assert auto.pvalues_unadjusted.tolist() == [0.049, 0.001, 0.014, 0.001]
    assert auto.mc_stderr[3] == pytest.approx((0.153 * 0.847 / 999) ** 0.5)
    assert str(stored["noec"]) == "NOEC 3, LOEC 6 (alpha = 0.05)"
    assert stored["summary"].as_text() == stored["text"]


@pytest.mark.parametrize(
    "name",
    ["_results.SimultaneousBounds", "_planning.studies.Power", "_planning.studies.SampleSize"],
)
def test_classes_stay_where_format_1_pickles_look_for_them(name):
    module, _, attribute = name.rpartition(".")
    assert pickle.loads(f"csteelpy.{module}\n{attribute}\n.".encode()).__name__ == attribute


def test_format_2_still_opens():
    stored = pickle.loads((REFERENCE / "format-2.pickle").read_bytes())
    auto, trend, study = stored["auto"], stored["trend"], stored["study"]
    assert auto.pvalues[12] == pytest.approx(0.0511, abs=1e-4)
    assert "1,599,999 resamples" in auto.methods_text()
    assert (trend.test, trend.noec().loec) == ("shirley", 6)
    assert trend.pvalues_unadjusted[3] == pytest.approx(0.0541739814744)
    assert study.pvalue["x", "iq"] == study["x", "iq"].pvalue == pytest.approx(0.104255649832)
    assert study.summary_frame().loc[("x", "grade", "A"), "median"] == "high"
    assert "not numbers" in study.reasons["x", "words"]
    with pytest.warns(SteelWarning, match="No test"):
        assert stored["study model"].fit("less").pvalue["x", "iq"] == pytest.approx(0.0945960800622)


def test_format_3_still_opens():
    stored = pickle.loads((REFERENCE / "format-3.pickle").read_bytes())
    results, study, half = stored["strata"], stored["study"], stored["half"]
    for found in (results.pvalues, results.model.fit(method="exact").pvalues, study["y"].pvalues):
        assert_allclose(found, [0.08757708, 0.00291738], atol=1e-8)
    assert (results.nobs, results.n_dropped) == (24, 1)
    for fit in (results, study):
        assert "once in each stratum" in " ".join(fit.summary().notes)
    assert "24 clusters of 72 rows" in results.summary().as_text()
    assert stored["trend"].zvalues[1] == pytest.approx(1.95985765)
    with pytest.raises(ValueError, match="has non-detects"):
        half.conf_int()
    assert "correction of 1/2)" in half.methods_text()
    assert "not numbers" in study.reasons["words"]
    assert stored["summary"].as_text() == stored["text"]
    with pytest.warns(SteelWarning, match="No test"):
        assert stored["study model"].fit(method="exact").pvalues.equals(study.pvalues)


@pytest.mark.slow
def test_format_4_still_opens():
    stored = pickle.loads((REFERENCE / "format-4.pickle").read_bytes())
    results, model, trend, study = (stored[x] for x in ("strata", "model", "trend", "study"))
    expected = [6.001235819e-05, 0.02043672922, 0.2627945624]
    assert_allclose(results.pvalues, expected)
    with pytest.warns(SteelWarning, match="reading 3.125"):  # the order of the doses is stored
        assert results.noec() == stored["noec"]
    assert (stored["noec"].noec, stored["noec"].loec) == ("3.125%", "25%")
    assert_allclose(model.fit(method="exact").pvalues, expected)
    assert (model.formula, model.nobs) == ("y ~ dose", 48)
    assert "16 labels" in results.methods_text()
    assert trend.pvalues.to_dict() == {"3.125%": 0.022, "25%": 0.001, "100%": 0.001}
    assert trend.model.model_frame()["value"].cat.categories[0] == "<15"
    assert study.pvalues.loc[("M", "level"), "25%"] == pytest.approx(0.067751, abs=1e-6)
    assert "8 labels made 24 clusters in each level of sex" in study.methods_text()
    assert stored["study model"].model_frame().equals(study.model.model_frame())
    assert stored["pairs"].pvalue == pytest.approx(1.58232335e-05, rel=1e-3)
    assert stored["summary"].as_text() == stored["text"]


def test_format_5_still_opens():
    stored = pickle.loads((REFERENCE / "format-5.pickle").read_bytes())
    results, study = stored["strata"], stored["study"]
    assert (results.pvalues.tolist(), results.seed) == ([0.992, 0.001], 5)
    again = stored["model"].fit(method="simulated", n_resamples=999, rng=results.seed)
    assert again.pvalues.equals(results.pvalues)
    assert results.group_stats["n_rows"].tolist() == [47, 46, 47]
    assert_allclose(stored["trend"].pvalues, [0.5, 7.529893677901e-06])
    assert stored["pairs"].pvalue == pytest.approx(0.0010038557, rel=1e-3)
    assert study.pvalues.loc[("M", "alive")].tolist() == [0.358, 0.002]
    assert study["M", "alive"].alternative == "less"
    assert "the mean rank for lesion, residue" in study.methods_text()
    assert "20/23" in study.summary().as_text()
    assert stored["study model"].model_frame().equals(study.model.model_frame())
    assert stored["letters"].letters().loc["weight"].tolist() == ["a", "a", "b"]
    assert stored["summary"].as_text() == stored["text"]


class StatesOnly(pickle.Unpickler):
    """Gives each object as a blank one, whose `vars` are the state that was stored."""

    def find_class(self, module, name):
        return type(name, (), {"__new__": lambda cls, *_: object.__new__(cls)})


def test_a_format_3_model_still_knows_its_empty_groups():
    state = vars(
        StatesOnly(io.BytesIO((REFERENCE / "format-3.pickle").read_bytes())).load()["half"]
    )
    note = "These groups have no observations and are left out: 30, 100."
    model = Steel.__new__(Steel)
    model.__setstate__(state | {"notes": [(note, note)]})
    assert model._data.vanished == (30, 100)


def field_names(state, path=""):
    if isinstance(state, dict):
        for key, value in state.items():
            yield f"{path}/{key}"
            yield from field_names(value, f"{path}/{key}")


@pytest.mark.parametrize(
    "name", ["model", "strata", "trend", "pairs", "study", "study model", "letters"]
)
def test_the_stored_fields_are_those_of_the_newest_fixture(name):
    """If this fails, the format has changed: give it a new number, a migration and a fixture."""
    fixture = (REFERENCE / f"format-{FORMAT}.pickle").read_bytes()
    as_stored = vars(StatesOnly(io.BytesIO(fixture)).load()[name])
    as_written_today = pickle.loads(fixture)[name].__getstate__()
    assert sorted(field_names(as_written_today)) == sorted(field_names(as_stored))
    assert "format" in as_stored.get("data", as_stored)


def test_every_option_is_stored_or_left_out_on_purpose():
    names = [option.name for option in dataclasses.fields(Options)]
    assert sorted(names) == sorted([*STORED_OPTIONS, *UNSTORED_OPTIONS])


@pytest.mark.parametrize("name", ["_inference.doses.DoseThresholds", "_study.SteelStudy"])
@pytest.mark.slow
def test_an_old_path_is_found_before_steelpy_is_imported(name):
    module, _, attribute = name.rpartition(".")
    code = f"import pickle; print(pickle.loads(b'csteelpy.{module}\\n{attribute}\\n.').__name__)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == attribute


@pytest.mark.filterwarnings("ignore::steelpy.SteelWarning")
@pytest.mark.parametrize("model", [Steel, SteelDwass, SteelStudy])
def test_a_pickle_names_no_private_class(model, iq):
    data = iq.assign(tank=np.arange(24) // 2, day=np.arange(24) % 2, iq=["<90", *iq["iq"][1:]])
    results = model.from_formula("iq ~ group", data, cluster="tank", strata="day").fit()
    named = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(name)
            return super().find_class(module, name)

    Recorder(io.BytesIO(pickle.dumps(results))).load()
    assert named == {type(results).__name__}
