"""A finished run, which can be read at any time between its start and its end."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lagcheck.errors import InputError
from lagcheck.solve.past import ROUNDING
from lagcheck.solve.problem import Problem
from lagcheck.solve.trajectory import Trajectory
from lagcheck.solve.workspace import TERMS

DEFAULT_INTERVALS = 1000
MAX_VALUES = 20_000_000


class Solution:
    """`mesh` holds the ends of the steps, `jump_times` the times of the impulses."""

    def __init__(self, problem: Problem, jump_times: list[float]) -> None:
        run, arrays = problem.run, problem.arrays
        self.model = problem.model
        self.start: float = run.start
        self.until = problem.until
        self.steps: int = run.steps
        self.rejected: int = run.rejected
        self.jump_times = np.array(jump_times)
        self.mesh = arrays["mesh"][: run.steps + 1]
        self._origin = arrays["origin"]
        self._width = arrays["width"]
        self._polynomials = arrays["polynomials"].reshape(-1, run.n, TERMS)

    def __call__(self, t: ArrayLike) -> NDArray[np.float64]:
        """The states at `t`, with shape (*t.shape, n). At an impulse, the value from before it."""
        times = np.asarray(t, dtype=float)
        flat = times.ravel()
        slack = self._slack(flat)
        if not np.all((flat >= self.start - slack) & (flat <= self.until + slack)):
            raise InputError(f"the solution runs from t = {self.start:g} to {self.until:g} only")
        steps = np.searchsorted(self.mesh[:-1], flat - slack) - 1
        values = self._in_steps(steps.clip(0), flat)
        values[steps < 0] = self._origin
        return values.reshape(*times.shape, len(self._origin))

    @property
    def final(self) -> dict[str, float]:
        return dict(zip(self.model.states, self(self.until).tolist(), strict=True))

    def sample(self, step: float | None = None, *, both_sides: bool = False) -> Trajectory:
        """The solution every `step` from the start, and at the end.

        With `both_sides`, each impulse adds two rows at its time, before and after, so that a
        plot shows the jump.
        """
        times = output_times(self.start, self.until, step, len(self._origin))
        jumps = self.jump_times if both_sides else np.empty(0)
        if len(jumps):
            next_jump = jumps[
                np.searchsorted(jumps, times - self._slack(times)).clip(max=len(jumps) - 1)
            ]
            times = np.concatenate([times[np.abs(times - next_jump) > self._slack(times)], jumps])
        after = self._in_steps(np.searchsorted(self.mesh[:-1], jumps, side="right") - 1, jumps)
        values, times = np.concatenate([self(times), after]), np.concatenate([times, jumps])
        order = np.argsort(times, kind="stable")
        return Trajectory(times[order], dict(zip(self.model.states, values[order].T, strict=True)))

    def _slack(self, times: NDArray[np.float64]) -> NDArray[np.float64]:
        return ROUNDING * np.maximum(np.abs(times), abs(self.start))

    def _in_steps(self, steps: NDArray[np.intp], times: NDArray[np.float64]) -> NDArray[np.float64]:
        theta = ((times - self.mesh[steps]) / self._width[steps])[:, None]
        values = np.zeros((len(times), len(self._origin)))
        for power in reversed(range(TERMS)):
            values = values * theta + self._polynomials[steps, :, power]
        return values


def output_times(
    start: float, until: float, step: float | None, states: int = 1
) -> NDArray[np.float64]:
    """start, start + step, ... and `until` itself, once."""
    if step is None:
        step = (until - start) / DEFAULT_INTERVALS or 1.0
    if not 0 < step < math.inf:
        raise InputError(f"the output step must be positive, not {step:g}")
    intervals = max(0.0, (until - start) / step)
    if intervals * states > MAX_VALUES:
        raise InputError(f"a step of {step:g} gives {intervals:.3g} rows; choose a longer one")
    count = math.ceil(intervals * (1 - 1e-12))
    # Dividing gives 0.3 where multiplying gives 0.30000000000000004.
    per_unit = 1 / step
    offsets = np.arange(count) / per_unit if per_unit.is_integer() else np.arange(count) * step
    return np.append(start + offsets, until)
