"""Where constant states lie beside the thresholds of a model's impulses.

An impulse fires when its condition turns true, which it never does at rest. So the equilibria are
those of the equations. Near one that is off every threshold nothing fires either, and its roots
decide its stability. One beyond a threshold is called virtual, as no run from the near side ends
there without firing on its way.
"""

from functools import lru_cache

import numpy as np
import sympy as sp

from lagcheck.analysis.expressions.numeric import Array, Function, Values, as_joint_function
from lagcheck.analysis.expressions.resting import at_rest, term_sizes
from lagcheck.model import Model
from lagcheck.model.language.nodes import TIME
from lagcheck.model.model import Impulse

_ON_IT = 1e-9
"""A gap is zero if it is below this share of its terms."""


def resting_gaps(model: Model) -> tuple[sp.Expr, ...]:
    """For each threshold, what is positive where constant states meet its condition."""
    return _resting_gaps(model.threshold_impulses, model.state_symbols)


@lru_cache(maxsize=64)
def _resting_gaps(
    impulses: tuple[Impulse, ...], states: tuple[sp.Symbol, ...]
) -> tuple[sp.Expr, ...]:
    return tuple(at_rest(impulse.when, states) for impulse in impulses)


def timed_thresholds(model: Model) -> list[Impulse]:
    """The impulses whose conditions depend on t itself."""
    pairs = zip(model.threshold_impulses, resting_gaps(model), strict=True)
    return [impulse for impulse, gap in pairs if TIME in gap.free_symbols]


@lru_cache(maxsize=64)
def _gaps_and_sizes(gaps: tuple[sp.Expr, ...]) -> Function:
    return as_joint_function([*gaps, *map(term_sizes, gaps)])


def gaps_at(model: Model, x: Array, parameters: Values) -> Array:
    """The k gaps at states of shape (..., n), with shape (..., k). One within rounding is zero.

    `parameters` holds `t` too, if a condition needs it.

    >>> from lagcheck import parse_model
    >>> model = parse_model('''
    ... equations: {x: x*(1 - x)}
    ... history: {x: 0.25}
    ... impulses: [{when: x > 0.5, set: {x: x/2}}]
    ... ''')
    >>> gaps_at(model, np.array([[0.0], [0.5], [1.0]]), {}).tolist()
    [[-0.5], [0.0], [0.5]]
    """
    if not model.threshold_impulses:
        return np.empty((*x.shape[:-1], 0))
    states = dict(zip(model.states, np.moveaxis(x, -1, 0), strict=True))
    with np.errstate(all="ignore"):
        values = _gaps_and_sizes(resting_gaps(model))({**parameters, **states})
    gaps, sizes = np.split(np.stack(np.broadcast_arrays(*values, x[..., 0])[:-1], -1), 2, axis=-1)
    return np.where(np.abs(gaps) <= _ON_IT * sizes, 0.0, gaps)


def lies_on_threshold(model: Model, x: Array, parameters: Values) -> np.ndarray:
    """For states of shape (..., n), whether the least disturbance may fire an impulse."""
    gaps = gaps_at(model, x, parameters)
    return np.asarray(((gaps == 0) | np.isnan(gaps)).any(axis=-1))


def lies_beyond_threshold(model: Model, x: Array, parameters: Values) -> np.ndarray:
    """For states of shape (..., n), whether a condition holds there."""
    return np.asarray((gaps_at(model, x, parameters) > 0).any(axis=-1))
