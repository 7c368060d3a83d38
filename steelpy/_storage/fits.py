"""The stored form of a fit: its data, its options and its p-values."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from .._analysis.base import Analysis
from .._analysis.steel import SteelAnalysis
from .._analysis.study import StudyAnalysis
from .._analysis.trend import TrendAnalysis
from .._inference.options import Options
from .._inference.procedure import PValues
from .data import dump_model, dump_study, load_model, load_study
from .plain import dump_array, dump_note, load_array, load_note

_PLAIN_STUDY_FIT_FIELDS = ("methods", "trend", "version")
_REASONS = ("reasons", "lacking")


def dump_analysis(analysis: Analysis) -> dict[str, Any]:
    return {
        **dump_model(analysis.data),
        "options": _dump_options(analysis.options),
        "requested": analysis.requested,
        "version": analysis.version,
        "trend": analysis.test if isinstance(analysis, TrendAnalysis) else None,
        "pvalues": {name: _dump_pvalues(found) for name, found in analysis.pvalues.items()},
    }


def load_analysis(state: dict[str, Any]) -> Analysis:
    data = load_model(state)
    state = _migrated(state)
    pvalues = {name: _load_pvalues(*stored) for name, stored in state["pvalues"].items()}
    fit = (
        data,
        _load_options(state["options"]),
        state["requested"],
        pvalues,
        state["version"],
    )
    return TrendAnalysis(*fit, test=state["trend"]) if state["trend"] else SteelAnalysis(*fit)


def dump_study_analysis(study: StudyAnalysis) -> dict[str, Any]:
    alone = {
        test: {name: _dump_pvalues(p) for name, p in found.items()}
        for test, found in study.fitted_alone.items()
    }
    return {
        "data": dump_study(study.data),
        "options": _dump_options(study.options),
        "fitted_alone": alone,
        **{name: {i: dump_note(x) for i, x in getattr(study, name).items()} for name in _REASONS},
        **{name: dump_array(getattr(study, name)) for name in ("z", "pvalues", "overall")},
        **{name: getattr(study, name) for name in _PLAIN_STUDY_FIT_FIELDS},
    }


def load_study_analysis(state: dict[str, Any]) -> StudyAnalysis:
    data = load_study(state["data"])
    alone = {
        test: {name: _load_pvalues(*stored) for name, stored in found.items()}
        for test, found in state["fitted_alone"].items()
    }
    reasons, lacking = (
        {i: load_note(x) for i, x in state.get(name, {}).items()} for name in _REASONS
    )
    return StudyAnalysis(
        data=data,
        options=_load_options(state["options"]),
        z=load_array(state["z"]).reshape(len(data), -1),
        pvalues=load_array(state["pvalues"]).reshape(len(data), -1),
        overall=load_array(state["overall"]),
        fitted_alone=alone,
        reasons=reasons,
        lacking=lacking,
        **{name: state[name] for name in _PLAIN_STUDY_FIT_FIELDS},
    )


def _dump_options(options: Options) -> dict[str, Any]:
    return asdict(replace(options, progress=False))  # tqdm may not be there later


def _load_options(stored: dict[str, Any]) -> Options:
    """Format 2 had an empty place for a cache among them."""
    return Options(**{name: value for name, value in stored.items() if name != "shared"})


def _migrated(state: dict[str, Any]) -> dict[str, Any]:
    """Format 1 had no trend tests, and a simulation always had the resamples in the options."""
    if state["format"] > 1:
        return state
    drawn = {"simulated": state["options"]["n_resamples"]}
    pvalues = {name: (*p, drawn.get(name, 0), None) for name, p in state["pvalues"].items()}
    return {**state, "pvalues": pvalues, "version": "0.1.0", "trend": None}


def _dump_pvalues(found: PValues) -> tuple:
    alone = None if found.alone is None else found.alone.tolist()
    return found.adjusted.tolist(), float(found.overall), found.n_resamples, alone


def _load_pvalues(adjusted: list, overall: float, n_resamples: int, alone: list | None) -> PValues:
    steps = None if alone is None else np.array(alone)
    return PValues(np.array(adjusted), overall, n_resamples, steps)
