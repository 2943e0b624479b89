"""Solving the collocation equations by Newton's method, on a mesh that adapts to the error."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.periodic.collocation import Collocation, Jacobian
from lagcheck.analysis.periodic.grazing import require_true_firings
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.profile import Profile, are_in_order
from lagcheck.analysis.periodic.switches import require_smooth
from lagcheck.analysis.periodic.system import PeriodicSystem
from lagcheck.analysis.periodic.totals import independent_rows, levels_of
from lagcheck.errors import NumericalError
from lagcheck.model import Model

TOLERANCE = 1e-9
_MAX_INTERVALS, _MORE_FOR_EACH_PERIOD = 1500, 300
_MAX_ITERATIONS, _MAX_MESHES = 14, 8
_LONGEST_STEP, _E_FOLDS_IN_AN_INTERVAL = 0.7, 1.5
_DIFFERENCE = 1e-7
"""The step for a derivative by a parameter, by the log period, or by the phase of a firing."""


class NotConverged(NumericalError):
    """The collocation equations were not solved. The message says how that showed."""


@dataclass(frozen=True, eq=False)
class Direction:
    """A direction along a branch: a change in the profile, the log period and the parameter.

    `width` is the change in the parameter that counts as one unit of length, and `value` is the
    parameter's change in those units.
    """

    parameter: str
    width: float
    profile: Profile
    log_period: float
    value: float

    @classmethod
    def between(cls, a: Orbit, b: Orbit, parameter: str, width: float) -> "Direction":
        profile = replace(b.profile, series=b.profile.series - a.profile.like(b.profile).series)
        value = (b.model.parameters[parameter] - a.model.parameters[parameter]) / width
        return cls(parameter, width, profile, math.log(b.period / a.period), value)

    @property
    def length(self) -> float:
        shape = np.sum(self.profile.weights * self.profile.series**2)
        return math.sqrt(shape + self.log_period**2 + self.value**2)


def solve_orbit(
    guess: Orbit,
    tolerance: float = TOLERANCE,
    direction: Direction | None = None,
    iterations: int = _MAX_ITERATIONS,
) -> Orbit:
    """The orbit near a guess, by Newton's method and refinement of the mesh in turn.

    Args:
        guess: a profile, with the model to solve.
        tolerance: the largest estimated error in a state, relative to its size.
        direction: if given, its parameter is free too, and no step goes along it.
        iterations: the most steps of Newton's method on one mesh.

    Raises:
        NotConverged: no orbit was found to that tolerance.
        ActiveSwitch: the orbit crosses a switch.
        Grazing: the orbit reaches the threshold of an impulse, and does not fire there.
    """
    orbit, most = guess, _most_intervals(guess.multiple)
    for attempt in range(_MAX_MESHES):
        if orbit.profile.marks != orbit.system.marks:
            orbit = replace(orbit, profile=orbit.profile.marked_at(orbit.system.marks))
        system, profile = orbit.system, orbit.profile
        anchors = system.anchors()
        least = _intervals_for_absent_states(orbit)
        is_fit = _holds(profile.mesh, anchors) and np.diff(profile.mesh).max() * least <= 1.5
        if attempt and is_fit and profile.errors.max() <= tolerance:
            require_true_firings(orbit)
            return orbit
        if attempt or not is_fit:
            mesh = profile.better_mesh(tolerance, anchors, min(least, 2 * most))
            require_resolved(mesh, guess.multiple)
            orbit = replace(orbit, profile=profile.on(mesh))
        orbit = _newton(orbit, 0.03 * math.sqrt(tolerance), direction, iterations)
        require_smooth(orbit)
    raise NotConverged("the orbit is too sharp to resolve")


def _intervals_for_absent_states(orbit: Orbit) -> float:
    """How many intervals the multipliers of the absent states need."""
    profile = orbit.profile
    rate = Collocation(orbit.system, profile).absent_rate() if profile.is_absent.any() else 0.0
    return rate * profile.period / _E_FOLDS_IN_AN_INTERVAL


def resolves_absent_states(orbit: Orbit) -> bool:
    """Whether the largest mesh would do for the multipliers of the absent states."""
    return _intervals_for_absent_states(orbit) < _most_intervals(orbit.multiple)


def _most_intervals(multiple: int) -> int:
    return _MAX_INTERVALS + _MORE_FOR_EACH_PERIOD * (multiple - 1)


def require_resolved(mesh: Array, multiple: int) -> None:
    if len(mesh) > (most := _most_intervals(multiple)):
        raise NotConverged(f"the orbit is too sharp to resolve on {most} intervals")


def verified(orbit: Orbit, tolerance: float = TOLERANCE) -> Orbit:
    """The orbit on a mesh halved until that stops changing it, with the last change as its error.

    The series' last terms can be small while an ill-conditioned orbit is still off.
    """
    for _ in range(3):
        mesh = orbit.profile.mesh
        coarse = orbit.profile.on(np.union1d(mesh, (mesh[1:] + mesh[:-1]) / 2))
        fine = _newton(replace(orbit, profile=coarse), 0.03 * math.sqrt(tolerance)).profile
        changes = np.abs(fine.series - coarse.series).sum(axis=2) / fine.sizes
        change = max(float(changes.max()), abs(math.log(fine.period / coarse.period)))
        orbit = replace(orbit, profile=fine, change_on_refining=change)
        if change <= 10 * tolerance or len(mesh) > _most_intervals(orbit.multiple) / 2:
            break
    if change > 1e4 * tolerance:
        raise NotConverged(f"the orbit still changes by {change:.1g} when its mesh is halved")
    return orbit


def _holds(mesh: Array, anchors: Array) -> bool:
    return bool(np.abs(mesh[np.searchsorted(mesh, anchors - 1e-12)] - anchors).max() < 1e-12)


def _newton(
    orbit: Orbit,
    small: float,
    direction: Direction | None = None,
    iterations: int = _MAX_ITERATIONS,
) -> Orbit:
    """Iterate until a step is `small`, or until the mesh can no longer follow the echoes.

    The unknowns are the series, then the timing (see `_timing_count`), then perhaps the parameter.
    """
    system, profile = orbit.system, orbit.profile
    count = _timing_count(system)
    # The conditions are linear and hold at the guess, so each step only has to keep them.
    # Each is a row for the series, and entries for the other unknowns.
    conditions: list[tuple[Array, Array]] = []
    if system.period is None and not system.firings:  # the phase condition: no change along it
        conditions.append((profile.weights * profile.slopes, np.zeros(2 if direction else 1)))
    if direction:  # the pseudo-arclength condition: no change along the branch
        shape = direction.profile.jumping_like(profile).on(profile.mesh)
        corner = np.append(np.zeros(count), direction.value)
        if system.period is None:
            corner[0] = direction.log_period
        conditions.append((profile.weights * shape.series, corner))

    before = math.inf
    for _ in range(iterations):
        equations = _equations(system, profile)
        profile = equations.profile
        is_level = not equations.gaps.any() or profile.is_absent.all()
        if is_level and np.abs(equations.residual).max() < 1e-14:
            break
        change, extras = _step(equations, conditions, direction)
        profile, change = _with_units_for(profile, change)
        length = float(np.abs(np.append(change, extras)).max())
        if length > 4 * before:
            raise NotConverged("Newton's method did not converge")
        # A logarithm's trough may move far, so long as its peak does not.
        share = _LONGEST_STEP / max(_LONGEST_STEP, length / max(1.0, profile.amplitude))
        series = profile.series + share * change
        series[:, (np.abs(series).max(axis=(0, 2)) < 1e-13) & ~profile.coordinates.logged] = 0
        model = _model_at(system, direction, share * extras[-1]) if direction else system.model
        profile = replace(profile, series=series)
        system, profile, is_carried = _moved(system, profile, model, share * extras[:count])
        if not is_carried:
            break
        if length < small:
            break
        before = min(before, length)
    else:
        raise NotConverged("Newton's method did not converge")
    profile = replace(profile, period=system.period or profile.period)
    return Orbit(system.model, profile, multiple=orbit.multiple)


def _with_units_for(profile: Profile, change: Array) -> tuple[Profile, Array]:
    """A state that was zero has had no size to take its unit from; its first change gives one."""
    sizes = np.abs(change).max(axis=(0, 2))
    is_new = profile.is_absent & (sizes > 0)
    if not is_new.any():
        return profile, change
    factors = np.where(is_new, 100 * sizes, 1.0)
    coordinates = replace(profile.coordinates, units=profile.coordinates.units * factors)
    return replace(profile, coordinates=coordinates), change / factors[:, None]


def _step(
    equations: Collocation, conditions: list[tuple[Array, Array]], direction: Direction | None
) -> tuple[Array, Array]:
    """Newton's change in the series, and in the other unknowns."""
    residual, jacobian = equations.residual, equations.jacobian()
    gradients, inflows = equations.level_slopes()
    slopes = _by_timing(equations, jacobian)
    if direction:
        slopes.append(by_parameter(equations, direction))
        along, corner = conditions[-1]
        drifts = [np.sum(along * each.drift) for each in slopes]
        conditions = [*conditions[:-1], (along, corner + drifts)]
    columns = [each.residual for each in slopes]
    gap_slopes = np.reshape([each.gaps for each in slopes], (len(slopes), len(equations.gaps))).T
    # A species that is absent stays absent, rather than gathering rounding error.
    is_pushed = np.any([residual, *columns], axis=(0, 1, 3))
    moves = ~jacobian.unfed(equations.profile.is_absent & ~is_pushed)
    size, free = residual[:, moves].size, len(columns)

    rows = [np.append(row[:, moves], corner) for row, corner in conditions]
    gaps, firings = [0.0] * len(rows), len(equations.thresholds)
    for place, interval in enumerate(equations.thresholds):  # each firing lies on its threshold
        read, responses = equations.threshold_responses(interval)
        gradient = np.bincount(read % residual.size, responses, residual.size)
        rows.append(np.append(gradient.reshape(residual.shape)[:, moves], gap_slopes[place]))
        gaps.append(equations.gaps[place])
    for k in independent_rows(gradients[:, :, moves].reshape(len(gradients), size)):
        rows.append(np.append(gradients[k][:, moves], gap_slopes[firings + k]))
        gaps.append(equations.level_gaps[k])
        columns.append(inflows[k] / (np.abs(inflows[k][:, moves]).max() or 1.0))
    below = np.zeros((len(rows), size + len(rows)))
    below[:, : size + free] = np.reshape(rows, (len(rows), size + free))
    scales = 1e3 * np.abs(below).max(axis=1, initial=1e-300)  # dense rows pivot last
    right = np.reshape([column[:, moves] for column in columns], (len(columns), size))
    matrix = _bordered(jacobian.among(moves), right, below / scales[:, None])
    step = _solve(matrix, -np.append(residual[:, moves], gaps / scales))
    change = np.zeros(residual.shape)
    change[:, moves] = step[:size].reshape(len(change), -1, change.shape[2])
    return change, step[size : size + free]


