"""Trying one step, which may have to read its own result. Compiled."""

import math

from lagcheck.solve.jit import compiled
from lagcheck.solve.layout import TERMS, Run
from lagcheck.solve.taps import fetch_for_step

MAX_PASSES = 10


@compiled
def _guess_polynomial(run: Run, h: float) -> None:
    """Continue the last step's polynomial over the new step, or else the present slope."""
    terms, k = run.polynomials, run.stride
    for i in range(run.n):
        first = run.steps * TERMS * k + i
        for power in range(TERMS):
            terms[first + power * k] = terms[first + (power - TERMS) * k] if run.smooth else 0.0
        if run.smooth:
            for done in range(TERMS - 1):  # Taylor's shift from theta = 0 to theta = 1
                for power in range(TERMS - 2, done - 1, -1):
                    terms[first + power * k] += terms[first + (power + 1) * k]
            scale, ratio = 1.0, h / run.width[run.steps - 1]
            for power in range(TERMS):
                terms[first + power * k] *= scale
                scale *= ratio
        terms[first], terms[first + k] = run.y[i], h * run.stages[i]


@compiled
def _take_pass(run: Run) -> None:
    run.overlaps = 0
    run.budget -= run.size
    if run.watched:
        for slot in range(run.slots):
            run.earliest[slot], run.latest[slot] = math.inf, -math.inf
    fetch_for_step(run)
    run.attempt(run)


@compiled
def _settled_error(run: Run, is_guessed: bool) -> float:
    """A step longer than a delay reads its own polynomial, and is repeated until that settles."""
    before, passes = math.inf, 0
    needs_guess = is_guessed
    while passes < MAX_PASSES:
        if needs_guess:
            _guess_polynomial(run, run.t_new - run.t)
        _take_pass(run)
        needs_guess = run.overlaps and not is_guessed
        if needs_guess:  # it has read whatever the memory held
            is_guessed, run.quadrature_failed = True, 0
            continue
        if not (run.overlaps and run.error < math.inf):
            return float(run.error)
        passes += 1
        rate = run.moved / before
        if (run.moved * rate / (1 - rate) if 0 < rate < 0.5 else run.moved) < 0.05:
            run.passes = passes
            return float(run.error)
        if passes > 2 and not rate < 1:
            break
        before = run.moved
    run.passes = MAX_PASSES
    return math.inf


@compiled
def try_step(run: Run) -> float:
    """Step from t to t_new, and return the error in units of the tolerance (inf on failure)."""
    h = run.width[run.steps] = run.t_new - run.t
    for locked in (1, 0):  # as in `evaluate`
        run.locked = locked
        error = _settled_error(run, run.overlaps != 0 or h > 1.01 * run.shortest_lag)
        if run.error < math.inf or run.slots + run.switches == 0:
            break
    run.locked = 1
    return error if error < math.inf else math.inf
