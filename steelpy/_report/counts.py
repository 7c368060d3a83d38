"""The counts in the table of groups: n, and with mean ranks the rows and their incidence."""

from .._data.grouped import ModelData
from . import formats
from .value_profile import profile_of_one_test


def count_columns(data: ModelData) -> dict[str, list[str]]:
    """By heading. Each column is in the order of the data's labels."""
    columns = {"n": [str(sample.size) for sample in data.samples]}
    if data.members is None:
        return columns
    samples, scale, _ = data.members
    baseline = _baseline(data)
    if baseline is None:
        return columns | {"rows": [str(sample.size) for sample in samples]}
    name = scale.categories[baseline] if scale.categories else baseline
    fractions = [f"{x.counts[x.values > baseline].sum()}/{x.size}" for x in samples]
    return columns | {f"rows above {formats.label(name)}": fractions}


def _baseline(data: ModelData) -> int | None:
    """The lowest grade, or a named grade's position. None unless the values look like grades."""
    profile = profile_of_one_test(data)
    lowest = profile.distinct[0]
    if not profile.looks_graded or lowest < 0:
        return None
    return 0 if profile.has_named_grades or profile.is_yes_or_no else int(lowest)
