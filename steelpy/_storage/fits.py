"""The stored form of a fit: its data, its options and its p-values."""

from collections.abc import Iterable
from typing import get_args

import numpy as np

from .._fits.base import Fit
from .._fits.steel import SteelFit
from .._fits.study import StudyFit
from .._fits.trend import TrendFit
from .._procedures.options import METHODS, Options
from .._procedures.procedure import PValues
from .._procedures.trend import TREND_TESTS
from .._typing import Adjustment, Alternative, TieConvention
from .migrations import check_known, migrate_fit, migrate_study_fit
from .models import dump_model, dump_study, load_model, load_study
from .plain import State, dump_array, dump_note, load_array, load_note

# A test checks that each field of `Options` is in one of these two lists.
STORED_OPTIONS = (
    "alternative",
    "alpha",
    "ties",
    "adjust",
    "use_continuity",
    "n_resamples",
    "may_draw_more",
    "seed",
    "rng",
    "generator_version",
    "workers",
    "exact_budget",
    "exact_memory",
)
UNSTORED_OPTIONS = ("progress",)  # tqdm may not be installed where the pickle is opened
_CHOICES = {
    "alternative": get_args(Alternative),
    "ties": get_args(TieConvention),
    "adjust": get_args(Adjustment),
    "use_continuity": (True, False, "half"),
}


def dump_fit(fit: Fit) -> State:
    return {
        **dump_model(fit.data),
        "options": _dump_options(fit.options),
        "requested": fit.requested,
        "version": fit.version,
        "trend": fit.test if isinstance(fit, TrendFit) else None,
        "pvalues": _dump_pvalues(fit.pvalues),
    }


def load_fit(state: State) -> Fit:
    data = load_model(state)
    state = migrate_fit(state)
    _check_test(state["trend"], [state["requested"]])
    options, pvalues = _load_options(state["options"]), _load_pvalues(state["pvalues"])
    arguments = data, options, state["requested"], pvalues, state["version"]
    if state["trend"]:
        return TrendFit(*arguments, test=state["trend"])
    return SteelFit(*arguments)


def dump_study_fit(study: StudyFit) -> State:
    return {
        "data": dump_study(study.data),
        "options": _dump_options(study.options),
        "alternatives": study.alternatives,
        "methods": study.methods,
        "trend": study.trend,
        "version": study.version,
        "z": dump_array(study.z),
        "pvalues": dump_array(study.pvalues),
        "overall": dump_array(study.overall),
        "fitted_alone": {test: _dump_pvalues(p) for test, p in study.fitted_alone.items()},
        "reasons": {test: dump_note(reason) for test, reason in study.reasons.items()},
        "lacking": {test: dump_note(reason) for test, reason in study.lacking.items()},
    }


def load_study_fit(state: State) -> StudyFit:
    """Rebuild the fit from a state of any format, without computing a p-value again."""
    data = load_study(state["data"])
    state = migrate_study_fit(state)
    _check_test(state["trend"], state["methods"])
    check_known("alternative", state["alternatives"].values(), _CHOICES["alternative"])
    return StudyFit(
        data=data,
        options=_load_options(state["options"]),
        alternatives=state["alternatives"],
        methods=state["methods"],
        trend=state["trend"],
        version=state["version"],
        z=load_array(state["z"]).reshape(len(data), -1),
        pvalues=load_array(state["pvalues"]).reshape(len(data), -1),
        overall=load_array(state["overall"]),
        fitted_alone={test: _load_pvalues(p) for test, p in state["fitted_alone"].items()},
        reasons={test: load_note(reason) for test, reason in state["reasons"].items()},
        lacking={test: load_note(reason) for test, reason in state["lacking"].items()},
    )


def _check_test(trend: str | None, methods: Iterable[str]) -> None:
    check_known("trend test", [trend], (None, *TREND_TESTS))
    check_known("method", methods, METHODS)


def _dump_options(options: Options) -> State:
    return {name: getattr(options, name) for name in STORED_OPTIONS}


def _load_options(state: State) -> Options:
    """An option that an earlier release lacked takes its default."""
    for name in _CHOICES.keys() & state.keys():
        check_known(f"{name} option", [state[name]], _CHOICES[name])
    return Options(**{name: state[name] for name in STORED_OPTIONS if name in state})


def _dump_pvalues(by_method: dict[str, PValues]) -> dict[str, tuple]:
    stored = {}
    for method, found in by_method.items():
        unadjusted = None if found.unadjusted is None else found.unadjusted.tolist()
        stored[method] = (
            found.adjusted.tolist(),
            float(found.overall),
            found.n_resamples,
            unadjusted,
        )
    return stored


def _load_pvalues(stored: dict[str, tuple]) -> dict[str, PValues]:
    check_known("method", stored, METHODS)
    by_method = {}
    for method, (adjusted, overall, n_resamples, unadjusted) in stored.items():
        unadjusted = None if unadjusted is None else np.array(unadjusted)
        by_method[method] = PValues(np.array(adjusted), overall, n_resamples, unadjusted)
    return by_method
