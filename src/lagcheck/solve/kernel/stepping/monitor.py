"""Judging from time to time whether a run is going about its work in the right way."""

from lagcheck.solve.codegen.jit import compiled
from lagcheck.solve.kernel.events.breakpoints import SMOOTH_ORDER, restart
from lagcheck.solve.kernel.integrals.chains import chain_rate, needs_reset, reset_chains
from lagcheck.solve.kernel.stepping.switching import (
    begin_window,
    is_worth_a_change,
    review_implicit,
    turn_implicit,
)
from lagcheck.solve.kernel.tolerances import follow_regrowth
from lagcheck.solve.state import Run, Status

_STEPS_PER_CHECK = 256
_IMPLICIT_STEPS_PER_CHECK = 32
_CRAWLING_STIFFNESS, _CRAWLING_CHANGE = 0.1, 1e-3
"""At a tight tolerance a fast rate limits the step well before stability does. The run is then
stiff at this share of the method's mark, if no state changes by more than that share in a step."""
_MILESTONE_STEPS = 2**21
_HOPELESS_STEPS = 1e9
_HOPELESS_STIFF_STEPS = 2e8
_STEPS_TO_TRUST_STIFFNESS = 20_000
_STEPS_WORTH_TRYING_QUADRATURE = 20_000
_STEPS_OF_THAT_TRY = 24
_COST_OF_QUADRATURE = 100.0
"""In steps with carried integrals."""
_LIMITING_RATE = 0.05
"""A rate may be what limits the step if its product with the step is above this."""


@compiled
def _steps_left(run: Run, steps: int, since: float) -> float:
    """The steps to the end, at the pace of so many steps since that time."""
    return steps * (run.until - run.t) / max(run.t - since, 1e-300)


@compiled
def _is_stiff(run: Run, stiffness: float, mean_step: float) -> bool:
    """Whether steps of this mean stiffness and length are kept short by a fast rate."""
    is_crawling = stiffness > _CRAWLING_STIFFNESS * run.method.stiff_above
    for i in range(run.n):
        size = abs(run.y[i]) + run.tol.atols[i] / run.tol.rtol
        is_crawling &= mean_step * abs(run.slope[i]) <= _CRAWLING_CHANGE * size
    return is_crawling or stiffness > run.method.stiff_above


@compiled
def _check_progress(run: Run, taken: int) -> int:
    """Change the method if the other would be cheaper, and give up early on a hopeless run."""
    monitor, chains, switching = run.monitor, run.chains, run.switching
    steps, elapsed = taken - monitor.checked_step, run.t - monitor.checked_at
    steps_left, mean_step = _steps_left(run, steps, monitor.checked_at), elapsed / steps
    stiffness, pace = monitor.stiffness / steps, elapsed / monitor.work
    begin_window(run)
    if switching.is_on_spare:
        review_implicit(run, stiffness, pace)
        return Status.SMOOTH.value
    monitor.is_stiff = not run.method.is_implicit and _is_stiff(run, stiffness, mean_step)
    if monitor.is_stiff:
        may_change = is_worth_a_change(run, steps_left)
        if may_change and taken >= switching.not_before:
            monitor.is_stiff = 0
            return turn_implicit(run, pace)
        stiff_steps = switching.wait if may_change else taken
        if stiff_steps > _STEPS_TO_TRUST_STIFFNESS and steps_left > _HOPELESS_STIFF_STEPS:
            return Status.HOPELESS.value
    # A carried integral with a narrow weight may keep the steps short. Quadrature is tried, once.
    may_try = chains.are_carried and not chains.given_up_step
    is_long = steps_left > _STEPS_WORTH_TRYING_QUADRATURE
    if may_try and is_long and mean_step * chain_rate(run) > _LIMITING_RATE:
        chains.are_carried, chains.given_up_step, chains.mean_step = 0, taken, mean_step
        return restart(run, SMOOTH_ORDER)
    return Status.SMOOTH.value


@compiled
def after_step(run: Run) -> int:
    """Do the upkeep that is due after an accepted step, and return a Status."""
    chains, taken = run.chains, run.past.dropped + run.past.steps
    is_try_over = chains.given_up_step and taken == chains.given_up_step + _STEPS_OF_THAT_TRY
    has_quadrature_lost = is_try_over and run.control.h < _COST_OF_QUADRATURE * chains.mean_step
    if has_quadrature_lost or (chains.are_carried and needs_reset(run)):
        chains.are_carried = 1
        status = reset_chains(run) or restart(run, SMOOTH_ORDER)
        if status:
            return status
    if run.method.is_implicit:
        follow_regrowth(run)
    if taken % _MILESTONE_STEPS == 0:
        if taken + _steps_left(run, _MILESTONE_STEPS, run.monitor.milestone_at) > _HOPELESS_STEPS:
            return Status.HOPELESS.value
        run.monitor.milestone_at = run.t
    window = _IMPLICIT_STEPS_PER_CHECK if run.switching.is_on_spare else _STEPS_PER_CHECK
    is_due = taken - run.monitor.checked_step >= window
    return _check_progress(run, taken) if is_due else Status.SMOOTH.value
