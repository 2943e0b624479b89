"""Where a branch of orbits ends, and why."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from lagcheck.analysis.continuation.loop import AT_EDGE as AT_EDGE
from lagcheck.analysis.continuation.loop import AT_ZERO as AT_ZERO
from lagcheck.analysis.continuation.loop import Event
from lagcheck.analysis.continuation.orbits.corrector import FIRST_STEP, OrbitCorrector, peaks
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.periodic import guesses
from lagcheck.analysis.periodic.grazing import GRAZES
from lagcheck.analysis.periodic.newton import solve_orbit
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.profile import OFF_MESH
from lagcheck.errors import InputError, NumericalError

_MAX_PERIOD_GROWTH, _FADED = 30, 0.02
_STALLED = 1e-4
"""The share of its range by which a stalled parameter moves, for each e-fold of the period."""

AT_HOPF = "it shrinks into a Hopf point"
AT_HOMOCLINIC = "its period keeps growing, as near a homoclinic orbit"
AT_KNOWN = "it joins orbits that have been followed"
AT_HALF = "it merges with an orbit of half its period"
AT_ENDLESS_FIRING = "its period shrinks to nothing, so that the impulse fires endlessly"
AT_ENDLESS_WAIT = "the wait for a firing keeps growing, as where the run stops short of it"


def _features(orbit: Orbit, sizes: Array) -> Array:
    """Numbers that tell orbits apart, whatever their phase: the period and the extremes."""
    extremes = np.array([[*orbit.min.values()], [*orbit.max.values()]])
    return np.append(extremes / np.where(sizes > 0, sizes, 1.0), math.log(orbit.period))


def are_alike(a: Orbit, b: Orbit, within: float = 1e-4) -> bool:
    """Whether two orbits at the same parameters are one, to this share of each state's size."""
    sizes = np.maximum(peaks(a), peaks(b))
    return bool(np.abs(_features(a, sizes) - _features(b, sizes)).max() < within)


def reason_to_end(corrector: OrbitCorrector, orbits: list[Orbit], before: Orbit) -> str | None:
    """Why the branch ends at its last orbit, which follows on `before`; None if it goes on."""
    first, last = orbits[0], orbits[-1]
    if corrector.value(last) in (corrector.lo, corrector.hi):
        return AT_EDGE
    width = corrector.hi - corrector.lo
    if last.is_impulsive:
        is_gone = [first.min[name] > 0 > last.max[name] for name in last.model.states]
        return AT_ZERO if any(is_gone) else None
    if last.order:
        return _reason_with_firings(corrector, orbits)
    # Near a Hopf point the parameter is linear in the square of the amplitude.
    size, earlier = last.profile.amplitude**2, before.profile.amplitude**2
    if size < min(FIRST_STEP**2, earlier):
        ahead = (corrector.value(last) - corrector.value(before)) * size / (earlier - size)
        if (
            abs(ahead) < 5e-3 * width
            and corrector.lo <= corrector.value(last) + ahead <= corrector.hi
        ):
            return AT_HOPF
    if last.period > _MAX_PERIOD_GROWTH * first.period:
        return AT_HOMOCLINIC
    recent = [corrector.value(orbit) for orbit in orbits[-6:]]
    if (
        len(recent) == 6
        and np.ptp(recent) < 1e-6 * (corrector.hi - corrector.lo)
        and last.period > 2 * first.period
    ):
        return AT_HOMOCLINIC
    return None


def _reason_with_firings(corrector: OrbitCorrector, orbits: list[Orbit]) -> str | None:
    """Such a branch ends where the parameter has stopped moving and the period has not."""
    first, last = orbits[0], orbits[-1]
    if any(first.min[name] > 0 > last.max[name] for name in last.model.states):
        return AT_ZERO
    recent = orbits[-6:]
    moved = np.ptp([corrector.value(orbit) for orbit in recent]) / (corrector.hi - corrector.lo)
    growth = math.log(last.period / recent[0].period)
    if len(recent) == 6 and moved < _STALLED * abs(growth):
        if last.period > 2 * first.period:
            return AT_ENDLESS_WAIT
        if last.period < first.period / _MAX_PERIOD_GROWTH:
            return AT_ENDLESS_FIRING
    return None


def why_lost(orbits: list[Orbit], reason: str) -> str:
    """The clause for a branch that cannot be followed past the last of these orbits."""
    if reason == GRAZES:
        return reason
    last = orbits[-1]
    hint = f"; {AT_HOMOCLINIC}" if last.period > 3 * orbits[0].period else ""
    return f"it cannot be followed further: {reason}{hint}"


