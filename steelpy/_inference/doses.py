"""The lowest dose with an observed effect, and the highest dose below it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from .._data.grouped import GroupedData
from .._data.labels import label_number
from .._messages import listing


@dataclass(frozen=True)
class DoseThresholds:
    """The result of `SteelResults.noec`.

    Attributes
    ----------
    noec : label or None
        The highest dose below the LOEC, or the highest dose if there is no LOEC. None if the
        lowest dose already has an effect.
    loec : label or None
        The lowest dose with a significant effect. None if no dose has one.
    monotone : bool
        False if some dose above the LOEC is not significant, or is so in the other direction.
    exceptions : tuple
        Those doses.
    alpha : float
        The familywise level.
    conclusive : bool
        False if a dose reported as without effect could not have been significant, whatever its
        data. The NOEC is then no finding.
    doubts : tuple of str
        What else stands against the verdicts, in brief. Each came as a warning in full.
    """

    noec: Hashable | None
    loec: Hashable | None
    monotone: bool
    exceptions: tuple[Hashable, ...]
    alpha: float
    conclusive: bool = True
    doubts: tuple[str, ...] = ()

    def __str__(self) -> str:
        noec = "below the lowest dose" if self.noec is None else self.noec
        loec = "above the highest dose" if self.loec is None else self.loec
        parts = [f"NOEC {noec}, LOEC {loec} (alpha = {self.alpha:g})"]
        if not self.conclusive:
            parts = [
                f"Inconclusive: the test cannot reach alpha = {self.alpha:g} at a dose that it "
                "finds without effect, so there is no NOEC to report"
            ]
            if self.loec is not None:
                parts.append(f"the LOEC is {self.loec} or lower")
        if not self.monotone:
            parts.append(f"not monotone at {listing(self.exceptions)}")
        return "; ".join([*parts, *self.doubts])


def dose_thresholds(
    data: GroupedData,
    control: Hashable,
    effects: Sequence[int],
    is_beyond_reach: Sequence[bool],
    alpha: float,
) -> DoseThresholds:
    """`effects` is the sign of each treatment's effect, or 0 where it is not significant."""
    doses = [label for label in data.labels if label != control]
    order = _increasing(data, control, doses)
    doses, effects = [doses[i] for i in order], [effects[i] for i in order]
    first = next((i for i, effect in enumerate(effects) if effect), len(doses))
    exceptions = tuple(doses[i] for i in range(first, len(doses)) if effects[i] != effects[first])
    return DoseThresholds(
        noec=doses[first - 1] if first else None,
        loec=doses[first] if first < len(doses) else None,
        monotone=not exceptions,
        exceptions=exceptions,
        alpha=alpha,
        conclusive=not any(is_beyond_reach[i] for i in order[:first]),
    )


def _increasing(data: GroupedData, control: Hashable, doses: list[Hashable]) -> list[int]:
    numbers = [number for number in map(label_number, doses) if number is not None]
    if len(numbers) == len(doses):
        baseline = label_number(control)
        is_lowest = baseline is None or baseline < min(numbers)
        order = sorted(range(len(doses)), key=numbers.__getitem__)
    elif data.order in ("ranked", "natural"):
        is_lowest, order = control == data.labels[0], list(range(len(doses)))
    else:
        raise ValueError(
            f"noec() needs doses that are numeric or ordered, and {listing(doses)} have no order. "
            "Use numbers, or pd.Categorical(doses, categories=[control, lowest, ..., highest], "
            "ordered=True), or C(dose, levels=[...])."
        )
    if not is_lowest:
        raise ValueError(
            f"noec() needs the control to be the lowest dose, and {control!r} is "
            "not. Choose the lowest as control, or leave the groups before it out."
        )
    return order
