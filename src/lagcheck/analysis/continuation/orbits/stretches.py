"""Cutting a branch of orbits into the stretches that a diagram draws, each with one stability."""

from itertools import groupby, pairwise

import numpy as np

from lagcheck.analysis.continuation.crossings import Crossing
from lagcheck.analysis.continuation.orbits.branches import OrbitBranch
from lagcheck.analysis.continuation.orbits.events import is_clear
from lagcheck.analysis.continuation.stretches import Stretch, runs_of


def orbit_stretches(
    branch: OrbitBranch, birth: Crossing | None, death: Crossing | None
) -> list[Stretch]:
    """The branch, drawn from the Hopf point `birth` and on to `death` if it has them."""
    rows = [
        (value, [*o.min.values()], [*o.max.values()], o.period, stable)
        for value, o, stable in zip(branch.values, branch.orbits, _stabilities(branch), strict=True)
    ]
    for hopf, place in ((birth, 0), (death, len(rows) + 1)):
        if hopf:
            state = [*hopf.state.values()]
            rows.insert(place, (hopf.value, state, state, 2 * np.pi / hopf.omega, None))
    *columns, stable = zip(*rows, strict=True)
    values, low, high, periods = map(np.array, columns)
    # A special point is neither stable nor not, so a segment takes after its ordinary end.
    flags = [bool(a or b) for a, b in pairwise(stable)]
    order = branch.orbits[0].order
    return [
        Stretch(flag, values[k], low[k], high[k], periods[k], order=order)
        for flag, k in runs_of(flags)
    ]


def _stabilities(branch: OrbitBranch) -> list[bool | None]:
    """For each orbit whether it is stable; None at an event.

    An orbit with a multiplier too near the circle to tell takes after the nearest that is clear.
    """
    special, flags = [event.orbit for event in branch.events], list[bool | None]()
    for is_special, members in groupby(branch.orbits, key=special.__contains__):
        orbits = list(members)
        clear = [k for k, orbit in enumerate(orbits) if not is_special and is_clear(orbit)]
        for k in range(len(orbits)):
            nearest = clear[np.argmin(np.abs(np.subtract(clear, k)))] if clear else k
            flags.append(None if is_special else orbits[nearest].stable)
    return flags
