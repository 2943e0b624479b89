"""Pseudo-arclength steps from orbit to orbit, and the orbits between two of them."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lagcheck.analysis.numeric import Array
from lagcheck.analysis.periodic import guesses
from lagcheck.analysis.periodic.collocation import Collocation
from lagcheck.analysis.periodic.newton import (
    TOLERANCE,
    Heading,
    NotConverged,
    by_parameter,
    solve_orbit,
)
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.profile import Coordinates
from lagcheck.errors import InputError, NumericalError

_ALONG_THE_WAY = 1e-5
FIRST_STEP, _SHORTEST_STEP, _LONGEST_STEP = 0.02, 1e-5, 0.15
_LONGEST_PARAMETER_STEP = 0.06
_MAX_NARROWINGS = 60
_MAX_ORBITS, _MAX_PERIOD_GROWTH = 250, 30
_FADED = 0.02

AT_EDGE = "it reaches the end of the range"
AT_HOPF = "it shrinks into a Hopf point"
AT_ZERO = "a state reaches zero"
AT_HOMOCLINIC = "its period keeps growing, as near a homoclinic orbit"
AT_KNOWN = "it joins orbits that have been followed"
AT_HALF = "it merges with an orbit of half its period"


def peaks(orbit: Orbit) -> Array:
    """Each state's largest size."""
    return np.asarray(np.abs([[*orbit.min.values()], [*orbit.max.values()]]).max(axis=0))


def _features(orbit: Orbit, sizes: Array) -> Array:
    """Numbers that tell orbits apart, whatever their phase: the period and the extremes."""
    extremes = np.array([[*orbit.min.values()], [*orbit.max.values()]])
    return np.append(extremes / np.where(sizes > 0, sizes, 1.0), math.log(orbit.period))


def are_alike(a: Orbit, b: Orbit, within: float = 1e-4) -> bool:
    """Whether two orbits at the same parameters are one, to this share of each state's size."""
    sizes = np.maximum(peaks(a), peaks(b))
    return bool(np.abs(_features(a, sizes) - _features(b, sizes)).max() < within)


def is_birth(a: Orbit, b: Orbit) -> bool:
    """Whether a is the Hopf point, an orbit of no size, from which b has grown."""
    return not a.is_impulsive and a.profile.amplitude < 1e-6 * b.profile.amplitude


