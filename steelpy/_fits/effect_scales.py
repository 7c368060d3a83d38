"""Which responses have shifts and ratios, and what to tell the user when a response has none."""

from .._data.formula.transforms import transform_of, without_transform
from .._data.grouped import ModelData
from .._data.numbers import parse_limit
from .._ranks.scale import Scale
from .._typing import EffectScale


def check_has_effects(data: ModelData, effect: EffectScale) -> None:
    """Raise a ValueError unless shifts, or ratios, can be estimated for this response."""
    subject = f"The response {data.response!r}"
    if data.scale.is_mean_rank:
        in_units = "" if data.described.scale.is_ordinal else ', or aggregate="mean" or "median"'
        raise ValueError(
            f'With aggregate="mean_rank", the test of {data.response!r} is on ranks that have no '
            f"unit. So it has no {effect}s or bounds on them. Use relative_effects{in_units}."
        )
    if data.scale.has_nondetects:
        raise ValueError(
            f"{subject} has non-detects, whose values are unknown. So it has "
            f"no {effect}s or bounds on them. Use relative_effects. "
            + _substitution_advice(data.scale, effect)
        )
    if data.scale.is_ordinal:
        raise ValueError(
            f"{subject} is ordinal, so it has no {effect}s or bounds on them. Use "
            "relative_effects, or give it as numbers."
        )
    if effect != "ratio":
        return
    least = min(sample.values[0] for sample in data.samples)
    if least < 0:
        raise ValueError(
            f"{subject} has negative values, down to {data.scale.reported([least])[0]:g}, and "
            f"ratios need values of 0 or more. {_advice_on_negative_values(data)}"
        )


def _advice_on_negative_values(data: ModelData) -> str:
    advice = 'Use the shifts: params, and scale="shift".'
    transform = transform_of(data.response)
    if transform:
        return f"{advice} {without_transform(transform, data.grouping)}"
    return advice


def _substitution_advice(scale: Scale, effect: EffectScale) -> str:
    """The advice to try the least and the most that each non-detect can be."""
    limits = [parse_limit(text) for text in scale.categories or () if isinstance(text, str)]
    substitutes = " or ".join(
        "the limit and then a huge number" if limit.is_upper else "0 and then the limit"
        for limit in filter(None, limits)
    )
    return (
        f"If the non-detects are few, substitute {substitutes}: if both fits agree, that is the "
        f"{effect}. Where two groups have non-detects, substitute in opposite ways. See the recipe "
        '"A ratio when a few values are non-detects" in the manual.'
    )
