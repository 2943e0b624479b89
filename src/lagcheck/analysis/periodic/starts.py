"""The periodic orbit that a model's history leads to.

A run only suggests an orbit (`runs`). The orbit is then solved for (`guesses`, `newton`), and
accepted if it attracts the run (`attraction`).
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np

from lagcheck.analysis.periodic import guesses
from lagcheck.analysis.periodic.attraction import approach_to, attracts, resting_place, stays_at
from lagcheck.analysis.periodic.collocation import Mask
from lagcheck.analysis.periodic.newton import TOLERANCE, solve_orbit, verified
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.runs import (
    MAX_LOOPS,
    MAX_MULTIPLE,
    Ending,
    longer_runs,
    suggested_absences,
    suggested_periods,
)
from lagcheck.analysis.periodic.switches import ActiveSwitch, require_smooth
from lagcheck.analysis.periodic.system import PeriodicSystem, require_covered
from lagcheck.errors import InputError, NumericalError
from lagcheck.model import Model

_CLOSE_RETURNS, _PATIENT_ITERATIONS = 6, 60


class NoCycle(NumericalError):
    """The simulation did not lead to a periodic orbit. The message says what it did instead."""


class Settles(NoCycle):
    """The simulation came to rest, at the equilibrium that `place` describes."""

    def __init__(self, message: str, place: str = "") -> None:
        super().__init__(message)
        self.place = place


def find_orbit(model: Model, tolerance: float = TOLERANCE) -> Orbit:
    """The periodic orbit that the model's own history leads to, with its least period.

    With impulses that period is a multiple of theirs. A state whose history is zero, and which
    stays so, is absent from the orbit even if it could invade; the orbit is then unstable. If the
    run leads to no orbit, NoCycle says what it does instead.
    """
    limit, _ = _limit(model, tolerance)
    if isinstance(limit, Orbit):
        return verified(limit, tolerance)
    raise limit


def orbit_of_impulses(model: Model, tolerance: float = TOLERANCE) -> Orbit:
    """The orbit that has the impulses' own period, stable or not.

    It is the one that the history leads to, if it leads to such an orbit. Otherwise it is one that
    the run circles, as it does after a period doubling.
    """
    if not model.periodic_impulses:
        raise InputError("this model has no periodic impulses", model.file)
    limit, ending = _limit(model, tolerance)
    if isinstance(limit, Orbit) and limit.multiple == 1:
        return verified(limit, tolerance)
    if isinstance(limit, ActiveSwitch):
        raise limit
    for guess in _close_returns(ending):
        with suppress(NumericalError):
            orbit = solve_orbit(guess, tolerance, None, _PATIENT_ITERATIONS)
            invaders = orbit.multipliers_of(orbit.profile.is_absent & ~ending.is_lacking)
            has_sunk = (np.array([*orbit.min.values()]) < 0) & (ending.states.min(axis=0) > 0)
            if np.all(np.abs(invaders) < 1 + 1e-7) and not has_sunk.any():
                return verified(orbit, tolerance)
    raise NoCycle(
        f"{model.file}: found no orbit with the impulses' period, {ending.system.period:g}: the "
        "run does not lead to one, and Newton's method finds none near it. Try another history"
    )


def _limit(model: Model, tolerance: float) -> tuple[Orbit | NoCycle | ActiveSwitch, Ending]:
    """The orbit that attracts the run, or the error that says why there is none; and the run."""
    require_covered(model)
    system = PeriodicSystem(model)
    trouble: str | ActiveSwitch = ""
    likely: Orbit | None = None
    for ending in longer_runs(system):
        if system.period is None and (rest := resting_place(ending)):
            if stays_at(ending, rest):
                return _settles(model, rest.state), ending
            trouble = "it lingers by an equilibrium that does not attract it"
            continue
        if likely:  # the last run was closing in on it, so there may be nothing new to solve for
            approach = approach_to(likely, ending)
            if attracts(likely, ending, approach):
                return likely, ending
            if approach.is_closing_in and not ending.is_last:
                continue
        likely, trouble = None, "its last loops are not alike"
        if system.period:
            trouble = f"it does not repeat within {MAX_MULTIPLE} periods of the impulses"
        for period, absent in product(suggested_periods(ending), suggested_absences(ending)):
            try:
                trouble = "it does not close in on an orbit"
                if orbit := _solved(_last_period(ending, period, absent), tolerance):
                    approach = approach_to(orbit, ending)
                    if attracts(orbit, ending, approach):
                        return orbit, ending
                    if approach.is_closing_in and not ending.is_last and orbit.stable:
                        likely = orbit
                        break
            except NumericalError as error:
                trouble = str(error)
            except ActiveSwitch as error:  # a longer run may yet leave the switch behind
                trouble = error
    if isinstance(trouble, ActiveSwitch):
        return trouble, ending
    advice = "Try starting from a Hopf point"
    if system.period:
        advice = "'branch' follows the orbit of the impulses' period, stable or not"
    return NoCycle(
        f"{model.file}: found no cycle: by t = {ending.run.until:.6g} the run has not settled, and "
        f"{trouble}; it may be unbounded, chaotic, quasi-periodic, very slow to settle or one of a "
        f"family of cycles. {advice}"
    ), ending


def _settles(model: Model, state: dict[str, float]) -> Settles:
    place = ", ".join(f"{name} = {value:.5g}" for name, value in state.items())
    return Settles(
        f"{model.file}: found no cycle: the run settles at the equilibrium {place}. Try other "
        "parameters or another history, or start from a Hopf point for an unstable cycle",
        place,
    )


def _last_period(ending: Ending, period: float, absent: Mask) -> Orbit:
    run, system, begin = ending.run, ending.system, ending.run.until - period
    if system.period:  # in step with the run, so that time 0 is the run's start
        system = PeriodicSystem(system.model, round(period / system.period))
        begin = run.start + period * np.floor((begin - run.start) / period + 1e-9)
    return guesses.from_run(run, system, begin, period, absent)


def _solved(guess: Orbit, tolerance: float) -> Orbit | None:
    """The orbit near a guess, gone round once. None if it is only an equilibrium."""
    require_smooth(guess)
    orbit = solve_orbit(guess, tolerance)
    alike = 100 * max(orbit.error, 1e-8)
    if orbit.is_impulsive:
        counts = [count for count in range(2, orbit.multiple + 1) if orbit.multiple % count == 0]
    elif orbit.profile.amplitude < 1e-5:
        return None
    else:
        counts, alike = list(range(2, MAX_LOOPS + 1)), min(alike, 1e-2 * orbit.profile.amplitude)
    loops = guesses.repeats(orbit, counts, alike)
    return orbit if loops == 1 else solve_orbit(guesses.first_loop(orbit, loops), tolerance)


def _close_returns(ending: Ending) -> Iterator[Orbit]:
    """Guesses from the periods of the impulses over which the run comes nearest to repeating."""
    run, period = ending.run, ending.system.period or 0.0
    begins = run.start + period * np.arange(1, round((run.until - run.start) / period) + 1)[-4096:]
    states = run(np.minimum(begins, run.until))[:, ~ending.is_zero]
    sizes = np.abs(states[1:]) + np.abs(states[:-1])
    gaps = np.abs(np.diff(states, axis=0)) / np.where(sizes > 0, sizes, 1.0)
    misses = np.arctanh(gaps.max(axis=1, initial=0.0).clip(max=1 - 1e-16))  # half the log ratio
    # A run that alternates gives the same guess again and again.
    _, distinct = np.unique(misses.round(3), return_index=True)
    for absent in reversed(suggested_absences(ending)):
        for k in [len(misses) - 1, *distinct[:_CLOSE_RETURNS]]:
            with suppress(NumericalError):
                yield guesses.from_run(run, ending.system, begins[k], period, absent)
