"""Labels back onto arrays."""

from collections.abc import Hashable, Iterable

import pandas as pd

from .._ranks.family import Family


def label_index(labels: Iterable[Hashable], name: Hashable) -> pd.Index:
    """An index in which each label keeps its type, even beside others."""
    labels = list(labels)
    is_mixed = len(set(map(type, labels))) > 1
    return pd.Index(labels, dtype=object if is_mixed else None, name=name, tupleize_cols=False)


def comparison_index(labels: Iterable[Hashable], family: Family, name: str) -> pd.Index:
    """The treatments, or (group1, group2). `labels` are in the family's numbering."""
    if not family.all_pairs:
        return label_index(list(labels)[1:], name)
    level = label_index(labels, None)
    return pd.MultiIndex([level, level], [family.first, family.second], names=["group1", "group2"])


def nested_index(levels: list[pd.Index]) -> pd.MultiIndex:
    """With labels in their order of appearance, so that pandas finds the rows sorted."""
    codes, labels = zip(*(level.factorize() for level in levels), strict=True)
    return pd.MultiIndex(labels, codes, names=[level.name for level in levels])
