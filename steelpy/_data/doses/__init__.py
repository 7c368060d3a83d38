"""The order of doses, as far as their labels show it.

The modules, in the order of the work:

- `vocabulary` lists the units and words that labels use.
- `amounts` finds the number and the unit in each label.
- `notation` decides what the number is: 1.500 may be 1.5 or 1500.
- `meaning` asks whether a larger number is a stronger dose: 100x may be a dilution, and
  pH 5 may be stronger than pH 6.
- `values` joins these steps, and `readings` has the types that they share.
- `controls` recognises the label of a control.
- `order` weighs the values against any order that the user listed.
"""

from .controls import is_called_control, is_zero_dose, looks_like_control
from .order import DoseOrder, dose_order

__all__ = ["DoseOrder", "dose_order", "is_called_control", "is_zero_dose", "looks_like_control"]
