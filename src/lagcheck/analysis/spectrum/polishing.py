"""Newton's method for one root of a characteristic equation, from an estimate of it."""

import math

import numpy as np
from numpy.typing import NDArray

from lagcheck.analysis.spectrum.linearise import DelayedSum


def newton_step(system: DelayedSum, root: complex) -> complex:
    """What to subtract from an estimate of a root: the smallest m with det(D - m D') = 0.

    D is the characteristic matrix there. This converges fast to repeated roots too. It is the
    method of successive linear problems of Ruhe, "Algorithms for the nonlinear eigenvalue problem",
    SIAM J. Numer. Anal. 10 (1973) 674-689.
    """
    with np.errstate(all="ignore"):
        matrix, slope = system.characteristic(root if root.imag else root.real)
        try:
            steps = np.linalg.eigvals(np.linalg.solve(slope, matrix))
        except np.linalg.LinAlgError:
            return complex(math.nan)
    step = complex(steps[np.argmin(np.abs(steps))])
    return step if root.imag else complex(step.real)


def newton_steps(system: DelayedSum, roots: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """`newton_step` at each of these roots, in one go."""
    with np.errstate(all="ignore"):
        entries = system.weights[:, None] * np.exp(-np.outer(system.lags, roots))
        own, slope = (each[:, None, None] * np.eye(system.n) for each in system.own_change(roots))
        matrices = own - system.gather(entries).transpose(2, 0, 1)
        slopes = slope + system.gather(system.lags[:, None] * entries).transpose(2, 0, 1)
        try:
            steps = np.linalg.eigvals(np.linalg.solve(slopes, matrices))
        except np.linalg.LinAlgError:  # one root's trouble must not spoil the others
            return np.array([newton_step(system, root) for root in roots])
    smallest = steps[np.arange(len(roots)), np.argmin(np.abs(steps), axis=1)]
    return np.asarray(np.where(roots.imag == 0, smallest.real, smallest), complex)


def polish(system: DelayedSum, root: complex) -> complex:
    """The root that Newton's method reaches from here, or NaN."""
    noise = 1e-15 * system.n * system.rate
    best, best_step = root, math.inf
    for _ in range(30):
        step = newton_step(system, root)
        # Far to the left of a long kernel the step is huge, and Python's own abs would overflow.
        if not np.abs(step) < min(best_step, 1e150):
            break
        best, best_step = root - step, abs(step)
        root = best
        if best_step <= 1e-14 * abs(root) + noise:
            break
    # A defective root is known only to the square root of the rounding error.
    return best if best_step <= 1e-6 * abs(best) + 1e8 * noise else complex(math.nan)
