"""What a NOEC may hide, as a sentence under one test and as a cell in a study's table."""

from typing import NamedTuple

from .._data.grouped import ModelData
from .._fits.base import Fit
from .._fits.hidden_effect import HiddenEffect, KnownRanks, hidden_effect
from .._procedures.noec import DoseThresholds
from . import formats
from .decimals import mean_decimals
from .value_profile import profile_of_one_test

NO_BOUND = "no bound"
WIDENED = "widened"
_MOST_DECIMALS = 6  # of a percentage


class AtNoec(NamedTuple):
    """The effect at the NOEC, with its numbers as they are printed."""

    effect: HiddenEffect
    estimate: str  # such as "95%" or "-1.2"
    bounds: str  # such as "at least 86%" or "between -3.4 and 1.0"; empty if there are none

    def sentence(self, alpha: float) -> str:
        """The estimate with its bounds, or with the reason why it has none."""
        if self.effect.scale == "ratio":
            start = f"At the NOEC the response is {self.estimate} of the control"
        else:
            start = f"At the NOEC the shift from the control is {self.estimate}"
        confidence = f"with {formats.level(1 - alpha)} confidence"
        if self.bounds:
            sentence = f"{start}, and {self.bounds}, {confidence}."
            if self.effect.step:
                step = formats.number(self.effect.step)
                sentence += f" To allow for ties, this is widened as for values rounded to {step}."
            return sentence
        if self.effect.is_bounded:
            return f"{start}, but the values are too heavily tied for a bound {confidence}."
        if self.effect.needs_exact_null:
            return (
                f"{start}, but the normal approximation gives no bound {confidence}. For a bound, "
                'fit with method="auto".'
            )
        return (
            f"{start}, but the groups are too small for a bound {confidence}. A large effect may "
            "be hidden."
        )

    @property
    def cell(self) -> str:
        bounds = self.bounds.removeprefix("between ").replace(" and ", " to ") or NO_BOUND
        if self.bounds and self.effect.step:
            bounds += f", {WIDENED}"
        estimate = f"shift {self.estimate}" if self.effect.scale == "shift" else self.estimate
        return f"{estimate}\n({bounds})"


def at_noec(
    fit: Fit,
    doses: DoseThresholds,
    digits: int | None = None,
    rounding: float = 0.0,
    known: KnownRanks | None = None,
) -> AtNoec | None:
    """None if there is no NOEC, or if the response has no effects in its own unit, as grades."""
    if doses.noec is None or not doses.conclusive or not fit.data.scale.has_shifts:
        return None
    if fit.apart_from_control.any() or profile_of_one_test(fit.data).looks_graded:
        return None
    effect = hidden_effect(fit, doses.noec, rounding, known)
    numbers = [effect.estimate, *effect.bounds]
    if effect.scale == "ratio":
        estimate, *bounds = _percentages(numbers)
    else:
        estimate, *bounds = _shifts(numbers, fit.data, digits)
    # Bounds that ties have closed up on the estimate would claim that the effect is known exactly.
    if not effect.is_bounded or set(effect.bounds) == {effect.estimate}:
        return AtNoec(effect, estimate, "")
    if len(bounds) == 2:
        return AtNoec(effect, estimate, "between {} and {}".format(*bounds))
    side = "at least" if effect.upper is None else "at most"
    return AtNoec(effect, estimate, f"{side} {bounds[0]}")


def _percentages(ratios: list[float]) -> list[str]:
    """Whole percentages, unless a bound would then read as the estimate or as 100%."""
    estimate, *bounds = (100 * ratio for ratio in ratios)
    pairs = [(bound, other) for bound in bounds for other in (estimate, 100.0) if bound != other]

    def tells_apart(decimals: int) -> bool:
        return all(formats.rounded(a, decimals) != formats.rounded(b, decimals) for a, b in pairs)

    decimals = next(filter(tells_apart, range(_MOST_DECIMALS)), _MOST_DECIMALS)
    return [f"{formats.rounded(x, decimals)}%" for x in (estimate, *bounds)]


def _shifts(shifts: list[float], data: ModelData, digits: int | None) -> list[str]:
    """With the decimals of a mean, and more if a bound would be printed as 0."""
    digits = mean_decimals(data, digits)
    if digits is not None:
        digits = max(formats.decimals_to_show_sign(x, shifts, digits) for x in shifts[1:])
    unit = " s" if data.scale.is_duration else ""
    return [formats.rounded(shift, digits) + unit for shift in shifts]
