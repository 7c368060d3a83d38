"""Before the study: critical values, power and sample size."""

from .rank_sums import critical_values
from .studies import power, sample_size

__all__ = ["critical_values", "power", "sample_size"]
