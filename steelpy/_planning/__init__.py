"""Before the study: critical values, power and sample size."""

from .studies import power, sample_size
from .tables import critical_values

__all__ = ["critical_values", "power", "sample_size"]
