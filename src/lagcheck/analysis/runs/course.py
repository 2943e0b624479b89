"""The course of a quantity along a solution: its peaks, its mean, and when it is positive."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from lagcheck.analysis.asymptotics.ending import Mask
from lagcheck.analysis.expressions.breaks import BREAKS, Breaks
from lagcheck.analysis.expressions.numeric import PATH, Array, as_function
from lagcheck.analysis.periodic import Orbit
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model
from lagcheck.solve import Solution

JUST_AFTER = 1e-12
"""A time is moved by this share of itself to read the far side of an impulse."""
_NODES, _WEIGHTS = leggauss(6)
_LEAST_PIECES, _BATCH = 500, 4096
_MOST_PEAKS, _ZOOMS, _ZOOM = 200, 20, np.linspace(-1, 1, 9)
_BISECTIONS = 60
_TIE = 1e-8
"""Peaks that differ by less than this share of their height are equally high."""


@dataclass(frozen=True)
class Trace:
    """A solution that can be read at any time, as a delay or an integral needs it.

    `states` takes times of any shape, and adds an axis for the states. They are smooth between
    the times of the `mesh`. An integral over an orbit's past is cut at its `breaks`.
    """

    model: Model
    states: Callable[[Array], Array]
    mesh: Array
    breaks: Breaks | None = None

    @classmethod
    def of_run(cls, run: Solution, absent: Mask | None = None) -> "Trace":
        """The run, with the model's history before its start, and these states taken as zero."""
        model = run.model

        def states(times: Array) -> Array:
            found, is_early = run(np.maximum(times, run.start)), times < run.start
            if is_early.any():
                values = {**_numbers(model), "t": times[is_early]}
                for k, history in enumerate(model.history):
                    found[is_early, k] = as_function(history)(values)
            return found if absent is None else found * ~absent

        return cls(model, states, run.mesh)

    @classmethod
    def of_orbit(cls, orbit: Orbit) -> "Trace":
        """The orbit. Its mesh covers one period from the model's start."""
        start = orbit.model.start_time
        mesh = start + orbit.profile.mesh * orbit.period
        mesh = mesh.round() if orbit.model.is_map else mesh
        breaks = None if orbit.model.is_map else orbit.system.breaks(orbit.profile.mesh, start)
        return cls(orbit.model, lambda times: orbit(times - start), mesh, breaks)

    @classmethod
    def of_rest(cls, model: Model, x: Array, until: float) -> "Trace":
        """The constant states x. The mesh covers the later half of a run to this time."""
        mesh = np.array([(model.start_time + until) / 2, until])
        return cls(model, lambda times: np.broadcast_to(x, (*times.shape, len(x))), mesh)

    @cached_property
    def frequency(self) -> float:
        """How finely an integral over the past must be resolved: in a few steps at a time."""
        return float(3 / np.median(np.diff(self.mesh)))

    def value(self, state: int, time: Array) -> Any:
        return self.states(np.asarray(time, float))[..., state]

    def slope(self, state: int, time: Array) -> Any:
        raise UnsupportedModel("the slope of a past state is not measured", self.model.file)

    def levelled(self) -> "Trace":
        """A constant stand-in, on which an integral adapts to its kernel alone."""
        return Trace.of_rest(self.model, self.states(self.mesh[-1:])[0], self.mesh[-1])


def _numbers(model: Model) -> dict[str, np.float64]:
    return {name: np.float64(value) for name, value in model.parameters.items()}


