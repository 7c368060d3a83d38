"""Small clean sheets, and ways to spoil them, for the tests of screening."""

from functools import partial

import pandas as pd

from steelpy import Steel, SteelStudy

WIDE = pd.DataFrame(
    {"Control": [20, 22, 21, 25, 24], "Low": [23, 19, 26, 27, 18], "High": [30, 31, 29, 35, 33]}
)
LONG = WIDE.melt(var_name="dose", value_name="y")
COUNTS = pd.DataFrame({0: [8, 2, 0], 5: [5, 4, 1], 50: [1, 3, 6]}, ["none", "mild", "severe"])
SHEET = pd.DataFrame(
    {
        0: [9.8, 10.3, 9.5, 10.6, 10.0],
        10: [10.4, 9.7, 10.9, 10.1, 10.7],
        30: [11.9, 12.4, 11.2, 12.8, 11.6],
    }
)

VALUES = {0: [20.1, 22.4, 21.7, 25.2, 24.3], 5: [23.5, 19.2, 26.8, 27.1, 18.6]}
VALUES[50] = [30.3, 31.9, 29.4, 35.6, 33.0]
CLEAN = pd.DataFrame(VALUES, range(1, 6))
STATISTICS = {
    "mean": CLEAN.mean(),
    "sd": CLEAN.std(),
    "n": CLEAN.count(),
    "percent": 100 * CLEAN.mean() / CLEAN[0].mean(),
    "p": pd.Series({5: 0.83, 50: 0.016}),
    "stale": CLEAN.mean() + 0.7,
    "spare": pd.Series({0: 24.9, 5: 19.8, 50: 34.4}),
}


def assert_is_wide(model):
    found, clean = model.fit(), Steel.from_samples(WIDE).fit()
    assert (found.nobs, found.zvalues.to_dict()) == (15, clean.zvalues.to_dict())


def with_footer(table, statistics, decimals=9):
    return pd.concat([table, table.agg(statistics).round(decimals)])


def summarised(statistics, labels, rows=range(1, 6), decimals=1):
    footer = pd.DataFrame([STATISTICS[name] for name in statistics]).round(decimals)
    return pd.concat([CLEAN, footer]).set_axis([*rows, *labels])


def long(wide):
    return wide.rename_axis("animal").reset_index().melt("animal", var_name="dose", value_name="y")


def builders(wide):
    table, indexed = long(wide), long(wide).set_index("animal")
    return [
        partial(Steel.from_samples, wide),
        partial(Steel.from_formula, "y ~ dose", table),
        partial(Steel.from_formula, "y ~ dose", table.to_dict("list")),
        partial(Steel, indexed["y"], indexed["dose"]),
        partial(SteelStudy.from_formula, "y ~ dose", table),
        partial(SteelStudy, indexed, "dose"),
    ]


def single(model):
    return model.fit()["y"] if isinstance(model, SteelStudy) else model.fit()


def assert_is_clean(model, n_dropped):
    results, clean = single(model), Steel.from_samples(CLEAN).fit()
    assert (results.nobs, results.n_dropped) == (15, n_dropped)
    assert results.zvalues.to_dict() == clean.zvalues.to_dict()
