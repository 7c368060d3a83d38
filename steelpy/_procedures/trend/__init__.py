"""Step-down tests for a monotone dose response (docs/method.md, "Trend tests").

`step_down` is the frame that all of them share, and `separated` is their best case. Each test is
one subclass of `base.TrendTest`, in its own file. To add a test, write that file, list the class
below, and add its name to the public type `TrendName`.
"""

from .base import TrendTest
from .jonckheere import Jonckheere
from .shirley import Shirley

# By the value of the public argument `test`.
TREND_TESTS: dict[str, type[TrendTest]] = {test.key: test for test in (Jonckheere, Shirley)}
