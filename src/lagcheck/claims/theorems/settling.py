"""Where a run is heading: the extremes of some quantities over its last two quarters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lagcheck.analysis.numeric import Array
from lagcheck.model import Model
from lagcheck.solve.layout import BACK_FROM_UNDERFLOW

_INSIDE_A_STEP = np.array([1e-9, 1 / 3, 2 / 3, 1])  # the first is the far side of an impulse
_ZOOM = np.linspace(-1, 1, 33)


class Run(Protocol):
    model: Model
    mesh: Array

    def __call__(self, t: ArrayLike) -> Array: ...


@dataclass(frozen=True)
class Course:
    """A column for each state, then for each quantity watched.

    `lo` and `hi` have a row for the third quarter of the run and one for the last. `least` and
    `peak`, the greatest size, are over the whole run.
    """

    states: int
    lo: Array
    hi: Array
    least: Array
    peak: Array

    @property
    def size(self) -> Array:
        return np.maximum(np.abs(self.lo), np.abs(self.hi))

    @property
    def drift(self) -> Array:
        return np.asarray(np.abs([self.lo[1] - self.lo[0], self.hi[1] - self.hi[0]]).max(axis=0))

    def is_gone(self, share: float = 1e-6) -> NDArray[np.bool_]:
        """Down to this share of its peak and still falling, or too small to follow."""
        before, last = self.size
        is_falling = (last < share * self.peak) & (last < before / 2)
        return np.asarray(is_falling | (last < BACK_FROM_UNDERFLOW))

    def is_settled(self, tolerance: float) -> bool:
        is_still = self.is_gone() | (self.drift <= tolerance * self.size[1])
        return bool(is_still[: self.states].all())


def course_of(run: Run, watched: Callable[[Array], list[Array]]) -> Course:
    """`watched` takes states of shape (..., n)."""

    def values_at(times: Array) -> Array:
        states = run(times)
        with np.errstate(all="ignore"):
            others = watched(states)
        values = np.empty((states.shape[-1] + len(others), *times.shape))
        values[: states.shape[-1]] = np.moveaxis(states, -1, 0)
        for row, other in enumerate(others, states.shape[-1]):
            values[row] = other
        return values

    start, end = run.mesh[0], run.mesh[-1]
    edges = start + (end - start) * np.array([0.5, 0.75, 1])
    early, late = np.split(run.mesh, [max(0, int(np.searchsorted(run.mesh, edges[0])) - 1)])
    inside = late[:-1, None] + np.diff(late)[:, None] * _INSIDE_A_STEP
    times = np.concatenate([early, inside.ravel(), edges[:2]]).clip(max=end)
    times.sort(kind="stable")  # which is quick on what is all but sorted
    values = values_at(times)
    half, quarter = np.searchsorted(times, edges[:2])
    windows = [(half, quarter + 1), (quarter, len(times))]
    signs = np.array([-1, 1])[:, None, None]
    best = np.array(
        [[(s * values[:, a:b]).argmax(axis=1) + a for a, b in windows] for s in (-1, 1)]
    )
    columns = np.arange(len(values))
    tops = signs * values[columns, best]
    if (tops.sum(axis=0) > 1e-6 * np.abs(tops).max(axis=0) + BACK_FROM_UNDERFLOW).any():
        # A cycle's extremes lie between the samples, and its drift is far below that error.
        centres = times[best]
        reach = np.maximum(
            *(np.abs(times[(best + k).clip(0, len(times) - 1)] - centres) for k in (-1, 1))
        )
        for _ in range(2):
            near = centres[..., None] + reach[..., None] * _ZOOM
            near = near.clip(edges[:2, None, None], edges[1:, None, None])
            heights = signs[..., None] * np.einsum("kswkz->swkz", values_at(near))
            tops = np.maximum(tops, heights.max(axis=-1))
            centres = np.take_along_axis(near, heights.argmax(axis=-1)[..., None], -1)[..., 0]
            reach = reach / 16
    least, peak = values.min(axis=1), np.abs(values).max(axis=1)
    return Course(len(run.model.states), -tops[0], tops[1], least, peak)
