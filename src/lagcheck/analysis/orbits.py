"""The periodic orbit that a model's history leads to, as analysis.asymptotics judges it."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from lagcheck.analysis.asymptotics import limit_of
from lagcheck.analysis.asymptotics.cycles import guess_from_run
from lagcheck.analysis.asymptotics.ending import Ending
from lagcheck.analysis.asymptotics.returns import Returns, shortest_round
from lagcheck.analysis.asymptotics.suggestions import suggested_absences
from lagcheck.analysis.periodic.maps import solve_cycle
from lagcheck.analysis.periodic.maps.seasons import seasons_of
from lagcheck.analysis.periodic.newton import (
    TOLERANCE,
    resolves_absent_states,
    solve_orbit,
    verified,
)
from lagcheck.analysis.periodic.orbit import Orbit
from lagcheck.analysis.periodic.switches import ActiveSwitch
from lagcheck.analysis.periodic.system import PeriodicSystem, require_covered
from lagcheck.errors import InputError, LagcheckError, NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.seasons import drivers, is_driven
from lagcheck.solve import simulate

_CLOSE_RETURNS, _PATIENT_ITERATIONS = 6, 60
_EARLY_PERIODS = (0, 1, 4)
_TRACE = 1e-7
"""A state below this share of its size in the run may be what Newton's method leaves of zero."""


class NoCycle(NumericalError):
    """The simulation did not lead to a periodic orbit. The message says what it did instead."""


class Settles(NoCycle):
    """The simulation came to rest, at the equilibrium that `place` describes."""

    def __init__(self, message: str, place: str = "") -> None:
        super().__init__(message)
        self.place = place


def find_orbit(model: Model, tolerance: float = TOLERANCE) -> Orbit:
    """The periodic orbit that the model's own history leads to, with its least period.

    With seasons or impulses that period is a multiple of theirs. A state whose history is zero, and
    which stays so, is absent from the orbit even if it could invade; the orbit is then unstable.
    Impulses at a threshold fire `order` times in the period.

    Args:
        model: an autonomous model, or one with seasons or periodic impulses.
        tolerance: the largest estimated error in a state, relative to its size.

    Returns:
        The `Orbit`, solved for by collocation and checked on a finer mesh. For a map it is a
        `Cycle`, solved for by Newton's method.

    Raises:
        NoCycle: the run leads to no orbit. The message says what it does instead, and the error is
            a `Settles` if it comes to rest.
        UnsupportedModel: orbits are not computed for this kind of model, or this one
            meets a switch.
        NumericalError: the run fails, or the orbit cannot be resolved.

    This flow winds onto the unit circle, which it goes round in the time 2*pi:

    >>> from lagcheck import parse_model
    >>> model = parse_model('''
    ... equations: {x: x*(1 - x^2 - y^2) - y, y: y*(1 - x^2 - y^2) + x}
    ... history: {x: 0.5, y: 0}
    ... ''')
    >>> orbit = find_orbit(model)
    >>> round(orbit.period, 6), round(orbit.max["x"], 6), orbit.stable
    (6.283185, 1.0, True)
    """
    if model.is_map:
        return _cycle_of_map(model)
    limit, _ = _limit(model, tolerance)
    if isinstance(limit, Orbit):
        return verified(limit, tolerance)
    raise limit


def orbit_of_impulses(model: Model, tolerance: float = TOLERANCE) -> Orbit:
    """The orbit that has the period of the seasons and impulses, stable or not.

    It is the one that the history leads to, if it leads to such an orbit. Otherwise it is one that
    the run circles, as it does after a period doubling.

    Args:
        model: a model with seasons or periodic impulses.
        tolerance: as for `find_orbit`.

    Returns:
        An `Orbit` whose `multiple` is 1.

    Raises:
        InputError: the model has neither.
        NoCycle: no such orbit is found. Other errors are those of `find_orbit`.
    """
    if model.is_map:
        return _seasonal_cycle(model)
    if not is_driven(model):
        raise InputError("this model has no periodic impulses or seasons", model.file)
    limit, ending = _limit(model, tolerance)
    if isinstance(limit, Orbit) and limit.multiple == 1:
        return verified(limit, tolerance)
    if isinstance(limit, ActiveSwitch):
        raise limit
    cause = "the run does not lead to one, and Newton's method finds none near it"
    advice = ". Try another history"
    for guess in _close_returns(ending):
        try:
            orbit = solve_orbit(guess, tolerance, None, _PATIENT_ITERATIONS)
            if _is_within_reach(orbit, ending):
                return verified(orbit, tolerance)
        except NumericalError:
            if guess.profile.is_absent.any() and not resolves_absent_states(guess):
                cause, advice = "an absent state changes too fast, beside that, to resolve", ""
    raise NoCycle(
        f"{model.file}: found no orbit with the {drivers(model)}' period, {ending.period:g}: "
        f"{cause}{advice}"
    )


