"""Floquet multipliers: the eigenvalues of the map that takes a small history on by one period.

That map is the monodromy operator. The linearised collocation equations give its matrix. A small
one is solved densely, and a large one by Arnoldi's method (scipy's `eigs`, which calls ARPACK).
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import scipy

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.periodic.collocation import Jacobian, Mask
from lagcheck.analysis.spectrum.roots import Roots, leading
from lagcheck.errors import NumericalError

_DENSE_LIMIT = 250
_LOG_OF_LARGEST = float(np.log(np.finfo(float).max))
_E_FOLDS_AT_A_TIME, _MOST_DAMPINGS = 500.0, 10


class _Overflow(NumericalError):
    """A small change grows past the largest float within one period."""


def multipliers_by_group(jacobian: Jacobian, absent: Mask, count: int) -> list[tuple[Mask, Roots]]:
    """The multipliers of the states that are present, and of each group of absent ones.

    A group is a set of absent states that all drive each other, such as the stages of a species.
    Nothing present drives it, so the map is block triangular, and the group's own multipliers say
    whether it can invade.
    """
    absent = jacobian.unfed(absent)
    links = (jacobian.coupling > 0) & absent & absent[:, None]
    labels = scipy.sparse.csgraph.connected_components(links, connection="strong")[1]
    groups = [labels == label for label in np.unique(labels[absent])]
    found = [(group, multipliers(_balanced(jacobian.among(group)), count)) for group in groups]
    if not absent.all():
        found.append((~absent, multipliers(jacobian.among(~absent), count)))
    return found


def _balanced(jacobian: Jacobian) -> Jacobian:
    """In units that even out the couplings: an absent state has no size to take its unit from."""
    units = scipy.linalg.matrix_balance(jacobian.coupling, permute=False, separate=True)[1][0]
    ratios = units[jacobian.state_of(jacobian.columns)] / units[jacobian.state_of(jacobian.rows)]
    return replace(jacobian, entries=jacobian.entries * ratios)


def multipliers(jacobian: Jacobian, count: int) -> Roots:
    """The `count` largest, by falling modulus; more if that many are not inside the unit circle.

    One that passes the largest float, as that of measles does in a year, is infinite and stands
    alone.
    """
    try:
        return _multipliers(jacobian, count)
    except _Overflow:
        # The change may also have passed that size only to shrink again, so it is measured.
        for e_folds in _E_FOLDS_AT_A_TIME * np.arange(1, _MOST_DAMPINGS + 1):
            with suppress(_Overflow):
                largest = _multipliers(_damped(jacobian, e_folds), 1)[0]
                if abs(largest) > 0 and np.log(abs(largest)) + e_folds > _LOG_OF_LARGEST:
                    return np.array([np.inf], complex)
                break
        raise


def _damped(jacobian: Jacobian, e_folds: float) -> Jacobian:
    """In units that grow from each interval to the next, which divides each multiplier alike."""
    intervals = jacobian.shape[0]
    in_each = jacobian.size // intervals
    back = jacobian.rows // in_each - jacobian.columns // in_each
    return replace(jacobian, entries=jacobian.entries * np.exp(-e_folds * back / intervals))


def _multipliers(jacobian: Jacobian, count: int) -> Roots:
    size, is_past = jacobian.size, jacobian.columns < 0
    if not is_past.any():  # an impulse resets these states, and they remember nothing
        return np.zeros(1, complex)
    # The history is the coefficients that are read, and those that will be in a later period.
    read = np.unique(jacobian.columns[is_past])
    history = np.unique([read + period * size for period in range(-read[0] // size + 1)])
    history = history[history < 0]

    def part(mask: np.ndarray, columns: np.ndarray, width: int) -> "scipy.sparse.csc_array":
        return scipy.sparse.csc_array(
            (jacobian.entries[mask], (jacobian.rows[mask], columns)), (size, width)
        )

    present = scipy.sparse.linalg.splu(part(~is_past, jacobian.columns[~is_past], size))
    past = part(is_past, np.searchsorted(history, jacobian.columns[is_past]), len(history))
    later = history + size
    rank = len(np.unique(jacobian.rows[is_past])) + int(np.sum(later < 0))
    still_past = np.searchsorted(history, later[later < 0])

    def one_period(change: Array) -> Array:
        newest = -present.solve(past @ change)[later[later >= 0]]
        if not np.isfinite(newest).all():
            raise _Overflow("a Floquet multiplier is too large to compute")
        return np.concatenate([change[still_past], newest])

    while True:
        if len(history) <= max(_DENSE_LIMIT, 4 * count):
            values = np.linalg.eigvals(one_period(np.eye(len(history)))).astype(complex)
        else:
            operator = scipy.sparse.linalg.LinearOperator(
                (len(history),) * 2, one_period, dtype=float
            )
            start = np.random.default_rng(0).random(len(history))
            try:
                values = scipy.sparse.linalg.eigs(
                    operator, count + 2, v0=start, tol=1e-11, return_eigenvectors=False
                )
            except scipy.sparse.linalg.ArpackError:
                raise NumericalError("the Floquet multipliers did not converge") from None
        values = values[np.lexsort([-values.imag, -np.abs(values)])]
        # An ODE has only n multipliers, and beside a huge one the small ones are rounding error.
        values = values[:rank]
        values = values[(np.abs(values) > 1e-13 * abs(values[0])) | (abs(values[0]) < 1e6)]
        if len(values) <= count or abs(values[count - 1]) < 0.99:
            return leading(values, count)
        count *= 2


def periodic_eigenfunction(jacobian: Jacobian) -> Array:
    """The series of the change that repeats itself, where a multiplier is 1.

    This is inverse iteration. States that the change does not reach are exactly zero.
    """
    # A shift by far less than the multiplier's error keeps the matrix from being exactly singular.
    factors = scipy.sparse.linalg.splu(
        scipy.sparse.csc_array(jacobian.wrapped() + 1e-14 * scipy.sparse.eye_array(jacobian.size))
    )
    vector = np.ones(jacobian.size)
    for _ in range(40):  # what belongs to other multipliers must fall below any unit
        vector = factors.solve(vector)
        vector /= vector[np.argmax(np.abs(vector))]
    series = vector.reshape(jacobian.shape)
    series[:, np.abs(series).max(axis=(0, 2)) < 1e-100] = 0
    return np.asarray(series * np.sign(series[:, :, 0].sum()))
