"""Finding the zeros of a steady field: Newton's method from many starts at once."""

import itertools
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from lagcheck.analysis.numeric import Array, Values
from lagcheck.analysis.steady import SteadyField

_MAX_ITERATIONS = 90
_LARGEST = 1e15
_RESIDUAL = 1e-12
_FLAT = 1e-9


def select(parameters: Values, rows: NDArray[np.intp] | NDArray[np.bool_]) -> Values:
    return {name: value[rows] if np.ndim(value) else value for name, value in parameters.items()}


def _row_maxima(array: Array) -> Array:
    """max(axis=-1), which numpy is slow at when the rows are many and short."""
    return np.asarray(array.T.copy().max(axis=0).T)


def row_sizes(matrices: Array) -> Array:
    """What to divide each row by so that its largest entry is 1, with shape (..., n, 1)."""
    sizes = _row_maxima(np.abs(matrices))[..., None]
    return np.where(sizes > 0, sizes, 1)


def solve_scaled(matrices: Array, right: Array) -> Array:
    """Solve a stack of systems, by least squares where one is singular."""
    rows = row_sizes(matrices)
    matrices, right = matrices / rows, right[..., None] / rows
    is_regular = np.abs(np.linalg.det(matrices)) > 1e-13
    if is_regular.all():
        return np.asarray(np.linalg.solve(matrices, right)[..., 0])
    out = np.empty(right.shape)
    out[is_regular] = np.linalg.solve(matrices[is_regular], right[is_regular])
    out[~is_regular] = np.linalg.pinv(matrices[~is_regular], rcond=1e-15) @ right[~is_regular]
    return out[..., 0]


def newton(field: SteadyField, starts: Array, parameters: Values, positive: bool = False) -> Array:
    """The equilibrium reached from each start, shape (m, n); a row of NaN where there is none.

    With `positive`, states at zero stay there and the rest stay above it. Every other start then
    solves f/x = 0, whose zeros on the boundary no longer attract it.
    """
    x, n = starts.copy(), starts.shape[1]
    active, last_change = np.arange(len(x)), np.full(len(x), np.inf)
    for _ in range(_MAX_ITERATIONS):
        here, values = x[active], select(parameters, active)
        f, jacobian = field.residual(here, values), field.jacobian(here, values)
        scale = np.abs(here) if positive else np.abs(here) + 1e-3 * _largest(here)
        with np.errstate(all="ignore"):
            if positive:
                jacobian = np.where((here == 0)[:, None, :] | (here == 0)[..., None], 0, jacobian)
            matrices = jacobian * scale[:, None, :]
            if positive:
                f = np.where(here == 0, 0.0, f)
                matrices[:, range(n), range(n)] += (here == 0) - f * (active % 2)[:, None]
            is_finite = np.isfinite(matrices).all(axis=(1, 2)) & np.isfinite(f).all(axis=1)
            change = np.full(here.shape, np.nan)
            change[is_finite] = solve_scaled(matrices[is_finite], -f[is_finite])
            x[active] = here + scale * (change.clip(-0.9, 9) if positive else change)
            last_change[active] = _row_maxima(np.abs(change))
        is_lost = ~(np.abs(x[active]) < _LARGEST).all(axis=1)
        if positive:
            is_lost |= ((here > 0) & (here < 1e-24)).any(axis=1)
        last_change[active[is_lost]] = np.inf
        active = active[~is_lost & (last_change[active] > 1e-13)]
        if not len(active):
            break
    if not positive:  # what is zero but for rounding is zero
        is_dust = np.abs(x) < 1e-13 * np.maximum(_largest(x), np.abs(starts).max(axis=1)[:, None])
        swept = np.where(is_dust, 0.0, x)
        is_swept = is_equilibrium(field, swept, parameters) & is_dust.any(axis=1)
        x[is_swept], last_change[is_swept] = swept[is_swept], 0
    is_found = (last_change < 1e-4) & is_equilibrium(field, x, parameters)
    return np.where(is_found[:, None], x + 0.0, np.nan)


def _largest(x: Array) -> Array:
    largest: Array = np.abs(x).max(axis=-1, keepdims=True)
    return np.where(largest > 1e-30, largest, 1.0)