def orbit_without_losses(model: Model) -> Orbit | None:
    """An orbit of the seasons' or impulses' period that lacks no state which the run begins with.

    Such an orbit lies between two competitors that each exclude the other, or at the threshold of
    an Allee effect. It repels, so it is sought by Newton's method from the first periods of the
    run. The result is None if that fails.
    """
    system = PeriodicSystem(model)
    if not (period := system.period):
        raise InputError("this model has no periodic impulses or seasons", model.file)
    with suppress(NumericalError):
        run = simulate(model, model.start_time + (max(_EARLY_PERIODS) + 1) * period)
        is_zero = run.largest == 0
        for count in _EARLY_PERIODS:
            with suppress(NumericalError, ActiveSwitch):
                guess = guess_from_run(run, system, run.start + count * period, period, is_zero)
                orbit = verified(solve_orbit(guess, TOLERANCE, None, _PATIENT_ITERATIONS))
                lowest, highest = (np.array([*ends.values()]) for ends in (orbit.min, orbit.max))
                if np.all(is_zero | ((lowest >= 0) & (highest > _TRACE * run.largest))):
                    return orbit
    return None


def simplest_cycle(model: Model, tolerance: float = TOLERANCE) -> Orbit:
    """The cycle of order 1 of a model with an impulse at a threshold, stable or not.

    Where several impulses take turns, it is the cycle of one round of them. It is the one that the
    history leads to, or else one that the run circles, as it does after a period doubling.

    Args:
        model: a model with impulses at a threshold, and with nothing that fixes the period.
        tolerance: as for `find_orbit`.

    Raises:
        InputError: the model is of another kind.
        NoCycle: the run stops firing, or no such cycle is found. Other errors are those of
            `find_orbit`.

    A logistic pest is halved whenever it reaches 1/2, and needs the time log(3) to recover:

    >>> from lagcheck import parse_model
    >>> model = parse_model('''
    ... equations: {x: x*(1 - x)}
    ... history: {x: 0.1}
    ... impulses: [{when: x > 0.5, set: {x: x/2}}]
    ... ''')
    >>> orbit = simplest_cycle(model)
    >>> orbit.order, round(orbit.period, 6)
    (1, 1.098612)
    """
    if not model.threshold_impulses or PeriodicSystem(model).period:
        raise InputError("this model has no cycles whose period a threshold sets", model.file)
    limit, ending = _limit(model, tolerance)
    if isinstance(limit, ActiveSwitch | Settles):
        raise limit
    returns = Returns.of(ending.run)
    late = Returns.of(ending.run, ending.thirds[0])
    if not late:
        raise NoCycle(f"{model.file}: found no cycle that fires: the run keeps off the thresholds")
    order = shortest_round(late.impulses)
    if isinstance(limit, Orbit) and limit.order == order:
        return verified(limit, tolerance)
    for guess in _close_rounds(ending, returns, order):
        with suppress(NumericalError):
            orbit = solve_orbit(guess, tolerance, None, _PATIENT_ITERATIONS)
            if _is_within_reach(orbit, ending):
                return verified(orbit, tolerance)
    raise NoCycle(
        f"{model.file}: found no cycle of order {order}: the run does not lead to one, and "
        "Newton's method finds none near it. Try another history"
    )


def _is_within_reach(orbit: Orbit, ending: Ending) -> bool:
    """Whether the orbit lacks no state that could invade it, and has none below zero wrongly."""
    invaders = orbit.multipliers_of(orbit.profile.is_absent & ~ending.is_frozen)
    has_sunk = (np.array([*orbit.min.values()]) < 0) & (ending.states.min(axis=0) > 0)
    return bool(np.all(np.abs(invaders) < 1 + 1e-7) and not has_sunk.any())


