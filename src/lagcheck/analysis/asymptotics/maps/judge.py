"""Longer and longer runs of a map, until a limit is accepted."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from lagcheck.analysis.asymptotics.limit import Limit
from lagcheck.analysis.asymptotics.maps.cycles import LONGEST_PERIOD, attracting_cycle
from lagcheck.analysis.asymptotics.maps.ending import MapEnding
from lagcheck.analysis.asymptotics.maps.swings import grows_steadily, swinging_limit
from lagcheck.analysis.asymptotics.recurrence import growing_state
from lagcheck.analysis.equilibria.equilibrium import Equilibrium
from lagcheck.analysis.periodic.maps import Cycle
from lagcheck.analysis.periodic.maps.seasons import Seasons, seasons_of
from lagcheck.analysis.periodic.maps.step import Step
from lagcheck.analysis.steady.equations import history_state, is_autonomous
from lagcheck.analysis.steady.scales import model_scales
from lagcheck.errors import BlowUp, SolverError, TooManySteps
from lagcheck.model import Model
from lagcheck.solve import simulate

_FIRST, _QUICK, _THOROUGH = 2**8, 2**16, 2**20
"""The steps of the first run, and the most of the last: in a search, and otherwise."""
_MOST_VALUES = 2**22
_LEAST_LAGS, _LEAST_PERIODS = 32, 32
_LONG_RUN = 2**14
"""In a search, irregular swings are taken to last once they have for so many steps."""


def limit_of_map(model: Model, quick: bool = False) -> Limit:
    """`limit_of` for a map. A cycle is solved for even if it is `quick`, which only runs less far.

    >>> from lagcheck import parse_model
    >>> limit = limit_of_map(parse_model("{next: {x: 3.5*x*(1 - x)}, history: {x: 0.2}}"))
    >>> limit.kind, limit.orbit
    ('cycle', <Cycle of period 4>)
    """
    step, seasons = Step(model), seasons_of(model)
    lengths = list(_lengths(step, seasons, _QUICK if quick else _THOROUGH))
    shorter, largest = None, []
    for length in lengths:
        try:
            ending = _ending(step, seasons, model.start_time + length)
        except TooManySteps as error:
            return Limit("undecided", shorter, reason=_cause(model, error))
        except SolverError as error:
            return _failed(step, seasons, error, shorter)
        ending.is_last = length == lengths[-1]
        largest.append(ending.largest)
        if cycle := attracting_cycle(ending):
            return _on(cycle, ending)
        is_long = ending.is_last or (quick and length >= _LONG_RUN)
        if shorter and is_long and (seen := swinging_limit(ending, shorter)):
            return seen
        shorter = ending
    scales = model_scales(model, model.parameters, history_state(model)).coarsest
    # Growth by a constant amount in each step gains no more than a factor of the run's length.
    scales = np.maximum(scales, largest[0]) * _FIRST / _THOROUGH
    if (state := growing_state(largest, scales)) is not None:
        reason = f"the state {model.states[state]} grows without bound"
        return Limit("unbounded", ending, reason=reason)
    reason = f"after {length:,} steps the run has not settled, on a cycle of up to {LONGEST_PERIOD}"
    return Limit("undecided", ending, reason=f"{reason} steps or within a band")


def _lengths(step: Step, seasons: Seasons, most: int) -> Iterator[int]:
    """Each is four times the last. The first leaves the history and all single events behind."""
    events = 4 * (seasons.begin - int(step.model.start_time))
    periods = _LEAST_PERIODS * (seasons.period or 1)
    length = max(_FIRST, _LEAST_LAGS * step.longest_lag, periods, events)
    yield length
    while (length := 4 * length) <= min(most, _MOST_VALUES // len(step.model.states)):
        yield length


def _ending(step: Step, seasons: Seasons, until: float) -> MapEnding:
    return MapEnding(simulate(step.model, until, through_troughs=True), step, seasons)


def _on(cycle: Cycle, ending: MapEnding) -> Limit:
    model, absent = cycle.model, cycle.profile.is_absent
    lo, hi = cycle.points.min(axis=0), cycle.points.max(axis=0)
    if cycle.period == 1 and is_autonomous(model):
        return Limit("equilibrium", ending, lo, hi, Equilibrium(model, hi), absent=absent)
    if cycle.period == 1:  # its coefficients are constant only after some date
        return Limit("equilibrium", ending, lo, hi, orbit=cycle, absent=absent)
    return Limit("cycle", ending, lo, hi, orbit=cycle, absent=absent)


def _failed(step: Step, seasons: Seasons, error: SolverError, last: MapEnding | None) -> Limit:
    """A map cannot blow up in finite time, but it can outgrow floating point."""
    if isinstance(error, BlowUp) and error.time > step.model.start_time + 1:
        with suppress(SolverError):  # the solver looks one step ahead
            ending = _ending(step, seasons, error.time - 1)
            if grows_steadily(ending):
                reason = "the solution grows without bound"
                return Limit("unbounded", ending, reason=reason, error=error)
    return Limit("undecided", last, reason=_cause(step.model, error), error=error)


def _cause(model: Model, error: SolverError) -> str:
    return str(error).removeprefix(f"{model.file}: ")
