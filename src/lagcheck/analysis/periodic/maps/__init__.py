"""The cycles of a map: one step and its slopes, Newton's method, and the multipliers."""

from lagcheck.analysis.periodic.maps.cycle import Cycle
from lagcheck.analysis.periodic.maps.newton import solve_cycle, with_least_period

__all__ = ["Cycle", "solve_cycle", "with_least_period"]
