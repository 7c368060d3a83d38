"""Measure again the constants in steelpy/_null/exact/costs.py.

    python tests/tools/fit_exact_costs.py           # a small grid: about a minute
    python tests/tools/fit_exact_costs.py --full    # more and larger designs: about ten minutes

Runs the walks on a grid of designs, on one thread, and prints each shipped constant beside its
new estimate. Nothing is written. Times are CPU times, so other processes disturb them little.

A constant in seconds depends on the machine. A constant in units of work is a ratio of two times,
and depends on it less. A largest overshoot is a maximum, so it grows with the grid.
"""

import argparse
import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from unittest.mock import patch

import numpy as np
from exact_walk_runs import (
    FULL_GRID,
    MEMORY_GIB,
    SMALL_GRID,
    Grid,
    TableRun,
    TreatmentRun,
    cpu_seconds,
    new_job,
    problems,
    random_ties,
    run_all,
    run_table_walk,
    run_treatment_walk,
)
from scipy.optimize import nnls

from steelpy._null.design import Design
from steelpy._null.exact import automaton, costs, forecast, plan, routes, strata
from steelpy._null.exact.budget import Budget
from steelpy._null.exact.jonckheere import concordance_tail
from steelpy._null.exact.packing import pack, unpack
from steelpy._null.exact.states import Merger, States
from steelpy._null.exact.table_walk import work_per_table
from steelpy._ranks.family import Family

Estimates = dict[str, float]


def fit_times(predictors: Sequence[Sequence[float]], seconds: Sequence[float]) -> np.ndarray:
    """Coefficients >= 0 for a sum of the predictors, with the least squared relative error."""
    relative = np.array(predictors, dtype=float) / np.array(seconds)[:, None]
    scales = np.maximum(relative.max(axis=0), 1e-300)
    return nnls(relative / scales, np.ones(len(seconds)))[0] / scales


def median(values: Iterable[float]) -> float:
    """NaN if the grid has no design of this class."""
    return float(np.median(list(values) or [math.nan]))


def fit_unit_of_work(runs: list[TreatmentRun]) -> tuple[float, Estimates]:
    """The seconds for one unit of work, which is one state of the treatment walk."""
    predictors = [[(run.work - run.state_work) / costs.NODE_WORK, run.state_work] for run in runs]
    per_node, per_state = fit_times(predictors, [run.seconds for run in runs])
    return per_state, {"DEFAULT_WORK": 60 / per_state, "NODE_WORK": per_node / per_state}


def fit_treatment_seconds(runs: list[TreatmentRun]) -> Estimates:
    """The constants of `plan.treatments_seconds`. Those that are not linear are searched for."""
    # The formula is used only if the forecast favours this walk.
    runs = [run for run in runs if run.forecast_work <= forecast.tables_work(run.problem)]

    def terms(run: TreatmentRun, **constants: float) -> list[float]:
        """The formula's numbers of moves and of states, if these constants were changed."""
        formula = partial(
            plan.treatments_seconds, run.problem, run.forecast_work, run.forecast_overhead
        )
        with patch.multiple(costs, SECONDS_PER_MOVE=1, SECONDS_PER_STATE=0, **constants):
            n_moves = formula()
        with patch.multiple(costs, SECONDS_PER_MOVE=0, SECONDS_PER_STATE=1, **constants):
            return [n_moves, formula()]

    seconds = np.array([run.seconds for run in runs])

    def error(**constants: float) -> float:
        predictors = np.array([terms(run, **constants) for run in runs])
        predicted = predictors @ fit_times(predictors.tolist(), seconds.tolist())
        return float(np.mean(np.log(predicted / seconds) ** 2))

    def best(name: str, candidates: Iterable[float]) -> float:
        """With the other constants as shipped."""
        return min(candidates, key=lambda value: error(**{name: value}))

    per_move, per_state = fit_times([terms(run) for run in runs], seconds.tolist())
    return {
        "SECONDS_PER_MOVE": per_move,
        "SECONDS_PER_STATE": per_state,
        "STATES_GROW_FROM": best("STATES_GROW_FROM", range(2, 13)),
        "STATES_GROW_UNTIL": best("STATES_GROW_UNTIL", range(12, 49, 4)),
        "SHARE_OF_MOVES_FAR_OUT": best("SHARE_OF_MOVES_FAR_OUT", np.arange(1, 11) / 10),
        "MOST_STATES_PER_OVERHEAD": best("MOST_STATES_PER_OVERHEAD", [1, 2, 4, 8, 16, 32]),
    }


