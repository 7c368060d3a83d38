"""Past a limit comes a ValueError, and no result depends on the platform's integers."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from steelpy import (
    ExactTooCostlyError,
    Steel,
    SteelDwass,
    SteelStudy,
    _limits,
    critical_values,
    power,
    sample_size,
)

DATA = pd.DataFrame({"y": np.arange(12.0), "g": [0, 1] * 6})


@pytest.mark.parametrize(
    "call",
    [
        lambda: power([5, 5], [1], n_simulations=10**12),
        lambda: power([10**7] * 3, [1, 1]),
        lambda: power([5] * 1001, [1] * 1000),
        lambda: sample_size([1], control_ratio=1e9),
        lambda: sample_size([1], max_size=10**400),
        lambda: sample_size([1] * 100, all_pairs=True),
        lambda: critical_values([5] * 3000, all_pairs=True, method="asymptotic"),
        lambda: critical_values(range(1, 10**12)),
        lambda: Steel(DATA["y"], DATA["g"]).fit(n_resamples=10**30),
        lambda: Steel(DATA["y"], DATA["g"], decimals=10**9),
        lambda: Steel.from_formula("y ~ " + " + ".join(["g"] * 50_000), DATA),
        lambda: Steel.from_formula("y ~ g", DATA, subset="y + " * 30_000 + "y > 0"),
        lambda: (
            SteelDwass(np.arange(3000), np.arange(3000) % 100)
            .fit(ties="pairwise")
            .relative_effect_test()
        ),
    ],
)
def test_past_a_limit(call):
    with pytest.raises(ValueError, match="The limit for"):
        call()


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ " + " + ".join(f"x{i}" for i in range(3000)), "one grouping factor.*3,000"),
        ("y ~ " + " * ".join(f"x{i}" for i in range(40)), "one grouping factor"),
        ("(" * 3000 + "y" + ")" * 3000 + " ~ g", "cannot be read"),
        ("I(" + "y+" * 9000 + "y) ~ g", "too many operations"),
    ],
    ids=range(4),
)
def test_sprawling_formulas(formula, message):
    with pytest.raises(ValueError, match=message) as error:
        Steel.from_formula(formula, DATA)
    assert len(str(error.value)) < 500


def test_the_cap_on_exact_names_no_cure_that_cannot_work():
    table = pd.DataFrame({0: [10**5, 10], 1: [10**5, 20]}, index=[0.0, 1.0])
    with pytest.raises(ExactTooCostlyError, match="at most 200,000 observations") as error:
        Steel.from_counts(table).fit(method="exact", exact_budget=1e9)
    assert "exact_budget" not in str(error.value)


def test_running_out_of_memory_in_exact_is_explained(iq_model, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr("steelpy._null.exact.states._merge", fail)
    with pytest.raises(ExactTooCostlyError, match="more memory than this process can get"):
        iq_model.fit(method="exact")


def test_the_manual_states_every_limit():
    page = (Path(__file__).parent.parent / "docs" / "input-reference.md").read_text(
        encoding="utf-8"
    )
    limits = [value for name, value in vars(_limits).items() if name.isupper()]
    assert [value for value in limits if f"| {value:,}" not in page] == []


class NarrowNumPy:
    """NumPy as 1.26 is on Windows, where Python's integers become 32-bit ones."""

    def __getattr__(self, name):
        function = getattr(np, name)
        if name not in ("array", "asarray", "arange", "cumsum", "full", "repeat"):
            return function

        def narrowed(first, *args, **keywords):
            made = function(first, *args, **keywords)
            source = args[0] if name == "full" else first
            parts = source if isinstance(source, list | tuple) else [source]
            is_typed = "dtype" in keywords or any(hasattr(part, "dtype") for part in parts)
            fits = made.dtype == np.int64 and (np.abs(made) < 2**31).all()
            return made.astype(np.int32) if fits and not is_typed else made

        return narrowed


def test_results_with_a_32_bit_default_integer(iq_model, monkeypatch):
    table = pd.DataFrame({0: [39_900, 100], 1: [39_870, 130], 2: [60, 0]}, index=[0.0, 1.0])

    def figures():
        two, three = Steel.from_counts(table[[0, 1]]), Steel.from_counts(table)
        frames = [
            two.fit(method=["exact", "simulated"], rng=0).pvalues_by_method,
            three.fit(method=["exact", "simulated"], ties="pairwise", rng=0).pvalues_by_method,
            three.fit().summary_frame()[["z", "lower", "upper"]],
            iq_model.fit(method="exact").conf_int(),
            critical_values([50_000] * 2, method="asymptotic"),
            power([50_000] * 2, [0.01], n_simulations=5).each,
        ]
        return [frame.to_numpy().tolist() for frame in frames]

    expected = figures()
    assert expected[0][0][0] == pytest.approx(0.0553, abs=1e-4)
    for name, module in list(sys.modules.items()):
        if name.startswith("steelpy") and hasattr(module, "np"):
            monkeypatch.setattr(module, "np", NarrowNumPy())
    assert figures() == expected


@pytest.mark.parametrize("kind", [int, str, "category"])
def test_too_many_levels_of_by_are_refused(kind, monkeypatch):
    monkeypatch.setattr(_limits, "BY_LEVELS", 4)
    pairs = pd.Series(np.arange(12) // 2, name="id").astype(kind)
    with pytest.raises(ValueError, match="levels of by='id' is 4, and this is 6"):
        SteelStudy(DATA[["y"]], DATA["g"], by=pairs)
    assert "by id" in repr(SteelStudy(DATA[["y"]][:8], DATA["g"][:8], by=pairs[:8]))
