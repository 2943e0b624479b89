"""Following periodic orbits as one parameter moves, round folds, by pseudo-arclength steps."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from lagcheck.analysis.continuation import require_range
from lagcheck.analysis.crossings import Crossing
from lagcheck.analysis.periodic.events import OrbitEvent, with_events
from lagcheck.analysis.periodic.newton import TOLERANCE, NotConverged, solve_orbit, verified
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.starts import cycles_at_birth
from lagcheck.analysis.periodic.system import require_covered
from lagcheck.analysis.periodic.walker import AT_EDGE, AT_ZERO, FIRST_STEP, Walker
from lagcheck.errors import InputError, NumericalError
from lagcheck.model import Model


@dataclass(frozen=True, eq=False)
class OrbitBranch:
    """The orbits in order, with those of the events among them. `ends` says why it stops.

    `notes` tells of events that were seen but not located. `birth` is the Hopf point, if any, as an
    orbit of no size.
    """

    parameter: str
    lo: float
    hi: float
    orbits: list[Orbit]
    events: list[OrbitEvent]
    ends: list[str]
    notes: list[str]
    birth: Orbit | None = None

    @property
    def values(self) -> list[float]:
        return [orbit.model.parameters[self.parameter] for orbit in self.orbits]

    def at(self, value: float) -> list[Orbit]:
        """Every orbit of the branch at this value of the parameter, to full accuracy."""
        walker = Walker(self.parameter, self.lo, self.hi)
        return [
            verified(walker.at_value(a, b, value))
            for k, (a, b) in enumerate(pairwise(filter(None, [self.birth, *self.orbits])))
            if (walker.value(a) - value) * (walker.value(b) - value) < 0
            or walker.value(b) == value
            or (k == 0 and not self.birth and walker.value(a) == value)
        ]


def branch_from_hopf(
    model: Model, parameter: str, lo: float, hi: float, hopf: Crossing
) -> OrbitBranch:
    """The cycles born at a Hopf point of this parameter, from the smallest on."""
    require_range(model, parameter, lo, hi)
    require_covered(model)
    walker = Walker(parameter, lo, hi)
    cycle = cycles_at_birth(model.with_parameters({parameter: hopf.value}), hopf)
    point = cycle(0.0)
    trouble = "its first cycle lies outside the range"
    for amplitude in FIRST_STEP / 4 ** np.arange(5):
        guess = cycle(amplitude)
        try:
            first = solve_orbit(guess, TOLERANCE, walker.heading(point, guess))
        except NumericalError as error:
            trouble = str(error)
            continue
        if lo < walker.value(first) < hi and abs(walker.heading(point, first).value) < 0.02:
            orbits, end = walker.walk(point, first)
            return replace(_finished(walker, orbits, [end]), birth=point)
    raise NotConverged(
        f"{model.file}: no cycle could be started at {parameter} = {hopf.value:.8g}: "
        f"{trouble}; try a range with the point well inside it, or a simulation just past it"
    )


def branch_from_orbit(orbit: Orbit, parameter: str, lo: float, hi: float) -> OrbitBranch:
    """The branch through an orbit, both ways. Its own value of the parameter must be in range."""
    require_range(orbit.model, parameter, lo, hi)
    walker = Walker(parameter, lo, hi)
    value = walker.value(orbit)
    if not lo <= value <= hi:
        raise InputError(f"the orbit is at {parameter} = {value:g}, outside {lo:g} to {hi:g}")
    sides = []
    for edge in (lo, hi):
        nudge = np.clip(edge - value, -1e-3 * (hi - lo), 1e-3 * (hi - lo))
        beside = replace(orbit, model=orbit.model.with_parameters({parameter: value + nudge}))
        sides.append(walker.walk(orbit, solve_orbit(beside)) if nudge else ([], AT_EDGE))
    (behind, first_end), (ahead, last_end) = sides
    return _finished(walker, [*reversed(behind), orbit, *ahead], [first_end, last_end])


def _finished(walker: Walker, orbits: list[Orbit], ends: list[str]) -> OrbitBranch:
    orbits, events, notes = with_events(walker, orbits)
    if AT_ZERO in ends:  # the last step, taken to find the branch point, has a negative state
        positive = [name for name in orbits[0].model.states if any(o.min[name] > 0 for o in orbits)]
        special = [event.orbit for event in events]
        orbits = [o for o in orbits if o in special or all(o.max[name] >= 0 for name in positive)]
    return OrbitBranch(walker.parameter, walker.lo, walker.hi, orbits, events, ends, notes)
