"""The models that users build: their constructors, and the methods that fit them."""

from .dwass import SteelDwass
from .steel import Steel
from .study import SteelStudy

__all__ = ["Steel", "SteelDwass", "SteelStudy"]
