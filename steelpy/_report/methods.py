"""The sentences for a paper's methods section, which say what a fit really did."""

from collections import Counter
from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .._data.study.naming import in_words
from .._fits.base import Fit
from .._fits.comparisons import short_list
from .._fits.study import StudyFit
from .._invisible import prose_without_invisible
from .._messages import with_and
from .._procedures.names import ProcedureName
from .._procedures.options import Options
from .._typing import Alternative
from . import design, formats
from .empty_doses import empty_doses_by_test
from .repeat import numpy_in_words, resamples_in_words, seed_in_words
from .study.sides import alternatives_in_words


class _Analysis(NamedTuple):
    """What the sentences describe, whether it is one fit or a study."""

    procedure: ProcedureName
    options: Options
    control: str | None  # None when all pairs were compared
    n_comparisons: int  # in a study, the most that any test has
    strata_name: str | None
    methods: Sequence[tuple[str, int]]  # each test's method, and its number of resamples
    version: str


def methods_text(fit: Fit) -> str:
    data = fit.data
    analysis = _Analysis(
        procedure=fit.procedure_name,
        options=fit.options,
        control=None if fit.control is None else formats.label(fit.labels[0]),
        n_comparisons=len(fit.family),
        strata_name=None if data.strata is None else data.strata.name,
        methods=[(fit.method, fit.headline.n_resamples)],
        version=fit.version,
    )
    sentences = [
        *data.handling,
        *_on_empty_groups(data.vanished),
        *_on_the_test(analysis, _sides(analysis, fit.options.alternative)),
        _on_the_software(analysis),
    ]
    return prose_without_invisible(" ".join(sentences))


def study_methods_text(study: StudyFit) -> str:
    """One paragraph on the data, the test, the endpoints and the software."""
    data = study.data
    if not study.is_tested.any():
        raise ValueError("No endpoint could be tested, so there is no method to describe.")
    analysis = _Analysis(
        procedure=study.procedure_name,
        options=study.options,
        control=None if data.control is None else formats.label(data.labels[data.control]),
        n_comparisons=int((~np.isnan(study.pvalues)).sum(axis=1).max()),
        strata_name=data.strata_name,
        methods=[(method, n_resamples) for method, n_resamples in study.used if method],
        version=study.version,
    )
    sentences = [
        *data.handling,
        *_on_empty_groups_of_a_study(study),
        *_on_the_test(analysis, alternatives_in_words(study, partial(_sides, analysis))),
        _on_the_endpoints(study, analysis.n_comparisons),
        _on_the_software(analysis),
    ]
    return prose_without_invisible(" ".join(sentences))


def correction(options: Options) -> str:
    size = "1/2" if options.use_continuity == "half" else "1/2, or 1/4 with ties"
    return f"continuity correction of {size}"


def _on_empty_groups(labels: Sequence[Hashable]) -> list[str]:
    if not labels:
        return []
    return [f"No comparison was made for {_listed(labels)}, for lack of observations."]


def _on_empty_groups_of_a_study(study: StudyFit) -> list[str]:
    tested = study.is_tested
    by_test = {
        test: doses for test, doses in empty_doses_by_test(study.data).items() if tested[test]
    }
    if not by_test:
        return []
    labels = list(dict.fromkeys(dose.label for doses in by_test.values() for dose in doses))
    where = in_words(study.data, sorted(by_test))
    if len(labels) == 1:
        return [
            f"In {where}, no comparison was made for {_listed(labels)}, for lack of observations."
        ]
    return [f"In {where}, any group without observations was left out ({_listed(labels)})."]


def _listed(labels: Sequence[Hashable]) -> str:
    return short_list([formats.label(label) for label in labels], len(labels))


def _on_the_test(analysis: _Analysis, sides: str) -> list[str]:
    return [
        f"{_what_was_compared(analysis)} by {analysis.procedure.citation}, {sides}.",
        *design.stratification_sentences(analysis.strata_name, analysis.procedure.is_trend),
        f"Tied values had midranks, and variances were corrected for {_which_ties(analysis)}.",
        _on_the_pvalues(analysis),
        _on_the_adjustment(analysis),
    ]


