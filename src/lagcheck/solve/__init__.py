"""From a model to its solution in time.

A caller needs only the names below. `driver` has `simulate` and `sample`, whose results are in
`solution` and `trajectory`. The folders do the work, and each uses only those below it here.

    sweeps/     many runs of one model, on several threads
    runtime/    the Python side of a run: its memory, the calls to the kernel, its errors
    kernel/     the compiled loop, which is the same for every model
    methods/    the formulas of one step, such as DOP853's
    codegen/    making machine code, and caching and loading it
    lowering/   a model's delays, switches and integrals, as the kernel needs them
    state/      the C structure that holds a run

docs/solver.md follows one model through them.
"""

from lagcheck.solve.driver import ATOL, RTOL, sample, simulate
from lagcheck.solve.runtime.firings import Firing
from lagcheck.solve.solution import Solution
from lagcheck.solve.sweeps.extremes import Sweep
from lagcheck.solve.sweeps.points import Grid, Points, Scatter
from lagcheck.solve.sweeps.running import sweep
from lagcheck.solve.trajectory import Trajectory

__all__ = [
    "ATOL",
    "RTOL",
    "Firing",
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
