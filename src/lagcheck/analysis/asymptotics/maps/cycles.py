"""Whether the run of a map ends on a cycle. A fixed point is a cycle of period 1."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

import numpy as np

from lagcheck.analysis.asymptotics.ending import Mask
from lagcheck.analysis.asymptotics.maps.ending import MapEnding
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.periodic.maps import Cycle, solve_cycle, with_least_period
from lagcheck.analysis.periodic.maps.newton import plain_totals
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.errors import NumericalError

LONGEST_PERIOD = 4096
_NEAR, _ARRIVED, _UNMOVED = 1e-2, 1e-7, 1e-11
"""Distances from a cycle, as shares of each state's value on it."""
_FALLING, _CREEPING = 0.7, 0.95
"""The most that a distance may keep of itself from the first third to the last: as a rule, and
exactly at a threshold, where it falls like a power of t."""
_NEUTRAL = 1e-9
_RATE_FITS = 0.25
"""The share by which the rate of a run's approach may differ from what a multiplier predicts."""


def attracting_cycle(ending: MapEnding) -> Cycle | None:
    """The cycle that the run tends to, with its least period, if it is seen to tend to one."""
    share = _CREEPING if ending.is_last else _FALLING
    is_falling = (np.diff(ending.peaks, axis=0) < 0).all(axis=0)
    absent = ending.is_sunk | (is_falling & (ending.peaks[2] <= share * ending.peaks[0]))
    for period in _suggested_periods(ending, absent):
        with suppress(NumericalError):
            guess = np.where(absent, 0.0, _last_period(ending, period))
            cycle = with_least_period(solve_cycle(ending.run.model, guess))
            if _attracts(cycle, ending):
                return cycle
    return None


