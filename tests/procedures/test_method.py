"""Where "auto" draws its line, and that finding out costs little."""

import numpy as np
import pytest

from steelpy import ExactTooCostlyError, Steel, SteelDwass, SteelStudy, SteelWarning, datasets
from steelpy._null.exact import Budget
from steelpy._null.shared import SharedNulls


def made_up(sizes, sd=None, effect=0.0, top=None, seed=0):
    """Normal, with a shift for each dose; rounded if there is an `sd`; grades from 0 to `top`."""
    rng = np.random.default_rng(seed)
    samples = [rng.normal(effect * dose, size=n) for dose, n in enumerate(sizes)]
    if top is not None:
        return [(x * sd + top / 2).round().clip(0, top) for x in samples]
    return samples if sd is None else [(sd * x).round() for x in samples]


@pytest.fixture
def work(monkeypatch):
    """Each amount that any exact budget is charged."""
    amounts, spend = [], Budget.spend
    monkeypatch.setattr(Budget, "spend", lambda self, n: (amounts.append(n), spend(self, n)))
    return amounts


TEN = (10,) * 4


@pytest.mark.parametrize(
    ("model", "samples", "options", "expected"),
    [
        (Steel, made_up((7,) * 4), {}, "exact"),
        (Steel, made_up(TEN), {}, "simulated"),
        (Steel, made_up(TEN, effect=2.5), {}, "exact"),
        (Steel, made_up((12,) * 3, sd=10), {}, "exact"),
        (Steel, made_up((16,) * 3, sd=10), {}, "simulated"),
        (Steel, made_up(TEN, sd=10, effect=2.5), {}, "exact"),
        (Steel, made_up(TEN, sd=1, top=3), {}, "exact"),
        (Steel, made_up(TEN, sd=1, top=4), {}, "exact"),
        (Steel, made_up(TEN, sd=1.5, top=6), {}, "simulated"),
        (Steel, made_up((30,) * 5, sd=1, top=1), {}, "exact"),
        (Steel, made_up((8,) * 4, sd=10), {"adjust": "closed"}, "exact"),
        (Steel, made_up(TEN, sd=1, top=2), {"ties": "pairwise"}, "exact"),
        (SteelDwass, made_up((10,) * 3, sd=3), {}, "exact"),
        (SteelDwass, made_up((14,) * 3, sd=3), {}, "simulated"),
    ],
)
def test_either_side_of_the_line(model, samples, options, expected):
    assert model.from_samples(samples).fit(method="auto", **options).method == expected


def test_many_small_groups_of_grades_are_not_refused_on_a_wild_forecast():
    counts = [[7, 1, 0, 0], [8, 0, 0, 0], [2, 2, 2, 2], [2, 2, 2, 2], [0, 0, 1, 7], [0, 0, 2, 6]]
    model = Steel.from_samples([np.repeat(range(4), row) for row in counts])
    assert model.fit("greater", method="auto").method == "exact"


@pytest.mark.parametrize(("n_groups", "expected"), [(4, "exact"), (5, "simulated")])
def test_either_side_of_the_line_for_a_trend(n_groups, expected):
    model = Steel.from_samples(made_up((10,) * n_groups, sd=10))
    assert model.fit_trend(method="auto").method == expected


@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
@pytest.mark.parametrize("sd", [2, 5, 30])
def test_ordinary_whole_numbers_are_simulated_untried(sd, alternative, work):
    results = Steel.from_samples(made_up(TEN, sd)).fit(alternative, method="auto")
    assert results.method == "simulated"
    assert sum(work) == 0


def test_table_walks_are_given_up_together_and_early(work):
    model = Steel.from_samples(list(np.random.default_rng(0).integers(5, size=(4, 10))))
    assert model.fit("greater", method="auto").method == "simulated"
    wasted = sum(work)
    model.fit("greater", method="exact")
    assert 0 < wasted < sum(work) / 5


@pytest.mark.slow
def test_a_row_is_its_single_fit_whatever_came_before():
    # One pattern of ties, so that endpoints on both sides of the line share their walks.
    rng, values = np.random.default_rng(1), np.repeat(range(5), [5, 10, 11, 9, 5])
    columns = np.transpose([rng.permutation(values) for _ in range(14)])
    groups = np.repeat(range(4), 10)
    singles = [Steel(y, groups).fit("greater", method="auto") for y in columns.T]
    assert {single.method for single in singles} == {"exact", "simulated"}
    for order in ([*range(14)] * 2, [*range(14)][::-1]):
        study = SteelStudy(columns[:, order], groups).fit("greater", method="auto")
        assert study.method.tolist() == [singles[i].method for i in order]
        assert study.pvalues.to_numpy().tolist() == [singles[i].pvalues.tolist() for i in order]


def test_a_recalled_answer_costs_what_it_did():
    shared = SharedNulls()

    def walk(budget):
        for _ in range(2):
            budget.book(0.25)
            budget.spend(100)
            yield None
        yield 0.5

    patient, first, second = (Budget(1, 4, shared, seconds) for seconds in (np.inf, 1, 0.75))
    patient.once("walk", lambda: 0.5)
    assert first.in_turns({"walk": walk(first)}) == {"walk": 0.5}
    assert second.once("walk", pytest.fail) == 0.5
    assert (second.spent, second.booked) == (first.spent, first.booked) == (200, 0.5)
    with pytest.raises(ExactTooCostlyError):
        second.once("walk", pytest.fail)


def test_bounds_get_longer_than_the_test():
    results = Steel.from_samples(made_up(TEN, sd=1, top=3)).fit(method="auto")
    assert results.method == results.simultaneous_bounds().method == "exact"


def test_the_extra_draws_have_an_end():
    model = Steel.from_formula("young ~ effluent", datasets.ceriodaphnia())
    with pytest.warns(SteelWarning, match="unsettled for 12"):
        results = model.fit("less", method="auto", alpha=0.0511)
    assert "1,599,999 resamples" in results.methods_text()
