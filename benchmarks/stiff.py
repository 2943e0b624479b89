"""Time at equal measured error on stiff ODEs: lagcheck beside scipy's Radau.

scipy is given the exact Jacobian. lagcheck is called as for any model, and finds the stiffness.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks import ours
from benchmarks.curves import LAGCHECK, LOOSE, TIGHT, Array, Curve, largest_error, quickest, trace
from benchmarks.precision import ATOL_SHARES, REFERENCE_AGREEMENT
from benchmarks.problems import STIFF_PROBLEMS, Problem
from benchmarks.tables import Findings, Row, time_ratio
from lagcheck.model import load_model

RADAU = "scipy Radau"
TARGET = 100


def run() -> Findings:
    return Findings([row for problem in STIFF_PROBLEMS for row in _rows(problem)])


def _rows(problem: Problem) -> Iterator[Row]:
    solve = partial(ours.solve, load_model(problem.file), problem.until, problem.step)
    reference = _solve_with_scipy(problem, 1e-13, 1e-15)
    gap = largest_error(solve(1e-13, 1e-15), reference)
    if not gap < REFERENCE_AGREEMENT:
        raise RuntimeError(f"{problem.name}: the reference and lagcheck differ by {gap:.1e}")
    curves = [
        Curve(name, f"atol = {share:g} rtol", lambda rtol, f=solver, s=share: f(rtol, s * rtol))
        for name, solver in {LAGCHECK: solve, RADAU: partial(_solve_with_scipy, problem)}.items()
        for share in ATOL_SHARES
    ]
    trace(curves, reference)
    for error in (LOOSE, TIGHT):
        theirs, our_seconds = (
            quickest(curves, solver, error).seconds_at(error) for solver in (RADAU, LAGCHECK)
        )
        what = f"{problem.name} at error {error:.0e}: {RADAU} / lagcheck"
        yield time_ratio(what, theirs, our_seconds, at_least=TARGET)


def _solve_with_scipy(problem: Problem, rtol: float, atol: float) -> Array:
    """The outputs, which are infinite if the run fails."""
    equations, times = problem.equations, problem.times
    solution = solve_ivp(
        lambda _, now: equations.rates(now.tolist(), lambda state, lag: math.nan, math.exp),
        (0, problem.until),
        equations.start,
        "Radau",
        times,
        rtol=rtol,
        atol=atol,
        jac=lambda _, now: equations.jacobian(now.tolist()),
    )
    return solution.y.T if solution.success else np.full((len(times), len(equations.start)), np.inf)
