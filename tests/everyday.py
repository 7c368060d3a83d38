"""Everyday experiments, on which a report should seldom need a note."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

KINDS = ("measurements", "rounded", "counts", "grades", "named grades")
_GRADES = ["none", "minimal", "mild", "moderate", "severe"]


def experiments(kind: str, n_experiments: int, seed: int = 0) -> Iterator[pd.DataFrame]:
    """3 to 6 groups of 5 to 20. In half of them the response rises, by 1.5 SD at the top dose."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    for number in range(n_experiments):
        n_groups, size = rng.integers(3, 7), rng.integers(5, 21)
        dose = np.repeat(np.arange(n_groups), size)
        effect = number % 2 * 1.5 * dose / (n_groups - 1)
        latent = rng.normal(effect)
        grades = np.digitize(latent, [0, 0.7, 1.4, 2.1])
        responses = {
            "measurements": 50 + 5 * latent,
            "rounded": np.round(50 + 5 * latent),
            "counts": rng.poisson(8 + 2.8 * effect),
            "grades": grades,
            "named grades": pd.Categorical.from_codes(grades, _GRADES, ordered=True),
        }
        yield pd.DataFrame({"y": responses[kind], "dose": dose})
