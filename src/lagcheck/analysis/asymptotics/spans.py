"""How long a run must be, from the model's own delays, periods and rates."""

import math
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from lagcheck.analysis.expressions.numeric import (
    Array,
    Values,
    as_joint_function,
    evaluate,
    values_at,
)
from lagcheck.analysis.steady.equations import SteadyField, at_rest, history_state
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.kernels.parts import kernel_tails
from lagcheck.model.language.nodes import TIME, affine
from lagcheck.model.seasons import common_period, has_seasons, season_period
from lagcheck.solve.lowering.plan import Plan, plan_of

_LAGS, _PERIODS = 12, 16
"""At the least, so that each third of a run's ending holds a whole delay and two periods."""
_FORGOTTEN = 0.1


class _Times(NamedTuple):
    """Formulas for the times that a model names. `dates` are those of what happens only once."""

    lags: list[sp.Expr]
    periods: list[sp.Expr]
    dates: list[sp.Expr]


@lru_cache(maxsize=256)
def _times(plan: Plan) -> _Times:
    periods = [impulse.every for impulse in plan.impulses if impulse.every is not None]
    periods += [2 * sp.pi / test.speed for test in plan.pulse_tests if test.speed != 0]
    periods += [1 / line[1] for line in (affine(u, TIME) for u in plan.floors) if line]
    gaps = (*plan.switches, *plan.gaps, *(test.sign for test in plan.pulse_tests))
    lines = (affine(gap, TIME) for gap in gaps)
    dates = [-offset / slope for offset, slope in filter(None, lines)]
    dates += [time for impulse in plan.impulses for time in impulse.at]
    dates += [each.first - each.every for each in plan.impulses if each.first is not None]
    known = {*plan.inputs, *plan.states, TIME}
    lists = [TIME - time for time in plan.delayed_times], periods, dates
    resting = ([at_rest(time, plan.states) for time in times] for times in lists)
    return _Times(*([time for time in times if time.free_symbols <= known] for times in resting))


def _evaluated(times: list[sp.Expr], values: Values) -> list[Array]:
    with np.errstate(all="ignore"):
        return [np.nan_to_num(time, posinf=0, neginf=0) for time in _function(tuple(times))(values)]


_function = lru_cache(maxsize=256)(as_joint_function)


def longest_delay(model: Model, values: Values) -> Array:
    """With the parameters, the states and t at these values, which may be arrays.

    A kernel over the whole past counts with the age up to which it has most of its weight.
    """
    lags = _evaluated(_times(plan_of(model)[0]).lags, values)
    lags += [np.nan_to_num(tail.reach(_FORGOTTEN)) for tail in kernel_tails(model, values)]
    return np.asarray(np.max(np.broadcast_arrays(0.0, *lags), axis=0))


def _at_start(model: Model, x: Array) -> Values:
    return values_at(model, x) | {"t": np.float64(model.start_time)}


def driving_period(model: Model) -> float | None:
    """The period of the impulses and the seasons together; the longest, if they have none."""
    with suppress(UnsupportedModel):  # the waves on a trend still say how long a run must be
        if has_seasons(model) and (season := season_period(model)):
            spacings = (evaluate(each.every, model.parameters) for each in model.periodic_impulses)
            lengths = [season, *(spacing for spacing in spacings if spacing > 0)]
            return common_period(lengths) or max(lengths)
    periods = _evaluated(_times(plan_of(model)[0]).periods, _at_start(model, history_state(model)))
    if not (lengths := [abs(float(period)) for period in periods if period]):
        return None
    return common_period(lengths) or max(lengths)


def least_span(model: Model, x: Array) -> float:
    """Long enough to leave the history and all single events behind, with the states at x."""
    values, times = _at_start(model, x), _times(plan_of(model)[0])
    last = max(map(float, _evaluated(times.dates, values)), default=-math.inf)
    return max(_LAGS * float(longest_delay(model, values)), 4 * (last - model.start_time))


def first_span(model: Model, period: float | None) -> float:
    """How long to run at first: with a driving period, a multiple of 16 of them.

    Too short a start costs a few cheap runs; too long a one could take for ever.
    """
    least = least_span(model, history_state(model))
    if period:
        return _PERIODS * period * max(1, math.ceil(least / (_PERIODS * period)))
    # Where nothing moves and nothing is remembered, every span gives the same run.
    return max(100 * _shortest_time(model), least) or 1.0


_field = lru_cache(maxsize=64)(SteadyField)


def timed_field(model: Model) -> SteadyField:
    """The rates with the delays and impulses left out. They may depend on the parameter `t`."""
    return _field(model.state_symbols, model.equations)


def _rates_at(model: Model, x: Array, t: Array | float) -> Array:
    """The sizes of the eigenvalues at states (..., n), with the delays and impulses left out."""
    slopes = timed_field(model).jacobian(x, {**model.parameters, "t": t})
    return np.abs(np.linalg.eigvals(np.where(np.isfinite(slopes), slopes, 0.0)))


def _shortest_time(model: Model) -> float:
    """The shortest time in which the history changes markedly; zero if it does not change."""
    field, x = timed_field(model), history_state(model)
    parameters = {**model.parameters, "t": model.start_time}
    rates = field.residual(x, parameters)
    speeds = np.abs([*_rates_at(model, x, model.start_time), *(rates / np.where(x, x, np.inf))])
    if fastest := speeds[np.isfinite(speeds)].max(initial=0.0):
        return float(1 / fastest)
    # No slope tells, as for x' = 1 - x^2 at 0: see how far a straight line keeps its rates.
    times = 10.0 ** np.arange(-40, 41)
    changes = np.abs(field.residual(x + times[:, None] * rates, parameters) - rates)
    has_changed = ((changes > 0.5 * np.abs(rates)) & (rates != 0)).any(axis=1)
    return float(times[np.argmax(has_changed)]) if has_changed.any() else 0.0


def slowest_time(model: Model, times: Array, states: Array) -> float:
    """One over the slowest rate that the model has all along these points of a run."""
    rates = _rates_at(model, states, times)
    is_zero = rates <= 1e-12 * rates.max(axis=1, keepdims=True)  # as a conserved total gives
    return float(1 / np.where(is_zero, np.inf, rates).min(axis=1).max())
