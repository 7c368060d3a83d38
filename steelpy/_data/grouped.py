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
    """The groups of `rows` are positions in the data's labels, and its strata in these."""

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


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelData(GroupedData):
    """The same, with the control and the order of the doses, which are decided once.

    `control` is a position in `labels`, or None when all pairs are compared.
    """

    control: int | None
    doses: DoseOrder
    formula: str | None = None
