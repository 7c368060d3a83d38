"""The stored form of a model's data, and of a study's."""

from .._data.grouped import ClusterRanks, Clusters, Members, ModelData, Strata
from .._data.labels import Levels
from .._data.observations import ClusterRankTable, MemberTable, Tally
from .._data.study.data import StudyData
from .._ranks.samples import Sample, pool
from .._ranks.scale import Scale
from .._ranks.strata import StratifiedRows
from .._screening.findings import Finding
from .migrations import migrate_model, migrate_study
from .plain import (
    FORMAT,
    State,
    dump_array,
    dump_doses,
    dump_note,
    dump_optional_array,
    load_array,
    load_doses,
    load_note,
    load_optional_array,
)


def dump_model(data: ModelData) -> State:
    """Every field of the data but `ties`, which follows from the samples."""
    return {
        "format": FORMAT,
        "formula": data.formula,
        "samples": _dump_samples(data.samples),
        "labels": data.labels,
        "vanished": data.vanished,
        "response": str(data.response),
        "grouping": str(data.grouping),
        "scale": _dump_scale(data.scale),
        "order": data.order,
        "control": data.control,
        "doses": dump_doses(data.doses),
        "n_dropped": data.n_dropped,
        "notes": [dump_note(note) for note in data.notes],
        "handling": data.handling,
        "strata": _dump_strata(data.strata),
        "clusters": _dump_clusters(data.clusters),
        "cluster_ranks": _dump_cluster_ranks(data.cluster_ranks),
        "members": _dump_members(data.members),
    }


def load_model(state: State) -> ModelData:
    """Rebuild the data from a state of any format. Nothing is screened or decided again."""
    state = migrate_model(state)
    samples = _load_samples(state["samples"])
    return ModelData(
        samples=samples,
        ties=pool(samples).counts,
        labels=state["labels"],
        vanished=state["vanished"],
        response=state["response"],
        grouping=state["grouping"],
        scale=_load_scale(state["scale"]),
        order=state["order"],
        formula=state["formula"],
        control=state["control"],
        doses=load_doses(state["doses"]),
        n_dropped=state["n_dropped"],
        notes=tuple(map(load_note, state["notes"])),
        handling=state["handling"],
        strata=_load_strata(state["strata"]),
        clusters=_load_clusters(state["clusters"]),
        cluster_ranks=_load_cluster_ranks(state["cluster_ranks"]),
        members=_load_members(state["members"]),
    )


def dump_study(data: StudyData) -> State:
    """Every field of the data, with the arrays flattened. "blocks" holds the by-levels."""
    return {
        "format": FORMAT,
        "formula": data.formula,
        "endpoints": data.endpoints,
        "values": dump_array(data.values),
        "exact": {endpoint: dump_array(values) for endpoint, values in data.exact.items()},
        "scales": {test: _dump_scale(scale) for test, scale in data.scales.items()},
        "was_float32": dump_array(data.was_float32),
        "counts": dump_optional_array(data.counts),
        "grouping": str(data.grouping),
        "levels": _dump_levels(data.levels),
        "vanished": data.vanished,
        "control": data.control,
        "doses": dump_doses(data.doses),
        "by_names": data.by_names,
        "blocks": data.by_levels,
        "starts": dump_array(data.starts),
        "had_rows": dump_array(data.had_rows),
        "strata_name": data.strata_name,
        "strata": None if data.strata is None else _dump_levels(data.strata),
        "clusters": _dump_clusters(data.clusters),
        "cluster_labels": dump_optional_array(data.cluster_labels),
        "other_aggregates": dict(data.other_aggregates),
        "cluster_ranks": _dump_rank_table(data.cluster_ranks),
        "members": _dump_member_table(data.member_table),
        "decimals": data.decimals,
        "as_is": data.as_is,
        "n_dropped": data.n_dropped,
        "tally": _dump_tally(data.tally),
        "unlabelled": {name: dump_array(counts) for name, counts in data.unlabelled.items()},
        "findings": {test: _dump_findings(found) for test, found in data.findings.items()},
        "reasons": {test: dump_note(reason) for test, reason in data.reasons.items()},
        "notes": [dump_note(note) for note in data.notes],
        "control_notes": [dump_note(note) for note in data.control_notes],
        "handling": data.handling,
    }


