"""Deciding whether an equilibrium or an orbit that has been solved for is where a run ends."""

import math

import numpy as np
import scipy

from lagcheck.analysis import search
from lagcheck.analysis.equilibria import Equilibrium
from lagcheck.analysis.periodic.collocation import Mask
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.runs import Ending
from lagcheck.analysis.steady import steady_field
from lagcheck.errors import NumericalError, UnsupportedModel

_AT_REST = 3e-5
_ON_IT, _NEAR, _WITHIN_SIGHT = 1e-3, 0.05, 0.5
"""Distances from an orbit, as `distance` measures them."""
_ROUNDING_GROWS = 50
"""In e-folds: enough to make a rounding error as large as the state."""


def resting_place(ending: Ending) -> Equilibrium | None:
    """The equilibrium at which the run has come to rest for now, if any."""
    model, last = ending.run.model, ending.states[-1]
    if np.any(np.ptp(ending.states, axis=0) > _AT_REST * ending.largest):
        return None
    [x] = search.newton(
        steady_field(model), np.where(ending.is_fading, 0, last)[None], model.parameters
    )
    # A state that tends to zero has only its past to be measured against.
    sizes = np.where((x == 0) | (ending.states.min(axis=0) <= 0), ending.largest, 0) + np.abs(x)
    is_there = np.abs(ending.states - x).max(axis=0) <= 1e-3 * sizes
    return Equilibrium(model, x) if is_there.all() else None


def stays_at(ending: Ending, rest: Equilibrium) -> bool:
    """Whether the run remains at its resting place.

    A long trough looks like rest too, but lies by an equilibrium that repels. Such an equilibrium
    counts only if nothing grows away from it in the longest run, as when the invader is absent.
    """
    try:
        if rest.stable:
            return True
    except (NumericalError, UnsupportedModel):
        pass
    is_growing = (ending.peaks[2] > 2 * ending.peaks[1]) & (ending.peaks[1] > 2 * ending.peaks[0])
    if not ending.is_last or is_growing.any():
        return False
    hidden = ending.has_underflowed
    slopes = steady_field(rest.model).jacobian(rest.x, rest.model.parameters)[hidden][:, hidden]
    return bool(np.isfinite(slopes).all() and np.all(np.linalg.eigvals(slopes).real <= 0))


def attracts(orbit: Orbit, ending: Ending) -> bool:
    """Whether the run tends to this orbit.

    That the orbit is stable is not enough, since another may be so too. The run must lie on it, or
    close in at the rate that its multipliers give, and each state that it lacks must be dying out.
    """
    absent = orbit.profile.is_absent
    begin, *_, end = ending.thirds
    begin = min(max(begin, ending.run.start + orbit.period), end - orbit.period)
    if begin < ending.run.start + orbit.period:
        return False
    early, middle, late = (distance(orbit, ending, t) for t in (begin, (begin + end) / 2, end))
    is_on_it = max(middle, late) < _ON_IT
    if not (is_on_it or (early > middle > late and late < _WITHIN_SIGHT)):
        return False
    if not all(_dies_out(state, orbit, ending) for state in np.flatnonzero(absent).tolist()):
        return False
    predicted = _growth_rate(orbit, ~absent) * (end - begin)
    is_stable = bool(np.all(np.abs(orbit.multipliers_of(~absent)) < 1 - orbit.margin))
    if is_on_it:
        # A symmetry of the history can keep a run on an orbit that repels in other directions.
        return is_stable or (early < _ON_IT and predicted > _ROUNDING_GROWS)
    if not is_stable:
        return False
    observed = math.log(max(late, 1e-300) / early)
    if ending.is_last:
        return observed < predicted / 2
    return late < _NEAR and abs(observed / predicted - 1) < 0.25


def _growth_rate(orbit: Orbit, states: Mask) -> float:
    """The largest nontrivial Floquet exponent of these states."""
    return math.log(np.abs(orbit.multipliers_of(states)).max(initial=1e-300)) / orbit.period


def _dies_out(state: int, orbit: Orbit, ending: Ending) -> bool:
    """Whether a state that the orbit lacks is zero in the run, or tends to it and cannot invade."""
    if ending.is_lacking[state]:
        return True
    only = np.eye(len(orbit.model.states), dtype=bool)
    if np.any(np.abs(orbit.multipliers_of(only[state])) >= 1 - orbit.margin):
        return False
    # It may yet be on its way to a level of its own, unless it falls as the linearisation says:
    # at its own rate, or at that of an absent state that feeds it.
    rates = np.array([_growth_rate(orbit, states) for states in only[orbit.profile.is_absent]])
    if np.any(np.abs(ending.decay_rates[state] + rates) < 0.1 * np.abs(rates)):
        return True
    lowest, peaks = ending.states[:, state].min(), ending.peaks[:, state]
    is_falling = peaks[2] < _AT_REST * peaks[0]
    return bool(ending.is_gone[state] and (lowest <= 0 or is_falling or ending.is_last))


def distance(orbit: Orbit, ending: Ending, time: float) -> float:
    """How far from the orbit the run is over the period before `time`, at the best shift in phase.

    It is the largest mean distance of a state that is present, as a share of that state's size, or
    of the orbit's amplitude where that is smaller.
    """
    run, profile = ending.run, orbit.profile
    count = 256 * orbit.multiple
    phases = (np.arange(count) + 0.382) / count
    times, present = time - (1 - phases) * orbit.period, ~profile.is_absent
    with np.errstate(all="ignore"):
        stored = profile.coordinates.stored(run(times))[:, present]
    if not np.isfinite(stored).all():
        return math.inf
    # The error of a logarithm grows with the depth of its trough.
    sizes = np.maximum(1.0, np.ptp(stored, axis=0) / 10)

    def at_shift(shift: float) -> float:
        gaps = np.abs(profile.stored(phases + shift)[:, present] - stored) / sizes
        return float(gaps.mean(axis=0).max(initial=0.0))

    if orbit.is_impulsive:
        start = (time - run.start) / orbit.period
        return min(at_shift(start + k / orbit.multiple) for k in range(orbit.multiple))
    spectra = [np.fft.rfft(u / sizes, axis=0) for u in (profile.stored(phases)[:, present], stored)]
    best = np.argmax(np.fft.irfft((spectra[0] * spectra[1].conj()).sum(axis=1))) / count
    found = scipy.optimize.minimize_scalar(
        lambda shift: at_shift(best + shift),
        bounds=(-2 / count, 2 / count),
        options={"xatol": 1e-7},
    )
    return float(found.fun / min(1.0, profile.amplitude))
