"""The choices that define a test, checked once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, get_args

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
from .._typing import Alternative, BoolArray, Continuity, FloatArray

METHODS = ("asymptotic", "simulated", "exact", "auto")


class _NotGiven(int):
    """A default that can be told, by identity, from the same number passed on purpose."""


DEFAULT_RESAMPLES: int = _NotGiven(99_999)
# For all simulation that the user did not ask for by name, so that reports repeat.
FIXED_SEED = 1959


@dataclass(frozen=True)
class Options:
    alternative: Alternative = "two-sided"
    alpha: float = 0.05
    ties: str = "pooled"
    adjust: str = "single-step"
    use_continuity: Continuity = False
    n_resamples: int = DEFAULT_RESAMPLES
    seed: int = 0
    workers: int | None = None
    progress: bool = False
    exact_budget: float = 1.0
    exact_memory: float = 4.0
    may_draw_more: bool = False  # whether "auto" may go past n_resamples

    def __post_init__(self) -> None:
        check_choice("alternative", self.alternative, get_args(Alternative))
        check_choice("ties", self.ties, ("pooled", "pairwise"))
        check_choice("adjust", self.adjust, ("single-step", "closed"))
        checks: dict[str, Callable[[str, Any], Any]] = {
            "alpha": check_probability,
            "use_continuity": _check_continuity,
            "n_resamples": partial(check_count, limit=_limits.RESAMPLES),
            "workers": _check_workers,
            "progress": check_flag,
            "exact_budget": check_positive,
            "exact_memory": check_positive,
        }
        for name, check in checks.items():
            object.__setattr__(self, name, check(name, getattr(self, name)))

    @property
    def two_sided(self) -> bool:
        return self.alternative == "two-sided"

    @property
    def pairwise(self) -> bool:
        return self.ties == "pairwise"

    @property
    def closed(self) -> bool:
        return self.adjust == "closed"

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
                'adjust="single-step", with ties="pairwise" if a group is heavily tied.'
            )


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


def read_methods(method: str | Sequence[str]) -> list[str]:
    methods = list(method) if isinstance(method, list | tuple) and method else [method]
    for name in methods:
        check_choice("method", name, METHODS)
    return [str(name) for name in methods]


def read_options(methods: Sequence[str], rng: Any, **choices: Any) -> Options:
    """From a public function's arguments. Without `rng`, only a simulation by name is fresh."""
    is_fresh = "simulated" in methods and "auto" not in methods
    seed = FIXED_SEED if rng is None and not is_fresh else _draw_seed(rng)
    may_draw_more = choices["n_resamples"] is DEFAULT_RESAMPLES
    return Options(seed=seed, may_draw_more=may_draw_more, **choices)


def _draw_seed(rng: Any) -> int:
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
