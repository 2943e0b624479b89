"""Computing a bifurcation diagram: equilibria, the cycles born from them, special points."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import compress

import numpy as np

from lagcheck.analysis.continuation.branch import Branch, Family, require_range
from lagcheck.analysis.continuation.contents import Diagram as Diagram
from lagcheck.analysis.continuation.contents import is_same_event
from lagcheck.analysis.continuation.crossings import Crossing, Scan, merged
from lagcheck.analysis.continuation.loop import AT_EDGE, AT_ZERO
from lagcheck.analysis.continuation.maps.cascade import add_map_cycles
from lagcheck.analysis.continuation.orbits import (
    OrbitBranch,
    branch_from_hopf,
    branch_from_orbit,
)
from lagcheck.analysis.continuation.orbits.branches import invading_orbit
from lagcheck.analysis.continuation.orbits.corrector import peaks
from lagcheck.analysis.continuation.orbits.ends import (
    AT_HALF,
    AT_HOMOCLINIC,
    AT_HOPF,
    AT_KNOWN,
)
from lagcheck.analysis.continuation.orbits.stretches import orbit_stretches
from lagcheck.analysis.continuation.stretches import Stretch as Stretch
from lagcheck.analysis.continuation.stretches import equilibrium_stretches
from lagcheck.analysis.equilibria.equilibrium import equilibrium_near, history_state
from lagcheck.analysis.orbits import NoCycle, Settles, find_orbit, orbit_of_impulses, simplest_cycle
from lagcheck.analysis.periodic import Orbit, guesses
from lagcheck.analysis.periodic.collocation import Mask
from lagcheck.analysis.periodic.histories import starting_near
from lagcheck.analysis.periodic.newton import solve_orbit
from lagcheck.analysis.periodic.system import require_covered
from lagcheck.errors import InputError, NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.seasons import is_driven
from lagcheck.model.sources import without_source

_WIDER = 0.01
"""As a share of the parameter's value: a range is narrow if it is less wide than this."""


def bifurcation_diagram(
    model: Model,
    parameter: str,
    lo: float,
    hi: float,
    near: Mapping[str, float] | None = None,
    cycles: bool = True,
) -> Diagram:
    """The positive equilibria, or the one `near`, with the cycles from their Hopf points.

    Where a species dies out, the branch without it is followed too. A model with seasons or
    periodic impulses has the orbits of their period instead, from its history as `near` sets it.
    The cycles that impulses at a threshold make are found from that history too. A map has its
    fixed points, and the cycles that are born at period doublings or that its history leads to.

    Args:
        model: an autonomous model, or one with seasons or periodic impulses.
        parameter, lo, hi: the name of the parameter that moves, and the ends of its range.
        near: some states by name, to follow only the nearest equilibrium, of any sign.
        cycles: False leaves out the cycles, which take most of the time.

    Returns:
        The `Diagram`. A boundary branch or a branch of cycles that fails is told of in its `notes`.

    Raises:
        InputError: a name is unknown, or the range does not rise.
        UnsupportedModel: the model depends on t but not periodically, or its orbits are refused.
        NumericalError: a main branch cannot be followed, or with impulses no orbit is found.

    A stock that is fished with the effort E is stable until it dies out at E = 1:

    >>> from lagcheck import parse_model
    >>> model = parse_model('''
    ... equations: {x: x*(1 - x) - E*x}
    ... parameters: {E: 0.5}
    ... history: {x: 1}
    ... ''')
    >>> diagram = bifurcation_diagram(model, "E", 0, 2)
    >>> [(point.kind, round(point.value, 6)) for point in diagram.crossings]
    [('branch point', 1.0)]
    >>> [stretch.stable for stretch in diagram.stretches]  # the stock, and then x = 0 in two parts
    [True, False, True]
    """
    require_range(model, parameter, lo, hi)
    diagram = Diagram(model, parameter, lo, hi)
    if model.is_map:
        if not is_driven(model):
            _add_steady(diagram, near, cycles=False)
        if cycles or is_driven(model):
            add_map_cycles(diagram, model.with_history(near or {}) if is_driven(model) else model)
        diagram.notes = list(dict.fromkeys(diagram.notes))
        return diagram
    if is_driven(model):
        _add_impulsive(diagram, starting_near(model, near))
        return diagram
    if model.threshold_impulses:
        with _noted(diagram):
            _add_steady(diagram, near, cycles)
        if cycles:
            _add_fired(diagram, model.with_history(near or {}))
    else:
        _add_steady(diagram, near, cycles)
    diagram.notes = list(dict.fromkeys(diagram.notes))
    return diagram


