"""All that reports say of strata and of clusters.

Each function returns its header fields or sentences, which are empty for data without that
feature. So the callers need no branch of their own.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from .._data.cluster_notes import aggregate_in_words
from .._data.grouped import ModelData
from .._data.study.data import StudyData
from .._data.study.notes import each_aggregate_in_words, endpoints_by_aggregate
from .._messages import plural, with_and
from . import formats

Fields = dict[str, str]  # the lines of a header, as "Name:" and value


# One fit.


def observation_fields(data: ModelData) -> Fields:
    """The number of observations, and the experimental unit if that is a cluster."""
    n_observations = sum(sample.size for sample in data.samples)
    clusters = data.clusters
    if clusters is None:
        return {"Observations:": str(n_observations)}
    aggregate = aggregate_in_words(clusters.aggregate, data.scale)
    return {
        "Unit:": f"{formats.label(clusters.unit)} ({aggregate})",
        "Observations:": f"{n_observations} clusters of {clusters.n_rows} rows",
    }


def ties_in_words(data: ModelData, has_ties: bool) -> str:
    """With strata, only the ties within a stratum count."""
    if data.strata is not None:
        return "within strata" if has_ties else "none within strata"
    if not has_ties:
        return "none"
    n_values = len(data.ties)
    return "1 distinct value" if n_values == 1 else f"{n_values} distinct values"


def strata_fields(data: ModelData) -> Fields:
    if data.strata is None:
        return {}
    return {"Strata:": f"{formats.label(data.strata.name)} ({len(data.strata.labels)} levels)"}


def tie_convention_fields(data: ModelData, convention: str) -> Fields:
    """A stratified test has no choice of convention."""
    return {"Tie convention:": convention} if data.strata is None else {}


def remarks(data: ModelData) -> list[str]:
    sentences = []
    if data.clusters is not None:
        sentences.append(
            f"Each {formats.label(data.clusters.unit)} is one observation, its "
            f"{aggregate_in_words(data.clusters.aggregate, data.scale)}, and n counts these."
        )
    if data.members is not None:
        sentences.append("The other columns of the last table describe the rows themselves.")
    if data.strata is not None:
        sentences.append(
            f"Groups are compared only within each {formats.label(data.strata.name)}, with van "
            "Elteren's weights. The table of groups pools the strata."
        )
    return sentences


# A study.


def study_aggregate_in_words(data: StudyData, tests: Iterable[int] | None = None) -> str:
    """What each cluster gives in these tests, or by default in all, as in "median or mean"."""
    if tests is None:
        tests = np.flatnonzero(data.is_testable).tolist() or [0]
    names = {aggregate_in_words(data.aggregate(test), data.scale(test)) for test in tests}
    return " or ".join(sorted(names, reverse=True))


def study_fields(data: StudyData) -> Fields:
    fields = {}
    if data.strata_name is not None:
        fields["Strata:"] = formats.label(data.strata_name)
    if data.clusters is not None:
        n_clusters = int(data.starts[-1])
        counts = f"{plural(n_clusters, 'cluster')} of {plural(data.clusters.n_rows, 'row')}"
        if data.by_names:  # a tank with both sexes is a cluster in each level of by="sex"
            counts += f", summed over {with_and(map(formats.label, data.by_names))}"
        fields["Unit:"] = f"{formats.label(data.clusters.unit)} ({counts})"
        aggregates = "by endpoint" if data.other_aggregates else study_aggregate_in_words(data)
        fields["Aggregate:"] = aggregates
    return fields


def study_remarks(data: StudyData, wants_percent: bool) -> list[str]:
    sentences = []
    if data.clusters is not None:
        sentences.append(" ".join(_on_the_unit(data, formats.label(data.clusters.unit))))
    if data.strata_name is not None:
        sentence = (
            "The cells pool the strata, while the test compares the groups within each "
            f"{formats.label(data.strata_name)}."
        )
        if wants_percent:
            sentence += " A percentage of control would ignore them, so none is given."
        sentences.append(sentence)
    return sentences


def _on_the_unit(data: StudyData, unit: str) -> list[str]:
    """The sentences that say what each cluster gives, and for which endpoints."""
    aggregates = study_aggregate_in_words(data)
    if data.other_aggregates:
        each = formats.label(each_aggregate_in_words(endpoints_by_aggregate(data)))
        sentences = [f"The unit is the {unit}, and n counts these clusters. Each gives {each}."]
    else:
        sentences = [
            f"The unit is the {unit}: each gives the {aggregates} of its rows, and n counts these "
            "clusters."
        ]
    if "lower median" in aggregates and " or " in aggregates:
        sentences.append("Ordered categories and non-detects take the lower median.")
    if data.member_table is not None and data.other_aggregates:
        sentences.append("With mean ranks the cells describe the rows, and otherwise the clusters.")
    elif data.member_table is not None:
        sentences.append("The cells describe the rows themselves.")
    return sentences


def cells_pool_strata(data: StudyData) -> bool:
    """Whether a cell mixes strata that the test keeps apart. Such a cell gets no percentage."""
    return data.strata_name is not None


def reasons_against_arrows(data: StudyData) -> list[str]:
    """Why the design may let a cell differ from the control's in the other direction."""
    reasons = []
    if cells_pool_strata(data):
        reasons.append("The cells pool the strata, which the test keeps apart.")
    if data.member_table is not None:
        reasons.append("With mean ranks, large clusters weigh more in the cells than in the test.")
    return reasons


def cells_describe_clusters(data: StudyData, test: int) -> bool:
    return data.described(test).clusters is not None


def grade_step(data: StudyData, test: int) -> float:
    """The distance between numeric grades. The median of a cluster can fall halfway."""
    return 0.5 if cells_describe_clusters(data, test) else 1


def word_for_a_grade(data: StudyData, test: int) -> str:
    """A cluster's median of numbers can fall between grades, so it is not called a grade."""
    if not cells_describe_clusters(data, test) or data.scale(test).is_ordinal:
        return "grade"
    return data.aggregate(test)


def what_rows_count(data: StudyData, tests: Iterable[int]) -> str:
    kinds = {"clusters" if cells_describe_clusters(data, test) else "number" for test in tests}
    return kinds.pop() if len(kinds) == 1 else "number of rows, or of clusters,"


def fraction_in_words(data: StudyData, tests: Sequence[int], baseline: str) -> tuple[str, str]:
    """The numerator and the denominator of a cell such as "3/10", in the rows of these tests.

    The cells of all these tests describe clusters, or none does.
    """
    if not cells_describe_clusters(data, tests[0]):
        return f"the number affected (with a grade above {baseline})", "the number examined"
    aggregate = study_aggregate_in_words(data, tests)
    return f"the clusters with a {aggregate} above {baseline}", "all clusters"


# The methods section.


def stratification_sentences(strata_name: str | None, is_trend: bool) -> list[str]:
    if strata_name is None:
        return []
    n = "the stratum's observations in that step" if is_trend else "the pair's observations in it"
    return [
        f"The test was stratified by {formats.label(strata_name)}: values were ranked within each "
        f"stratum, whose statistic had the weight 1 / (n + 1), n being {n} (van Elteren 1960)."
    ]
