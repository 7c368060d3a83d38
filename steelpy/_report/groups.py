"""The table of groups in the summary of one fit: each group's size, centre and spread."""

import numpy as np

from .._data.grouped import ModelData
from .._fits.quartiles import quartiles
from .._ranks.description import mean_and_sd
from . import formats, means
from .counts import count_columns
from .decimals import mean_decimals, response_decimals
from .limits import rounded_outwards
from .summary import Table

Columns = dict[str, list[str]]  # by heading, each in the order of the data's labels


def groups_table(data: ModelData, cells: str, digits: int | None) -> tuple[Table, list[str]]:
    """The table, in the order of the doses, and any remarks on its cells."""
    described = data.described
    if cells == "median":
        centres, remarks = _quartile_columns(data, digits), []
    elif cause := _why_no_mean(described):
        centres, remarks = _quartile_columns(data, digits), [means.on_missing_means(cause)]
    else:
        centres, remarks = _mean_column(data, cells, digits), _on_the_spreads(data, cells)
    counts = count_columns(data)
    columns = [list(map(formats.label, data.labels)), *counts.values(), *centres.values()]
    rows = tuple(tuple(column[i] for column in columns) for i in data.doses.positions)
    centre_align = "l" if described.scale.has_named_grades else "r"
    aligns = "l" + "r" * len(counts) + centre_align * len(centres)
    return Table((formats.label(data.grouping), *counts, *centres), rows, aligns), remarks


def _quartile_columns(data: ModelData, digits: int | None) -> Columns:
    decimals = response_decimals(data, digits)
    samples, scale = data.described.samples, data.described.scale
    values = [value for sample in samples for value in quartiles(sample, scale)]
    cells = formats.mixed([rounded_outwards(x, scale, decimals) for x in values], decimals)
    return {"median": cells[1::3], "Q1": cells[0::3], "Q3": cells[2::3]}


def _mean_column(data: ModelData, cells: str, digits: int | None) -> Columns:
    samples, scale = data.described.samples, data.described.scale
    moments = np.array([mean_and_sd(sample, scale) for sample in samples])
    sizes = np.array([sample.size for sample in samples], dtype=float)
    texts = means.mean_cells(cells, moments, sizes, mean_decimals(data, digits))
    return {means.MEAN_HEADINGS[cells]: texts}


def _why_no_mean(data: ModelData) -> str:
    """Empty if every group has a mean."""
    if data.scale.is_ordinal:
        return "values beyond a limit" if data.scale.has_nondetects else "named grades"
    extremes = data.scale.reported([x.values[end] for x in data.samples for end in (0, -1)])
    return "" if np.isfinite(extremes).all() else "infinite values"


def _on_the_spreads(data: ModelData, cells: str) -> list[str]:
    sentences = ["The test is on ranks, and not on the means."]
    if any(sample.size == 1 for sample in data.described.samples):
        sentences.append(means.ON_A_GROUP_OF_ONE)
    if cells == "mean_se" and data.scale.is_mean_rank:
        sentences.append(means.ON_THE_SE_OF_ROWS)
    return [" ".join(sentences)]
