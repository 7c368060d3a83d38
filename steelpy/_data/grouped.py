"""What every constructor's input becomes: a sample for each group."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

from .._ranks.samples import Sample
from .._ranks.scale import Scale
from .._ranks.strata import StratifiedRows
from .._typing import IntArray
from .doses import DoseOrder
from .labels import Order


class Strata(NamedTuple):
    """`rows.strata` are positions in `labels`, and `rows.groups` in the labels of the groups."""

    name: str
    labels: tuple[Hashable, ...]
    rows: StratifiedRows


class Clusters(NamedTuple):
    """Each observation is the `aggregate` of one cluster, and together they had `n_rows`.

    A label that recurs in several strata of its group makes a new cluster in each. `split_by` is
    then the name of the strata.
    """

    name: str
    aggregate: str
    n_rows: int
    split_by: str | None = None

    @property
    def unit(self) -> str:
        """What gives one observation, as in "litter" or "litter within sex"."""
        return self.name if self.split_by is None else f"{self.name} within {self.split_by}"


@dataclass(frozen=True, eq=False)
class GroupedData:
    """A sample for each label, in level order, and what a report must say of their origin."""

    samples: tuple[Sample, ...]
    labels: tuple[Hashable, ...]
    ties: IntArray  # the size of each tie group, with all samples pooled
    response: str  # the name of the response
    grouping: str  # the name of the column of groups
    scale: Scale
    order: Order
    n_dropped: int
    notes: tuple[str, ...]
    vanished: tuple[Hashable, ...] = ()  # levels that had rows, all of which were dropped
    skipped: tuple[Hashable, ...] = ()  # levels without observations, before the first group
    handling: tuple[str, ...] = ()  # what was done to the data, as sentences of a methods section
    strata: Strata | None = None
    clusters: Clusters | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelData(GroupedData):
    """Grouped data with the control and the order of the doses, which are decided once.

    `control` is a position in `labels`, or None when all pairs are compared.
    """

    control: int | None
    doses: DoseOrder
    formula: str | None = None
