"""The options of a fit. Each is declared here once, with its default and its check."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, Self, get_args

import numpy as np

from .. import _limits
from .._messages import (
    check_choice,
    check_count,
    check_flag,
    check_positive,
    check_probability,
    is_whole,
)
from .._typing import (
    Adjustment,
    Alternative,
    BoolArray,
    Continuity,
    FloatArray,
    MethodName,
    Seed,
    TieConvention,
)

METHODS = get_args(MethodName)


class _NotGiven(int):
    """A default that can be told, by identity, from the same number passed on purpose."""


# Changing either of these changes seeded results.
DEFAULT_RESAMPLES: int = _NotGiven(99_999)
FIXED_SEED = 1959  # for all simulation that the user did not ask for by name, so reports repeat
# The value of `rng` that stands for FIXED_SEED. A user's seed is scrambled first, so rng=1959 gives
# another stream. Reports print this number, so it must never change.
_FIXED_RNG = 195_919_591_959
# A seed that is drawn for the user is short enough to copy from a report.
_DRAWN_SEEDS = 10**9


def _one_of(literal: object) -> Callable[[str, Any], str]:
    choices = get_args(literal)

    def check(name: str, value: Any) -> str:
        check_choice(name, value, choices)
        return value

    return check


def _check_alternative(name: str, value: Any) -> str:
    if hasattr(value, "items"):
        raise ValueError(
            f"{name} can be a mapping by endpoint only when a study is fitted, as in "
            "SteelStudy.fit. Here, pass one of 'two-sided', 'greater' and 'less'."
        )
    return _one_of(Alternative)(name, value)


def _check_continuity(name: str, value: Any) -> Continuity:
    if value not in (True, False, "half"):
        raise ValueError(f'{name} must be True or False, or "half", not {value!r}.')
    return "half" if value == "half" else bool(value)


def _check_workers(name: str, workers: Any) -> int | None:
    if workers is not None and not (is_whole(workers) and (workers >= 1 or workers == -1)):
        raise ValueError(
            f"{name} must be a number of threads, -1 for all cores, or None, not {workers!r}."
        )
    return None if workers is None else int(workers)


@dataclass(frozen=True)
class Options:
    """`Steel.fit` documents the options. The last four fields are derived from them.

    A check takes an option's name and value, and returns the value in its plain type.
    """

    alternative: Alternative = field(default="two-sided", metadata={"check": _check_alternative})
    alpha: float = field(default=0.05, metadata={"check": check_probability})
    ties: TieConvention = field(default="pooled", metadata={"check": _one_of(TieConvention)})
    adjust: Adjustment = field(default="single-step", metadata={"check": _one_of(Adjustment)})
    use_continuity: Continuity = field(default=False, metadata={"check": _check_continuity})
    n_resamples: int = field(
        default=DEFAULT_RESAMPLES, metadata={"check": partial(check_count, limit=_limits.RESAMPLES)}
    )
    workers: int | None = field(default=None, metadata={"check": _check_workers})
    progress: bool = field(default=False, metadata={"check": check_flag})
    exact_budget: float = field(default=1.0, metadata={"check": check_positive})
    exact_memory: float = field(default=4.0, metadata={"check": check_positive})
    seed: int = 0
    may_draw_more: bool = False  # whether "auto" may go past n_resamples
    # What a report needs to repeat a simulation; None if unknown. Neither changes any result.
    rng: int | None = field(default=None, compare=False)  # the argument that gives `seed`
    generator_version: str | None = field(default=None, compare=False)  # of NumPy

    def __post_init__(self) -> None:
        for name, check in _CHECKS.items():
            object.__setattr__(self, name, check(name, getattr(self, name)))

    @classmethod
    def from_call(cls, arguments: Mapping[str, Any]) -> Self:
        """The options among a public function's ``locals()``, which has `method` and `rng` too.

        Without `rng`, only a simulation that was asked for by name gets a fresh seed.
        """
        methods, rng = read_methods(arguments["method"]), arguments["rng"]
        if rng is None:
            is_fresh = "simulated" in methods and "auto" not in methods
            rng = secrets.randbelow(_DRAWN_SEEDS) if is_fresh else _FIXED_RNG
        whole_rng = int(rng) if isinstance(rng, int | np.integer) else None
        seed = FIXED_SEED if whole_rng == _FIXED_RNG else _draw_seed(rng)
        chosen = {name: arguments[name] for name in _CHECKS if name in arguments}
        may_draw_more = chosen.get("n_resamples", DEFAULT_RESAMPLES) is DEFAULT_RESAMPLES
        return cls(
            **chosen,
            seed=seed,
            may_draw_more=may_draw_more,
            rng=whole_rng,
            generator_version=np.__version__,
        )

    @property
    def two_sided(self) -> bool:
        return self.alternative == "two-sided"

    @property
    def pairwise(self) -> bool:
        return self.ties == "pairwise"

    @property
    def closed(self) -> bool:
        return self.adjust == "closed"

    @property
    def changed(self) -> set[str]:
        """The names of the fields that bear on results, and are not at their defaults."""
        return {x.name for x in fields(self) if x.compare and getattr(self, x.name) != x.default}

    def at_level(self, alpha: float | None) -> "Options":
        return self if alpha is None else replace(self, alpha=alpha)

    def orient(self, values: FloatArray) -> FloatArray:
        """Values turned so that larger means more evidence for the alternative."""
        if self.two_sided:
            return np.abs(values)
        return -values if self.alternative == "less" else values

    def correction(self, is_tied: BoolArray | bool) -> FloatArray:
        """How far a statistic moves toward the null: half its step, which ties halve."""
        is_fine = np.logical_and(is_tied, self.use_continuity != "half")
        return np.where(is_fine, 0.25, 0.5) * bool(self.use_continuity)

    def check_strata(self) -> None:
        if self.pairwise:
            raise ValueError(
                'ties="pairwise" is not available with strata, where each variance comes from its '
                'stratum\'s own ties. Use ties="pooled"; with a control, adjust="closed" guards '
                "against a heavily tied group."
            )
        if self.use_continuity:
            raise ValueError(
                "A weighted sum over strata has no one step for a continuity correction to halve. "
                'Leave use_continuity=False, and for few observations use method="auto".'
            )

    def check_family(self, all_pairs: bool) -> None:
        if all_pairs and self.closed:
            raise ValueError(
                'adjust="closed" is only for Steel, which has a control. For all pairs use '
                'adjust="single-step". If a group is heavily tied, add ties="pairwise" and '
                'method="asymptotic".'
            )


_CHECKS = {option.name: option.metadata["check"] for option in fields(Options) if option.metadata}


def read_methods(method: str | Sequence[str]) -> list[str]:
    """The argument `method` as a list, with the headline method first."""
    is_list = isinstance(method, list | tuple) and len(method) > 0
    methods = list(method) if is_list else [method]
    for name in methods:
        check_choice("method", name, METHODS)
    return [str(name) for name in methods]


def _draw_seed(rng: Seed) -> int:
    """One number from which all simulation flows, also that done later or after pickling."""
    if isinstance(rng, np.random.RandomState):
        return int.from_bytes(rng.bytes(16), "little")
    try:
        return int.from_bytes(np.random.default_rng(rng).bytes(16), "little")
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"rng must be None, a seed (a whole number, not negative) or a "
            f"numpy.random.Generator, not {rng!r}."
        ) from error
