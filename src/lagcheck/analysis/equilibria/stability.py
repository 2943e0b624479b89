"""Whether each of many equilibria is stable, decided without finding a root.

This is what lets a search try thousands of parameters. It shares only the linearisation with
spectrum/roots.py, so each is a check on the other. A map's multipliers are cheap, so there they
are found, and `roots_right_of` is the independent check.
"""

import math

import numpy as np
from numpy.typing import NDArray

from lagcheck.analysis.equilibria.equilibrium import Equilibrium
from lagcheck.analysis.expressions.numeric import Array, Values, are_single
from lagcheck.analysis.expressions.terms import sample_term
from lagcheck.analysis.spectrum.linearise import DelayedSum, checked_terms
from lagcheck.analysis.spectrum.memory import chained
from lagcheck.analysis.spectrum.multipliers import multipliers_of_many, multipliers_outside
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.analysis.steady.equations import from_above, steady_field
from lagcheck.analysis.steady.thresholds import lies_on_threshold
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.kernels.parts import DivergentIntegral

_NEUTRAL, _NEAR_THE_CIRCLE = 1e-11, 1e-7
_LARGEST_ANGLE = math.pi / 4
_MAX_FREQUENCIES, _MAX_REFINEMENTS = 8000, 16


def stabilities(model: Model, x: Array, parameters: Values) -> Array:
    """For each row of x: 1 if stable, 0 if a root has a positive real part, NaN if undecided.

    A parameter is a number, or an array with a value for each row. Conserved totals are held.
    """
    if model.is_map:
        return _of_fixed_points(model, x, parameters)
    total, diagonal, coupling, is_delayed = _sums(model, x, parameters)
    is_finite = np.isfinite(coupling + diagonal).all(axis=(1, 2))
    for array in (total, diagonal, coupling):
        array[~is_finite] = 0
    roots = np.linalg.eigvals(total)
    own_rates = np.abs(diagonal + coupling * np.eye(x.shape[1])).max(axis=(1, 2))
    band = _NEUTRAL * np.maximum(np.abs(roots).max(axis=1), own_rates)
    growth = roots.real.max(axis=1)
    stable = np.where(np.abs(growth) > band, growth < 0, np.nan)
    is_singular = np.abs(roots).min(axis=1) <= band
    # With a delay, stability is certain if each state's own decay outweighs all its couplings,
    # and instability if the characteristic function changes sign along the positive reals.
    is_dominant = np.linalg.eigvals(diagonal + coupling).real.max(axis=1) < -band
    has_real_root = (np.linalg.slogdet(-total)[0] < 0) & ~is_singular
    stable[is_delayed] = np.select([is_dominant, has_real_root], [1, 0], np.nan)[is_delayed]

    def model_at(row: np.intp) -> Model:
        return _model_at(model, parameters, row, len(x))

    is_on_switch = (steady_field(model).gaps(x, parameters) == 0).any(axis=1)
    for row in np.flatnonzero(is_delayed & np.isnan(stable) & ~is_singular & ~is_on_switch):
        top = 1.05 * np.abs(np.linalg.eigvals(coupling[row])).max() + band[row]
        count = _unstable_count(model_at(row), x[row], top)
        stable[row] = np.nan if count is None else count == 0
    # The count along the axis cannot pass a root 0, and knows one side of a switch only.
    for row in np.flatnonzero(is_finite & (is_on_switch | (is_singular & np.isnan(stable)))):
        if is_on_switch[row] or conserved_totals(model_at(row)):
            stable[row] = _by_roots(Equilibrium(model_at(row), x[row]))
    return np.where(lies_on_threshold(model, x, parameters), np.nan, stable)


def _of_fixed_points(model: Model, x: Array, parameters: Values) -> Array:
    """By the largest multiplier. One on the circle may be a total's, and is looked at singly."""
    excess = np.abs(multipliers_of_many(model, x, parameters)).max(axis=1) - 1
    stable = np.where(np.abs(excess) > _NEAR_THE_CIRCLE, excess < 0, np.nan)
    is_on_switch = (steady_field(model).gaps(x, parameters) == 0).any(axis=1)
    for row in np.flatnonzero(np.isfinite(excess) & (is_on_switch | np.isnan(stable))):
        stable[row] = _by_roots(Equilibrium(_model_at(model, parameters, row, len(x)), x[row]))
    return stable


def _model_at(model: Model, parameters: Values, row: np.intp, count: int) -> Model:
    own = {name: np.broadcast_to(value, count)[row] for name, value in parameters.items()}
    return model.with_parameters(own)


def _unstable_count(model: Model, x: Array, top: float) -> int | None:
    try:
        whole = chained(model, x, top)
    except (DivergentIntegral, NumericalError):  # a kernel's tail is endless, or too long
        return None
    if len(whole.rates):  # the chains have couplings of their own, which `top` does not cover
        return roots_right_of(whole.system, 0.0)
    return unstable_roots(whole.system.balanced(), top)


