"""Reducing the past to what was asked for, so that it can be forgotten."""

import math

from lagcheck.solve.codegen.jit import compiled
from lagcheck.solve.kernel.past import (
    count_below,
    polynomial,
    polynomial_value,
    resolution,
    step_at,
)
from lagcheck.solve.methods import MAX_TERMS
from lagcheck.solve.state import LATE_SHARE, STEPS_PER_PANEL, Run, Status

_PIECES = 3
"""A step is searched for extremes in this many pieces."""
_BISECTIONS = 10
_SPARE_REACH = 3.0
"""The past is kept for so many times the longest that a varying lag has been."""


@compiled
def begin_outputs(run: Run) -> None:
    sweep, states = run.sweep, run.model.states
    run.outputs.written = sweep.scanned = 0
    if sweep.axes:
        for i in range(states):
            sweep.extremes[2 * sweep.point * states + i] = math.inf
            sweep.extremes[(2 * sweep.point + 1) * states + i] = -math.inf


@compiled
def _as_shown(run: Run, step: int, state: int, value: float) -> float:
    """Zero for a value that has underflowed, or is negative by the interpolation's error alone."""
    if not value < run.tol.zero_below:
        return value
    first, last = polynomial_value(run, step, state, 0.0), polynomial_value(run, step, state, 1.0)
    slack = run.tol.rtol * max(first, last) if first >= 0 else 0.0
    return 0.0 if -value < run.tol.zero_below + slack else value


@compiled
def write_outputs(run: Run, limit: float) -> None:
    """The states at the output times up to `limit`. At an impulse, the value from before it."""
    outputs, past, states = run.outputs, run.past, run.model.states
    times, values, k = outputs.times, outputs.values, outputs.written
    while k < outputs.count and times[k] <= limit:
        step = min(step_at(run, times[k] - resolution(run, times[k])), past.steps - 1)
        end = k + 1
        if step < 0:
            for i in range(states):
                values[k * states + i] = run.y_start[i]
        else:
            begins, width, ends = past.mesh[step], past.width[step], past.mesh[step + 1]
            while end < outputs.count and times[k] <= times[end] <= ends:
                end += 1
            terms, first, stride = past.polynomials, step * MAX_TERMS * run.stride, run.stride
            for row in range(k, end):
                theta = (times[row] - begins) / width
                for i in range(states):
                    values[row * states + i] = polynomial(terms, first + i, stride, theta)
            if run.tol.is_relative:
                for row in range(k, end):
                    for i in range(states):
                        values[row * states + i] = _as_shown(run, step, i, values[row * states + i])
        k = end
    outputs.written = k


@compiled
def _slope(run: Run, step: int, state: int, theta: float) -> float:
    """The derivative by theta of a stored polynomial, by Horner's rule."""
    terms, slope = run.past.polynomials, 0.0
    for power in range(MAX_TERMS - 1, 0, -1):
        slope = slope * theta + power * terms[(step * MAX_TERMS + power) * run.stride + state]
    return slope


@compiled
def _extremum(run: Run, step: int, state: int, left: float, right: float) -> float:
    """The theta at which the slope is zero, by bisection and then a secant.

    The value is flat there, so its error is the square of this one.
    """
    at_left, at_right = _slope(run, step, state, left), _slope(run, step, state, right)
    for _ in range(_BISECTIONS):
        middle = (left + right) / 2
        at_middle = _slope(run, step, state, middle)
        if (at_middle > 0) == (at_left > 0):
            left, at_left = middle, at_middle
        else:
            right, at_right = middle, at_middle
    return left + (right - left) * at_left / (at_left - at_right)


@compiled
def _count(run: Run, state: int, value: float) -> None:
    """Widen this point's extremes to hold the value."""
    extremes, least = run.sweep.extremes, 2 * run.sweep.point * run.model.states + state
    greatest = least + run.model.states
    extremes[least] = min(extremes[least], value)
    extremes[greatest] = max(extremes[greatest], value)


