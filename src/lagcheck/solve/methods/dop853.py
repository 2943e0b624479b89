"""Dormand and Prince's explicit Runge-Kutta method of order 8, with its dense output of order 7.

Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I: Nonstiff Problems, chapter
II. The coefficients are those of scipy.integrate.DOP853. Stages 0 to 11 make the step, stage 12 is
the slope at its end, and stages 13 to 15 serve the dense output.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from lagcheck.solve.codegen.builder import Value, combination
from lagcheck.solve.codegen.cache import cached
from lagcheck.solve.methods.controller import PIController
from lagcheck.solve.methods.interface import Method
from lagcheck.solve.methods.radau import RADAU
from lagcheck.solve.methods.step_code import Index, StepCode

STAGES = 16
END_STAGE = 12
TERMS = 8
"""The coefficients of the dense output."""
PROBES = (0.3, 0.85)
"""Where in a step the dense output is held against the equation."""
_FIRST_DENSE_STAGE = 5
"""Stages 1 to 4 have no weight in the dense output."""
_LARGEST_STIFFNESS = 10.0
"""No step reports more, so that one wild estimate cannot decide the mean."""
_TINY = 1e-300
"""Added to a divisor that may be zero."""


def _tableau() -> bytes:
    import scipy.integrate  # slower to import than a model is to compile

    known = scipy.integrate.DOP853
    a = np.zeros((STAGES, STAGES))
    a[:END_STAGE, :END_STAGE], a[END_STAGE, :END_STAGE] = known.A, known.B
    a[END_STAGE + 1 :] = known.A_EXTRA
    c = np.concatenate([known.C, [1.0], known.C_EXTRA])
    errors = np.pad([known.E3, known.E5], [(0, 0), (0, STAGES - END_STAGE - 1)])
    return np.vstack([c, errors, a, _dense_weights(a[END_STAGE], known.D)]).tobytes()


def _dense_weights(b: NDArray[np.float64], extra: NDArray[np.float64]) -> NDArray[np.float64]:
    """W, shape (TERMS, STAGES): the coefficient of theta^k is h * sum_s W[k, s] * stage s.

    scipy's rows multiply theta, theta*(1 - theta), theta^2*(1 - theta) and so on.
    """
    first, last = np.eye(STAGES)[0], np.eye(STAGES)[END_STAGE]
    weights, basis = np.zeros((TERMS, STAGES)), np.ones(1)
    for k, row in enumerate([b, first - b, 2 * b - first - last, *extra]):
        basis = np.convolve(basis, [1, -1] if k % 2 else [0, 1])
        weights[: len(basis)] += np.outer(basis, row)
    return weights


# A and C are the Butcher tableau, and E3 and E5 the weights of the two error estimates.
_ROWS = np.frombuffer(cached("dop853", _tableau)).reshape(-1, STAGES)
C, E3, E5 = _ROWS[0], _ROWS[1, : END_STAGE + 1], _ROWS[2, : END_STAGE + 1]
A, W = _ROWS[3 : 3 + STAGES], _ROWS[3 + STAGES :]
NODES = np.array(sorted({*C[1:], *PROBES}))


def _emit_step(step: StepCode) -> None:
    for stage in range(1, STAGES):
        step.explicit_stage(stage, C[stage], A[stage])
        if stage == END_STAGE:
            step.set_weights()
            step.code["trial.stiffness"] = _stiffness(step)
    error = _error_at_end(step)
    step.store_polynomial(lambda i: _dense_terms(step, i))
    for theta in PROBES:
        error = error.larger(step.dense_error(theta))
    step.finish(error)


def _stiffness(step: StepCode) -> Value:
    """h times a large rate of the Jacobian.

    Stages 11 and 12 are at the same time, so the difference of their slopes over that of their
    points is such a rate.
    """
    slopes = step.sum_norm(lambda i: step.k[END_STAGE][i] - step.k[END_STAGE - 1][i])
    points = step.sum_norm(lambda i: step.y_new[i] - step.point[i])
    stiffness = step.h * slopes / (points + _TINY)
    largest = step.code.number(_LARGEST_STIFFNESS)
    return stiffness.compare(">", largest).choose(largest, stiffness)


def _error_at_end(step: StepCode) -> Value:
    """h * e5^2 / sqrt(e5^2 + (e3/10)^2), from the estimates of orders 5 and 3. It goes as h^8."""
    fifth = step.max_norm(lambda i: combination(E5, step.stages_at(i)))
    third = step.max_norm(lambda i: combination(E3, step.stages_at(i)))
    ratio = third * 0.1 / (fifth + _TINY)
    return step.h * fifth / ratio.times_plus(ratio, 1.0).intrinsic("sqrt")


def _dense_terms(step: StepCode, i: Index) -> list[Value]:
    # W has large entries that cancel; differences keep their rounding out of the result.
    slopes = step.stages_at(i)
    rises = [slope - slopes[0] for slope in slopes[_FIRST_DENSE_STAGE:]]
    higher = [combination(row[_FIRST_DENSE_STAGE:], rises) for row in W[2:]]
    return [slope * step.h for slope in (slopes[0], *higher)]


DOP853 = Method(
    name="DOP853",
    order=8,
    nodes=tuple(NODES.tolist()),
    stages=STAGES,
    end_stage=END_STAGE,
    emit_step=_emit_step,
    controller=PIController(
        alpha=Fraction(3, 32), beta=Fraction(1, 32), rejection=Fraction(1, 8), safety=0.87
    ),
    stiff_above=1.5,  # steps near the bound of stability, about 6, are not limited by accuracy
    when_stiff=RADAU,
)
