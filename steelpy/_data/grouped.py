"""What every constructor's input becomes: a sample for each group."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from .._ranks.samples import Sample, pool, samples_by_group
from .._ranks.scale import Scale
from .._ranks.strata import StratifiedRows
from .._typing import Array, FloatArray, IntArray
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


class ClusterRanks(NamedTuple):
    """One test's part of a `ClusterRankTable`, and the groups. The arrays are (clusters,).

    With strata, the clusters are in the order of `Strata.rows`.
    """

    mean_ranks: FloatArray
    sizes: IntArray
    end_shares: FloatArray
    groups: Array  # positions in the labels of the groups


class Members(NamedTuple):
    """The rows within the clusters, such as the fish. The fields are as in `GroupedData`."""

    samples: tuple[Sample, ...]
    scale: Scale
    strata: Strata | None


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
    cluster_ranks: ClusterRanks | None = None  # None too if stored before 0.5.0
    members: Members | None = None  # only with mean ranks

    @property
    def described(self) -> Self:
        """The data that reports describe. A mean rank tells a reader nothing, so its rows serve."""
        if self.members is None:
            return self
        ties = pool(self.members.samples).counts
        return replace(self, **self.members._asdict(), ties=ties, members=None)

    def by_mean_ranks(self) -> Self:
        """The same clusters, each with its mean rank as the observation."""
        assert self.cluster_ranks is not None
        mean_ranks, groups = self.cluster_ranks.mean_ranks, self.cluster_ranks.groups
        samples = tuple(samples_by_group(mean_ranks, groups, len(self.labels), None))
        strata = self.strata
        if strata is not None:
            strata = strata._replace(rows=replace(strata.rows, values=mean_ranks))
        scale = Scale(is_mean_rank=True)
        return replace(self, samples=samples, ties=pool(samples).counts, scale=scale, strata=strata)


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelData(GroupedData):
    """Grouped data with the control and the order of the doses, which are decided once.

    `control` is a position in `labels`, or None when all pairs are compared.
    """

    control: int | None
    doses: DoseOrder
    formula: str | None = None
