"""Floquet multipliers: the eigenvalues of the map that takes a small history on by one period."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs, splu

from lagcheck.analysis.numeric import Array
from lagcheck.analysis.periodic.collocation import Jacobian
from lagcheck.analysis.spectrum import Roots
from lagcheck.errors import NumericalError

_DENSE_LIMIT = 250


def multipliers(jacobian: Jacobian, count: int) -> Roots:
    """The `count` largest, by falling modulus; more if that many are not inside the unit circle."""
    size, is_past = jacobian.size, jacobian.columns < 0
    # The history is the coefficients that are read, and those that will be in a later period.
    read = np.unique(jacobian.columns[is_past])
    history = np.unique([read + turn * size for turn in range(-read[0] // size + 1)])
    history = history[history < 0]

    def part(mask: np.ndarray, columns: np.ndarray, width: int) -> sparse.csc_array:
        return sparse.csc_array(
            (jacobian.entries[mask], (jacobian.rows[mask], columns)), (size, width)
        )

    present = splu(part(~is_past, jacobian.columns[~is_past], size))
    past = part(is_past, np.searchsorted(history, jacobian.columns[is_past]), len(history))
    later = history + size
    rank = len(np.unique(jacobian.rows[is_past])) + int(np.sum(later < 0))
    still_past = np.searchsorted(history, later[later < 0])

    def one_period(change: Array) -> Array:
        return np.concatenate(
            [change[still_past], -present.solve(past @ change)[later[later >= 0]]]
        )

    while True:
        if len(history) <= max(_DENSE_LIMIT, 4 * count):
            values = np.linalg.eigvals(one_period(np.eye(len(history)))).astype(complex)
        else:
            operator = LinearOperator((len(history),) * 2, one_period, dtype=float)
            start = np.random.default_rng(0).random(len(history))
            try:
                values = eigs(operator, count + 2, v0=start, tol=1e-11, return_eigenvectors=False)
            except ArpackError:
                raise NumericalError("the Floquet multipliers did not converge") from None
        values = values[np.lexsort([-values.imag, -np.abs(values)])]
        # An ODE has only n multipliers, and beside a huge one the small ones are rounding error.
        values = values[:rank]
        values = values[(np.abs(values) > 1e-13 * abs(values[0])) | (abs(values[0]) < 1e6)]
        if len(values) <= count or abs(values[count - 1]) < 0.99:
            return np.asarray(
                values[: count + (len(values) > count and values[count - 1].imag > 0)]
            )
        count *= 2
