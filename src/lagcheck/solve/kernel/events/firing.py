"""Applying the impulses whose conditions have turned true, and seeing when that will never end.

Infinitely many jumps in a finite time are called Zeno behaviour. They show in two ways: the jumps
follow each other at once, or their intervals shrink as a geometric series, like a ball's bounces.
"""

import math

from lagcheck.solve.codegen.jit import compiled
from lagcheck.solve.kernel.events.impulses import apply_group, carry_on_after_jump
from lagcheck.solve.kernel.events.location import threshold_gap
from lagcheck.solve.kernel.past import resolution
from lagcheck.solve.state import MAX_IMPULSES, Group, Run, Status

_HASTY = 1e-9
"""A firing is hasty if it follows the one before within this share of the time so far."""
_MOST_HASTY = 100
_SERIES_LEFT = 1e-5
"""Shrinking intervals are closing in if no more than this share of their series is left."""
_MOST_CLOSINGS = 2
_STEP_IN_INTERVALS = 64.0
"""The step after a firing spans at most so many of its intervals, or the next could be missed."""
_LEAST_STEP_IN_RESOLUTIONS = 1e6


@compiled
def _time_to_accumulation(run: Run, k: int, interval: float) -> float:
    """How soon this impulse will have fired infinitely often, or inf if nothing shows that."""
    thresholds, left = run.thresholds, math.inf
    if interval < thresholds.interval[k]:
        ratio = interval / thresholds.interval[k]
        left = interval * ratio / (1 - ratio)
    else:
        thresholds.shrinking_since[k] = run.t - interval
    is_closing = left < _SERIES_LEFT * (run.t - thresholds.shrinking_since[k])
    thresholds.closings[k] = thresholds.closings[k] + 1 if is_closing else 0
    if thresholds.closings[k] >= _MOST_CLOSINGS and run.t + left < run.until:
        return left
    if interval <= _HASTY * (run.t - run.start) + _MOST_HASTY * resolution(run, run.t):
        thresholds.hasty += 1
    elif interval > 0:
        thresholds.hasty = 0
    return 0.0 if thresholds.hasty > _MOST_HASTY else math.inf


@compiled
def _record(run: Run, k: int) -> int:
    """Count a firing at present, and return a Status."""
    thresholds = run.thresholds
    interval = run.t - thresholds.fired_at[k]  # NaN the first time
    left = _time_to_accumulation(run, k, interval)
    thresholds.fired_at[k], thresholds.interval[k], thresholds.at_fault = run.t, interval, k
    if left < math.inf:
        run.t += left
        return Status.ENDLESS_FIRING.value
    if thresholds.logged >= MAX_IMPULSES:
        return Status.TOO_MANY_FIRINGS.value
    if not run.sweep.axes:
        thresholds.log_time[thresholds.logged] = run.t
        thresholds.log_impulse[thresholds.logged] = thresholds.impulse[k]
    thresholds.logged += 1
    if interval > 0:
        least = _LEAST_STEP_IN_RESOLUTIONS * resolution(run, run.t)
        run.control.h = min(run.control.h, max(_STEP_IN_INTERVALS * interval, least))
    return Status.SMOOTH.value


@compiled
def _present_gap(run: Run, k: int) -> float:
    run.model.event_functions(run, run.t, run.y, run.events.margins)
    return threshold_gap(run, k)


@compiled
def _jump(run: Run, k: int) -> int:
    """Apply one impulse. Rounding must not move a gap that the impulse leaves as it was."""
    thresholds = run.thresholds
    thresholds.allowance[k] = min(thresholds.allowance[k], 0.0)
    before = _present_gap(run, k) if thresholds.is_kept[k] else 0.0
    status = apply_group(run, Group.FIRST_IMPULSE.value + thresholds.impulse[k])
    if thresholds.is_kept[k]:
        thresholds.allowance[k] += _present_gap(run, k) - before
    return status


@compiled
def fire(run: Run) -> int:
    """Apply all that are due, in the file's order, and return a Status. Others may then be due."""
    thresholds = run.thresholds
    if not run.sweep.axes and thresholds.logged + thresholds.count > thresholds.log_capacity:
        return Status.LOG_FULL.value
    thresholds.any_due = 0
    for k in range(thresholds.count):
        if thresholds.is_due[k]:
            thresholds.is_due[k] = 0
            status = _record(run, k) or _jump(run, k)
            if status:
                return status
    return carry_on_after_jump(run)
