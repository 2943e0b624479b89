"""The stepping loop: choose a step, try it, keep it. Each integer result is a Status."""

import math

from lagcheck.solve.codegen.jit import compiled
from lagcheck.solve.kernel.derivative import evaluate
from lagcheck.solve.kernel.events.breakpoints import SMOOTH_ORDER, next_landing, restart
from lagcheck.solve.kernel.events.conditions import note_crossings
from lagcheck.solve.kernel.events.echoes import end_before_echoes
from lagcheck.solve.kernel.events.firing import fire
from lagcheck.solve.kernel.events.impulses import apply_impulses
from lagcheck.solve.kernel.events.location import first_crossing, future_begins, is_clear
from lagcheck.solve.kernel.events.pulses import end_before_pulses
from lagcheck.solve.kernel.outputs import make_room, take_outputs
from lagcheck.solve.kernel.past import hold_present, resolution, step_value
from lagcheck.solve.kernel.stepping.attempt import try_step
from lagcheck.solve.kernel.stepping.control import accept_step, allowed_step, reject_step
from lagcheck.solve.kernel.stepping.monitor import after_step
from lagcheck.solve.kernel.stepping.starting import begin_run
from lagcheck.solve.kernel.stepping.switching import turn_explicit
from lagcheck.solve.kernel.tolerances import (
    keep_signs,
    measure_noise,
    overshoots_zero,
    set_tolerances,
    watch_troughs,
)
from lagcheck.solve.state import Action, Run, Status

_MAX_STALLS = 200
_STALL = 1e-9
"""A step has stalled if an event leaves only this share of it, or of the time."""
_MAX_STRETCH = 1.01
"""A step may be so much longer than allowed, if it then reaches its landing."""
_RESOLUTIONS_TO_RETRY = 1e3


@compiled
def _move_to(run: Run, end: float, is_cut: bool) -> None:
    """Make this time in the step the present. `is_cut` says that an event lies there."""
    trial, past = run.trial, run.past
    h = trial.t_new - run.t
    if is_cut:
        for i in range(run.n):
            trial.y_new[i] = step_value(run, past.steps, i, end)
    # Mending the state could take it back over the threshold that it has just crossed.
    is_at_threshold = is_cut and run.thresholds.count > 0 and note_crossings(run, end)
    is_mended = run.tol.is_relative and not is_at_threshold and keep_signs(run, h, is_cut)
    watch_troughs(run, h)
    for i in range(run.n):
        run.y[i], run.slope[i] = trial.y_new[i], trial.slope_new[i]
    run.t = end
    if run.tol.is_relative and not is_cut:  # after a cut, `restart` does both
        measure_noise(run, run.method.node_count - 1, h)
        if is_mended:
            evaluate(run, end, run.y, run.slope)
    past.steps += 1
    past.mesh[past.steps] = end
    past.can_extrapolate = 1


@compiled
def _keep_step(run: Run, landing: float) -> int:
    """Add the step to the past, as far as its first event."""
    end, is_cut, events = run.trial.t_new, False, run.events
    if events.needs_search:
        is_suspect = not is_clear(run)
        crossing = first_crossing(run) if is_suspect else math.inf
        end, is_cut = min(crossing, end), crossing < math.inf
        future = future_begins(run, end) if is_suspect or run.trial.overlaps else math.inf
        if future < math.inf:
            run.t = future
            return Status.FUTURE.value
    has_stalled = is_cut and end - run.t <= _STALL * max(run.trial.t_new - run.t, abs(end))
    events.stalls = events.stalls + 1 if has_stalled else 0
    _move_to(run, end, is_cut)
    if events.stalls > _MAX_STALLS:
        return Status.CHATTERING.value
    if run.impulses.next_stop - end <= resolution(run, end):
        run.t = run.impulses.next_stop
        hold_present(run)
    elif is_cut or end >= landing:
        return restart(run, SMOOTH_ORDER)
    return Status.SMOOTH.value


