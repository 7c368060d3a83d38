"""The columns of a study's `summary_frame`. Each array here has a row for each test."""

import numpy as np
import pandas as pd

from .._errors import warn
from .._fits.described import Described, percent_of_control
from .._fits.study import StudyFit
from .._messages import in_plain_words, is_real
from .._report.notes import on_the_percentages
from .._typing import Array
from .index import nested_index

_QUARTERS = {"median": 1, "q1": 0, "q3": 2}


def columns_by_group(study: StudyFit, found: Described, *, numeric: bool) -> dict[str, Array]:
    """Against a control. Each array is (tests, groups)."""
    groups = _of_groups(study, found, numeric)
    percentages = percent_of_control(study, found, groups["mean"])
    for note in on_the_percentages(study.data, [percentages]):
        warn(note)
    comparisons = {
        name: np.insert(values, 0, False if name == "reject" else np.nan, axis=1)
        for name, values in _of_comparisons(study, found).items()
    }
    return {
        **{name: groups.pop(name) for name in ("n", *_QUARTERS)},
        **comparisons,
        **_of_tests(study, len(study.numbering)),
        **{name: groups.pop(name) for name in ("mean", "sd")},
        "percent_of_control": percentages,
        **groups,
    }


def columns_by_pair(study: StudyFit, found: Described, *, numeric: bool) -> dict[str, Array]:
    """For all pairs. Each array is (tests, pairs)."""
    family = study.family
    groups = {
        f"{name}_{number}" if name[-1].isdigit() else f"{name}{number}": values[:, members]
        for name, values in _of_groups(study, found, numeric).items()
        for number, members in enumerate((family.first, family.second), start=1)
    }
    return groups | _of_comparisons(study, found) | _of_tests(study, len(family))


def _of_groups(study: StudyFit, found: Described, numeric: bool) -> dict[str, Array]:
    quartiles = found.quartiles
    if found.named and not numeric:
        quartiles = quartiles.astype(object)
        for test, named in found.named.items():
            quartiles[test] = named
    columns = {
        "n": study.data.sizes[:, study.numbering],
        **{name: quartiles[..., quarter] for name, quarter in _QUARTERS.items()},
        "mean": found.moments[..., 0],
        "sd": found.moments[..., 1],
    }
    if study.data.member_table is not None:
        columns["n_rows"] = study.data.members.sizes[:, study.numbering]
    if numeric:
        labels = _labels_of_quartiles(found)
        columns |= {f"{name}_label": labels[..., quarter] for name, quarter in _QUARTERS.items()}
    return columns


def _labels_of_quartiles(found: Described) -> Array:
    """The grade or the non-detect as text, where a quartile is no number. Elsewhere None."""
    labels = np.full(found.quartiles.shape, None, dtype=object)
    for test, named in found.named.items():
        for place, value in np.ndenumerate(named):
            is_absent = is_real(value) and np.isnan(value)
            if np.isnan(found.quartiles[test][place]) and not is_absent:
                labels[test][place] = in_plain_words(value)
    return labels


def _of_comparisons(study: StudyFit, found: Described) -> dict[str, Array]:
    return {
        "z": study.z,
        "pvalue": study.pvalues,
        "reject": study.pvalues <= study.options.alpha,
        "shift": found.shifts,
        "relative_effect": found.relative_effects,
    }


def _of_tests(study: StudyFit, n_columns: int) -> dict[str, Array]:
    tests = range(len(study.data))
    columns: dict[str, list] = {
        "method": [method or None for method, _ in study.used],
        "reason": [str(study.reasons[test]) if test in study.reasons else None for test in tests],
    }
    if study.alternatives:
        columns["alternative"] = [study.options_of(test).alternative for test in tests]
    return {
        name: np.array(values, dtype=object)[:, None].repeat(n_columns, axis=1)
        for name, values in columns.items()
    }


def with_plain_types(frame: pd.DataFrame) -> pd.DataFrame:
    """One type in each column and each level of the index, as Arrow needs, and attrs for JSON."""
    texts = [name for name in frame if not pd.api.types.is_numeric_dtype(frame[name])]
    plain = frame.astype(dict.fromkeys(texts, "string"))
    levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    plain.index = nested_index([_with_one_type(level) for level in levels])
    plain.attrs = {name: _for_json(value) for name, value in frame.attrs.items()}
    return plain


def _with_one_type(labels: pd.Index) -> pd.Index:
    """Labels such as "Control", 10 and 100 all become text."""
    is_mixed = pd.api.types.infer_dtype(labels).startswith("mixed")
    return pd.Index(list(map(str, labels)), name=labels.name) if is_mixed else labels


def _for_json(value: object) -> object:
    if isinstance(value, dict):
        return {str(key): entry for key, entry in value.items()}
    if isinstance(value, np.generic):
        value = value.item()
    return value if isinstance(value, str | int | float | None) else str(value)
