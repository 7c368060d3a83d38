"""Planning a trend test, as a ratio to planning Steel's test. The target is at most 3.

python tests/benchmarks/planning.py
"""

import time
import warnings
from functools import partial

import numpy as np

from steelpy import SteelWarning, power, sample_size

TESTS = ("steel", "jonckheere", "shirley")
PLANS = {
    "power, 4 x 10": partial(power, [10] * 4, [0, 0.5, 1.5]),
    "power, 6 x 4": partial(power, [4] * 6, [0, 0.5, 1, 1.5, 2]),
    "power, 6 x 10, rounded": partial(power, [10] * 6, [0, 0.5, 1, 1.5, 2], rounding=0.5),
    "power, 10 x 10": partial(power, [10] * 10, np.linspace(0.5, 2, 9)),
    "power, 4 x 50": partial(power, [50] * 4, [0, 0.3, 0.6]),
    "power, 4 x 3, where only the trend tests warn": partial(power, [3] * 4, [3, 3, 3]),
    "sample size, 4 groups": partial(sample_size, [0.3, 0.6, 1]),
}


def cpu_seconds(call, n_runs=3):
    times = []
    for _ in range(n_runs):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def planning():
    print("\nPlanning by the default method; target for the ratios: at most 3\n")
    print("| plan | Steel | Jonckheere, ratio | Shirley, ratio |\n" + "| --- " * 4 + "|")
    for name, plan in PLANS.items():
        with warnings.catch_warnings(action="ignore", category=SteelWarning):
            steel, *trends = (cpu_seconds(partial(plan, test=test)) for test in TESTS)
        ratios = " | ".join(f"{seconds / steel:.2f}" for seconds in trends)
        print(f"| {name} | {1000 * steel:.0f} ms | {ratios} |", flush=True)


if __name__ == "__main__":
    planning()
