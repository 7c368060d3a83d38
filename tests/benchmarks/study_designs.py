"""Made-up studies of a control and four doses, for the map of error rates.

Each animal has a standard normal value, which its dose, its stratum and its cluster shift. A kind
of data records that value in its own way. A group at a floor or a ceiling has only that value.
"""

from typing import NamedTuple

import numpy as np
from scipy import stats

FLOOR, CEILING = -np.inf, np.inf

# The shift of each group, in standard deviations. All are monotone, as the trend tests assume.
TRUTHS = {
    "all alike": (0, 0, 0, 0, 0),
    "some differ": (0, 0, 0, 1, 2),
    "beside a floor": (0, 0, FLOOR, FLOOR, FLOOR),
    "beside a ceiling": (0, 0, 0, CEILING, CEILING),
}

_POISSON_CUTS = stats.norm.ppf(stats.poisson.cdf(range(15), 3))


def measurements(y):
    return np.where(y == FLOOR, 0, np.exp(np.minimum(y, 6)))


def findings(y):
    """In 25% of the controls. Beside a ceiling it is in 85%, as survival is."""
    return (y > (-1.036 if (y == CEILING).any() else 0.674)).astype(int)


def nondetects(y):
    """Half the controls are below the limit."""
    values = measurements(y).round(3).astype(object)
    values[y < 0], values[y > 5] = "<1", ">150"
    return values


KINDS = {
    "findings": findings,
    "grades": lambda y: np.searchsorted([0, 0.8, 1.5, 2.2], y),
    "non-detects": nondetects,
    "counts": lambda y: np.searchsorted(_POISSON_CUTS, y),
    "rounded": lambda y: 50 + np.clip(2 * y, -10, 10).round(),
    "measurements": measurements,
}


class Design(NamedTuple):
    sizes: tuple  # the experimental units of each group, in each stratum
    n_strata: int = 1
    cluster_sizes: tuple | None = None  # by group; floats are the means of Poisson distributions
    aggregate: str = "median"
    spreads: tuple = (1,) * 5


DESIGNS = {
    "10 per group": Design((10,) * 5),
    "6 per group": Design((6,) * 5),
    "unequal groups": Design((24, 8, 12, 25, 25)),
    "3 strata of 4 per group": Design((4,) * 5, n_strata=3),
    "clusters by mean ranks": Design((10,) * 5, 1, (10, 5, 5, 5, 5), "mean_rank"),
    "clusters by medians": Design((15,) * 5, 1, (3, 2, 2, 2, 2)),
}
_STEP_BETWEEN_STRATA = 0.7
_SD_BETWEEN_CLUSTERS = 0.3


def draw(rng, kind, shifts, design):
    """One study, as the arguments of `Steel` and `SteelDwass`."""
    groups = np.tile(np.repeat(range(len(shifts)), design.sizes), design.n_strata)
    strata = np.repeat(range(design.n_strata), sum(design.sizes))
    centres = np.take(shifts, groups) + _STEP_BETWEEN_STRATA * (strata - strata.mean())
    arguments = {"strata": strata} if design.n_strata > 1 else {}
    if design.cluster_sizes is not None:
        centres += rng.normal(0, _SD_BETWEEN_CLUSTERS, len(groups))
        sizes = np.take(design.cluster_sizes, groups)
        if sizes.dtype.kind == "f":
            sizes = np.maximum(rng.poisson(sizes), 1)
        clusters = np.repeat(range(len(groups)), sizes)
        centres, groups = centres[clusters], groups[clusters]
        arguments = {"cluster": clusters, "aggregate": design.aggregate}
    y = centres + np.take(design.spreads, groups) * rng.normal(size=len(groups))
    return {"endog": KINDS[kind](y), "groups": groups, **arguments}
