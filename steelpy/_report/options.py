"""The arguments of `summary`, gathered so that they travel together."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import get_args

from .._fits.steel import check_bound_options
from .._messages import check_flag, is_whole, listing
from .._typing import CentreKind, EffectScale
from . import formats
from .means import check_cells

# Enough for a concentration in mol/L. A larger number is surely a mistake.
_MOST_DIGITS = 20


@dataclass(frozen=True, kw_only=True)
class SummaryOptions:
    """What every summary takes."""

    title: str | None
    noec: bool
    methods: bool

    def __post_init__(self) -> None:
        check_flag("noec", self.noec)
        check_flag("methods", self.methods)
        if self.title is not None and not isinstance(self.title, str):
            raise ValueError(f"title must be text, or None for the usual one, not {self.title!r}.")

    def title_or(self, usual: str) -> str:
        return usual if self.title is None else formats.label(self.title)


@dataclass(frozen=True, kw_only=True)
class FitSummaryOptions(SummaryOptions):
    """For one response. These are all that a trend test takes."""

    digits: int | None
    cells: str | None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.cells is not None:
            check_cells("cells", self.cells, get_args(CentreKind))
        object.__setattr__(self, "digits", checked_digits("digits", self.digits))


@dataclass(frozen=True, kw_only=True)
class SteelSummaryOptions(FitSummaryOptions):
    """Steel's test and the Dwass-Steel test have bounds, as in `simultaneous_bounds`."""

    rule: str
    rounding: float
    scale: EffectScale

    def __post_init__(self) -> None:
        super().__post_init__()
        check_bound_options(self.rule, self.rounding, self.scale)


@dataclass(frozen=True, kw_only=True)
class StudySummaryOptions(SummaryOptions):
    """`cells` and `digits` may name endpoints, so `study.requests` checks them against the data."""

    cells: str | Mapping[Hashable, str] | None
    digits: int | Mapping[Hashable, int | None] | None
    percent: bool
    sort: bool

    def __post_init__(self) -> None:
        super().__post_init__()
        check_flag("percent", self.percent)
        check_flag("sort", self.sort)


def checked_digits(argument: str, digits: int | None) -> int | None:
    if digits is None:
        return None
    if not is_whole(digits) or not 0 <= digits <= _MOST_DIGITS:
        raise ValueError(
            f"{argument} is the number of decimals, so it must be a whole number from 0 to "
            f"{_MOST_DIGITS}, or None for the default, not {listing([digits])}."
        )
    return int(digits)
