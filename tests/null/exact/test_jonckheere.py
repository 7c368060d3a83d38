"""Jonckheere's exact tail, from two half walks."""

import itertools

import numpy as np
import pytest

from steelpy._null.design import Design
from steelpy._null.exact import (
    Budget,
    half_walk,
    jonckheere,
)
from steelpy._null.running import Job
from steelpy._ranks.family import Family


@pytest.mark.small_groups
@pytest.mark.parametrize("row_speedup", [0, 3, 1000])
@pytest.mark.parametrize("sizes", [(2, 2, 2, 2), (3, 2, 3), (2, 3, 3)])
def test_jonckheeres_walk_matches_enumeration_by_rows_and_by_cells(sizes, row_speedup, monkeypatch):
    monkeypatch.setattr(half_walk, "_ROW_SPEEDUP", row_speedup)
    monkeypatch.setattr(half_walk, "_CELLS_AT_ONCE", 12)
    tie_groups, job = [1, 2, 1, 1, 2, 1], Job("", 1, progress=False)
    values, groups = np.repeat(range(6), tie_groups), np.repeat(range(len(sizes)), sizes)
    permutations = np.array(list(set(itertools.permutations(groups))))
    signs = np.sign(permutations[:, :, None] - permutations[:, None]) * np.sign(
        values[:, None] - values
    )
    concordances = signs.sum(axis=(1, 2)) // 2
    for least in (-9, -2, 0, 5, concordances.max()):
        tail = jonckheere._with_ties(sizes, tie_groups, least, Budget(1, 4), job)
        assert tail == pytest.approx((concordances >= least).mean(), rel=1e-12)


def test_the_example_in_the_docstring():
    design = Design((2, 2), Family(2), False, np.array([1, 1, 2]))
    tail = jonckheere.concordance_tail(design, 1, Budget(1, 4), Job("", 1, progress=False))
    assert tail == pytest.approx(1 / 2, rel=1e-14)
