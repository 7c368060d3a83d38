"""The table that opens a study's report: the data on the left, and the test on the right."""

from collections import Counter

from ..._fits.study import StudyFit
from ..._procedures.options import Options
from .. import design, formats
from ..header import side_by_side
from ..summary import Table
from .sides import alternative_in_brief


def study_header(study: StudyFit, options: Options, n_shown: int) -> Table:
    """`options` are the study's own, with the alpha at which the p-values are judged."""
    return side_by_side(_data_fields(study, n_shown), _test_fields(study, options))


def methods_used(study: StudyFit) -> str:
    """As in "exact", or "exact (12), simulated (3)" where "auto" chose differently."""
    counts = Counter(method for method, _ in study.used if method)
    if len(counts) < 2:
        return next(iter(counts), study.methods[0])
    return ", ".join(f"{method} ({count:,})" for method, count in counts.items())


def _data_fields(study: StudyFit, n_shown: int) -> design.Fields:
    data = study.data
    fields = {
        "Endpoints tested:": f"{len(data) - len(study.reasons):,} of {n_shown:,}",
        "Groups:": f"{formats.label(data.grouping)} ({len(data.labels)} levels)",
    }
    if data.control is not None:
        fields["Control:"] = formats.label(data.labels[data.control])
    if data.is_long:
        fields["Response:"] = formats.label(data.endpoints[0])
    if data.by_names:
        fields["By:"] = ", ".join(map(formats.label, data.by_names))
    fields |= design.study_fields(data)
    # "Rows dropped: 0" would seem to deny a note on the values that single endpoints lost.
    if data.n_dropped or not data.tally.dropped.any():
        fields["Rows dropped:"] = f"{data.n_dropped:,}"
    return fields


def _test_fields(study: StudyFit, options: Options) -> design.Fields:
    fields = {"Alternative:": alternative_in_brief(study), "Method:": methods_used(study)}
    if study.trend:
        fields["Adjustment:"] = "step-down"
    else:
        fields["Tie convention:"] = options.ties
        fields["Adjustment:"] = options.adjust
    fields["Alpha:"] = f"{options.alpha:g}"
    return fields
