"""The options that a caller may give for the whole study, or in a mapping by endpoint."""

from collections.abc import Hashable, Iterable, Mapping

from ..._data.by_endpoint import split_mapping
from ..._data.study.data import StudyData
from ..._messages import listing
from ..means import check_cells
from ..options import checked_digits
from ..value_profile import MOST_COUNTED, ValueProfile

KINDS = ("median", "mean_sd", "mean_se", "counts")


def requested_kinds(
    cells: str | Mapping[Hashable, str] | None,
    data: StudyData,
    values: Mapping[Hashable, ValueProfile],
) -> dict[Hashable, str]:
    """The kind of cell that `cells` asks for, by endpoint. `values` has the tested endpoints."""
    if cells is None:
        return {}
    if isinstance(cells, str):
        check_cells("cells", cells, KINDS)
        # "1.0 +/- 0.0 (500%)" is a poor way to say 5/5, so only a mapping gets such a mean.
        findings = _yes_or_no_findings(values) if cells.startswith("mean") else set()
        return {name: "counts" if name in findings else cells for name in values}
    if not hasattr(cells, "items"):  # a pandas Series is no Mapping, but serves as well
        raise ValueError(
            f"cells must be one of {listing(KINDS)}, or a mapping from endpoints to these, not "
            f"{listing([cells])}."
        )
    for name, kind in cells.items():
        check_cells(f"cells[{name!r}]", kind, KINDS)
    for_all, by_name = split_mapping("cells", cells, data)
    _check_can_be_counted(by_name, values)
    return by_name if for_all is None else dict.fromkeys(values, for_all) | by_name


def requested_digits(
    digits: int | Mapping[Hashable, int | None] | None, data: StudyData, names: Iterable[Hashable]
) -> dict[Hashable, int | None]:
    """The decimals that `digits` asks for, for each of these endpoints. None is the default."""
    if digits is None or not hasattr(digits, "items"):
        return dict.fromkeys(names, checked_digits("digits", digits))
    checked = {name: checked_digits(f"digits[{name!r}]", value) for name, value in digits.items()}
    for_all, by_name = split_mapping("digits", checked, data)
    return dict.fromkeys(names, for_all) | by_name


def _yes_or_no_findings(values: Mapping[Hashable, ValueProfile]) -> set[Hashable]:
    """An endpoint that is always 0 may be a measurement. It is a finding only beside others."""
    names = {name for name in values if values[name].is_yes_or_no}
    has_both_answers = any(len(values[name].distinct) > 1 for name in names)
    return names if has_both_answers else set()


def _check_can_be_counted(
    kinds: Mapping[Hashable, str], values: Mapping[Hashable, ValueProfile]
) -> None:
    for name, kind in kinds.items():
        if kind == "counts" and name in values and not values[name].can_be_counted:
            raise ValueError(
                f"{name!r} cannot be shown as counts, which need grades: an ordered categorical, "
                f'or at most {MOST_COUNTED} different scores. Choose "median" for it.'
            )
