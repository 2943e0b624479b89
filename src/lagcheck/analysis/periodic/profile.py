"""One period of a solution, as piecewise polynomials in the phase, 0 to 1."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from lagcheck.analysis.expressions.numeric import Array

DEGREE = 7
MIN_INTERVALS = 10
TO_SLOPE = np.vstack([legendre.legder(np.eye(DEGREE + 1)), np.zeros(DEGREE + 1)])

OFF_MESH = 0.382
"""A share of a sampling interval that keeps even samples clear of mesh points and impulses."""

_SAME_PHASE = 1e-12
_GAUSS = legendre.leggauss(DEGREE + 1)[0]
_FROM_GAUSS = np.linalg.inv(legendre.legvander(_GAUSS, DEGREE))


@dataclass(frozen=True, eq=False)
class Coordinates:
    """How each state x is stored: as log x where `logged`, and else as x/unit.

    A population may pass through 1e-300 on its cycle, and the logarithm keeps its digits there.
    """

    units: Array
    logged: NDArray[np.bool_]

    def stored(self, x: Array) -> Array:
        return np.where(self.logged, np.log(np.where(self.logged, x, 1.0)), x / self.units)

    def states(self, u: Array) -> Array:
        return np.where(self.logged, np.exp(np.where(self.logged, u, 0.0)), u * self.units)


class Firing(NamedTuple):
    """A phase at which a threshold is reached, and the impulses that then act, in their order.

    `impulses` are places in the model's `threshold_impulses`. The first is the one whose threshold
    is reached.
    """

    phase: float
    impulses: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Profile:
    """`series` has shape (intervals, n, DEGREE + 1): Legendre coefficients. They may jump.

    The `firings` are in order, and each lies on the mesh. If the period is free, the first is at 0.
    The `marks` are the phases above 0 of the periodic impulses, if a parameter can move any.
    """

    mesh: Array
    series: Array
    period: float
    coordinates: Coordinates
    firings: tuple[Firing, ...] = ()
    marks: tuple[float, ...] = ()

    @classmethod
    def fitted(
        cls, stored: Callable[[Array], Array], mesh: Array, period: float, coordinates: Coordinates
    ) -> "Profile":
        samples = stored(phases_in(mesh, _GAUSS))
        return cls(mesh, np.einsum("jg,kgi->kij", _FROM_GAUSS, samples), period, coordinates)

    def on(self, mesh: Array, coordinates: Coordinates | None = None) -> "Profile":
        """The same solution on another mesh, and perhaps in other coordinates."""
        if coordinates and coordinates is not self.coordinates:
            moved = Profile.fitted(
                lambda phase: coordinates.stored(self.states(phase)), mesh, self.period, coordinates
            )
        elif np.array_equal(mesh, self.mesh):
            return self
        else:
            moved = Profile.fitted(self.stored, mesh, self.period, self.coordinates)
        return replace(moved, firings=self.firings, marks=self.marks)

    def like(self, other: "Profile") -> "Profile":
        """On the other's mesh and in its coordinates, and jumping when it does."""
        return self.jumping_like(other).on(other.mesh, other.coordinates)

    def jumping_like(self, other: "Profile") -> "Profile":
        """The same shapes, stretched in time so that they jump when the other's do."""
        return self.firing_at(other.firing_phases).marked_at(other.marks)

    def marked_at(self, marks: tuple[float, ...]) -> "Profile":
        """With these marks. It is stretched onto them, unless jumps meet or change places."""
        old, new = (np.append(each, self.firing_phases) for each in (self.marks, marks))
        if marks == self.marks or not np.array_equal(old.argsort(), new.argsort()):
            return replace(self, marks=marks)
        mesh = np.interp(self.mesh, np.union1d(old, [0, 1]), np.union1d(new, [0, 1]))
        return replace(self, mesh=mesh, marks=marks)

    def towards(self, other: "Profile", share: float) -> "Profile":
        """The profile this share of the way to the other, on the other's mesh."""
        series = self.like(other).series
        period = self.period * (other.period / self.period) ** share
        blend = replace(other, series=series + share * (other.series - series), period=period)
        phases = self.firing_phases + share * (other.firing_phases - self.firing_phases)
        blend = blend.firing_at(phases) if are_in_order(phases) else blend
        if len(self.marks) != len(other.marks):
            return blend
        marks = self.marks + share * np.subtract(other.marks, self.marks)
        is_inside = are_in_order(np.append(0, marks))
        return blend.marked_at(tuple(marks.tolist())) if is_inside else blend

    @property
    def firing_phases(self) -> Array:
        return np.array([firing.phase for firing in self.firings])

    def firing_at(self, phases: Array) -> "Profile":
        """The same shapes, stretched in time between the firings so that these have moved."""
        if np.array_equal(phases, self.firing_phases):
            return self
        old, new = [0, *self.firing_phases, 1], [0, *phases, 1]
        mesh, marks = np.interp(self.mesh, old, new), np.interp(self.marks, old, new).tolist()
        pairs = zip(phases.tolist(), self.firings, strict=True)
        firings = tuple(Firing(phase, firing.impulses) for phase, firing in pairs)
        return replace(self, mesh=mesh, firings=firings, marks=tuple(marks))

    def locate(self, phase: Array) -> tuple[NDArray[np.intp], Array]:
        """The interval, counted on through other periods, and the polynomials' values there.

        A phase on a mesh point belongs to the interval before it, as the time of an impulse does.
        """
        phase = np.where(np.isnan(phase), 0.0, phase).clip(-1e9, 1e9)
        periods = np.floor(phase - _SAME_PHASE)
        count = len(self.series)
        k = (np.searchsorted(self.mesh, phase - periods - _SAME_PHASE) - 1).clip(0, count - 1)
        inside = 2 * (phase - periods - self.mesh[k]) / (self.mesh[k + 1] - self.mesh[k]) - 1
        basis = legendre.legvander(inside, DEGREE).reshape(*np.shape(phase), DEGREE + 1)
        return k + count * periods.astype(np.intp), basis

    def stored(self, phase: Array) -> Array:
        k, basis = self.locate(phase)
        return np.asarray(np.einsum("...ij,...j->...i", self.series[k % len(self.series)], basis))

    def states(self, phase: Array) -> Array:
        return self.coordinates.states(self.stored(phase))

    @property
    def slopes(self) -> Array:
        """The series of the derivative in the phase."""
        return np.asarray(self.series @ TO_SLOPE.T * (2 / np.diff(self.mesh))[:, None, None])

    @property
    def weights(self) -> Array:
        """sum(weights*a*b) is the mean of a*b over the period and the states."""
        squares = np.diff(self.mesh)[:, None, None] / (2 * np.arange(DEGREE + 1) + 1)
        return np.asarray(squares / self.series.shape[1])

    @property
    def oscillation(self) -> Array:
        """The series with each state's mean removed."""
        series = self.series.copy()
        series[:, :, 0] -= np.diff(self.mesh) @ series[:, :, 0]
        return series

    @property
    def is_absent(self) -> NDArray[np.bool_]:
        """Which states are zero throughout."""
        return np.asarray(~self.series.any(axis=(0, 2)) & ~self.coordinates.logged)

    @property
    def amplitude(self) -> float:
        return float(np.sqrt(np.sum(self.weights * self.oscillation**2)))

    @property
    def sizes(self) -> Array:
        """What an error in each stored state is measured against."""
        largest = np.abs(self.series[:, :, 0]).max(axis=0)
        return np.asarray(np.maximum(1.0, largest * ~self.coordinates.logged))

    @property
    def errors(self) -> Array:
        """For each interval, the size of the last terms: an estimate of its error."""
        # One term alone can vanish by symmetry; the one before it, scaled as the series falls, not.
        terms = (np.abs(self.series) / self.sizes[:, None]).max(axis=1)
        fall = np.minimum(1.0, terms[:, -2] / (terms[:, -4] + 1e-15)) ** 0.5
        return np.asarray(np.maximum(terms[:, -1], 0.3 * fall * terms[:, -2]))

    def better_mesh(self, tolerance: float, anchors: Array, least: float) -> Array:
        """A mesh through the anchors, of `least` intervals or more, with the error even."""
        shares = np.minimum((self.errors / (0.25 * tolerance)) ** (1 / DEGREE), 6.0)
        density = np.maximum(shares / np.diff(self.mesh), max(least, MIN_INTERVALS))
        density = np.maximum(density, 0.5 * np.maximum(np.roll(density, 1), np.roll(density, -1)))
        # A sliver of an interval has a huge density, which must not spread to a long neighbour.
        shares = np.minimum(
            density * np.diff(self.mesh), np.maximum(6.0, least * np.diff(self.mesh))
        )
        counts = np.append(0, np.cumsum(shares))
        mesh = [0.0]
        for a, b in pairwise(anchors):
            first, last = np.interp([a, b], self.mesh, counts)
            inner = np.linspace(first, last, int(np.ceil(last - first)) + 1)[1:-1]
            mesh += [*np.interp(inner, counts, self.mesh), b]
        return np.array(mesh)


