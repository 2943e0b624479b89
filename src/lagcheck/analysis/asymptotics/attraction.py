"""Deciding whether an orbit that has been solved for is where a run ends."""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy

from lagcheck.analysis.asymptotics.ending import Ending, Mask
from lagcheck.analysis.asymptotics.returns import Returns
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.profile import OFF_MESH
from lagcheck.model import Model
from lagcheck.model.language.nodes import Past

_FALLEN = 3e-5
_ON_IT, _NEAR, _WITHIN_SIGHT = 1e-3, 0.05, 0.5
"""Distances from an orbit, as `distance` measures them."""
_ROUNDING_GROWS = 50
"""In e-folds: enough to make a rounding error as large as the state."""


@dataclass(frozen=True)
class Approach:
    """A run's distances from an orbit at the start, middle and end of a `span` of time."""

    early: float
    middle: float
    late: float
    span: float

    @property
    def is_on_it(self) -> bool:
        return max(self.middle, self.late) < _ON_IT

    @property
    def is_closing_in(self) -> bool:
        return self.early > self.middle > self.late and self.late < _WITHIN_SIGHT


def approach_to(orbit: Orbit, ending: Ending) -> Approach:
    end = ending.run.until
    begin = min(ending.thirds[0], end - orbit.period)
    if begin < ending.run.start + orbit.period:  # too short a run to tell
        return Approach(math.inf, math.inf, math.inf, end - begin)
    early, middle, late = (distance(orbit, ending, t) for t in (begin, (begin + end) / 2, end))
    return Approach(early, middle, late, end - begin)


def attracts(orbit: Orbit, ending: Ending, approach: Approach) -> bool:
    """Whether the run tends to this orbit.

    That the orbit is stable is not enough, since another may be so too. The run must lie on it, or
    close in at the rate that its multipliers give, and each state that it lacks must be dying out.
    """
    is_near = approach.late < _NEAR or ending.is_last
    if not (approach.is_on_it or (approach.is_closing_in and is_near)):
        return False
    absent = orbit.profile.is_absent
    if not all(_dies_out(state, orbit, ending) for state in np.flatnonzero(absent).tolist()):
        return False
    predicted = _growth_rate(orbit, ~absent) * approach.span
    is_stable = bool(np.all(np.abs(orbit.multipliers_of(~absent)) < 1 - orbit.margin))
    if approach.is_on_it:
        # A symmetry of the history can keep a run on an orbit that repels in other directions.
        return is_stable or (approach.early < _ON_IT and predicted > _ROUNDING_GROWS)
    if not is_stable:
        return False
    share = math.log(max(approach.late, 1e-300) / approach.early) / predicted
    return share > 0.5 if ending.is_last else abs(share - 1) < 0.25


def _growth_rate(orbit: Orbit, states: Mask) -> float:
    """The largest nontrivial Floquet exponent of these states."""
    return math.log(np.abs(orbit.multipliers_of(states)).max(initial=1e-300)) / orbit.period


def _dies_out(state: int, orbit: Orbit, ending: Ending) -> bool:
    """Whether a state that the orbit lacks is zero in the run, or tends to it and cannot invade."""
    if ending.is_frozen[state]:
        return True
    only = np.eye(len(orbit.model.states), dtype=bool)
    if np.any(np.abs(orbit.multipliers_of(only[state])) >= 1 - orbit.margin):
        return False
    # It may yet be on its way to a level of its own, unless it falls as the linearisation says:
    # at its own rate, or at that of an absent state that feeds it.
    rates = np.array([_growth_rate(orbit, states) for states in only[orbit.profile.is_absent]])
    if np.any(np.abs(ending.decay_rates[state] + rates) < 0.1 * np.abs(rates)):
        return True
    lowest, peaks = ending.states[..., state].min(), ending.peaks[:, state]
    is_falling = peaks[2] < _FALLEN * peaks[0]
    is_spent = lowest <= 0 or is_falling or not _acts_on_itself(orbit.model, state)
    return bool(ending.is_gone[state] and (is_spent or ending.is_last))


