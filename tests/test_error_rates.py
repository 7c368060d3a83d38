"""A small seeded part of the map of error rates: its hardest cells, and a few sound ones."""

import pytest
from error_rates import CLUSTERS, MOST_SILENT, MOST_WARNED, Scenario, rates
from study_designs import CEILING, DESIGNS, FLOOR, TRUTHS, Design

pytestmark = pytest.mark.slow

BESIDE_A_FLOOR = Scenario(
    "findings", (0.15, 0.15, *[FLOOR] * 4), Design((10,) * 6, spreads=(1,) * 6)
)
BESIDE_A_CEILING = Scenario(
    "findings", (0, 0, 0, *[CEILING] * 3), Design((16,) * 6, spreads=(1,) * 6)
)
HARDEST = {
    "beside a floor": (BESIDE_A_FLOOR, "Steel"),
    "beside a ceiling": (BESIDE_A_CEILING, "Steel"),
    "beside a ceiling, all pairs": (BESIDE_A_CEILING, "all pairs"),
    **{
        name: (CLUSTERS[name], "Steel")
        for name in (
            "measurements, 20 clusters of 3 against 20 of 2, by median",
            "non-detects, 20 clusters of 3 against 20 of 2, by median",
            "findings, 20 clusters of 13.0 against 20 of 6.0, by mean",
        )
    },
}
LITTERS = Design((10,) * 3, 1, (6.0,) * 3)
SOUND = {
    "grades": (Scenario("grades", TRUTHS["some differ"], DESIGNS["unequal groups"]), "Steel"),
    "counts": (Scenario("counts", TRUTHS["some differ"], DESIGNS["10 per group"]), "all pairs"),
    "medians of litters": (Scenario("measurements", (0, 0.7, 0.7), LITTERS), "Steel"),
    "mean ranks of litters": (
        Scenario("findings", (-0.6, 0.1, 0.1), LITTERS._replace(aggregate="mean_rank")),
        "Steel",
    ),
}


@pytest.mark.parametrize(("scenario", "test"), HARDEST.values(), ids=HARDEST)
def test_false_rejections_are_many_but_few_are_silent(scenario, test):
    found = rates(scenario, test, 400, 400)
    assert found.silent <= MOST_SILENT < found.false


@pytest.mark.parametrize(("scenario", "test"), SOUND.values(), ids=SOUND)
def test_sound_designs_seldom_get_a_warning(scenario, test):
    assert rates(scenario, test, 300, 300).warned <= MOST_WARNED
