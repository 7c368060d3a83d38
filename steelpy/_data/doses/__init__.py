"""Doses: `amounts` are read from labels, given `values` where that is safe, and put in `order`."""

from .amounts import is_zero_dose, looks_like_control
from .order import DoseOrder, dose_order

__all__ = ["DoseOrder", "dose_order", "is_zero_dose", "looks_like_control"]
