"""The column of a study's table that says how large an effect each NOEC may hide."""

from collections.abc import Iterable, Mapping

from ..._fits.hidden_effect import KnownRanks
from ..._fits.study import StudyFit
from ..._null.shared import SharedNulls
from .. import formats
from ..hidden_effect import NO_BOUND, WIDENED, AtNoec, at_noec
from ..noec import Conclusion
from .styles import MeasuredStyle, Style


def effects_at_noec(
    study: StudyFit,
    alpha: float,
    conclusions: Mapping[int, Conclusion],
    styles: Mapping[int, Style],
) -> dict[int, AtNoec]:
    """For each test that has one, what its single fit says. Rows of grades have none."""
    decimals = {
        test: style.decimals
        for test, found in conclusions.items()
        if isinstance(style := styles[test], MeasuredStyle) and found.doses.noec is not None
    }
    known: KnownRanks = {}
    effects = {}
    for test, fit in study.each(decimals, SharedNulls()):
        doses = conclusions[test].doses
        if effect := at_noec(fit.at_alpha(alpha), doses, decimals[test], known=known):
            effects[test] = effect
    return effects


def at_noec_key(effects: Iterable[AtNoec], alpha: float) -> list[str]:
    """A paragraph on the column, or none if it is empty."""
    effects = list(effects)
    if not effects:
        return []
    meanings = {
        "ratio": "the response as a percentage of the control",
        "shift": "the shift from the control",
    }
    scales = sorted({each.effect.scale for each in effects})
    text = (
        f'"at NOEC" is {", or ".join(meanings[scale] for scale in scales)}, with its '
        f"{formats.level(1 - alpha)} confidence bound. It is estimated from pairs of values, so it "
        "can differ from what the cells suggest."
    )
    if not all(each.bounds for each in effects):
        text += f' "{NO_BOUND}" means that the groups are too small, or too heavily tied, for one.'
    if any(each.effect.needs_exact_null for each in effects):
        text += ' A fit with method="auto" gives more bounds.'
    if any(each.bounds and each.effect.step for each in effects):
        text += f' "{WIDENED}" means that the bound allows for ties, by one step of the data.'
    return [text]
