"""What the checks of verdicts cost, beside release 0.4.0; and what closed testing costs.

The release comes from git. Each version is timed in processes of its own, in turns.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np

from steelpy import Steel, SteelStudy, datasets

RELEASE = "acd2b9d"
REPOSITORY = Path(__file__).parents[2]
N_TURNS = 3


def calls():
    """A third of the endpoints have no effect, a third a small one, and a third a clear one."""
    groups = np.repeat(range(4), 10)
    values = np.random.default_rng(0).normal(groups[:, None] * np.resize([0, 0.2, 0.5], 2000))
    iq = datasets.birth_iq()
    graded_iq = iq.assign(iq=np.searchsorted([95, 105, 115, 125], iq["iq"]))

    def study(values):
        return lambda: SteelStudy(values, groups).fit().pvalues

    def in_tanks(values):
        fish = values.reshape(160, -1)  # four to a tank
        return lambda: SteelStudy(fish, groups.repeat(4), cluster=np.arange(160) // 4).fit().pvalues

    def single(data):
        return lambda: Steel.from_formula("iq ~ C(group)", data, "A").fit().pvalues

    return {
        "2,000 endpoints of 4 x 10, measurements": study(values),
        "the same, rounded": study(values.round(1)),
        "the same, five grades": study((values + 1.5).round().clip(0, 4)),
        "the same, grades with half the controls at 0": study(np.ceil(values).clip(0, 4)),
        "the same, sparse grades": study(np.ceil(values - 1.2).clip(0, 4)),
        "500 endpoints of 4 x 10 tanks, by medians": in_tanks(values),
        "the IQ call": single(iq),
        "the IQ call, as five grades": single(graded_iq),
    }


def best_seconds(call, at_least=0.4):
    call()
    times = []
    while sum(times) < at_least:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def times_of(source):
    environment = {**os.environ, "PYTHONPATH": str(source)}
    return json.loads(subprocess.check_output([sys.executable, __file__], env=environment))


def beside_the_release():
    """For each call: its name, its seconds now, and its seconds in the release."""
    archive = subprocess.check_output(["git", "archive", RELEASE, "steelpy"], cwd=REPOSITORY)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        turns = [(times_of(REPOSITORY), times_of(folder)) for _ in range(N_TURNS)]
    for name in turns[0][0]:
        yield name, *np.min([(now[name], then[name]) for now, then in turns], axis=0)


def closed_testing():
    """For each kind of data: its name, the seconds of closed testing, and those of single-step."""
    for slope in (0, 0.25, 0.7):
        values = np.random.default_rng(0).normal(slope * np.arange(6)[:, None], 1, (6, 10))
        fit = partial(Steel.from_samples(list(values.round(1))).fit, method="auto")
        name = f"rounded 6 x 10, rising by {slope} SD a dose"
        yield name, best_seconds(partial(fit, adjust="closed"), 1), best_seconds(fit, 1)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps({name: best_seconds(call) for name, call in calls().items()}))