def _add_steady(diagram: Diagram, near: Mapping[str, float] | None, cycles: bool) -> None:
    """The branches of equilibria, and perhaps the cycles that they lead to."""
    family = Family(diagram.model, *diagram.span)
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
            _add_cycles(diagram, hopf_points, scans, near)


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


def _add_cycles(
    diagram: Diagram,
    hopf_points: list[Crossing],
    scans: list[Scan],
    near: Mapping[str, float] | None,
) -> None:
    waiting = list(hopf_points)
    oscillatory = [s.z[-1] for scan in scans for s in scan.samples if s.unstable >= 2]
    slack = 0.02 * (diagram.hi - diagram.lo)
    if waiting or oscillatory:
        require_covered(diagram.model)
    while waiting:
        hopf = waiting.pop(0)
        with _noted(diagram):
            branch = branch_from_hopf(diagram.model, *diagram.span, hopf, _known(diagram))
            if any(other.holds(branch.orbits[0]) for other in diagram.orbit_branches):
                continue
            death = _hopf_at(diagram, branch.orbits[-1]) if branch.ends == [AT_HOPF] else None
            waiting = [other for other in waiting if other is not death]
            _add_branch(diagram, branch, hopf, death)
    # A cycle may have been born outside the range, or its branch lost on the way.
    spans = [(min(branch.values), max(branch.values)) for branch in diagram.orbit_branches]
    bare = sorted(
        v for v in oscillatory if not any(lo - slack <= v <= hi + slack for lo, hi in spans)
    )
    if bare and not any(AT_HOMOCLINIC in end for b in diagram.orbit_branches for end in b.ends):
        with _noted(diagram):
            for orbit in _cycles_at(diagram, bare[len(bare) // 2], near):
                _add_through(diagram, orbit)


def _cycles_at(diagram: Diagram, value: float, near: Mapping[str, float] | None) -> list[Orbit]:
    """The cycle that the history leads to at this value. Raises NoCycle if none is found.

    A narrow range mostly lies about a bifurcation, where a run takes too long to settle. The cycles
    are then followed in from a wider range.
    """
    model, parameter = diagram.model, diagram.parameter
    try:
        return [find_orbit(model.with_parameters({parameter: value}))]
    except NoCycle as error:
        reach = _WIDER * abs(value)
        if diagram.hi - diagram.lo < reach and not isinstance(error, Settles):
            # It is lopsided, so that its middle, where its own run is made, lies well away.
            with suppress(NumericalError, InputError):
                wider = bifurcation_diagram(
                    model, parameter, value - reach, value + 3 * reach, near
                )
                if orbits := wider.orbits_at(value):
                    return orbits
        raise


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


def _known(diagram: Diagram) -> list[Orbit]:
    return [orbit for branch in diagram.orbit_branches for orbit in branch.own_orbits]


def _add_through(diagram: Diagram, orbit: Orbit) -> None:
    """The branch through an orbit, unless the diagram has it."""
    if not any(branch.holds(orbit) for branch in diagram.orbit_branches):
        _add_branch(diagram, branch_from_orbit(orbit, *diagram.span, _known(diagram)))


def _add_impulsive(diagram: Diagram, model: Model) -> None:
    """The branches that the history finds at the parameter's own value and at the range's ends."""
    require_covered(model)
    failures = []
    for value in dict.fromkeys([_own_value(diagram), diagram.lo, diagram.hi]):
        try:
            orbit = orbit_of_impulses(model.with_parameters({diagram.parameter: value}))
            _add_through(diagram, orbit)
        except (NumericalError, UnsupportedModel) as error:
            failures.append(error)
            diagram.notes.append(f"at {diagram.parameter} = {value:g}: {error}")
    if not diagram.orbit_branches:
        raise failures[0]
    _add_invasions(diagram, history_state(model) != 0)


def _add_fired(diagram: Diagram, model: Model) -> None:
    """The cycles that impulses at a threshold make, from runs at four values of the parameter."""
    middle = (diagram.lo + diagram.hi) / 2
    for value in dict.fromkeys([_own_value(diagram), middle, diagram.lo, diagram.hi]):
        there = model.with_parameters({diagram.parameter: value})
        try:
            orbit = find_orbit(there)
            _add_through(diagram, orbit)
            if orbit.order <= 1 or _has_simplest(diagram, value):
                continue
        except Settles:
            continue
        except (NumericalError, UnsupportedModel) as error:
            cause = str(error).removeprefix(f"{model.file}: ").partition(". ")[0]  # with no advice
            diagram.notes.append(f"at {diagram.parameter} = {value:g}: {cause}")
            if not isinstance(error, NoCycle) or _has_simplest(diagram, value):
                continue
        with suppress(NumericalError, UnsupportedModel):  # there need be none
            _add_through(diagram, simplest_cycle(there))
    _add_semi_trivial(diagram, model.with_parameters({diagram.parameter: _own_value(diagram)}))
    _add_invasions(diagram, history_state(model) != 0)


def _add_semi_trivial(diagram: Diagram, model: Model) -> None:
    """The cycles without one species, which no run leads to where that species can invade."""
    for k in np.flatnonzero(history_state(model)).tolist():
        if without_source(model, [k]):
            zero = {model.states[k]: 0.0}
            with suppress(NumericalError, UnsupportedModel):  # there need be none
                orbit = simplest_cycle(model.with_history(zero).with_initial(zero))
                if orbit.profile.is_absent[k]:
                    _add_through(diagram, orbit)


def _has_simplest(diagram: Diagram, value: float) -> bool:
    """Whether a branch of cycles of order 1 reaches this value."""
    simplest = (branch for branch in diagram.orbit_branches if branch.orbits[0].order == 1)
    return any(min(branch.values) <= value <= max(branch.values) for branch in simplest)


def _add_invasions(diagram: Diagram, has_history: Mask) -> None:
    """The branches that leave one on which a state is absent, if its history is not zero."""
    for branch in diagram.orbit_branches:  # which grow in number meanwhile
        for event in branch.events:
            invaders = event.orbit.profile.is_absent & has_history
            is_invaded = np.any(np.abs(event.orbit.multipliers_of(invaders) - 1) < 1e-4)
            slack = 1e-4 * (diagram.hi - diagram.lo)
            meetings = sum(
                any(is_same_event(event, other, slack) for other in each.events)
                for each in diagram.orbit_branches
            )
            if is_invaded and meetings == 1:
                with _noted(diagram):
                    _add_through(diagram, invading_orbit(event.orbit, *diagram.span))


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
    diagram.stretches += orbit_stretches(branch, birth, death)
    for end, orbit in ends:
        if end == AT_ZERO:
            is_gone = peaks(orbit) < 2e-3 * np.max([peaks(other) for other in orbits], axis=0)
            with _noted(diagram):
                gone = list(compress(orbit.model.states, is_gone))
                boundary = solve_orbit(guesses.without(orbit, gone))
                if boundary.profile.is_absent[is_gone].all():
                    _add_through(diagram, boundary)
        elif end == AT_HALF:
            with _noted(diagram):
                _add_through(diagram, solve_orbit(guesses.first_loop(orbit, 2)))
        elif end not in (AT_EDGE, AT_HOPF, AT_KNOWN):
            value = orbit.model.parameters[diagram.parameter]
            what = f"cycles of order {orbit.order}" if orbit.order else "orbits"
            diagram.notes.append(
                f"a branch of {what} ends at {diagram.parameter} = {value:.6g}: {end}"
            )