def are_in_order(phases: Array) -> bool:
    """Whether these phases rise, from 0 or later, and stay below 1."""
    return bool(np.all(phases >= 0) and np.all(np.diff(phases, append=1) > 0))


def phases_in(mesh: Array, points: Array) -> Array:
    """Points of [-1, 1], placed in every interval: shape (intervals, points)."""
    return np.asarray(mesh[:-1, None] + np.diff(mesh)[:, None] * (points + 1) / 2)


class ProfilePath:
    """A profile as functions of time, for expressions to read their past from.

    A state that is zero reads as `zero`.
    """

    def __init__(self, profile: Profile, is_level: bool = False, zero: float = 0.0) -> None:
        self.profile, self.is_level, self.zero = profile, is_level, zero
        self._located: dict[tuple[Any, bytes], tuple[NDArray[np.intp], Array]] = {}
        self._values: dict[tuple[int, Any, bytes], Any] = {}

    @cached_property
    def frequency(self) -> float:
        # A panel of 20 Gauss nodes, 16/frequency long, then spans about five short intervals.
        return 3.2 / float(np.quantile(np.diff(self.profile.mesh), 0.2) * self.profile.period)

    @cached_property
    def _slopes(self) -> Array:
        return self.profile.slopes

    def levelled(self) -> "ProfilePath":
        return self._levelled

    @cached_property
    def _levelled(self) -> "ProfilePath":
        return ProfilePath(self.profile, is_level=True, zero=self.zero)

    def _time_read(self, time: Array) -> Array:
        """A levelled path reads one time for all."""
        return np.asarray(0.37 * self.profile.period if self.is_level else time)

    def locate(self, time: Array) -> tuple[NDArray[np.intp], Array]:
        """As the profile's, remembered: the terms of a model ask for the same few times."""
        key = (time.shape, time.tobytes())
        if key not in self._located:
            self._located[key] = self.profile.locate(time / self.profile.period)
        return self._located[key]

    def _read(self, series: Array, state: int, time: Array) -> Any:
        k, basis = self.locate(self._time_read(time))
        return np.einsum("...j,...j->...", series[k % len(series), state], basis)

    def value(self, state: int, time: Array) -> Any:
        time = self._time_read(time)
        key = (state, time.shape, time.tobytes())
        if key not in self._values:
            stored, coordinates = (
                self._read(self.profile.series, state, time),
                self.profile.coordinates,
            )
            is_logged, unit = coordinates.logged[state], coordinates.units[state]
            x = np.exp(stored) if is_logged else stored * unit
            self._values[key] = np.where(x == 0, self.zero, x) if self.zero else x
        return self._values[key]

    def stretch(self, state: int, time: Array) -> Any:
        """The derivative of the state by its stored form."""
        coordinates = self.profile.coordinates
        return self.value(state, time) if coordinates.logged[state] else coordinates.units[state]

    def stored_slope(self, state: int, time: Array) -> Any:
        return self._read(self._slopes, state, time) / self.profile.period

    def slope(self, state: int, time: Array) -> Any:
        return self.stretch(state, time) * self.stored_slope(state, time)