def fit_table_seconds(pooled: list[TableRun], pairwise: list[TableRun]) -> Estimates:
    """The constants of `TableWalk.next_step_seconds` and `work_per_table`."""
    steps = [step for run in pooled + pairwise for step in run.steps]
    by_kind = [[1, 0, step.work] if step.is_light else [1, step.work, 0] for step in steps]
    per_step, per_heavy, per_light = fit_times(by_kind, [step.seconds for step in steps])

    predictors = []
    seconds = []
    for run in pooled + pairwise:
        design = run.problem.design
        n_groups = design.family.n_groups
        n_pairs = len(design.family)
        n_pairwise = n_pairs if design.variance_is_random else 0
        for step in run.steps:
            by_child = [(n_groups + n_pairs) * step.n_children, n_pairwise * step.n_children]
            predictors.append([1, *by_child, (n_groups + n_pairs) * step.n_states])
            seconds.append(step.seconds)
    _, per_field, extra_per_pairwise, per_field_of_state = fit_times(predictors, seconds)
    return {
        "SECONDS_PER_TIE_GROUP": per_step,
        "SECONDS_PER_TABLE_WORK": per_heavy,
        "SECONDS_PER_LIGHT_TABLE_WORK": per_light,
        "PAIRWISE_TIES_WORK": 1 + extra_per_pairwise / per_field,
        "TABLES_PER_STATE": per_field_of_state / per_field,
    }


def fit_choice_of_walk(treatments: list[TreatmentRun], tables: list[TableRun]) -> Estimates:
    """The constants of `plan._has_few_tables`, for designs with a control and few tie groups."""

    def is_in_class(run: TreatmentRun | TableRun) -> bool:
        return len(run.problem.design.tie_groups) < plan.MANY_TIE_GROUPS

    # Smaller table walks are mostly overhead, and are quick in any case.
    large = [run for run in tables if is_in_class(run) and run.n_children > 10_000]
    per_table_work = median(
        run.seconds / (run.n_children * work_per_table(run.problem.design)) for run in large
    )
    per_overhead = median(
        run.seconds / run.forecast_overhead for run in treatments if is_in_class(run)
    )
    shares = [run.n_children / forecast.n_tables(run.problem) for run in large]
    return {
        "SHARE_OF_TABLES_LISTED": float(np.quantile(shares, 0.75)),
        "TABLE_WORK_PER_OVERHEAD": per_overhead / per_table_work,
    }


def fit_overshoots(runs: list[TreatmentRun | TableRun]) -> Estimates:
    """The largest ratios of forecast to real work, in the classes of `plan._largest_overshoot`."""
    many_tie_groups = []
    few_tie_groups = []
    all_pairs = []
    for run in runs:
        problem = run.problem
        if plan.choose_walk(problem).by_tables != isinstance(run, TableRun):
            continue
        ratio = min(forecast.tables_work(problem), forecast.treatments_work(problem)) / run.work
        if not problem.design.family.shares_control:
            all_pairs.append((ratio, len(problem.design.family)))
        elif len(problem.design.tie_groups) >= plan.MANY_TIE_GROUPS:
            many_tie_groups.append(ratio)
        else:
            few_tie_groups.append(ratio)

    # Each of the two constants for all pairs is the least that will do beside the other as shipped.
    ratios, n_pairs = np.transpose(all_pairs)
    return {
        "OVERSHOOT_MANY_TIE_GROUPS": max(many_tie_groups),
        "OVERSHOOT_FEW_TIE_GROUPS": max(few_tie_groups),
        "OVERSHOOT_ALL_PAIRS": (ratios / costs.OVERSHOOT_PER_PAIR**n_pairs).max(),
        "OVERSHOOT_PER_PAIR": ((ratios / costs.OVERSHOOT_ALL_PAIRS) ** (1 / n_pairs)).max(),
    }