def _by_roots(equilibrium: Equilibrium) -> float:
    try:
        verdict = equilibrium.verdict
    except (NumericalError, UnsupportedModel):
        return np.nan
    return np.nan if verdict.stable is None else float(verdict.stable)


def _sums(
    model: Model, x: Array, parameters: Values
) -> tuple[Array, Array, Array, NDArray[np.bool_]]:
    """All the linear terms; the undelayed diagonal; the sizes of the rest; if any is delayed."""
    total, diagonal, coupling, delayed = from_above(lambda at: _sums_at(model, at, parameters), x)
    return total, diagonal, coupling, delayed.any(axis=(1, 2))


def _sums_at(model: Model, x: Array, parameters: Values) -> Array:
    count, n = x.shape
    is_single = count == 1 and are_single(parameters.values())  # numbers are far quicker
    values, terms = (
        steady_field(model).values(x[0] if is_single else x, parameters),
        checked_terms(model),
    )
    placed = [(row, term) for row, each in enumerate(terms.by_equation) for term in each]
    plain = [(row, term.state) for row, term in placed if not term.ranges]
    sums, table = np.zeros((4, count, n, n)), np.empty((2 * len(plain), count))
    with np.errstate(all="ignore"):
        for k, entry in enumerate(terms.discrete(values)):
            table[k] = entry
        is_diagonal = np.array([row == column for row, column in plain], bool)[:, None]
        shares = _shares(table[::2], table[1::2], is_diagonal)
        for k, (row, column) in enumerate(plain):
            sums[:, :, row, column] += shares[:, k]
        for row, term in placed:
            if term.ranges:
                lags, weights = sample_term(term, values, 0.0)
                shares = _shares(lags, weights, row == term.state)
                cases = 1 if is_single else lags.shape[-1]
                sums[:, :, row, term.state] += shares.reshape(4, -1, cases).sum(axis=1)
    return sums


def _shares(lags: Array, weights: Array, is_diagonal: NDArray[np.bool_] | bool) -> Array:
    """What each weight adds to each of the four `_sums`, along a new first axis."""
    weights = np.where(lags < 0, np.nan, weights)
    is_own, sizes = (lags == 0) & is_diagonal, np.abs(weights)
    return np.array([weights, weights * is_own, sizes * ~is_own, sizes * (lags > 0)])


def roots_right_of(system: DelayedSum, line: float) -> int | None:
    """How many roots have a real part above `line`; None if one is too near to tell."""
    if system.is_map:
        return multipliers_outside(system.balanced(), line)
    moved = system.shifted(line).balanced()
    is_own = (moved.lags == 0) & (moved.rows == moved.columns)
    couplings = np.abs(np.linalg.eigvals(moved.gather(np.abs(moved.weights * ~is_own)))).max()
    return unstable_roots(moved, 1.05 * couplings + abs(line))


def unstable_roots(system: DelayedSum, top: float) -> int | None:
    """The roots right of the axis, by the argument principle; None if one is too near to tell.

    `top` exceeds the spectral radius of the couplings, so above that frequency the characteristic
    matrix turns as its undelayed diagonal does.
    """
    n, delayed = system.n, len(set(system.columns[system.lags > 0].tolist()))
    evenly = 16 + top * system.lags.max(initial=0) * delayed / _LARGEST_ANGLE
    if evenly > _MAX_FREQUENCIES:
        return None
    lags, which = np.unique(system.lags, return_inverse=True)  # the terms share most of them
    places = np.zeros((len(lags), n * n))
    np.add.at(places, (which, system.rows * n + system.columns), system.weights)

    def matrices(frequencies: Array) -> Array:
        feedback = np.exp(-1j * np.outer(frequencies, lags)) @ places
        return np.asarray(1j * frequencies[:, None, None] * np.eye(n) - feedback.reshape(-1, n, n))

    grid = np.union1d(np.linspace(0, top, int(evenly)), top * 0.7 ** np.arange(1, 40))[None]
    winding = 0.0
    for _ in range(_MAX_REFINEMENTS):
        determinants = np.linalg.det(matrices(grid.ravel()) / top).reshape(grid.shape)
        angles = np.angle(determinants[:, 1:] * determinants[:, :-1].conj())
        is_coarse = np.abs(angles) > _LARGEST_ANGLE
        winding += angles[~is_coarse].sum()
        if not is_coarse.any():
            is_own = (system.lags == 0) & (system.rows == system.columns)
            own = 1j * top - np.diag(system.gather(system.weights * is_own))
            rest = np.linalg.eigvals(matrices(np.array([top]))[0] / own[:, None])
            count = float(np.angle(own).sum() + np.angle(rest).sum() - winding) / math.pi
            return round(count) if abs(count - round(count)) < 1e-3 and count > -0.5 else None
        grid = np.linspace(grid[:, :-1][is_coarse], grid[:, 1:][is_coarse], 7, axis=1)
    return None
