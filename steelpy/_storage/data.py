"""The stored form of a model's data, and of a study's."""

from dataclasses import asdict, astuple
from typing import Any

import numpy as np

from .._data.doses import DoseOrder, dose_order
from .._data.grouped import Clusters, ModelData, Strata
from .._data.labels import Levels, has_rows
from .._data.study.data import StudyData
from .._data.table import Tally
from .._errors import Note
from .._ranks.samples import Sample, pool
from .._ranks.scale import Scale
from .._ranks.strata import StratifiedRows
from .._screening.findings import Finding
from .._typing import Array
from .plain import FORMAT, check_format, dump_array, dump_note, load_array, load_note

_PLAIN_FIELDS = ("labels", "response", "grouping", "order", "n_dropped", "handling")
_PLAIN_STUDY_FIELDS = (
    *("endpoints", "control", "grouping", "by_names", "blocks", "handling", "n_dropped"),
    *("decimals", "as_is", "strata_name"),
)
_STUDY_ARRAYS = ("values", "was_float32", "starts", "had_rows", "counts")


def dump_model(data: ModelData) -> dict[str, Any]:
    strata = data.strata and (*data.strata[:2], [_dump(x) for x in vars(data.strata.rows).values()])
    return {
        "format": FORMAT,
        "control": data.control,
        "doses": _dump_doses(data.doses),
        "samples": [(dump_array(s.values), dump_array(s.counts)) for s in data.samples],
        "scale": asdict(data.scale),
        "notes": list(map(dump_note, data.notes)),
        "strata": strata,
        "clusters": data.clusters and tuple(data.clusters),
        **{name: getattr(data, name) for name in _PLAIN_FIELDS},
    }


def load_model(state: dict[str, Any]) -> ModelData:
    check_format(state)
    samples = tuple(Sample(*map(load_array, arrays)) for arrays in state["samples"])
    strata, clusters = state.get("strata"), state.get("clusters")
    return ModelData(
        samples,
        control=state["control"],
        doses=_load_doses(state, state["labels"], state["order"]),
        ties=pool(samples).counts,
        scale=Scale(**state["scale"]),
        notes=tuple(map(load_note, state["notes"])),
        strata=strata and Strata(strata[0], strata[1], StratifiedRows(*map(_load, strata[2]))),
        clusters=clusters and Clusters(*clusters),
        **{name: state[name] for name in _PLAIN_FIELDS if name in state},
    )


def dump_study(data: StudyData) -> dict[str, Any]:
    findings = {
        test: [(x.kind, dump_note(x.note), x.handling) for x in found]
        for test, found in data.findings.items()
    }
    return {
        "format": FORMAT,
        "exact": {endpoint: dump_array(x) for endpoint, x in data.exact.items()},
        "scales": {test: tuple(vars(scale).values()) for test, scale in data.scales.items()},
        "levels": (dump_array(data.levels.codes), *data.levels[1:]),
        "strata": data.strata and (dump_array(data.strata.codes), *data.strata[1:]),
        "clusters": data.clusters and tuple(data.clusters),
        "cluster_labels": _dump(data.cluster_labels),
        "doses": _dump_doses(data.doses),
        "tally": list(map(dump_array, data.tally)),
        "unlabelled": {name: dump_array(x) for name, x in data.unlabelled.items()},
        "findings": findings,
        "reasons": {test: dump_note(reason) for test, reason in data.reasons.items()},
        **{name: list(map(dump_note, getattr(data, name))) for name in ("notes", "control_notes")},
        **{name: _dump(getattr(data, name)) for name in _STUDY_ARRAYS},
        **{name: getattr(data, name) for name in _PLAIN_STUDY_FIELDS},
    }


def load_study(state: dict[str, Any]) -> StudyData:
    check_format(state)
    state = _migrated(state) if "special" in state else state
    arrays = {name: _load(state[name]) for name in _STUDY_ARRAYS}
    arrays["values"] = arrays["values"].reshape(len(state["endpoints"]), -1)
    arrays["had_rows"] = arrays["had_rows"].reshape(len(state["blocks"]), -1)
    findings = {
        test: [Finding(kind, load_note(note), handling) for kind, note, handling in found]
        for test, found in state["findings"].items()
    }
    tally = list(map(load_array, state["tally"]))
    if state["format"] < 4:  # spacer rows were not counted apart
        tally.append(np.zeros_like(tally[0]))
    return StudyData(
        exact={endpoint: load_array(x) for endpoint, x in state["exact"].items()},
        scales={test: Scale(*scale) for test, scale in state["scales"].items()},
        levels=_load_levels(state["levels"]),
        strata=_load_levels(state["strata"]) if state.get("strata") else None,
        clusters=state["clusters"] and Clusters(*state["clusters"]),
        cluster_labels=_load(state.get("cluster_labels")),
        doses=_load_doses(state, *state["levels"][1:]),
        tally=Tally(*tally),
        unlabelled={name: load_array(x) for name, x in state["unlabelled"].items()},
        findings=findings,
        reasons={test: load_note(reason) for test, reason in state["reasons"].items()},
        notes=tuple(map(load_note, state["notes"])),
        control_notes=tuple(map(load_note, state["control_notes"])),
        **arrays,
        **{name: state[name] for name in _PLAIN_STUDY_FIELDS if name in state},
    )


def _migrated(state: dict[str, Any]) -> dict[str, Any]:
    """Format 2 had grades, durations and large integers apart, and counted nothing by test."""
    n_endpoints, starts = len(state["endpoints"]), load_array(state["starts"])
    values = load_array(state["values"]).reshape(n_endpoints, -1).copy()
    exact, scales = {}, dict[int, tuple]()
    for endpoint, (stored, _, scale) in state["special"].items():
        if (own := load_array(stored)).dtype.kind == "f":
            np.copyto(values[endpoint], own, where=~np.isnan(values[endpoint]))
        else:
            exact[endpoint] = stored
        tests = range(endpoint, n_endpoints * len(state["blocks"]), n_endpoints)
        if Scale(**scale) != Scale():
            scales |= dict.fromkeys(tests, astuple(Scale(**scale)))
    blank = np.add.reduceat(np.isnan(values), starts[:-1], axis=1, dtype=np.int64).T.ravel()
    by_block = np.split(load_array(state["levels"][0]), starts[1:-1])
    had_rows = np.array([has_rows(codes, len(state["levels"][1])) for codes in by_block])
    return state | {
        **{"values": dump_array(values), "exact": exact, "scales": scales, "clusters": None},
        **{"had_rows": dump_array(had_rows), "unlabelled": {}, "findings": {}, "control_notes": ()},
        "tally": list(map(dump_array, (blank, blank, 0 * blank, 0 * blank))),
    }


def _dump_doses(doses: DoseOrder) -> tuple:
    obstacle, conflict = (note and dump_note(note) for note in (doses.obstacle, doses.conflict))
    return list(doses.positions), obstacle, conflict


def _load_doses(state: dict[str, Any], labels: Any, order: Any) -> DoseOrder:
    if state["format"] < 4:  # the order was not stored, but read from the labels when needed
        return dose_order(labels, order, state["control"])
    positions, obstacle, conflict = state["doses"]
    notes = (note and Note(note[0], reported=note[1]) for note in (obstacle, conflict))
    return DoseOrder(positions, *notes)


def _load_levels(stored: tuple) -> Levels:
    return Levels(load_array(stored[0]), *stored[1:])


def _dump(array: Array | None) -> Any:
    return None if array is None else dump_array(array)


def _load(stored: Any) -> Any:
    return None if stored is None else load_array(stored)
