"""Finding the zeros of a steady field: Newton's method from many starts at once.

scipy's root finders take one start at a time, and a search has thousands, so the iteration is
written here for arrays. It is damped, and scaled so that units do not matter; for both, see
Deuflhard, Newton Methods for Nonlinear Problems (Springer, 2004). `seeds` makes the starts.
"""

import numpy as np
from numpy.typing import NDArray

from lagcheck.analysis.expressions.numeric import Array, Values, as_numbers
from lagcheck.analysis.steady.equations import SteadyField
from lagcheck.analysis.steady.scales import Scales
from lagcheck.analysis.steady.seeds import on_every_face as on_every_face
from lagcheck.analysis.steady.seeds import positive_starts as positive_starts

_MAX_ITERATIONS = 90
_FAR, _LOST = 10, 20
"""Decades beyond the model's scales at which a find is suspect, and a start is given up."""
_RESIDUAL = 1e-12
_FLAT = 1e-9


def select(parameters: Values, rows: NDArray[np.intp] | NDArray[np.bool_]) -> Values:
    """The parameters of these rows. One that is a single number serves them all."""
    return {
        name: value[rows] if getattr(value, "ndim", 0) else value
        for name, value in parameters.items()
    }


def _row_maxima(array: Array) -> Array:
    """max(axis=-1), which numpy is slow at when the rows are many and short."""
    return np.asarray(array.T.copy().max(axis=0).T)


def row_sizes(matrices: Array, terms: Array | None = None) -> Array:
    """What to divide each row by so that its largest entry is 1, with shape (..., n, 1).

    `terms`, from `spare_terms`, are the sizes of what each row adds up. A row that is their small
    difference is mostly rounding error, and is left small.
    """
    sizes = _row_maxima(np.abs(matrices))[..., None]
    sizes = sizes if terms is None else np.fmax(sizes, 1e-2 * terms[..., None])
    return np.where(sizes > 0, sizes, 1)


def spare_terms(field: SteadyField, x: Array, parameters: Values) -> Array | None:
    """The sizes of the rows' terms, if there are rows to spare, as conserved totals make them."""
    return field.size(x, parameters) if field.constraints else None


def solve_scaled(matrices: Array, right: Array, terms: Array | None = None) -> Array:
    """Solve a stack of systems, by least squares where one is singular or has more rows."""
    rows = row_sizes(matrices, terms)
    matrices, right = matrices / rows, right[..., None] / rows
    if matrices.shape[-2] > matrices.shape[-1]:
        orthogonal, matrices = np.linalg.qr(matrices)
        right = np.swapaxes(orthogonal, -1, -2) @ right
    is_regular = np.abs(np.linalg.det(matrices)) > 1e-13
    if is_regular.all():
        return np.asarray(np.linalg.solve(matrices, right)[..., 0])
    out = np.empty(right.shape)
    out[is_regular] = np.linalg.solve(matrices[is_regular], right[is_regular])
    out[~is_regular] = np.linalg.pinv(matrices[~is_regular], rcond=1e-15) @ right[~is_regular]
    return out[..., 0]


def newton(
    field: SteadyField,
    starts: Array,
    parameters: Values,
    positive: bool = False,
    scales: Scales | None = None,
    iterations: int = _MAX_ITERATIONS,
) -> Array:
    """The equilibrium that Newton's method reaches from each start.

    Args:
        field: the equations.
        starts: shape (m, n).
        parameters: for each name a number, or an array of shape (m,).
        positive: keep states at zero there, and the rest above it. Every other start then solves
            f/x = 0, whose zeros on the boundary no longer attract it.
        scales: the states' likely sizes; by default the field's own.
        iterations: the most steps from one start.

    Returns:
        Shape (m, n), with a row of NaN for a start that leads to no equilibrium.
    """
    scales = field.scales(parameters, starts) if scales is None else scales
    typical, finest, coarsest = (
        np.broadcast_to(sizes, starts.shape)
        for sizes in (scales.typical, scales.finest, scales.coarsest)
    )
    lowest = np.minimum(finest * 10.0**-_LOST, starts / 10)
    highest = np.maximum(coarsest * 10.0**_LOST, np.abs(starts) * 10)
    x, n = starts.copy(), starts.shape[1]
    active, last_change = np.arange(len(x)), np.full(len(x), np.inf)
    values: Values = as_numbers(parameters)
    for _ in range(iterations):
        here = x[active]
        f, jacobian = field.residual(here, values), field.jacobian(here, values)
        scale = np.abs(here) if positive else np.abs(here) + 1e-3 * typical[active]
        with np.errstate(all="ignore"):
            matrices = jacobian * scale[:, None, :]
            if positive:
                is_absent = here == 0
                if is_absent.any():
                    matrices = np.where(is_absent[:, None, :], 0.0, matrices)
                    matrices[:, :n][is_absent], f[:, :n][is_absent] = 0.0, 0.0
                # Newton's method on f/x differs from that on f only by -f on the diagonal.
                is_per_capita = (active % 2 == 1)[:, None]
                diagonal = np.where(is_absent, 1.0, np.where(is_per_capita, -f[:, :n], 0.0))
                matrices[:, range(n), range(n)] += diagonal
            is_finite = np.isfinite(matrices).all(axis=(1, 2)) & np.isfinite(f).all(axis=1)
            terms = spare_terms(field, here, values)
            if is_finite.all():
                change = solve_scaled(matrices, -f, terms)
            else:
                change = np.full(here.shape, np.nan)
                terms = None if terms is None else terms[is_finite]
                change[is_finite] = solve_scaled(matrices[is_finite], -f[is_finite], terms)
            x[active] = there = here + scale * (change.clip(-0.9, 9) if positive else change)
            step = _row_maxima(np.abs(change))
        is_lost = ~(np.abs(there) < highest[active]).all(axis=1)
        if positive:
            is_lost |= ((here > 0) & (here < lowest[active])).any(axis=1)
        last_change[active] = np.where(is_lost, np.inf, step)
        goes_on = ~is_lost & (step > 1e-13)
        if not goes_on.any():
            break
        if not goes_on.all():
            active, values = active[goes_on], select(values, goes_on)
    is_found = np.zeros(len(x), bool)
    if not positive:  # what is zero but for rounding is zero
        is_dust = np.abs(x) < 1e-13 * np.maximum(typical, np.abs(starts))
        swept = np.where(is_dust, 0.0, x)
        is_found = _at_rest_among(np.asarray(is_dust.any(axis=1)), field, swept, parameters)
        x[is_found] = swept[is_found]
    is_found |= _at_rest_among((last_change < 1e-4) & ~is_found, field, x, parameters)
    is_far = (np.abs(x) > coarsest * 10.0**_FAR) | (np.abs(x) < finest * 10.0**-_FAR)
    far = np.flatnonzero(is_found & (is_far & (x != 0)).any(axis=1))
    if len(far):
        # Far out, a rate can be zero by rounding alone, as 1 - x/(1 + x) is. Moving does nothing.
        moved = np.where(is_far[far], 2 * x[far], x[far])
        is_found[far] = ~is_equilibrium(field, moved, select(parameters, far))
    return np.where(is_found[:, None], x + 0.0, np.nan)


