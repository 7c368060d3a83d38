"""Caveats on the shape of the response: a trend, or a direction, that the data do not follow."""

from ..._fits.base import Fit
from .kinds import AGAINST_TREND, DOWNTURN, NOT_COMPARED, OTHER_DIRECTION, Caveat, caveat_if_any


def other_direction(fit: Fit) -> list[Caveat]:
    """A one-sided test that looked the wrong way. It matters where a report says "no effect"."""
    alternative = fit.options.alternative
    change = "higher" if alternative == "less" else "lower"
    return caveat_if_any(
        fit,
        OTHER_DIRECTION,
        fit.clear_in_other_direction,
        fact=f"The response is clearly {change} than the control's at {{}}, in the direction not "
        "tested.",
        advice=f"Check alternative={alternative!r} before reporting no effect.",
        brief=f"clearly {change} at {{}}, in the direction not tested",
    )


def downturn(fit: Fit) -> list[Caveat]:
    """The doses with an effect that a step-down test missed, because higher doses lack it."""
    return caveat_if_any(
        fit,
        DOWNTURN,
        fit.missed_effects,
        fact="Steel's test finds an effect at {}, which the trend test clears. A step-down test "
        "stops at a downturn, so the response may not be monotone.",
        advice="Look at plot_groups() before reporting no effect there.",
        brief="Steel's test finds an effect at {}",
    )


def against_trend(fit: Fit) -> list[Caveat]:
    """The doses that a trend test rejects, though their own values go the other way."""
    is_contrary = fit.contrary
    if not is_contrary.any():
        return []
    is_rise = fit.z[is_contrary][0] > 0
    trend, side = ("rise", "lower") if is_rise else ("fall", "higher")
    return caveat_if_any(
        fit,
        AGAINST_TREND,
        is_contrary,
        fact=f"The response is not monotone: the trend up to {{}} is a significant {trend}, but "
        f"the values there tend to be {side} than the control's. That {trend} comes from the "
        "doses below.",
        advice="Look at plot_groups(), or test each dose on its own with fit().",
        brief=f"{side} than the control at {{}}, against the trend",
    )


def not_compared(fit: Fit) -> list[Caveat]:
    """The doses whose verdicts rest on the lower doses alone, because of the strata."""
    return caveat_if_any(
        fit,
        NOT_COMPARED,
        fit.apart_from_control,
        fact="No stratum holds both the control and {}, so they were never compared. The verdict "
        "there rests on the trend among the other doses, and does not show a difference from the "
        "control, or the lack of one.",
        advice="Check the strata, and report this with the NOEC.",
        brief="the control was never compared with {}",
    )