class Slopes(NamedTuple):
    """Derivatives by one unknown: of the residual, of the gaps, and of the profile.

    The profile drifts, though its series stay as they are, because its mesh moves with the echoes.
    """

    residual: Array
    gaps: Array
    drift: Array


def _timing_count(system: PeriodicSystem) -> int:
    """The timing is the log period, if that is free, and the phases of the firings.

    With a free period the first firing stays at phase 0.
    """
    return max(len(system.firings), 1 if system.period is None else 0)


def _by_timing(equations: Collocation, jacobian: Jacobian) -> list[Slopes]:
    system, shape = equations.system, equations.residual.shape
    if system.period is None and not system.firings:
        gaps = np.zeros(len(equations.gaps))
        return [Slopes(jacobian.by_log_period.reshape(shape), gaps, np.zeros(shape))]

    def by(unit: Array) -> Slopes:
        return _differences(equations, lambda step: (system.model, step * unit), _DIFFERENCE)

    return [by(unit) for unit in np.eye(_timing_count(system))]


def by_parameter(equations: Collocation, direction: Direction) -> Slopes:
    """The derivatives by the parameter, in widths."""
    system, timing = equations.system, np.zeros(_timing_count(equations.system))
    size = max(1.0, abs(system.model.parameters[direction.parameter]) / direction.width)
    model = _model_at(system, direction, _DIFFERENCE * size)
    levels = levels_of(model)
    if len(levels.values if levels else ()) != len(equations.level_gaps):
        raise NotConverged(f"a total is conserved only at this value of {direction.parameter}")
    return _differences(
        equations, lambda step: (_model_at(system, direction, step), timing), _DIFFERENCE * size
    )


