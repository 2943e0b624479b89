"""Jumps of the state: the initial value and the impulses. Compiled."""

import math

from lagcheck.solve.breakpoints import restart
from lagcheck.solve.jit import compiled
from lagcheck.solve.layout import FIRST_IMPULSE, INITIAL, MAX_IMPULSES, Run, Status
from lagcheck.solve.past import resolution
from lagcheck.solve.taps import all_finite
from lagcheck.solve.tolerances import end_troughs_at_jump


@compiled
def apply_group(run: Run, group: int) -> int:
    """Replace the states that this group sets. If that fails, f_trial holds what it gave."""
    for i in range(run.n):
        run.f_trial[i] = run.y[i]
    run.locked, run.horizon = 0, run.t + resolution(run, run.t)
    run.group(run, group, run.t, run.y, run.f_trial)
    run.horizon, status = math.inf, Status.SMOOTH.value
    if all_finite(run.f_trial, run.n):
        for i in range(run.n):
            run.y[i] = run.f_trial[i]
    else:
        run.group(run, group, run.t, run.y, run.f_trial)
        status = Status.BAD_INITIAL.value if group == INITIAL else Status.BAD_IMPULSE.value
        if all_finite(run.f_trial, run.n):
            status = Status.FUTURE.value
    run.locked = 1
    return status


@compiled
def _next_time(run: Run, impulse: int) -> float:
    first, count = run.first_timing[impulse], run.applied[impulse]
    if run.is_periodic[impulse]:
        return float(run.start + (count + 1) * run.timing[first])
    return run.timing[first + count] if first + count < run.first_timing[impulse + 1] else math.inf


@compiled
def _find_stop(run: Run) -> None:
    """An impulse at the very end has no effect."""
    stop = math.inf
    for impulse in range(run.impulses):
        stop = min(stop, _next_time(run, impulse))
    run.stop = stop if stop < run.until - resolution(run, run.until) else run.until


@compiled
def begin_schedule(run: Run) -> int:
    timing = run.timing
    for impulse in range(run.impulses):
        run.applied[impulse] = 0
        first = run.first_timing[impulse]
        for k in range(first, run.first_timing[impulse + 1]):
            time, place = timing[k], k
            if run.is_periodic[impulse]:
                is_valid = 0 < time < math.inf and (run.until - run.start) / time <= MAX_IMPULSES
            else:
                is_valid = time >= run.start
            if not is_valid:
                return Status.BAD_SCHEDULE.value
            while place > first and timing[place - 1] > time:
                timing[place] = timing[place - 1]
                place -= 1
            timing[place] = time
    _find_stop(run)
    return Status.SMOOTH.value


@compiled
def apply_impulses(run: Run) -> int:
    """Apply all that fall at the stop, in the file's order, and carry on."""
    now = run.stop + resolution(run, run.stop)
    for impulse in range(run.impulses):
        while _next_time(run, impulse) <= now:
            run.applied[impulse] += 1
            status = apply_group(run, FIRST_IMPULSE + impulse)
            if status:
                return status
    _find_stop(run)
    end_troughs_at_jump(run)
    run.has_jumped = 1
    return restart(run, 0)
