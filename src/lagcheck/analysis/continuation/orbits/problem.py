"""A branch of orbits as a problem for the continuation loop, with the secant as predictor."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from lagcheck.analysis.continuation.loop import (
    SHRINKAGE,
    TOO_SHARP,
    Event,
    Problem,
    StepRejected,
    follow,
)
from lagcheck.analysis.continuation.orbits.corrector import FIRST_STEP, OrbitCorrector
from lagcheck.analysis.continuation.orbits.ends import (
    AT_HALF,
    AT_KNOWN,
    first_passed,
    has_halved,
    reason_to_end,
    vanishing_end,
    why_lost,
)
from lagcheck.analysis.periodic.newton import TOLERANCE
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.errors import InputError, NumericalError

_LONGEST_STEP = 0.15
_LONGEST_PARAMETER_STEP = 0.06
"""As a share of the range."""
_LARGEST_MISS = 0.6
_DOUBTFUL, _INACCURATE = 1e-3, 1e-2
"""Errors in the trivial multiplier that tighten the tolerance, and that end the branch."""


def follow_orbits(
    corrector: OrbitCorrector, before: Orbit, here: Orbit, known: Sequence[Orbit] = ()
) -> tuple[list[Orbit], str]:
    """The orbits from `here` on, away from `before`, and a clause on why they end.

    They end too where they reach one of the `known` orbits, or one of their own.
    """
    corrector.fit_to_range(before, here)
    step = min(FIRST_STEP, 8 * corrector.secant(before, here).length)
    return follow(OrbitProblem(corrector, before, here, known), here, step)


class OrbitProblem(Problem[Orbit]):
    """Follows orbits along the secant from the orbit `before` to the current one, `here`."""

    max_points = 250
    shortest_step = 1e-5
    aimed_miss = 0.12

    def __init__(
        self, corrector: OrbitCorrector, before: Orbit, here: Orbit, known: Sequence[Orbit]
    ) -> None:
        self.corrector, self.known = corrector, known
        self._move_to(before, here)

    def _move_to(self, before: Orbit, here: Orbit) -> None:
        self.before, self.here = before, here
        self.secant = self.corrector.secant(before, here)

    def _share_of_range(self, a: Orbit, b: Orbit) -> float:
        corrector = self.corrector
        return abs(corrector.value(b) - corrector.value(a)) / (corrector.hi - corrector.lo)

    def longest_step(self) -> float:
        amplitude, length = self.here.profile.amplitude, self.secant.length
        limits = [_LONGEST_STEP * max(1.0, amplitude)]
        if across := self._share_of_range(self.before, self.here):
            limits.append(length * _LONGEST_PARAMETER_STEP / across)
        shrinking = self.before.profile.amplitude - amplitude
        if shrinking > 0 and self.here.has_free_phase:  # not through a Hopf point and out again
            limits.append(length * 0.6 * amplitude / shrinking)
        return min(limits)

    def event_ahead(self, points: list[Orbit], step: float) -> Event[Orbit] | None:
        if vanishing := vanishing_end(self.corrector, points):
            return vanishing
        end = reason_to_end(self.corrector, points, self.before)
        return Event([], end) if end else None

    def predict(self, step: float) -> tuple[Orbit, float]:
        return self.corrector.guess(self.before, self.here, 1 + step / self.secant.length), step

    def correct(self, guess: Orbit, length: float) -> tuple[Orbit, float]:
        try:
            new, miss = self._within_range(guess, length)
            while (new.accuracy or 0.0) > _DOUBTFUL and self.corrector.tolerance > TOLERANCE:
                self.corrector.tolerance /= 100
                new, miss = self._within_range(guess, length)
        except (NumericalError, InputError) as error:
            raise StepRejected(getattr(error, "cause", str(error))) from error
        return new, miss

    def _within_range(self, guess: Orbit, length: float) -> tuple[Orbit, float]:
        """The orbit beside the guess, or that at the range's edge if the step would pass it."""
        corrector, before, here = self.corrector, self.before, self.here
        if corrector.lo < corrector.value(guess) < corrector.hi:
            new = corrector.correct(guess, self.secant)
            miss = corrector.secant(guess, new).length / length
            if (
                miss > _LARGEST_MISS
                or self._share_of_range(here, new) > 3 * _LONGEST_PARAMETER_STEP
            ):
                raise StepRejected(TOO_SHARP)
            if corrector.lo <= corrector.value(new) <= corrector.hi:
                return new, miss
            before, here, guess = here, new, new
        edge = float(np.clip(corrector.value(guess), corrector.lo, corrector.hi))
        new = corrector.at_value(before, here, edge, corrector.tolerance)
        if corrector.secant(here, new).length > 2 * length:
            raise StepRejected(TOO_SHARP)
        return new, 0.0

    def event_passed(self, points: list[Orbit], new: Orbit, length: float) -> Event[Orbit] | None:
        corrector = self.corrector
        if (new.accuracy or 0.0) > _INACCURATE:
            return Event([], why_lost(points, "the multipliers lose their accuracy"))
        if has_halved(self.here, new):
            if SHRINKAGE * length > FIRST_STEP / 10:  # go nearer to the period doubling first
                raise StepRejected(AT_HALF)
            return Event([], AT_HALF)
        if share := first_passed(corrector, points[-1], new, [*self.known, *points[:-2]]):
            return Event([corrector.between(self.here, new, share, corrector.tolerance)], AT_KNOWN)
        return None

    def accept(self, new: Orbit) -> None:
        self._move_to(self.here, self.corrector.refitted(new))

    def prepare_retry(self, step: float) -> bool:
        corrector = self.corrector
        if step < 10 * corrector.tolerance:  # the orbits' own errors may be what is in the way
            corrector.tolerance = max(TOLERANCE, corrector.tolerance / 100)
        # Over a bend a long secant points the wrong way, so it is cut down to about one step.
        share = step / self.secant.length
        if share < 0.5 and step > 100 * corrector.tolerance:
            with suppress(NumericalError, InputError):
                nearer = corrector.between(self.before, self.here, 1 - share, corrector.tolerance)
                self._move_to(nearer, self.here)
        return True

    def give_up(self, points: list[Orbit], reason: str) -> str:
        return why_lost(points, reason)