def _differences(
    equations: Collocation, change: Callable[[float], tuple[Model, Array]], small: float
) -> Slopes:
    """One-sided differences, to the side on which the mesh can follow the echoes."""
    for step in (small, -small):
        system, profile, is_carried = _moved(equations.system, equations.profile, *change(step))
        if is_carried:
            break
    moved = _equations(system, profile)
    return Slopes(
        (moved.residual - equations.residual) / step,
        (moved.gaps - equations.gaps) / step,
        (profile.like(equations.profile).series - profile.series) / step,
    )


def _model_at(system: PeriodicSystem, direction: Direction, step: float) -> Model:
    value = system.model.parameters[direction.parameter] + step * direction.width
    return system.model.with_parameters({direction.parameter: value})


def _moved(
    system: PeriodicSystem, profile: Profile, model: Model, timing: Array
) -> tuple[PeriodicSystem, Profile, bool]:
    """The problem for this model, with this change in the timing, and whether the mesh fits it."""
    period, changes = profile.period, timing.copy()
    if system.period is None:
        period, changes[0] = period * math.exp(timing[0]), 0.0
    moved = replace(profile, period=period)
    if not system.firings and model is system.model:
        return system, moved, True
    if system.firings:
        if not are_in_order(profile.firing_phases + changes):
            raise NotConverged("two firings change places")
        moved = moved.firing_at(profile.firing_phases + changes)
    other = PeriodicSystem(model, system.multiple, moved.firings, period)
    mesh = system.carried(profile.mesh, other)
    if mesh is not None:
        return other, replace(moved, mesh=mesh, marks=other.marks), True
    if len(other.marks) != len(system.marks):
        raise NotConverged("an impulse meets another, or the end of the period")
    return other, moved.marked_at(other.marks), False


