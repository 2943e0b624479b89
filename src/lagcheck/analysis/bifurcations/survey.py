"""The special points in a range of one parameter, looked for ever more widely.

A bifurcation diagram follows the positive equilibria and the cycles that they lead to. Before a
point is said not to exist, the other equilibria are followed too, and the cycles that runs find.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from lagcheck.analysis import Crossing, find_equilibria
from lagcheck.analysis.continuation.branch import Family
from lagcheck.analysis.continuation.crossings import totals_note
from lagcheck.analysis.continuation.diagram import Diagram, bifurcation_diagram
from lagcheck.analysis.continuation.orbits import OrbitBranch, OrbitEvent, branch_from_orbit
from lagcheck.analysis.continuation.orbits.ends import AT_EDGE, AT_HALF, AT_HOPF, AT_KNOWN, AT_ZERO
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.orbits import Settles, find_orbit
from lagcheck.analysis.periodic import Orbit
from lagcheck.analysis.periodic.histories import starting_near
from lagcheck.analysis.steady.equations import state_scales
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.seasons import is_driven

_SAME = 1e-5
"""Two computations of one point agree to this share of the range, and of the states."""
_BESIDE = 0.01
"""How far from a point of interest a run looks for a cycle, as a share of the range."""
_MOST_DOUBLINGS = 3
_WHOLE_ENDS = (AT_EDGE, AT_HALF, AT_HOPF, AT_KNOWN, AT_ZERO)


@dataclass(frozen=True, eq=False)
class SpecialPoint:
    """A point of a branch of equilibria, with its `state`, or of cycles, with its `orbit`.

    `kind` is that of a Crossing or an OrbitEvent, and `model` has the parameter at `value`.
    """

    kind: str
    value: float
    model: Model
    state: dict[str, float]
    orbit: Orbit | None = None
    others_unstable: int = 0

    @property
    def has_negative_state(self) -> bool:
        if self.orbit:
            return False
        x = np.array([*self.state.values()])
        return bool(np.any(x < -_SAME * state_scales(self.model).finest))


@dataclass(frozen=True)
class _Question:
    """The arguments of a diagram. Two models with the same `contents` count as one."""

    model: Model = field(compare=False)
    contents: tuple[object, ...]
    span: tuple[str, float, float]
    near: tuple[tuple[str, float], ...] | None
    on_cycles: bool


def _contents(model: Model) -> tuple[object, ...]:
    names = model.file, model.states, frozenset(model.scope.declared)
    formulas = model.equations, model.history, model.initial, model.impulses, model.start
    return *names, model.is_map, *formulas, *model.parameters.items()


@lru_cache(maxsize=8)
def _diagram(asked: _Question) -> Diagram:
    """A paper's claims often speak of one diagram, which a survey only reads."""
    near = dict(asked.near) if asked.near else None
    return bifurcation_diagram(asked.model, *asked.span, near, cycles=asked.on_cycles)


