"""Solving the collocation equations by Newton's method, on a mesh that adapts to the error."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from lagcheck.analysis.numeric import Array
from lagcheck.analysis.periodic.collocation import Collocation, Jacobian
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.profile import Profile
from lagcheck.analysis.periodic.system import PeriodicSystem
from lagcheck.errors import NumericalError
from lagcheck.model import Model

TOLERANCE = 1e-9
MAX_INTERVALS = 1500
TOO_SHARP = f"the orbit is too sharp to resolve on {MAX_INTERVALS} intervals"
_MAX_ITERATIONS, _MAX_MESHES = 14, 8


class NotConverged(NumericalError):
    """The collocation equations were not solved. The message says how that showed."""


@dataclass(frozen=True, eq=False)
class Heading:
    """A direction along a branch: the parameter is free, and the orbit abreast of the guess.

    `width` is the change in the parameter that counts as one unit of length.
    """

    parameter: str
    width: float
    profile: Profile
    log_period: float
    value: float

    @classmethod
    def between(cls, a: Orbit, b: Orbit, parameter: str, width: float) -> "Heading":
        profile = replace(b.profile, series=b.profile.series - a.profile.like(b.profile).series)
        value = (b.model.parameters[parameter] - a.model.parameters[parameter]) / width
        return cls(parameter, width, profile, math.log(b.period / a.period), value)

    @property
    def length(self) -> float:
        shape = np.sum(self.profile.weights * self.profile.series**2)
        return math.sqrt(shape + self.log_period**2 + self.value**2)


def solve_orbit(
    guess: Orbit, tolerance: float = TOLERANCE, heading: Heading | None = None
) -> Orbit:
    """The orbit near a guess. It raises NotConverged, rather than return one that is not."""
    model, profile = guess.model, guess.profile
    for attempt in range(_MAX_MESHES):
        system = PeriodicSystem(model)
        anchors = system.anchors()
        rate = Collocation(system, profile).absent_rate() if profile.is_absent.any() else 0.0
        least = rate * profile.period / 1.5
        is_fit = _holds(profile.mesh, anchors) and np.diff(profile.mesh).max() * least <= 1.5
        if attempt and is_fit and profile.errors.max() <= tolerance:
            return Orbit(model, profile)
        if attempt or not is_fit:
            mesh = profile.better_mesh(tolerance, anchors, min(least, 2 * MAX_INTERVALS))
            if len(mesh) > MAX_INTERVALS:
                break
            profile = profile.on(mesh)
        model, profile = _newton(model, profile, 0.03 * math.sqrt(tolerance), heading)
    raise NotConverged(TOO_SHARP)


def verified(orbit: Orbit, tolerance: float = TOLERANCE) -> Orbit:
    """The orbit on a mesh halved until that stops changing it, with the last change as its error.

    The series' last terms can be small while an ill-conditioned orbit is still off.
    """
    for _ in range(3):
        mesh = orbit.profile.mesh
        coarse = orbit.profile.on(np.union1d(mesh, (mesh[1:] + mesh[:-1]) / 2))
        _, fine = _newton(orbit.model, coarse, 0.03 * math.sqrt(tolerance), None)
        changes = np.abs(fine.series - coarse.series).sum(axis=2) / fine.sizes
        change = max(float(changes.max()), abs(math.log(fine.period / coarse.period)))
        orbit = Orbit(orbit.model, fine, change)
        if change <= 10 * tolerance or len(mesh) > MAX_INTERVALS / 2:
            break
    if change > 1e4 * tolerance:
        raise NotConverged(f"the orbit still changes by {change:.1g} when its mesh is halved")
    return orbit


def _holds(mesh: Array, anchors: Array) -> bool:
    return bool(np.abs(mesh - anchors[:, None]).min(axis=1).max() < 1e-12)


def _newton(
    model: Model, profile: Profile, small: float, heading: Heading | None
) -> tuple[Model, Profile]:
    size, shape = profile.series.size, profile.series.shape
    is_free = PeriodicSystem(model).period is None
    # The conditions are linear and hold at the guess, so each step only has to keep them.
    conditions = [np.append(profile.weights * profile.slopes, [0, 0])] if is_free else []
    if heading:
        along = profile.weights * heading.profile.on(profile.mesh).series
        conditions.append(np.append(along, [heading.log_period, heading.value]))
    extras = [size] * is_free + [size + 1] * bool(heading)
    border = np.reshape(conditions, (-1, size + 2))[:, [*range(size), *extras]]
    border /= 1e3 * np.abs(border).max(axis=1, keepdims=True) + 1e-300  # dense rows pivot last

    before = math.inf
    for _ in range(_MAX_ITERATIONS):
        equations = _equations(model, profile)
        profile, residual = equations.profile, equations.residual
        if np.abs(residual).max() < 1e-14:
            return model, profile
        jacobian = equations.jacobian()
        columns = [jacobian.by_log_period] * is_free
        if heading:
            moved = _equations(_moved(model, heading, 1e-7), profile).residual
            columns.append((moved - residual).ravel() / 1e-7)
        matrix = _bordered(jacobian, np.reshape(columns, (-1, size)), border)
        step = _solve(matrix, np.append(-residual, np.zeros(len(border))))
        length = float(np.abs(step).max())
        if length > 4 * before:
            break
        step *= min(1.0, 0.7 / length)
        series = profile.series + step[:size].reshape(shape)
        # A species that is absent stays absent, rather than gathering rounding error.
        dust = np.where(profile.is_absent & ~residual.any(axis=(0, 2)), 1e-9, 1e-13)
        series[:, (np.abs(series).max(axis=(0, 2)) < dust) & ~profile.coordinates.logged] = 0
        period = profile.period * (math.exp(step[size]) if is_free else 1.0)
        profile = replace(profile, series=series, period=period)
        model = _moved(model, heading, step[-1]) if heading else model
        if length < small:
            return model, replace(profile, period=PeriodicSystem(model).period or period)
        before = min(before, length)
    raise NotConverged("Newton's method did not converge")


def _moved(model: Model, heading: Heading, step: float) -> Model:
    value = model.parameters[heading.parameter] + step * heading.width
    return model.with_parameters({heading.parameter: value})


def _equations(model: Model, profile: Profile) -> Collocation:
    system = PeriodicSystem(model)
    equations = Collocation(system, replace(profile, period=system.period or profile.period))
    if not np.isfinite(equations.residual).all():
        raise NotConverged("Newton's method left the region where the equations have a value")
    return equations


def _bordered(jacobian: Jacobian, columns: Array, rows: Array) -> sparse.csc_array:
    """The matrix for a periodic change, with these columns added and then these rows."""
    size, inner = jacobian.size, jacobian.wrapped()
    right, below = np.nonzero(columns.T), np.nonzero(rows)
    entries = np.concatenate([inner.data, columns.T[right], rows[below]])
    places = (
        np.concatenate([inner.row, right[0], size + below[0]]),
        np.concatenate([inner.col, size + right[1], below[1]]),
    )
    return sparse.csc_array((entries, places), (size + len(rows),) * 2)


def _solve(matrix: sparse.csc_array, right: Array) -> Array:
    try:
        step = splu(matrix, permc_spec="NATURAL").solve(right)
    except RuntimeError:
        step = np.array([np.nan])
    if not np.isfinite(step).all():
        raise NotConverged("the equations are singular, as they are when orbits form a family")
    return np.asarray(step)
