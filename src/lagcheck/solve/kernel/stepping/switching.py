"""Changing between the run's own method and the implicit one that it names for stiff stretches.

Both are judged by counts of steps and of work, never by the clock, so a run is repeatable.
"""

from lagcheck.solve.codegen.jit import compiled
from lagcheck.solve.state import Run, Status

_LEAST_STIFFNESS = 1.0
"""Where the implicit steps are no longer than this over the fastest rate, explicit ones will do."""
_FIRST_WAIT = 256
_FIRST_GROWTH = 4.0
_LOOSEST_RTOL = 1e-4
"""At a looser one, a state that collapses can pass below zero inside a step. A fast state that
reads it through a delay would follow it there."""
_SHARE_FOR_A_RETURN = 0.05
"""Once the implicit method has been used, this share of `least_steps` is worth a change."""


@compiled
def exchange_methods(run: Run) -> None:
    """Let the spare method take the steps from here on."""
    one, other = run.method, run.spare
    one.try_step, other.try_step = other.try_step, one.try_step
    one.h_after_accepted, other.h_after_accepted = other.h_after_accepted, one.h_after_accepted
    one.h_after_rejected, other.h_after_rejected = other.h_after_rejected, one.h_after_rejected
    one.is_implicit, other.is_implicit = other.is_implicit, one.is_implicit
    one.node_count, other.node_count = other.node_count, one.node_count
    one.nodes, other.nodes = other.nodes, one.nodes
    one.memory, other.memory = other.memory, one.memory
    one.end_slope, other.end_slope = other.end_slope, one.end_slope
    run.trial.slope_new = one.end_slope
    run.switching.is_on_spare = 1 - run.switching.is_on_spare
    run.past.can_extrapolate, run.control.last_error = 0, 1.0
    for i in range(run.n):
        run.tol.damping[i] = 0.0


@compiled
def begin_switching(run: Run) -> None:
    switching = run.switching
    if switching.is_on_spare:
        exchange_methods(run)
    switching.wait = switching.not_before = switching.implicit_steps = 0


@compiled
def begin_window(run: Run) -> None:
    """Start the sums by which the next steps are judged."""
    monitor = run.monitor
    monitor.checked_at, monitor.checked_step = run.t, run.past.dropped + run.past.steps
    monitor.stiffness, monitor.work = 0.0, 0


@compiled
def is_worth_a_change(run: Run, steps_left: float) -> bool:
    """Whether the implicit method should spare the run so many explicit steps."""
    share = _SHARE_FOR_A_RETURN if run.switching.implicit_steps else 1.0
    return steps_left > share * run.switching.least_steps


@compiled
def turn_implicit(run: Run, pace: float) -> int:
    """Leave the explicit method, whose work has bought `pace` units of time each."""
    switching = run.switching
    if not switching.is_compiled:
        return Status.STIFF.value
    if run.tol.is_relative and run.tol.rtol > _LOOSEST_RTOL:
        run.tol.rtol = _LOOSEST_RTOL
        return Status.STIFF.value
    exchange_methods(run)
    switching.explicit_pace, switching.since, switching.work = pace, run.t, 0
    run.control.h *= _FIRST_GROWTH
    return Status.SMOOTH.value


@compiled
def turn_explicit(run: Run) -> None:
    """Go back. Each time in a row that the implicit method has not paid, it waits twice as long."""
    switching = run.switching
    has_paid = run.t - switching.since > switching.explicit_pace * switching.work
    switching.wait = 0 if has_paid else max(_FIRST_WAIT, 2 * switching.wait)
    exchange_methods(run)
    begin_window(run)
    switching.not_before = run.monitor.checked_step + switching.wait


@compiled
def review_implicit(run: Run, stiffness: float, pace: float) -> None:
    """Go back if the last steps were not stiff, or were dearer than the explicit ones."""
    if stiffness < _LEAST_STIFFNESS or pace < run.switching.explicit_pace:
        turn_explicit(run)
