"""Collecting the branches of a map's cycles: from each period doubling, and from runs."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from lagcheck.analysis.continuation.contents import Diagram
from lagcheck.analysis.continuation.loop import AT_EDGE, AT_ZERO
from lagcheck.analysis.continuation.maps.branches import (
    CycleBranch,
    are_alike,
    branch_from_cycle,
    doubled_branch,
)
from lagcheck.analysis.continuation.maps.problem import AT_START
from lagcheck.analysis.continuation.orbits.ends import AT_HALF
from lagcheck.analysis.orbits import find_orbit
from lagcheck.analysis.periodic import Orbit
from lagcheck.analysis.periodic.maps import Cycle, solve_cycle
from lagcheck.analysis.steady.equations import is_autonomous
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model

LONGEST_PERIOD = 16
"""Of the cycles that are followed, in periods of the coefficients. A cascade has no end."""
_MOST_BRANCHES = 24
_OUTSIDE = 1 + 1e-4
_SAME_VALUE, _SAME_STATE = 1e-5, 1e-2
"""Where a branch ends at a doubling: shares of the parameter's range, and of the states."""
_BESIDE = 0.01
"""How far from a branch point a run looks for the other branch, as a share of the range."""


def add_map_cycles(diagram: Diagram, model: Model) -> None:
    """Add the cycles to a diagram that has its fixed points. Runs start from this model's history.

    Raises:
        NumericalError: the map has seasons, and no run ends on a cycle.
    """
    for point in diagram.crossings:
        if point.kind == "period doubling" and not point.others_unstable:
            there = diagram.model.with_parameters({diagram.parameter: point.value})
            _add_doubled(diagram, Cycle.through(there, [[*point.state.values()]]))
    # A cycle may have been born outside the range, or at a fold.
    own = float(np.clip(model.parameters[diagram.parameter], diagram.lo, diagram.hi))
    for value in dict.fromkeys([own, diagram.lo, diagram.hi]):
        if not (is_autonomous(model) and has_attractor(diagram, value)):
            add_cycle_of_run(diagram, model.with_parameters({diagram.parameter: value}))
    if not (is_autonomous(model) or diagram.stretches):
        cause = f"no run ends on a cycle to follow; set {diagram.parameter} to where one does"
        raise NumericalError(diagram.notes[0] if diagram.notes else f"{model.file}: {cause}")


def has_attractor(diagram: Diagram, value: float) -> bool:
    """Whether the diagram has a stable fixed point or cycle at this value of its parameter."""
    spans = (each.values for each in diagram.stretches if each.stable)
    return any(values.min() <= value <= values.max() for values in spans)


def add_cycle_of_run(diagram: Diagram, model: Model) -> None:
    """Add the branch of the cycle on which this model's run ends, if it ends on a new one."""
    with _noted(diagram):
        try:
            cycle = find_orbit(model)
        except NumericalError:  # it settles, wanders or blows up
            return
        assert isinstance(cycle, Cycle)
        if cycle.multiple <= LONGEST_PERIOD:
            _add_through(diagram, cycle)


@contextmanager
def _noted(diagram: Diagram) -> Iterator[None]:
    try:
        yield
    except (NumericalError, UnsupportedModel) as error:
        diagram.notes.append(str(error))


def _add_through(diagram: Diagram, cycle: Cycle) -> None:
    """The branch through a cycle, unless the diagram has it or it is a fixed point."""
    is_fixed = cycle.period == 1 and is_autonomous(cycle.model)
    is_known = any(branch.holds(cycle) for branch in diagram.orbit_branches)
    if not (is_fixed or is_known) and cycle.points.any():
        _add(diagram, branch_from_cycle(cycle, diagram.span))


def _add_doubled(diagram: Diagram, cycle: Cycle) -> None:
    """The branch that is born at this cycle, unless one of the diagram's ends there."""
    value = cycle.model.parameters[diagram.parameter]

    def is_here(end: Orbit) -> bool:
        gap = abs(end.model.parameters[diagram.parameter] - value)
        is_near = gap <= _SAME_VALUE * (diagram.hi - diagram.lo)
        return is_near and end.period == 2 * cycle.period and are_alike(end, cycle, _SAME_STATE)

    if any(is_here(branch.orbits[k]) for branch in diagram.orbit_branches for k in (0, -1)):
        return
    if 2 * cycle.multiple > LONGEST_PERIOD or len(diagram.orbit_branches) >= _MOST_BRANCHES:
        diagram.notes.append(
            f"the cycles of period {2 * cycle.period:g} that are born at {diagram.parameter} = "
            f"{value:.8g} are not followed"
        )
        return
    with _noted(diagram):
        if branch := doubled_branch(cycle, diagram.span):
            _add(diagram, branch)


def _add(diagram: Diagram, branch: CycleBranch) -> None:
    """Add a branch, and then those that it leads to."""
    diagram.orbit_branches.append(branch)
    diagram.stretches += branch.stretches()
    diagram.notes += branch.notes
    for end, z in zip(reversed(branch.ends), (branch.path[-1], branch.path[0]), strict=False):
        if end == AT_HALF:
            halves = np.split(branch.curve.states(z), 2)
            with _noted(diagram):
                _add_through(diagram, solve_cycle(branch.curve.model_at(z[-1]), sum(halves) / 2))
        elif end not in (AT_EDGE, AT_START, AT_ZERO):
            diagram.notes.append(
                f"a branch of cycles of period {branch.curve.period} ends at "
                f"{diagram.parameter} = {z[-1]:.6g}: {end}"
            )
    for event in branch.events:
        assert isinstance(event.orbit, Cycle)
        if np.any(branch.curve.is_present & ~event.orbit.points.any(axis=0)):
            with _noted(diagram):  # some states die out here, and the others go on without them
                _add_through(diagram, event.orbit)
        if np.abs(event.orbit.nontrivial_multipliers).max() > _OUTSIDE:
            continue  # what is born of an unstable cycle is unstable too
        if event.kind == "period doubling":
            _add_doubled(diagram, event.orbit)
        elif event.kind == "branch point":
            _add_beside(diagram, event.orbit)


def _add_beside(diagram: Diagram, cycle: Cycle) -> None:
    """The branches that meet at a branch point, as runs on either side of it find them."""
    value, step = cycle.model.parameters[diagram.parameter], _BESIDE * (diagram.hi - diagram.lo)
    for side in (value - step, value + step):
        if diagram.lo <= side <= diagram.hi and len(diagram.orbit_branches) < _MOST_BRANCHES:
            add_cycle_of_run(diagram, cycle.model.with_parameters({diagram.parameter: side}))
