"""How the table walk packs a state into a key.

The fields of a key are, in order: each group's observations remaining, each pair's subtotal, and,
with pairwise ties, each pair's tie term. Three rules give one key to states with the same future:

1. A safe pair forgets its tie term, and its subtotal is replaced by a mark.
2. Against a control, the safe treatments form one *pool*, since it no longer matters which of them
   gets an observation. Their counts are stored as 0, and the pool is found again by subtraction.
3. Against a control, treatments that are *alike* (in size and threshold) are stored in sorted
   order.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..._typing import Array, BoolArray, FloatArray, IntArray
from ..design import Design
from .packing import pack, sort_columns, unpack
from .pairwise_ties import AnyProblem, PairwiseTiesProblem


def alike_treatments(problem: AnyProblem) -> list[list[int]]:
    """Each set of two or more treatments that are alike, as numbers of comparisons."""
    if not problem.design.family.shares_control:
        return []
    by_kind = defaultdict(list)
    for comparison, kind in enumerate(zip(problem.design.sizes[1:], *problem.limits, strict=True)):
        by_kind[kind].append(comparison)
    return [members for members in by_kind.values() if len(members) > 1]


class TableKeys:
    """Packs and unpacks the states of one problem. Arrays have a column for each state."""

    def __init__(self, problem: AnyProblem) -> None:
        self._design = problem.design
        self._alike = alike_treatments(problem)
        self.score_type = _score_type(problem.design)
        # The mark of a safe pair is one more than its largest subtotal. Shape (pairs, 1).
        self.safe_marks = (problem.largest[:, None] + 1).astype(self.score_type)

        # After the count of group 0, a key has two or three sections. Against a control, each
        # section has one field for each treatment.
        largest_by_section = [self._design.sizes[1:], self.safe_marks[:, 0].tolist()]
        if isinstance(problem, PairwiseTiesProblem):
            largest_by_section.append(problem.largest_tie_terms(0)[problem.pair_totals].tolist())
        self._section_widths = [
            [int(largest).bit_length() for largest in section] for section in largest_by_section
        ]
        self.widths = [self._design.sizes[0].bit_length(), *chain(*self._section_widths)]

    def initial_key(self) -> Array:
        """The key, in an array of length 1, of the state in which nothing is assigned."""
        fields = np.zeros((len(self.widths), 1), dtype=np.int64)
        fields[: len(self._design.sizes), 0] = self._design.sizes
        return pack(fields, self.widths)

    def pack(
        self, remaining: Array, subtotals: Array, tie_terms: Array, is_safe: BoolArray
    ) -> Array:
        """The keys. `remaining` has a row for each group, and the others a row for each pair.

        `tie_terms` has no rows unless ties are pairwise.
        """
        is_open = ~is_safe
        counts = remaining[1:] * is_open if self._design.family.shares_control else remaining[1:]
        sections = [counts, np.where(is_safe, self.safe_marks, subtotals)]
        if len(tie_terms):
            sections.append(tie_terms * is_open)

        n_states = remaining.shape[1]
        for members in self._alike:
            # The fields of one treatment must move together, so they are sorted as one number.
            widths = [section[members[0]] for section in self._section_widths]
            by_treatment = pack([section[members] for section in sections], widths)
            in_order = unpack(np.concatenate(sort_columns(by_treatment)), widths)
            for section, fields in zip(sections, in_order, strict=True):
                section[members] = fields.reshape(len(members), n_states)
        return pack([remaining[0], *chain(*sections)], self.widths)

    def unpack(self, keys: Array, n_remaining: int) -> tuple[IntArray, IntArray]:
        """`remaining` and `sums`, for states that have `n_remaining` observations still to assign.

        `sums` has a row for each pair's subtotal, and then, if any, a row for each pair's tie term.
        """
        family = self._design.family
        remaining, sums = np.split(unpack(keys, self.widths), [family.n_groups])
        if family.shares_control:
            # The first safe treatment stands for the whole pool. Without any, the pool is empty.
            first_safe = (sums[: len(family)] == self.safe_marks).argmax(axis=0)
            in_pool = n_remaining - remaining.sum(axis=0)
            remaining[1 + first_safe, np.arange(len(keys))] += in_pool
        return remaining, sums

    def count_orders(self, remaining: IntArray, sums: IntArray) -> Iterator[FloatArray]:
        """For each set of alike treatments, how many distinct orders each state stands for.

        That is the multinomial coefficient m! / (r1! r2! ...), for m treatments of which r1, r2,
        ... have equal fields.
        """
        subtotals = sums[: len(self._design.family)]
        for members in self._alike:
            m = len(members)
            fields = np.array([remaining[1:], subtotals])[:, members]
            is_equal = (fields[:, :, None] == fields[:, None]).all(axis=0)  # (m, m, states)
            # Over a set of r equal members, these counts are 1, 2, ..., r, whose product is r!.
            n_equal_so_far = (is_equal * np.tri(m)[:, :, None]).sum(axis=1)
            yield (np.arange(1, m + 1)[:, None] / n_equal_so_far).prod(axis=0)


def _score_type(design: Design) -> np.dtype:
    """The narrowest signed type that holds every sum. A narrow type makes the walk quicker."""
    if design.variance_is_random:  # tie terms grow as the cube of the sizes
        return np.dtype(np.int64)
    largest = design.total**2 + 2
    return np.promote_types(np.min_scalar_type(-largest), np.int16)
