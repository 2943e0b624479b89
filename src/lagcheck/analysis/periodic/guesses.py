"""First guesses at an orbit: from a stretch of a simulation, or from another orbit."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import scipy

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.periodic.collocation import Collocation, Mask
from lagcheck.analysis.periodic.multipliers.floquet import periodic_eigenfunction
from lagcheck.analysis.periodic.newton import require_resolved
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.profile import OFF_MESH, Coordinates, Profile
from lagcheck.analysis.periodic.system import PeriodicSystem
from lagcheck.solve import Solution

_SMALLEST = 1e-305
_MOST_DECADES = 60.0
"""How far from 1 the size of an invader is sought."""


def from_run(
    run: Solution, system: PeriodicSystem, begin: float, period: float, absent: Mask
) -> Orbit:
    """One period of the run from `begin`, which with impulses is a time at which they all fall.

    The guess has the firings of the `system`.

    Of the `absent` states, those are set to zero that can be: the others are fed by the rest.
    """
    steps = (run.mesh[(begin < run.mesh) & (run.mesh < begin + period)] - begin) / period
    samples = run(np.minimum(begin + period * np.append(steps, 1.0), run.until))
    largest = np.abs(samples).max(axis=0)
    units = np.where(largest > 0, largest, 1.0)

    def fitted(mesh: Array, absent: Mask, logged: Mask) -> Profile:
        coordinates = Coordinates(np.where(absent, 1.0, units), logged)
        floor = np.where(logged, _SMALLEST, -np.inf)

        def stored(phase: Array) -> Array:
            return coordinates.stored(
                np.where(absent, 0.0, run(begin + period * phase)).clip(floor)
            )

        return replace(Profile.fitted(stored, mesh, period, coordinates), firings=system.firings)

    # The solver's own steps show where the run is sharp; the fit's error then spreads them.
    anchors = system.anchors()
    steps = np.union1d(steps[:: 1 + len(steps) // (200 * system.multiple)], np.linspace(0, 1, 11))
    steps = steps[np.diff(steps, prepend=-1) > 1e-9]
    mesh = np.union1d(anchors, steps[np.abs(steps - anchors[:, None]).min(axis=0) > 1e-9])

    is_positive = samples.min(axis=0) > 0
    while True:
        equations = Collocation(system, fitted(mesh, absent, is_positive & ~absent))
        is_fed = absent & equations.residual.any(axis=(0, 2))
        if not is_fed.any():
            break
        absent = absent & ~is_fed
    logged = equations.wants_logarithm() & is_positive & ~absent
    for _ in range(6):
        mesh = fitted(mesh, absent, logged).better_mesh(1e-5, anchors, 0)
        require_resolved(mesh, system.multiple)
    return Orbit(system.model, fitted(mesh, absent, logged), multiple=system.multiple)


def without(orbit: Orbit, absent: Collection[str]) -> Orbit:
    """The orbit with these states set to zero."""
    profile, is_absent = orbit.profile, np.isin(orbit.model.states, list(absent))
    units, logged = profile.coordinates.units, profile.coordinates.logged
    coordinates = Coordinates(np.where(is_absent, 1.0, units), logged & ~is_absent)
    series = np.where(is_absent[:, None], 0.0, profile.series)
    return replace(orbit, profile=replace(profile, series=series, coordinates=coordinates))


def invaded(orbit: Orbit, disturbance: float) -> Orbit:
    """A guess on the branch that leaves an orbit which absent states can just invade.

    They take the shape of the eigenfunction for the multiplier 1. Nothing gives them a size, so it
    is the one at which they disturb the equations by this much.
    """
    profile, old = orbit.profile, orbit.profile.coordinates
    jacobian = Collocation(orbit.system, profile).jacobian()
    absent = jacobian.unfed(profile.is_absent)
    shape = np.zeros(profile.series.shape)
    shape[:, absent] = periodic_eigenfunction(jacobian.among(absent))
    peaks = np.abs(shape[:, :, 0]).max(axis=0)
    series = profile.series + shape / np.where(peaks > 0, peaks, 1.0)[:, None]

    def sized(decades: float) -> Collocation:
        units = old.units * np.where(peaks > 0, peaks * 10**decades, 1.0)
        coordinates = Coordinates(units, old.logged)
        return Collocation(orbit.system, replace(profile, series=series, coordinates=coordinates))

    linear = sized(-_MOST_DECADES).residual

    def excess(decades: float) -> float:
        """Positive where the disturbance is too large, or has overflowed."""
        size = np.abs(sized(decades).residual - linear).max(axis=2).sum()
        return float(size - disturbance) if np.isfinite(size) else 1.0

    decades = _MOST_DECADES
    if excess(decades) > 0:
        decades = scipy.optimize.bisect(excess, -_MOST_DECADES, _MOST_DECADES, xtol=0.1)
    equations = sized(decades)
    logged = old.logged | (equations.wants_logarithm() & absent)
    coordinates = Coordinates(equations.profile.coordinates.units, logged)
    return replace(orbit, profile=equations.profile.on(profile.mesh, coordinates))


def repeats(orbit: Orbit, counts: Collection[int], alike: float) -> int:
    """The largest of these counts such that the orbit is one loop, gone round that often."""
    profile, samples = orbit.profile, 256 * orbit.multiple
    phases = (np.arange(samples) + OFF_MESH) / samples
    here = profile.stored(phases)
    return max(
        (
            count
            for count in counts
            if np.abs(profile.stored(phases + 1 / count) - here).max() <= alike
        ),
        default=1,
    )


def first_loop(orbit: Orbit, loops: int) -> Orbit:
    """The first of so many loops, as an orbit of its own."""
    profile, share = orbit.profile, 1 / loops
    firings = profile.firings[: orbit.order // loops]
    if firings and not orbit.is_impulsive:  # the loops may differ a little in length
        share = profile.firings[len(firings)].phase
    mesh = np.append(profile.mesh[profile.mesh / share < 1 - 1e-6] / share, 1.0)
    once = Profile.fitted(
        lambda phase: profile.stored(phase * share), mesh, orbit.period * share, profile.coordinates
    )
    firings = tuple(firing._replace(phase=firing.phase / share) for firing in firings)
    return Orbit(orbit.model, replace(once, firings=firings), None, max(1, orbit.multiple // loops))
