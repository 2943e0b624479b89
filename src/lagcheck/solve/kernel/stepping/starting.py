"""Setting a run up from its parameters. Nothing is left over from the run before."""

import math

from lagcheck.solve.codegen.jit import compiled
from lagcheck.solve.kernel.derivative import all_finite
from lagcheck.solve.kernel.events.breakpoints import restart
from lagcheck.solve.kernel.events.conditions import begin_conditions, pass_over_start
from lagcheck.solve.kernel.events.impulses import apply_group, begin_schedule
from lagcheck.solve.kernel.integrals.chains import reset_chains
from lagcheck.solve.kernel.outputs import begin_outputs
from lagcheck.solve.kernel.past import count_below
from lagcheck.solve.kernel.stepping.control import begin_control
from lagcheck.solve.kernel.stepping.switching import begin_switching, begin_window
from lagcheck.solve.kernel.tolerances import begin_tolerances
from lagcheck.solve.state import HISTORY_SAMPLES, ROUNDING, Group, Run, Status

_MAX_ECHOES = 5000
_MANY_LAGS = 100
_BISECTIONS = 64
_LEAST_FORCED_STEPS = 50
_EXPECTED_ITERATIONS = 3


@compiled
def _clear(run: Run) -> None:
    past, monitor, events = run.past, run.monitor, run.events
    run.start = 0.0
    past.steps = past.dropped = past.last_read = past.has_missed = 0
    past.horizon = math.inf
    monitor.is_stiff = 0
    run.trial.overlaps, run.trial.iterations = 1, _EXPECTED_ITERATIONS
    run.breakpoints.count = run.breakpoints.in_history = events.stalls = events.locked = 0
    run.chains.are_carried = run.chains.given_up_step = run.quadrature.has_failed = 0
    for delay in range(run.delays.count):
        run.delays.interval[delay] = run.delays.cursor[delay] = 0
    for switch in range(events.switches):
        events.mode[switch] = 0
    for i in range(run.n):
        run.y[i] = run.y_start[i] = 0.0


@compiled
def _set_lags(run: Run) -> None:
    """Sort the lags into constant and varying, and decide how far breakpoints are followed."""
    delays, distinct = run.delays, 0
    delays.shortest, delays.longest = math.inf, 0.0
    run.events.needs_search, run.model.is_ode = run.events.switches + run.thresholds.count > 0, 1
    for delay in range(delays.count):
        # A negative lag is watched like a varying one: it is an error only where it is used.
        given = delays.given_lag[delay]
        lag = delays.lag[delay] = given if given >= 0 else math.nan
        if lag == 0:
            continue
        run.model.is_ode = 0
        if lag > 0:
            delays.shortest, delays.longest = min(delays.shortest, lag), max(delays.longest, lag)
        else:
            run.events.needs_search = 1
        other = 0
        while distinct < _MANY_LAGS and other < delay and delays.lag[other] != lag:
            other += 1
        if other == delay:
            distinct += 1
    # With many lags the echoes of one breakpoint multiply. The smoothest of them are then left
    # to the error control.
    run.breakpoints.max_order, echoes = 1, 1.0
    for order in range(1, run.method.order):
        echoes *= (distinct + order) / order
        if echoes <= _MAX_ECHOES:
            run.breakpoints.max_order = order


@compiled
def _add_history_breakpoint(run: Run, time: float, slack: float) -> None:
    """Insert a jump of the history, unless there is one within `slack` of it."""
    points = run.breakpoints
    place = count_below(points.time, points.count, time - slack)
    if time < run.start and (place == points.count or points.time[place] > time + slack):
        for k in range(points.count, place, -1):
            points.time[k] = points.time[k - 1]
        points.time[place] = time
        points.order[points.count] = points.first_step[points.count] = 0
        points.count += 1


@compiled
def _flip_between(run: Run, switch: int, early: float, late: float, was_above: bool) -> float:
    """The time at which a switch of the history flips, by bisection."""
    gaps = run.breakpoints.gaps
    for _ in range(_BISECTIONS):
        middle = (early + late) / 2
        run.model.group(run, Group.HISTORY_GAPS.value, middle, run.y, gaps)
        if (gaps[switch] > 0) == was_above:
            early = middle
        else:
            late = middle
    return late


