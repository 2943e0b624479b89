"""The least and greatest values of a solution in some windows of time."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from lagcheck.analysis.expressions.numeric import Array

Quantities = Callable[[Array], Array]
"""From states, shape (..., n), to the values of k functions of them, shape (..., k)."""

_MOST_STEPS = 1500
_INSIDE_A_STEP = np.array([1e-9, 0.5, 1])  # the first is the far side of an impulse
_ZOOM, _ZOOMS = np.linspace(-1, 1, 17), 4


def extremes(
    values_at: Callable[[Array], Array], mesh: Array, edges: Array, is_map: bool = False
) -> tuple[Array, Array]:
    """The least and the greatest of k values between each two `edges`, each of shape (windows, k).

    `values_at` takes times of any shape, and adds an axis of length k. `mesh` holds the ends of the
    solver's steps, which lie close where the values change quickly. The best sample is refined,
    since the drift of a cycle is far smaller than the error of a sample. That is done on ever
    finer grids, for all windows and values at once, where scipy's minimisers would take one each.
    A map has values at the times of its mesh only, and all of those are read.
    """
    if is_map:
        windows = [values_at(mesh[(lo <= mesh) & (mesh <= hi)]) for lo, hi in pairwise(edges)]
        return np.array([w.min(axis=0) for w in windows]), np.array(
            [w.max(axis=0) for w in windows]
        )
    centres, reaches, tops = [], [], []
    for begin, end in pairwise(edges):
        times = _times_in(mesh, begin, end)
        values = values_at(times)
        best = np.array([values.argmin(axis=0), values.argmax(axis=0)])
        gaps = np.diff(times, prepend=begin, append=end)
        centres.append(times[best])
        reaches.append(np.maximum(gaps[best], gaps[best + 1]))
        tops.append([-values.min(axis=0), values.max(axis=0)])
    centre, reach, top = np.array(centres), np.array(reaches), np.array(tops)
    signs = np.array([-1, 1])[:, None, None]
    for _ in range(_ZOOMS):
        near = centre[..., None] + reach[..., None] * _ZOOM
        near = near.clip(edges[:-1, None, None, None], edges[1:, None, None, None])
        heights = signs * np.einsum("wskzk->wskz", values_at(near))
        top = np.maximum(top, heights.max(axis=-1))
        centre = np.take_along_axis(near, heights.argmax(axis=-1)[..., None], -1)[..., 0]
        reach = reach / 8
    return -top[:, 0] + 0.0, top[:, 1]


def _times_in(mesh: Array, begin: float, end: float) -> Array:
    """Times in each of the window's last steps, and in some of those before, in order."""
    first, last = np.searchsorted(mesh, [begin, end])
    ends = np.concatenate([[begin], mesh[first:last], [end]])
    early, late = ends[:-_MOST_STEPS], ends[-_MOST_STEPS:]
    inside = late[:-1, None] + np.diff(late)[:, None] * _INSIDE_A_STEP
    thinned = early[:: 1 + len(early) // (2 * _MOST_STEPS)]
    return np.asarray(np.concatenate([thinned, late[:1], inside.ravel()]).clip(begin, end))
