"""The compact letter display: a small set of cliques that covers the "do not differ" graph."""

import string
from collections.abc import Iterator, Sequence

from .._ranks.family import Family
from .._typing import BoolArray


def letters_of(family: Family, differs: BoolArray, order: Sequence[int] | None = None) -> list[str]:
    """Each group's letters. No letter can be taken from any group without changing the meaning.

    The alphabet runs through the groups in `order`, by default their own.
    """
    alike = [{group} for group in range(family.n_groups)]
    for (a, b), is_different in zip(family.pairs, differs, strict=True):
        if not is_different:
            alike[a].add(b)
            alike[b].add(a)
    place = {group: i for i, group in enumerate(order or range(family.n_groups))}
    cliques = _without_needless(list(_cover(alike)))
    cliques.sort(key=lambda clique: sorted(place[group] for group in clique))
    alphabet = string.ascii_letters
    names = [
        alphabet[i % len(alphabet)] + str(i // len(alphabet) or "") for i in range(len(cliques))
    ]
    joint = " " if len(cliques) > len(alphabet) else ""
    return [
        joint.join(name for name, clique in zip(names, cliques, strict=True) if group in clique)
        for group in range(family.n_groups)
    ]


def _cover(alike: list[set[int]]) -> Iterator[set[int]]:
    """Cliques that between them hold every group, and every pair that is alike."""
    # Pairs with the fewest common neighbours have the least choice, so they go first.
    pairs = [(a, b) for a, others in enumerate(alike) for b in others if a <= b]
    pairs.sort(key=lambda pair: (len(alike[pair[0]] & alike[pair[1]]), pair))
    uncovered = [set(others) for others in alike]
    for a, b in pairs:
        if b not in uncovered[a]:
            continue
        clique = {a, b}
        candidates = (alike[a] & alike[b]) - clique
        while candidates:
            best = max(
                sorted(candidates),
                key=lambda g: (len(uncovered[g] & clique), len(alike[g] & candidates)),
            )
            clique.add(best)
            candidates = (candidates & alike[best]) - {best}
        for group in clique:
            uncovered[group] -= clique
        yield clique


def _without_needless(cliques: list[set[int]]) -> list[set[int]]:
    """Drop each clique, and then each membership, whose pairs the others cover."""

    def is_needless(group: int, clique: set[int]) -> bool:
        elsewhere = (other for other in cliques if other is not clique and group in other)
        return clique <= set().union(*elsewhere)

    for clique in sorted(cliques, key=len):
        if all(is_needless(group, clique) for group in clique):
            clique.clear()
    for clique in cliques:
        for group in sorted(clique):
            if is_needless(group, clique):
                clique.remove(group)
    return [clique for clique in cliques if clique]
