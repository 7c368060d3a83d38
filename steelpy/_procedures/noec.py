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


def find_noec(
    doses: Sequence[Hashable],
    alpha: float,
    effects: Sequence[int],
    is_unattainable: Sequence[bool],
    is_contrary: Sequence[bool],
) -> DoseThresholds:
    """The NOEC and LOEC that the verdicts give. Each sequence starts at the lowest dose.

    `effects` has 1 for a significant rise, -1 for a significant fall, and otherwise 0. So effects
    (0, -1, 0, -1) at doses (1, 3, 10, 30) give NOEC 1 and LOEC 3, with 10 as an exception.
    `is_unattainable` marks the doses that could not have been significant. `is_contrary` marks
    those that a trend test rejects, though their own values go against the trend.
    """
    n_doses = len(doses)
    loec_position = next((i for i, effect in enumerate(effects) if effect), n_doses)
    exceptions = tuple(
        doses[i]
        for i in range(loec_position, n_doses)
        if effects[i] != effects[loec_position] or is_contrary[i]
    )
    return DoseThresholds(
        noec=doses[loec_position - 1] if loec_position > 0 else None,
        loec=doses[loec_position] if loec_position < n_doses else None,
        monotone=not exceptions,
        exceptions=exceptions,
        alpha=alpha,
        conclusive=not any(is_unattainable[:loec_position]),
    )
