"""Before the study: critical values, power and sample size.

`rank_sums` has the critical values. `studies` has `power` and `sample_size`, which rest on
`simulation` and `sizing`. `verdicts` tests the simulated studies, with the help of `statistics` and
`permutations`. `shortfall` warns of an asymptotic plan that the exact test cannot keep.
"""

from .rank_sums import critical_values
from .studies import power, sample_size

__all__ = ["critical_values", "power", "sample_size"]
