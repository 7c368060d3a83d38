"""The top of a report: its title, and what was tested and how."""

from itertools import zip_longest

from .._fits.base import Fit
from . import formats
from .summary import Table

_MOST_SIZES_LISTED = 6


def titled(title: str | None, usual: str) -> str:
    if title is not None and not isinstance(title, str):
        raise ValueError(f"title must be text, or None for the usual one, not {title!r}.")
    return usual if title is None else formats.label(title)


def side_by_side(left: dict[str, str], right: dict[str, str]) -> Table:
    rows = zip_longest(left.items(), right.items(), fillvalue=("", ""))
    return Table((), tuple((*first, *second) for first, second in rows), "llll")


def header(fit: Fit, test: dict[str, str], statistic_name: str) -> Table:
    data, options, sizes = fit.data, fit.options, fit.pairs.sizes
    shown = sorted(fit.doses.positions, key=lambda position: position != fit.control)
    listed = ", ".join(str(data.samples[position].size) for position in shown)
    if len(sizes) > _MOST_SIZES_LISTED:
        listed = f"{sizes[0]} each" if len(set(sizes)) == 1 else f"{min(sizes)} to {max(sizes)}"
    ties = f"{len(data.ties)} distinct value{'s' * (len(data.ties) > 1)}"
    if data.strata is not None:
        ties = "within strata"
    units = {}
    if data.clusters is not None:
        clusters = data.clusters
        units = {
            "Unit:": f"{formats.label(clusters.unit)} ({clusters.aggregate})",
            "Observations:": f"{sum(sizes)} clusters of {clusters.n_rows} rows",
        }
    left = {
        "Response:": formats.label(data.response),
        "Groups:": f"{formats.label(data.grouping)} ({len(sizes)} levels)",
        "Control:": f"{formats.label(fit.labels[0])} (n = {sizes[0]})",
        **(units or {"Observations:": str(sum(sizes))}),
        "Group sizes:": listed,
        "Ties:": ties if fit.pairs.has_ties else "none" + " within strata" * bool(data.strata),
        "Rows dropped:": str(data.n_dropped),
    }
    if fit.control is None:
        del left["Control:"]
    if data.strata is not None:
        test = {
            "Strata:": f"{formats.label(data.strata.name)} ({len(data.strata.labels)} levels)",
            **test,
        }
        test.pop("Tie convention:", None)
    right = {
        "Alternative:": options.alternative,
        "Method:": fit.method + (" (chosen by auto)" if fit.requested == "auto" else ""),
        **test,
        "Alpha:": f"{options.alpha:g}",
        f"Statistic ({statistic_name}):": formats.fixed(fit.statistic),
        "Overall p-value:": formats.pvalue(fit.headline.overall, options.alpha),
    }
    return side_by_side(left, right)
