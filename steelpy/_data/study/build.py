"""From prepared observations to a study: its groups, its control, and what cannot be tested."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._errors import Note, Refusal
from ..._screening.findings import Finding
from ..._typing import BoolArray, IntArray
from ..control import find_control, reference
from ..doses import DoseOrder, dose_order
from ..labels import has_rows, present_groups, recode
from ..numbers import NotNumbersError
from ..observations import Observations
from ..options import InputOptions
from ..pipeline import Prepared
from ..row_notes import check_groups, dropped_note, vanished_note
from . import notes
from .data import EMPTY, StudyData
from .naming import named


def build_study(
    prepared: Prepared, options: InputOptions, contrast: object, on_columns: Sequence[Finding]
) -> StudyData:
    """`on_columns` are the findings about the columns that were given as endpoints."""
    observations, errors, status, on_design = prepared
    levels = observations.levels
    is_present = has_rows(levels.codes, len(levels.labels))
    had_rows = observations.had_rows.max(axis=0)
    groups = present_groups(levels, is_present, had_rows, observations.grouping)
    n_unlabelled = int(status.is_unlabelled.sum())
    unlabelled = dropped_note(n_unlabelled, status.n_lacking, status.hint)
    check_groups(groups, unlabelled, "the endpoints", options.max_groups)
    control: int | None = None
    if options.has_control:
        control, on_control = find_control(groups, options.control, contrast)
    else:
        _, on_control = reference(contrast, groups)  # which refuses a contrast without meaning

    data = StudyData(
        **vars(_without_idle_strata(_with_groups(observations, is_present))),
        control=control,
        doses=dose_order(groups.labels, groups.order, control),
        reasons={},
        vanished=groups.vanished,
    )
    reasons = _without_a_comparison(data) | {test: _reason(error) for test, error in errors.items()}
    data = data.with_changes(reasons=reasons, doses=_order_of_doses(data))

    n_blank = _count_missing_values(prepared)
    if options.missing == "raise":
        _refuse_missing(data, n_blank)
    only_spacers_were_dropped = n_unlabelled == status.is_spacer.sum()
    all_notes = [
        *notes.on_columns(on_columns),
        None if only_spacers_were_dropped else unlabelled,
        vanished_note(groups.vanished),
        *notes.on_labels(data),
        *on_design,
        notes.on_clusters(data),
        *on_control,
        *notes.on_tests(data, status, n_blank),
    ]
    handling = [finding.handling for finding in on_columns]
    handling += notes.handling(data, status, n_blank)
    # In long data, an endpoint that a by-level wholly lacks has lost no row.
    n_absent = int(n_blank[data.is_absent].sum()) if data.is_long else 0
    n_empty = int((status.has_no_observation & status.is_usable).sum())
    return data.with_changes(
        notes=tuple(filter(None, all_notes)),
        control_notes=tuple(on_control),
        handling=tuple(filter(None, handling)),
        n_dropped=n_unlabelled + n_empty - n_absent,
    )


def _with_groups(observations: Observations, is_kept: BoolArray) -> Observations:
    levels = observations.levels
    labels = [label for label, keep in zip(levels.labels, is_kept, strict=True) if keep]
    codes = recode(levels.codes, levels.labels, labels).astype(np.int64)
    return replace(
        observations,
        levels=levels._replace(codes=codes, labels=labels),
        had_rows=observations.had_rows[:, is_kept],
    )


def _without_idle_strata(observations: Observations) -> Observations:
    """As in a single model, one stratum is the same as none."""
    if observations.has_several_strata():
        return observations
    clusters = observations.clusters
    if clusters is not None:
        clusters = clusters._replace(split_by=None)
    return replace(
        observations, strata=None, strata_name=None, clusters=clusters, cluster_labels=None
    )


def _order_of_doses(data: StudyData) -> DoseOrder:
    """A group that is empty in every endpoint, such as a remark below a sheet, spoils no order."""
    is_observed = data.sizes.sum(axis=0) > 0
    has_anchor = is_observed.any() if data.control is None else is_observed[data.control]
    if not data.doses.obstacle or is_observed.all() or not has_anchor:
        return data.doses
    observed, empty = is_observed.nonzero()[0].tolist(), (~is_observed).nonzero()[0].tolist()
    labels = [data.labels[group] for group in observed]
    control = None if data.control is None else observed.index(data.control)
    doses = dose_order(labels, data.levels.order, control)
    return doses._replace(positions=[observed[position] for position in doses.positions] + empty)


def _without_a_comparison(data: StudyData) -> dict[int, str]:
    """The tests without the control, or with one group. A later reason overrides an earlier."""
    n_groups = (data.sizes > 0).sum(axis=1)
    if data.control is None:
        conditions = {Note("Only one group has observations."): n_groups == 1}
    else:
        control = data.labels[data.control]
        conditions = {
            Note("Only the control has observations."): n_groups == 1,
            Note(f"The control {control!r} has no observations."): data.sizes[:, data.control] == 0,
        }
    conditions[Note(EMPTY)] = n_groups == 0
    return {
        test: reason for reason, holds in conditions.items() for test in holds.nonzero()[0].tolist()
    }


def _reason(error: Refusal) -> Note:
    if isinstance(error, NotNumbersError):
        return Note(error.problem, error.cure.strip())
    return error.args[0] if isinstance(error.args[0], Note) else Note(str(error))


def _count_missing_values(prepared: Prepared) -> IntArray:
    """For each test that could be read, the labelled rows that lack its response."""
    observations, status = prepared.observations, prepared.status
    n_unlabelled = status.count_by_level(status.is_unlabelled).repeat(len(observations.endpoints))
    n_blank = observations.tally.dropped - n_unlabelled
    n_blank[list(prepared.errors)] = 0
    return n_blank


def _refuse_missing(data: StudyData, n_blank: IntArray) -> None:
    tests = np.flatnonzero((n_blank > 0) & ~data.is_absent).tolist()
    if tests:
        raise ValueError(
            f"There are missing values in {named(data, tests)}. Fill them in, or pass "
            'missing="drop".'
        )
