"""Confirms the verdicts of Steel's test on permutations that all endpoints of a study can reuse.

Drawing permutations is most of a simulation's cost. Here the same ones serve every design with the
same sizes, and they are read in chunks until each verdict is confirmed. A single fit goes the same
way, so that it has the same caveats as its row in a study.
"""

from typing import NamedTuple

import numpy as np

from .._null.design import Design
from .._null.simulated import standard_error
from .._null.simulated.reused import can_reuse, running_hits
from .._procedures.method import Method
from .._procedures.options import FIXED_SEED
from .._procedures.procedure import PValues
from .._procedures.resampling import unsettled
from .._procedures.steel import oriented_scores
from .._typing import BoolArray, FloatArray, IntArray

# Changing either of these numbers changes seeded results: which verdicts get a caveat.
# So many permutations are final: their standard error at p = 0.05 is under 0.0007.
_ENOUGH_PERMUTATIONS = 100_000
# A final p-value this many standard errors to the verdict's own side of alpha confirms it. That
# can overlook only a very narrow reversal, and spares a caveat on many verdicts that stand.
_CONFIRMING_ERRORS = 2


class Confirmation(NamedTuple):
    """What the reused permutations show."""

    pvalues: PValues
    is_confirmed: BoolArray  # by comparison
    is_final: bool  # whether to give up simulating the verdicts that are not confirmed


def by_reused_permutations(
    design: Design, centred: FloatArray, method: Method, rejected: BoolArray
) -> Confirmation | None:
    """Try to confirm the verdicts `rejected`. None if the design or the options do not suit.

    `centred` has each comparison's W minus its mean.
    """
    options = method.options
    if options.closed or not can_reuse(design):
        return None
    scores = oriented_scores(centred, design.tau, options)
    limits = design.doubled_thresholds(scores[:, None])
    answers = {} if method.shared is None else method.shared.answers
    key = ("reused", design.key, limits.tobytes(), rejected.tobytes(), options.alpha)
    if key not in answers:
        answers[key] = _simulate_until_confirmed(design, limits, method, rejected)
    return answers[key]


def _simulate_until_confirmed(
    design: Design, limits: IntArray, method: Method, rejected: BoolArray
) -> Confirmation:
    """Far from alpha, the first chunk of permutations is enough.

    Row i of `limits`, of shape (comparisons, comparisons), has for every pair the least 2 W that
    reaches the score of comparison i.
    """
    alpha = method.options.alpha
    for hits, n_drawn in running_hits(design, limits, FIXED_SEED, method.shared):
        adjusted = (1 + hits) / (1 + n_drawn)
        pvalues = PValues(adjusted, float(adjusted.min()), n_drawn)
        agrees = (adjusted <= alpha) == rejected
        is_confirmed = agrees & ~unsettled(pvalues, alpha, n_tails=1)
        if is_confirmed.all():
            return Confirmation(pvalues, is_confirmed, is_final=False)

    # Without ties, one exact null serves every endpoint of a study, so it is worth a full try.
    if design.ties is None or n_drawn < _ENOUGH_PERMUTATIONS:
        return Confirmation(pvalues, is_confirmed, is_final=False)
    is_clear = np.abs(adjusted - alpha) >= _CONFIRMING_ERRORS * standard_error(alpha, n_drawn)
    return Confirmation(pvalues, agrees & is_clear, is_final=True)
