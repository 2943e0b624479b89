"""One branch of a map's cycles, with the points at which a multiplier meets the unit circle."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lagcheck.analysis.continuation.location import locate
from lagcheck.analysis.continuation.loop import AT_ZERO, follow
from lagcheck.analysis.continuation.maps.corrector import CycleCorrector, Span
from lagcheck.analysis.continuation.maps.problem import AT_START, GONE, CycleProblem
from lagcheck.analysis.continuation.orbits import OrbitBranch, OrbitEvent
from lagcheck.analysis.continuation.stretches import Stretch, runs_of
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.periodic import Orbit
from lagcheck.analysis.periodic.maps import Cycle, solve_cycle
from lagcheck.errors import NumericalError

_FIRST_STEP = 2e-3
"""Over the period: a longer cycle splits less before it doubles again."""
_ON_THE_CIRCLE, _ALIKE = 1e-5, 1e-6


@dataclass(frozen=True, eq=False, kw_only=True)
class CycleBranch(OrbitBranch):
    """An `OrbitBranch` of a map. All its cycles have one period, and are fully accurate.

    Attributes:
        curve: the equations of the branch.
        path: the z of each of the `orbits`.
    """

    curve: CycleCorrector
    path: list[Array]

    def at(self, value: float) -> list[Orbit]:
        """Every cycle of the branch at this value of the parameter."""
        found: list[Orbit] = []
        for k, (a, b) in enumerate(pairwise(self.path)):
            is_first = k == 0 and a[-1] == value and self.birth is None
            if min(a[-1], b[-1]) < value < max(a[-1], b[-1]) or b[-1] == value or is_first:
                z = locate(self.curve.between, lambda z: z[-1] - value, a, b)
                found.append(solve_cycle(self.curve.model_at(value), self.curve.states(z)))
        return found

    def holds(self, orbit: Orbit) -> bool:
        """Whether this cycle lies on the branch, from whichever of its points it begins."""
        if orbit.period == self.curve.period:
            with suppress(NumericalError):
                own = self.at(orbit.model.parameters[self.parameter])
                return any(are_alike(orbit, each, _ALIKE) for each in own)
        return False

    def stretches(self) -> list[Stretch]:
        """The branch, cut at each special point at which its stability changes."""
        special = [self.birth, *(event.orbit for event in self.events)]
        stable = [orbit not in special and orbit.stable for orbit in self.orbits]
        points, values = np.array([*map(self.curve.states, self.path)]), np.array(self.values)
        low, high, periods = points.min(axis=1), points.max(axis=1), 0 * values + self.curve.period
        return [
            Stretch(flag, values[k], low[k], high[k], periods[k], points[k])
            for flag, k in runs_of([a or b for a, b in pairwise(stable)])
        ]


def are_alike(one: Orbit, other: Orbit, share: float) -> bool:
    """Whether two cycles visit the same points, to this share of each state's size.

    Either may begin at any of its points, or go round a shorter cycle more than once.
    """
    times = np.arange(max(one.period, other.period))
    points = one(times)
    blur = share * np.abs(points).max(axis=0)
    return any(np.all(np.abs(other(times + shift) - points) <= blur) for shift in times)


def branch_from_cycle(cycle: Cycle, span: Span) -> CycleBranch:
    """The branch through a cycle, followed both ways. If it is lost, its `ends` say so.

    Raises:
        UnsupportedModel: as for `CycleCorrector`.
        NumericalError: the map has no finite slope on this cycle, or no state is present.
    """
    curve = CycleCorrector(cycle, span)
    start = curve.point_of(cycle)
    tangent = curve.tangent(start, np.eye(len(start))[-1]) if len(start) > 1 else None
    if tangent is None:
        raise NumericalError(f"{cycle.model.file}: this cycle has no branch to follow")
    ahead, end = _one_way(curve, start, tangent, is_birth=False)
    if end == AT_START:
        return _branch(curve, ahead, [end, end], is_born=False)
    behind, other_end = _one_way(curve, start, -tangent, is_birth=False)
    return _branch(curve, [*reversed(behind), *ahead[1:]], [other_end, end], is_born=False)


def doubled_branch(cycle: Cycle, span: Span) -> CycleBranch | None:
    """The branch of twice the period that is born at a cycle with the multiplier -1.

    The result is None if that multiplier belongs to absent states, which would have to turn
    negative. Errors are as for `branch_from_cycle`.
    """
    twice = Cycle.through(cycle.model, np.tile(cycle.points, (2, 1)))
    is_present = np.asarray(cycle.points.any(axis=0))
    if not np.any(np.abs(cycle.multipliers_of(is_present) + 1) < _ON_THE_CIRCLE):
        return None
    curve = CycleCorrector(twice, span)
    start = curve.point_of(twice)
    # The new branch leaves along a disturbance whose second half is the opposite of its first.
    first, second = np.split(curve.jacobian(start)[:, :-1], 2, axis=1)
    half = np.linalg.svd(first - second)[2][-1]
    tangent = np.concatenate([half, -half, [0.0]])
    path, end = _one_way(curve, start, tangent / curve.length(tangent, start), is_birth=True)
    return _branch(curve, path, [end], is_born=True)


def _one_way(
    curve: CycleCorrector, start: Array, tangent: Array, is_birth: bool
) -> tuple[list[Array], str]:
    problem = CycleProblem(curve, start, tangent, is_birth)
    return follow(problem, start, _FIRST_STEP / curve.period)


def _branch(
    curve: CycleCorrector, path: list[Array], ends: list[str], is_born: bool
) -> CycleBranch:
    """The branch along these points, with its special points put in among them."""
    cycles = [curve.cycle(z) for z in path]
    birth = cycles[0] if is_born else None
    placed = [(float(k), z, cycle) for k, (z, cycle) in enumerate(zip(path, cycles, strict=True))]
    events, notes = [], []
    clear = [k for k, cycle in enumerate(cycles) if cycle is not birth and _is_clear(cycle)]
    for i, j in pairwise(clear):
        try:
            for z, event in _crossings(curve, path[i], path[j], cycles[i], cycles[j]):
                share = curve.length(z - path[i], z) / curve.length(path[j] - path[i], z)
                placed.append((i + share * (j - i), z, event.orbit))  # type: ignore[arg-type]
                events.append(event)
        except NumericalError as error:
            notes.append(str(error))
    for z, end in zip((path[-1], path[0]), reversed(ends), strict=False):
        if end == AT_ZERO:
            events += _extinction(curve, z)
    placed.sort(key=lambda row: row[0])
    return CycleBranch(
        curve.parameter,
        curve.lo,
        curve.hi,
        [cycle for _, _, cycle in placed],
        sorted(events, key=lambda event: event.value),
        ends,
        notes,
        birth,
        curve=curve,
        path=[z for _, z, _ in placed],
    )


def _is_clear(cycle: Cycle) -> bool:
    gaps = np.abs(np.abs(cycle.nontrivial_multipliers) - 1)
    return bool(gaps.min(initial=1) > 100 * cycle.margin)


def _crossings(
    curve: CycleCorrector, a: Array, b: Array, *ends: Cycle
) -> Iterator[tuple[Array, OrbitEvent]]:
    """The special points between a and b, whose cycles are `ends`."""
    rank, last = sorted(int(np.sum(np.abs(end.nontrivial_multipliers) > 1)) for end in ends)
    while rank < last:

        def excess(z: Array, rank: int = rank) -> float:
            return float(abs(curve.cycle(z).nontrivial_multipliers[rank]) - 1)

        z = locate(curve.between, excess, a, b)
        if abs(excess(z)) > _ON_THE_CIRCLE:
            raise NumericalError(
                f"at {curve.parameter} = {z[-1]:.6g} a multiplier of a cycle of period "
                f"{curve.period} jumps over the unit circle, as it does at a switch"
            )
        cycle = curve.cycle(z)
        multiplier = cycle.nontrivial_multipliers[rank]
        if multiplier.imag:
            kind = "torus"
        elif multiplier.real < 0:
            kind = "period doubling"
        else:
            before, after = (curve.tangent(end, b - a) for end in (a, b))
            turns_back = before is not None and after is not None and before[-1] * after[-1] < 0
            kind = "fold of cycles" if turns_back else "branch point"
        yield z, OrbitEvent(kind, float(z[-1]), cycle)
        rank += 2 if kind == "torus" else 1


def _extinction(curve: CycleCorrector, z: Array) -> Iterator[OrbitEvent]:
    """The branch point at which some states vanish, if the others then still have a cycle."""
    points = curve.states(z)
    is_gone = curve.is_logged & (curve.table(z).max(axis=0) < GONE / 2)
    points[:, np.flatnonzero(curve.is_present)[is_gone]] = 0.0
    with suppress(NumericalError):
        cycle = solve_cycle(curve.model_at(z[-1]), points)
        if np.any(np.abs(cycle.nontrivial_multipliers - 1) < _ON_THE_CIRCLE):
            yield OrbitEvent("branch point", float(z[-1]), cycle)
