"""The stepping loop: choose a step, try it, keep it. Compiled once, for every model."""

import math

from lagcheck.solve.attempt import try_step
from lagcheck.solve.breakpoints import (
    SMOOTH_ORDER,
    first_crossing,
    future_begins,
    hold_present,
    is_clear,
    next_landing,
    restart,
)
from lagcheck.solve.control import accept_step, allowed_step, reject_step
from lagcheck.solve.dop853 import END_STAGE
from lagcheck.solve.impulses import apply_impulses
from lagcheck.solve.jit import compiled
from lagcheck.solve.layout import NODE_COUNT, Action, Run, Status
from lagcheck.solve.outputs import make_room, take_outputs
from lagcheck.solve.past import resolution, step_value
from lagcheck.solve.pulses import end_before_pulses
from lagcheck.solve.review import after_step
from lagcheck.solve.starting import begin_run
from lagcheck.solve.taps import evaluate
from lagcheck.solve.tolerances import (
    keep_signs,
    measure_noise,
    overshoots_zero,
    set_tolerances,
    watch_troughs,
)

_MAX_STALLS = 200


@compiled
def _move_to(run: Run, end: float, is_cut: bool) -> None:
    """Make this time in the step the present."""
    h = run.t_new - run.t
    for i in range(run.n if is_cut else 0):
        run.y_new[i] = step_value(run, run.steps, i, end)
    is_mended = run.is_relative and keep_signs(run, h, is_cut)
    watch_troughs(run, h)
    for i in range(run.n):
        run.y[i], run.stages[i] = run.y_new[i], run.stages[END_STAGE * run.stride + i]
    run.t = end
    if run.is_relative and not is_cut:  # after a cut, `restart` does both
        measure_noise(run, NODE_COUNT - 1, h)
        if is_mended:
            evaluate(run, end, run.y, run.stages)
    run.steps += 1
    run.mesh[run.steps] = end
    run.smooth = 1


@compiled
def _keep_step(run: Run, landing: float) -> int:
    """Add the step to the past, as far as its first crossing."""
    end, is_cut = run.t_new, False
    if run.watched:
        needs_search = run.implicit or not is_clear(run)
        crossing = first_crossing(run) if needs_search else math.inf
        end, is_cut = min(crossing, end), crossing < math.inf
        future = future_begins(run, end) if needs_search or run.overlaps else math.inf
        if future < math.inf:
            run.t = future
            return Status.FUTURE.value
    has_stalled = is_cut and end - run.t <= 1e-9 * max(run.t_new - run.t, abs(end))
    run.stalls = run.stalls + 1 if has_stalled else 0
    _move_to(run, end, is_cut)
    if run.stalls > _MAX_STALLS:
        return Status.CHATTERING.value
    if run.stop - end <= resolution(run, end):
        run.t = run.stop
        hold_present(run)
    elif is_cut or end >= landing:
        return restart(run, SMOOTH_ORDER)
    return Status.SMOOTH.value


@compiled
def _plan_step(run: Run, end: float) -> None:
    run.t_new = end_before_pulses(run, end) if run.is_forced else end
    if run.is_relative:
        set_tolerances(run, run.t_new - run.t)


@compiled
def _take_step(run: Run) -> int:
    landing, allowed = next_landing(run), allowed_step(run)
    if landing - run.t <= 1.01 * allowed:
        _plan_step(run, landing)
    elif allowed <= max(resolution(run, run.t), 1e-300):
        return Status.COLLAPSED.value
    else:  # two halves, rather than a whole step and a sliver
        _plan_step(run, run.t + min(allowed, (landing - run.t) / 2))
    h, t_new = run.t_new - run.t, run.t_new
    error = try_step(run)
    if run.is_relative and error <= 1 and overshoots_zero(run):
        error = math.inf
    if error > 1:
        reject_step(run, h, error)
        return Status.SMOOTH.value
    run.stiffness += min(run.step_stiffness, 10.0)
    status = _keep_step(run, landing)
    accept_step(run, h, allowed, error, run.t < t_new)
    return status or after_step(run)


@compiled
def _advance(run: Run) -> int:
    """Do the next thing that is due."""
    if run.has_returned:
        return Status.RETURNED.value
    if run.stop - run.t <= resolution(run, run.stop):
        return apply_impulses(run) if run.stop < run.until else Status.DONE.value
    if run.steps + 2 >= run.capacity:
        return make_room(run)
    if run.budget <= 0:
        return Status.PAUSED.value
    return Status.STIFF.value if run.implicit else _take_step(run)


@compiled
def _solve(run: Run, from_start: bool) -> int:
    if from_start:
        run.may_chain, run.reach = 1, 0.0
    while True:
        status = begin_run(run) if from_start else Status.SMOOTH.value
        while not (status or run.has_missed):
            status = _advance(run)
        # A failure with carried integrals may be theirs: a kernel can overflow, for one.
        has_chain_failed = status > Status.DONE.value and run.chained
        if run.has_missed:
            from_start = True
        elif has_chain_failed and not run.cancelled:
            from_start, run.may_chain = True, 0
        else:
            if status == Status.DONE.value:
                take_outputs(run, math.inf)
            return status


@compiled
def enter(run: Run, action: int) -> int:
    """One entry point, because each would hold its own copy of the core."""
    if action == Action.KEEP_STEP.value:
        return _keep_step(run, next_landing(run))
    if action == Action.EVALUATE.value:
        return int(evaluate(run, run.t_new, run.y_trial, run.f_trial))
    if action == Action.PLAN_STEP.value:
        _plan_step(run, min(run.t + run.h, run.stop))
        return Status.SMOOTH.value
    while True:
        if action == Action.SWEEP.value:
            for axis in range(run.axes):
                run.parameters[run.axis_parameter[axis]] = run.points[run.point * run.axes + axis]
        status = _solve(run, action != Action.RESUME.value)
        is_last = action != Action.SWEEP.value or run.point + 1 == run.end_point
        if is_last or status != Status.DONE.value or run.budget <= 0:
            return status
        run.point += 1
        run.budget -= run.size