def _equations(system: PeriodicSystem, profile: Profile) -> Collocation:
    equations = Collocation(system, replace(profile, period=system.period or profile.period))
    if not np.isfinite(equations.residual).all():
        raise NotConverged("Newton's method left the region where the equations have a value")
    return equations


def _bordered(jacobian: Jacobian, columns: Array, rows: Array) -> "scipy.sparse.csc_array":
    """The matrix for a periodic change, with these columns added and then these rows."""
    size, inner = jacobian.size, jacobian.wrapped()
    right, below = np.nonzero(columns.T), np.nonzero(rows)
    entries = np.concatenate([inner.data, columns.T[right], rows[below]])
    places = (
        np.concatenate([inner.row, right[0], size + below[0]]),
        np.concatenate([inner.col, size + right[1], below[1]]),
    )
    return scipy.sparse.csc_array((entries, places), (size + len(rows),) * 2)


def _solve(matrix: "scipy.sparse.csc_array", right: Array) -> Array:
    try:
        step = scipy.sparse.linalg.splu(matrix, permc_spec="NATURAL").solve(right)
    except RuntimeError:
        step = np.array([np.nan])
    if not np.isfinite(step).all():
        raise NotConverged("the equations are singular, as they are when orbits form a family")
    return np.asarray(step)
