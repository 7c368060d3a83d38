"""The names of the tests, and the sentences for a paper's methods section."""

from collections import Counter
from collections.abc import Sequence

from .._fits.base import Fit
from .._fits.study import StudyFit
from .._procedures.names import ProcedureName
from .._procedures.options import Options
from . import formats


def methods_text(fit: Fit) -> str:
    used = [(fit.method, fit.headline.n_resamples)]
    control = None if fit.control is None else formats.label(fit.labels[0])
    test, data = fit.procedure_name, fit.data
    strata = None if data.strata is None else data.strata.name
    said = _sentences(test, control, fit.options, used, len(fit.family), strata)
    return " ".join([*data.handling, *said, _software(test, fit.version, strata)])


def study_methods_text(study: StudyFit) -> str:
    used, data, test = [how for how in study.used if how[0]], study.data, study.procedure_name
    if not used:
        raise ValueError("No endpoint could be tested, so there is no method to describe.")
    n_comparisons = int((data.sizes[study.is_tested] > 0).sum(axis=1).max()) - 1
    control = formats.label(data.labels[data.control])
    said = _sentences(test, control, study.options, used, n_comparisons, data.strata_name)
    by = " and ".join(map(formats.label, data.by_names[: -1 if data.is_long else None]))
    adjusted = "adjusted within an endpoint, and not" if n_comparisons > 1 else "not adjusted"
    scope = (
        f"Each endpoint was tested separately{f' for each {by}' if by else ''}, on its own "
        f"non-missing values; p-values were {adjusted} across endpoints."
    )
    return " ".join(
        [*data.handling, *said, scope, _software(test, study.version, data.strata_name)]
    )


def correction(options: Options) -> str:
    size = "1/2" if options.use_continuity == "half" else "1/2, or 1/4 with ties"
    return f"continuity correction of {size}"


def _software(test: ProcedureName, version: str, strata: str | None) -> str:
    credit = ', which follows F. W. Scholz, "On Steel\'s Test with Ties"'
    return f"The analysis used steelpy {version}{'' if test.is_trend or strata else credit}."


def _sentences(
    test: ProcedureName,
    control: str | None,
    options: Options,
    used: Sequence[tuple[str, int]],
    n_comparisons: int,
    strata: str | None,
) -> list[str]:
    """`used` has the method and the resamples of each fit."""
    is_trend, is_one = test.is_trend, n_comparisons == 1
    subject = f"{'The' if is_one else 'Each'} treatment was compared with the control ({control})"
    sides = {
        "greater": "values greater than in the control",
        "less": "values less than in the control",
    }
    if is_trend:
        dose = "the dose" if is_one else "each dose"
        subject = f"The trend from the control ({control}) up to {dose} was tested"
        sides = {"greater": "a rise", "less": "a fall"}
    elif control is None:
        subject = f"{'The two' if is_one else 'All pairs of'} groups were compared"
        sides = {side: f"values {side} than in the earlier group of each pair" for side in sides}
    direction = "two-sided" if options.two_sided else f"one-sided, for {sides[options.alternative]}"
    if is_trend and options.two_sided:
        direction += " (the one-sided p-value in the direction of the top step, doubled)"
    ties = "the ties pooled over all groups"
    if is_trend or (options.closed and not is_one):
        ties = f"the ties pooled within each {'step' if is_trend else 'subset of groups'}"
    if options.pairwise:
        ties = "each pair's own (pairwise) ties"
    stratified = []
    if strata is not None:
        ties = "the ties within each stratum"
        size = (
            "the stratum's observations in that step"
            if is_trend
            else "the pair's observations in it"
        )
        stratified.append(
            f"The test was stratified by {formats.label(strata)}: values were ranked within each "
            f"stratum, whose statistic had the weight 1 / (n + 1), n being {size} "
            "(van Elteren 1960)."
        )
    adjustment = "closed testing" if options.closed else "the single-step method"
    judged = (
        f"They were adjusted for multiple comparisons by "
        f"{'stepping down from the highest dose' if is_trend else adjustment}, and judged at a "
        f"familywise level of {options.alpha:g}."
    )
    return [
        f"{subject} by {test.citation}, {direction}.",
        *stratified,
        f"Tied values had midranks, and variances were corrected for {ties}.",
        _null_sentence(options, used),
        f"The one comparison was judged at a level of {options.alpha:g}." if is_one else judged,
    ]


def _null_sentence(options: Options, used: Sequence[tuple[str, int]]) -> str:
    drawn = sorted({n for _, n in used if n})
    resamples = " to ".join(f"{n:,}" for n in dict.fromkeys(drawn[:1] + drawn[-1:]))
    corrected = (
        f"with {correction(options)}" if options.use_continuity else "without continuity correction"
    )
    ways = {
        "asymptotic": f"asymptotic (normal approximation, {corrected})",
        "exact": "exact, from the randomization distribution",
        "simulated": f"simulated from the randomization distribution with {resamples} resamples",
    }
    counts = Counter(method for method, _ in used)
    if len(counts) == 1:
        return f"P-values were {ways[used[0][0]]}."
    parts = (
        f"{ways[method]}, for {n:,} of the {len(used):,} tests" for method, n in counts.items()
    )
    return f"P-values were {', and '.join(parts)}."
