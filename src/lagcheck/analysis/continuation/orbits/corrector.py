"""The corrector on a branch of orbits, the orbits between two of them, and the branch's norm."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lagcheck.analysis.continuation.location import Bracket, close_in
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.periodic.collocation import Collocation
from lagcheck.analysis.periodic.newton import (
    TOLERANCE,
    Direction,
    NotConverged,
    by_parameter,
    solve_orbit,
)
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.profile import Coordinates

FIRST_STEP = 0.02
_ALONG_THE_WAY = 1e-5
"""The tolerance for orbits that are only steps along a branch."""
_MARGIN = 0.02
"""How far a search keeps from a special point, as a share of its bracket."""


def peaks(orbit: Orbit) -> Array:
    """Each state's largest size."""
    return np.asarray(np.abs([[*orbit.min.values()], [*orbit.max.values()]]).max(axis=0))


def is_birth(a: Orbit, b: Orbit) -> bool:
    """Whether a is the Hopf point, an orbit of no size, from which b has grown."""
    return a.has_free_phase and a.profile.amplitude < 1e-6 * b.profile.amplitude


class OrbitCorrector:
    """Solves for the orbits of a branch, for lo <= parameter <= hi.

    `tolerance` is that of the steps along the branch. `width` is the change in the parameter that
    counts as one unit of length.
    """

    def __init__(self, parameter: str, lo: float, hi: float) -> None:
        self.parameter, self.lo, self.hi = parameter, lo, hi
        self.tolerance, self.width = _ALONG_THE_WAY, hi - lo

    def value(self, orbit: Orbit) -> float:
        """The parameter's value at an orbit."""
        return orbit.model.parameters[self.parameter]

    def secant(self, a: Orbit, b: Orbit) -> Direction:
        """The change from a to b."""
        return Direction.between(a, b, self.parameter, self.width)

    def guess(self, a: Orbit, b: Orbit, share: float) -> Orbit:
        """The point this share of the way along the secant from a to b, and beyond b above 1."""
        value = self.value(a) + share * (self.value(b) - self.value(a))
        profile = a.profile.towards(b.profile, share)
        if share > 1 and b.has_free_phase:
            # A drift in phase would grow from step to step, and steer round a Hopf point.
            slopes, change = b.profile.slopes, profile.series - b.profile.series
            drift = np.sum(profile.weights * slopes * change) / np.sum(profile.weights * slopes**2)
            profile = replace(profile, series=profile.series - drift * slopes)
        return self.placed(replace(b, profile=profile), value)

    def placed(self, orbit: Orbit, value: float) -> Orbit:
        """The same profile, as a guess at another value of the parameter."""
        model = orbit.model.with_parameters({self.parameter: value})
        return Orbit(model, orbit.profile, multiple=orbit.multiple)

    def correct(self, guess: Orbit, direction: Direction) -> Orbit:
        """The orbit in the plane through the guess that is normal to `direction`."""
        return solve_orbit(guess, self.tolerance, direction)

    def between(self, a: Orbit, b: Orbit, share: float, tolerance: float = TOLERANCE) -> Orbit:
        """The orbit level with the point this share of the way from a to b."""
        return solve_orbit(self.guess(a, b, share), tolerance, self.secant(a, b))

    def at_value(self, a: Orbit, b: Orbit, value: float, tolerance: float = TOLERANCE) -> Orbit:
        """The orbit at this value of the parameter, between a and b or a little beyond."""
        share = (value - self.value(a)) / (self.value(b) - self.value(a))
        guess = self.guess(a, b, share)
        if is_birth(a, b):
            guess = self.guess(a, b, math.sqrt(share))  # as cycles grow from a Hopf point
        elif 0 < share < 1:  # near a fold the straight guess may lead to the other side of it
            guess = self.locate(a, b, lambda orbit: self.value(orbit) - value, 0.05, self.tolerance)
        return solve_orbit(self.placed(guess, value), tolerance)

    def locate(
        self, a: Orbit, b: Orbit, test: Callable[[Orbit], float], xtol: float, tolerance: float
    ) -> Orbit:
        """The orbit between a and b at which the test function is zero.

        The zero is closed in on from both sides, and approached only once the two are `xtol` of the
        way apart. Raises NotConverged if the test function jumps there.
        """
        direction = self.secant(a, b)

        def between(left: Orbit, right: Orbit, share: float) -> Orbit:
            return solve_orbit(self.guess(left, right, share), tolerance, direction)

        first = Bracket(a, b, test(a), test(b))
        last = close_in(between, test, first, lambda _: _MARGIN, lambda found: found.width < xtol)
        if last.width >= xtol or last.rise > 30 * xtol * first.rise:
            raise NotConverged("the branch jumps there")
        with suppress(NotConverged):
            orbit = between(last.left, last.right, last.share)
            if abs(test(orbit)) < 1e-3 * last.rise:
                return orbit
        # Between two converged orbits that are this close, the guess is off by xtol squared.
        return self.guess(last.left, last.right, last.share)

    def fit_to_range(self, a: Orbit, b: Orbit) -> None:
        """Choose the tolerance, and the parameter's unit of length, by what the range changes.

        A narrow range changes the equations little, so the orbits' errors must be smaller still.
        Measured in its own width, a fold would be a hairpin: there the states move by the square
        root of what the parameter does.
        """
        self.width = self.hi - self.lo
        slopes = by_parameter(Collocation(b.system, b.profile), self.secant(a, b)).residual
        effect = float(np.clip(30 * np.abs(slopes).max(axis=2).sum(axis=0).max(), 1e-6, 1))
        self.tolerance = max(TOLERANCE, effect * _ALONG_THE_WAY)
        self.width /= math.sqrt(effect)

    def refitted(self, orbit: Orbit) -> Orbit:
        """On a mesh thinned as well as refined, and in the coordinates that now suit it."""
        profile, coordinates = orbit.profile, orbit.profile.coordinates
        logged = Collocation(orbit.system, profile).wants_logarithm()
        lowest = np.array([*orbit.min.values()])
        logged &= coordinates.logged | (lowest > 1e-3 * peaks(orbit))  # the digits must be there
        has_outgrown = ~logged & (peaks(orbit) > 4 * coordinates.units)
        if np.any(changed := (logged != coordinates.logged) | has_outgrown):
            coordinates = Coordinates(np.where(changed, peaks(orbit), coordinates.units), logged)
        mesh = profile.better_mesh(self.tolerance / 3, orbit.system.anchors(), 0)
        return replace(orbit, profile=profile.on(mesh, coordinates))