def is_equilibrium(field: SteadyField, x: Array, parameters: Values) -> NDArray[np.bool_]:
    """Whether f(x) is zero to within the rounding of its terms and of x."""
    with np.errstate(all="ignore"):
        sensitivity = np.nansum(np.abs(field.jacobian(x, parameters) * x[..., None, :]), axis=-1)
        allowed = _RESIDUAL * (field.size(x, parameters) + sensitivity)
        is_zero = (np.abs(field.residual(x, parameters)) <= allowed) & np.isfinite(allowed)
    return np.asarray(is_zero.all(axis=-1))


def positive_starts(n: int, count: int, sizes: Iterable[float]) -> Array:
    """Seeded points over many decades: around 1, and as wide as the model's own numbers."""
    decades = np.log10([abs(size) for size in sizes if size] or [1.0])
    reach = min(12.0, np.abs(decades).max() + 3)
    random = np.random.default_rng(0)
    widths = random.choice([1.0, 2.0, reach], size=(count, 1))
    centres = random.uniform(-1, 1, (count, 1)) * random.choice([0.0, reach], size=(count, 1))
    exponents = centres + widths * random.uniform(-1, 1, (count, n))
    return np.asarray(10 ** exponents.clip(-14, 14))


def on_every_face(starts: Array) -> Array:
    """Set states to zero in every pattern, or with many states in a seeded sample of them."""
    count, n = starts.shape
    if 2**n <= count // 8:
        patterns = np.array(list(itertools.product([1.0, 0.0], repeat=n)))
    else:
        random = np.random.default_rng(1)
        sampled = random.random((count // 8, n)) < random.random((count // 8, 1))
        patterns = np.concatenate([np.zeros((1, n)), np.eye(n), 1 - np.eye(n), sampled])
    # Pairs, so that each face meets both of Newton's forms. The first quarter stays inside.
    masks = patterns[np.arange(count) // 2 % len(patterns)]
    masks[: count // 4] = 1
    return np.asarray(starts * masks)


def distinct(field: SteadyField, found: Array, parameters: Values) -> list[tuple[Array, bool]]:
    """Each equilibrium once, and whether it is isolated. A curve of them gets one point a face."""
    found = found[np.isfinite(found).all(axis=1)]
    with np.errstate(divide="ignore"):  # the sparsest first, then the nearest to 1
        extremity = np.where(found == 0, 0, np.abs(np.log(np.abs(found)))).sum(axis=1)
    found = found[np.lexsort([extremity, (found != 0).sum(axis=1)])]
    kept = []
    while len(found):
        first, found = found[0], found[1:]
        kept.append((first, is_isolated(field, first, parameters)))
        found = found[~np.isclose(found, first, rtol=1e-9, atol=0).all(axis=1)]
        on_face = ((found == 0) == (first == 0)).all(axis=1)
        if kept[-1][1]:
            # A double zero is found only roughly, but then the line between the finds is at rest.
            is_same = is_equilibrium(field, first + 0.381966 * (found - first), parameters)
        else:
            is_same = on_face & (_flatness(field, found, parameters)[0][:, -1] < _FLAT)
        found = found[~is_same]
    return kept


def _flatness(field: SteadyField, x: Array, parameters: Values) -> tuple[Array, Array]:
    """The singular values of the scaled Jacobian, and their directions in units of the states."""
    scale = (np.abs(x) + 1e-3 * _largest(x) * (x == 0))[..., None, :]
    matrix = np.nan_to_num(field.jacobian(x, parameters), posinf=1e100, neginf=-1e100) * scale
    _, singular_values, directions = np.linalg.svd(matrix / row_sizes(matrix))
    return singular_values, directions * scale


def is_isolated(field: SteadyField, x: Array, parameters: Values) -> bool:
    """False if a curve of equilibria passes through x, as a conserved quantity makes it."""
    singular_values, directions = _flatness(field, x, parameters)
    steps = 0.01 * directions[singular_values < _FLAT]
    if not len(steps):
        return True
    steps = np.concatenate([steps, -steps])
    slip = np.linalg.norm(newton(field, x + steps, parameters) - (x + steps), axis=1)
    return not np.any(slip < 0.2 * np.linalg.norm(steps, axis=1))
