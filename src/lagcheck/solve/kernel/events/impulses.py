"""Jumps of the state: the initial value and the impulses. Each integer result is a Status."""

import math

from lagcheck.solve.codegen.jit import compiled
from lagcheck.solve.kernel.derivative import all_finite
from lagcheck.solve.kernel.events.breakpoints import restart
from lagcheck.solve.kernel.past import resolution
from lagcheck.solve.kernel.tolerances import end_troughs_at_jump
from lagcheck.solve.state import MAX_IMPULSES, Group, Run, Status


@compiled
def apply_group(run: Run, group: int) -> int:
    """Replace the states that this Group sets. If that fails, `f_scratch` holds what it gave."""
    for i in range(run.n):
        run.f_scratch[i] = run.y[i]
    run.events.locked, run.past.horizon = 0, run.t + resolution(run, run.t)
    run.model.group(run, group, run.t, run.y, run.f_scratch)
    run.past.horizon, status = math.inf, Status.SMOOTH.value
    if all_finite(run.f_scratch, run.n):
        for i in range(run.n):
            run.y[i] = run.f_scratch[i]
    else:  # If it has values once the horizon is lifted, it has read the future.
        run.model.group(run, group, run.t, run.y, run.f_scratch)
        is_initial = group == Group.INITIAL.value
        status = Status.BAD_INITIAL.value if is_initial else Status.BAD_IMPULSE.value
        if all_finite(run.f_scratch, run.n):
            status = Status.FUTURE.value
    run.events.locked = 1
    return status


@compiled
def _next_time(run: Run, impulse: int) -> float:
    impulses = run.impulses
    first, count = impulses.first_timing[impulse], impulses.applied[impulse]
    if impulses.is_periodic[impulse]:
        if first + 1 < impulses.first_timing[impulse + 1]:  # its first time follows its period
            return float(impulses.timing[first + 1] + count * impulses.timing[first])
        return float(run.start + (count + 1) * impulses.timing[first])
    if first + count < impulses.first_timing[impulse + 1]:
        return float(impulses.timing[first + count])
    return math.inf


@compiled
def _find_stop(run: Run) -> None:
    """An impulse at the very end has no effect."""
    stop = math.inf
    for impulse in range(run.impulses.count):
        stop = min(stop, _next_time(run, impulse))
    run.impulses.next_stop = stop if stop < run.until - resolution(run, run.until) else run.until


@compiled
def begin_schedule(run: Run) -> int:
    """Check each impulse's period or times, and put the times in order by insertion."""
    impulses, timing = run.impulses, run.impulses.timing
    for impulse in range(impulses.count):
        impulses.applied[impulse] = 0
        first = impulses.first_timing[impulse]
        for k in range(first, impulses.first_timing[impulse + 1]):
            time, place = timing[k], k
            if impulses.is_periodic[impulse] and k == first:
                is_valid = 0 < time < math.inf and (run.until - run.start) / time <= MAX_IMPULSES
            else:
                is_valid = time >= run.start
            if not is_valid:
                return Status.BAD_SCHEDULE.value
            while not impulses.is_periodic[impulse] and place > first and timing[place - 1] > time:
                timing[place] = timing[place - 1]
                place -= 1
            timing[place] = time
    _find_stop(run)
    return Status.SMOOTH.value


@compiled
def apply_impulses(run: Run) -> int:
    """Apply all that fall at the next stop, in the file's order, and carry on."""
    impulses = run.impulses
    now = impulses.next_stop + resolution(run, impulses.next_stop)
    for impulse in range(impulses.count):
        while _next_time(run, impulse) <= now:
            impulses.applied[impulse] += 1
            status = apply_group(run, Group.FIRST_IMPULSE.value + impulse)
            if status:
                return status
    _find_stop(run)
    return carry_on_after_jump(run)


@compiled
def carry_on_after_jump(run: Run) -> int:
    end_troughs_at_jump(run)
    run.control.has_jumped = 1
    return restart(run, 0)
