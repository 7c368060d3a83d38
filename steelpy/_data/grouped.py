"""What every constructor's input becomes: a sample for each group."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

from .._ranks.samples import Sample
from .._ranks.scale import Scale
from .._ranks.strata import StratifiedRows
from .._typing import IntArray
from .labels import Order


class Strata(NamedTuple):
    """The groups of `rows` are positions in the data's labels, and its strata in these."""

    name: str
    labels: tuple[Hashable, ...]
    rows: StratifiedRows


class Clusters(NamedTuple):
    """Each observation is the `aggregate` of one cluster, and together they had `n_rows`."""

    name: str
    aggregate: str
    n_rows: int


@dataclass(frozen=True, eq=False)
class GroupedData:
    """A sample for each label, in level order, and what a report must say of their origin."""

    samples: tuple[Sample, ...]
    labels: tuple[Hashable, ...]
    ties: IntArray
    response: str
    grouping: str
    scale: Scale
    order: Order
    n_dropped: int
    notes: tuple[str, ...]
    # Levels without observations: those that had rows to lose, and those that came first.
    vanished: tuple[Hashable, ...] = ()
    skipped: tuple[Hashable, ...] = ()
    handling: tuple[str, ...] = ()  # what was done to the data, as sentences of a methods section
    strata: Strata | None = None
    clusters: Clusters | None = None
