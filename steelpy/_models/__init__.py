"""The models that users build: their constructors, and the methods that fit them.

`steel`, `dwass` and `study` have the three public classes. `fitting` has the signatures of `fit`
and `fit_trend`, and `base` has what the two single models share.
"""

from .dwass import SteelDwass
from .dwass_study import SteelDwassStudy
from .steel import Steel
from .study import SteelStudy

__all__ = ["Steel", "SteelDwass", "SteelDwassStudy", "SteelStudy"]
