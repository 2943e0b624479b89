"""The parameter values at which characteristic roots cross the imaginary axis.

Along each branch of equilibria the unstable roots are counted. A stretch is halved until the
roots' own velocities, from either end, agree with the change in that count, so that a root that
crosses and comes back is not missed.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
import scipy

from lagcheck.analysis.continuation import Branch, Family
from lagcheck.analysis.equilibria import neutral_band
from lagcheck.analysis.linearise import DelayedSum, linear_terms, linearise
from lagcheck.analysis.normal_form import normal_form
from lagcheck.analysis.numeric import Array
from lagcheck.analysis.spectrum import Roots, characteristic_roots, newton_steps, polish
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model

_MAX_HALVINGS = 12
_SPARE_ROOTS = 4
_MAX_FOLLOWED, _MAX_SECANTS = 3, 40


@dataclass(frozen=True)
class Crossing:
    """Roots on the imaginary axis at +-i*omega; omega is 0 at a fold or a branch point.

    `crossing` is d Re(root) / d parameter (None at a zero root, where a branch may turn), and
    `others_unstable` counts the remaining roots to the right of the axis. `kind` is "hopf", "fold"
    or "branch point". `lyapunov` is a Hopf point's first Lyapunov coefficient, negative if the
    cycle born there attracts, and None where it is undefined.
    """

    value: float
    omega: float
    state: dict[str, float]
    crossing: float | None
    others_unstable: int
    kind: str = "branch point"
    lyapunov: float | None = None


def hopf_points(
    model: Model, parameter: str, lo: float, hi: float, near: Mapping[str, float] | None = None
) -> list[Crossing]:
    """Where a complex pair crosses, by rising value, on the positive equilibria or one `near`."""
    found = crossings_on(Family(model, parameter, lo, hi).branches(near))
    return [crossing for crossing in found if crossing.omega > 0]


def stability_changes(
    model: Model, parameter: str, lo: float, hi: float, near: Mapping[str, float] | None = None
) -> list[Crossing]:
    """Where an equilibrium gains or loses stability, by rising value.

    A positive equilibrium that is stable until it leaves the positive orthant counts there too.
    """
    found = crossings_on(Family(model, parameter, lo, hi).branches(near))
    return [crossing for crossing in found if crossing.others_unstable == 0]


def crossings_on(branches: list[Branch]) -> list[Crossing]:
    """Every crossing on these branches, by rising value."""
    return merged(crossing for branch in branches for crossing in Scan(branch).crossings())


def merged(found: Iterable[Crossing]) -> list[Crossing]:
    """By rising value, with a point that two branches share given once."""
    kept: list[Crossing] = []
    for crossing in sorted(found, key=lambda c: c.value):
        if not any(
            np.allclose(_key(crossing), _key(other), rtol=1e-7, atol=1e-12) for other in kept
        ):
            kept.append(crossing)
    return kept


def _key(crossing: Crossing) -> list[float]:
    return [crossing.value, crossing.omega, *crossing.state.values()]


@dataclass(frozen=True)
class Sample:
    z: Array
    roots: Roots
    unstable: int


class Scan:
    """The search along a branch: its points are `samples`, its crossings `between_samples`."""

    def __init__(self, branch: Branch) -> None:
        self.branch, self.family = branch, branch.family
        self.notes: list[str] = []
        linear_terms(self.family.model)
        self.samples = [self._sample(z) for z in self._inner_points()]
        self.between_samples = [
            list(self._search(a, b, _MAX_HALVINGS)) for a, b in pairwise(self.samples)
        ]

    def crossings(self) -> Iterator[Crossing]:
        samples = self.samples
        for found in self.between_samples:
            yield from found
        for z in self.branch.exits:
            nearest = min(samples[0], samples[-1], key=lambda s: np.linalg.norm(s.z - z))
            roots = self._roots(z)
            vanishing = np.argmin(np.abs(roots))
            if abs(roots[vanishing]) < 1e-3 * abs(nearest.roots).max():
                others = int(np.sum(np.delete(roots, vanishing).real > 0))
                yield Crossing(float(z[-1]), 0.0, self._state(z), None, others)

    def _inner_points(self) -> list[Array]:
        """The branch's points, stopping just short of an end that is singular."""
        points = list(self.branch.points)
        for end, neighbour in ((0, 1), (-1, -2)):
            if any(np.array_equal(points[end], z) for z in self.branch.exits):
                points[end] = self.branch.between(points[end], points[neighbour], 1e-4)
            try:
                self._linearised(points[end], 0.0)
            except UnsupportedModel:  # such as a kernel 1/tau at tau = 0
                points[end] = self.branch.between(points[end], points[neighbour], 1e-6)
        return points

    def _roots(self, z: Array, count: int = _SPARE_ROOTS) -> Roots:
        return characteristic_roots(self.family.model_at(z[-1]), z[:-1], count)

    def _sample(self, z: Array) -> Sample:
        roots = self._roots(z)
        band = neutral_band(self.family.model_at(z[-1]), z[:-1]) + 1e-13 * np.abs(roots.imag)
        return Sample(z, roots, int(np.sum(roots.real > band)))

    def _linearised(self, z: Array, frequency: float) -> DelayedSum:
        return linearise(self.family.model_at(z[-1]), z[:-1], frequency)

    def _state(self, z: Array) -> dict[str, float]:
        return dict(zip(self.family.model.states, (z[:-1] + 0.0).tolist(), strict=True))

    def _forecast(self, here: Sample, there: Sample) -> tuple[int, int]:
        """How many roots would cross rightwards and leftwards on the way, at their speed here."""
        nudge, frequency = 1e-3, float(np.abs(here.roots).max())
        nudged = self.branch.between(here.z, there.z, nudge)
        systems = [self._linearised(z, frequency) for z in (here.z, nudged)]
        before, after = (newton_steps(system, here.roots) for system in systems)
        arrival = here.roots.real + 1.2 * (before - after).real / nudge
        is_unstable = np.arange(len(arrival)) < here.unstable
        # At a root the Newton step is pure rounding error, which the forecast magnifies.
        margin = 1e-10 * frequency + 10 * np.abs(before) / nudge
        return int(np.sum(~is_unstable & (arrival > margin))), int(
            np.sum(is_unstable & (arrival < -margin))
        )

    def _search(self, a: Sample, b: Sample, halvings: int) -> Iterator[Crossing]:
        change = b.unstable - a.unstable
        expected = (max(change, 0), max(-change, 0))
        is_plain = self._forecast(a, b) == expected == self._forecast(b, a)[::-1]
        if halvings and not is_plain:
            middle = self._sample(self.branch.between(a.z, b.z, 0.47))
            yield from self._search(a, middle, halvings - 1)
            yield from self._search(middle, b, halvings - 1)
            return
        rank, end = sorted((a.unstable, b.unstable))
        while rank < end:
            crossing = self._refine(a, b, rank)
            yield crossing
            rank += 2 if crossing.omega else 1

    def _refine(self, a: Sample, b: Sample, rank: int) -> Crossing:
        """The real part of the root of this rank is continuous, and changes sign on the way."""

        @cache  # Brent's method asks for the ends again, and returns a point that it has tried
        def point_at(fraction: float) -> tuple[Array, complex]:
            z = self.branch.between(a.z, b.z, fraction)
            roots = self._roots(z, rank + 2)
            return z, complex(roots[min(rank, len(roots) - 1)])

        def real_part(fraction: float) -> float:
            return point_at(fraction)[1].real

        # Past the first crossings the spectrum is large and dear, so one root is followed instead.
        fraction = self._followed(a, b, point_at) if rank else None
        if fraction is None:
            ends = real_part(0.0), real_part(1.0)
            if ends[0] * ends[1] > 0:  # one end is on the axis, to within rounding
                fraction = float(np.argmin(np.abs(ends)))
            else:
                fraction = scipy.optimize.brentq(real_part, 0, 1, xtol=1e-13, disp=False)
        z, root = point_at(fraction)
        if abs(root.imag) <= 1e-6 * np.abs(a.roots).max() and abs(root.imag) <= 1e3 * abs(
            root.real
        ):
            return self._zero_root(z, b.z - a.z, rank)
        speed = self._speed(z, b.z - a.z, root)
        omega = abs(root.imag)
        lyapunov = normal_form(self.family.model_at(z[-1]), z[:-1], omega).lyapunov
        return Crossing(float(z[-1]), omega, self._state(z), speed, rank, "hopf", lyapunov)

    def _followed(
        self, a: Sample, b: Sample, point_at: Callable[[float], tuple[Array, complex]]
    ) -> float | None:
        """The fraction at which the root that `point_at` picks from the spectrum is imaginary.

        It is found by following one root. None, unless the spectrum there confirms it.
        """
        start = 0.5
        for _ in range(_MAX_FOLLOWED):
            arrival = self._on_axis(a, b, start, point_at(start)[1])
            if arrival is None:
                return None
            start, root = arrival
            if abs(point_at(start)[1] - root) <= 1e-12 * abs(root):
                return start
        return None

    def _on_axis(
        self, a: Sample, b: Sample, fraction: float, root: complex
    ) -> tuple[float, complex] | None:
        """Where a complex root, known at this fraction, has no real part, by the secant method."""
        step = 1e-3
        for _ in range(_MAX_SECANTS):
            fraction, before = fraction + step, root
            if not (0 < fraction < 1 and root.imag):
                return None
            z = self.branch.between(a.z, b.z, fraction)
            root = polish(self._linearised(z, 2 * abs(root)), root)
            if abs(step) < 1e-13 or abs(root.real) < 1e-17 * abs(root):
                return fraction, root
            if not abs(root.real - before.real) > 0:
                return None
            step *= root.real / (before.real - root.real)
            step = float(np.clip(step, -0.05, 0.05))  # or Newton's method may leap to another root
        return None

    def _zero_root(self, z: Array, heading: Array, rank: int) -> Crossing:
        """A fold if the parameter turns back here, and else a point where two branches meet."""
        step = 1e-3 * heading / np.linalg.norm(heading / self.branch.scale(z))
        before, after = (self.branch.correct(z + side * step, step) for side in (-1, 1))
        turns = (
            before is not None
            and after is not None
            and (before[-1] - z[-1]) * (after[-1] - z[-1]) > 0
        )
        # At a pitchfork it turns back too, but there the rates do not move with the parameter.
        family, x, values = self.family, z[:-1], self.family.values(z[-1])
        left = np.linalg.svd(family.field.jacobian(x, values))[0][:, -1]
        push = abs(left @ family.field.slope(family.parameter, x, values))
        size = np.abs(left) @ family.field.size(x + step[:-1], values)
        is_fold = turns and push * (family.hi - family.lo) > 1e-3 * size
        kind = "fold" if is_fold else "branch point"
        return Crossing(float(z[-1]), 0.0, self._state(z), None, rank, kind)

    def _speed(self, z: Array, heading: Array, root: complex) -> float:
        """d Re(root) / d parameter, by central differences along the branch."""
        step = heading / np.linalg.norm(heading / self.branch.scale(z))
        step *= min(1e-6, 1e-5 * abs(z[-1] / step[-1]) or 1e-6)
        ends = [self.branch.between(z, z + step, side) for side in (-0.5, 0.5)]
        before, after = (polish(self._linearised(end, abs(root)), root) for end in ends)
        return float((after - before).real / (ends[1][-1] - ends[0][-1]))
