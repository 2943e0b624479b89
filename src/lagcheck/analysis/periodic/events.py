"""Where a multiplier meets the unit circle along a branch of orbits."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from lagcheck.analysis.periodic.newton import TOLERANCE, solve_orbit
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.walker import Walker
from lagcheck.errors import NumericalError


@dataclass(frozen=True, eq=False)
class OrbitEvent:
    """A multiplier on the unit circle.

    `kind` is "fold of cycles" or "branch point" (at 1), "period doubling" (at -1) or "torus".
    """

    kind: str
    value: float
    orbit: Orbit


def with_events(
    walker: Walker, orbits: list[Orbit]
) -> tuple[list[Orbit], list[OrbitEvent], list[str]]:
    """The orbits with those of the events put in place, the events, and notes on any not found."""
    orbits, events, notes = list(orbits), [], []

    @contextmanager
    def near(orbit: Orbit, what: str) -> Iterator[None]:
        try:
            yield
        except NumericalError as error:
            place = f"{walker.parameter} = {walker.value(orbit):.4g}"
            notes.append(f"{what} near {place} could not be located: {error}")

    folds = []
    for k in range(1, len(orbits) - 1):
        a, b, c = map(walker.value, orbits[k - 1 : k + 2])
        # On a branch that is all but vertical, the parameter wobbles by its own error.
        if (b - a) * (c - b) < 0 and max(abs(b - a), abs(c - b)) > 1e-6 * (walker.hi - walker.lo):
            with near(orbits[k], "a fold of cycles"):
                orbits[k] = _fold(walker, orbits[k - 1], orbits[k + 1], np.sign(b - a))
                events.append(OrbitEvent("fold of cycles", walker.value(orbits[k]), orbits[k]))
            folds.append(orbits[k])
    kept = orbits[:1]
    for first, second in pairwise(orbits):
        if first not in folds and second not in folds:
            with near(first, "a multiplier on the unit circle"):
                found = list(_circle_crossings(walker, first, second))
                events += found
                kept += [event.orbit for event in found]
        kept.append(second)
    return kept, sorted(events, key=lambda event: event.value), notes


def _fold(walker: Walker, a: Orbit, b: Orbit, sign: float) -> Orbit:
    found = {}

    def lowness(share: float) -> float:
        found[share] = walker.between(a, b, share, 1e-7)
        return -sign * walker.value(found[share])

    best = scipy.optimize.minimize_scalar(
        lowness, bounds=(0, 1), method="bounded", options={"xatol": 1e-4}
    )
    return solve_orbit(found[best.x], TOLERANCE, walker.heading(a, b))


def _circle_crossings(walker: Walker, a: Orbit, b: Orbit) -> Iterator[OrbitEvent]:
    def outside(orbit: Orbit) -> int:
        return int(np.sum(np.abs(orbit.nontrivial_multipliers) > 1))

    def is_clear(orbit: Orbit) -> bool:
        gap = np.abs(np.abs(orbit.nontrivial_multipliers) - 1).min(initial=1)
        return bool(gap > 10 * (orbit.accuracy or 0) and (orbit.accuracy or 0) < 1e-2)

    rank, end = sorted((outside(a), outside(b)))
    while rank < end and is_clear(a) and is_clear(b):

        def excess(orbit: Orbit, rank: int = rank) -> float:
            sizes = np.abs(orbit.nontrivial_multipliers)
            return math.log(max(sizes[rank] if rank < len(sizes) else 0.0, 1e-300))

        orbit = walker.root(a, b, excess, 1e-4, TOLERANCE)
        multiplier = orbit.nontrivial_multipliers[rank]
        is_real = abs(multiplier.imag) < 1e-3
        kind = (
            ("branch point" if multiplier.real > 0 else "period doubling") if is_real else "torus"
        )
        yield OrbitEvent(kind, walker.value(orbit), orbit)
        rank += 1 if is_real else 2
