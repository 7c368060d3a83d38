"""The compact letter display: two groups share a letter exactly when they do not differ.

If A differs from C, and B differs from neither, the letters are A "a", B "ab" and C "b".

Call two groups *alike* if they do not differ significantly. The groups that have one letter are a
*clique*: every two of them are alike. The cliques must cover every group and every alike pair.
The smallest such cover is NP-hard to find, so this module builds a cover greedily and then removes
whatever is redundant.
"""

import string
from collections.abc import Sequence

from .._ranks.family import Family
from .._typing import BoolArray

NEED_TWO_SIDES = (
    "Letters say which groups differ in either direction, which a one-sided test cannot tell. "
    'Fit with alternative="two-sided".'
)
_ALPHABET = string.ascii_letters


def letters_of(family: Family, differs: BoolArray, order: Sequence[int] | None = None) -> list[str]:
    """Each group's letters. No letter can be taken from any group without changing the meaning.

    `differs` has shape (n_comparisons,). The alphabet runs through the groups in `order`, which
    is by default the family's order.
    """
    groups = range(family.n_groups)
    cliques = _without_redundancy(_greedy_cover(_alike_groups(family, differs)))

    position = {group: i for i, group in enumerate(order or groups)}
    cliques.sort(key=lambda clique: sorted(position[group] for group in clique))
    separator = " " if len(cliques) > len(_ALPHABET) else ""
    return [
        separator.join(_letter(i) for i, clique in enumerate(cliques) if group in clique)
        for group in groups
    ]


def _letter(index: int) -> str:
    """In order: a to z, A to Z, and then a1, b1 and so on."""
    n_alphabets_used, position = divmod(index, len(_ALPHABET))
    suffix = str(n_alphabets_used) if n_alphabets_used else ""
    return _ALPHABET[position] + suffix


def _alike_groups(family: Family, differs: BoolArray) -> list[set[int]]:
    """For each group, the groups from which it does not differ, itself included."""
    alike = [{group} for group in range(family.n_groups)]
    for (first, second), is_different in zip(family.pairs, differs, strict=True):
        if not is_different:
            alike[first].add(second)
            alike[second].add(first)
    return alike


def _greedy_cover(alike: list[set[int]]) -> list[set[int]]:
    """Cliques that between them hold every group, and every pair that is alike."""
    pairs = [(a, b) for a, others in enumerate(alike) for b in others if a <= b]
    # Pairs with the fewest common neighbours have the least choice of clique, so they go first.
    pairs.sort(key=lambda pair: (len(alike[pair[0]] & alike[pair[1]]), pair))

    uncovered = [set(others) for others in alike]
    cliques = []
    for a, b in pairs:
        if b in uncovered[a]:
            clique = _maximal_clique(a, b, alike, uncovered)
            cliques.append(clique)
            for group in clique:
                uncovered[group] -= clique
    return cliques


def _maximal_clique(a: int, b: int, alike: list[set[int]], uncovered: list[set[int]]) -> set[int]:
    """A clique that holds groups `a` and `b`, and that no other group can join.

    `uncovered[g]` has the groups that are alike to g but share no clique with g yet.
    """
    clique = {a, b}
    candidates = (alike[a] & alike[b]) - clique

    def merit(group: int) -> tuple[int, int]:
        n_pairs_newly_covered = len(uncovered[group] & clique)
        n_candidates_kept = len(alike[group] & candidates)
        return n_pairs_newly_covered, n_candidates_kept

    while candidates:
        best = max(sorted(candidates), key=merit)
        clique.add(best)
        candidates = (candidates & alike[best]) - {best}
    return clique


def _without_redundancy(cover: list[set[int]]) -> list[set[int]]:
    """Drop each clique, and then each member of a clique, whose pairs the other cliques cover."""
    cliques = [set(clique) for clique in cover]
    for clique in sorted(cliques, key=len):
        if all(_is_redundant(group, clique, cliques) for group in clique):
            clique.clear()
    for clique in cliques:
        for group in sorted(clique):
            if _is_redundant(group, clique, cliques):
                clique.remove(group)
    return [clique for clique in cliques if clique]


def _is_redundant(group: int, clique: set[int], cliques: list[set[int]]) -> bool:
    """Whether `group` also meets every member of `clique` in some other clique."""
    other_cliques = (other for other in cliques if other is not clique and group in other)
    return clique <= set().union(*other_cliques)
