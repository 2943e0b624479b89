"""A slow second solver, to confirm a run: the method of steps on scipy's RK45.

It shares no numerical code with lagcheck.solve. It locates no discontinuity but the impulses, so it
is good to about four digits. For the method, see Bellen and Zennaro, Numerical Methods for Delay
Differential Equations (Oxford University Press, 2003). A map is simply iterated.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lagcheck.analysis.expressions.numeric import (
    PATH,
    Array,
    as_function,
    as_joint_function,
    as_numbers,
    evaluate,
)
from lagcheck.errors import NumericalError
from lagcheck.model import Model
from lagcheck.model.kernels.unfolding import unfolded
from lagcheck.solve import Solution
from lagcheck.solve.lowering.schedule import impulse_times

_RTOL, _ATOL = 1e-7, 1e-20
_NODES = np.linspace(0, 1, 5)  # RK45 interpolates by a quartic
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True)).T
_MAX_STEPS, _MAX_FIRINGS_AT_ONCE = 30_000, 100
_SAMPLES_IN_A_STEP = 8
_STEPS_WORTH_KEEPING_TO_A_LAG = 4000


def tolerances_for(run: Solution) -> Array:
    """An absolute tolerance for each state, fine enough for the troughs that it recovers from.

    Following a dying population to 1e-300 would take the second solver most of its steps.
    """
    sizes = np.abs(run(run.mesh))
    peaks = sizes.max(axis=0)
    later = np.maximum.accumulate(sizes[::-1])[::-1]
    has_begun = np.maximum.accumulate(sizes) / 1e3 > sizes
    has_begun[0] = True
    is_trough = has_begun & (sizes > 0) & ((later > 1e-9 * peaks) | (1e-6 * later > sizes))
    deepest = np.where(is_trough, sizes, np.inf).min(axis=0)
    return np.asarray(np.maximum(np.minimum(_RTOL * deepest, _ATOL * peaks), 1e-306))


class SecondSolution:
    """Like a Solution, it has a `mesh` and can be called at any times."""

    def __init__(self, model: Model, until: float, atol: ArrayLike = _ATOL) -> None:
        self.model, self._own = model, len(model.states)
        model = model if model.is_map else unfolded(model, _RTOL)
        if np.ndim(atol):  # the states that hold a memory are given the finest tolerance
            atol = np.append(atol, np.full(len(model.states) - self._own, np.min(atol)))
        self._solved, self.until, self._atol = model, until, atol
        self._parameters = as_numbers(model.parameters)
        self._history = [as_function(past) for past in model.history]
        self._rates = as_joint_function(model.equations)
        self._jumps = [as_joint_function(impulse.values) for impulse in model.impulses]
        self._gaps = as_joint_function([impulse.when for impulse in model.threshold_impulses])
        self._ends = [model.start_time]
        self._pieces: list[list[list[float]]] = []
        self._t, self._shortest_lag = model.start_time, math.inf
        self._y = np.array([past({**self._parameters, "t": self._t}) for past in self._history])
        with np.errstate(all="ignore"):
            if model.is_map:
                self._iterate()
            else:
                self._solve()
        self.mesh, self._coefficients = np.array(self._ends), np.array(self._pieces)

    def __call__(self, t: ArrayLike) -> Array:
        times = np.asarray(t, float)
        if self._solved.is_map:
            return np.asarray(self._coefficients[np.rint(times - self.mesh[0]).astype(int), :, 0])
        pieces = np.searchsorted(self.mesh, times).clip(1, len(self._pieces)) - 1
        shares = (times - self.mesh[pieces]) / np.diff(self.mesh)[pieces]
        powers = shares[..., None, None] ** np.arange(len(_NODES))
        return np.asarray((self._coefficients[pieces] * powers).sum(axis=-1)[..., : self._own])

    def _solve(self) -> None:
        model = self._solved
        timing = [e for i in model.impulses for e in i.timing]
        schedule = impulse_times(model, [evaluate(e, self._parameters) for e in timing], self.until)
        y = self._at(as_joint_function(model.initial), self._t, self._y)
        self._holds = self._at(self._gaps, self._t, y) > 0
        for time, number in schedule:
            y = self._fired(self._at(self._jumps[number], time, self._run_to(time, y)))
        self._run_to(self.until, y)

    def _run_to(self, stop: float, y: Array) -> Array:
        while self._ends[-1] < stop:
            y = self._fired(self._step_to(stop, y))
        return y

    def _fired(self, y: Array) -> Array:
        """The present state, once each impulse has fired whose condition has turned true."""
        now, impulses = self._ends[-1], self._solved.impulses
        numbers = np.flatnonzero([impulse.when is not None for impulse in impulses])
        for _ in range(_MAX_FIRINGS_AT_ONCE):
            held, self._holds = self._holds, self._at(self._gaps, now, y) > 0
            due = numbers[self._holds & ~held]
            if not len(due):
                return y
            for number in due:
                y = self._at(self._jumps[number], now, y)
        raise NumericalError(f"the second solver gave up at t = {now:.6g}")

    def _first_turn(self, dense: Callable[[float], Array]) -> float | None:
        """When a condition first turns in the last step, by sampling and then by bisection."""

        def has_turned(time: float) -> bool:
            return bool(np.any((self._at(self._gaps, time, dense(time)) > 0) != self._holds))

        for early, late in pairwise(
            np.linspace(self._ends[-2], self._ends[-1], _SAMPLES_IN_A_STEP + 1)
        ):
            if has_turned(late):
                while early < (middle := (early + late) / 2) < late:
                    early, late = (early, middle) if has_turned(middle) else (middle, late)
                return float(late)
        return None

    def _iterate(self) -> None:
        """Each piece holds one iterate, from the start on."""
        rule = as_joint_function(self._solved.next)
        y = self._at(as_joint_function(self._solved.initial), self._t, self._y)
        self._pieces.append(y[:, None].tolist())
        while self._ends[-1] + 1 <= self.until:
            y = self._at(rule, self._ends[-1], y)
            if not np.isfinite(y).all():
                raise NumericalError(f"the second solver gave up at t = {self._t:.6g}")
            self._ends.append(self._t + 1)
            self._pieces.append(y[:, None].tolist())

    def _step_to(self, stop: float, y: Array) -> Array:
        """Step to this time, or to where a condition turns."""
        self._last = y
        solver = scipy.integrate.RK45(
            lambda t, y: self._at(self._rates, t, y),
            self._ends[-1],
            y,
            stop,
            rtol=_RTOL,
            atol=self._atol,
        )
        least = (self.until - self._ends[0]) / _STEPS_WORTH_KEEPING_TO_A_LAG
        while solver.status == "running":
            solver.max_step, self._shortest_lag = max(self._shortest_lag, least), math.inf
            solver.step()
            if solver.status == "failed" or len(self._pieces) > _MAX_STEPS:
                raise NumericalError(f"the second solver gave up at t = {solver.t:.6g}")
            dense = solver.dense_output()
            self._store(dense, solver.t)
            self._last = solver.y
            if len(self._holds) and (turn := self._first_turn(dense)) is not None:
                del self._ends[-1], self._pieces[-1]
                self._store(dense, turn)
                return np.asarray(dense(turn))
        return np.asarray(solver.y)

    def _store(self, dense: Callable[[Array], Array], end: float) -> None:
        """As plain coefficients: scipy's own object takes thirty times as long for one number."""
        values = dense(self._ends[-1] + _NODES * (end - self._ends[-1]))
        self._ends.append(end)
        self._pieces.append((values @ _TO_POWERS).tolist())

    def _at(self, function: Callable[..., list[Any]], t: float, y: Array) -> Array:
        self._t, self._y = t, y
        states = dict(zip(self._solved.states, y, strict=True))
        return np.array(function({**self._parameters, **states, "t": t, PATH: self}), float)

    # The rest is the past, as expressions.numeric asks for it.

    def value(self, state: int, time: Any) -> Any:
        if isinstance(time, np.ndarray) and time.ndim:
            return np.vectorize(self._value, otypes=[float])(state, time)
        if time < self._t:
            self._shortest_lag = min(self._shortest_lag, self._t - time)
        return self._value(state, time)

    def _value(self, state: int, time: float) -> Any:
        if self._solved.is_map and self._pieces and time >= self._ends[0]:
            return self._pieces[round(time - self._ends[0])][state][0]
        if time >= self._t and self._t > self._ends[0]:
            return self._y[state]
        if time <= self._ends[0]:
            return self._history[state]({**self._parameters, "t": time})
        if time <= self._ends[-1]:
            return self._on_piece(bisect_left(self._ends, time) - 1, state, time)
        # Inside the step being tried: the last piece, continued and bent to meet both its ends.
        knots = np.array([self._ends[-1], time, self._t])
        guess = self._on_piece(len(self._pieces) - 1, state, knots) if self._pieces else 0 * knots
        misses = [self._last[state] - guess[0], self._y[state] - guess[2]]
        return guess[1] + np.interp(time, knots[::2], misses)

    def _on_piece(self, piece: int, state: int, time: Any) -> Any:
        a, b, c, d, e = self._pieces[piece][state]
        share = (time - self._ends[piece]) / (self._ends[piece + 1] - self._ends[piece])
        return a + share * (b + share * (c + share * (d + share * e)))

    @property
    def frequency(self) -> float:
        return 4 / float(np.diff(self._ends[-9:]).mean()) if self._pieces else 0.0

    def levelled(self) -> "_Level":
        return _Level(self._y)


class _Level:
    frequency = 0.0

    def __init__(self, y: Array) -> None:
        self.y = y

    def value(self, state: int, time: Any) -> Any:
        return self.y[state]
