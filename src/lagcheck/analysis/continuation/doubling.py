"""The orbits of twice the period that are born where a multiplier of a driven orbit passes -1."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from lagcheck.analysis.continuation.contents import Diagram
from lagcheck.analysis.continuation.loop import AT_EDGE
from lagcheck.analysis.continuation.orbits import OrbitEvent, branch_from_orbit
from lagcheck.analysis.continuation.orbits.ends import AT_HALF, AT_KNOWN
from lagcheck.analysis.continuation.orbits.stretches import orbit_stretches
from lagcheck.analysis.periodic import Orbit
from lagcheck.analysis.periodic.collocation import Collocation
from lagcheck.analysis.periodic.multipliers.floquet import periodic_eigenfunction
from lagcheck.analysis.periodic.newton import TOLERANCE, Direction, NotConverged, solve_orbit
from lagcheck.errors import InputError, NumericalError, UnsupportedModel

_LONGEST_MULTIPLE = 4
_AMPLITUDES = (0.1, 0.02, 0.004)
_BESIDE = 0.02
"""A branch that ends within this share of the range from a period doubling was born there."""


def add_doubled_branches(diagram: Diagram) -> None:
    """Add the branch that leaves each period doubling of an orbit of seasons or impulses.

    A cascade is followed to four times their period. The diagram's notes tell of what is left out.
    """
    for branch in diagram.orbit_branches:  # which grow in number meanwhile
        for event in branch.events:
            is_driven = event.orbit.is_impulsive and not event.orbit.order
            if event.kind == "period doubling" and is_driven and not _is_followed(diagram, event):
                _add_branch(diagram, event)


def _is_followed(diagram: Diagram, event: OrbitEvent) -> bool:
    ends = (branch.orbits[k] for branch in diagram.orbit_branches for k in (0, -1))
    slack = _BESIDE * (diagram.hi - diagram.lo) / event.orbit.multiple**2
    return any(
        end.multiple == 2 * event.orbit.multiple
        and abs(end.model.parameters[diagram.parameter] - event.value) < slack
        for end in ends
    )


def _add_branch(diagram: Diagram, event: OrbitEvent) -> None:
    born = f"the orbits of twice the period born at {diagram.parameter} = {event.value:.6g}"
    if 2 * event.orbit.multiple > _LONGEST_MULTIPLE:
        diagram.notes.append(f"{born} were not followed")
        return
    try:
        first = _doubled_orbit(event.orbit, *diagram.span)
        if any(branch.holds(first) for branch in diagram.orbit_branches):
            return
        branch = branch_from_orbit(first, *diagram.span)
    except (NumericalError, UnsupportedModel) as error:
        diagram.notes.append(f"{born} were not followed: {error}")
        return
    diagram.orbit_branches.append(branch)
    diagram.stretches += orbit_stretches(branch, None, None)
    diagram.notes += branch.notes
    early = (end for end in branch.ends if end not in (AT_EDGE, AT_HALF, AT_KNOWN))
    diagram.notes += [f"{born} end early: {end}" for end in early]


def _doubled_orbit(orbit: Orbit, parameter: str, lo: float, hi: float) -> Orbit:
    """An orbit just off this one, gone round twice, along the eigenfunction that alternates."""
    once = orbit.profile
    twice = replace(
        once,
        mesh=np.append(once.mesh, 1 + once.mesh[1:]) / 2,
        series=np.concatenate([once.series, once.series]),
        period=2 * once.period,
    )
    start = Orbit(orbit.model, twice, multiple=2 * orbit.multiple)
    first, second = np.split(periodic_eigenfunction(Collocation(start.system, twice).jacobian()), 2)
    # A conserved total has the multiplier 1 too, but its change is the same in both halves.
    change = np.concatenate([first - second, second - first])
    change[:, once.is_absent] = 0
    if not change.any():
        raise NotConverged("the multiplier -1 belongs to a state that is absent")
    change /= np.abs(change).max()
    direction = Direction(parameter, hi - lo, replace(twice, series=change), 0.0, 0.0)
    for amplitude in _AMPLITUDES:
        guess = replace(start, profile=replace(twice, series=twice.series + amplitude * change))
        with suppress(NumericalError, InputError):
            found = solve_orbit(guess, TOLERANCE, direction)
            if lo < found.model.parameters[parameter] < hi:
                return found
    raise NotConverged("no first orbit was found within the range")