@compiled
def _search_history(run: Run) -> None:
    """Find where the history's switches flip, as far back as twice the longest lag at the start."""
    count, gaps, reach = run.breakpoints.history_switches, run.breakpoints.gaps, 0.0
    delayed_times = run.events.margins
    run.model.event_functions(run, run.start, run.y, delayed_times)
    for delay in range(run.delays.count):
        if 2 * (run.start - delayed_times[delay]) > reach:
            reach = 2 * (run.start - delayed_times[delay])
    spacing = reach / (HISTORY_SAMPLES - 1)
    for sample in range(HISTORY_SAMPLES):
        time = run.start - (HISTORY_SAMPLES - 1 - sample) * spacing
        run.model.group(run, Group.HISTORY_GAPS.value, time, run.y, gaps)
        for switch in range(count):  # rows 1 and 2 keep this sample and the last from the bisection
            before, now = gaps[count + switch], gaps[switch]
            gaps[count + switch], gaps[2 * count + switch] = now, before
        for switch in range(count):
            now, before = gaps[count + switch], gaps[2 * count + switch]
            if sample > 0 and (before > 0) != (now > 0) and math.isfinite(before + now):
                flip = _flip_between(run, switch, time - spacing, time, before > 0)
                _add_history_breakpoint(run, flip, 1e-14 * reach + 1e-12 * abs(flip))


@compiled
def _first_step(run: Run) -> float:
    """The time in which some state changes by a hundredth; the controller soon corrects it."""
    span, rate, tol = run.until - run.start, 0.0, run.tol
    for i in range(run.n):
        size = abs(run.y[i]) + (0.0 if tol.is_relative else max(tol.atol / tol.rtol, 1e-6))
        if size > 0:
            rate = max(rate, min(abs(run.slope[i]) / size, 1e18 / span))
    return max(0.01 / rate if rate * span > 1 else run.control.h, 100 * ROUNDING * abs(run.t))


@compiled
def _set_initial_state(run: Run) -> int:
    points = run.breakpoints
    for i in range(run.model.states):
        run.y[i] = run.y_start[i] = run.model.history(run, i, run.start)
    if not all_finite(run.y, run.n):
        return Status.BAD_HISTORY.value
    for k in range(points.known_count):
        _add_history_breakpoint(run, points.known_times[k], 0.0)
    if points.history_switches:
        _search_history(run)
    points.in_history = points.count
    status = apply_group(run, Group.INITIAL.value)
    may_jump = points.history_switches > 0
    for i in range(run.model.states):
        may_jump |= run.y[i] != run.y_start[i]
        run.y_start[i] = run.y[i]
    if not status and run.chains.are_allowed and run.n > run.model.states:
        run.chains.are_carried = 1
        status = reset_chains(run)
    return status or restart(run, 0 if may_jump else 1)


@compiled
def begin_run(run: Run) -> int:
    """Make the run ready for its first step, and return a Status."""
    _clear(run)
    begin_switching(run)
    begin_control(run)
    begin_tolerances(run)
    begin_conditions(run)
    run.model.group(run, Group.CONSTANTS.value, 0.0, run.y, run.model.constants)
    run.start = run.t = run.past.mesh[0] = run.model.constants[0]
    run.monitor.milestone_at = run.start
    begin_window(run)
    run.past.width[0] = 1.0
    span, control = run.until - run.start, run.control
    if not 0 <= span < math.inf:
        return Status.BAD_SPAN.value
    control.longest_step = control.max_step
    if run.model.is_forced:
        # At rest the steps grow without limit, and no test foresees a pulse that a state times.
        control.longest_step = min(control.max_step, span / _LEAST_FORCED_STEPS)
    control.h = 1e-4 * span
    _set_lags(run)
    begin_outputs(run)
    status = begin_schedule(run) or _set_initial_state(run)
    pass_over_start(run)
    control.h = _first_step(run)
    return status
