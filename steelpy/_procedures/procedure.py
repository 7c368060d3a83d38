"""What every procedure offers, so that "auto" and the diagnostics are written once.

Every array here has one entry for each comparison of the family.
"""

from collections.abc import Callable
from typing import Generic, NamedTuple, Protocol, TypeVar

from .._typing import Array, BoolArray, FloatArray
from .method import Method
from .options import Options

Size = TypeVar("Size", int, Array)
Share = TypeVar("Share", float, Array)


class PValues(NamedTuple):
    """The p-values by one method. `overall` tests that no group differs."""

    adjusted: FloatArray
    overall: float
    n_resamples: int = 0  # 0 unless the p-values are simulated
    unadjusted: FloatArray | None = None  # present only if they came at no further cost


class Sparseness(NamedTuple, Generic[Size, Share]):
    """What the accuracy of the normal approximation depends on. In a batch, both are arrays."""

    smallest: Size  # the size of the smallest group
    share: Share  # the share of the observations that have the commonest value


class HasPValues(Protocol):
    """A family of comparisons whose p-values any method can compute."""

    def pvalues(self, method: Method, wanted: BoolArray | None = None) -> PValues:
        """A comparison that is not `wanted` may get NaN, which saves work."""

    def simulation_time(self, options: Options) -> float:
        """The seconds that simulated p-values take, by a formula and never by the clock."""

    def n_tails(self, options: Options) -> int:
        """2 if a p-value is one tail doubled, and otherwise 1."""


class BestCase(HasPValues, Protocol):
    """A procedure on the most significant data of its sizes: no ties, and groups fully separated.

    Best cases of the same sizes are equal, so their p-values can be cached.
    """

    def __hash__(self) -> int: ...

    @property
    def is_cheap(self) -> bool:
        """Whether its asymptotic p-values take only about a millisecond."""

    @property
    def deserves_refining(self) -> bool:
        """Whether `pvalue_bound` is loose, and the family small enough to compute p-values."""

    def pvalue_bound(self, options: Options, is_asymptotic: bool) -> float:
        """A quick upper bound on its largest p-value, under the normal or the permutation null."""

    def misses_critical_value(self, method: Method) -> BoolArray:
        """Which asymptotic p-values are above alpha. Not for closed testing."""

    def enlargements(self) -> "dict[str, Enlargement]":
        """The ways to make the design larger, by what grows. The main way comes first."""


class Enlargement(NamedTuple):
    """One way to make a design larger, such as adding observations to the control."""

    too_small: int  # a size that is known not to be enough
    at_size: Callable[[int], BestCase]


class Procedure(HasPValues, Protocol):
    """Steel's test or a trend test, on the observed data."""

    @property
    def sparseness(self) -> Sparseness: ...

    @property
    def has_ties(self) -> bool: ...

    @property
    def best_case(self) -> BestCase: ...

    def least_under_ties(self, method: Method, wanted: BoolArray) -> FloatArray:
        """Each comparison's p-value if the observed values were assigned in its favour."""


def directions(options: Options) -> list[bool]:
    """The changes that the alternative looks for: True for a rise, and False for a fall."""
    return [True, False] if options.two_sided else [options.alternative == "greater"]
