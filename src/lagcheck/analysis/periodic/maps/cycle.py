"""A cycle of a map, and its multipliers."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.periodic.maps.seasons import Seasons, seasons_of
from lagcheck.analysis.periodic.maps.step import Mask, Step
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.profile import DEGREE, Coordinates, Profile
from lagcheck.analysis.spectrum.roots import Roots
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.errors import NumericalError
from lagcheck.model import Model
from lagcheck.solve import Trajectory

_ON_THE_CIRCLE = 1e-10
_LARGEST_EXPONENT = 700
"""Beyond this, exp overflows."""


@dataclass(frozen=True, eq=False, repr=False)
class Cycle(Orbit):
    """An `Orbit` of a map. Its period is a whole number of steps, and it is read at whole times.

    Time 0 is in step with the model's start. No multiplier is trivial, but for one at 1 for each
    conserved total. `multiple` counts the periods of the coefficients in that of the cycle.

    >>> from lagcheck import parse_model
    >>> model = parse_model("{next: {x: 1 - x^2}, history: {x: 0}}")
    >>> cycle = Cycle.through(model, np.array([[0.0], [1.0]]))
    >>> cycle.period, cycle([0, 1, 2]).tolist(), cycle.stable
    (2.0, [[0.0], [1.0], [0.0]], True)
    """

    @classmethod
    def through(cls, model: Model, points: ArrayLike, error: float | None = None) -> "Cycle":
        """The cycle with these successive points, shape (period, n). They are not checked."""
        points = np.asarray(points, float)
        period, n = points.shape
        series = np.zeros((period, n, DEGREE + 1))
        series[:, :, 0] = np.roll(points, -1, axis=0)  # an interval holds the value at its end
        plain = Coordinates(np.ones(n), np.zeros(n, bool))
        profile = Profile(np.linspace(0, 1, period + 1), series, float(period), plain)
        return cls(model, profile, error, max(1, period // (seasons_of(model).period or 1)))

    def __repr__(self) -> str:
        return f"<Cycle of period {self.period:g}>"

    def __call__(self, t: ArrayLike) -> Array:
        """The states at the whole times `t`, with shape (*t.shape, n)."""
        return np.asarray(self.points[np.rint(t).astype(int) % len(self.points)])

    @cached_property
    def points(self) -> Array:
        """The states at the times 0, 1, ..., with shape (period, n)."""
        return np.roll(self.profile.series[:, :, 0], 1, axis=0)

    @cached_property
    def seasons(self) -> Seasons:
        return seasons_of(self.model)

    @property
    def error(self) -> float:
        """The size of the last step of Newton's method, relative to the states."""
        return max(self.change_on_refining or 0.0, float(np.finfo(float).eps))

    @cached_property
    def min(self) -> dict[str, float]:
        return dict(zip(self.model.states, self.points.min(axis=0).tolist(), strict=True))

    @cached_property
    def max(self) -> dict[str, float]:
        return dict(zip(self.model.states, self.points.max(axis=0).tolist(), strict=True))

    @property
    def margin(self) -> float:
        """A multiplier this close to the unit circle may lie on either side of it."""
        return 10 * (self.accuracy or 0.0) + _ON_THE_CIRCLE

    def sample(self, periods: int = 1) -> Trajectory:
        """A table with a row for each step, from time 0 to the end of the last period."""
        times = np.arange(periods * self.period + 1)
        columns = dict(zip(self.model.states, self(times).T, strict=True))
        return Trajectory(times, columns, is_discrete=True)

    def multipliers_of(self, states: Mask) -> Roots:
        """The nontrivial multipliers that belong to these states, by falling modulus.

        The states that are present share theirs. Those of an absent one tell if it can invade.
        """
        values, owners = self._spectrum
        is_wanted = np.asarray((owners & states).any(axis=1))
        is_wanted[self._nearest_to_one[: self._trivial_count]] = False
        return np.asarray(values[is_wanted])

    @cached_property
    def _trivial_count(self) -> int:
        return len(conserved_totals(self.model))

    @cached_property
    def coupling(self) -> Mask:
        """Shape (n, n): whether the state of a row responds to that of a column, on this cycle."""
        step, slopes = self._linearised
        return np.asarray(
            slopes.any(axis=0) @ np.eye(len(self.model.states), dtype=bool)[step.states]
        )

    @cached_property
    def _linearised(self) -> tuple[Step, Array]:
        step, rows = Step(self.model), np.arange(len(self.points))
        slopes = step.slopes(step.inputs(self.points, rows), self.seasons.begin + rows * 1.0)
        if not np.isfinite(slopes).all():
            raise NumericalError(f"{self.model.file}: the map has no finite slope on this cycle")
        return step, slopes

    @cached_property
    def _spectrum(self) -> tuple[Roots, Mask]:
        """The multipliers by falling modulus, and a row for each that marks its group of states."""
        groups = _groups(self.coupling, self.profile.is_absent)
        found = [(group, _multipliers(*self._linearised, group)) for group in groups]
        values = np.concatenate([own for _, own in found])
        owners = np.array([group for group, own in found for _ in own])
        order = np.lexsort([-values.imag, -np.abs(values)])
        return values[order], owners[order]


def _groups(feeds: Mask, is_absent: Mask) -> list[Mask]:
    """The states that are present, and each set of absent ones that feed each other."""
    _, labels = scipy.sparse.csgraph.connected_components(
        feeds & is_absent & is_absent[:, None], connection="strong"
    )
    labels[~is_absent] = -1
    return [labels == label for label in np.unique(labels)]


def _multipliers(step: Step, slopes: Array, group: Mask) -> Roots:
    """The eigenvalues of the monodromy matrix, which takes these states' past a period on."""
    is_read = group[step.states]
    depths = np.zeros(len(group), int)
    np.maximum.at(depths, step.states[is_read], step.lags[is_read] + 1)
    newest = np.cumsum(depths) - depths  # each state has its rows, from the present back
    read = (newest[step.states] + step.lags)[is_read]
    matrix, exponent = np.eye(depths.sum()), 0.0
    for slope in slopes[:, group][:, :, is_read]:
        arrivals = slope @ matrix[read]
        matrix = np.roll(matrix, 1, axis=0)
        matrix[newest[group]] = arrivals
        if size := np.abs(matrix).max():
            matrix, exponent = matrix / size, exponent + math.log(size)
    values = np.linalg.eigvals(matrix).astype(complex)
    return np.asarray(values * math.exp(min(exponent, _LARGEST_EXPONENT)))
