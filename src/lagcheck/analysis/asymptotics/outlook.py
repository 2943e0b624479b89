"""Asking the equations whether a run will go on as it has begun.

A limit that is read from a run has not been solved for, so no root or multiplier vouches for it.
These tests look where the run has not been yet: at smaller states, larger ones and later times.
Each can only raise a doubt.
"""

from functools import lru_cache

import numpy as np
import sympy as sp

from lagcheck.analysis.asymptotics.ending import Ending, Mask
from lagcheck.analysis.asymptotics.spans import timed_field
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.model import Model
from lagcheck.model.language.nodes import TIME, Past
from lagcheck.solve import Solution
from lagcheck.solve.state import BACK_FROM_UNDERFLOW

_SHARES = np.sort(np.arange(1, 90) * (5**0.5 - 1) / 2 % 1)
"""Places in a window of time, spread by the golden ratio so that they keep step with no period."""
_SETTLED = 1e-5


def keep_falling(ending: Ending, dying: Mask) -> bool:
    """Whether these states will still fall once all of them are next to zero.

    One that is kept down by another, or by its own crowding, may recover then. So the slope of its
    rate by itself must not have risen there by as much as the pace at which it was seen to fall.
    """
    run = ending.run
    dying = dying & ~ending.is_frozen & ~ending.is_noise
    if not dying.any():
        return True
    times = _spread(*ending.thirds[-2:])
    states = run(times)
    # One factor for all keeps their ratios, on which a rate such as x*y/(x + y) depends.
    at_the_limit = _own_slopes(run.model, times, np.where(dying, 1e-100 * states, states))
    with np.errstate(all="ignore"):
        rises = (at_the_limit - _own_slopes(run.model, times, states)).mean(axis=0)
        paces = ending.decay_rates.copy()
        for state in np.flatnonzero(dying & ending.is_sunk).tolist():
            slopes, paces[state] = _before_underflow(run, state)
            # These samples are of two different times, so chance alone makes their means differ.
            changes = at_the_limit[:, state] - slopes
            rises[state] = changes.mean() - 3 * changes.std() / len(changes) ** 0.5
        may_recover = rises > (0.95 if ending.is_last else 0.5) * np.abs(paces)
    return not np.any(dying & may_recover)


def _before_underflow(run: Solution, state: int) -> tuple[Array, float]:
    """A state's own slopes and the rate of its fall, in the later half of the time that it had."""
    steps = run.mesh[:: 1 + run.steps // 256]
    seen = steps[np.abs(run(steps)[:, state]) > BACK_FROM_UNDERFLOW].max(initial=run.start)
    times = _spread((run.start + seen) / 2, seen)
    states = run(times)
    first, last = np.log(np.abs(states[[0, -1], state]))
    return _own_slopes(run.model, times, states)[:, state], (first - last) / np.ptp(times)


def _spread(begin: float, end: float) -> Array:
    return np.asarray(begin + (end - begin) * _SHARES)


def _own_slopes(model: Model, times: Array, states: Array) -> Array:
    """The slope of each state's rate by that state at m points of a run, shape (m, n)."""
    slopes = timed_field(model).jacobian(states, {**model.parameters, "t": times})
    return np.asarray(np.einsum("mii->mi", slopes))


def forcing_has_settled(ending: Ending, dying: Mask) -> bool:
    """Whether the rates at the run's last states are the same at far later times.

    For a state that is dying out, it is enough that they are no higher.
    """
    model = ending.run.model
    field = timed_field(model)
    if not has_trend(field.equations):
        return True
    times = _spread(*ending.thirds[-2:])[::5]
    states = ending.run(times)
    states = np.where((states == 0) & ~ending.is_frozen, 1e-100, states)
    # A phase would lose its digits after many more periods than these.
    span = ending.run.until - ending.run.start
    shifts = ending.period * 8.0 ** np.arange(8) if ending.period else span * 8.0 ** np.arange(33)
    now = {**model.parameters, "t": times}
    later = field.residual(
        np.broadcast_to(states, (len(shifts), *states.shape)), now | {"t": times + shifts[:, None]}
    )
    with np.errstate(invalid="ignore"):
        changes = later - field.residual(states, now)
        changes = np.where(dying, changes * np.sign(states), np.abs(changes))
        return not np.any(changes > _SETTLED * field.size(states, now).max(axis=0))


@lru_cache(maxsize=256)
def has_trend(rates: tuple[sp.Expr, ...]) -> bool:
    """Whether the rates depend on t other than through sines and cosines."""
    together = sp.Tuple(*rates)
    waves = {wave: sp.Dummy() for wave in together.atoms(sp.sin, sp.cos)}
    return TIME in together.xreplace(waves).free_symbols


def meets_a_ceiling(model: Model, time: float, before: Array, last: Array) -> bool:
    """Whether a state that shoots up alone would be turned back at some greater size.

    `before` and `last` are the states on the way to a seeming blow-up, the last at this `time`.
    """
    with np.errstate(all="ignore"):
        gains = np.abs(last / before)
    rising = np.flatnonzero(gains > 1.5).tolist()
    if len(rising) != 1:
        return False
    [state] = rising
    if any(int(past.args[0]) == state for past in model.equations[state].atoms(Past)):
        return False  # its past would be taken to be as large
    larger = np.tile(last, (1000, 1))
    larger[:, state] *= 2.0 ** (np.arange(1000) / 3)
    rates = timed_field(model).residual(larger, {**model.parameters, "t": time})[:, state]
    return bool(np.any(rates * np.sign(last[state]) < 0))
