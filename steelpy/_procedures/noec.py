"""The lowest dose with an observed effect, and the highest dose below it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from .._invisible import prose_without_invisible
from .._messages import in_plain_words


@dataclass(frozen=True, repr=False)
class DoseThresholds:
    """The no-observed-effect and lowest-observed-effect concentrations, with their caveats.

    `SteelResults.noec` and `TrendResults.noec` return this. It prints as one sentence, which
    includes the caveats. A program should check `conclusive` before it uses `noec`.

    Attributes
    ----------
    noec : label or None
        The highest dose below the LOEC, or the highest dose if there is no LOEC. None if the
        lowest dose already has an effect.
    loec : label or None
        The lowest dose with a significant effect. None if no dose has an effect.
    monotone : bool
        False if a dose above the LOEC has no significant effect, or has the opposite effect. Also
        False if a trend test rejects a dose whose own values go against the trend.
    exceptions : tuple
        The doses that make `monotone` False.
    alpha : float
        The familywise significance level.
    conclusive : bool
        False if a dose below the LOEC could not have been significant, whatever its data, as with
        very small groups. There is then no NOEC to report, although `noec` may still hold a dose.
    doubts : tuple of str
        Any further caveats, in brief, such as "no data at 100" for a dose that might have been the
        LOEC. ``noec()`` also gives each of them in full, as a warning.

    See Also
    --------
    SteelResults.noec : From Steel's test.
    TrendResults.noec : From a step-down trend test.
    StudyResults.noec : For every endpoint of a study.
    SteelResults.summary : With ``noec=True``, the report states the same sentence.

    Notes
    -----
    A NOEC does not show that its dose has no effect. The confidence bounds show how large an
    effect may have been missed.

    Examples
    --------
    >>> from steelpy import Steel, datasets
    >>> model = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia())
    >>> doses = model.fit_trend("less").noec()
    >>> doses
    NOEC 3, LOEC 6 (alpha = 0.05)
    >>> doses.noec, doses.loec, doses.conclusive
    (3, 6, True)
    """

    noec: Hashable | None
    loec: Hashable | None
    monotone: bool
    exceptions: tuple[Hashable, ...]
    alpha: float
    conclusive: bool = True
    doubts: tuple[str, ...] = ()

    def __repr__(self) -> str:
        """The sentence, so that a notebook never shows the NOEC without its caveats."""
        clauses = [self._main_clause()]
        if not self.monotone:
            clauses.append(f"not monotone at {doses_in_words(self.exceptions)}")
        return prose_without_invisible("; ".join([*clauses, *self.doubts]))

    def _main_clause(self) -> str:
        noec, loec = in_plain_words(self.noec), in_plain_words(self.loec)
        if self.conclusive:
            if self.noec is None:
                noec = f"below {loec}, the lowest dose tested"
            elif self.loec is None:
                loec = f"above {noec}, the highest dose tested"
            return f"NOEC {noec}, LOEC {loec} (alpha = {self.alpha:g})"
        clause = (
            f"Inconclusive: the test cannot reach alpha = {self.alpha:g} at some dose that is "
            "not significant, whatever its data, so there is no NOEC to report"
        )
        return clause if self.loec is None else f"{clause}; the LOEC is {loec} or lower"


def doses_in_words(doses: Sequence[Hashable]) -> str:
    """As a report's table names them: without quotes, and 10.0 as 10."""
    return ", ".join(map(in_plain_words, doses))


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
