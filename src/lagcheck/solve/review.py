"""Judging from time to time whether a run is going about its work in the right way. Compiled."""

from lagcheck.solve.breakpoints import SMOOTH_ORDER, restart
from lagcheck.solve.jit import compiled
from lagcheck.solve.layout import Run, Status
from lagcheck.solve.renewal import chain_rate, needs_renewal, renew

_REVIEW_STEPS = 256
_MILESTONE_STEPS = 2**21
_HOPELESS_STEPS = 1e9
_HOPELESS_STIFF_STEPS = 2e8
_STEPS_TO_TRUST_STIFFNESS = 20_000
_STEPS_WORTH_A_TRIAL = 20_000
_TRIAL_STEPS = 24
_COST_OF_QUADRATURE = 100.0
"""In steps with carried integrals."""


@compiled
def _steps_left(run: Run, steps: int, since: float) -> float:
    return float(steps * (run.until - run.t) / max(run.t - since, 1e-300))


@compiled
def _review(run: Run, taken: int) -> int:
    """Hand a stiff ODE to the implicit method, and give up early on a hopeless run."""
    steps_left = _steps_left(run, _REVIEW_STEPS, run.reviewed_at)
    mean_step = (run.t - run.reviewed_at) / _REVIEW_STEPS
    # Steps near the method's bound of stability, about 6, are not limited by accuracy.
    run.is_stiff = run.stiffness > 1.5 * _REVIEW_STEPS
    run.reviewed_at, run.stiffness = run.t, 0.0
    if run.is_stiff and run.is_ode and steps_left > run.implicit_worth:
        run.implicit = 1
    elif run.is_stiff and taken > _STEPS_TO_TRUST_STIFFNESS and steps_left > _HOPELESS_STIFF_STEPS:
        return Status.HOPELESS.value
    if taken % _MILESTONE_STEPS == 0:
        if taken + _steps_left(run, _MILESTONE_STEPS, run.milestone_at) > _HOPELESS_STEPS:
            return Status.HOPELESS.value
        run.milestone_at = run.t
    # A narrow kernel may be what keeps the steps short. Quadrature is then tried, once.
    may_try = run.chained and not run.trial_step and steps_left > _STEPS_WORTH_A_TRIAL
    if may_try and mean_step * chain_rate(run) > 0.05:
        run.chained, run.trial_step, run.chained_h = 0, taken, mean_step
        return restart(run, SMOOTH_ORDER)
    return Status.SMOOTH.value


@compiled
def after_step(run: Run) -> int:
    taken = run.dropped + run.steps
    has_lost_trial = run.trial_step and taken == run.trial_step + _TRIAL_STEPS
    has_lost_trial = has_lost_trial and run.h < _COST_OF_QUADRATURE * run.chained_h
    if has_lost_trial or (run.chained and needs_renewal(run)):
        run.chained = 1
        status = renew(run) or restart(run, SMOOTH_ORDER)
        if status:
            return status
    return _review(run, taken) if taken % _REVIEW_STEPS == 0 else Status.SMOOTH.value
