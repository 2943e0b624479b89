"""From a model to its solution in time."""

from lagcheck.solve.driver import ATOL, RTOL, sample, simulate
from lagcheck.solve.extremes import Sweep
from lagcheck.solve.points import Grid, Points, Scatter
from lagcheck.solve.solution import Solution
from lagcheck.solve.sweeps import sweep
from lagcheck.solve.trajectory import Trajectory

__all__ = [
    "ATOL",
    "RTOL",
    "Grid",
    "Points",
    "Scatter",
    "Solution",
    "Sweep",
    "Trajectory",
    "sample",
    "simulate",
    "sweep",
]
