"""The names of the tests, and the sentences for a paper's methods section."""

from collections import Counter
from collections.abc import Sequence

from .._analysis.base import Analysis
from .._analysis.trend import TrendAnalysis
from .._inference import trend
from .._inference.options import Options
from . import formats

TEST_NAMES = {
    "steel": "Steel's test",
    "all pairs": "Dwass-Steel test",
    "jonckheere": "Step-down Jonckheere-Terpstra test",
    "shirley": "Shirley-Williams test",
}
_COMPARED_BY = {
    "steel": "Steel's rank test (Steel 1959)",
    "all pairs": "the Dwass-Steel rank test (Dwass 1960; Steel 1960)",
    "jonckheere": "the step-down Jonckheere-Terpstra trend test (Terpstra 1952; Jonckheere 1954)",
    "shirley": "Shirley's step-down trend test with Williams' modification (Shirley 1977; "
    "Williams 1986)",
}


def kind_of(analysis: Analysis) -> str:
    """A key of `TEST_NAMES`."""
    if isinstance(analysis, TrendAnalysis):
        return analysis.test
    return "all pairs" if analysis.control is None else "steel"


def methods_text(analysis: Analysis) -> str:
    used = [(analysis.method, analysis.headline.n_resamples)]
    control = None if analysis.control is None else formats.label(analysis.labels[0])
    return " ".join(
        [*sentences(kind_of(analysis), control, analysis.options, used), software(analysis.version)]
    )


def software(version: str) -> str:
    return (
        f"The analysis used steelpy {version}, which follows F. W. Scholz, "
        '"On Steel\'s Test with Ties".'
    )


def sentences(
    test: str, control: str | None, options: Options, used: Sequence[tuple[str, int]]
) -> list[str]:
    """`used` has the method and the resamples of each fit."""
    is_trend = test in trend.TESTS
    subject = (
        f"Each {'dose' if is_trend else 'treatment'} was compared with the control ({control})"
    )
    against = "the control"
    if control is None:
        subject, against = "All pairs of groups were compared", "the earlier group of each pair"
    direction = {
        "two-sided": "two-sided",
        "greater": f"one-sided, for values greater than in {against}",
        "less": f"one-sided, for values less than in {against}",
    }[options.alternative]
    if is_trend and options.two_sided:
        direction += " (the one-sided p-value in the direction of the top step, doubled)"
    ties = "the ties pooled over all groups"
    if is_trend or options.closed:
        ties = f"the ties pooled within each {'step' if is_trend else 'subset of groups'}"
    if options.pairwise:
        ties = "each pair's own (pairwise) ties"
    adjustment = "closed testing" if options.closed else "the single-step method"
    return [
        f"{subject} by {_COMPARED_BY[test]}, {direction}.",
        f"Tied values had midranks, and variances were corrected for {ties}.",
        _null_sentence(options, used),
        f"They were adjusted for multiple comparisons by "
        f"{'stepping down from the highest dose' if is_trend else adjustment}, and judged at a "
        f"familywise level of {options.alpha:g}.",
    ]


def _null_sentence(options: Options, used: Sequence[tuple[str, int]]) -> str:
    drawn = sorted({n for _, n in used if n})
    resamples = " to ".join(f"{n:,}" for n in dict.fromkeys(drawn[:1] + drawn[-1:]))
    correction = "with" if options.use_continuity else "without"
    ways = {
        "asymptotic": f"asymptotic (normal approximation, {correction} continuity correction)",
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
