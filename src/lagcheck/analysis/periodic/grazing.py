"""Whether an orbit fires just where the thresholds say that it must.

The collocation puts each firing on its threshold, and knows nothing of the rest of the period. An
orbit that reaches a threshold anywhere else solves those equations, but not the model. Along a
branch that begins where the orbit touches the threshold, which is called grazing.
"""

import numpy as np

from lagcheck.analysis.expressions.numeric import Array, as_function, as_joint_function
from lagcheck.analysis.periodic.collocation import Collocation
from lagcheck.analysis.periodic.multipliers.saltation import JUST_AFTER
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.profile import Firing, phases_in
from lagcheck.errors import NumericalError

GRAZES = "it grazes the threshold of an impulse"

_PROBES = np.linspace(-1, 1, 65)
_ON_THE_THRESHOLD = 1e-8
"""As a share of the gap's swing."""


class Grazing(NumericalError):
    """The orbit reaches a threshold without firing, or fires without crossing one."""


def require_true_firings(orbit: Orbit) -> None:
    """Raise Grazing unless each condition turns true at its own firings, and nowhere else."""
    if not orbit.model.threshold_impulses:
        return
    profile, equations = orbit.profile, Collocation(orbit.system, orbit.profile)
    if not all(equations.threshold_speed(k) > 0 for k in equations.thresholds):
        raise Grazing(GRAZES)
    phases = phases_in(profile.mesh, _PROBES)
    phases[:, 0] += JUST_AFTER
    values = equations.values_at(phases * profile.period)
    for number, impulse in enumerate(orbit.model.threshold_impulses):
        with np.errstate(all="ignore"):
            gaps = np.broadcast_to(as_function(impulse.when)(values), phases.shape)
        own = [
            k
            for k, firing in zip(equations.thresholds, profile.firings, strict=True)
            if number in firing.impulses
        ]
        if not _turns_true_only_at(gaps, own):
            raise Grazing(GRAZES)
        for firing in profile.firings:
            if number in firing.impulses[1:]:
                least = -_ON_THE_THRESHOLD * np.ptp(gaps)
                if _largest_gap_in(equations, firing, number) < least:
                    raise Grazing(GRAZES)


def _largest_gap_in(equations: Collocation, firing: Firing, number: int) -> float:
    """The greatest that this impulse's gap is while the impulses before it in a firing act."""
    model = equations.system.model
    values = equations.values_at(np.array([firing.phase * equations.profile.period]))
    gap = as_function(model.threshold_impulses[number].when)
    gaps = [gap(values)]
    for earlier in firing.impulses[: firing.impulses.index(number)]:
        after = as_joint_function(model.threshold_impulses[earlier].values)(values)
        values |= dict(zip(model.states, after, strict=True))
        gaps.append(gap(values))
    return float(max(map(np.max, gaps)))


def _turns_true_only_at(gaps: Array, firings: list[int]) -> bool:
    """`gaps` has a row of samples for each interval, and `firings` are the intervals after them."""
    slack = _ON_THE_THRESHOLD * np.ptp(gaps)
    holds = gaps > 0
    for k in firings:
        # The last interval before a firing may be so short that its gaps are all rounding error.
        holds[k - 1] = gaps[k - 1] > slack
        if holds[k - 1, -1]:
            return False
        # A jump may leave the state on the threshold, from where it can go either way.
        holds[k, 0] = gaps[k, 0] > -slack
    turns = np.reshape(holds.ravel() & ~np.roll(holds.ravel(), 1), holds.shape)
    turns[firings, 0] = False
    return not turns.any()
