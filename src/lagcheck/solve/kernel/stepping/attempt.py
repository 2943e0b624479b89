"""Trying one step with the method.

A step that is longer than a delay overlaps itself: it reads its own dense output. That is guessed
from the step before, and the step is repeated until it settles. This is the iteration for short
delays of Shampine and Thompson, "Solving DDEs in MATLAB", Appl. Numer. Math. 37 (2001) 441-458.
An implicit method starts from the same guess, and settles the step by itself.
"""

import math

from lagcheck.solve.codegen.jit import compiled
from lagcheck.solve.kernel.derivative import fetch_for_step
from lagcheck.solve.methods import MAX_TERMS
from lagcheck.solve.state import Run

MAX_ITERATIONS = 10
_SETTLED = 0.05
"""The iteration ends when the polynomial has less than this share of the tolerance left to move."""
_STIFFNESS_OF_NOT_SETTLING = 10.0
"""The method's own estimate does not see a fast rate that acts through a short delay."""
_ERROR_OF_A_BAD_GUESS = 100.0


@compiled
def _guess_polynomial(run: Run, h: float) -> None:
    """Continue the last step's polynomial over the new step, or else the present slope."""
    past, terms, stride = run.past, run.past.polynomials, run.stride
    for i in range(run.n):
        first = past.steps * MAX_TERMS * stride + i
        before = first - MAX_TERMS * stride
        for power in range(MAX_TERMS):
            offset = power * stride
            terms[first + offset] = terms[before + offset] if past.can_extrapolate else 0.0
        if past.can_extrapolate:
            for done in range(MAX_TERMS - 1):  # Taylor's shift from theta = 0 to theta = 1
                for power in range(MAX_TERMS - 2, done - 1, -1):
                    terms[first + power * stride] += terms[first + (power + 1) * stride]
            scale, ratio = 1.0, h / past.width[past.steps - 1]
            for power in range(MAX_TERMS):
                terms[first + power * stride] *= scale
                scale *= ratio
        terms[first] = run.y[i]
        if not run.method.is_implicit:  # a stiff state's slope says nothing of a long step
            terms[first + stride] = h * run.slope[i]


@compiled
def _iterate_once(run: Run) -> None:
    run.trial.overlaps = 0
    run.monitor.budget -= run.model.step_cost
    if run.events.needs_search:
        for delay in range(run.delays.count):
            run.delays.earliest[delay], run.delays.latest[delay] = math.inf, -math.inf
    fetch_for_step(run)
    run.method.try_step(run)


@compiled
def _settled_error(run: Run, is_guessed: bool) -> float:
    """The step's error, or inf if it does not settle. `is_guessed` says to expect an overlap."""
    trial, last_correction, iterations = run.trial, math.inf, 0
    needs_guess = is_guessed
    while iterations < MAX_ITERATIONS:
        if needs_guess:
            _guess_polynomial(run, trial.t_new - run.t)
        _iterate_once(run)
        needs_guess = trial.overlaps != 0 and not is_guessed
        if needs_guess:  # it has read whatever the memory held
            is_guessed, run.quadrature.has_failed = True, 0
            continue
        if not (trial.overlaps and trial.error < math.inf):
            return trial.error
        iterations += 1
        rate = trial.correction / last_correction
        # Where they shrink quickly, the corrections to come form a geometric series.
        left = trial.correction * rate / (1 - rate) if 0 < rate < 0.5 else trial.correction
        if left < _SETTLED:
            trial.iterations = iterations
            return trial.error
        if iterations > 2 and not rate < 1:
            break
        last_correction = trial.correction
    trial.iterations = MAX_ITERATIONS
    run.monitor.stiffness += _STIFFNESS_OF_NOT_SETTLING
    return math.inf


@compiled
def _implicit_error(run: Run) -> float:
    _guess_polynomial(run, run.trial.t_new - run.t)
    _iterate_once(run)
    run.trial.iterations = 1
    if not run.trial.error < _ERROR_OF_A_BAD_GUESS:
        run.past.can_extrapolate = 0
    return run.trial.error


@compiled
def try_step(run: Run) -> float:
    """Step to `trial.t_new`, and return the error in units of the tolerance (inf on failure)."""
    h = run.past.width[run.past.steps] = run.trial.t_new - run.t
    for locked in (1, 0):  # as in derivative.evaluate
        run.events.locked = locked
        if run.method.is_implicit:
            error = _implicit_error(run)
        else:
            error = _settled_error(run, run.trial.overlaps != 0 or h > 1.01 * run.delays.shortest)
        if run.trial.error < math.inf or run.delays.count + run.events.switches == 0:
            break
    run.events.locked = 1
    return error if error < math.inf else math.inf
