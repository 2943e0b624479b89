"""Zhang, Zhang and Bai (2012): the checks on the gestation delay, and those on the tax."""

from .delay import (
    b3_negative,
    cosine_formula,
    critical_delay,
    cycle_at_printed_delay,
    harvest_stabilises,
    simulated_growth,
)
from .tax import optimal_tax, revenue_by_tax, singular_roots

__all__ = [
    "b3_negative",
    "cosine_formula",
    "critical_delay",
    "cycle_at_printed_delay",
    "harvest_stabilises",
    "optimal_tax",
    "revenue_by_tax",
    "simulated_growth",
    "singular_roots",
]