def first_passed(
    corrector: OrbitCorrector, a: Orbit, b: Orbit, others: Sequence[Orbit]
) -> float | None:
    """The least share of the way from a to b at which one of the other orbits lies, if any."""
    sizes = np.maximum(peaks(a), peaks(b))

    def place(orbit: Orbit) -> Array:
        return np.append(
            _features(orbit, sizes), corrector.value(orbit) / (corrector.hi - corrector.lo)
        )

    chord, shares = place(b) - place(a), []
    low, high = sorted(map(corrector.value, (a, b)))
    for other in others:
        offset = place(other) - place(a)
        share = float(offset @ chord / (chord @ chord))
        is_between = low < corrector.value(other) < high
        is_close = np.linalg.norm(offset - share * chord) < 0.2 * np.linalg.norm(chord)
        if is_between and 0 < share < 1 and is_close:
            with suppress(NumericalError):
                there = corrector.at_value(a, b, corrector.value(other), corrector.tolerance)
                if are_alike(there, other, 1e-2 * float(np.abs(chord[:-1]).max()) + 1e-9):
                    shares.append(share)
    return min(shares, default=None)


def has_halved(a: Orbit, b: Orbit) -> bool:
    """Whether the orbit's two halves have met or changed places, as at a period doubling.

    Past that point the branch would go back over the same orbits.
    """
    if a.is_impulsive and a.multiple % 2:
        return False
    if a.order and not a.is_impulsive:
        return _has_halved_firings(a, b)
    phases = (np.arange(128 * a.multiple) + OFF_MESH) / (256 * a.multiple)
    first, second = (
        profile.stored(phases + 0.5) - profile.stored(phases)
        for profile in (a.profile.like(b.profile), b.profile)
    )
    is_small = max(first.std(), second.std()) < 0.5 * b.profile.amplitude
    return bool(is_small and np.sum(first * second) < 0.1 * np.sum(first**2))


def _has_halved_firings(a: Orbit, b: Orbit) -> bool:
    """As `has_halved`, by the states at the firings and the times between them."""
    half, impulses = a.order // 2, [firing.impulses for firing in a.profile.firings]
    if impulses[:half] != impulses[half:]:
        return False

    def unlikeness(orbit: Orbit) -> Array:
        phases = orbit.profile.firing_phases
        states = b.profile.coordinates.stored(orbit.profile.states(phases))
        marks = np.column_stack([states, np.diff(phases, append=1)])
        return np.asarray(marks[half:] - marks[:half])

    first, second = unlikeness(a), unlikeness(b)
    is_small = np.abs([first, second]).max() < 0.5 * max(1.0, b.profile.amplitude)
    return bool(is_small and np.sum(first * second) < 0.1 * np.sum(first**2))


def vanishing_end(corrector: OrbitCorrector, orbits: list[Orbit]) -> Event[Orbit] | None:
    """If some states are shrinking to nothing, the end of the branch where they vanish."""
    if not (fading := _fading(corrector, orbits)):
        return None
    (names, expected), last = fading, orbits[-1]
    if meeting := _boundary_orbit(corrector, last, names, expected):
        return Event([meeting], AT_ZERO)
    if at_edge := _edge_orbit(corrector, last, names, expected):
        return Event([at_edge], AT_EDGE)
    is_there = abs(expected - corrector.value(last)) < 1e-6 * (corrector.hi - corrector.lo)
    has_vanished = np.any(peaks(last) < 1e-4 * peaks(orbits[0]))
    return Event([], AT_ZERO) if is_there and has_vanished else None


def _fading(corrector: OrbitCorrector, orbits: list[Orbit]) -> tuple[list[str], float] | None:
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
    ahead = (corrector.value(last) - corrector.value(before)) / math.expm1(
        min(falls[fading].min(), 50)
    )
    return [last.model.states[i] for i in np.flatnonzero(fading)], corrector.value(last) + ahead


def _boundary_orbit(
    corrector: OrbitCorrector, last: Orbit, names: list[str], expected: float
) -> Orbit | None:
    """The orbit without the fading states at which the branch ends: they can just invade it.

    The secant method takes their multiplier to 1. Unlike scipy's, it gives up at the first step
    that strays, since each step solves for an orbit.
    """
    states, reach = np.isin(last.model.states, names), abs(expected - corrector.value(last))
    orbit, tried = guesses.without(last, names), list[tuple[float, float]]()
    value = corrector.value(last)
    with suppress(NumericalError, InputError):
        while len(tried) < 10 and corrector.lo <= value <= corrector.hi:
            orbit = solve_orbit(corrector.placed(orbit, value))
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


def _edge_orbit(
    corrector: OrbitCorrector, last: Orbit, names: list[str], expected: float
) -> Orbit | None:
    """The orbit at the range's edge, if the states vanish just there, as with their inflow."""
    edge = min(corrector.lo, corrector.hi, key=lambda edge: abs(edge - expected))
    if abs(edge - expected) < 0.1 * abs(edge - corrector.value(last)):
        with suppress(NumericalError, InputError):
            orbit = solve_orbit(corrector.placed(guesses.without(last, names), edge))
            if orbit.profile.is_absent[np.isin(last.model.states, names)].all():
                return orbit
    return None