def load_study(state: State) -> StudyData:
    """Rebuild the data from a state of any format, and give the flat arrays their shapes."""
    state = migrate_study(state)
    return StudyData(
        endpoints=state["endpoints"],
        values=load_array(state["values"]).reshape(len(state["endpoints"]), -1),
        exact={endpoint: load_array(values) for endpoint, values in state["exact"].items()},
        scales={test: _load_scale(scale) for test, scale in state["scales"].items()},
        was_float32=load_array(state["was_float32"]),
        counts=load_optional_array(state["counts"]),
        grouping=state["grouping"],
        levels=_load_levels(state["levels"]),
        vanished=state["vanished"],
        formula=state["formula"],
        control=state["control"],
        doses=load_doses(state["doses"]),
        by_names=state["by_names"],
        by_levels=state["blocks"],
        starts=load_array(state["starts"]),
        had_rows=load_array(state["had_rows"]).reshape(len(state["blocks"]), -1),
        strata_name=state["strata_name"],
        strata=None if state["strata"] is None else _load_levels(state["strata"]),
        clusters=_load_clusters(state["clusters"]),
        cluster_labels=load_optional_array(state["cluster_labels"]),
        other_aggregates=state["other_aggregates"],
        cluster_ranks=_load_rank_table(state["cluster_ranks"], len(state["endpoints"])),
        member_table=_load_member_table(state["members"], len(state["endpoints"])),
        decimals=state["decimals"],
        as_is=state["as_is"],
        n_dropped=state["n_dropped"],
        tally=_load_tally(state["tally"]),
        unlabelled={name: load_array(counts) for name, counts in state["unlabelled"].items()},
        findings={test: _load_findings(found) for test, found in state["findings"].items()},
        reasons={test: load_note(reason) for test, reason in state["reasons"].items()},
        notes=tuple(map(load_note, state["notes"])),
        control_notes=tuple(map(load_note, state["control_notes"])),
        handling=state["handling"],
    )


def _dump_samples(samples: tuple[Sample, ...]) -> list[tuple]:
    return [(dump_array(sample.values), dump_array(sample.counts)) for sample in samples]


def _load_samples(stored: list[tuple]) -> tuple[Sample, ...]:
    return tuple(Sample(load_array(values), load_array(counts)) for values, counts in stored)


def _dump_scale(scale: Scale) -> State:
    return {
        "categories": scale.categories,
        "is_duration": scale.is_duration,
        "has_nondetects": scale.has_nondetects,
        "is_mean_rank": scale.is_mean_rank,
    }


def _load_scale(state: State) -> Scale:
    return Scale(
        categories=state["categories"],
        is_duration=state["is_duration"],
        has_nondetects=state["has_nondetects"],
        is_mean_rank=state["is_mean_rank"],
    )


def _dump_strata(strata: Strata | None) -> State | None:
    if strata is None:
        return None
    return {
        "name": strata.name,
        "labels": strata.labels,
        "values": dump_array(strata.rows.values),
        "groups": dump_array(strata.rows.groups),
        "strata": dump_array(strata.rows.strata),
        "counts": dump_optional_array(strata.rows.counts),
    }


def _load_strata(state: State | None) -> Strata | None:
    if state is None:
        return None
    rows = StratifiedRows(
        values=load_array(state["values"]),
        groups=load_array(state["groups"]),
        strata=load_array(state["strata"]),
        counts=load_optional_array(state["counts"]),
    )
    return Strata(name=state["name"], labels=state["labels"], rows=rows)


def _dump_clusters(clusters: Clusters | None) -> State | None:
    if clusters is None:
        return None
    return {
        "name": clusters.name,
        "aggregate": clusters.aggregate,
        "n_rows": clusters.n_rows,
        "split_by": clusters.split_by,
    }


def _load_clusters(state: State | None) -> Clusters | None:
    if state is None:
        return None
    return Clusters(
        name=state["name"],
        aggregate=state["aggregate"],
        n_rows=state["n_rows"],
        split_by=state["split_by"],
    )


