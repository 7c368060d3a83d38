"""What warnings and reports say of the experimental unit."""

from collections.abc import Sequence
from typing import NamedTuple

from .._errors import Note
from .._ranks.scale import Scale
from .grouped import Clusters


class ClusterCount(NamedTuple):
    """There are more clusters than labels if a label recurs in several strata of its group."""

    clusters: int
    labels: int  # counted once in each group
    rows: int


class ClusterCounts(NamedTuple):
    """The counts in words. A study has counts for each by-level, since a sum would mislead."""

    clusters: str
    labels: str
    rows: str
    where: str

    @classmethod
    def of(cls, counts: Sequence[ClusterCount], by: str = "") -> "ClusterCounts":
        """As in "26 to 27", "26 to 27", "151 to 171" and " in each level of sex"."""
        clusters, labels, rows = map(_range_in_words, zip(*counts, strict=True))
        return cls(clusters, labels, rows, f" in each level of {by}" if by else "")


def _range_in_words(numbers: Sequence[int]) -> str:
    least, most = min(numbers), max(numbers)
    return f"{least:,}" if least == most else f"{least:,} to {most:,}"


def recurring_labels_note(clusters: Clusters, counts: ClusterCounts) -> Note | None:
    """A warning if a cluster's label recurs in several strata.

    One litter with pups of both sexes is a single unit, but "tank A" may be a new tank on each day.
    The data look the same in both cases, so only the user can tell.
    """
    if clusters.split_by is None:
        return None
    name, strata = clusters.name, clusters.split_by

    def fact(name: str, strata: str) -> str:
        return (
            f"Labels of {name} recur in more than one {strata}, so {counts.labels} labels were "
            f"counted as {counts.clusters} independent clusters{counts.where}. If a label means "
            f"the same unit in each {strata}, the p-values can be far too small."
        )

    cures = (
        f"In that case leave out strata=, or test each {strata!r} separately, as by= does in "
        f"SteelStudy. If it means a new unit in each {strata!r}, give each unit its own label."
    )
    return Note(fact(repr(name), repr(strata)), cures, reported=fact(name, strata))


def aggregate_in_words(aggregate: str, scale: Scale) -> str:
    """Nothing lies halfway between two named grades or non-detects, so they take a lower median."""
    return "lower median" if scale.is_ordinal else aggregate.replace("_", " ")


def mean_rank_sentence(has_strata: bool) -> str:
    among = "its stratum" if has_strata else "all groups"
    return (
        "For the mean ranks, each value was given its midrank among the values of "
        f"{among}. With mean ranks, descriptive statistics are of the values themselves."
    )


def cluster_sentence(clusters: Clusters, counts: ClusterCounts, aggregate: str) -> str:
    """For a methods section. `aggregate` is in words, as in "lower median"."""
    unit = "cluster" if clusters.unit == "cluster" else f"cluster ({clusters.unit})"
    sentence = (
        f"The experimental unit was the {unit}: each gave one observation, the {aggregate} of its "
        f"values ({counts.clusters} clusters from {counts.rows} rows{counts.where})."
    )
    if clusters.split_by is None:
        return sentence
    return (
        f"{sentence} A label of {clusters.name} that recurred in another {clusters.split_by} was "
        f"assumed to be a new, independent unit, so {counts.labels} labels made "
        f"{counts.clusters} clusters{counts.where}."
    )
