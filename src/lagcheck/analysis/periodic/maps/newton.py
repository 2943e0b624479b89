"""Newton's method for a cycle of a map, on all its points at once.

The equations are x[j + 1] = F(x[j], x[j - lag], ...), with the index taken round the period. Unlike
F applied k times over, they stay well conditioned however long or unstable the cycle is. A state
that is positive throughout is solved for in its logarithm, so a deep trough keeps its digits.
"""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lagcheck.analysis.expressions.numeric import Array, evaluate
from lagcheck.analysis.periodic.maps.cycle import Cycle
from lagcheck.analysis.periodic.maps.seasons import seasons_of
from lagcheck.analysis.periodic.maps.step import Mask, Step
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.language.nodes import Past

_ITERATIONS = 40
_ROUNDING, _CONVERGED, _ALIKE = 1e-14, 1e-11, 1e-7
_MOST_DENSE = 200
_SINGULAR = 1e-13
"""A singular value this small beside the largest is that of a family of cycles."""


def solve_cycle(model: Model, guess: ArrayLike) -> Cycle:
    """The cycle of a map near a guess, stable or not.

    Args:
        model: A map whose coefficients are constant or periodic.
        guess: Shape (period, n). Successive points, the first in step with the model's start. A
            state that is zero at all of them stays absent. A conserved total of the present states
            is held at the history's value. Of any other family, the result is the nearest cycle.

    Returns:
        A `Cycle` with as many points. It may go round a shorter one; see `with_least_period`.

    Raises:
        UnsupportedModel: The coefficients do not repeat after so many steps.
        NumericalError: Newton's method does not converge.

    The logistic map's 2-cycle has the multiplier 4 + 2*r - r^2:

    >>> from lagcheck import parse_model
    >>> model = parse_model("{next: {x: 3.2*x*(1 - x)}, history: {x: 0.5}}")
    >>> cycle = solve_cycle(model, [[0.5], [0.8]])
    >>> cycle.points.round(6).tolist(), cycle.multipliers.real.round(9).tolist()
    ([[0.513045], [0.799455]], [0.16])
    """
    points, step, seasons = np.array(guess, float), Step(model), seasons_of(model)
    if seasons.period is None or len(points) % seasons.period:
        cause = f"the map's coefficients do not repeat after {len(points)} steps"
        raise UnsupportedModel(cause, model.file)
    rows, present = np.arange(len(points)), np.asarray(points.any(axis=0))
    times, error = seasons.begin + rows * 1.0, 0.0
    weights, levels = plain_totals(model)
    for _ in range(_ITERATIONS):
        inputs, following = step.inputs(points, rows), np.roll(points, -1, axis=0)
        images = step(inputs, times)
        if not np.isfinite(images).all():
            break
        is_logged = (points > 0).all(axis=0) & (images > 0).all(axis=0)
        units = np.where(is_logged, points, np.where(present, np.abs(points).max(axis=0), 1.0))
        image_units = np.where(is_logged, images, units)
        with np.errstate(all="ignore"):
            misses = np.where(is_logged, np.log(images / following), (images - following) / units)
            is_met = np.abs(images - following) <= _ROUNDING * step.sizes(inputs, times)
            slopes = step.slopes(inputs, times) * step.inputs(units, rows)[:, None]
            slopes /= image_units[:, :, None]
        if present.any():
            if not (np.isfinite(slopes[:, present]).all() and np.isfinite(misses).all()):
                break
            sizes = np.abs(weights) @ units[0]
            held = weights * units[0] / sizes[:, None], (levels - weights @ points[0]) / sizes
            is_met[:, present] &= np.all(np.abs(held[1]) <= _CONVERGED)
            change = _correction(step, slopes, misses, present, held)
            error = float(np.abs(change).max())
            change /= max(1.0, error)
            change[(points == 0) & (np.roll(images, 1, axis=0) == 0)] = 0  # a missing year class
            if not is_met.all() or error <= _CONVERGED:  # or it would only magnify rounding error
                points = np.where(is_logged, points * np.exp(change), points + change * units)
        if is_met[:, present].all() or error <= _CONVERGED:
            if is_met[:, ~present].all():
                return Cycle.through(model, points, error)
            break
    raise NumericalError(f"{model.file}: Newton's method found no cycle of period {len(points)}")


def plain_totals(model: Model) -> tuple[Array, Array]:
    """The weights (k, n) and the values (k,) of the conserved totals that hold no past state."""
    totals = [total for total in conserved_totals(model) if not total.functional.has(Past)]
    weights = [[evaluate(each, model.parameters) for each in total.weights] for total in totals]
    levels = [total.value(model) for total in totals]
    return np.reshape(weights, (len(totals), len(model.states))), np.array(levels)


def _correction(
    step: Step, slopes: Array, misses: Array, present: Mask, held: tuple[Array, Array]
) -> Array:
    """Newton's step, shape (period, n), from slopes (period, n, q) in the same units.

    `held` has the slopes of the conserved totals by the first point, and what they lack.
    """
    period, n = misses.shape
    times = np.arange(period)[:, None, None]
    rows = np.broadcast_to((times + 1) % period * n + np.arange(n)[:, None], slopes.shape)
    columns = np.broadcast_to((times - step.lags) % period * n + step.states, slopes.shape)
    is_free, right = np.tile(present, period), np.roll(misses, 1, axis=0).ravel()
    change, size = np.zeros(period * n), period * n
    if size <= _MOST_DENSE:
        matrix = np.eye(size)
        np.subtract.at(matrix, (rows, columns), slopes)
        own = np.vstack([matrix[is_free], np.pad(held[0], ((0, 0), (0, size - n)))])[:, is_free]
        change[is_free] = np.linalg.lstsq(own, np.append(right[is_free], held[1]), _SINGULAR)[0]
    else:
        entries = scipy.sparse.coo_array((slopes.ravel(), (rows.ravel(), columns.ravel())))
        entries.resize((size, size))
        sparse = (scipy.sparse.eye_array(size) - entries).tocsr()[is_free][:, is_free]
        try:
            change[is_free] = scipy.sparse.linalg.splu(sparse.tocsc()).solve(right[is_free])
        except RuntimeError:  # it is singular
            change[is_free] = scipy.sparse.linalg.lsqr(sparse, right[is_free])[0]
    return change.reshape(period, n)


def with_least_period(cycle: Cycle) -> Cycle:
    """The same cycle gone round once, or as often as it takes for the coefficients to repeat."""
    points, season = cycle.points, cycle.seasons.period or 1
    sizes = np.where((points > 0).all(axis=0), points, np.abs(points).max(axis=0))
    for period in range(season, len(points), season):
        gaps = np.abs(np.roll(points, period, axis=0) - points)
        if len(points) % period == 0 and np.all(gaps <= max(_ALIKE, 100 * cycle.error) * sizes):
            return solve_cycle(cycle.model, points[:period])
    return cycle
