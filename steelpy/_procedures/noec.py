"""The lowest dose with an observed effect, and the highest dose below it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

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
        False if some dose above the LOEC is not significant, or is so in the other direction; or
        if a trend test rejects a dose that lies on the other side of the control.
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
    doses: Sequence[Hashable],
    alpha: float,
    effects: Sequence[int],
    is_unattainable: Sequence[bool],
    is_contrary: Sequence[bool],
) -> DoseThresholds:
    """All lowest dose first. `effects` is the sign of each, or 0 where it is not significant."""
    first = next((i for i, effect in enumerate(effects) if effect), len(doses))
    exceptions = tuple(
        doses[i] for i in range(first, len(doses)) if effects[i] != effects[first] or is_contrary[i]
    )
    return DoseThresholds(
        noec=doses[first - 1] if first else None,
        loec=doses[first] if first < len(doses) else None,
        monotone=not exceptions,
        exceptions=exceptions,
        alpha=alpha,
        conclusive=not any(is_unattainable[:first]),
    )
