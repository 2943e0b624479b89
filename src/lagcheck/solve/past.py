"""Reading the stored past. Compiled."""

import math
from typing import Any

from numba.extending import intrinsic

from lagcheck.solve.emit.builder import Value, polynomial_at
from lagcheck.solve.jit import compiled
from lagcheck.solve.layout import ROUNDING, TERMS, Floats, Run


@compiled
def resolution(run: Run, t: float) -> float:
    """Times near t that differ by no more than this are one time."""
    return float(ROUNDING * max(abs(t), abs(run.start)))


@intrinsic  # type: ignore[untyped-decorator]
def polynomial(_: Any, terms: Any, first: Any, stride: Any, theta: Any) -> Any:
    """The polynomial whose coefficients are every `stride`-th of `terms`, from `first` on."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        terms, first, stride, theta = (Value(builder, raw) for raw in arguments)
        return polynomial_at([terms[stride * k + first] for k in range(TERMS)], theta).raw

    return theta(terms, first, stride, theta), emit


@compiled
def polynomial_value(run: Run, step: int, state: int, theta: float) -> float:
    return float(polynomial(run.polynomials, step * TERMS * run.stride + state, run.stride, theta))


@compiled
def step_value(run: Run, step: int, state: int, time: float) -> float:
    return polynomial_value(run, step, state, (time - run.mesh[step]) / run.width[step])


@compiled
def count_below(values: Floats, length: int, limit: float) -> int:
    """How many of the sorted values are less than `limit`."""
    low, high = 0, length
    while low < high:
        middle = (low + high) >> 1
        if values[middle] < limit:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def step_at(run: Run, time: float) -> int:
    """The last step that starts before `time`, or -1. It is most often near the last one read."""
    step: int = min(run.last_read, run.steps)
    if step < run.steps and run.mesh[step + 1] < time:
        step += 1
    if not run.mesh[step] < time or (step < run.steps and run.mesh[step + 1] < time):
        step = count_below(run.mesh, run.steps + 1, time) - 1
    run.last_read = max(step, 0)
    return step


@compiled
def _read(run: Run, step: int, state: int, time: float) -> float:
    if step == run.steps:
        run.overlaps = 1
    if step == 0 and run.dropped and time <= run.mesh[0] + resolution(run, run.t):
        run.has_missed = 1
    return step_value(run, step, state, time)


@compiled
def past_anywhere(run: Run, state: int, time: float, t: float) -> float:
    """A state at any time. At the time of an impulse it has its value from before."""
    if not time <= run.horizon:
        return math.nan
    slack = resolution(run, t)
    if time < run.start - slack:
        return float(run.history(run, state, time))
    if time <= run.start + slack:
        return float(run.origin[state])
    run.reach = max(run.reach, t - time)
    return _read(run, max(step_at(run, time - slack), 0), state, time)


@compiled
def last_step_of(run: Run, cell: int) -> int:
    """The last step of a cell that lies after the start."""
    first = run.break_step[cell - 1]
    return int(max(first, run.break_step[cell] - 1) if cell < run.breaks else run.steps)


@compiled
def seek(run: Run, slot: int, time: float) -> int:
    """The step of the slot's cell that holds `time`, or is nearest to it."""
    first, last = run.break_step[run.cell[slot] - 1], last_step_of(run, run.cell[slot])
    step: int = min(max(run.cursor[slot], first), last)
    while step < last and time > run.mesh[step + 1]:
        step += 1
    while step > first and time <= run.mesh[step]:
        step -= 1
    run.cursor[slot] = step
    return step


@compiled
def past_in_slot(run: Run, slot: int, state: int, time: float, t: float, present: float) -> float:
    """A state at a slot's time, continued smoothly beyond the ends of the slot's cell.

    A step then never sees a jump: it is taken whole, and cut where the slot left its cell.
    """
    run.earliest[slot] = min(run.earliest[slot], time)
    run.latest[slot] = max(run.latest[slot], time)
    if time == t:
        return present
    if not run.locked:
        return past_anywhere(run, state, time, t)
    if not time <= run.horizon:
        return math.nan
    cell = run.cell[slot]
    if cell <= run.history_breaks:
        return _history_in_cell(run, cell, state, time)
    run.reach = max(run.reach, t - time)
    return _read(run, seek(run, slot, time), state, time)


@compiled
def _history_in_cell(run: Run, cell: int, state: int, time: float) -> float:
    # A history with switches cannot be continued past them, so it is held at its last value.
    if run.history_breaks:
        inset = resolution(run, max(abs(time), abs(run.t), run.h))
        time = min(time, run.break_time[cell] - inset)
        if cell > 0:
            time = max(time, run.break_time[cell - 1] + inset)
    return float(run.history(run, state, time))
