"""First guesses at an orbit: from the end of a simulation, or from a Hopf point."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from lagcheck.analysis.crossings import Crossing
from lagcheck.analysis.normal_form import normal_form
from lagcheck.analysis.numeric import Array
from lagcheck.analysis.periodic.collocation import Collocation
from lagcheck.analysis.periodic.newton import (
    MAX_INTERVALS,
    TOLERANCE,
    TOO_SHARP,
    NotConverged,
    solve_orbit,
    verified,
)
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.profile import Coordinates, Profile
from lagcheck.analysis.periodic.runs import (
    MAX_LOOPS,
    attracts,
    largest_values,
    lies_on,
    longer_runs,
    resting_place,
    return_time,
)
from lagcheck.analysis.periodic.system import PeriodicSystem, require_covered
from lagcheck.errors import NumericalError
from lagcheck.model import Model
from lagcheck.solve import Solution

_GONE = 1e-9


class NoCycle(NumericalError):
    """The simulation did not lead to a periodic orbit. The message says what it did instead."""


class Settles(NoCycle):
    """The simulation came to rest, at the equilibrium that `place` describes."""

    def __init__(self, message: str, place: str = "") -> None:
        super().__init__(message)
        self.place = place


def find_orbit(model: Model, tolerance: float = TOLERANCE) -> Orbit:
    """The periodic orbit that the model's own history leads to.

    The model is simulated for longer and longer, until Newton's method turns the end of the run
    into a stable orbit. With impulses it is the orbit of their period, stable or not. A state
    whose history is zero, and which stays so, is absent from the orbit.
    """
    require_covered(model)
    system, trouble = PeriodicSystem(model), "its last loops are not alike"
    unstable: Orbit | None = None
    for run in longer_runs(system):
        # A long trough looks like rest too, but it lies by an equilibrium that repels.
        if (rest := None if system.period else resting_place(run)) and attracts(rest):
            break
        period = system.period or return_time(run)
        if period is None:
            continue
        try:
            orbit = solve_orbit(_guess(system, run, period), tolerance)
        except NotConverged as error:
            trouble = str(error)
            continue
        if system.period is None and orbit.profile.amplitude < 1e-5:
            continue  # an equilibrium is periodic too
        orbit = orbit if system.period else _single_loop(orbit, tolerance)
        if orbit.stable or lies_on(run, orbit):
            return verified(orbit, tolerance)
        unstable = orbit if system.period else None
    if rest:
        place = ", ".join(f"{name} = {value:.5g}" for name, value in rest.state.items())
        raise Settles(
            f"{model.file}: found no cycle: the run settles at the equilibrium {place}. Try other "
            "parameters or another history, or start from a Hopf point for an unstable cycle",
            place,
        )
    if unstable:
        return verified(unstable, tolerance)
    raise NoCycle(
        f"{model.file}: found no cycle: by t = {run.until:.6g} the run has not settled, and "
        f"{trouble}; it may be unbounded, chaotic, quasi-periodic or one of a family of cycles. "
        "Try starting from a Hopf point"
    )


def _guess(system: PeriodicSystem, run: Solution, period: float) -> Orbit:
    begin = run.until - period
    steps = (run.mesh[run.mesh > begin] - begin) / period
    samples = run(begin + period * steps.clip(0, 1))
    largest = np.abs(samples).max(axis=0)
    is_present = largest > _GONE * largest_values(run)
    coordinates = Coordinates(np.where(is_present, largest, 1.0), np.zeros(len(largest), bool))

    def fitted(mesh: Array) -> Profile:
        def stored(phase: Array) -> Array:
            return coordinates.stored((run(begin + period * phase) * is_present).clip(floor))

        floor = np.where(coordinates.logged, 1e-300, -np.inf)
        return Profile.fitted(stored, mesh, period, coordinates)

    # The solver's own steps show where the run is sharp; the fit's error then spreads them.
    anchors = system.anchors()
    steps = np.union1d(steps[:: 1 + len(steps) // 200], np.linspace(0, 1, 11))
    steps = steps[np.diff(steps, prepend=-1) > 1e-9]
    mesh = np.union1d(anchors, steps[np.abs(steps - anchors[:, None]).min(axis=0) > 1e-9])
    if system.period is None:
        logged = Collocation(system, fitted(mesh)).stays_positive()
        coordinates = replace(coordinates, logged=logged & is_present & (samples.min(axis=0) > 0))
    for _ in range(6):
        mesh = fitted(mesh).better_mesh(1e-5, anchors, 0)
        if len(mesh) > MAX_INTERVALS:
            raise NotConverged(TOO_SHARP)
    return Orbit(system.model, fitted(mesh))


def _single_loop(orbit: Orbit, tolerance: float) -> Orbit:
    """An orbit gone round twice solves the equations too; this is it gone round once."""
    profile, phases = orbit.profile, np.linspace(0, 1, 257)
    alike = min(100 * max(orbit.error, 1e-8), 1e-2 * profile.amplitude)
    loops = max(
        count
        for count in range(1, MAX_LOOPS + 1)
        if np.abs(profile.stored(phases + 1 / count) - profile.stored(phases)).max() <= alike
    )
    if loops == 1:
        return orbit
    mesh = np.append(profile.mesh[profile.mesh * loops < 1 - 1e-6] * loops, 1.0)
    once = Profile.fitted(
        lambda phase: profile.stored(phase / loops), mesh, orbit.period / loops, profile.coordinates
    )
    return solve_orbit(replace(orbit, profile=once), tolerance)


def orbit_without(orbit: Orbit, absent: Collection[str]) -> Orbit:
    """The orbit nearby on which these states are zero."""
    profile, is_absent = orbit.profile, np.isin(orbit.model.states, list(absent))
    coordinates = replace(profile.coordinates, logged=profile.coordinates.logged & ~is_absent)
    series = profile.series * ~is_absent[:, None]
    return solve_orbit(
        replace(orbit, profile=replace(profile, series=series, coordinates=coordinates))
    )


def cycles_at_birth(model: Model, hopf: Crossing) -> Callable[[float], Orbit]:
    """A guess at the small cycle of each amplitude; at amplitude 0, the Hopf point itself."""
    x = np.array(list(hopf.state.values()))
    eigenvector = normal_form(model, x, hopf.omega).eigenvector
    mesh, period = np.linspace(0, 1, 13), 2 * math.pi / hopf.omega
    linear = Coordinates(np.where(x == 0, 1.0, np.abs(x)), np.zeros(len(x), bool))

    def fitted(coordinates: Coordinates, size: float) -> Profile:
        direction = eigenvector / linear.units
        direction *= size * math.sqrt(2 * len(x)) / np.linalg.norm(direction)
        direction[np.abs(direction) < 1e-14 * size] = 0

        def stored(phase: Array) -> Array:
            wave = np.exp(2j * math.pi * phase)[..., None] * direction
            return np.asarray(coordinates.stored(x) + wave.real)

        return Profile.fitted(stored, mesh, period, coordinates)

    logged = Collocation(PeriodicSystem(model), fitted(linear, 0.0)).stays_positive() & (x > 0)
    coordinates = replace(linear, logged=logged)
    return lambda amplitude: Orbit(model, fitted(coordinates, amplitude))
