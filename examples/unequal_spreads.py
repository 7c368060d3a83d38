"""Small, widely spread treatments break the rank test's level, but not that of relative effects."""

import numpy as np

from steelpy import Steel

rng = np.random.default_rng(0)


def study():
    """No treatment tends to be higher or lower than the control."""
    samples = {
        "control": rng.normal(0, 1, 60),
        "A": rng.normal(0, 6, 15),
        "B": rng.normal(0, 6, 15),
    }
    return Steel.from_samples(samples).fit()


print(study().relative_effect_test(method="score").round(4))

studies = [study() for _ in range(200)]
by_ranks = np.mean([results.reject.any() for results in studies])
by_effects = np.mean(
    [(r.relative_effect_test(method="score")["pvalue"] <= 0.05).any() for r in studies]
)
print(f"\nOf {len(studies)} such studies, Steel's test finds a difference in {by_ranks:.0%},")
print(f"and the test of relative effects in {by_effects:.0%}.")
