"""The stored form of models and results, which is what pickle sees.

It holds only built-in types and the user's labels, so a pickle does not depend on the private
classes or on NumPy's version. A change to it takes a new `FORMAT`, a migration from the old one
in `load_model`, and a new fixture beside the old ones in the tests.
"""

from dataclasses import asdict
from typing import Any

import numpy as np

from ._analysis import Analysis
from ._data.grouped import GroupedData
from ._data.response import Scale
from ._data.samples import Sample, pool
from ._inference.options import Options
from ._inference.pvalues import PValues
from ._typing import Array

FORMAT = 1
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
        "pvalues": {name: (p.adjusted.tolist(), p.overall) for name, p in analysis.pvalues.items()},
    }


def load_analysis(state: dict[str, Any]) -> Analysis:
    data, control = load_model(state)
    pvalues = {
        name: PValues(np.array(p), overall) for name, (p, overall) in state["pvalues"].items()
    }
    return Analysis(data, control, Options(**state["options"]), state["requested"], pvalues)


def _dump_array(array: Array) -> tuple[str, Any]:
    return array.dtype.str, array.tolist() if array.dtype == object else array.tobytes()


def _load_array(stored: tuple[str, Any]) -> Array:
    dtype, content = stored
    return (
        np.array(content, dtype=object)
        if isinstance(content, list)
        else np.frombuffer(content, dtype)
    )