def _close_rounds(ending: Ending, returns: Returns, order: int) -> Iterator[Orbit]:
    """Guesses from the rounds of so many firings over which the run comes nearest to repeating."""
    if len(returns) <= order:
        return
    misses = returns.misses(order, ending.peaks.max(axis=0))
    # A run that alternates gives the same guess again and again.
    _, distinct = np.unique(misses.round(3), return_index=True)
    system = PeriodicSystem(ending.run.model)
    for absent in reversed(suggested_absences(ending)):
        for k in distinct[:_CLOSE_RETURNS]:
            begin, end = returns.times[[k, k + order]]
            with suppress(NumericalError):
                yield guess_from_run(ending.run, system, begin, end - begin, absent)


def _limit(model: Model, tolerance: float) -> tuple[Orbit | LagcheckError, Ending]:
    """The orbit that attracts the run, or the error that says why there is none; and the run."""
    require_covered(model)
    system, limit = PeriodicSystem(model), limit_of(model)
    if limit.ending is None or (limit.kind == "unbounded" and limit.error):
        raise limit.error or NoCycle(f"{model.file}: found no cycle: {limit.reason}")
    if limit.orbit:
        orbit = limit.orbit if tolerance >= TOLERANCE else solve_orbit(limit.orbit, tolerance)
        return orbit, limit.ending
    if limit.equilibrium:
        return _settles(model, limit.equilibrium.state), limit.ending
    if isinstance(limit.error, ActiveSwitch):
        return limit.error, limit.ending
    instead = "quasi-periodic" if system.period else "quasi-periodic, or one of a family of cycles"
    told = {
        "cycle": f"the run's extremes have settled, but {limit.reason}; it may be {instead}",
        "irregular": "the run keeps swinging irregularly; it may be chaotic or quasi-periodic",
    }.get(limit.kind, limit.reason)
    if limit.has_lost_digits:
        told += ", and a state comes back from below 1e-300, where its digits are lost"
    advice = "Try starting from a Hopf point"
    if model.threshold_impulses:
        advice = "'branch' follows the cycle of order 1, stable or not"
    if system.period:
        advice = f"'branch' follows the orbit of the {drivers(model)}' period, stable or not"
    return NoCycle(f"{model.file}: found no cycle: {told}. {advice}"), limit.ending


def _cycle_of_map(model: Model) -> Orbit:
    limit = limit_of(model)
    if limit.kind == "equilibrium":
        raise _settles(model, dict(zip(model.states, limit.hi.tolist(), strict=True)))
    if limit.orbit:
        return limit.orbit
    if limit.kind == "undecided" and limit.error:
        raise limit.error
    told = limit.reason
    if limit.kind == "irregular":
        told = "the run never repeats; it may be chaotic, or go round an invariant circle"
    raise NoCycle(f"{model.file}: found no cycle: {told}. Try other parameters or another history")


def _seasonal_cycle(model: Model) -> Orbit:
    """The cycle of a map that has the period of its coefficients, stable or not."""
    period, begin = seasons_of(model)
    if period is None:
        raise UnsupportedModel("the map's coefficients do not repeat", model.file)
    limit = limit_of(model, quick=True)
    if limit.orbit and limit.orbit.multiple == 1:
        return limit.orbit
    if limit.ending and limit.kind != "unbounded":
        ending = limit.ending
        rounds = np.roll(ending.states[2], int(ending.times[2, 0] - begin) % period, axis=0)
        absent = limit.absent if limit.is_bounded else ending.is_sunk
        rounds = rounds.reshape(-1, period, len(model.states)) * ~absent
        for guess in (rounds.mean(axis=0), *rounds[-_CLOSE_RETURNS:]):
            with suppress(NumericalError):
                cycle = solve_cycle(model, guess)
                if np.all((cycle.points > 0) | ~(rounds > 0).all(axis=(0, 1))):
                    return cycle
    raise NoCycle(
        f"{model.file}: found no cycle with the period of the coefficients, {period}: the run does "
        "not lead to one, and Newton's method finds none near it. Try another history"
    )


def _settles(model: Model, state: dict[str, float]) -> Settles:
    place = ", ".join(f"{name} = {value:.5g}" for name, value in state.items())
    return Settles(
        f"{model.file}: found no cycle: the run settles at the equilibrium {place}. Try other "
        "parameters or another history, or start from a Hopf point for an unstable cycle",
        place,
    )


def _close_returns(ending: Ending) -> Iterator[Orbit]:
    """Guesses from the periods of the impulses over which the run comes nearest to repeating."""
    run, period = ending.run, ending.period or 0.0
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
                yield guess_from_run(run, PeriodicSystem(run.model), begins[k], period, absent)
