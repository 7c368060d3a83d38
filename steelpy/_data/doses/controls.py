"""What one label says about being the control."""

from collections.abc import Hashable
from functools import lru_cache

from .amounts import read_amounts
from .vocabulary import CONTROL, NOT_THE_BASELINE, WORD_FOR_CONTROL, folded


def is_zero_dose(label: Hashable) -> bool:
    """True for 0 and "Drug 0 mg/kg", but not for "F0", which may be a name."""
    amount = read_amounts([label], control=None).get(0)
    return amount is not None and amount.value() == 0


@lru_cache(maxsize=1024, typed=True)  # several steps ask this of every label
def looks_like_control(label: Hashable) -> bool:
    """True for a zero dose, and for a word such as Vehicle anywhere in the label."""
    text = folded(label)
    if CONTROL.search(text):
        return not NOT_THE_BASELINE.search(text)
    return is_zero_dose(label)


def is_called_control(label: Hashable) -> bool:
    """True for "Acetone control" and "Saline (i.p.)", but not for "Aspirin in saline"."""
    text = folded(label)
    says_so = WORD_FOR_CONTROL.search(text) or CONTROL.match(text)
    return bool(says_so) and not NOT_THE_BASELINE.search(text)
