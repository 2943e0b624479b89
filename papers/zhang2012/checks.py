"""Zhang, Zhang and Bai (2012): the checks on the critical delay, the cycles and the tax."""

from .cycles import attracting_cycle, cycle_at_example, tax_delay_chart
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
    "attracting_cycle",
    "b3_negative",
    "cosine_formula",
    "critical_delay",
    "cycle_at_example",
    "cycle_at_printed_delay",
    "harvest_stabilises",
    "optimal_tax",
    "revenue_by_tax",
    "simulated_growth",
    "singular_roots",
    "tax_delay_chart",
]