@compiled
def _count_at(run: Run, step: int, state: int, theta: float) -> None:
    _count(run, state, _as_shown(run, step, state, polynomial_value(run, step, state, theta)))


@compiled
def _scan_step(run: Run, step: int, late: float) -> None:
    """Count the extremes of the part of a stored step that lies after the time `late`."""
    mesh, width = run.past.mesh, run.past.width[step]
    first = max(0.0, (late - mesh[step]) / width)
    piece = ((mesh[step + 1] - mesh[step]) / width - first) / _PIECES
    for i in range(run.model.states):
        _count_at(run, step, i, first)
        _count_at(run, step, i, first + _PIECES * piece)
        was_rising = _slope(run, step, i, first) > 0
        for k in range(_PIECES):
            left, right = first + k * piece, first + (k + 1) * piece
            if (_slope(run, step, i, right) > 0) != was_rising:
                was_rising = not was_rising
                _count_at(run, step, i, _extremum(run, step, i, left, right))


@compiled
def take_outputs(run: Run, limit: float) -> None:
    """Take all that was asked for from the stored steps. `limit` is inf at the end of the run."""
    write_outputs(run, limit)
    sweep = run.sweep
    if sweep.axes:
        late = sweep.late
        if math.isnan(late):
            late = run.until - LATE_SHARE * (run.until - run.start)
        for step in range(sweep.scanned, run.past.steps):
            if run.past.mesh[step + 1] > late + resolution(run, late):
                _scan_step(run, step, late)
        sweep.scanned = run.past.steps
        if limit == math.inf:
            for i in range(run.model.states):
                _count(run, i, 0.0 if abs(run.y[i]) < run.tol.zero_below else run.y[i])
                if run.method.fixed_step and late < run.start:  # no step of a map holds its start
                    _count(run, i, run.y_start[i])


@compiled
def _forget_breakpoints(run: Run, steps: int) -> None:
    """Drop those in the first so many steps.

    Those of the history stay, with the start, because a delay may return to them.
    """
    points, delays = run.breakpoints, run.delays
    first = points.in_history + 1
    gone = max(0, count_below(points.time, points.count, run.past.mesh[steps]) - first)
    points.count -= gone
    for k in range(first, points.count):
        points.time[k], points.order[k] = points.time[k + gone], points.order[k + gone]
        points.first_step[k] = max(0, points.first_step[k + gone] - steps)
    points.first_step[first - 1] = 0
    for delay in range(delays.count):
        delays.cursor[delay] -= steps
        if delays.interval[delay] > first:
            delays.interval[delay] = max(first, delays.interval[delay] - gone)


@compiled
def make_room(run: Run) -> int:
    """Forget the steps that no delay can reach, if they are half of those stored; else be FULL.

    No one knows how long a varying lag will become. A margin is kept, and a run that asks for a
    forgotten time all the same starts again, with that reach.
    """
    past = run.past
    oldest = run.t - max(run.delays.longest, _SPARE_REACH * past.reach)
    steps = count_below(past.mesh, past.steps, oldest - resolution(run, run.t)) - 2
    steps -= steps % STEPS_PER_PANEL  # so that integrals are cut as if nothing were forgotten
    if not past.may_forget or 2 * steps < past.steps:
        return Status.FULL.value
    take_outputs(run, run.t + resolution(run, run.t))
    _forget_breakpoints(run, steps)
    past.steps -= steps
    past.dropped += steps
    run.sweep.scanned = past.steps
    for k in range(past.steps + 1):
        past.mesh[k], past.width[k] = past.mesh[k + steps], past.width[k + steps]
    terms, size = past.polynomials, MAX_TERMS * run.stride
    for k in range((past.steps + 1) * size):
        terms[k] = terms[k + steps * size]
    return Status.SMOOTH.value
