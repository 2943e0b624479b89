"""Everything on a bifurcation diagram: equilibria, the cycles born from them, special points."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from lagcheck.analysis.continuation import Branch, Family, require_range
from lagcheck.analysis.crossings import Crossing, Scan, merged
from lagcheck.analysis.equilibria import equilibrium_near
from lagcheck.analysis.periodic import (
    NoCycle,
    Orbit,
    OrbitBranch,
    OrbitEvent,
    branch_from_hopf,
    branch_from_orbit,
    find_orbit,
)
from lagcheck.analysis.periodic.starts import orbit_without
from lagcheck.analysis.periodic.system import require_covered
from lagcheck.analysis.periodic.walker import AT_EDGE, AT_HOMOCLINIC, AT_HOPF, AT_ZERO
from lagcheck.analysis.stretches import Stretch as Stretch
from lagcheck.analysis.stretches import equilibrium_stretches, runs_of
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model


@dataclass(eq=False)
class Diagram:
    """`notes` says what could not be computed, and why a branch stops inside the range.

    `minor_crossings` are not drawn: Hopf points of boundary equilibria that are unstable anyway.
    """

    model: Model
    parameter: str
    lo: float
    hi: float
    stretches: list[Stretch] = field(default_factory=list)
    crossings: list[Crossing] = field(default_factory=list)
    minor_crossings: list[Crossing] = field(default_factory=list)
    orbit_branches: list[OrbitBranch] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def span(self) -> tuple[str, float, float]:
        return self.parameter, self.lo, self.hi

    @property
    def events(self) -> list[OrbitEvent]:
        """The events on the orbits, by rising value; one where two branches meet is given once."""
        kept: list[OrbitEvent] = []
        # A boundary branch comes later and locates the meeting better, so it goes first.
        for event in (event for branch in reversed(self.orbit_branches) for event in branch.events):
            gaps = [abs(event.value - other.value) for other in kept if other.kind == event.kind]
            if min(gaps, default=np.inf) > 1e-6 * (self.hi - self.lo):
                kept.append(event)
        return sorted(kept, key=lambda event: event.value)

    def orbits_at(self, value: float) -> list[Orbit]:
        return [orbit for branch in self.orbit_branches for orbit in branch.at(value)]


def bifurcation_diagram(
    model: Model,
    parameter: str,
    lo: float,
    hi: float,
    near: Mapping[str, float] | None = None,
    cycles: bool = True,
) -> Diagram:
    """The positive equilibria, or the one `near`, with the cycles from their Hopf points.

    Where a species dies out, the branch without it is followed too. A model with periodic impulses
    has the orbits of their period instead, found from its history as `near` changes it.
    """
    require_range(model, parameter, lo, hi)
    diagram = Diagram(model, parameter, lo, hi)
    if model.periodic_impulses:
        require_covered(model)
        _add_simulated(diagram, model.with_history(near or {}), [_own_value(diagram), lo, hi])
        if not diagram.orbit_branches:
            raise NoCycle(diagram.notes[0])
        return diagram
    family = Family(model, parameter, lo, hi)
    branches = family.branches(near)
    scans = [Scan(branch) for branch in branches]
    for scan in scans:
        _add_equilibria(diagram, scan)
    hopf_points = [crossing for crossing in diagram.crossings if crossing.omega]
    for branch in family.boundary_branches(branches):
        with _noted(diagram):
            _add_equilibria(diagram, Scan(branch), is_side=True)
    if cycles:
        with _noted(diagram):
            _add_cycles(diagram, hopf_points, scans)
    diagram.notes = list(dict.fromkeys(diagram.notes))
    return diagram


@contextmanager
def _noted(diagram: Diagram) -> Iterator[None]:
    """One part that fails costs the diagram no other."""
    try:
        yield
    except (NumericalError, UnsupportedModel) as error:
        diagram.notes.append(str(error))


def _add_equilibria(diagram: Diagram, scan: Scan, is_side: bool = False) -> None:
    for crossing in scan.crossings():
        is_minor = is_side and crossing.omega and crossing.others_unstable
        (diagram.minor_crossings if is_minor else diagram.crossings).append(crossing)
    diagram.crossings = merged(diagram.crossings)
    diagram.stretches += equilibrium_stretches(scan)
    diagram.notes += scan.notes


def _own_value(diagram: Diagram) -> float:
    return float(np.clip(diagram.model.parameters[diagram.parameter], diagram.lo, diagram.hi))


def _add_cycles(diagram: Diagram, hopf_points: list[Crossing], scans: list[Scan]) -> None:
    waiting = list(hopf_points)
    swirling = [s.z[-1] for scan in scans for s in scan.samples if s.unstable >= 2]
    slack = 0.02 * (diagram.hi - diagram.lo)
    if waiting or swirling:
        require_covered(diagram.model)
    while waiting:
        hopf = waiting.pop(0)
        with _noted(diagram):
            branch = branch_from_hopf(diagram.model, *diagram.span, hopf)
            death = _hopf_at(diagram, branch.orbits[-1]) if branch.ends == [AT_HOPF] else None
            waiting = [other for other in waiting if other is not death]
            _add_branch(diagram, branch, hopf, death)
    # A cycle may have been born outside the range, or its branch lost on the way.
    spans = [(min(branch.values), max(branch.values)) for branch in diagram.orbit_branches]
    bare = sorted(v for v in swirling if not any(lo - slack <= v <= hi + slack for lo, hi in spans))
    if bare and not any(AT_HOMOCLINIC in end for b in diagram.orbit_branches for end in b.ends):
        with _noted(diagram):
            orbit = find_orbit(
                diagram.model.with_parameters({diagram.parameter: bare[len(bare) // 2]})
            )
            _add_branch(diagram, branch_from_orbit(orbit, *diagram.span))


def _hopf_at(diagram: Diagram, small: Orbit) -> Crossing | None:
    """The Hopf point that a small cycle lies next to. If it is new, its branch is added."""

    def distance(hopf: Crossing) -> float:
        across = (hopf.value - small.model.parameters[diagram.parameter]) / (
            diagram.hi - diagram.lo
        )
        return abs(across) + abs(hopf.omega * small.period / (2 * np.pi) - 1)

    def nearest() -> Crossing | None:
        known = diagram.crossings + diagram.minor_crossings
        near = (hopf for hopf in known if hopf.omega and distance(hopf) < 0.05)
        return min(near, key=distance, default=None)

    if nearest() is None:
        x = equilibrium_near(small.model, small.max).x
        seed = np.append(x, small.model.parameters[diagram.parameter])
        branch = Branch(Family(diagram.model, *diagram.span), seed, positive=x > 0)
        _add_equilibria(diagram, Scan(branch), is_side=True)
    if hopf := nearest():
        diagram.crossings = merged([*diagram.crossings, hopf])
    return hopf


def _present(orbit: Orbit) -> frozenset[str]:
    return frozenset(name for name in orbit.model.states if orbit.max[name] or orbit.min[name])


def _is_new(diagram: Diagram, present: frozenset[str]) -> bool:
    middles = (branch.orbits[len(branch.orbits) // 2] for branch in diagram.orbit_branches)
    return present not in map(_present, middles)


def _add_simulated(diagram: Diagram, model: Model, values: list[float]) -> None:
    for value in dict.fromkeys(values):
        with _noted(diagram):
            orbit = find_orbit(model.with_parameters({diagram.parameter: value}))
            if _is_new(diagram, _present(orbit)):
                _add_branch(diagram, branch_from_orbit(orbit, *diagram.span))


def _add_branch(
    diagram: Diagram,
    branch: OrbitBranch,
    birth: Crossing | None = None,
    death: Crossing | None = None,
) -> None:
    orbits = branch.orbits
    ends = list(zip(reversed(branch.ends), (orbits[-1], orbits[0]), strict=False))
    if birth is None:
        hopfs = [_hopf_at(diagram, orbit) if end == AT_HOPF else None for end, orbit in ends]
        death, birth = hopfs
    diagram.orbit_branches.append(branch)
    diagram.notes += branch.notes
    diagram.stretches += _orbit_stretches(branch, birth, death)
    for end, orbit in ends:
        if end == AT_ZERO:
            peaks = {name: max(other.max[name] for other in orbits) for name in orbit.model.states}
            gone = {name for name in _present(orbit) if abs(orbit.max[name]) < 2e-3 * peaks[name]}
            if gone and _is_new(diagram, _present(orbit) - gone):
                _add_branch(diagram, branch_from_orbit(orbit_without(orbit, gone), *diagram.span))
        elif end not in (AT_EDGE, AT_HOPF):
            value = orbit.model.parameters[diagram.parameter]
            diagram.notes.append(
                f"a branch of orbits ends at {diagram.parameter} = {value:.6g}: {end}"
            )


def _orbit_stretches(
    branch: OrbitBranch, birth: Crossing | None, death: Crossing | None
) -> list[Stretch]:
    special = [event.orbit for event in branch.events]
    rows = [
        (value, [*o.min.values()], [*o.max.values()], o.period, None if o in special else o.stable)
        for value, o in zip(branch.values, branch.orbits, strict=True)
    ]
    for hopf, place in ((birth, 0), (death, len(rows) + 1)):
        if hopf:
            state = [*hopf.state.values()]
            rows.insert(place, (hopf.value, state, state, 2 * np.pi / hopf.omega, None))
    *columns, stable = zip(*rows, strict=True)
    values, low, high, periods = map(np.array, columns)
    # A special point is neither stable nor not, so a segment takes after its ordinary end.
    flags = [bool(a or b) for a, b in pairwise(stable)]
    return [Stretch(flag, values[k], low[k], high[k], periods[k]) for flag, k in runs_of(flags)]