def _suggested_periods(ending: MapEnding, absent: Mask) -> Iterator[int]:
    """The least period after which the run nearly returns, and that after which it all but does."""
    if (season := ending.seasons.period) is None:
        return
    late = ending.states[1:].reshape(-1, len(absent))[:, ~absent]
    periods = np.arange(season, min(LONGEST_PERIOD, len(late) // 4) + 1, season)
    misses = np.zeros(len(periods))
    for back in range(1, ending.step.longest_lag + 3):
        sizes = _sizes(late[-len(late) // 2 :])[-back]
        misses = np.fmax(
            misses, (np.abs(late[-back - periods] - late[-back]) / sizes).max(axis=1, initial=0.0)
        )
    firsts = (periods[misses < least][:1].tolist() for least in (_NEAR, _ARRIVED))
    for period in dict.fromkeys(period for first in firsts for period in first):
        # On an invariant circle, a run comes back close to each point without ever repeating.
        earlier, later = (
            (np.abs(late[rows] - late[rows - period]) / _sizes(late[rows])).max(initial=0.0)
            for rows in (np.arange(period, 2 * period), np.arange(-period, 0))
        )
        if later < _ARRIVED or later < min(_NEAR, _CREEPING * earlier):
            yield period


def _sizes(points: Array) -> Array:
    """What a distance is a share of: a positive state's own value, and else its greatest size."""
    largest = np.abs(points).max(axis=0)
    return np.where((points > 0).all(axis=0), points, np.where(largest > 0, largest, 1.0))


def _last_period(ending: MapEnding, period: int) -> Array:
    """The run's last points, turned so that the first is in step with the cycle's time 0."""
    first = int(ending.run.until) - period + 1 - ending.seasons.begin
    return np.roll(ending.states[2, -period:], first % period, axis=0)


def _distances(cycle: Cycle, ending: MapEnding, times: Array, states: Array) -> Array:
    """The largest distance of the states that are present, over the last axis of `times`."""
    rows = (times.astype(int) - ending.seasons.begin) % len(cycle.points)
    gaps = np.abs(states - cycle.points[rows]) / _sizes(cycle.points)[rows]
    return np.asarray(gaps[..., ~cycle.profile.is_absent].max(axis=(-2, -1), initial=0.0))


def _attracts(cycle: Cycle, ending: MapEnding) -> bool:
    """Whether the run tends to this cycle.

    That the cycle is stable is not enough, since another may be so too. The run must lie on it, or
    close in at the rate that its multipliers give, and each state that it lacks must be dying out.
    """
    absent = cycle.profile.is_absent
    distances = _distances(cycle, ending, ending.times, ending.states)
    if distances[2] > _NEAR:
        return False
    if _began_on(cycle, ending):
        return True
    if not all(_dies_out(state, cycle, ending) for state in np.flatnonzero(absent).tolist()):
        return False
    growth, farthest = _growth(cycle, ~absent), distances[1:].max()
    if farthest >= _UNMOVED and not _is_on_its_level(cycle):
        return False
    if farthest < _ARRIVED and growth < -_NEUTRAL:
        return True
    if farthest < _UNMOVED:  # one of a family, or a cycle that a symmetry holds the run on
        return growth < _NEUTRAL or _is_confined(cycle, ending)
    # The others come no faster than a state that dies out beside them lets them.
    rates = [growth, _growth(cycle, ~ending.is_frozen)]
    return growth < _NEUTRAL and any(_falls_at(rate, distances, ending) for rate in rates)


def _is_on_its_level(cycle: Cycle) -> bool:
    """Whether each conserved total is known to have the run's value, and not one beside it."""
    weights, levels = plain_totals(cycle.model)
    point, is_known = cycle.points[0], len(levels) == len(conserved_totals(cycle.model))
    misses = np.abs(weights @ point - levels)
    return is_known and bool(np.all(misses <= _UNMOVED * (np.abs(weights) @ np.abs(point))))


def _began_on(cycle: Cycle, ending: MapEnding) -> bool:
    """Whether the run was on the cycle from its first steps. It then stays, stable or not."""
    if np.any(cycle.profile.is_absent & ~ending.is_frozen):
        return False
    first = ending.step.longest_lag + ending.first_steps
    times, states = ending.run.mesh[ending.first_steps :], ending.points[first:]
    return bool(_distances(cycle, ending, times, states) < _UNMOVED)


def _is_confined(cycle: Cycle, ending: MapEnding) -> bool:
    """Whether two states are equal all along, or one is zero in turns, as with one year class."""
    present = ending.points[ending.step.longest_lag :, ~cycle.profile.is_absent]
    early = present[: ending.first_steps + len(cycle.points)]
    if np.any((early == 0).any(axis=0) & (present[-len(cycle.points) :] == 0).any(axis=0)):
        return not ending.run.has_underflowed.any()
    return any(np.array_equal(one, other) for one, other in combinations(present.T, 2))


def _growth(cycle: Cycle, states: Mask) -> float:
    """The logarithm of these states' largest multiplier, for each step."""
    largest = np.abs(cycle.multipliers_of(states)).max(initial=0.0)
    return math.log(largest) / cycle.period if largest else -math.inf


def _falls_at(rate: float, distances: Array, ending: MapEnding) -> bool:
    """Whether the distances in the three thirds fall as this rate for each step predicts."""
    if not (distances[0] > distances[1] > distances[2] > 0):
        return False
    seen = np.diff(np.log(distances)) / np.diff(ending.thirds)[0]
    if abs(rate) < _NEUTRAL:
        # A power of t falls ever more slowly. The way to a point that the run will pass does not.
        is_power = distances[2] < _CREEPING * distances[0] and seen[1] / seen[0] < _CREEPING
        return ending.is_last and bool(is_power)
    has_fallen = ending.is_last or distances[2] < _FALLING * distances[0]
    return bool(has_fallen and np.all(np.abs(seen / rate - 1) < _RATE_FITS))


def _dies_out(state: int, cycle: Cycle, ending: MapEnding) -> bool:
    """Whether a state that the cycle lacks is zero in the run, or tends to it and cannot invade."""
    if ending.is_frozen[state]:
        return True
    only = np.eye(len(ending.largest), dtype=bool)
    growth = _growth(cycle, only[state])
    if ending.is_sunk[state]:
        return growth < -_NEUTRAL or (growth < _NEUTRAL and bool(ending.is_noise[state]))
    if growth > _NEUTRAL or ending.peaks[2, state] > _NEAR * ending.largest[state]:
        return False
    # It may yet be on its way to a level of its own, unless it falls as the linearisation says:
    # at its own rate, or at that of an absent state that feeds it.
    rates = (_growth(cycle, each) for each in only[cycle.profile.is_absent])
    return any(_falls_at(rate, ending.peaks[:, state], ending) for rate in rates)
