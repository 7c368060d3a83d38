"""A map of the error rates: kinds of data, by truths, by designs, by tests. Two-sided at 5%.

    python tests/benchmarks/error_rates.py [map] [clusters] [spreads] [power] [--only TEXT]

A false rejection is of two groups with the same shift. It is *silent* if building the model and
fitting it gave no warning. A cell of the map starts with `--first` studies. That number is doubled,
up to `--runs`, while a rate is within one standard error of its target, or beyond it.
"""

import argparse
import warnings
import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from study_designs import DESIGNS, KINDS, TRUTHS, Design, draw

from steelpy import Steel, SteelDwass, SteelWarning

ALPHA = 0.05
MOST_SILENT, MOST_WARNED = 0.06, 0.05


class Scenario(NamedTuple):
    kind: str
    shifts: tuple
    design: Design

    @property
    def has_heavy_ties(self):
        return self.kind in ("grades", "findings") or np.isinf(self.shifts).any()

    def offers(self, test):
        return self.design.n_strata == 1 or test not in ("Shirley", "relative effects")


def auto(rng):
    """A short simulation stands for method="auto", which has the same null distribution."""
    return {"method": "simulated", "n_resamples": 999, "rng": int(rng.integers(2**31))}


def steel_as_advised(model, scenario, rng):
    adjust = "closed" if scenario.has_heavy_ties else "single-step"
    return model.fit(adjust=adjust, **auto(rng)).pvalues


def pairs_as_advised(model, scenario, rng):
    is_pairwise = scenario.has_heavy_ties and scenario.design.n_strata == 1
    return model.fit(**({"ties": "pairwise"} if is_pairwise else auto(rng))).pvalues


def relative_effects(model, scenario, _):
    method = "score" if min(scenario.design.sizes) >= 10 else "logit"
    return model.fit().relative_effect_test(method=method)["pvalue"]


# By name: the model, and its p-values. A plain name has the default options.
TESTS = {
    "Steel": (Steel, lambda model, *_: model.fit().pvalues),
    "Steel, as advised": (Steel, steel_as_advised),
    "all pairs": (SteelDwass, lambda model, *_: model.fit().pvalues),
    "all pairs, as advised": (SteelDwass, pairs_as_advised),
    "Jonckheere": (Steel, lambda model, *_: model.fit_trend().pvalues),
    "Jonckheere, as advised": (Steel, lambda model, _, rng: model.fit_trend(**auto(rng)).pvalues),
    "Shirley": (Steel, lambda model, *_: model.fit_trend(test="shirley").pvalues),
    "relative effects": (Steel, relative_effects),
}


class Rates(NamedTuple):
    """Shares of the studies."""

    false: float
    silent: float
    warned: float
    found: float  # with a rejection that is right
    n_runs: int


MAP = {
    (kind, truth, design): Scenario(kind, TRUTHS[truth], DESIGNS[design])
    for kind, truth, design in product(KINDS, TRUTHS, DESIGNS)
}
CLUSTERS = {
    f"{kind}, {n} clusters of {large} against {n} of {small}, by {aggregate}": Scenario(
        kind, (shift, shift), Design((n, n), 1, (large, small), aggregate)
    )
    for kind, shift, n, large, small, aggregates in [
        ("measurements", 0, 20, 3, 2, ("median", "mean", "mean_rank")),
        ("non-detects", 0.5, 20, 3, 2, ("median", "mean_rank")),
        ("findings", -0.6, 20, 13.0, 6.0, ("mean", "mean_rank")),  # in 10%
    ]
    for aggregate in aggregates
}
SPREADS = {
    f"{a}, {b}, {b}": Scenario("measurements", (0, 0, 0), Design((a, b, b), spreads=(1, 4, 4)))
    for a, b in ((20, 20), (40, 10), (10, 40))
}
POWER = {
    f"{kind}, {n} per group; {', '.join(map(str, shifts))}": Scenario(
        kind, (0, *shifts), Design((n,) * 4)
    )
    for kind, n, shifts in [
        ("measurements", 10, (0, 0, 1.5)),
        ("measurements", 10, (0, 0.5, 1)),
        ("measurements", 10, (1, 1, 1)),
        ("measurements", 10, (0, 1.5, 0)),
        ("measurements", 4, (1, 2, 3)),
        ("grades", 10, (0, 0, 1.5)),
    ]
}


def is_sound(scenario, test):
    """Whether the manual recommends the test for such a study, so that warnings should be rare."""
    kind, _, design = scenario
    if design.cluster_sizes and (design.aggregate == "median" or kind == "findings"):
        return False
    if test == "all pairs, as advised" and scenario.has_heavy_ties:
        return design.n_strata == 1 and min(design.sizes) > 6
    return "as advised" in test or (min(design.sizes) > 6 and not scenario.has_heavy_ties)


