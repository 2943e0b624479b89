"""The coefficients of Dormand and Prince's method of order 8, with its dense output.

Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, section II.10. The
coefficients are scipy's. Stages 0 to 11 make the step, 12 is the slope at its end, and 13 to 15
serve the dense output of order 7.
"""

import numpy as np
from numpy.typing import NDArray

from lagcheck.solve.cache import cached
from lagcheck.solve.layout import STAGES, TERMS

END_STAGE = 12
PROBES = (0.3, 0.85)
"""Where in a step the dense output is held against the equation."""


def _tableau() -> bytes:
    from scipy.integrate import DOP853  # slower to import than a model is to compile

    a = np.zeros((STAGES, STAGES))
    a[:END_STAGE, :END_STAGE], a[END_STAGE, :END_STAGE] = DOP853.A, DOP853.B
    a[END_STAGE + 1 :] = DOP853.A_EXTRA
    c = np.concatenate([DOP853.C, [1.0], DOP853.C_EXTRA])
    errors = np.pad([DOP853.E3, DOP853.E5], [(0, 0), (0, STAGES - END_STAGE - 1)])
    return np.vstack([c, errors, a, _dense_weights(a[END_STAGE], DOP853.D)]).tobytes()


def _dense_weights(b: NDArray[np.float64], extra: NDArray[np.float64]) -> NDArray[np.float64]:
    """W, shape (TERMS, STAGES): the coefficient of theta^k is h * sum_s W[k, s] * stage s."""
    first, last = np.eye(STAGES)[0], np.eye(STAGES)[END_STAGE]
    weights, basis = np.zeros((TERMS, STAGES)), np.ones(1)
    for k, row in enumerate([b, first - b, 2 * b - first - last, *extra]):
        basis = np.convolve(basis, [1, -1] if k % 2 else [0, 1])
        weights[: len(basis)] += np.outer(basis, row)
    return weights


_ROWS = np.frombuffer(cached("dop853", _tableau)).reshape(-1, STAGES)
C, E3, E5 = _ROWS[0], _ROWS[1, : END_STAGE + 1], _ROWS[2, : END_STAGE + 1]
A, W = _ROWS[3 : 3 + STAGES], _ROWS[3 + STAGES :]
NODES = np.array(sorted({*C[1:], *PROBES}))
"""The distinct fractions of a step at which the equations are evaluated."""