@compiled
def _plan_step(run: Run, end: float) -> None:
    """Set the step's end, which is `end` unless a pulse comes first, and its tolerances."""
    if run.method.is_implicit and not run.model.is_ode:
        end = end_before_echoes(run, end)
    run.trial.t_new = end_before_pulses(run, end) if run.model.is_forced else end
    if run.tol.is_relative:
        set_tolerances(run, run.trial.t_new - run.t)


@compiled
def _after_collapse(run: Run) -> int:
    """A run fails only if its own method fails too: that needs no Jacobian, for one thing."""
    if not run.switching.is_on_spare:
        return Status.COLLAPSED.value
    turn_explicit(run)
    run.control.h = _RESOLUTIONS_TO_RETRY * max(resolution(run, run.t), 1e-300)
    run.control.has_jumped = 0
    return Status.SMOOTH.value


@compiled
def _take_step(run: Run) -> int:
    """Try one step, and keep it or reject it."""
    landing, allowed, is_adaptive = next_landing(run), allowed_step(run), not run.method.fixed_step
    if landing - run.t <= _MAX_STRETCH * allowed:
        end = landing
    elif allowed <= max(resolution(run, run.t), 1e-300):
        return _after_collapse(run)
    elif is_adaptive:  # two halves, rather than a whole step and a sliver
        end = run.t + min(allowed, (landing - run.t) / 2)
    else:
        end = run.t + allowed
    _plan_step(run, end)
    h, t_new = run.trial.t_new - run.t, run.trial.t_new
    budget = run.monitor.budget
    error = try_step(run)
    run.monitor.work += budget - run.monitor.budget
    run.switching.work += budget - run.monitor.budget
    if is_adaptive and run.tol.is_relative and error <= 1 and overshoots_zero(run):
        error = math.inf
    if error > 1:
        reject_step(run, h, error)
        return Status.SMOOTH.value if is_adaptive else Status.COLLAPSED.value
    run.monitor.stiffness += run.trial.stiffness
    run.switching.implicit_steps += run.method.is_implicit
    status = _keep_step(run, landing)
    accept_step(run, h, allowed, error, run.t < t_new)
    return status or after_step(run)


@compiled
def _advance(run: Run) -> int:
    """Do the next thing that is due."""
    if run.troughs.has_returned:
        return Status.RETURNED.value
    if run.thresholds.any_due and run.until - run.t > resolution(run, run.until):
        return fire(run)
    stop = run.impulses.next_stop
    if stop - run.t <= resolution(run, stop):
        return apply_impulses(run) if stop < run.until else Status.DONE.value
    if run.past.steps + 2 >= run.past.capacity:
        return make_room(run)
    if run.monitor.budget <= 0:
        return Status.PAUSED.value
    return _take_step(run)


@compiled
def _solve(run: Run, from_start: bool) -> int:
    """Step until there is something to report. A run starts again if a shortcut has failed."""
    if from_start:
        run.chains.are_allowed, run.past.reach, run.tol.rtol = 1, 0.0, run.tol.given_rtol
    while True:
        status = begin_run(run) if from_start else Status.SMOOTH.value
        while not (status or run.past.has_missed):
            status = _advance(run)
        # A failure with carried integrals may be theirs: their weight can overflow, for one.
        has_chain_failed = status > Status.DONE.value and run.chains.are_carried
        if run.past.has_missed or (status == Status.STIFF.value and run.switching.is_compiled):
            from_start = True
        elif has_chain_failed and not run.monitor.cancelled:
            from_start, run.chains.are_allowed = True, 0
        else:
            if status == Status.DONE.value:
                take_outputs(run, math.inf)
            return status


@compiled
def enter(run: Run, action: int) -> int:
    """Do an Action. There is one entry point, because each would hold a copy of the kernel."""
    sweep = run.sweep
    while True:
        if action == Action.SWEEP.value:
            for axis in range(sweep.axes):
                value = sweep.points[sweep.point * sweep.axes + axis]
                run.model.parameters[sweep.axis_parameter[axis]] = value
        status = _solve(run, action != Action.RESUME.value)
        is_last = action != Action.SWEEP.value or sweep.point + 1 == sweep.end_point
        if is_last or status != Status.DONE.value or run.monitor.budget <= 0:
            return status
        sweep.point += 1
        run.monitor.budget -= run.model.step_cost
