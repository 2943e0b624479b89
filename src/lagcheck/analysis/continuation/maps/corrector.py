"""The equations of a map's cycles of one period, as a parameter moves.

A point z of a branch lists the cycle's points in turn, and then the parameter. States that are
absent are left out. One that is positive and grows only from itself cannot pass zero on a cycle. It
is stored as its logarithm, so that a trough keeps its digits.
"""

from copy import copy

import numpy as np

from lagcheck.analysis.continuation.equilibria.equations import OFF_ROUND
from lagcheck.analysis.expressions.numeric import Array, evaluate
from lagcheck.analysis.periodic.maps import Cycle
from lagcheck.analysis.periodic.maps.seasons import seasons_of
from lagcheck.analysis.periodic.maps.step import Step
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.language.nodes import Past
from lagcheck.model.sources import without_source

Span = tuple[str, float, float]
"""A parameter, with the two ends of its range."""

_STATE_UNIT = 3
"""A change of this many times a state's size has length 1, as the parameter's whole range has."""
_MOST_UNKNOWNS = 400
_ITERATIONS = 10
_CONVERGED, _ROUNDING = 1e-11, 1e-14
_DIFFERENCE = 1e-7
"""The step of the difference in the parameter, as a share of its range."""


class CycleCorrector:
    """Moves points onto the branch through a cycle.

    Args:
        cycle: it fixes the period, and which states are absent or positive.
        span: the parameter that moves, and its range.

    Raises:
        UnsupportedModel: the cycle is too long, the parameter changes the seasons, or a conserved
            total holds a delayed flow.
    """

    def __init__(self, cycle: Cycle, span: Span) -> None:
        self.model, (self.parameter, self.lo, self.hi) = cycle.model, span
        self.period, self.seasons = len(cycle.points), cycle.seasons
        self.is_present = np.asarray(cycle.points.any(axis=0))
        points = cycle.points[:, self.is_present]
        present, self._sizes = np.flatnonzero(self.is_present), np.abs(points).max(axis=0)
        is_positive = np.asarray((points > 0).all(axis=0))
        unfed = without_source(self.model, range(len(self.is_present)))
        self.is_population = is_positive & np.isin(present, [*unfed])
        alone = [k for k in present.tolist() if without_source(self.model, [k])]
        self.is_logged = is_positive & np.isin(present, alone)
        self._step, self._rows = Step(self.model), np.arange(self.period)
        ordinary = self.model_at(self.lo + OFF_ROUND * (self.hi - self.lo))
        self._totals = conserved_totals(ordinary)
        for is_refused, cause in (
            (points.size > _MOST_UNKNOWNS, f"of period {self.period} are too long to follow"),
            (seasons_of(ordinary) != self.seasons, "cannot be followed as the seasons change"),
            (
                any(total.functional.has(Past) for total in self._totals),
                "are not followed where a conserved total holds a delayed flow",
            ),
        ):
            if is_refused:
                raise UnsupportedModel(f"cycles {cause}", self.model.file)

    def model_at(self, value: float) -> Model:
        return self.model.with_parameters({self.parameter: value})

    def point_of(self, cycle: Cycle) -> Array:
        """The z of a cycle with the same period and signs."""
        stored = cycle.points[:, self.is_present] / self._sizes
        stored[:, self.is_logged] = np.log(stored[:, self.is_logged])
        return np.append(stored, cycle.model.parameters[self.parameter])

    def table(self, z: Array) -> Array:
        """The stored states of z, with a row for each step."""
        return z[:-1].reshape(self.period, -1)

    def states(self, z: Array) -> Array:
        """The cycle's points, shape (period, n)."""
        stored, points = self.table(z), np.zeros((self.period, len(self.is_present)))
        with np.errstate(over="ignore"):
            points[:, self.is_present] = np.where(self.is_logged, np.exp(stored), stored)
        points[:, self.is_present] *= self._sizes
        return points

    def cycle(self, z: Array) -> Cycle:
        return Cycle.through(self.model_at(z[-1]), self.states(z))

    def shifted(self, z: Array, steps: int) -> Array:
        """The same cycle, begun so many steps later."""
        return np.append(np.roll(self.table(z), -steps, axis=0), z[-1])

    def scale(self, z: Array) -> Array:
        """What counts as a unit of length at z. A state that has moved far may move faster."""
        states = _STATE_UNIT * np.sqrt(self.period) * np.maximum(1.0, np.abs(z[:-1]))
        return np.append(states, max(self.hi - self.lo, 1e-3 * abs(z[-1])))

    def length(self, step: Array, z: Array) -> float:
        """The length of a step that is taken near z."""
        return float(np.linalg.norm(step / self.scale(z)))

    def correct(self, guess: Array, direction: Array) -> Array | None:
        """Newton's method within the plane through `guess` that is normal to `direction`."""
        z, scale = guess, self.scale(guess)
        for _ in range(_ITERATIONS):
            misses = self._misses(z)
            if np.abs(misses).max() < _ROUNDING:
                return z
            matrix = np.vstack([self.jacobian(z) * scale, direction / scale])
            if not (np.isfinite(matrix).all() and np.isfinite(misses).all()):
                return None
            matrix[-1] /= np.linalg.norm(matrix[-1])
            change = np.linalg.lstsq(matrix, -np.append(misses, 0.0))[0]
            if not np.abs(change).max() < 1:
                return None
            z = z + change * scale
            if np.abs(change).max() < _CONVERGED:
                break
        return z if np.abs(self._misses(z)).max() < _CONVERGED else None

    def between(self, a: Array, b: Array, share: float) -> Array:
        """The point of the branch that lies level with a + share*(b - a)."""
        if share in (0, 1):
            return b if share else a
        z = self.correct(a + share * (b - a), b - a)
        if z is None:
            raise NumericalError(
                f"{self.model.file}: a cycle of period {self.period} is lost near "
                f"{self.parameter} = {a[-1]:.8g}, where the map may not be smooth"
            )
        return z

    def tangent(self, z: Array, direction: Array) -> Array | None:
        """The tangent of length 1 that points along `direction`; None if a slope is not finite."""
        scale = self.scale(z)
        matrix = self.jacobian(z) * scale
        if not np.isfinite(matrix).all():
            return None
        tangent = np.linalg.svd(matrix)[2][-1]
        return np.asarray(tangent * scale * np.copysign(1.0, tangent @ (direction / scale)))

    def jacobian(self, z: Array) -> Array:
        """The slopes of the equations, with a column for each entry of z."""
        step, points = self._step_at(z[-1]), self.states(z)
        (period, n), rows = points.shape, self._rows
        inputs, times = step.inputs(points, rows), self.seasons.begin + rows * 1.0
        by_points = np.zeros((period, n, period, n))
        slopes = step.slopes(inputs, times)
        for k, (state, lag) in enumerate(zip(step.states, step.lags, strict=True)):
            by_points[rows, :, (rows - lag) % period, state] += slopes[:, :, k]
        units, image_units = (self._units(each).ravel() for each in (points, step(inputs, times)))
        is_kept = np.tile(self.is_present, period)
        with np.errstate(all="ignore"):
            matrix = by_points.reshape(period * n, -1)[np.ix_(is_kept, is_kept)]
            matrix = matrix * units / image_units[:, None]
        matrix -= np.roll(np.eye(len(units)), len(self._sizes), axis=1)
        held = np.zeros((len(self._totals), len(units)))
        held[:, : len(self._sizes)] = self._levels(step.model)[0] * units[: len(self._sizes)]
        nudge = np.eye(len(z))[-1] * _DIFFERENCE * self.scale(z)[-1]
        nudge *= 1 if z[-1] < (self.lo + self.hi) / 2 else -1  # the map may end with the range
        by_parameter = (self._misses(z + nudge) - self._misses(z)) / nudge[-1]
        return np.column_stack([np.vstack([matrix, held]), by_parameter])

    def _misses(self, z: Array) -> Array:
        """How far each image is from the next point, and each total from its level."""
        step, points, rows = self._step_at(z[-1]), self.states(z), self._rows
        images = step(step.inputs(points, rows), self.seasons.begin + rows * 1.0)
        if images[:, ~self.is_present].any():  # at this value an absent state has a source
            images[:] = np.nan
        with np.errstate(all="ignore"):
            images = images[:, self.is_present] / self._sizes
            stored = np.where(self.is_logged, np.log(images), images)
            weights, levels = self._levels(step.model)
            surplus = weights @ points[0, self.is_present] - levels
        return np.append(stored - np.roll(self.table(z), -1, axis=0), surplus)

    def _levels(self, model: Model) -> tuple[Array, Array]:
        """Each total's weights of the present states, and its value, in units of its own size."""
        weights = [[evaluate(w, model.parameters) for w in each.weights] for each in self._totals]
        table = np.reshape(weights, (-1, len(self.is_present)))[:, self.is_present]
        sizes = np.abs(table) @ self._sizes
        sizes[sizes == 0] = 1.0
        return table / sizes[:, None], np.array([t.value(model) for t in self._totals]) / sizes

    def _units(self, points: Array) -> Array:
        """How much each present state changes for a unit of what is stored of it."""
        return np.where(self.is_logged, points[:, self.is_present], self._sizes)

    def _step_at(self, value: float) -> Step:
        step = copy(self._step)  # its lags stay the same, and take long to read
        step.model = self.model_at(value)
        return step
