"""Tracking the times at which the solution is not smooth, and carrying on from them.

A breakpoint has order k if the k-th derivative jumps there. When a delayed time passes one, or a
switch flips (k = 0), the present becomes a breakpoint of order k + 1. For a constant lag that time
is known ahead, and the step ends on it, as in Shampine and Thompson, "Solving DDEs in MATLAB",
Appl. Numer. Math. 37 (2001) 441-458. location.py finds the others.
"""

import math

from lagcheck.solve.codegen.jit import compiled
from lagcheck.solve.kernel.derivative import evaluate
from lagcheck.solve.kernel.events.conditions import note_conditions
from lagcheck.solve.kernel.events.location import future_begins, interval_margin, mode_at
from lagcheck.solve.kernel.past import count_below, hold_present, resolution
from lagcheck.solve.kernel.tolerances import measure_noise
from lagcheck.solve.state import Run, Status

SMOOTH_ORDER = 99
"""The order of a time that is no breakpoint."""


@compiled
def next_landing(run: Run) -> float:
    """The first time ahead that a step must end on. The next stop wins over its near neighbours."""
    delays, landing, stop = run.delays, math.inf, run.impulses.next_stop
    for delay in range(delays.count):
        interval, lag = delays.interval[delay], delays.lag[delay]
        if interval < run.breakpoints.count and lag >= 0:
            landing = min(landing, run.breakpoints.time[interval] + lag)
    return landing if landing < stop - resolution(run, stop) else stop


@compiled
def add_breakpoint(run: Run, order: int) -> None:
    """Record the present as a breakpoint, or merge it with one a rounding error away."""
    points = run.breakpoints
    last = points.count - 1
    if last >= points.in_history and run.t - points.time[last] <= resolution(run, run.t):
        if order <= points.order[last]:
            points.order[last], points.first_step[last] = order, run.past.steps
    elif order <= points.max_order:
        points.time[last + 1] = run.t
        points.order[last + 1], points.first_step[last + 1] = order, run.past.steps
        points.count += 1


@compiled
def _move_delay(run: Run, delay: int, interval: int) -> int:
    """Put a delay into another interval, and return the order of the breakpoint that this makes."""
    order, before = SMOOTH_ORDER, run.delays.interval[delay]
    for passed in range(min(interval, before), max(interval, before)):
        order = min(order, run.breakpoints.order[passed] + 1)
    run.delays.interval[delay] = interval
    return order


@compiled
def _pass_constant_lags(run: Run) -> int:
    """Move each constant lag past the breakpoints that it has reached, as `_move_delay` does."""
    points, order = run.breakpoints, SMOOTH_ORDER
    for delay in range(run.delays.count):
        lag, interval = run.delays.lag[delay], run.delays.interval[delay]
        now = run.t + resolution(run, max(abs(run.t), lag))
        while lag >= 0 and interval < points.count and points.time[interval] + lag <= now:
            interval += 1
        order = min(order, _move_delay(run, delay, interval))
    return order


@compiled
def _pass_events(run: Run) -> int:
    """The same for the varying lags and the switches."""
    delays, events, order = run.delays, run.events, SMOOTH_ORDER
    run.model.event_functions(run, run.t, run.y, events.margins)
    for delay in range(delays.count):
        time = events.margins[delay]
        if math.isnan(delays.lag[delay]) and interval_margin(run, delay, time, run.t) < 0:
            interval = count_below(run.breakpoints.time, run.breakpoints.count, time)
            order = min(order, _move_delay(run, delay, interval))
    for switch in range(events.switches):
        mode = mode_at(run, switch, events.margins[delays.count + switch])
        if mode != events.mode[switch]:
            events.mode[switch], order = mode, 1
    return order


@compiled
def settle(run: Run, order: int) -> None:
    """Record a breakpoint of this order, and put every delay and switch on its present side."""
    hold_present(run)
    for _ in range(run.delays.count + run.events.switches + 2):  # each may depend on those in it
        add_breakpoint(run, order)
        order = _pass_constant_lags(run)
        if run.events.needs_search:
            order = min(order, _pass_events(run))
        if order == SMOOTH_ORDER:
            break


@compiled
def restart(run: Run, order: int) -> int:
    """Carry on from a breakpoint of this order at the present, and return a Status."""
    settle(run, order)
    run.past.can_extrapolate = 0
    if run.events.needs_search and future_begins(run, run.t) < math.inf:
        return Status.FUTURE.value
    run.quadrature.has_failed = 0
    is_finite = evaluate(run, run.t, run.y, run.slope)
    if run.tol.is_relative:
        measure_noise(run, 0, run.control.h)
    if not is_finite:
        return Status.NOT_FINITE.value
    return note_conditions(run) if run.thresholds.count else Status.SMOOTH.value
