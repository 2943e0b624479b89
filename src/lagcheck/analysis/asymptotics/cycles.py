"""Whether a run ends on a periodic orbit.

The run only suggests one (suggestions.py). It is then solved for by collocation, and accepted if it
attracts the run (attraction.py).
"""

from itertools import product

import numpy as np

from lagcheck.analysis.asymptotics.attraction import approach_to, attracts
from lagcheck.analysis.asymptotics.ending import Ending, Mask
from lagcheck.analysis.asymptotics.limit import Limit
from lagcheck.analysis.asymptotics.returns import Returns
from lagcheck.analysis.asymptotics.suggestions import (
    MAX_LOOPS,
    MAX_MULTIPLE,
    suggested_absences,
    suggested_periods,
)
from lagcheck.analysis.periodic import guesses
from lagcheck.analysis.periodic.newton import solve_orbit
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.profile import Firing
from lagcheck.analysis.periodic.switches import ActiveSwitch, require_smooth
from lagcheck.analysis.periodic.system import PeriodicSystem, require_covered
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model.seasons import drivers
from lagcheck.solve import Solution

_STILL = 1e-8
"""A state whose extremes agree to this share does not move."""


class OrbitFinder:
    """Looks at ever longer runs of one model. It keeps an orbit that they were closing in on."""

    def __init__(self) -> None:
        self._likely: Orbit | None = None

    def limit(self, ending: Ending) -> Limit:
        """The orbit that attracts this run, or "undecided" with the reason."""
        try:
            require_covered(ending.run.model)
            PeriodicSystem(ending.run.model)
        except UnsupportedModel as refusal:
            return Limit("undecided", ending, reason=refusal.cause, error=refusal)
        trouble = Limit("undecided", ending, reason="it does not close in on an orbit")
        if self._likely:  # there may be nothing new to solve for
            approach = approach_to(self._likely, ending)
            if attracts(self._likely, ending, approach):
                return _on(self._likely, ending)
            if approach.is_closing_in and not ending.is_last:
                return trouble
        self._likely, periods = None, suggested_periods(ending)
        if not periods:
            driving = drivers(ending.run.model)
            never = f"it does not repeat within {MAX_MULTIPLE} periods of the {driving}"
            return Limit("undecided", ending, reason=never if ending.period else _UNLIKE)
        for period, absent in product(periods, suggested_absences(ending)):
            try:
                orbit = _solved(_last_period(ending, period, absent))
                if orbit and attracts(orbit, ending, approach := approach_to(orbit, ending)):
                    return _on(orbit, ending)
                if orbit and approach.is_closing_in and not ending.is_last and orbit.stable:
                    self._likely = orbit
                    break
            except NumericalError as error:
                trouble = Limit("undecided", ending, reason=str(error))
            except ActiveSwitch as error:  # a longer run may yet leave the switch behind
                trouble = Limit("undecided", ending, reason=error.cause, error=error)
        return trouble


_UNLIKE = "it does not repeat"


def _on(orbit: Orbit, ending: Ending) -> Limit:
    lo, hi = (np.array(list(ends.values())) for ends in (orbit.min, orbit.max))
    if is_at_rest(orbit):
        return Limit("equilibrium", ending, hi, hi, orbit=orbit, absent=orbit.profile.is_absent)
    return Limit("cycle", ending, lo, hi, orbit=orbit, absent=orbit.profile.is_absent)


def is_at_rest(orbit: Orbit) -> bool:
    """Whether no state moves, as when the seasons act only on a species that has died out."""
    lo, hi = (list(ends.values()) for ends in (orbit.min, orbit.max))
    is_struck = orbit.model.periodic_impulses or orbit.order
    return not is_struck and np.allclose(lo, hi, _STILL, 0)


def _last_period(ending: Ending, period: float, absent: Mask) -> Orbit:
    run, begin = ending.run, ending.run.until - period
    system = PeriodicSystem(run.model)
    if system.period:  # in step with the run, so that time 0 is the run's start
        system = PeriodicSystem(system.model, round(period / system.period))
        begin = run.start + period * np.floor((begin - run.start) / period + 1e-9)
    elif returns := Returns.of(run, ending.thirds[0]):  # time 0 is that of a firing
        begin = returns.times[-1] - period
    return guess_from_run(run, system, begin, period, absent)


def guess_from_run(
    run: Solution, system: PeriodicSystem, begin: float, period: float, absent: Mask
) -> Orbit:
    """One period of the run from `begin`, with the firings that the run has in it."""
    firings = tuple(Firing(*each) for each in Returns.of(run).within(begin, period))
    system = PeriodicSystem(system.model, system.multiple, firings, period)
    return guesses.from_run(run, system, begin, period, absent)


def _solved(guess: Orbit) -> Orbit | None:
    """The orbit near a guess, gone round once. None if it is only an equilibrium."""
    require_smooth(guess)
    orbit = solve_orbit(guess)
    alike = 100 * max(orbit.error, 1e-8)
    if orbit.is_impulsive:
        counts = [count for count in range(2, orbit.multiple + 1) if orbit.multiple % count == 0]
    elif orbit.order:
        counts = [count for count in range(2, orbit.order + 1) if orbit.order % count == 0]
        alike *= min(1.0, 100 * orbit.profile.amplitude)
    elif orbit.profile.amplitude < 1e-5:
        return None
    else:
        counts, alike = list(range(2, MAX_LOOPS + 1)), min(alike, 1e-2 * orbit.profile.amplitude)
    loops = guesses.repeats(orbit, counts, alike)
    return orbit if loops == 1 else solve_orbit(guesses.first_loop(orbit, loops))