def _dump_cluster_ranks(ranks: ClusterRanks | None) -> State | None:
    if ranks is None:
        return None
    return {
        "mean_ranks": dump_array(ranks.mean_ranks),
        "sizes": dump_array(ranks.sizes),
        "end_shares": dump_array(ranks.end_shares),
        "groups": dump_array(ranks.groups),
    }


def _load_cluster_ranks(state: State | None) -> ClusterRanks | None:
    if state is None:
        return None
    return ClusterRanks(
        mean_ranks=load_array(state["mean_ranks"]),
        sizes=load_array(state["sizes"]),
        end_shares=load_array(state["end_shares"]),
        groups=load_array(state["groups"]),
    )


def _dump_members(members: Members | None) -> State | None:
    if members is None:
        return None
    return {
        "samples": _dump_samples(members.samples),
        "scale": _dump_scale(members.scale),
        "strata": _dump_strata(members.strata),
    }


def _load_members(state: State | None) -> Members | None:
    if state is None:
        return None
    return Members(
        samples=_load_samples(state["samples"]),
        scale=_load_scale(state["scale"]),
        strata=_load_strata(state["strata"]),
    )


def _dump_rank_table(table: ClusterRankTable | None) -> State | None:
    if table is None:
        return None
    return {
        "mean_ranks": dump_array(table.mean_ranks),
        "sizes": dump_array(table.sizes),
        "end_shares": dump_array(table.end_shares),
    }


def _load_rank_table(state: State | None, n_endpoints: int) -> ClusterRankTable | None:
    if state is None:
        return None
    return ClusterRankTable(
        mean_ranks=load_array(state["mean_ranks"]).reshape(n_endpoints, -1),
        sizes=load_array(state["sizes"]).reshape(n_endpoints, -1),
        end_shares=load_array(state["end_shares"]).reshape(n_endpoints, -1),
    )


def _dump_member_table(table: MemberTable | None) -> State | None:
    if table is None:
        return None
    return {
        "values": dump_array(table.values),
        "exact": {endpoint: dump_array(values) for endpoint, values in table.exact.items()},
        "scales": {test: _dump_scale(scale) for test, scale in table.scales.items()},
        "counts": dump_optional_array(table.counts),
        "clusters": dump_array(table.clusters),
    }


def _load_member_table(state: State | None, n_endpoints: int) -> MemberTable | None:
    if state is None:
        return None
    return MemberTable(
        values=load_array(state["values"]).reshape(n_endpoints, -1),
        exact={endpoint: load_array(values) for endpoint, values in state["exact"].items()},
        scales={test: _load_scale(scale) for test, scale in state["scales"].items()},
        counts=load_optional_array(state["counts"]),
        clusters=load_array(state["clusters"]),
    )


def _dump_levels(levels: Levels) -> State:
    return {"codes": dump_array(levels.codes), "labels": levels.labels, "order": levels.order}


def _load_levels(state: State) -> Levels:
    return Levels(codes=load_array(state["codes"]), labels=state["labels"], order=state["order"])


def _dump_tally(tally: Tally) -> State:
    return {
        "blank": dump_array(tally.blank),
        "dropped": dump_array(tally.dropped),
        "left_out": dump_array(tally.left_out),
        "clustered": dump_array(tally.clustered),
        "spacers": dump_array(tally.spacers),
    }


def _load_tally(state: State) -> Tally:
    return Tally(
        blank=load_array(state["blank"]),
        dropped=load_array(state["dropped"]),
        left_out=load_array(state["left_out"]),
        clustered=load_array(state["clustered"]),
        spacers=load_array(state["spacers"]),
    )


def _dump_findings(findings: list[Finding]) -> list[tuple]:
    """Their positions are not stored, because those rows have been left out already."""
    return [(finding.kind, dump_note(finding.note), finding.handling) for finding in findings]


def _load_findings(stored: list[tuple]) -> list[Finding]:
    return [Finding(kind, load_note(note), handling) for kind, note, handling in stored]
