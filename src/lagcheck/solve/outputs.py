"""Reducing the past to what was asked for, so that it can be forgotten. Compiled."""

import math

from lagcheck.solve.jit import compiled
from lagcheck.solve.layout import LATE_SHARE, STEPS_PER_PANEL, TERMS, Run, Status
from lagcheck.solve.past import count_below, polynomial, polynomial_value, resolution, step_at

_PIECES = 3
"""A step is searched for turning points in this many pieces."""
_SPARE_REACH = 3.0


@compiled
def begin_outputs(run: Run) -> None:
    run.written = run.scanned = 0
    if run.axes:
        for i in range(run.visible):
            run.extremes[2 * run.point * run.visible + i] = math.inf
            run.extremes[(2 * run.point + 1) * run.visible + i] = -math.inf


@compiled
def _as_shown(run: Run, step: int, state: int, value: float) -> float:
    """Zero for a value that has underflowed, or is negative by the interpolation's error alone."""
    if not value < run.vanished:
        return value
    first, last = polynomial_value(run, step, state, 0.0), polynomial_value(run, step, state, 1.0)
    slack = run.rtol * max(first, last) if first >= 0 else 0.0
    return 0.0 if -value < run.vanished + slack else value


@compiled
def write_outputs(run: Run, limit: float) -> None:
    """The states at the output times up to `limit`. At an impulse, the value from before it."""
    times, output, visible, k = run.output_times, run.output, run.visible, run.written
    while k < run.outputs and times[k] <= limit:
        step = min(step_at(run, times[k] - resolution(run, times[k])), run.steps - 1)
        end = k + 1
        if step < 0:
            for i in range(visible):
                output[k * visible + i] = run.origin[i]
        else:
            begins, width, ends = run.mesh[step], run.width[step], run.mesh[step + 1]
            while end < run.outputs and times[k] <= times[end] <= ends:
                end += 1
            terms, first, stride = run.polynomials, step * TERMS * run.stride, run.stride
            for row in range(k, end):
                theta = (times[row] - begins) / width
                for i in range(visible):
                    output[row * visible + i] = polynomial(terms, first + i, stride, theta)
            for row in range(k, end if run.is_relative else k):
                for i in range(visible):
                    output[row * visible + i] = _as_shown(run, step, i, output[row * visible + i])
        k = end
    run.written = k


@compiled
def _slope(run: Run, step: int, state: int, theta: float) -> float:
    slope = 0.0
    for power in range(TERMS - 1, 0, -1):
        slope = slope * theta + power * run.polynomials[(step * TERMS + power) * run.stride + state]
    return slope


@compiled
def _turning_point(run: Run, step: int, state: int, left: float, right: float) -> float:
    """Bisection, then a secant. The value is flat there, so its error is the square of this one."""
    at_left, at_right = _slope(run, step, state, left), _slope(run, step, state, right)
    for _ in range(10):
        middle = (left + right) / 2
        at_middle = _slope(run, step, state, middle)
        if (at_middle > 0) == (at_left > 0):
            left, at_left = middle, at_middle
        else:
            right, at_right = middle, at_middle
    return left + (right - left) * at_left / (at_left - at_right)


@compiled
def _count(run: Run, state: int, value: float) -> None:
    least = 2 * run.point * run.visible + state
    run.extremes[least] = min(run.extremes[least], value)
    run.extremes[least + run.visible] = max(run.extremes[least + run.visible], value)


@compiled
def _count_at(run: Run, step: int, state: int, theta: float) -> None:
    _count(run, state, _as_shown(run, step, state, polynomial_value(run, step, state, theta)))


@compiled
def _scan_step(run: Run, step: int, late: float) -> None:
    first = max(0.0, (late - run.mesh[step]) / run.width[step])
    piece = ((run.mesh[step + 1] - run.mesh[step]) / run.width[step] - first) / _PIECES
    for i in range(run.visible):
        _count_at(run, step, i, first)
        _count_at(run, step, i, first + _PIECES * piece)
        was_rising = _slope(run, step, i, first) > 0
        for k in range(_PIECES):
            left, right = first + k * piece, first + (k + 1) * piece
            if (_slope(run, step, i, right) > 0) != was_rising:
                was_rising = not was_rising
                _count_at(run, step, i, _turning_point(run, step, i, left, right))


@compiled
def take_outputs(run: Run, limit: float) -> None:
    write_outputs(run, limit)
    if run.axes:
        late = (
            run.until - LATE_SHARE * (run.until - run.start) if math.isnan(run.late) else run.late
        )
        for step in range(run.scanned, run.steps):
            if run.mesh[step + 1] > late + resolution(run, late):
                _scan_step(run, step, late)
        run.scanned = run.steps
        if limit == math.inf:
            for i in range(run.visible):
                _count(run, i, 0.0 if abs(run.y[i]) < run.vanished else run.y[i])


@compiled
def _forget_breakpoints(run: Run, steps: int) -> None:
    """Those of the history stay, with the start: a delay may return to them."""
    first = run.history_breaks + 1
    gone = max(0, count_below(run.break_time, run.breaks, run.mesh[steps]) - first)
    run.breaks -= gone
    for k in range(first, run.breaks):
        run.break_time[k], run.break_order[k] = run.break_time[k + gone], run.break_order[k + gone]
        run.break_step[k] = max(0, run.break_step[k + gone] - steps)
    run.break_step[first - 1] = 0
    for slot in range(run.slots):
        run.cursor[slot] -= steps
        if run.cell[slot] > first:
            run.cell[slot] = max(first, run.cell[slot] - gone)


@compiled
def make_room(run: Run) -> int:
    """Forget the steps that no delay can reach, if they are half of those stored.

    No one knows how long a varying lag will become. A margin is kept, and a run that asks for a
    forgotten time all the same starts again, with that reach.
    """
    oldest = run.t - max(run.longest_lag, _SPARE_REACH * run.reach)
    steps = count_below(run.mesh, run.steps, oldest - resolution(run, run.t)) - 2
    steps -= steps % STEPS_PER_PANEL  # so that integrals are cut as if nothing were forgotten
    if not run.may_forget or 2 * steps < run.steps:
        return Status.FULL.value
    take_outputs(run, run.t + resolution(run, run.t))
    _forget_breakpoints(run, steps)
    run.steps -= steps
    run.dropped += steps
    run.scanned = run.steps
    for k in range(run.steps + 1):
        run.mesh[k], run.width[k] = run.mesh[k + steps], run.width[k + steps]
    terms, size = run.polynomials, TERMS * run.stride
    for k in range((run.steps + 1) * size):
        terms[k] = terms[k + steps * size]
    return Status.SMOOTH.value
