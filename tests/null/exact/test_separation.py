"""The closed forms for full separation."""

import numpy as np
import pytest

from steelpy._null.design import Design
from steelpy._null.exact import Budget
from steelpy._null.exact.problem import Problem
from steelpy._null.exact.table_walk import tables_tail
from steelpy._null.running import Job
from steelpy._ranks.family import Family


@pytest.mark.parametrize(
    ("sizes", "all_pairs", "two_sided"),
    [
        ((5, 3, 3, 3), False, False),
        ((2, 4, 4, 4, 4), False, True),
        ((1, 1, 1), False, True),
        ((4, 4, 4), True, True),
        ((2, 2, 2, 2), True, True),
        ((1, 1, 1), True, True),
    ],
)
def test_the_closed_form_for_separation_equals_the_walk(sizes, all_pairs, two_sided):
    design = Design(sizes, Family(len(sizes), all_pairs), two_sided)
    problem = Problem.from_thresholds(design, 2 * np.array(design.products))
    walked = tables_tail(problem, Budget(1, 4), Job("", 1, progress=False))
    assert problem.tail_without_walk() == pytest.approx(walked, rel=1e-12)