class Course:
    """An expression in the states, their past and t, for begin <= t <= end.

    It is sampled within each step of the solver and on both sides of each impulse, and the samples
    are then refined on the dense output. Where the expression has no value, the results are NaN.
    For a map there is nothing between the steps, so the course is its value at each of them.

    >>> from lagcheck import parse_model, simulate
    >>> model = parse_model("{equations: {x: cos(t)}, history: {x: 0}}")
    >>> course = Course(Trace.of_run(simulate(model, 3)), model.expression("2*x"), 0, 3)
    >>> height, [time] = course.greatest()
    >>> round(height, 6), round(time, 4)
    (2.0, 1.5708)
    """

    def __init__(self, trace: Trace, expression: sp.Expr, begin: float, end: float) -> None:
        self.trace, self.expression, self.begin, self.end = trace, expression, begin, end
        inside = trace.mesh[(trace.mesh > begin) & (trace.mesh < end)]
        self._ends = np.union1d(inside, np.linspace(begin, end, _LEAST_PIECES + 1))

    def __call__(self, times: ArrayLike) -> Array:
        """The values at these times; at an impulse, that from before it."""
        times = np.asarray(times, float)
        if self._is_map:
            times = times.round()
        batches = np.array_split(times.ravel(), 1 + times.size // _BATCH)
        return np.concatenate([self._at(batch) for batch in batches]).reshape(times.shape)

    @property
    def _is_map(self) -> bool:
        return self.trace.model.is_map

    def mean(self) -> float:
        """The mean over time, by Gauss's rule on each step; for a map, from `begin` + 1."""
        if self._is_map:
            return float(self._samples[1:].mean())
        integral = np.diff(self._ends) / 2 @ self._samples[:, 1:-1] @ _WEIGHTS
        return float(integral / (self.end - self.begin))

    def greatest(self) -> tuple[float, list[float]]:
        """The greatest value, and the times at which it is reached, in order."""
        return self._extreme(+1)

    def least(self) -> tuple[float, list[float]]:
        """The least value, and the times at which it is reached, in order."""
        return self._extreme(-1)

    def peak_heights(self) -> Array:
        """The heights of the local peaks, or of the 200 highest."""
        return self._peaks(+1)[1]

    def positive_between(self) -> tuple[float, float] | None:
        """The first and the last time at which the value is positive; None if it never is."""
        times, values = self._times.ravel(), self._samples.ravel()
        # A peak may rise above zero between two samples.
        peak_times, heights = self._peaks(+1, below=0.0)
        times, order = np.unique(np.append(times, peak_times), return_index=True)
        positive = np.flatnonzero(np.append(values, heights)[order] > 0)
        if not len(positive):
            return None
        first, last = positive[[0, -1]]
        return (
            self._border(times[first], times[max(first - 1, 0)]),
            self._border(times[last], times[min(last + 1, len(times) - 1)]),
        )

    def _at(self, times: Array) -> Array:
        model = self.trace.model
        states = dict(zip(model.states, self.trace.states(times).T, strict=True))
        values = {**_numbers(model), **states, "t": times, PATH: self.trace}
        if self.trace.breaks:
            values[BREAKS] = self.trace.breaks
        with np.errstate(all="ignore"):
            return np.broadcast_to(as_function(self.expression)(values), times.shape)

    @cached_property
    def _times(self) -> Array:
        """A row for each piece: just after its start, at the Gauss nodes, and at its end."""
        if self._is_map:
            return np.arange(round(self.begin), round(self.end) + 1.0)[:, None]
        starts, ends = self._ends[:-1, None], self._ends[1:, None]
        nodes = starts + (ends - starts) * (_NODES + 1) / 2
        just_after = np.minimum(starts + JUST_AFTER * np.abs(ends), nodes[:, :1])
        just_after[0] = self.begin
        return np.hstack([just_after, nodes, ends])

    @cached_property
    def _samples(self) -> Array:
        return self(self._times)

    def _extreme(self, sign: int) -> tuple[float, list[float]]:
        if not np.isfinite(self._samples).all():
            return np.nan, [np.nan]
        times, heights = self._peaks(sign)
        top = heights.max()
        tied = np.unique(times[heights >= top - _TIE * abs(top)])
        return float(sign * top) + 0.0, tied.tolist()

    def _peaks(self, sign: int, below: float = np.inf) -> tuple[Array, Array]:
        """The times and heights of the highest peaks of sign*value that seem to lie `below`."""
        times, values = self._times.ravel(), sign * self._samples.ravel()
        padded = np.pad(values, 1, constant_values=-np.inf)
        peaks = np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]) & (values <= below))
        peaks = peaks[np.argsort(-values[peaks], kind="stable")[:_MOST_PEAKS]]
        if self._is_map:
            return times[peaks], values[peaks]
        # The end of a piece and the start of the next are all but one time, so look past both.
        wide = np.pad(times, 2, mode="edge")
        centres, heights = times[peaks], values[peaks]
        reach = np.maximum(centres - wide[peaks], wide[peaks + 4] - centres)
        for _ in range(_ZOOMS if len(peaks) else 0):
            near = (centres[:, None] + reach[:, None] * _ZOOM).clip(self.begin, self.end)
            tried = sign * self(near)
            best = np.arange(len(peaks)), tried.argmax(axis=1)
            centres = np.where(tried[best] > heights, near[best], centres)
            heights, reach = np.fmax(heights, tried[best]), reach / 4
        return centres, heights

    def _border(self, inside: float, outside: float) -> float:
        """Where the value stops being positive, by bisection, which a jump does not disturb."""
        if self._is_map:
            return float(inside)
        for _ in range(_BISECTIONS):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if self(middle) > 0 else (inside, middle)
        return float(inside)