def outcome(scenario, test, arguments, rng):
    """One study's share in each of the `Rates`."""
    model, pvalues_of = TESTS[test]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SteelWarning)
        pvalues = pvalues_of(model(**arguments), scenario, rng)
    has_warned = any(issubclass(warning.category, SteelWarning) for warning in caught)
    pairs = [key if model is SteelDwass else (0, key) for key in pvalues.index]
    are_alike = np.array([scenario.shifts[a] == scenario.shifts[b] for a, b in pairs])
    rejected = pvalues.to_numpy() <= ALPHA
    is_false = rejected[are_alike].any()
    return is_false, is_false and not has_warned, has_warned, rejected[~are_alike].any()


def rates(scenario, test, least_runs, most_runs, watches_warnings=False):
    """The tests of a scenario all see the same seeded studies."""
    seed = zlib.crc32(repr(scenario).encode())
    for_data, for_test = np.random.default_rng([seed, 0]), np.random.default_rng([seed, 1])
    outcomes = []
    n_runs = min(least_runs, most_runs)
    while True:
        while len(outcomes) < n_runs:
            outcomes.append(outcome(scenario, test, draw(for_data, *scenario), for_test))
        found = Rates(*np.mean(outcomes, axis=0), n_runs)
        is_open = may_exceed(found.silent, MOST_SILENT, n_runs)
        is_open |= watches_warnings and may_exceed(found.warned, MOST_WARNED, n_runs, or_does=False)
        if not is_open or n_runs == most_runs:
            return found
        n_runs = min(2 * n_runs, most_runs)


def may_exceed(rate, target, n_runs, or_does=True):
    error = np.sqrt(target * (1 - target) / n_runs)
    return target - error < rate and (or_does or rate < target + error)


def show(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(title, *columns):
    print(f"\n{title}\n")
    show(*columns)
    show(*["---"] * len(columns))


def percent(share):
    return f"{100 * share:.1f}"


def rates_of_cell(first_runs, most_runs, cell):
    *row, test = cell
    scenario = MAP[tuple(row)]
    return rates(scenario, test, first_runs, most_runs, is_sound(scenario, test))


def show_map(pool, first_runs, most_runs, only):
    cells = [(*row, test) for row in MAP for test in TESTS if MAP[row].offers(test)]
    cells = [cell for cell in cells if all(text in " | ".join(cell) for text in only)]
    columns = ("data", "truth", "design", "test", "false", "silent", "warned", "studies")
    heading("Every cell, in percent of studies", *columns)
    found = {}
    for cell, its in zip(
        cells, pool.map(partial(rates_of_cell, first_runs, most_runs), cells), strict=True
    ):
        found[cell] = its
        show(*cell, *map(percent, its[:3]), its.n_runs)

    heading("The highest rates of each kind of data: false / silent", "test", *KINDS)
    for test in TESTS:
        by_kind = [[x for cell, x in found.items() if cell[::3] == (kind, test)] for kind in KINDS]
        highest = [np.max(of_kind or [[np.nan] * 2], axis=0)[:2] for of_kind in by_kind]
        show(test, *(" / ".join(map(percent, pair)) for pair in highest))

    heading("Cells that miss a target", *columns)
    for cell, its in found.items():
        warns_too_often = is_sound(MAP[cell[:3]], cell[3]) and its.warned > MOST_WARNED
        if its.silent > MOST_SILENT or warns_too_often:
            show(*cell, *map(percent, its[:3]), its.n_runs)


def show_table(pool, runs, title, scenarios, tests, rate):
    heading(f"{title}, in percent of {runs:,} studies", "", *tests)
    for name, scenario in scenarios.items():
        row = pool.map(partial(rates, scenario, least_runs=runs, most_runs=runs), tests)
        show(name, *(percent(getattr(its, rate)) for its in row))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", default=["map", "clusters", "spreads", "power"])
    parser.add_argument("--first", type=int, default=100)
    parser.add_argument("--runs", type=int, default=1600)
    parser.add_argument("--only", action="append", default=[], help="cells that have this text")
    given = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        if "map" in given.sections:
            show_map(pool, given.first, given.runs, given.only)
        if "clusters" in given.sections:
            heading(f"Steel, in percent of {given.runs:,} studies", "", "false", "silent")
            measure = partial(rates, test="Steel", least_runs=given.runs, most_runs=given.runs)
            for name, its in zip(CLUSTERS, pool.map(measure, CLUSTERS.values()), strict=True):
                show(name, percent(its.false), percent(its.silent))
        if "spreads" in given.sections:
            tests = ["Steel", "all pairs", "Jonckheere", "Shirley", "relative effects"]
            show_table(pool, given.runs, "False, with spreads 1, 4, 4", SPREADS, tests, "false")
        if "power" in given.sections:
            tests = ["Steel", "Steel, as advised", "Jonckheere", "Shirley", "relative effects"]
            show_table(pool, given.runs, "Some true effect found", POWER, tests, "found")