class Walker:
    """Steps along branches of orbits for lo <= parameter <= hi.

    `width` is the change in the parameter that counts as one unit of length.
    """

    def __init__(self, parameter: str, lo: float, hi: float) -> None:
        self.parameter, self.lo, self.hi = parameter, lo, hi
        self.tolerance, self.width = _ALONG_THE_WAY, hi - lo

    def value(self, orbit: Orbit) -> float:
        return orbit.model.parameters[self.parameter]

    def heading(self, a: Orbit, b: Orbit) -> Heading:
        return Heading.between(a, b, self.parameter, self.width)

    def _guess(self, a: Orbit, b: Orbit, share: float) -> Orbit:
        value = self.value(a) + share * (self.value(b) - self.value(a))
        profile = a.profile.towards(b.profile, share)
        if share > 1 and not b.is_impulsive:
            # A drift in phase would grow from step to step, and steer round a Hopf point.
            slopes, change = b.profile.slopes, profile.series - b.profile.series
            drift = np.sum(profile.weights * slopes * change) / np.sum(profile.weights * slopes**2)
            profile = replace(profile, series=profile.series - drift * slopes)
        return self.placed(replace(b, profile=profile), value)

    def placed(self, orbit: Orbit, value: float) -> Orbit:
        """The same profile, as a guess at another value of the parameter."""
        model = orbit.model.with_parameters({self.parameter: value})
        return Orbit(model, orbit.profile, multiple=orbit.multiple)

    def between(self, a: Orbit, b: Orbit, share: float, tolerance: float = TOLERANCE) -> Orbit:
        """The orbit abreast of the point this share of the way from a to b."""
        return solve_orbit(self._guess(a, b, share), tolerance, self.heading(a, b))

    def at_value(self, a: Orbit, b: Orbit, value: float, tolerance: float = TOLERANCE) -> Orbit:
        share = (value - self.value(a)) / (self.value(b) - self.value(a))
        guess = self._guess(a, b, share)
        if is_birth(a, b):
            guess = self._guess(a, b, math.sqrt(share))  # as cycles grow from a Hopf point
        elif 0 < share < 1:  # near a fold the straight guess may lead to the other side of it
            guess = self.root(a, b, lambda orbit: self.value(orbit) - value, 0.05, self.tolerance)
        return solve_orbit(self.placed(guess, value), tolerance)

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

    def walk(
        self, before: Orbit, here: Orbit, known: Sequence[Orbit] = ()
    ) -> tuple[list[Orbit], str]:
        """The orbits from `here` on, away from `before`, and why they end.

        They end where they reach one of the `known` orbits, or one of their own.
        """
        self._fit_to_range(before, here)
        orbits, step = [here], min(FIRST_STEP, 8 * self.heading(before, here).length)
        while len(orbits) < _MAX_ORBITS:
            if fading := self._fading(orbits):
                if meeting := self._boundary_orbit(orbits[-1], *fading):
                    return [*orbits, meeting], AT_ZERO
                if at_edge := self._edge_orbit(orbits[-1], *fading):
                    return [*orbits, at_edge], AT_EDGE
                is_there = abs(fading[1] - self.value(here)) < 1e-6 * (self.hi - self.lo)
                if is_there and np.any(peaks(orbits[-1]) < 1e-4 * peaks(orbits[0])):
                    return orbits, AT_ZERO
            if end := self._end(orbits, before):
                return orbits, end
            try:
                new, miss = self._step(before, here, step)
                accuracy = new.accuracy or 0.0
            except (NumericalError, InputError) as error:
                step /= 3
                if step < 10 * self.tolerance:  # the orbits' own errors may be what is in the way
                    self.tolerance = max(TOLERANCE, self.tolerance / 100)
                if step > _SHORTEST_STEP:
                    before = self._nearer(before, here, step)
                    continue
                return orbits, self._lost(orbits, getattr(error, "cause", str(error)))
            if accuracy > 1e-3 and self.tolerance > TOLERANCE:
                self.tolerance /= 100
                continue
            if accuracy > 1e-2:
                return orbits, self._lost(orbits, "the multipliers lose their accuracy")
            if self._has_halved(here, new):
                step /= 3
                if step > FIRST_STEP / 10:
                    continue
                return orbits, AT_HALF
            if passed := self._passed(orbits[-1], new, [*known, *orbits[:-2]]):
                return [*orbits, self.between(here, new, passed, self.tolerance)], AT_KNOWN
            step = self.heading(here, new).length * np.clip(0.12 / (miss + 1e-3), 0.6, 1.8)
            before, here = here, self._refitted(new)
            orbits.append(new)
        return orbits, self._lost(orbits, f"the limit is {_MAX_ORBITS} orbits")

    def _nearer(self, before: Orbit, here: Orbit, step: float) -> Orbit:
        """An orbit about one step behind: over a bend, a longer chord points the wrong way."""
        share = step / self.heading(before, here).length
        if share < 0.5 and step > 100 * self.tolerance:
            with suppress(NumericalError, InputError):
                return self.between(before, here, 1 - share, self.tolerance)
        return before

    def _fit_to_range(self, a: Orbit, b: Orbit) -> None:
        """Choose the tolerance, and the parameter's unit of length, by what the range changes.

        A narrow range changes the equations little, so the orbits' errors must be smaller still.
        Measured in its own width, a fold would be a hairpin: there the states move by the square
        root of what the parameter does.
        """
        self.width = self.hi - self.lo
        slopes = by_parameter(Collocation(b.system, b.profile), self.heading(a, b))[0]
        effect = float(np.clip(30 * np.abs(slopes).max(axis=2).sum(axis=0).max(), 1e-6, 1))
        self.tolerance = max(TOLERANCE, effect * _ALONG_THE_WAY)
        self.width /= math.sqrt(effect)

    def _passed(self, a: Orbit, b: Orbit, others: Sequence[Orbit]) -> float | None:
        """The least share of the way from a to b at which one of the other orbits lies, if any."""
        sizes = np.maximum(peaks(a), peaks(b))

        def place(orbit: Orbit) -> Array:
            return np.append(_features(orbit, sizes), self.value(orbit) / (self.hi - self.lo))

        chord, shares = place(b) - place(a), []
        for other in others:
            offset = place(other) - place(a)
            share = float(offset @ chord / (chord @ chord))
            is_between = (self.value(a) - self.value(other)) * (self.value(b) - self.value(other))
            is_close = np.linalg.norm(offset - share * chord) < 0.2 * np.linalg.norm(chord)
            if is_between < 0 < share < 1 and is_close:
                with suppress(NumericalError):
                    there = self.at_value(a, b, self.value(other), self.tolerance)
                    if are_alike(there, other, 1e-2 * float(np.abs(chord[:-1]).max()) + 1e-9):
                        shares.append(share)
        return min(shares, default=None)

    def _has_halved(self, a: Orbit, b: Orbit) -> bool:
        """Whether the orbit's two halves have met or changed places, as at a period doubling.

        Past that point the branch would go back over the same orbits.
        """
        if a.is_impulsive and a.multiple % 2:
            return False
        phases = (np.arange(128 * a.multiple) + 0.382) / (256 * a.multiple)
        first, second = (
            profile.stored(phases + 0.5) - profile.stored(phases)
            for profile in (a.profile.like(b.profile), b.profile)
        )
        is_small = max(first.std(), second.std()) < 0.5 * b.profile.amplitude
        return bool(is_small and np.sum(first * second) < 0.1 * np.sum(first**2))

    def _fading(self, orbits: list[Orbit]) -> tuple[list[str], float] | None:
        """The states that are shrinking to nothing, and the parameter at which they vanish."""
        if len(orbits) < 2:
            return None
        before, last = orbits[-2:]
        with np.errstate(all="ignore"):
            falls = np.nan_to_num(np.log(peaks(before) / peaks(last)))
        fading = falls > 0.2 * np.abs(falls).max()
        faded = peaks(last) < _FADED * np.max([peaks(orbit) for orbit in orbits], axis=0)
        if not (fading.any() and faded[fading].all()):
            return None
        ahead = (self.value(last) - self.value(before)) / math.expm1(min(falls[fading].min(), 50))
        return [last.model.states[i] for i in np.flatnonzero(fading)], self.value(last) + ahead

    def _boundary_orbit(self, last: Orbit, names: list[str], expected: float) -> Orbit | None:
        """The orbit without the fading states at which the branch ends: they can just invade it."""
        states, reach = np.isin(last.model.states, names), abs(expected - self.value(last))
        orbit, tried = guesses.without(last, names), list[tuple[float, float]]()
        value = self.value(last)
        with suppress(NumericalError, InputError):
            while len(tried) < 10 and self.lo <= value <= self.hi:
                orbit = solve_orbit(self.placed(orbit, value))
                if not orbit.profile.is_absent[states].all():
                    return None
                excess = min(orbit.multipliers_of(states) - 1, key=abs, default=np.inf).real
                if tried and abs(excess) < max(1e-7 * abs(tried[0][1]), 1e-11):
                    return orbit
                tried.append((value, excess))
                if len(tried) == 1:
                    value = expected
                    continue
                (a, at_a), (b, at_b) = tried[-2:]
                value = b - at_b * (b - a) / (at_b - at_a) if at_a != at_b else np.nan
                if abs(value - expected) > 0.3 * reach:  # the branch has yet to bend
                    return None
        return None

    def _edge_orbit(self, last: Orbit, names: list[str], expected: float) -> Orbit | None:
        """The orbit at the range's edge, if the states vanish just there, as with their inflow."""
        edge = min(self.lo, self.hi, key=lambda edge: abs(edge - expected))
        if abs(edge - expected) < 0.1 * abs(edge - self.value(last)):
            with suppress(NumericalError, InputError):
                orbit = solve_orbit(self.placed(guesses.without(last, names), edge))
                if orbit.profile.is_absent[np.isin(last.model.states, names)].all():
                    return orbit
        return None

    def _lost(self, orbits: list[Orbit], reason: str) -> str:
        last = orbits[-1]
        hint = f"; {AT_HOMOCLINIC}" if last.period > 3 * orbits[0].period else ""
        return f"it cannot be followed further: {reason}{hint}"

    def _refitted(self, orbit: Orbit) -> Orbit:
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

    def _step(self, before: Orbit, here: Orbit, step: float) -> tuple[Orbit, float]:
        """The next orbit, and how far it lies from the prediction, as a share of the step."""
        heading, amplitude = self.heading(before, here), here.profile.amplitude
        share = min(step, _LONGEST_STEP * max(1.0, amplitude)) / heading.length
        across = abs(self.value(here) - self.value(before)) / (self.hi - self.lo)
        share = min(share, _LONGEST_PARAMETER_STEP / (across + 1e-300))
        shrinking = before.profile.amplitude - amplitude
        if shrinking > 0 and not here.is_impulsive:  # not through the Hopf point and out again
            share = min(share, 0.6 * amplitude / shrinking)
        guess = self._guess(before, here, 1 + share)
        if self.lo < self.value(guess) < self.hi:
            new = solve_orbit(guess, self.tolerance, heading)
            miss = self.heading(guess, new).length / (share * heading.length)
            across = abs(self.value(new) - self.value(here)) / (self.hi - self.lo)
            if miss > 0.6 or across > 3 * _LONGEST_PARAMETER_STEP:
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
        width = self.hi - self.lo
        if last.is_impulsive:
            is_gone = [first.min[name] > 0 > last.max[name] for name in last.model.states]
            return AT_ZERO if any(is_gone) else None
        # Near a Hopf point the parameter is linear in the square of the amplitude.
        size, earlier = last.profile.amplitude**2, before.profile.amplitude**2
        if size < min(FIRST_STEP**2, earlier):
            ahead = (self.value(last) - self.value(before)) * size / (earlier - size)
            if abs(ahead) < 5e-3 * width and self.lo <= self.value(last) + ahead <= self.hi:
                return AT_HOPF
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
