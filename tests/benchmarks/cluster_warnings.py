"""The error rates of the warnings on medians and on unequal cluster sizes.

    python tests/benchmarks/cluster_warnings.py [studies per cell] [first cell] [cells]

Each line gives percentages of seeded studies. `silent` is a false rejection without any warning,
and should be at most 6. `warned` is a warning on the aggregate, and for a sound design should be at
most 5.
"""

import itertools
import sys
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from steelpy import Steel, SteelDwass

# Each turns a standard normal value, plus any effect, into a response.
KINDS = {
    "normal": lambda z: z,
    "log-normal": np.exp,
    "rounded": lambda z: np.round(3 * np.exp(z)),
    "counts": lambda z: np.floor(np.exp(0.5 + 0.8 * z)),
    "grades": lambda z: pd.Categorical(np.digitize(z, [0, 0.7, 1.3, 2]), ordered=True),
    "sparse": lambda z: (z > 1.28).astype(int),
    "non-detects": lambda z: np.where(z < -0.5, "<0.6", np.exp(z).astype(object)),
}
ORDINAL = ("grades", "non-detects")
ON_THE_AGGREGATE = ("medians hide an effect", "sizes of the clusters differ")


class Cell(NamedTuple):
    kind: str
    aggregate: str
    n_clusters: int
    sizes: tuple[float, ...]  # by group; a float is the mean of a Poisson distribution
    effects: tuple[float, ...]
    test: str = "steel"
    method: str = "asymptotic"


class Rates(NamedTuple):
    false: float
    silent: float
    warned: float


def rates(cell: Cell, n_studies: int) -> Rates:
    rng = np.random.default_rng(1959)
    outcomes = [_one_study(cell, rng) for _ in range(n_studies)]
    return Rates(*(100 * np.mean(outcomes, axis=0)))


def _one_study(cell: Cell, rng: np.random.Generator) -> tuple[bool, bool, bool]:
    sizes = np.repeat(cell.sizes, cell.n_clusters)
    if sizes.dtype.kind == "f":
        sizes = np.maximum(rng.poisson(sizes), 1)
    clusters = np.repeat(np.arange(len(sizes)), sizes)
    groups = clusters // cell.n_clusters
    effects = np.array(cell.effects)
    values = KINDS[cell.kind](rng.normal(effects[groups]))

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = (SteelDwass if cell.test == "all pairs" else Steel)(
            values, groups, cluster=clusters, aggregate=cell.aggregate
        )
        caught.clear()  # the warnings on reading the data say nothing of a verdict
        options = {"method": cell.method, "rng": rng, "n_resamples": 1999}
        if cell.test in ("steel", "all pairs"):
            results = model.fit(**options)
        else:
            results = model.fit_trend(test=cell.test, **options)
    pairs = results.reject.index[results.reject]
    pairs = pairs if cell.test == "all pairs" else [(0, dose) for dose in pairs]
    is_false = any(effects[first] == effects[second] for first, second in pairs)
    texts = " ".join(str(warning.message) for warning in caught)
    return is_false, is_false and not caught, any(words in texts for words in ON_THE_AGGREGATE)


def unequal_sizes() -> Iterator[Cell]:
    """Sizes that depend on the group, with no effect, or beside a group that really differs."""
    designs = [(20, 3, 2), (8, 10, 5), (20, 13.0, 6.0)]
    aggregates = ("median", "mean", "mean_rank")
    for kind, aggregate, (n, large, small) in itertools.product(KINDS, aggregates, designs):
        if kind != "normal" and not (aggregate == "mean" and kind in ORDINAL):
            yield Cell(kind, aggregate, n, (large, small), (0, 0))
            yield Cell(kind, aggregate, n, (large, small, small, small), (0, 0, 0, 1.5))
    for n, large, small in [(4, 3, 2), (6, 13.0, 6.0), (20, 3.0, 2.0)]:  # less clearly unequal
        yield Cell("non-detects", "median", n, (large, small), (0, 0))
    for test in ("jonckheere", "shirley", "all pairs"):
        yield Cell("non-detects", "median", 20, (3, 2, 2), (0, 0, 0), test)
        yield Cell("sparse", "mean_rank", 20, (13.0, 6.0, 6.0), (0, 0, 0), test)


def sound_designs() -> Iterator[Cell]:
    """Sizes that are equal, or alike at random, with no effect or with middling ones."""
    analyses = [(kind, "median") for kind in ("normal", "log-normal", "rounded", "counts")]
    analyses += [("sparse", "mean"), ("grades", "mean_rank"), ("sparse", "mean_rank")]
    for (kind, aggregate), size in itertools.product(analyses, (5, 6.0)):
        for effects in [(0, 0, 0, 0), (0, 0.7, 0.7, 0.7)]:
            yield Cell(kind, aggregate, 10, (size,) * 4, effects)
        yield Cell(kind, aggregate, 10, (size,) * 4, (0, 0.3, 0.5, 0.7), "jonckheere")
    for kind in ("log-normal", "non-detects"):  # mean ranks are the cure for unequal sizes
        yield Cell(kind, "mean_rank", 20, (13.0, 6.0, 6.0, 6.0), (0, 0.35, 0.35, 0.35))


def main(n_studies: int = 1000, first: int = 0, n_cells: int = 1000) -> None:
    cells = [("unequal", cell) for cell in unequal_sizes()]
    cells += [("sound", cell) for cell in sound_designs()]
    print("false silent warned")
    for design, cell in cells[first : first + n_cells]:
        figures = " ".join(f"{rate:5.1f} " for rate in rates(cell, n_studies))
        print(figures, design, *cell, flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
