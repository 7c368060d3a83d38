"""The familywise error and the power of each option, two-sided at 5%.

    python tests/benchmarks/error_rates.py [runs]

An error is the rejection of any comparison between two groups with the same centre, and power the
rejection of any other.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from steelpy import Steel, SteelStudy, SteelWarning
from steelpy._procedures.batch import BatchTest
from steelpy._procedures.critical_curves import CriticalCurves
from steelpy._procedures.method import Method
from steelpy._procedures.options import Options
from steelpy._ranks.batch import Batch
from steelpy._ranks.family import Family

RECORDED = {
    "continuous": lambda y: y,
    "rounded": lambda y: y.round(1),
    "five-point": lambda y: np.clip(y.round(), -2, 2),
    "binary": lambda y: (y > 0) * 1.0,
}
RARE = {
    "1 in 20": lambda y: (y > 1.645) * 1.0,
    "1 in 5": lambda y: np.clip(y + 0.658, 1, 3).round(),
}


class Scenario(NamedTuple):
    centres: tuple = (0, 0, 0, 0)
    sizes: tuple = (10, 10, 10, 10)
    spreads: tuple = (1, 1, 1, 1)
    kind: str = "continuous"


ERRORS = {
    **{f"{kind}, all alike": Scenario(kind=kind) for kind in RECORDED},
    **{f"{kind}, top differs": Scenario((0, 0, 0, 3), kind=kind) for kind in RECORDED},
    "top two differ": Scenario((0, 0, 2, 3)),
    **{f"groups of {n}": Scenario(sizes=(n,) * 4) for n in (3, 4, 5, 6)},
    "groups of 4, top differs": Scenario((0, 0, 0, 3), (4,) * 4),
    "a finding in 1 in 20": Scenario(kind="1 in 20"),
    "a graded finding in 1 in 5": Scenario(kind="1 in 5"),
    **{
        f"20 and 20 beside {n} zeros": Scenario((5, 5, 0), (20, 20, n), (1, 1, 0))
        for n in (20, 200)
    },
    **{
        f"sizes {a}, {b}, {b}; spreads 1, 4, 4": Scenario((0, 0, 0), (a, b, b), (1, 4, 4))
        for a, b in ((20, 20), (40, 10), (10, 40))
    },
}
POWERS = {
    **{
        f"{n} a group; shifts {', '.join(map(str, shifts))}": Scenario((0, *shifts), (n,) * 4)
        for n, shifts in [
            (10, (0, 0, 1.5)),
            (10, (0, 0, 4)),
            (10, (0, 0.5, 1)),
            (10, (1, 1, 1)),
            (10, (0, 1.5, 0)),
            (20, (0, 0, 1)),
            (4, (1, 2, 3)),
            (3, (1, 2, 3)),
        ]
    },
    "10 a group, five-point; shifts 0, 0, 1.5": Scenario((0, 0, 0, 1.5), kind="five-point"),
}
# These decide as fit() does, which the tests check, and far faster.
ASYMPTOTIC = {
    "default": (False, {}),
    "pairwise": (False, {"ties": "pairwise"}),
    "closed": (False, {"adjust": "closed"}),
    "all pairs": (True, {}),
    "all pairs, pairwise": (True, {"ties": "pairwise"}),
}
OTHERS = ["simulated", "logit", "score", "Jonckheere", "Shirley"]


def rates(runs, scenario, *, of_errors):
    warnings.simplefilter("ignore", SteelWarning)
    centres, sizes, spreads, kind = scenario
    rng, groups = np.random.default_rng(2016), np.repeat(range(len(sizes)), sizes)
    studies = (RECORDED | RARE)[kind](
        rng.normal(np.take(centres, groups), np.take(spreads, groups), (runs, len(groups)))
    )

    def rate(rejected, all_pairs=False):
        family = Family(len(sizes), all_pairs)
        are_alike = np.take(centres, family.first) == np.take(centres, family.second)
        return np.asarray(rejected)[:, are_alike == of_errors].any(axis=1).mean()

    found = []
    for all_pairs, options in ASYMPTOTIC.values():
        method = Method("asymptotic", Options(**options))
        test = BatchTest(Batch(studies, groups, len(sizes)), Family(len(sizes), all_pairs), method)
        found.append(rate(test.rejections(CriticalCurves(method)).T, all_pairs))
    fits = [Steel(y, groups).fit(method="simulated", n_resamples=999, rng=rng) for y in studies]
    found.append(rate([fit.reject for fit in fits]))
    for method in ("logit", "score"):
        found.append(rate([f.relative_effect_test(method=method)["pvalue"] <= 0.05 for f in fits]))
    study = SteelStudy(studies.T, groups)
    return found + [rate(study.fit_trend(test=test).reject) for test in ("jonckheere", "shirley")]


if __name__ == "__main__":
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 5000
    print(f"Percent of {runs:,} runs; standard error at 5%: {100 * (0.0475 / runs) ** 0.5:.1f}")
    for title, scenarios in (("errors", ERRORS), ("power", POWERS)):
        columns = [title, *ASYMPTOTIC, *OTHERS]
        print("\n| " + " | ".join(columns) + " |\n" + "| --- " * len(columns) + "|")
        with ProcessPoolExecutor() as pool:
            rows = pool.map(partial(rates, runs, of_errors=title == "errors"), scenarios.values())
            for name, row in zip(scenarios, rows, strict=True):
                print(f"| {name} | " + " | ".join(f"{100 * x:.1f}" for x in row) + " |", flush=True)
