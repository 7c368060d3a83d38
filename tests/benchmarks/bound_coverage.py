"""The coverage of the bounds with strata, and of the bounds on ratios.

    python tests/benchmarks/bound_coverage.py [runs]

All are two-sided at 5%, for a control and three treatments.
"""

import sys
import warnings

import numpy as np

from steelpy import Steel, SteelWarning

LAYOUTS = {
    "3 strata of 4 x 3": [[3] * 4] * 3,
    "8 strata of 4 x 1": [[1] * 4] * 8,
    "4 unlike strata, with gaps": [[4, 2, 3, 0], [2, 5, 0, 3], [1, 3, 3, 2], [5, 1, 2, 4]],
}
SIMULATED = {"method": "simulated", "n_resamples": 1999}


def covers(results, true, **options):
    lower, upper = results.conf_int(**options).to_numpy().T
    return ((lower <= true) & (true <= upper)).all()


def show(name, rates):
    print(f"| {name} | " + " | ".join(f"{100 * x:.1f}" for x in rates) + " |", flush=True)


def heading(*columns):
    print("\n| " + " | ".join(columns) + " |\n" + "| --- " * len(columns) + "|")


def strata(runs, rng):
    heading("layout", "coverage: asymptotic", "simulated")
    for name, sizes in LAYOUTS.items():
        stratum, group = (
            np.repeat(x.ravel(), np.ravel(sizes)) for x in np.indices(np.shape(sizes))
        )
        true = [0, 0, 1.5]
        shifted = rng.normal(2 * stratum + 1.5 * (group == 3), 1, (runs, len(group)))
        models = [Steel(y, group, strata=stratum, as_is=True) for y in shifted]
        rates = [
            [covers(model.fit(), true) for model in models],
            [covers(model.fit(**SIMULATED, rng=rng), true) for model in models],
        ]
        show(name, map(np.mean, rates))


def ratios(runs, rng):
    heading("10 a group; true ratios 1, 0.8, 0.4", "coverage of the ratios")
    true, shape = np.array([1, 0.8, 0.4]), (runs, 4, 10)
    factors = np.array([1, *true])[:, None]
    for name, values, rounding in [
        ("log-normal", rng.lognormal(3, 0.5, shape) * factors, 0),
        ("gamma, rounded, with rounding=1", (rng.gamma(4, 5, shape) * factors).round(), 1),
        ("a fifth are zeros", rng.gamma(4, 5, shape) * factors * (rng.random(shape) > 0.2), 0),
        ("half are zeros", rng.gamma(4, 5, shape) * factors * (rng.random(shape) > 0.5), 0),
    ]:
        fits = (Steel.from_samples(list(y), as_is=True).fit() for y in values)
        show(name, [np.mean([covers(fit, true, scale="ratio", rounding=rounding) for fit in fits])])


if __name__ == "__main__":
    warnings.simplefilter("ignore", SteelWarning)
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    print(f"Percent of {runs:,} runs; standard error at 5%: {100 * (0.0475 / runs) ** 0.5:.1f}")
    strata(runs, np.random.default_rng(1960))
    ratios(runs, np.random.default_rng(1963))