def _at_rest_among(
    chosen: NDArray[np.bool_], field: SteadyField, x: Array, parameters: Values
) -> NDArray[np.bool_]:
    """`is_equilibrium` for the chosen rows of x, and False for the others."""
    found = chosen.copy()
    if chosen.any():
        found[chosen] = is_equilibrium(field, x[chosen], select(parameters, chosen))
    return found


def is_equilibrium(field: SteadyField, x: Array, parameters: Values) -> NDArray[np.bool_]:
    """Whether f(x) is zero to within the rounding of its terms and of x."""
    with np.errstate(all="ignore"):
        sensitivity = np.nansum(np.abs(field.jacobian(x, parameters) * x[..., None, :]), axis=-1)
        allowed = _RESIDUAL * (field.size(x, parameters) + sensitivity)
        is_zero = (np.abs(field.residual(x, parameters)) <= allowed) & np.isfinite(allowed)
    return np.asarray(is_zero.all(axis=-1))


def distinct(
    field: SteadyField, found: Array, parameters: Values, scales: Scales
) -> list[tuple[Array, bool]]:
    """Each equilibrium once, and whether it is isolated. A curve of them gets one point a face."""
    found = found[np.isfinite(found).all(axis=1)]
    with np.errstate(divide="ignore"):  # the sparsest first, then the most typical
        extremity = np.where(found == 0, 0, np.abs(np.log(np.abs(found) / scales.typical))).sum(
            axis=1
        )
    found = found[np.lexsort([extremity, (found != 0).sum(axis=1)])]
    kept = []
    while len(found):
        first, found = found[0], found[1:]
        kept.append((first, is_isolated(field, first, parameters, scales)))
        found = found[~np.isclose(found, first, rtol=1e-9, atol=0).all(axis=1)]
        on_face = ((found == 0) == (first == 0)).all(axis=1)
        if kept[-1][1]:
            # A double zero is found only roughly, but then the line between the finds is at rest.
            is_same = is_equilibrium(field, first + 0.381966 * (found - first), parameters)
        else:
            is_same = on_face & (_flatness(field, found, parameters, scales)[0][:, -1] < _FLAT)
        found = found[~is_same]
    return kept


def _flatness(
    field: SteadyField, x: Array, parameters: Values, scales: Scales
) -> tuple[Array, Array, Array]:
    """The scaled Jacobian's singular values, their directions, and the units of those."""
    units = np.where(x == 0, 1e-3 * scales.typical, np.abs(x))
    jacobian = np.nan_to_num(field.jacobian(x, parameters), posinf=1e150, neginf=-1e150)
    matrix = jacobian * units[..., None, :]
    _, singular_values, directions = np.linalg.svd(
        matrix / row_sizes(matrix, spare_terms(field, x, parameters))
    )
    return singular_values, directions, units


def is_isolated(field: SteadyField, x: Array, parameters: Values, scales: Scales) -> bool:
    """False if a curve of equilibria passes through x, as where an epidemic has burnt out."""
    singular_values, directions, units = _flatness(field, x, parameters, scales)
    steps = 0.01 * directions[singular_values < _FLAT] * units
    if not len(steps):
        return True
    starts = x + np.concatenate([steps, -steps])
    slips = (newton(field, starts, parameters, scales=scales) - starts) / units
    return not np.any(np.linalg.norm(slips, axis=1) < 0.002)
