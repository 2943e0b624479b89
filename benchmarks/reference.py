"""Solutions by scipy alone, to measure both sides' errors against."""

import math
from bisect import bisect_left
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import DOP853, DenseOutput
from scipy.optimize import brentq

from benchmarks.equations import Equations

RTOL, ATOL = 1e-13, 1e-15
ORDER = 8
LONGEST_STEP = 0.25  # near an equilibrium, longer steps spoil the dense output

_NODES = np.polynomial.chebyshev.chebpts2(ORDER)
_NODES_TO_POWERS = np.linalg.inv(np.vander(_NODES)).T


class _Past:
    """The finished steps as plain polynomials, far quicker to read than scipy's objects."""

    def __init__(self, history: tuple[float, ...]) -> None:
        self.history = history
        self.ends: list[float] = []
        self.steps: list[tuple[float, float, list[float], list[list[float]]]] = []

    def append(self, step: DenseOutput) -> None:
        middle, radius = float(step.t + step.t_old) / 2, float(step.t - step.t_old) / 2
        values = step(middle + radius * _NODES)
        first = values[:, :1]  # taken out, so that the fit rounds only the change
        powers = (values - first) @ _NODES_TO_POWERS
        self.steps.append((middle, radius, first.ravel().tolist(), powers.tolist()))
        self.ends.append(float(step.t))

    def __call__(self, state: int, time: float) -> float:
        if time <= 0 or not self.steps:
            return self.history[state]
        index = min(bisect_left(self.ends, time), len(self.steps) - 1)
        middle, radius, first, powers = self.steps[index]
        position, change = (time - middle) / radius, 0.0
        for coefficient in powers[state]:
            change = change * position + coefficient
        return first[state] + change


def method_of_steps(equations: Equations, times: NDArray[np.float64]) -> NDArray[np.float64]:
    """The states at `times`, by DOP853 with steps so short that each reads only finished ones."""
    past = _solve(equations, _breakpoints(equations, float(times[-1])))
    states = range(len(equations.start))
    return np.array([[past(state, time) for state in states] for time in times.tolist()])


def _solve(equations: Equations, stops: list[float]) -> _Past:
    past = _Past(equations.start)

    def rates(time: float, now: NDArray[np.float64]) -> list[float]:
        return equations.rates(now.tolist(), lambda i, lag: past(i, float(time) - lag), math.exp)

    begin, state = 0.0, np.array(equations.start)
    longest_step = min([LONGEST_STEP, *equations.lags])
    for end in stops:
        solver = DOP853(rates, begin, state, end, max_step=longest_step, rtol=RTOL, atol=ATOL)
        while solver.status == "running":
            if failure := solver.step():
                raise RuntimeError(f"the reference stopped at t = {solver.t:g}: {failure}")
            past.append(solver.dense_output())
        begin, state = end, solver.y
        if equations.impulse and end.is_integer():
            state = state + equations.impulse
    return past


def _breakpoints(equations: Equations, until: float) -> list[float]:
    """The start's echoes through the lags, the impulses, and the end."""
    if equations.varying_lag:
        times = set(_echoes_through_varying_lag(equations))
    else:
        times = set(map(sum, combinations_with_replacement((0.0, *equations.lags), ORDER)))
    if equations.impulse:
        times.update(map(float, range(math.ceil(until))))
    return [*sorted(time for time in times if 0 < time < until), until]


def _echoes_through_varying_lag(equations: Equations) -> list[float]:
    """They are located in a first run, which passes over them."""
    longest_lag = max(equations.lags)
    past = _solve(equations, [ORDER * longest_lag])

    def overshoot(time: float, source: float) -> float:
        now = [past(state, time) for state in range(len(equations.start))]
        return time - equations.varying_lag(now, math.exp) - source

    echoes = [0.0]
    for _ in range(ORDER):
        echoes.append(brentq(overshoot, echoes[-1], echoes[-1] + longest_lag, (echoes[-1],)))
    return echoes
