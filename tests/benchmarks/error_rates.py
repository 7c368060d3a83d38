"""The familywise error of each option, two-sided at 5%, under full and partial nulls.

    python tests/benchmarks/error_rates.py [runs]

An error is the rejection of any comparison between two groups with the same centre.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from steelpy import Steel, SteelWarning
from steelpy._inference.batch_test import BatchTest
from steelpy._inference.nulls import Method
from steelpy._inference.options import Options
from steelpy._ranks.batch import Batch
from steelpy._ranks.family import Family

RECORDED = {
    "continuous": lambda y: y,
    "rounded": lambda y: y.round(1),
    "five-point": lambda y: np.clip(y.round(), -2, 2),
    "binary": lambda y: (y > 0) * 1.0,
}
TENS, ALIKE = (10, 10, 10, 10), (1, 1, 1, 1)
# Name: how values are recorded, sizes, spreads, centres, and which group really differs.
SCENARIOS = {
    **{f"{kind}, all alike": (kind, TENS, ALIKE, (0, 0, 0, 0), None) for kind in RECORDED},
    **{f"{kind}, one differs": (kind, TENS, ALIKE, (0, 0, 0, 3), 3) for kind in RECORDED},
    "20 and 20 beside 20 zeros": ("continuous", (20, 20, 20), (1, 1, 0), (5, 5, 0), 2),
    "20 and 20 beside 200 zeros": ("continuous", (20, 20, 200), (1, 1, 0), (5, 5, 0), 2),
    "sizes 20, 20, 20; spreads 1, 4, 4": ("continuous", (20, 20, 20), (1, 4, 4), (0, 0, 0), None),
    "sizes 40, 10, 10; spreads 1, 4, 4": ("continuous", (40, 10, 10), (1, 4, 4), (0, 0, 0), None),
    "sizes 10, 40, 40; spreads 1, 4, 4": ("continuous", (10, 40, 40), (1, 4, 4), (0, 0, 0), None),
}
# These decide as fit() does, which the tests check, and far faster.
ASYMPTOTIC = {
    "default": (False, {}),
    "pairwise": (False, {"ties": "pairwise"}),
    "closed": (False, {"adjust": "closed"}),
    "all pairs": (True, {}),
    "all pairs, pairwise": (True, {"ties": "pairwise"}),
}


def error_rates(runs, name):
    warnings.simplefilter("ignore", SteelWarning)
    kind, sizes, spreads, centres, different = SCENARIOS[name]
    rng, groups = np.random.default_rng(2016), np.repeat(range(len(sizes)), sizes)
    studies = RECORDED[kind](
        rng.normal(np.take(centres, groups), np.take(spreads, groups), (runs, len(groups)))
    )

    def rate(rejected, family):
        return rejected[family.second != different].any(axis=0).mean()

    rates = []
    for all_pairs, options in ASYMPTOTIC.values():
        family = Family(len(sizes), all_pairs)
        test = BatchTest(sizes, family, Method("asymptotic", Options(**options)))
        rates.append(rate(test.rejections(Batch(studies, sizes)), family))
    fits = [Steel(y, groups).fit(method="simulated", n_resamples=999, rng=rng) for y in studies]
    rates.append(rate(np.array([fit.reject for fit in fits]).T, Family(len(sizes))))
    effects = np.array([fit.relative_effect_test()["pvalue"] <= 0.05 for fit in fits])
    return [*rates, rate(effects.T, Family(len(sizes)))]


if __name__ == "__main__":
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 5000
    print(f"Percent of {runs:,} runs; standard error at 5%: {100 * (0.0475 / runs) ** 0.5:.1f}\n")
    columns = ["data", *ASYMPTOTIC, "simulated", "relative effects"]
    print("| " + " | ".join(columns) + " |\n" + "| --- " * len(columns) + "|")
    with ProcessPoolExecutor() as pool:
        for name, rates in zip(
            SCENARIOS, pool.map(partial(error_rates, runs), SCENARIOS), strict=True
        ):
            print(
                f"| {name} | " + " | ".join(f"{100 * rate:.1f}" for rate in rates) + " |",
                flush=True,
            )
