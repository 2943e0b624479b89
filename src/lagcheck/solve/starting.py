"""Setting a run up from its parameters. Nothing is left over from the run before. Compiled."""

import math

from lagcheck.solve.breakpoints import restart
from lagcheck.solve.impulses import apply_group, begin_schedule
from lagcheck.solve.jit import compiled
from lagcheck.solve.layout import (
    CONSTANTS,
    HISTORY_GAPS,
    HISTORY_SAMPLES,
    INITIAL,
    ROUNDING,
    Run,
    Status,
)
from lagcheck.solve.outputs import begin_outputs
from lagcheck.solve.past import count_below
from lagcheck.solve.renewal import renew
from lagcheck.solve.taps import all_finite
from lagcheck.solve.tolerances import begin_tolerances

METHOD_ORDER = 8
_MAX_ECHOES = 5000
_MANY_LAGS = 100


@compiled
def _clear(run: Run) -> None:
    run.steps = run.dropped = run.breaks = run.history_breaks = run.last_read = 0
    run.rejected = run.stalls = run.trial_step = run.implicit = run.is_stiff = 0
    run.has_missed = run.locked = run.chained = run.quadrature_failed = 0
    run.start = run.stiffness = run.h = 0.0
    run.has_jumped, run.h_after_jump, run.last_error = 0, math.inf, 1.0
    run.overlaps, run.passes, run.growth, run.horizon = 1, 3, 5.0, math.inf
    for slot in range(run.slots):
        run.cell[slot] = run.cursor[slot] = 0
    for switch in range(run.switches):
        run.mode[switch] = 0
    for i in range(run.n):
        run.y[i] = run.origin[i] = 0.0


@compiled
def _set_lags(run: Run) -> None:
    run.shortest_lag, run.longest_lag, run.watched, run.is_ode = math.inf, 0.0, run.switches, 1
    distinct = 0
    for slot in range(run.slots):
        # A negative lag is watched like a varying one: it is an error only where it is used.
        lag = run.lag[slot] = run.given_lag[slot] if run.given_lag[slot] >= 0 else math.nan
        if lag == 0:
            continue
        run.is_ode = 0
        if lag > 0:
            run.shortest_lag = min(run.shortest_lag, lag)
            run.longest_lag = max(run.longest_lag, lag)
        else:
            run.watched = 1
        other = 0
        while distinct < _MANY_LAGS and other < slot and run.lag[other] != lag:
            other += 1
        distinct += other == slot
    # With many lags the echoes of one breakpoint multiply. The smoothest of them are then left
    # to the error control.
    run.max_order, echoes = 1, 1.0
    for order in range(1, METHOD_ORDER):
        echoes *= (distinct + order) / order
        if echoes <= _MAX_ECHOES:
            run.max_order = order


@compiled
def _add_history_breakpoint(run: Run, time: float, slack: float) -> None:
    place = count_below(run.break_time, run.breaks, time - slack)
    if time < run.start and (place == run.breaks or run.break_time[place] > time + slack):
        for k in range(run.breaks, place, -1):
            run.break_time[k] = run.break_time[k - 1]
        run.break_time[place] = time
        run.break_order[run.breaks] = run.break_step[run.breaks] = 0
        run.breaks += 1


@compiled
def _flip_between(run: Run, gap: int, early: float, late: float, was_above: bool) -> float:
    for _ in range(64):
        middle = (early + late) / 2
        run.group(run, HISTORY_GAPS, middle, run.y, run.gaps)
        if (run.gaps[gap] > 0) == was_above:
            early = middle
        else:
            late = middle
    return late


@compiled
def _search_history(run: Run) -> None:
    """Where the history's switches flip, as far back as twice the longest lag at the start."""
    count, gaps, reach = run.history_gaps, run.gaps, 0.0
    run.gauges(run, run.start, run.y, run.margins)
    for slot in range(run.slots):
        if 2 * (run.start - run.margins[slot]) > reach:
            reach = 2 * (run.start - run.margins[slot])
    spacing = reach / (HISTORY_SAMPLES - 1)
    for sample in range(HISTORY_SAMPLES):
        time = run.start - (HISTORY_SAMPLES - 1 - sample) * spacing
        run.group(run, HISTORY_GAPS, time, run.y, gaps)
        for gap in range(count):
            gaps[2 * count + gap], gaps[count + gap] = gaps[count + gap], gaps[gap]
        for gap in range(count if sample else 0):
            before, now = gaps[2 * count + gap], gaps[count + gap]
            if (before > 0) != (now > 0) and math.isfinite(before + now):
                flip = _flip_between(run, gap, time - spacing, time, before > 0)
                _add_history_breakpoint(run, flip, 1e-14 * reach + 1e-12 * abs(flip))


@compiled
def _first_step(run: Run) -> float:
    """The time in which some state changes by a hundredth; the controller soon corrects it."""
    span, rate = run.until - run.start, 0.0
    for i in range(run.n):
        size = abs(run.y[i]) + (0.0 if run.is_relative else max(run.atol / run.rtol, 1e-6))
        if size > 0:
            rate = max(rate, min(abs(run.stages[i]) / size, 1e18 / span))
    return float(max(0.01 / rate if rate * span > 1 else run.h, 100 * ROUNDING * abs(run.t)))


@compiled
def _set_initial_state(run: Run) -> int:
    for i in range(run.visible):
        run.y[i] = run.origin[i] = run.history(run, i, run.start)
    if not all_finite(run.y, run.n):
        return Status.BAD_HISTORY.value
    for point in range(run.history_points):
        _add_history_breakpoint(run, run.history_point[point], 0.0)
    if run.history_gaps:
        _search_history(run)
    run.history_breaks = run.breaks
    status = apply_group(run, INITIAL)
    order = 0 if run.history_gaps else 1
    for i in range(run.visible):
        order *= run.y[i] == run.origin[i]
        run.origin[i] = run.y[i]
    if not status and run.may_chain and run.n > run.visible:
        run.chained = 1
        status = renew(run)
    return status or restart(run, order)


@compiled
def begin_run(run: Run) -> int:
    _clear(run)
    begin_tolerances(run)
    run.group(run, CONSTANTS, 0.0, run.y, run.constants)
    run.start = run.t = run.mesh[0] = run.reviewed_at = run.milestone_at = run.constants[0]
    run.width[0] = 1.0
    span = run.until - run.start
    if not 0 <= span < math.inf:
        return Status.BAD_SPAN.value
    # At rest the steps grow without limit, and pulses.py cannot foresee a pulse that a state times.
    run.longest_step = min(run.max_step, span / 50) if run.is_forced else run.max_step
    run.h = 1e-4 * span
    _set_lags(run)
    begin_outputs(run)
    status = begin_schedule(run) or _set_initial_state(run)
    run.h = _first_step(run)
    return status
