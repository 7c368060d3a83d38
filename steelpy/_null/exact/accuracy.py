"""How far floating point lets an exact probability be trusted."""

from ..._errors import ExactTooCostlyError, Note

# Probabilities come from differences of log factorials. Above this many observations, the log
# factorials are too large to leave nine good digits.
MAX_OBSERVATIONS = 200_000


def check_observations(total: int) -> None:
    """Refuse a design that is too large for accurate probabilities."""
    if total > MAX_OBSERVATIONS:
        raise ExactTooCostlyError(
            Note(
                f"The exact method takes at most {MAX_OBSERVATIONS:,} observations, whatever its "
                f"budget, and {total:,} is far more than it can count accurately.",
                'Use method="asymptotic", or method="simulated".',
            )
        )


def without_noise(probability: float) -> float:
    """Round to 13 digits, so that a probability of exactly 1 in 20 equals an alpha of 0.05."""
    return min(float(f"{probability:.13g}"), 1.0)
