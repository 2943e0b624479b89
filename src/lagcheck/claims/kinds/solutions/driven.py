"""The check `stability` with seasons or periodic impulses: which orbit of their period is meant."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

from lagcheck.analysis.orbits import NoCycle, orbit_of_impulses, orbit_without_losses
from lagcheck.analysis.periodic import Orbit
from lagcheck.analysis.periodic.histories import starting_near
from lagcheck.claims.evidence.findings import Finding, Undecided
from lagcheck.claims.kinds.options import printed_as
from lagcheck.claims.kinds.solutions.cycles import stability_of
from lagcheck.claims.papers.claim import Claim
from lagcheck.model import Model

_NEARER, _SAME = 3, 1e-6
"""`near` picks the orbit that is so many times nearer than the other, beyond their error."""


def driven_stability(
    model: Model,
    near: Mapping[str, float] | None,
    claimed: bool | None,
    against: Sequence[str],
    claim: Claim,
) -> Finding:
    """The finding on the orbit that the history leads to, or circles, once `near` has changed it.

    An orbit that repels is taken instead if `near` lies much nearer to it. A state may also die out
    in the run although such an orbit has it. Then `near`, `against` or the printed numbers must
    tell which orbit is meant, or else the claim is Undecided.
    """
    start, near = starting_near(model, near), near or {}
    try:
        orbit = orbit_of_impulses(start)
    except NoCycle as reason:
        raise Undecided(str(reason).removeprefix(f"{model.file}: ")) from None
    reached = _stability(orbit, claimed, against)
    absent = compress(model.states, orbit.profile.is_absent)
    unnamed = [state for state in absent if near.get(state) != 0 and state not in against]
    other = orbit_without_losses(start) if (unnamed or any(near.values())) and not against else None
    if not other:
        return reached
    fuller = _stability(other, claimed, ())
    to_reached, to_other = _distances(near, (orbit, other))
    if _NEARER * to_other + _SAME < to_reached:
        return fuller
    lost = [state for state in unnamed if other.max[state]]
    if not lost or _NEARER * to_reached + _SAME < to_other:
        return reached
    fitting = [finding for finding in (reached, fuller) if _has_printed_digits(finding, claim)]
    if len(fitting) == 1:
        return fitting[0]
    if reached.holds == fuller.holds or not fitting:  # the verdict is the same for both
        return reached
    raise Undecided(
        f"the history leads to an orbit without {', '.join(lost)}, but another orbit lacks none of "
        "those, and the claim holds of only one; say which is meant by the states under 'near'"
    )


def _stability(orbit: Orbit, claimed: bool | None, against: Sequence[str]) -> Finding:
    """A multiplier that no float holds still decides the stability, but has no value."""
    finding = stability_of(orbit, claimed, against)
    if not math.isinf(finding.values.get("multiplier", 0)):
        return finding
    values = {name: value for name, value in finding.values.items() if name != "multiplier"}
    seen = "A Floquet multiplier is above 1e308, so the orbit is not stable."
    return replace(finding, values=values, evidence=seen)


def _distances(near: Mapping[str, float], orbits: Sequence[Orbit]) -> list[float]:
    """How far the point lies outside each orbit's ranges, as a share of the states' sizes."""
    distances = [0.0] * len(orbits)
    for state, value in near.items():
        size = max(abs(value), *(abs(orbit.max[state]) for orbit in orbits)) or 1.0
        for k, orbit in enumerate(orbits):
            gap = max(orbit.min[state] - value, value - orbit.max[state])
            distances[k] = max(distances[k], gap / size)
    return distances


def _has_printed_digits(finding: Finding, claim: Claim) -> bool:
    printed = printed_as(claim, finding.values).items()
    return all(number.agreement(finding.values[name]) != "no" for name, number in printed)
