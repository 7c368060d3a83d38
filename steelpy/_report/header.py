"""The top of a report: the data on the left, and the test on the right."""

from itertools import zip_longest

from .._fits.base import Fit
from . import design, formats
from .design import Fields
from .summary import Table

_MOST_SIZES_LISTED = 6  # more would not fit in half a line


def side_by_side(left: Fields, right: Fields) -> Table:
    rows = zip_longest(left.items(), right.items(), fillvalue=("", ""))
    return Table((), tuple((*first, *second) for first, second in rows), "llll")


def header(fit: Fit, procedure_fields: Fields, statistic_name: str) -> Table:
    """`procedure_fields` are the lines that differ between Steel's test and a trend test."""
    options = fit.options
    method = f"{fit.method} (chosen by auto)" if fit.requested == "auto" else fit.method
    test_fields = {
        "Alternative:": options.alternative,
        "Method:": method,
        **design.strata_fields(fit.data),
        **procedure_fields,
        "Alpha:": f"{options.alpha:g}",
        f"Statistic ({statistic_name}):": formats.fixed(fit.statistic),
        "Overall p-value:": formats.pvalue(fit.headline.overall, options.alpha),
    }
    return side_by_side(_data_fields(fit), test_fields)


def _data_fields(fit: Fit) -> Fields:
    data = fit.data
    fields = {
        "Response:": formats.label(data.response),
        "Groups:": f"{formats.label(data.grouping)} ({len(data.labels)} levels)",
    }
    if fit.control is not None:
        fields["Control:"] = f"{formats.label(fit.labels[0])} (n = {fit.samples[0].size})"
    return fields | {
        **design.observation_fields(data),
        "Group sizes:": _group_sizes(fit),
        "Ties:": design.ties_in_words(data, fit.pairs.has_ties),
        "Rows dropped:": str(data.n_dropped),
    }


def _group_sizes(fit: Fit) -> str:
    """The control first and then by dose, or only the range if the groups are many."""
    positions = sorted(fit.doses.positions, key=lambda position: position != fit.control)
    sizes = [fit.data.samples[position].size for position in positions]
    if len(sizes) <= _MOST_SIZES_LISTED:
        return ", ".join(map(str, sizes))
    if min(sizes) == max(sizes):
        return f"{sizes[0]} each"
    return f"{min(sizes)} to {max(sizes)}"
