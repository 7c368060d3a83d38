"""The arguments of `summary`, gathered so that they travel together."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

from .._fits.steel import check_bound_options
from .._messages import check_flag
from .._typing import EffectScale
from . import formats


@dataclass(frozen=True, kw_only=True)
class SummaryOptions:
    """What every summary takes."""

    title: str | None = None

    def __post_init__(self) -> None:
        if self.title is not None and not isinstance(self.title, str):
            raise ValueError(f"title must be text, or None for the usual one, not {self.title!r}.")

    def title_or(self, usual: str) -> str:
        return usual if self.title is None else formats.label(self.title)


@dataclass(frozen=True, kw_only=True)
class SteelSummaryOptions(SummaryOptions):
    """Steel's test and the Dwass-Steel test have bounds, as in `simultaneous_bounds`."""

    rule: str
    rounding: float
    scale: EffectScale

    def __post_init__(self) -> None:
        super().__post_init__()
        check_bound_options(self.rule, self.rounding, self.scale)


@dataclass(frozen=True, kw_only=True)
class StudySummaryOptions(SummaryOptions):
    """`cells` may name endpoints, so `study.requests` checks it against the data."""

    cells: str | Mapping[Hashable, str] | None
    percent: bool

    def __post_init__(self) -> None:
        super().__post_init__()
        check_flag("percent", self.percent)
