"""The stored form of a model's data, and of a study's."""

from dataclasses import asdict
from typing import Any

from .._data.grouped import GroupedData
from .._data.labels import Levels
from .._data.response import Response
from .._data.study.data import StudyData
from .._ranks.samples import Sample, pool
from .._ranks.scale import Scale
from .plain import FORMAT, check_format, dump_array, load_array

_PLAIN_FIELDS = ("labels", "response", "grouping", "order", "n_dropped", "notes")
_PLAIN_STUDY_FIELDS = ("endpoints", "control", "grouping", "by_names", "blocks", "reasons", "notes")


def dump_model(data: GroupedData, control: int | None) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "control": control,
        "samples": [(dump_array(s.values), dump_array(s.counts)) for s in data.samples],
        "scale": asdict(data.scale),
        **{name: getattr(data, name) for name in _PLAIN_FIELDS},
    }


def load_model(state: dict[str, Any]) -> tuple[GroupedData, int | None]:
    check_format(state)
    samples = tuple(Sample(*map(load_array, arrays)) for arrays in state["samples"])
    plain = {name: state[name] for name in _PLAIN_FIELDS}
    data = GroupedData(samples, ties=pool(samples).counts, scale=Scale(**state["scale"]), **plain)
    return data, state["control"]


def dump_study(data: StudyData) -> dict[str, Any]:
    special = {
        endpoint: (dump_array(x.values), dump_array(x.is_missing), asdict(x.scale))
        for endpoint, x in data.special.items()
    }
    return {
        "format": FORMAT,
        "special": special,
        "levels": (dump_array(data.levels.codes), *data.levels[1:]),
        "counts": None if data.counts is None else dump_array(data.counts),
        **{name: dump_array(getattr(data, name)) for name in ("values", "was_float32", "starts")},
        **{name: getattr(data, name) for name in _PLAIN_STUDY_FIELDS},
    }


def load_study(state: dict[str, Any]) -> StudyData:
    check_format(state)
    codes, labels, order = state["levels"]
    special = {
        endpoint: Response(load_array(values), load_array(is_missing), Scale(**scale))
        for endpoint, (values, is_missing, scale) in state["special"].items()
    }
    return StudyData(
        values=load_array(state["values"]).reshape(len(state["endpoints"]), -1),
        special=special,
        was_float32=load_array(state["was_float32"]),
        levels=Levels(load_array(codes), labels, order),
        counts=None if state["counts"] is None else load_array(state["counts"]),
        starts=load_array(state["starts"]),
        **{name: state[name] for name in _PLAIN_STUDY_FIELDS},
    )
