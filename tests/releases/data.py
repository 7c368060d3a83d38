"""Made-up data for the corpus. Any change here makes the record useless.

The data come from `random.Random.random`, whose stream Python keeps from version to version.
NumPy makes no such promise.
"""

import random

import pandas as pd

DOSES = (0, 1, 3, 10, 30, 100, 300, 1000, 3000, 10_000)
GRADES = ("none", "minimal", "mild", "marked")


def noise(seed, n):
    """Bell-shaped values with mean 0 and standard deviation 1."""
    stream = random.Random(seed)
    return [sum(int(stream.random() * 10**6) for _ in range(12)) / 10**6 - 6 for _ in range(n)]


def doses(seed, sizes, slope=0.8, decimals=6):
    """`y` rises by `slope` standard deviations with each `dose`. Fewer decimals make more ties."""
    steps = [step for step, size in enumerate(sizes) for _ in range(size)]
    errors = noise(seed, len(steps))
    y = [round(20 + slope * step + e, decimals) for step, e in zip(steps, errors, strict=True)]
    return pd.DataFrame({"y": y, "dose": [DOSES[step] for step in steps]})


def samples(frame):
    return {dose: rows["y"].tolist() for dose, rows in frame.groupby("dose")}


def days(seed, sizes_by_day, **options):
    """An experiment on each `day`, and each day at a level of its own."""
    parts = [doses(seed + day, sizes, **options) for day, sizes in enumerate(sizes_by_day)]
    shifted = [part.assign(day=day, y=part["y"] + 4 * day) for day, part in enumerate(parts)]
    return pd.concat(shifted, ignore_index=True)


def tanks(frame, size):
    """Each `size` rows in turn share a `tank`. No label recurs."""
    return frame.assign(tank=[f"T{row // size}" for row in range(len(frame))])


def weighted(frame):
    return frame.assign(w=[1 + row * row % 3 for row in range(len(frame))])


def scored(frame):
    """The response as the whole numbers from 0 to 3."""
    return frame.assign(y=[min(max(int(y - 19), 0), 3) for y in frame["y"]])


def graded(frame):
    return frame.assign(y=pd.Categorical.from_codes(scored(frame)["y"], GRADES, ordered=True))


def censored(frame):
    return frame.assign(y=["<20" if y < 20 else ">23" if y > 23 else str(y) for y in frame["y"]])


def with_gaps(frame):
    return frame.assign(y=frame["y"].mask(frame.index % 7 == 3))


def counts(*columns):
    """A table with a row for each score from 0, and a column for each dose."""
    return pd.DataFrame(dict(zip(DOSES, columns, strict=False)))


def endpoints(seed, sizes):
    """A study of both sexes, with an endpoint of each kind."""
    frame = doses(seed, sizes).rename(columns={"y": "alt"})
    return frame.assign(
        sex=["FM"[row % 2] for row in range(len(frame))],
        bun=doses(seed + 1, sizes, slope=0, decimals=1)["y"],
        weight=with_gaps(doses(seed + 2, sizes, slope=-0.7, decimals=0))["y"],
        necrosis=graded(doses(seed + 3, sizes))["y"],
        residue=censored(doses(seed + 4, sizes, decimals=2))["y"],
    )
