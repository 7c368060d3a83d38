"""What warnings and reports say of the experimental unit."""

from typing import NamedTuple

from .._errors import Note
from .._messages import plural
from .grouped import Clusters


class ClusterCount(NamedTuple):
    """There are more clusters than labels if a label recurs in several strata of its group."""

    clusters: int
    labels: int  # counted once in each group


def recurring_labels_note(clusters: Clusters | None, count: ClusterCount) -> Note | None:
    """A litter split by sex and a tank name used anew each day look alike: only the user knows."""
    if clusters is None or clusters.split_by is None:
        return None
    name, strata = clusters.name, clusters.split_by

    def fact(name: str, strata: str) -> str:
        return (
            f"Labels of {name} recur in more than one {strata}, so {count.labels:,} labels were "
            f"counted as {count.clusters:,} independent clusters. If a label means the same unit "
            f"in each {strata}, the p-values can be far too small."
        )

    cures = (
        f"In that case leave out strata=, or test each {strata!r} separately, as by= does in "
        f"SteelStudy. If it means a new unit in each {strata!r}, give each unit its own label."
    )
    return Note(fact(repr(name), repr(strata)), cures, reported=fact(name, strata))


def cluster_sentence(clusters: Clusters | None, count: ClusterCount, *, is_lower: bool) -> str:
    """For a methods section. `is_lower` says that the median was the lower one."""
    if clusters is None:
        return ""
    unit = "cluster" if clusters.unit == "cluster" else f"cluster ({clusters.unit})"
    aggregate = f"lower {clusters.aggregate}" if is_lower else clusters.aggregate
    sentence = (
        f"The experimental unit was the {unit}: each gave one observation, the {aggregate} of its "
        f"values ({plural(count.clusters, 'cluster')} from {plural(clusters.n_rows, 'row')})."
    )
    if clusters.split_by is None:
        return sentence
    return (
        f"{sentence} A label of {clusters.name} that recurred in another {clusters.split_by} was "
        f"assumed to be a new, independent unit, so {count.labels:,} labels made "
        f"{count.clusters:,} clusters."
    )