class Survey:
    """What has been found so far for lo <= parameter <= hi.

    `points` has those of the bifurcation diagram by rising value, and then those found later.
    `gaps` says in clauses what was not followed whole, and `has_branches` if anything was.
    With `on_cycles` the points are those of periodic orbits, and otherwise those of equilibria.
    """

    def __init__(
        self,
        model: Model,
        span: tuple[str, float, float],
        near: Mapping[str, float] | None,
        on_cycles: bool,
    ) -> None:
        self.model, self.span, self.near, self.on_cycles = model, span, near, on_cycles
        self.parameter, self.lo, self.hi = span
        self.points: list[SpecialPoint] = []
        self.gaps: list[str] = []
        self.has_branches = False
        self._diagrams: list[Diagram] = []
        self._cycles: list[OrbitBranch] = []
        self._add_diagram(near)

    def widened(self, hint: float | None = None) -> Iterator[None]:
        """Follow further branches, and yield after each. `hint` is a value worth looking at."""
        values = [float(np.clip(self.model.parameters[self.parameter], self.lo, self.hi))]
        values += [self.lo + share * (self.hi - self.lo) for share in (_BESIDE, 1 - _BESIDE)]
        hints = [hint] if hint is not None and self.lo <= hint <= self.hi else []
        if self.on_cycles:
            yield from self._further_cycles(hints, values)
        elif not self.near:
            yield from self._further_equilibria([*hints, *values])

    def _add_diagram(self, near: Mapping[str, float] | None, at: Model | None = None) -> None:
        model, place = at or self.model, tuple(near.items()) if near else None
        diagram = _diagram(_Question(model, _contents(model), self.span, place, self.on_cycles))
        self._diagrams.append(diagram)
        remark = ""
        with suppress(UnsupportedModel):  # a model may have orbits, and no family of equilibria
            remark = totals_note(Family(self.model, *self.span))
        self.gaps += [note for note in diagram.notes if note != remark]
        if self.on_cycles:
            self._cycles += diagram.orbit_branches
            self.has_branches = bool(self._cycles)
            found = [self._of_event(event) for event in diagram.events]
        else:
            self.has_branches |= bool(diagram.stretches)
            found = [self._of_crossing(crossing) for crossing in diagram.crossings]
        self._add_points(found)

    def _add_points(self, found: list[SpecialPoint]) -> None:
        known = list(self.points)
        self.points += [new for new in found if not any(self._is_same(new, old) for old in known)]

    def _is_same(self, one: SpecialPoint, other: SpecialPoint) -> bool:
        if abs(one.value - other.value) > _SAME * (self.hi - self.lo):
            return False
        if one.orbit or other.orbit:
            return one.kind == other.kind
        a, b = (np.array([*point.state.values()]) for point in (one, other))
        sizes = np.abs(a) + state_scales(one.model).finest
        return bool(np.all(np.abs(a - b) <= 10 * _SAME * sizes))

    def _at(self, value: float) -> Model:
        return self.model.with_parameters({self.parameter: value})

    def _of_crossing(self, at: Crossing) -> SpecialPoint:
        model = self._at(at.value)
        return SpecialPoint(at.kind, at.value, model, at.state, None, at.others_unstable)

    def _of_event(self, event: OrbitEvent) -> SpecialPoint:
        others = int(np.sum(np.abs(event.orbit.nontrivial_multipliers) > 1 + 1e-3))
        return SpecialPoint(event.kind, event.value, event.orbit.model, {}, event.orbit, others)

    def _further_equilibria(self, values: list[float]) -> Iterator[None]:
        """Each equilibrium on the boundary, followed through any sign."""
        for value in values:
            for rest in find_equilibria(self._at(value)):
                if rest.is_positive or self._has_followed(value, rest.x):
                    continue
                try:
                    self._add_diagram(rest.state, rest.model)
                except (NumericalError, UnsupportedModel) as error:
                    self.gaps.append(str(error))
                yield

    def _has_followed(self, value: float, x: Array) -> bool:
        """Whether a stretch with the same states at zero passes close by this equilibrium."""
        for stretch in (each for diagram in self._diagrams for each in diagram.stretches):
            order = np.argsort(stretch.values)
            values, states = stretch.values[order], stretch.low[order]
            if values[0] <= value <= values[-1]:
                there = [np.interp(value, values, column) for column in states.T]
                if np.allclose(there, x, rtol=_BESIDE, atol=0):
                    return True
        return False

    def _further_cycles(self, hints: list[float], values: list[float]) -> Iterator[None]:
        """The cycles that runs end on: beside the hints, past each doubling, and at the values."""
        step = _BESIDE * (self.hi - self.lo)
        for value in [hint + side for hint in hints for side in (-step, step)]:
            self._add_cycle_at(value)
            yield
        yield from self._doubled_cycles()
        for value in values:
            self._add_cycle_at(value)
            yield
        yield from self._doubled_cycles()
        self.gaps += [
            f"the cycles of twice the period that are born at {self.parameter} = {point.value:.6g} "
            "were not followed"
            for point in self._open_doublings()
        ]

    def _doubled_cycles(self) -> Iterator[None]:
        for _ in range(_MOST_DOUBLINGS):
            waiting = self._open_doublings()
            for point in waiting:
                # In a cascade the next doubling is a fifth as far off as the last one was.
                others = [other.value for other in self.points if other is not point]
                gaps = [0.1 * abs(other - point.value) for other in others]
                step = min([_BESIDE * (self.hi - self.lo), *gaps])
                for side in (step, -step):
                    if point in self._open_doublings():
                        self._add_cycle_at(point.value + side)
                yield
            if self._open_doublings() == waiting:
                return

    def _open_doublings(self) -> list[SpecialPoint]:
        """The period doublings whose new branch has not been followed."""
        doublings = (point for point in self.points if point.kind == "period doubling")
        return [point for point in doublings if not self._has_doubled_branch(point)]

    def _has_doubled_branch(self, point: SpecialPoint) -> bool:
        assert point.orbit
        ends = (branch.orbits[k] for branch in self._cycles for k in (0, -1))
        return any(
            abs(end.period / point.orbit.period - 2) < 0.1
            and abs(end.model.parameters[self.parameter] - point.value)
            < 5 * _BESIDE * (self.hi - self.lo)
            for end in ends
        )

    def _add_cycle_at(self, value: float) -> None:
        if not self.lo <= value <= self.hi:
            return
        model = self._at(value)
        try:
            orbit = find_orbit(
                starting_near(model, self.near) if model.impulses or is_driven(model) else model
            )
            if any(branch.holds(orbit) for branch in self._cycles):
                return
            known = [orbit for branch in self._cycles for orbit in branch.own_orbits]
            branch = branch_from_orbit(orbit, *self.span, known)
        except Settles:
            return
        except (NumericalError, UnsupportedModel) as error:
            self.gaps.append(f"at {self.parameter} = {value:.6g}: {error}")
            return
        self._cycles.append(branch)
        self.has_branches = True
        self.gaps += branch.notes
        self.gaps += [f"a branch of orbits ends: {e}" for e in branch.ends if e not in _WHOLE_ENDS]
        self._add_points([self._of_event(event) for event in branch.events])
