"""The stored form of models and results, which is what pickle sees.

It holds only built-in types and the user's labels, so a pickle does not depend on the private
classes or on NumPy's version. A change to it takes a new `FORMAT`, a migration from the old one
in `_migrated`, and a new fixture beside the old ones in the tests.
"""

from dataclasses import asdict
from typing import Any

import numpy as np

from ._analysis.base import Analysis
from ._analysis.steel import SteelAnalysis
from ._analysis.trend import TrendAnalysis
from ._data.grouped import GroupedData
from ._data.response import Scale
from ._data.samples import Sample, pool
from ._inference.options import Options
from ._inference.procedure import PValues
from ._typing import Array

FORMAT = 2
_PLAIN_FIELDS = ("labels", "response", "grouping", "order", "n_dropped", "notes")


def dump_model(data: GroupedData, control: int | None) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "control": control,
        "samples": [(_dump_array(s.values), _dump_array(s.counts)) for s in data.samples],
        "scale": asdict(data.scale),
        **{name: getattr(data, name) for name in _PLAIN_FIELDS},
    }


def load_model(state: dict[str, Any]) -> tuple[GroupedData, int | None]:
    if state["format"] > FORMAT:
        raise ValueError(
            f"This was stored in format {state['format']} by a later steelpy, and this one reads "
            f"up to format {FORMAT}. Upgrade steelpy."
        )
    samples = tuple(Sample(*map(_load_array, arrays)) for arrays in state["samples"])
    plain = {name: state[name] for name in _PLAIN_FIELDS}
    data = GroupedData(samples, ties=pool(samples).counts, scale=Scale(**state["scale"]), **plain)
    return data, state["control"]


def dump_analysis(analysis: Analysis) -> dict[str, Any]:
    return {
        **dump_model(analysis.data, analysis.control),
        "options": {**asdict(analysis.options), "progress": False},  # tqdm may not be there later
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


def _migrated(state: dict[str, Any]) -> dict[str, Any]:
    """Format 1 had no trend tests, and a simulation always had the resamples in the options."""
    if state["format"] > 1:
        return state
    drawn = {"simulated": state["options"]["n_resamples"]}
    pvalues = {name: (*p, drawn.get(name, 0), None) for name, p in state["pvalues"].items()}
    return {**state, "pvalues": pvalues, "version": "0.1.0", "trend": None}


def _dump_pvalues(found: PValues) -> tuple:
    alone = None if found.alone is None else found.alone.tolist()
    return found.adjusted.tolist(), found.overall, found.n_resamples, alone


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
