"""Choosing the length of the next step. Compiled.

The controller is proportional and integral (Gustafsson, 1991). Heeding the error before the last
one stops the swings, and the rejections, of a step that is held at the bound of stability.
"""

import math

import numpy as np

from lagcheck.solve.jit import compiled
from lagcheck.solve.layout import Run

_MAX_GROWTH = 5.0
_SAFETY = 0.87
_BITS_OF_ONE = 0x3FF << 52


@compiled
def _log(x: float) -> int:
    """A float's bits are nearly its logarithm, and the next step need not wait for `pow`."""
    return int(np.float64(x).view(np.int64) - _BITS_OF_ONE)


@compiled
def _exp(logarithm: int) -> float:
    return float(np.int64(logarithm + _BITS_OF_ONE).view(np.float64))


@compiled
def allowed_step(run: Run) -> float:
    h: float = min(run.h, run.longest_step)
    if run.has_jumped:
        h = min(h, run.h_after_jump)
    # A step somewhat longer than a lag would take several passes, and gain nothing.
    return run.shortest_lag if run.shortest_lag < h < run.passes * run.shortest_lag else h


@compiled
def reject_step(run: Run, h: float, error: float) -> None:
    run.h = h * (max(0.9 * _SAFETY * _exp(-_log(error) >> 3), 0.2) if error < math.inf else 0.3)
    run.growth = 1.0
    run.rejected += 1


@compiled
def accept_step(run: Run, h: float, allowed: float, error: float, was_cut: bool) -> None:
    wanted = min(run.h, run.longest_step)
    proposed = h * _SAFETY * _exp((_log(run.last_error) >> 5) - 3 * (_log(error) >> 5))
    if run.has_jumped:
        run.has_jumped, run.h_after_jump = 0, max(proposed, allowed if h < allowed / 2 else 0.0)
    # A step cut short says nothing against the length that was wanted.
    if h >= allowed / 2:
        run.h = min(proposed, wanted if was_cut else run.growth * wanted)
        run.last_error = max(error, 1e-4)
    run.growth = _MAX_GROWTH