def seconds_per_item(name: str, computations: list[Callable[[Budget], object]]) -> float:
    """The time for one of the items that are each charged the constant with this name."""
    predictors = []
    seconds = []
    for compute in computations:
        # The charge is linear in the constant, so doubling the constant reveals the items.
        shipped = getattr(costs, name)
        as_shipped = Budget(math.inf, MEMORY_GIB)
        seconds.append(cpu_seconds(partial(compute, as_shipped)))
        doubled = Budget(math.inf, MEMORY_GIB)
        with patch.object(costs, name, 2 * shipped):
            compute(doubled)
        work_of_items = doubled.spent - as_shipped.spent
        predictors.append([work_of_items / shipped, as_shipped.spent - work_of_items])
    return fit_times(predictors, seconds)[0]


def fit_other_work(unit_seconds: float) -> Estimates:
    """Constants that each belong to one computation, which is run at a few sizes."""

    def build(n: int, budget: Budget) -> None:
        graph = routes.build_graph(n, [1] * (2 * n), budget)
        states = automaton.TreatmentStates(*np.array([[n], [n * n // 2], [3 * n * n // 2]]))
        automaton.build_automaton(graph, states, budget)

    def convolve(n: int, budget: Budget) -> None:
        sums = States(np.arange(n), np.ones(n))
        outcomes = States(np.arange(100) * 997, np.ones(100))
        strata._convolve(sums, outcomes, [20], budget, n_later_strata=0)

    def trend(n_values: int | None, n: int, budget: Budget) -> None:
        design = Design((n,) * 3, Family(3, all_pairs=True), False, random_ties(3 * n, n_values))
        concordance_tail(design, 10, budget, new_job())

    computations = {
        "AUTOMATON_STATE_WORK": [partial(build, n) for n in (10, 30, 60)],
        "DENSE_SUM_WORK": [partial(convolve, n) for n in (50_000, 200_000, 800_000)],
        "INTEGER_WORK": [partial(trend, None, n) for n in (10, 50, 150)],
        "PROBABILITY_WORK": [partial(trend, 100, n) for n in (8, 20, 45)],
    }
    return {
        name: seconds_per_item(name, at_sizes) / unit_seconds
        for name, at_sizes in computations.items()
    }


def fit_wide_keys() -> Estimates:
    """Pack, merge and unpack the same states, with keys that do and do not fit in int64."""
    fields = np.random.default_rng(0).integers(8, size=(6, 200_000))

    def handle(width: int) -> None:
        widths = [width] * len(fields)
        merger = Merger(sum(widths), Budget(1, MEMORY_GIB))
        merger.add(States(pack(fields, widths), np.ones(fields.shape[1])))
        unpack(merger.merge().keys, widths)

    return {"WIDE_KEY_WORK": cpu_seconds(partial(handle, 11)) / cpu_seconds(partial(handle, 10))}


def estimate_all(grid: Grid) -> Estimates:
    """A new estimate of every constant in `costs`."""
    with_control = list(problems(grid))
    treatments = run_all(run_treatment_walk, with_control, grid)
    tables = run_all(run_table_walk, with_control, grid)
    all_pairs = run_all(run_table_walk, problems(grid, all_pairs=True), grid)
    pairwise = run_all(run_table_walk, problems(grid, pairwise=True), grid)
    n_table_walks = len(tables) + len(all_pairs) + len(pairwise)
    print(f"{len(treatments)} treatment walks and {n_table_walks} table walks finished.")

    unit_seconds, estimates = fit_unit_of_work(treatments)
    return (
        estimates
        | fit_treatment_seconds(treatments)
        | fit_table_seconds(tables + all_pairs, pairwise)
        | fit_choice_of_walk(treatments, tables)
        | fit_overshoots(treatments + tables + all_pairs)
        | fit_other_work(unit_seconds)
        | fit_wide_keys()
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--full", action="store_true", help="use the large grid")
    estimates = estimate_all(FULL_GRID if parser.parse_args().full else SMALL_GRID)
    print(f"{'constant':30}{'shipped':>10}{'measured':>10}")
    for name, shipped in vars(costs).items():
        if name.isupper():
            print(f"{name:30}{shipped:10.3g}{estimates[name]:10.2g}")


if __name__ == "__main__":
    main()
