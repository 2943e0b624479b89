"""A branch of a map's cycles as a problem for the continuation loop."""

from typing import NamedTuple

import numpy as np

from lagcheck.analysis.continuation.loop import (
    AT_EDGE,
    AT_ZERO,
    TOO_SHARP,
    Event,
    Problem,
    StepRejected,
)
from lagcheck.analysis.continuation.maps.corrector import CycleCorrector
from lagcheck.analysis.continuation.orbits.ends import AT_HALF
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.errors import NumericalError

AT_START = "it closes on itself"
AT_INFINITY = "a state grows without bound"
GONE = -21.0
"""The logarithm of the share of its first size below which a state has died out."""

_HUGE = 1e6
_LONGEST_STEP = 0.03
_LARGEST_MISS, _LARGEST_TURN = 0.1, 0.25
_SIMULTANEOUS = 1e-6
"""Two special points within a step of this length are not told apart."""
_MERGED = 3e-5
"""The distance between the two halves of a cycle at which its branch is ended."""


class _Outside(NamedTuple):
    """The number of multipliers outside the unit circle, and of those above 1 and below -1."""

    total: int
    above: int
    below: int

    def is_one_event_from(self, other: "_Outside") -> bool:
        change = abs(self.total - other.total)
        real_crossings = (self.above - other.above) % 2 + (self.below - other.below) % 2
        return (change, real_crossings) in ((0, 0), (1, 1), (2, 0))


class CycleProblem(Problem[Array]):
    """Follows the branch from `start` along `tangent`. `is_birth` says that it is born there."""

    max_points = 600
    shortest_step = 1e-9
    aimed_miss = 0.04

    def __init__(self, curve: CycleCorrector, start: Array, tangent: Array, is_birth: bool) -> None:
        self.curve, self.start, self.z, self.tangent = curve, start, start, tangent
        self._outside = None if is_birth else self._count_outside(start)

    def longest_step(self) -> float:
        return _LONGEST_STEP

    @property
    def _edge(self) -> float:
        return self.curve.hi if self.tangent[-1] > 0 else self.curve.lo

    @property
    def _to_edge(self) -> float:
        return float((self._edge - self.z[-1]) / self.tangent[-1]) if self.tangent[-1] else np.inf

    @property
    def _to_half(self) -> float:
        """How far along the tangent the two halves of the cycle become one."""
        curve, scale = self.curve, self.curve.scale(self.z)
        if curve.period % (2 * (curve.seasons.period or 1)) or self._outside is None:
            return np.inf
        gap, rate = (
            (v - curve.shifted(v, curve.period // 2)) / scale for v in (self.z, self.tangent)
        )
        return float(-(gap @ gap) / (gap @ rate)) if gap @ rate < 0 else np.inf

    def event_ahead(self, points: list[Array], step: float) -> Event[Array] | None:
        highest, is_logged = np.max(self.curve.table(self.z), axis=0), self.curve.is_logged
        sizes = np.abs(self.curve.table(self.z)).max(axis=0)
        if self._to_edge <= 0:
            return Event([], AT_EDGE)
        if np.any(np.where(is_logged, highest < GONE, self.curve.is_population & (highest < 0))):
            return Event([], AT_ZERO)
        if np.any(np.where(is_logged, highest > np.log(_HUGE), sizes > _HUGE)):
            return Event([], AT_INFINITY)
        return Event([], AT_HALF) if self._to_half < _MERGED else None

    def predict(self, step: float) -> tuple[Array, float]:
        # The shorter cycle's own branch crosses where the halves meet, so never step onto it.
        length = min(step, self._to_edge, 0.7 * self._to_half)
        guess = self.z + length * self.tangent
        if length == self._to_edge:
            guess[-1] = self._edge
        return guess, length

    def correct(self, guess: Array, length: float) -> tuple[Array, float]:
        curve, is_at_edge = self.curve, length == self._to_edge
        new = curve.correct(guess, np.eye(len(guess))[-1] if is_at_edge else self.tangent)
        if new is None or curve.length(new - guess, self.z) > _LARGEST_MISS * length + 1e-12:
            raise StepRejected("the corrector finds no cycle nearby")
        if is_at_edge:
            new[-1] = self._edge
        tangent = curve.tangent(new, self.tangent)
        if tangent is None or not curve.lo <= new[-1] <= curve.hi:
            raise StepRejected("the new cycle is singular, or outside the range")
        if curve.length(tangent - self.tangent, new) > _LARGEST_TURN:
            raise StepRejected(TOO_SHARP)
        try:
            outside = self._count_outside(new)
        except NumericalError as error:
            raise StepRejected("the map has no finite slope there") from error
        if (
            self._outside
            and length > _SIMULTANEOUS
            and not outside.is_one_event_from(self._outside)
        ):
            raise StepRejected("several multipliers cross at once")
        self._next = tangent, outside
        return new, curve.length(new - guess, self.z) / length

    def event_passed(self, points: list[Array], new: Array, length: float) -> Event[Array] | None:
        """A closed branch may come back to its first cycle at another of that cycle's points."""
        curve, z = self.curve, self.z
        for steps in range(0, curve.period, curve.seasons.period or 1) if len(points) > 3 else ():
            start = curve.shifted(self.start, steps)
            by_the_start = curve.length(start - z, z) + curve.length(new - start, z)
            if by_the_start < 1.02 * curve.length(new - z, z):
                return Event([start], AT_START)
        return None

    def accept(self, new: Array) -> None:
        self.z, (self.tangent, self._outside) = new, self._next

    def prepare_retry(self, step: float) -> bool:
        return True

    def give_up(self, points: list[Array], reason: str) -> str:
        is_at_edge = abs(self._edge - self.z[-1]) < 1e-6 * (self.curve.hi - self.curve.lo)
        return AT_EDGE if is_at_edge else reason

    def _count_outside(self, z: Array) -> _Outside:
        values = self.curve.cycle(z).nontrivial_multipliers
        real = values[values.imag == 0].real
        return _Outside(*(int(np.sum(each > 1)) for each in (np.abs(values), real, -real)))
