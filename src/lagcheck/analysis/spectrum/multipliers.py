"""The multipliers of a map's fixed point, and their logarithms, which serve as its roots.

A disturbance of a fixed point goes as multiplier^t, which is exp(root*t) for the root
log(multiplier). The unit circle then is the imaginary axis, so that "stable", "crossing" and
"rightmost" mean for a map what they mean for a differential equation. A root's imaginary part is
the multiplier's angle, in (-pi, pi]. That of a negative multiplier is pi, and has no conjugate.

With lags, the multipliers are the eigenvalues of the companion matrix, which takes the present and
the remembered past one step on.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lagcheck.analysis.expressions.numeric import Array, Values
from lagcheck.analysis.expressions.terms import sample_term
from lagcheck.analysis.spectrum.linearise import DelayedSum, linear_terms
from lagcheck.analysis.steady.equations import from_above, steady_field
from lagcheck.errors import NumericalError
from lagcheck.model import Model

Numbers = NDArray[np.complex128]

ROOT_OF_ZERO = -700.0
"""It stands for the logarithm of a multiplier 0, and is about that of the smallest double."""
_LARGEST_COMPANION = 2500
_TIED = 1e-12
"""Multipliers whose moduli agree to this share are ordered by their angles."""
_SPLIT = 1e-7
"""How far rounding can split a double multiplier."""
_LARGEST_ANGLE, _MAX_REFINEMENTS = math.pi / 4, 16


def as_multipliers(roots: ArrayLike) -> Numbers:
    """The multipliers of these roots. Those that are real, or zero, are exactly so.

    >>> as_multipliers([0, 1j * math.pi, ROOT_OF_ZERO]).tolist()
    [(1+0j), (-1+0j), 0j]
    """
    roots = np.asarray(roots, complex)
    values = np.where(roots.real <= ROOT_OF_ZERO, 0.0, np.exp(roots))
    return np.asarray(np.where(roots.imag == math.pi, values.real, values), complex)


def as_roots(multipliers: ArrayLike) -> Numbers:
    """The inverse of `as_multipliers`."""
    values = np.asarray(multipliers, complex) + 0j  # an imaginary part of -0.0 would give -pi
    with np.errstate(divide="ignore"):
        return np.asarray(np.where(values == 0, ROOT_OF_ZERO, np.log(values)))


def block_roots(block: DelayedSum, noise: float, held: int) -> Numbers:
    """All the roots of a linearised map, in no order.

    Args:
        block: the linearisation, or a part of it whose states feed back on each other.
        noise: the most that rounding can move a simple multiplier.
        held: how many totals the model conserves. Each has a multiplier 1.
    """
    lags = np.rint(block.lags).astype(int)
    [matrix] = _companions(block.n, block.rows, block.columns, lags[None], block.weights[None])
    values = np.linalg.eigvals(matrix).astype(complex)
    roots = as_roots(np.where(np.abs(values) <= noise, 0.0, values))
    roots = np.where(np.abs(roots.real) <= noise, 1j * roots.imag, roots)
    return np.where(np.abs(roots) < _SPLIT * block.rate, 0, roots) if held else roots


def by_falling_modulus(roots: Numbers) -> Numbers:
    """The roots in order; of a pair, the upper one and then its conjugate.

    A life cycle with no overlap of generations has several multipliers of one modulus. They go by
    rising angle, so that rounding does not choose which is first.
    """
    upper = roots[roots.imag >= 0]
    upper = upper[np.argsort(-upper.real, kind="stable")]
    is_apart = (-np.diff(upper.real) > _TIED) | (np.diff(np.sign(upper.real)) != 0)
    upper = upper[np.lexsort([upper.imag, np.cumsum([False, *is_apart])])]
    pairs = ([root, root.conjugate()] if 0 < root.imag < math.pi else [root] for root in upper)
    return np.array([root for pair in pairs for root in pair])


def multipliers_of_many(model: Model, x: Array, parameters: Values) -> Numbers:
    """A row of multipliers for each row of x, filled up with zeros; NaN where there are none.

    A parameter is a number, or an array with a value for each row. A lag that is not whole, or a
    slope that is not finite, gives NaN. No look is taken at switches or conserved totals.
    """
    field, by_equation = steady_field(model), linear_terms(model)
    terms = [term for row in by_equation for term in row]
    rows = np.repeat(np.arange(len(by_equation)), list(map(len, by_equation)))

    def sampled(at: Array, part: int) -> Array:
        values, table = field.values(at, parameters), np.empty((len(x), len(terms)))
        with np.errstate(all="ignore"):
            for k, term in enumerate(terms):
                table[:, k] = sample_term(term, values, 0.0)[part]
        return table

    lags, weights = sampled(x, 0), from_above(lambda at: sampled(at, 1), x)
    is_valid = np.asarray((np.isfinite(weights) & (lags >= 0) & (lags % 1 == 0)).all(axis=1))
    lags, weights = (np.where(is_valid[:, None], each, 0.0) for each in (lags, weights))
    columns = np.array([term.state for term in terms], np.intp)
    found = []
    for own in np.unique(lags, axis=0):  # the matrices of one size are solved together
        chosen = np.flatnonzero((lags == own).all(axis=1))
        matrices = _companions(x.shape[1], rows, columns, lags[chosen].astype(int), weights[chosen])
        found.append((chosen, np.linalg.eigvals(matrices)))
    values = np.zeros((len(x), max((own.shape[1] for _, own in found), default=1)), complex)
    for chosen, own in found:
        values[chosen, : own.shape[1]] = own
    return np.where(is_valid[:, None], values, np.nan)


def _companions(
    n: int,
    rows: NDArray[np.intp],
    columns: NDArray[np.intp],
    lags: NDArray[np.intp],
    weights: Array,
) -> Array:
    """A matrix for each row of `lags` and `weights`, whose entries are those of a DelayedSum."""
    depths = np.ones(n, int)
    np.maximum.at(depths, columns, lags.max(axis=0) + 1)
    size, present = depths.sum(), np.cumsum(depths) - depths  # each state, from its present back
    if size > _LARGEST_COMPANION:
        raise NumericalError(
            f"with its lags the map has {size} dimensions, and the limit is {_LARGEST_COMPANION}"
        )
    matrices = np.tile(np.eye(size, k=-1), (len(weights), 1, 1))
    matrices[:, present] = np.eye(size)[present]
    cases = np.arange(len(weights))[:, None]
    np.add.at(matrices, (cases, present[rows], present[columns] + lags), weights)
    return matrices


def multipliers_outside(system: DelayedSum, line: float) -> int | None:
    """How many multipliers have a modulus above exp(line); None if one is too near to tell.

    This is the argument principle, which needs no eigenvalue. Divided by z, the characteristic
    matrix tends to the identity far out, so its determinant winds once backwards for each zero.
    """

    def determinants(angles: NDArray[np.floating]) -> Numbers:
        roots = line + 1j * angles.ravel()
        entries = system.weights[:, None] * np.exp(-np.outer(system.lags + 1, roots))
        own = -np.expm1(-roots)[:, None, None] * np.eye(system.n)
        matrices = own - system.gather(entries).transpose(2, 0, 1)
        return np.asarray(np.linalg.slogdet(matrices)[0].reshape(angles.shape))

    turns = system.n * (1 + int(system.lags.max(initial=0)))
    # A map with a short time step has all its multipliers close to 1.
    even, near_one = np.linspace(0, math.pi, 32 + 8 * turns), 0.7 ** np.arange(60)
    grid, winding = np.union1d(even, near_one)[None], 0.0
    for _ in range(_MAX_REFINEMENTS):
        with np.errstate(all="ignore"):
            phases = determinants(grid)
        if not np.all(np.abs(phases) > 0):
            return None
        angles = np.angle(phases[:, 1:] * phases[:, :-1].conj())
        is_coarse = np.abs(angles) > _LARGEST_ANGLE
        winding += angles[~is_coarse].sum()
        if not is_coarse.any():
            count = round(-winding / math.pi)
            return count if count >= 0 else None
        grid = np.linspace(grid[:, :-1][is_coarse], grid[:, 1:][is_coarse], 7, axis=1)
    return None
