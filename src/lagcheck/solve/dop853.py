"""One step of Dormand and Prince's method of order 8, with its dense output. Compiled.

Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, section II.10. The
coefficients are scipy's. Stages 0 to 11 make the step, 12 is the slope at its end, and 13 to 15
serve the dense output of order 7.
"""

import math

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray
from scipy.integrate import DOP853

from lagcheck.solve.jit import compiled
from lagcheck.solve.past import evaluate, step_value
from lagcheck.solve.workspace import STAGES, TERMS, Run

END_STAGE = 12
MAX_PASSES = 10

A = np.zeros((STAGES, STAGES))
A[:END_STAGE, :END_STAGE], A[END_STAGE, :END_STAGE] = DOP853.A, DOP853.B
A[END_STAGE + 1 :] = DOP853.A_EXTRA
C = np.concatenate([DOP853.C, [1.0], DOP853.C_EXTRA])
E3, E5 = np.array(DOP853.E3), np.array(DOP853.E5)


def _dense_weights() -> NDArray[np.float64]:
    """W, shape (TERMS, STAGES): the coefficient of theta^k is h * sum_s W[k, s] * stage s."""
    b, first, last = A[END_STAGE], np.eye(STAGES)[0], np.eye(STAGES)[END_STAGE]
    weights = np.zeros((TERMS, STAGES))
    basis = Polynomial([1.0])
    for k, row in enumerate([b, first - b, 2 * b - first - last, *DOP853.D]):
        basis = basis * Polynomial([1, -1] if k % 2 else [0, 1])
        weights[: len(basis.coef)] += np.outer(basis.coef.astype(float), row)
    return weights


W = _dense_weights()


@compiled
def _tolerance(run: Run, state: int) -> float:
    return float(run.atol + run.rtol * max(abs(run.y[state]), abs(run.y_new[state])))


@compiled
def _take_stages(run: Run, h: float) -> bool:
    n, stages = run.n, run.stages
    for stage in range(1, STAGES):
        point = run.y_new if stage == END_STAGE else run.y_trial
        for i in range(n):
            slope = 0.0
            for before in range(stage):
                slope += A[stage, before] * stages[before * n + i]
            point[i] = run.y[i] + h * slope
        time = run.t_new if C[stage] == 1.0 else run.t + C[stage] * h
        if not evaluate(run, time, point, run.f_trial):
            return False
        for i in range(n):
            stages[stage * n + i] = run.f_trial[i]
        if stage == END_STAGE:
            _estimate_stiffness(run, h)
    return True


@compiled
def _estimate_stiffness(run: Run, h: float) -> None:
    # Stages 11 and 12 are at the same time, so their quotient is a rate of the Jacobian
    # (Hairer and Wanner, volume II, section IV.2).
    slopes = states = 0.0
    for i in range(run.n):
        slopes += abs(run.stages[END_STAGE * run.n + i] - run.stages[(END_STAGE - 1) * run.n + i])
        states += abs(run.y_new[i] - run.y_trial[i])
    run.step_stiffness = min(h * slopes / states, 10.0) if states > 0 else 0.0


@compiled
def _store_polynomial(run: Run, h: float) -> float:
    """Store the dense output, and return how far it moved, in units of the tolerance."""
    n, stages, terms = run.n, run.stages, run.polynomials
    moved = 0.0
    for i in range(n):
        first = (run.steps * n + i) * TERMS
        terms[first] = run.y[i]
        at_end = at_middle = 0.0
        for power in range(TERMS - 1, 0, -1):
            # W has large entries that cancel; differences keep their rounding out of the result.
            slope = stages[i] if power == 1 else 0.0
            for stage in range(5, STAGES):
                slope += W[power, stage] * (stages[stage * n + i] - stages[i])
            change = h * slope - terms[first + power]
            terms[first + power] = h * slope
            at_end += change
            at_middle = (at_middle + change) / 2
        moved = max(moved, max(abs(at_end), abs(at_middle)) / _tolerance(run, i))
    return moved


@compiled
def _guess_polynomial(run: Run, h: float) -> None:
    """Continue the last step's polynomial over the new step, or else the present slope."""
    n, terms, step = run.n, run.polynomials, run.steps
    for i in range(n):
        first = (step * n + i) * TERMS
        for power in range(TERMS):
            terms[first + power] = terms[first - n * TERMS + power] if run.smooth else 0.0
        if run.smooth:
            for done in range(TERMS - 1):  # Taylor's shift from theta = 0 to theta = 1
                for power in range(TERMS - 2, done - 1, -1):
                    terms[first + power] += terms[first + power + 1]
            scale = 1.0
            for power in range(TERMS):
                terms[first + power] *= scale
                scale *= h / run.width[step - 1]
        terms[first], terms[first + 1] = run.y[i], h * run.stages[i]


@compiled
def _step_error(run: Run, h: float) -> float:
    fifth = third = 0.0
    for i in range(run.n):
        e5 = e3 = 0.0
        for stage in range(END_STAGE + 1):
            e5 += E5[stage] * run.stages[stage * run.n + i]
            e3 += E3[stage] * run.stages[stage * run.n + i]
        fifth = max(fifth, abs(e5) / _tolerance(run, i))
        third = max(third, abs(e3) / _tolerance(run, i))
    return h * fifth * (fifth / math.hypot(fifth, 0.1 * third)) if fifth > 0 else 0.0


@compiled
def _dense_error(run: Run, h: float) -> float:
    """The dense output's error, from how far it misses the equation inside the step.

    DOP853 controls only the end of a step, but a delay equation reads all of it back.
    """
    error = 0.0
    for theta in (0.3, 0.85):
        time = run.t + theta * h
        for i in range(run.n):
            run.y_trial[i] = step_value(run, run.steps, i, time)
        if not evaluate(run, time, run.y_trial, run.f_trial):
            return math.inf
        for i in range(run.n):
            first = (run.steps * run.n + i) * TERMS
            slope = 0.0
            for power in range(TERMS - 1, 0, -1):
                slope = slope * (time - run.t) / h + power * run.polynomials[first + power]
            # The error is the defect's integral over one of its lobes, about a quarter step.
            error = max(error, 0.25 * abs(slope - h * run.f_trial[i]) / _tolerance(run, i))
    return error


@compiled
def try_step(run: Run) -> float:
    """Step from t to t_new, and return the error in units of the tolerance (inf on failure).

    A step longer than a delay reads its own polynomial, and is repeated until that settles.
    """
    h = run.t_new - run.t
    run.width[run.steps] = h
    if h > 0.99 * run.shortest_lag:
        _guess_polynomial(run, h)
    before = math.inf
    for passes in range(MAX_PASSES):
        run.overlaps = 0
        if not _take_stages(run, h):
            return math.inf
        moved = _store_polynomial(run, h)
        rate = moved / before
        left_to_move = moved * rate / (1 - rate) if 0 < rate < 0.5 else moved
        if not run.overlaps or left_to_move < 0.05:
            error = _step_error(run, h)
            return max(error, _dense_error(run, h)) if error <= 1 else error
        if passes > 1 and not rate < 1:
            break
        before = moved
    return math.inf
