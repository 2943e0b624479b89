"""The value of an expression along a solution: at one time, or as a mean in the long run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from numpy.polynomial.legendre import leggauss

from lagcheck.analysis.asymptotics import Limit
from lagcheck.analysis.expressions.numeric import PATH, Array, as_function, evaluate
from lagcheck.analysis.periodic.timetable import head_start
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.language.nodes import TIME, Past
from lagcheck.solve import simulate

_RTOL = 1e-11
_NODES, _WEIGHTS = leggauss(8)
_LEAST_PERIODS, _WINDOW_POWER = 24, 8
_LEAST_STEPS = 400
_BATCH = 2048
"""Of times. An integral at each would otherwise take too much memory."""


@dataclass(frozen=True)
class _Course:
    """States as functions of time, in the form in which an expression reads its past."""

    states_at: Callable[[Array], Array]
    frequency: float = 0.0

    def value(self, state: int, time: Array) -> Any:
        return self.states_at(time)[..., state]

    def slope(self, state: int, time: Array) -> Any:
        raise UnsupportedModel("what is optimised cannot hold the slope of a state")

    def levelled(self) -> "_Course":
        return self  # so that an integral adapts to the solution itself, with its jumps


def value_at_end(model: Model, objective: sp.Expr, until: float) -> tuple[float, Array]:
    """The objective and the states, shape (n,), at the end of a run."""
    run = simulate(model, until, rtol=_RTOL)
    return _mean(model, objective, run, np.array([run.until]), np.ones(1))


def mean_in_limit(
    model: Model, objective: sp.Expr, limit: Limit, at_impulses: bool
) -> tuple[float, Array]:
    """The means of the objective and of the states, shape (n,), on a cycle or a chaotic set.

    With `at_impulses`, they are means of the values just before each periodic impulse.
    """
    if model.is_map:
        return _mean_of_iterates(model, objective, limit)
    every = model.periodic_impulses[0].every if at_impulses else None
    spacing = None if every is None else evaluate(every, model.parameters)
    offset = head_start(model, model.periodic_impulses[0]) % spacing if spacing else 0.0
    orbit = limit.orbit
    if orbit and not _depends_on_time(objective):
        if spacing:
            times = offset + spacing * np.arange(1, round(orbit.period / spacing) + 1, dtype=float)
            return _mean(model, objective, orbit, times, np.ones(len(times)))
        return _mean(model, objective, orbit, *_gauss(orbit.profile.mesh * orbit.period))

    assert limit.ending
    start, period = model.start_time, limit.ending.period
    half = limit.ending.run.until - start
    if period:
        half = period * max(_LEAST_PERIODS, round(half / period))
    run = simulate(model, start + 2 * half, rtol=_RTOL, through_troughs=True)
    if spacing:
        counts = np.arange(np.ceil(half / spacing), 2 * half // spacing, dtype=float)
        times = start + offset + spacing * counts
        weights = np.ones(len(times))
    else:
        times, weights = _gauss(np.append(start + half, run.mesh[run.mesh > start + half]))
    # Under a smooth window, the part of a period that is left over at its ends hardly counts.
    window = np.sin(np.pi * (times - start) / half) ** _WINDOW_POWER
    return _mean(model, objective, run, times, weights * window)


def _mean_of_iterates(model: Model, objective: sp.Expr, limit: Limit) -> tuple[float, Array]:
    """Over the points of a map's cycle, or else over the end of its run."""
    assert limit.ending
    cycle, start = limit.orbit, model.start_time
    if cycle and not _depends_on_time(objective):
        times = np.arange(cycle.period)
        return _mean(model, objective, cycle, times, np.ones(len(times)))
    times = limit.ending.times.ravel()
    if cycle:
        times = times[-1] + np.arange(_LEAST_PERIODS * max(cycle.period, _LEAST_STEPS))
    window = np.sin(np.pi * np.linspace(0, 1, len(times))) ** _WINDOW_POWER
    states_at = (lambda t: cycle(t - start)) if cycle else limit.ending.run
    return _mean(model, objective, states_at, times, window)


def _depends_on_time(objective: sp.Expr) -> bool:
    """Whether it holds t, as a price that changes with the seasons does. A delay does not count."""
    from_past = {past: sp.Dummy() for past in objective.atoms(Past)}
    return TIME in objective.xreplace(from_past).free_symbols


def _gauss(mesh: Array) -> tuple[Array, Array]:
    widths = np.diff(mesh)[:, None]
    return (mesh[:-1, None] + widths * (_NODES + 1) / 2).ravel(), (widths * _WEIGHTS).ravel()


def _mean(
    model: Model,
    objective: sp.Expr,
    states_at: Callable[[Array], Array],
    times: Array,
    weights: Array,
) -> tuple[float, Array]:
    weights, states = weights / weights.sum(), states_at(times)
    constants = {name: np.float64(value) for name, value in model.parameters.items()}
    total = 0.0
    for first in range(0, len(times), _BATCH):
        part = slice(first, first + _BATCH)
        values = {**constants, **dict(zip(model.states, states[part].T, strict=True))}
        values |= {TIME.name: times[part], PATH: _Course(states_at)}
        with np.errstate(all="ignore"):
            total += float(np.sum(weights[part] * as_function(objective)(values)))
    return total, weights @ states
