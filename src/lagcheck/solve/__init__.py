"""From a model to its solution in time."""

from lagcheck.solve.driver import ATOL, RTOL, simulate
from lagcheck.solve.solution import Solution
from lagcheck.solve.trajectory import Trajectory

__all__ = ["ATOL", "RTOL", "Solution", "Trajectory", "simulate"]