def _acts_on_itself(model: Model, state: int) -> bool:
    """If not, as with a stage that is left after a delay, the solver's error stays in it."""
    rate = model.equations[state]
    read = {int(past.args[0]) for past in rate.atoms(Past)}
    return rate.has(model.state_symbols[state]) or state in read


def distance(orbit: Orbit, ending: Ending, time: float) -> float:
    """How far from the orbit the run is over the period before `time`, at the best shift in phase.

    It is the largest mean distance of a state that is present, as a share of that state's size, or
    of the orbit's amplitude where that is smaller.
    """
    if orbit.order and not orbit.is_impulsive:
        return _distance_between_firings(orbit, ending, time)
    run, profile = ending.run, orbit.profile
    count = 256 * orbit.multiple
    phases = (np.arange(count) + OFF_MESH) / count
    times, present = time - (1 - phases) * orbit.period, ~profile.is_absent
    with np.errstate(all="ignore"):
        stored = profile.coordinates.stored(run(times))[:, present]
    if not np.isfinite(stored).all():
        return math.inf
    # The error of a logarithm grows with the depth of its trough.
    sizes = np.maximum(1.0, np.ptp(stored, axis=0) / 10)

    def gaps_at(shift: float) -> Array:
        return np.asarray((stored - profile.stored(phases + shift)[:, present]) / sizes)

    def size_of(gaps: Array) -> float:
        return float(np.abs(gaps).mean(axis=0).max(initial=0.0))

    if orbit.is_impulsive:
        start = (time - run.start) / orbit.period
        return min(size_of(gaps_at(start + k / orbit.multiple)) for k in range(orbit.multiple))
    # The cross-correlation gives the shift to within a sample, and Gauss-Newton steps the rest.
    spectra = [np.fft.rfft(u / sizes, axis=0) for u in (profile.stored(phases)[:, present], stored)]
    shift = np.argmax(np.fft.irfft((spectra[0] * spectra[1].conj()).sum(axis=1))) / count
    derivative, least = replace(profile, series=profile.slopes), math.inf
    for _ in range(6):
        gaps, slopes = gaps_at(shift), derivative.stored(phases + shift)[:, present] / sizes
        has_stalled, least = size_of(gaps) > 0.99 * least, min(least, size_of(gaps))
        if has_stalled:
            break
        shift += np.clip(np.sum(gaps * slopes) / np.sum(slopes**2), -1 / count, 1 / count)
    unit = min(1.0, profile.amplitude)
    if _ON_IT < least / unit < _WITHIN_SIGHT:  # a spike between two samples misleads those steps
        near = scipy.optimize.minimize_scalar(
            lambda by: size_of(gaps_at(shift + by / count)),
            bounds=(-3, 3),
            options={"xatol": 1e-3},
        )
        least = min(least, float(near.fun))
    return least / unit


def _distance_between_firings(orbit: Orbit, ending: Ending, time: float) -> float:
    """As `distance`, with the run's firings laid on the orbit's. Their spacing counts as well."""
    profile, present = orbit.profile, ~orbit.profile.is_absent
    marks, count = np.append(profile.firing_phases, 1.0), 64 * orbit.order
    phases = (np.arange(count) + OFF_MESH) / count
    own = profile.stored(phases)[:, present]
    sizes = np.maximum(1.0, np.ptp(own, axis=0) / 10) * min(1.0, profile.amplitude)
    returns = Returns.of(ending.run, time - 4 * orbit.period)
    distances = [math.inf]
    for times in returns.rounds_before(time, [firing.impulses for firing in profile.firings]):
        with np.errstate(all="ignore"):
            stored = profile.coordinates.stored(ending.run(np.interp(phases, marks, times)))
        shape = np.abs((stored[:, present] - own) / sizes).mean(axis=0).max(initial=0.0)
        spacing = np.abs(np.diff(times) / orbit.period - np.diff(marks)).sum()
        if np.isfinite(shape):
            distances.append(float(max(shape, spacing)))
    return min(distances)
