"""Pseudo-arclength steps from orbit to orbit, and the orbits between two of them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import compress

import numpy as np

from lagcheck.analysis.periodic.collocation import Collocation
from lagcheck.analysis.periodic.newton import TOLERANCE, Heading, NotConverged, solve_orbit
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.system import PeriodicSystem
from lagcheck.errors import InputError, NumericalError

_ALONG_THE_WAY = 1e-5
FIRST_STEP, _SHORTEST_STEP, _LONGEST_STEP = 0.02, 1e-5, 0.15
_LONGEST_PARAMETER_STEP = 0.06
_MAX_NARROWINGS = 60
_MAX_ORBITS, _MAX_PERIOD_GROWTH = 250, 30

AT_EDGE = "it reaches the end of the range"
AT_HOPF = "it shrinks into a Hopf point"
AT_ZERO = "a state reaches zero"
AT_HOMOCLINIC = "its period keeps growing, as near a homoclinic orbit"


def fading_states(first: Orbit, last: Orbit) -> list[str]:
    """The populations that have all but died out between two orbits of a branch."""
    populations = compress(last.model.states, last.profile.coordinates.logged)
    return [name for name in populations if last.max[name] < 1e-3 * first.min[name]]


class Walker:
    def __init__(self, parameter: str, lo: float, hi: float) -> None:
        self.parameter, self.lo, self.hi = parameter, lo, hi
        self.tolerance = _ALONG_THE_WAY

    def value(self, orbit: Orbit) -> float:
        return orbit.model.parameters[self.parameter]

    def heading(self, a: Orbit, b: Orbit) -> Heading:
        return Heading.between(a, b, self.parameter, self.hi - self.lo)

    def _guess(self, a: Orbit, b: Orbit, share: float) -> Orbit:
        value = self.value(a) + share * (self.value(b) - self.value(a))
        return Orbit(
            b.model.with_parameters({self.parameter: value}), a.profile.towards(b.profile, share)
        )

    def between(self, a: Orbit, b: Orbit, share: float, tolerance: float = TOLERANCE) -> Orbit:
        """The orbit abreast of the point this share of the way from a to b."""
        return solve_orbit(self._guess(a, b, share), tolerance, self.heading(a, b))

    def at_value(self, a: Orbit, b: Orbit, value: float, tolerance: float = TOLERANCE) -> Orbit:
        share = (value - self.value(a)) / (self.value(b) - self.value(a))
        guess = self._guess(a, b, share)
        if 0 < share < 1:  # near a fold the straight guess may lead to the other side of it
            guess = self.root(a, b, lambda orbit: self.value(orbit) - value, 0.05, _ALONG_THE_WAY)
        model = guess.model.with_parameters({self.parameter: value})
        return solve_orbit(replace(guess, model=model), tolerance)

    def root(
        self, a: Orbit, b: Orbit, test: Callable[[Orbit], float], xtol: float, tolerance: float
    ) -> Orbit:
        """The orbit between a and b at which `test` is zero.

        Another branch may cross there, and Newton's method would leap onto it. So the zero is
        closed in on from both sides, and approached only once the two are `xtol` apart.
        """
        heading = self.heading(a, b)
        ends, width = [(a, test(a)), (b, test(b))], 1.0
        rise = abs(ends[1][1] - ends[0][1])
        for _ in range(_MAX_NARROWINGS):
            (low, below), (high, above) = ends
            share = below / (below - above)
            if width < xtol:
                break
            shares = [0.0, *(s for s in (share - 0.02, share + 0.02) if 0.005 < s < 0.995), 1.0]
            inner = [
                solve_orbit(self._guess(low, high, s), tolerance, heading) for s in shares[1:-1]
            ]
            points = [ends[0], *((orbit, test(orbit)) for orbit in inner), ends[1]]
            k = next(k for k in range(len(points) - 1) if points[k][1] * points[k + 1][1] <= 0)
            ends, width = points[k : k + 2], width * (shares[k + 1] - shares[k])
        if width >= xtol or abs(above - below) > 30 * xtol * rise:
            raise NotConverged("the branch jumps there")
        guess = self._guess(low, high, share)
        with suppress(NotConverged):
            orbit = solve_orbit(guess, tolerance, heading)
            if abs(test(orbit)) < 1e-3 * abs(above - below):
                return orbit
        return guess  # between two converged orbits this close, it is off by xtol squared

    def walk(self, before: Orbit, here: Orbit) -> tuple[list[Orbit], str]:
        """The orbits from `here` on, away from `before`, and why they end."""
        orbits, step = [here], FIRST_STEP
        self.tolerance = _ALONG_THE_WAY
        while len(orbits) < _MAX_ORBITS:
            if end := self._end(orbits, before):
                return orbits, end
            try:
                new, miss = self._step(before, here, step)
                accuracy = new.accuracy or 0.0
            except (NumericalError, InputError) as error:
                step /= 3
                if step > _SHORTEST_STEP:
                    continue
                return orbits, self._lost(orbits, str(error))
            if accuracy > 1e-3 and self.tolerance > TOLERANCE:
                self.tolerance /= 100
                continue
            if accuracy > 1e-2:
                return orbits, self._lost(orbits, "the multipliers lose their accuracy")
            step = self.heading(here, new).length * np.clip(0.12 / (miss + 1e-3), 0.6, 1.8)
            before, here = here, self._refitted(new)
            orbits.append(new)
        return orbits, self._lost(orbits, f"the limit is {_MAX_ORBITS} orbits")

    def _lost(self, orbits: list[Orbit], reason: str) -> str:
        last = orbits[-1]
        hint = f"; {AT_HOMOCLINIC}" if last.period > 3 * orbits[0].period else ""
        return f"it cannot be followed further: {reason}{hint}"

    def _refitted(self, orbit: Orbit) -> Orbit:
        """On a mesh thinned as well as refined, with no logarithm of what may turn negative."""
        system, profile = PeriodicSystem(orbit.model), orbit.profile
        coordinates = profile.coordinates
        logged = coordinates.logged & Collocation(system, profile).stays_positive()
        if np.any(logged != coordinates.logged):
            coordinates = replace(coordinates, logged=logged)
        mesh = profile.better_mesh(self.tolerance / 3, system.anchors(), 0)
        return replace(orbit, profile=profile.on(mesh, coordinates))

    def _step(self, before: Orbit, here: Orbit, step: float) -> tuple[Orbit, float]:
        """The next orbit, and how far it lies from the prediction, as a share of the step."""
        heading, amplitude = self.heading(before, here), here.profile.amplitude
        share = min(step, _LONGEST_STEP * max(1.0, amplitude)) / heading.length
        share = min(share, _LONGEST_PARAMETER_STEP / (abs(heading.value) + 1e-300))
        shrinking = before.profile.amplitude - amplitude
        if shrinking > 0 and not here.is_impulsive:  # not through the Hopf point and out again
            share = min(share, 0.6 * amplitude / shrinking)
        guess = self._guess(before, here, 1 + share)
        if self.lo < self.value(guess) < self.hi:
            new = solve_orbit(guess, self.tolerance, heading)
            miss = self.heading(guess, new).length / (share * heading.length)
            if miss > 0.6:
                raise NotConverged("it turns too sharply")
            if self.lo <= self.value(new) <= self.hi:
                return new, miss
            before, here, guess = here, new, new
        edge = float(np.clip(self.value(guess), self.lo, self.hi))
        new = self.at_value(before, here, edge, self.tolerance)
        if self.heading(here, new).length > 2 * share * heading.length:
            raise NotConverged("it turns too sharply")
        return new, 0.0

    def _end(self, orbits: list[Orbit], before: Orbit) -> str | None:
        first, last = orbits[0], orbits[-1]
        if self.value(last) in (self.lo, self.hi):
            return AT_EDGE
        if last.is_impulsive:
            is_gone = [first.min[name] > 0 > last.max[name] for name in last.model.states]
            return AT_ZERO if any(is_gone) else None
        if last.profile.amplitude < min(
            FIRST_STEP, before.profile.amplitude, first.profile.amplitude
        ):
            return AT_HOPF
        if fading_states(first, last):
            return AT_ZERO
        if last.period > _MAX_PERIOD_GROWTH * first.period:
            return AT_HOMOCLINIC
        recent = [self.value(orbit) for orbit in orbits[-6:]]
        if (
            len(recent) == 6
            and np.ptp(recent) < 1e-6 * (self.hi - self.lo)
            and last.period > 2 * first.period
        ):
            return AT_HOMOCLINIC
        return None
