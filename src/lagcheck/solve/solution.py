"""A finished run, which can be read at any time between its start and its end."""

import math
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lagcheck.errors import InputError
from lagcheck.solve.core import load_core
from lagcheck.solve.layout import ROUNDING, TERMS
from lagcheck.solve.problem import Problem
from lagcheck.solve.schedule import impulse_times
from lagcheck.solve.trajectory import Trajectory
from lagcheck.solve.workspace import Memory

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DEFAULT_INTERVALS = 1000
MAX_VALUES = 20_000_000


class Solution:
    """`mesh` holds the ends of the steps, `jump_times` the times of the impulses.

    `largest` is each state's greatest size, and `has_underflowed` marks those that read as zero at
    the end only because they are too small. `work` and `has_lost_digits` are as in `simulate`.
    """

    def __init__(self, problem: Problem) -> None:
        run, arrays = problem.run, problem.arrays
        self.model = problem.model
        self.start: float = run.start
        self.until: float = run.until
        self.steps: int = run.steps
        self.rejected: int = run.rejected
        self.work, self.has_lost_digits = problem.work, problem.has_lost_digits
        sizes = np.abs(problem.states_in("y"))
        self.largest = np.maximum(problem.states_in("peak"), sizes)
        self.has_underflowed = (sizes > 0) & (sizes < run.vanished)
        self.mesh = arrays["mesh"][: run.steps + 1].copy()
        self._timing = arrays["timing"].tolist()
        self._tolerances = {
            name: getattr(run, name) for name in ("rtol", "is_relative", "vanished")
        }
        self._origin = problem.states_in("origin").copy()
        self._width = arrays["width"][: run.steps + 1].copy()
        polynomials = arrays["polynomials"].reshape(-1, TERMS, run.stride)[: run.steps + 1]
        # A workspace that will be used again is small; a large one is not worth a second copy.
        self._polynomials = polynomials.copy() if problem.is_reusable else polynomials

    def __repr__(self) -> str:
        states = ", ".join(self.model.states)
        return f"<Solution for {states} from t = {self.start:g} to {self.until:g}>"

    @cached_property
    def jump_times(self) -> NDArray[np.float64]:
        end = self.until - float(self._slack(np.array(self.until)))
        times = np.array([time for time, _ in impulse_times(self.model, self._timing, end)])
        return times[np.diff(times, prepend=-np.inf) > self._slack(times)]

    def __call__(self, t: ArrayLike) -> NDArray[np.float64]:
        """The states at `t`, with shape (*t.shape, n). At an impulse, the value from before it."""
        times = np.asarray(t, dtype=float)
        slack = self._slack(times)
        if not np.all((times >= self.start - slack) & (times <= self.until + slack)):
            raise InputError(f"the solution runs from t = {self.start:g} to {self.until:g} only")
        values = np.empty((*times.shape, len(self._origin)))
        memory = Memory(
            visible=len(self._origin),
            stride=self._polynomials.shape[2],
            start=self.start,
            steps=self.steps,
            outputs=times.size,
            **self._tolerances,
        )
        arrays = {"mesh": self.mesh, "width": self._width, "polynomials": self._polynomials}
        arrays |= {"origin": self._origin, "output_times": times, "output": values}
        for name, array in arrays.items():
            memory.attach(name, array)
        load_core().write_outputs(memory.address, math.inf)
        return values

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
        following = np.searchsorted(self.mesh, jumps + self._slack(jumps), side="right") - 1
        after = self._polynomials[following, 0, : len(self._origin)]
        after[np.abs(after) < self._tolerances["vanished"]] = 0
        values, times = np.concatenate([self(times), after]), np.concatenate([times, jumps])
        order = np.argsort(times, kind="stable")
        return Trajectory(times[order], dict(zip(self.model.states, values[order].T, strict=True)))

    def for_a_picture(self) -> Trajectory:
        """A table fine enough to show every step, with both sides of each jump."""
        rows = min(max(4 * self.steps, 1000), 200_000, MAX_VALUES // (2 * len(self._origin)))
        return self.sample((self.until - self.start) / rows or None, both_sides=True)

    def plot(self, *states: str, axes: "Axes | None" = None) -> "Figure":
        """These states, or all, against time: in a new figure, or on your `axes`."""
        return self.for_a_picture().plot(*states, axes=axes)

    def save(self, path: str | Path, step: float | None = None) -> None:
        """Write the plot if the name ends in .png, .svg or .pdf, and else CSV at this `step`."""
        if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
            return self.sample(step).save(path)
        from lagcheck import drawing

        drawing.save(self.plot, Path(path))

    def _slack(self, times: NDArray[np.float64]) -> NDArray[np.float64]:
        return ROUNDING * np.maximum(np.abs(times), abs(self.start))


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
    per_unit, counts = 1 / step, np.arange(count + 1.0)
    times = counts / per_unit if per_unit.is_integer() else counts * step
    if start:
        times += start
    times[-1] = until
    return times
