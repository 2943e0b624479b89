"""Reading the stored past. Compiled."""

import math
import sys

from lagcheck.solve.jit import compiled
from lagcheck.solve.workspace import TERMS, Floats, Run

ROUNDING = 16 * sys.float_info.epsilon


@compiled
def resolution(run: Run, t: float) -> float:
    """Times near t that differ by no more than this are one time."""
    return float(ROUNDING * max(abs(t), abs(run.start)))


@compiled
def step_value(run: Run, step: int, state: int, time: float) -> float:
    theta = (time - run.mesh[step]) / run.width[step]
    first = (step * run.n + state) * TERMS
    value: float = run.polynomials[first + TERMS - 1]
    for power in range(TERMS - 2, -1, -1):
        value = value * theta + run.polynomials[first + power]
    return value


@compiled
def count_below(values: Floats, length: int, limit: float) -> int:
    """How many of the sorted values are less than `limit`."""
    low, high = 0, length
    while low < high:
        middle = (low + high) // 2
        if values[middle] < limit:
            low = middle + 1
        else:
            high = middle
    return low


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
    step = count_below(run.mesh, run.steps + 1, time - slack) - 1
    step = max(step, 0)
    if step == run.steps:
        run.overlaps = 1
    return step_value(run, step, state, time)


@compiled
def past_in_slot(run: Run, slot: int, state: int, time: float, t: float, y: Floats) -> float:
    """A state at a slot's time, continued smoothly beyond the ends of the slot's cell.

    A step then never sees a jump: it is taken whole, and cut where the slot left its cell.
    """
    if time == t:
        return float(y[state])
    if not run.locked:
        return past_anywhere(run, state, time, t)
    if not time <= run.horizon:
        return math.nan
    cell = run.cell[slot]
    if cell <= run.history_breaks:
        return _history_in_cell(run, cell, state, time)
    first = run.break_step[cell - 1]
    last = max(first, run.break_step[cell] - 1) if cell < run.breaks else run.steps
    step = min(max(run.cursor[slot], first), last)
    while step < last and time > run.mesh[step + 1]:
        step += 1
    while step > first and time < run.mesh[step]:
        step -= 1
    run.cursor[slot] = step
    if step == run.steps:
        run.overlaps = 1
    return step_value(run, step, state, time)


@compiled
def _history_in_cell(run: Run, cell: int, state: int, time: float) -> float:
    # A history with switches cannot be continued past them, so it is held at its last value.
    if run.history_breaks:
        inset = resolution(run, max(abs(time), abs(run.t), run.h))
        time = min(time, run.break_time[cell] - inset)
        if cell > 0:
            time = max(time, run.break_time[cell - 1] + inset)
    return float(run.history(run, state, time))


@compiled
def evaluate(run: Run, t: float, y: Floats, out: Floats) -> bool:
    """Write the derivative into `out`, and say whether it is finite."""
    run.derivative(run, t, y, out)
    if _all_finite(run, out):
        return True
    # A branch need not exist beyond its switch, as in where(x > 0, sqrt(x), 0).
    run.locked = 0
    run.derivative(run, t, y, out)
    run.locked = 1
    return _all_finite(run, out)


@compiled
def _all_finite(run: Run, values: Floats) -> bool:
    total = 0.0
    for state in range(run.n):
        total += values[state]
    return math.isfinite(total)
