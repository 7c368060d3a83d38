"""The ways to enlarge a design that is too small for its test to be significant."""

from collections.abc import Callable

import numpy as np

from .._typing import IntArray
from .procedure import BestCase, Enlargement


def larger_groups(
    sizes: tuple[int, ...], with_sizes: Callable[[tuple[int, ...]], BestCase]
) -> dict[str, Enlargement]:
    """Give every group n observations; or only the control; or every treatment at least n."""
    control, *treatments = sizes

    def every_group(n: int) -> BestCase:
        return with_sizes((n,) * len(sizes))

    def control_alone(n: int) -> BestCase:
        return with_sizes((n, *treatments))

    def treatments_alone(n: int) -> BestCase:
        return with_sizes((control, *(max(n, size) for size in treatments)))

    return {
        "group": Enlargement(too_small=0, at_size=every_group),
        "control": Enlargement(too_small=control, at_size=control_alone),
        "treatment": Enlargement(too_small=min(treatments), at_size=treatments_alone),
    }


def more_strata(
    sizes: IntArray, with_sizes: Callable[[IntArray], BestCase]
) -> dict[str, Enlargement]:
    """Add strata that each hold every group, at the largest size that the group has in any stratum.

    `sizes` has shape (strata, groups).
    """
    complete_stratum = sizes.max(axis=0)

    def with_strata(n_strata: int) -> BestCase:
        added = np.tile(complete_stratum, (n_strata - len(sizes), 1))
        return with_sizes(np.vstack([sizes, added]))

    return {"strata": Enlargement(too_small=len(sizes), at_size=with_strata)}
