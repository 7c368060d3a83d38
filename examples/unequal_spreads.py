"""Steel's test and the test of relative effects, when the groups have unequal spreads.

The treated groups are small and widely spread, but neither higher nor lower than the control.
Steel's test finds a difference far too often. The test of relative effects does not.
"""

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
steel_pvalues = np.array([results.pvalue for results in studies])
tables = [results.relative_effect_test(method="score") for results in studies]
effect_pvalues = np.array([table["pvalue"].min() for table in tables])
by_ranks = np.mean(steel_pvalues <= 0.05)
by_effects = np.mean(effect_pvalues <= 0.05)
print(f"\nOf {len(studies)} such studies, Steel's test finds a difference in {by_ranks:.0%},")
print(f"and the test of relative effects in {by_effects:.0%}.")
