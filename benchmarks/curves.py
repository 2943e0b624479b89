"""Work-precision curves: time against true error, down a ladder of tolerances."""

import math
import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from jitcdde import UnsuccessfulIntegration
from numpy.typing import NDArray
from scipy.stats import theilslopes

from benchmarks.timing import BATCH_SECONDS, seconds_per_call
from lagcheck.errors import SolverError

Array = NDArray[np.float64]

LAGCHECK, JITCDDE, FIXED_STEP, SCIPY = "lagcheck", "JiTCDDE", "JiTCDDE, fixed step", "scipy DOP853"

LOOSE, TIGHT = 1e-5, 1e-8  # the errors at which solvers are compared
TOLERANCES = np.logspace(-2, -13, 34).tolist()
FITTED_POINTS = 7
ROUNDS = 3
SLOW_SECONDS = 0.25  # a longer run averages the noise by itself, and is timed once
HOPELESS_SECONDS = 10


@dataclass(frozen=True)
class Point:
    tolerance: float
    error: float
    timings: list[float]

    @property
    def seconds(self) -> float:
        return statistics.median(self.timings)


@dataclass(frozen=True)
class Curve:
    solver: str
    setting: str
    solve: Callable[[float], Array]  # from a tolerance to the outputs
    points: list[Point] = field(default_factory=list)

    def seconds_at(self, error: float) -> float:
        """From a robust line through the points nearest in error; infinite if none gets there."""
        if not any(point.error <= error for point in self.points):
            return math.inf
        # Tolerances that lead to the very same steps count once.
        distinct = {point.error: point.seconds for point in self.points}
        nearest = sorted(distinct, key=lambda e: abs(math.log(e / error)))[:FITTED_POINTS]
        seconds = [distinct[e] for e in nearest]
        if max(distinct) <= error:  # always better than asked: do not extrapolate
            return distinct[max(distinct)]
        line = theilslopes(np.log(seconds), np.log(np.divide(nearest, error)), method="joint")
        return math.exp(line.intercept)

    @property
    def is_finished(self) -> bool:
        last = self.points[-2:]
        return sum(point.error < TIGHT for point in last) == 2 or any(
            point.seconds > HOPELESS_SECONDS for point in last
        )


def largest_error(outputs: Array, reference: Array) -> float:
    """Relative, or absolute below 1. States beyond the reference's are auxiliary."""
    difference = outputs[:, : reference.shape[1]] - reference
    return float((np.abs(difference) / np.maximum(1, np.abs(reference))).max())


def trace(curves: Sequence[Curve], reference: Array) -> None:
    """Fill in the points. The curves take turns, so that a drift in speed hits them all."""
    for tolerance in TOLERANCES:
        for curve in curves:
            if not curve.is_finished and (point := _measure(curve, tolerance, reference)):
                curve.points.append(point)
    pairs = [(curve, point) for curve in curves for point in curve.points]
    for curve, point in sorted(pairs, key=lambda pair: -pair[1].error) * (ROUNDS - 1):
        if point.seconds < SLOW_SECONDS:
            point.timings.append(seconds_per_call(partial(curve.solve, point.tolerance)))


def _measure(curve: Curve, tolerance: float, reference: Array) -> Point | None:
    """None where so loose a tolerance gives no answer, or no correct digit."""
    begun = time.perf_counter()
    try:
        outputs = curve.solve(tolerance)
    except (SolverError, UnsuccessfulIntegration):
        return None
    seconds = time.perf_counter() - begun
    error = largest_error(outputs, reference)
    if seconds < BATCH_SECONDS:
        seconds = seconds_per_call(partial(curve.solve, tolerance))
    return Point(tolerance, error, [seconds]) if error < 1 else None


def quickest(curves: Sequence[Curve], solver: str, error: float) -> Curve:
    """The solver's best setting at this error."""
    return min((c for c in curves if c.solver == solver), key=lambda c: c.seconds_at(error))
