"""The stored form of models and results, which is what pickle sees.

It holds only built-in types and the user's labels, so a pickle does not depend on the private
classes or on NumPy's version. A change to it takes a new `FORMAT`, a migration from the old one
in `_migrated`, and a new fixture beside the old ones in the tests.
"""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from ._analysis.base import Analysis
from ._analysis.steel import SteelAnalysis
from ._analysis.study import StudyAnalysis
from ._analysis.trend import TrendAnalysis
from ._data.grouped import GroupedData
from ._data.labels import Levels
from ._data.response import Response, Scale
from ._data.samples import Sample, pool
from ._data.study.data import StudyData
from ._inference.options import Options
from ._inference.procedure import PValues
from ._typing import Array

FORMAT = 2
_PLAIN_FIELDS = ("labels", "response", "grouping", "order", "n_dropped", "notes")
_PLAIN_STUDY_FIELDS = ("endpoints", "control", "grouping", "by_names", "blocks", "reasons", "notes")
_PLAIN_STUDY_FIT_FIELDS = ("methods", "trend", "reasons", "version")


def dump_model(data: GroupedData, control: int | None) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "control": control,
        "samples": [(_dump_array(s.values), _dump_array(s.counts)) for s in data.samples],
        "scale": asdict(data.scale),
        **{name: getattr(data, name) for name in _PLAIN_FIELDS},
    }


def load_model(state: dict[str, Any]) -> tuple[GroupedData, int | None]:
    _check_format(state)
    samples = tuple(Sample(*map(_load_array, arrays)) for arrays in state["samples"])
    plain = {name: state[name] for name in _PLAIN_FIELDS}
    data = GroupedData(samples, ties=pool(samples).counts, scale=Scale(**state["scale"]), **plain)
    return data, state["control"]


def dump_analysis(analysis: Analysis) -> dict[str, Any]:
    return {
        **dump_model(analysis.data, analysis.control),
        "options": _dump_options(analysis.options),
        "requested": analysis.requested,
        "version": analysis.version,
        "trend": analysis.test if isinstance(analysis, TrendAnalysis) else None,
        "pvalues": {name: _dump_pvalues(found) for name, found in analysis.pvalues.items()},
    }


def load_analysis(state: dict[str, Any]) -> Analysis:
    data, control = load_model(state)
    state = _migrated(state)
    pvalues = {name: _load_pvalues(*stored) for name, stored in state["pvalues"].items()}
    fit = data, control, Options(**state["options"]), state["requested"], pvalues, state["version"]
    return TrendAnalysis(*fit, test=state["trend"]) if state["trend"] else SteelAnalysis(*fit)


def dump_study(data: StudyData) -> dict[str, Any]:
    special = {
        endpoint: (_dump_array(x.values), _dump_array(x.is_missing), asdict(x.scale))
        for endpoint, x in data.special.items()
    }
    return {
        "format": FORMAT,
        "special": special,
        "levels": (_dump_array(data.levels.codes), *data.levels[1:]),
        "counts": None if data.counts is None else _dump_array(data.counts),
        **{name: _dump_array(getattr(data, name)) for name in ("values", "was_float32", "starts")},
        **{name: getattr(data, name) for name in _PLAIN_STUDY_FIELDS},
    }


def load_study(state: dict[str, Any]) -> StudyData:
    _check_format(state)
    codes, labels, order = state["levels"]
    special = {
        endpoint: Response(_load_array(values), _load_array(is_missing), Scale(**scale))
        for endpoint, (values, is_missing, scale) in state["special"].items()
    }
    return StudyData(
        values=_load_array(state["values"]).reshape(len(state["endpoints"]), -1),
        special=special,
        was_float32=_load_array(state["was_float32"]),
        levels=Levels(_load_array(codes), labels, order),
        counts=None if state["counts"] is None else _load_array(state["counts"]),
        starts=_load_array(state["starts"]),
        **{name: state[name] for name in _PLAIN_STUDY_FIELDS},
    )


def dump_study_analysis(study: StudyAnalysis) -> dict[str, Any]:
    alone = {
        test: {name: _dump_pvalues(p) for name, p in found.items()}
        for test, found in study.fitted_alone.items()
    }
    return {
        "data": dump_study(study.data),
        "options": _dump_options(study.options),
        "fitted_alone": alone,
        **{name: _dump_array(getattr(study, name)) for name in ("z", "pvalues", "overall")},
        **{name: getattr(study, name) for name in _PLAIN_STUDY_FIT_FIELDS},
    }


def load_study_analysis(state: dict[str, Any]) -> StudyAnalysis:
    data = load_study(state["data"])
    alone = {
        test: {name: _load_pvalues(*stored) for name, stored in found.items()}
        for test, found in state["fitted_alone"].items()
    }
    return StudyAnalysis(
        data=data,
        options=Options(**state["options"]),
        z=_load_array(state["z"]).reshape(len(data), -1),
        pvalues=_load_array(state["pvalues"]).reshape(len(data), -1),
        overall=_load_array(state["overall"]),
        fitted_alone=alone,
        **{name: state[name] for name in _PLAIN_STUDY_FIT_FIELDS},
    )


def _check_format(state: dict[str, Any]) -> None:
    if state["format"] > FORMAT:
        raise ValueError(
            f"This was stored in format {state['format']} by a later steelpy, and this one reads "
            f"up to format {FORMAT}. Upgrade steelpy."
        )


def _dump_options(options: Options) -> dict[str, Any]:
    return asdict(replace(options, progress=False, shared=None))  # tqdm may not be there later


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


def _dump_array(array: Array) -> tuple[str, Any]:
    return array.dtype.str, array.tolist() if array.dtype == object else array.tobytes()


def _load_array(stored: tuple[str, Any]) -> Array:
    dtype, content = stored
    return (
        np.array(content, dtype=object)
        if isinstance(content, list)
        else np.frombuffer(content, dtype)
    )
