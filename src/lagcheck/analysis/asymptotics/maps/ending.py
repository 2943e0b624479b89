"""The last part of a map's run, of which every step is read."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lagcheck.analysis.asymptotics.ending import Ending, Mask
from lagcheck.analysis.expressions.numeric import Array, as_function, as_numbers
from lagcheck.analysis.periodic.maps.seasons import Seasons
from lagcheck.analysis.periodic.maps.step import Step
from lagcheck.solve import Solution

FLOOR = 1e-280
"""A state below this is as good as zero, since the arithmetic will soon lose it."""
_FIRST_STEPS = 8
"""Within so many steps, and the longest lag, rounding error cannot have grown large."""
_CANCELLED = 1e-13
_SAMPLED = 64


class MapEnding(Ending):
    """The last three eighths of a run, in thirds that are whole periods of the coefficients."""

    def __init__(self, run: Solution, step: Step, seasons: Seasons) -> None:
        period = seasons.period or 1
        super().__init__(run, float(period) if period > 1 else None)
        self.step, self.seasons = step, seasons
        third = max(1, run.steps // (8 * period) * period)
        self.thirds = (run.until - third * np.array([3.0, 2, 1, 0])).clip(min=run.start)

    @cached_property
    def times(self) -> Array:
        """Every step of each third, shape (3, m)."""
        back = np.arange(self.thirds[3] - self.thirds[2])[::-1]
        return np.asarray((self.thirds[1:, None] - back).clip(min=self.run.start))

    @cached_property
    def extremes(self) -> tuple[Array, Array]:
        return self.states.min(axis=1), self.states.max(axis=1)

    @cached_property
    def points(self) -> Array:
        """The states at every step, shape (lag + steps + 1, n), after the history that is read."""
        model, early = self.run.model, self.run.start - np.arange(self.step.longest_lag, 0.0, -1)
        values = as_numbers(model.parameters) | {"t": early}
        with np.errstate(all="ignore"):
            history = np.array([as_function(each)(values) + 0 * early for each in model.history])
        return np.vstack([history.T, self.run(self.run.mesh)])

    def inputs(self, steps: NDArray[np.intp]) -> tuple[Array, Array]:
        """What the map reads, and the times, at these steps, which count from the start."""
        return self.step.inputs(self.points, steps + self.step.longest_lag), self.run.mesh[steps]

    def last_inputs(self, count: int) -> tuple[Array, Array]:
        return self.inputs(np.arange(max(0, self.run.steps - count), self.run.steps))

    @property
    def first_steps(self) -> int:
        """The steps before which the run is exact, but for rounding error that has not grown."""
        return _FIRST_STEPS + self.step.longest_lag

    @cached_property
    def is_frozen(self) -> Mask:
        """The states that are truly zero: from the start, or by a step such as max(0, x - h)."""
        is_frozen = self.is_zero & ~self.run.has_underflowed
        for state in np.flatnonzero(is_frozen & (self.largest > 0)).tolist():
            alive = np.flatnonzero(self.points[self.step.longest_lag :, state])[-1:]
            inputs, times = self.inputs(alive)
            is_exact = not (self.step.underflows(inputs, times) or _has_dust(inputs))
            # After many steps, rounding may be all that brought the run to a single point.
            is_robust = not self.step.slopes(inputs, times)[0, state].any()
            is_robust |= bool(self.step(inputs * (1 + 1e-9), times)[0, state] == 0)
            is_frozen[state] = is_exact and (is_robust or alive[0] < self.first_steps)
        return np.asarray(is_frozen)

    @cached_property
    def is_noise(self) -> Mask:
        """The states that are down to the rounding error of a formula whose terms cancel."""
        is_tiny = (self.peaks[-1] <= _CANCELLED * self.largest) & ~self.is_zero
        if is_tiny.any():
            sizes = self.step.sizes(*self.last_inputs(_SAMPLED)).max(axis=0)
            is_tiny &= self.peaks[-1] <= _CANCELLED * sizes
        return np.asarray(is_tiny)

    @property
    def is_sunk(self) -> Mask:
        """The states that are zero, or as near to it as the arithmetic can tell."""
        return np.asarray((self.peaks[-1] < FLOOR) | self.is_noise)


def _has_dust(inputs: Array) -> bool:
    return bool(np.any((inputs != 0) & (np.abs(inputs) < FLOOR)))