def _what_was_compared(analysis: _Analysis) -> str:
    is_single = analysis.n_comparisons == 1
    if analysis.control is None:
        return f"{'The two' if is_single else 'All pairs of'} groups were compared"
    control = f"the control ({analysis.control})"
    if analysis.procedure.is_trend:
        return f"The trend from {control} up to {'the' if is_single else 'each'} dose was tested"
    return f"{'The' if is_single else 'Each'} treatment was compared with {control}"


def _sides(analysis: _Analysis, alternative: Alternative) -> str:
    if analysis.procedure.is_trend:
        if alternative == "two-sided":
            return "two-sided (the one-sided p-value in the direction of the top step, doubled)"
        return f"one-sided, for {'a rise' if alternative == 'greater' else 'a fall'}"
    if alternative == "two-sided":
        return "two-sided"
    reference = "the earlier group of each pair" if analysis.control is None else "the control"
    return f"one-sided, for values {alternative} than in {reference}"


def _which_ties(analysis: _Analysis) -> str:
    if analysis.strata_name is not None:
        return "the ties within each stratum"
    if analysis.options.pairwise:
        return "each pair's own (pairwise) ties"
    if analysis.procedure.is_trend:
        return "the ties pooled within each step"
    if analysis.options.closed and analysis.n_comparisons > 1:
        return "the ties pooled within each subset of groups"
    return "the ties pooled over all groups"


def _on_the_pvalues(analysis: _Analysis) -> str:
    n_tests = len(analysis.methods)
    counts = Counter(method for method, _ in analysis.methods)
    if len(counts) == 1:
        (method,) = counts
        return f"P-values were {_method_in_words(method, analysis)}."
    parts = (
        f"{_method_in_words(method, analysis)}, for {count:,} of the {n_tests:,} tests"
        for method, count in counts.items()
    )
    return f"P-values were {', and '.join(parts)}."


def _method_in_words(method: str, analysis: _Analysis) -> str:
    if method == "exact":
        return "exact, from the permutation distribution"
    if method == "asymptotic":
        if analysis.options.use_continuity:
            return f"asymptotic (normal approximation, with {correction(analysis.options)})"
        return "asymptotic (normal approximation, without continuity correction)"
    drawn = [n_resamples for _, n_resamples in analysis.methods if n_resamples]
    return f"simulated from the permutation distribution with {resamples_in_words(drawn)}"


def _on_the_adjustment(analysis: _Analysis) -> str:
    alpha = analysis.options.alpha
    if analysis.n_comparisons == 1:
        return f"The one comparison was judged at a level of {alpha:g}."
    if analysis.procedure.is_trend:
        adjustment = "stepping down from the highest dose"
    elif analysis.options.closed:
        adjustment = "closed testing"
    else:
        adjustment = "the single-step method"
    return (
        f"They were adjusted for multiple comparisons by {adjustment}, and judged at a "
        f"familywise level of {alpha:g}."
    )


def _on_the_endpoints(study: StudyFit, n_comparisons: int) -> str:
    data = study.data
    by_names = data.by_names[:-1] if data.is_long else data.by_names
    for_each = f" for each {with_and(map(formats.label, by_names))}" if by_names else ""
    adjusted = "adjusted within an endpoint, and not" if n_comparisons > 1 else "not adjusted"
    return (
        f"Each endpoint was tested separately{for_each}, on its own non-missing values; p-values "
        f"were {adjusted} across endpoints."
    )


def _on_the_software(analysis: _Analysis) -> str:
    scope = "" if analysis.strata_name is None else ", within each stratum,"
    sentence = (
        f"The analysis used steelpy {analysis.version}, which{scope} follows "
        f"{analysis.procedure.reference}."
    )
    if not any(n_resamples for _, n_resamples in analysis.methods):
        return sentence
    numpy, seed = numpy_in_words(analysis.options), seed_in_words(analysis.options)
    return f"{sentence} The simulation used {numpy}, with {seed}."
