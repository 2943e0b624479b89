"""A finished run, which can be read at any time between its start and its end."""

import math
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lagcheck.errors import InputError
from lagcheck.model import Model
from lagcheck.solve.codegen.loading import load_kernel
from lagcheck.solve.lowering.schedule import impulse_times
from lagcheck.solve.methods import MAX_TERMS
from lagcheck.solve.runtime.firings import firings_of, held_at_start
from lagcheck.solve.runtime.maps import last_step
from lagcheck.solve.runtime.problem import Problem
from lagcheck.solve.runtime.workspace import Memory
from lagcheck.solve.state import ROUNDING
from lagcheck.solve.trajectory import Trajectory

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DEFAULT_INTERVALS = 1000
MAX_VALUES = 20_000_000


class Solution:
    """The result of `simulate`: a function of time, as accurate between the steps as at them.

    Below, n is the number of states, which come in the order of `model.states`.

    Attributes:
        model: The model that was solved.
        start, until: The first and the last time of the run.
        mesh: Shape (steps + 1,). The ends of the solver's steps.
        steps, rejected: How many steps were kept, and how many were tried in vain.
        implicit_steps: How many of those kept were taken by the implicit method.
        largest: Shape (n,). Each state's greatest size at the ends of the steps.
        has_underflowed: Shape (n,). True for a state that reads as zero at the end only because
            it is too small.
        firings: Each jump at a threshold, in order, with its `time` and which `impulse` it was.
        held_at_start: The impulses whose conditions held at the start, and so did not fire there.
        work, has_lost_digits: As in `simulate`.

    Example:
        A stock grows by 1 in each unit of time, and is halved at t = 1.

        >>> from lagcheck import parse_model, simulate
        >>> model = parse_model('''
        ...     equations: {x: 1}
        ...     history: {x: 1}
        ...     impulses: [{at: [1], set: {x: x/2}}]
        ... ''')
        >>> solution = simulate(model, until=2)
        >>> solution([0.5, 1, 1.5]).round(9).tolist()
        [[1.5], [2.0], [1.5]]
        >>> solution.sample(1, both_sides=True)["x"].round(9).tolist()
        [1.0, 2.0, 1.0, 2.0]
    """

    def __init__(self, problem: Problem) -> None:
        run, arrays = problem.run, problem.arrays
        self.model, own = problem.given, len(problem.given.states)
        self.start: float = run.start
        self.until: float = run.until
        self.steps: int = run.past.steps
        self.implicit_steps: int = run.switching.implicit_steps
        self.rejected: int = run.control.rejected
        self.work, self.has_lost_digits = problem.work, problem.has_lost_digits
        sizes = np.abs(problem.states_in("y"))[:own]
        self.largest = np.maximum(problem.states_in("troughs.peak")[:own], sizes)
        self.has_underflowed = (sizes > 0) & (sizes < run.tol.zero_below)
        self.mesh = arrays["past.mesh"][: run.past.steps + 1].copy()
        self.firings, self.held_at_start = firings_of(problem), held_at_start(problem)
        self._timing = arrays["impulses.timing"].tolist()
        self._tolerances = {
            "tol.rtol": run.tol.rtol,
            "tol.is_relative": run.tol.is_relative,
            "tol.zero_below": run.tol.zero_below,
        }
        self._y_start = problem.states_in("y_start")[:own].copy()
        self._width = arrays["past.width"][: run.past.steps + 1].copy()
        polynomials = arrays["past.polynomials"].reshape(-1, MAX_TERMS, run.stride)[
            : run.past.steps + 1
        ]
        # A workspace that will be used again is small; a large one is not worth a second copy.
        self._polynomials = polynomials.copy() if problem.is_reusable else polynomials

    def __repr__(self) -> str:
        states = ", ".join(self.model.states)
        return f"<Solution for {states} from t = {self.start:g} to {self.until:g}>"

    @cached_property
    def jump_times(self) -> NDArray[np.float64]:
        """The distinct times of the impulses before the end, in order."""
        end = self.until - float(self._slack(np.array(self.until)))
        jumps = [*impulse_times(self.model, self._timing, end), *self.firings]
        times = np.sort([time for time, _ in jumps])
        return times[np.diff(times, prepend=-np.inf) > self._slack(times)]

    def __call__(self, t: ArrayLike) -> NDArray[np.float64]:
        """The states at `t`, with shape (*t.shape, n). At an impulse, the value from before it.

        Raises:
            InputError: A time lies outside the run, or between two steps of a map.
        """
        times = np.asarray(t, dtype=float)
        slack = self._slack(times)
        if not np.all((times >= self.start - slack) & (times <= self.until + slack)):
            raise InputError(f"the solution runs from t = {self.start:g} to {self.until:g} only")
        if self.model.is_map and np.any(times != times.round()):
            raise InputError("a map has values at whole steps only")
        values = np.empty((*times.shape, len(self._y_start)))
        # The kernel reads the solution, from a run that has only the fields needed for that.
        memory = Memory(
            {
                "stride": self._polynomials.shape[2],
                "start": self.start,
                "model.states": len(self._y_start),
                "past.steps": self.steps,
                "outputs.count": times.size,
                **self._tolerances,
            }
        )
        memory.attach("y_start", self._y_start)
        memory.attach("past.mesh", self.mesh)
        memory.attach("past.width", self._width)
        memory.attach("past.polynomials", self._polynomials)
        memory.attach("outputs.times", times)
        memory.attach("outputs.values", values)
        load_kernel().write_outputs(memory.address, math.inf)
        return values

    @property
    def final(self) -> dict[str, float]:
        """Each state's value at the end, by its name."""
        return dict(zip(self.model.states, self(self.until).tolist(), strict=True))

    def sample(self, step: float | None = None, *, both_sides: bool = False) -> Trajectory:
        """The solution as a table: at the start, every `step` after it, and at the end.

        Args:
            step: The time between the rows, by default a thousandth of the run, or 1 for a map.
            both_sides: Whether each impulse adds two rows at its time, before and after, so that
                a plot shows the jump.

        Raises:
            InputError: `step` is not positive, or gives too many rows.
        """
        times = table_times(self.model, self.until, step)
        jumps = self.jump_times if both_sides else np.empty(0)
        if len(jumps):
            next_jump = jumps[
                np.searchsorted(jumps, times - self._slack(times)).clip(max=len(jumps) - 1)
            ]
            times = np.concatenate([times[np.abs(times - next_jump) > self._slack(times)], jumps])
        following = np.searchsorted(self.mesh, jumps + self._slack(jumps), side="right") - 1
        after = self._polynomials[following, 0, : len(self._y_start)]
        after[np.abs(after) < self._tolerances["tol.zero_below"]] = 0
        values, times = np.concatenate([self(times), after]), np.concatenate([times, jumps])
        order = np.argsort(times, kind="stable")
        columns = dict(zip(self.model.states, values[order].T, strict=True))
        return Trajectory(times[order], columns, self.model.is_map, self.firings)

    def for_a_picture(self) -> Trajectory:
        """A table fine enough to show every step, with both sides of each jump."""
        if self.model.is_map:
            return self.sample()
        rows = min(max(4 * self.steps, 1000), 200_000, MAX_VALUES // (2 * len(self._y_start)))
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


def table_times(model: Model, until: float, step: float | None) -> NDArray[np.float64]:
    """The times of a table of this model's run. Those of a map are whole, by default all."""
    if model.is_map:
        until, step = last_step(model, until), 1.0 if step is None else step
        if not float(step).is_integer():
            raise InputError(f"the output step of a map must be a whole number, not {step:g}")
    return output_times(model.start_time, until, step, len(model.states))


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
