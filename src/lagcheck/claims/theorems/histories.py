"""The histories of a theorem's cases: their size, their pace, and where they must stay."""

from itertools import product
from typing import Any, Protocol

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.asymptotics.spans import longest_delay
from lagcheck.analysis.expressions.numeric import Array, as_function
from lagcheck.analysis.steady.equations import history_state
from lagcheck.analysis.steady.scales import Scales
from lagcheck.analysis.steady.thresholds import resting_gaps
from lagcheck.claims.theorems.space import Space
from lagcheck.model.language.nodes import TIME

_REACH = 100.0
"""How far a history lies below and above both the model's scale and its own history."""
_WIDEST_SWING = 2.0


class CaseValues(Protocol):
    """What this module reads from a batch of cases."""

    @property
    def space(self) -> Space: ...
    @property
    def scales(self) -> Scales: ...
    @property
    def parameters(self) -> dict[str, Any]: ...
    def __len__(self) -> int: ...
    def __getitem__(self, name: str) -> Array: ...
    def value(self, expression: sp.Expr) -> Array: ...


def bound_of_history(cases: CaseValues, name: str) -> Array:
    """The value of a name in the ranges of `Space.histories`."""
    model, (_, kind, *rest) = cases.space.model, name.split("_", 2)
    if kind == "pace":
        states = dict(zip(model.states, cases.scales.typical.T, strict=True))
        delay = longest_delay(model, {**cases.parameters, **states, "t": model.start_time})
        return np.asarray(1 / np.where(delay > 0, delay, 1.0))
    [state] = rest
    if kind == "room":
        return _room(cases, state)
    column = model.states.index(state)
    typical = cases.scales.typical[:, column]
    own = history_state(model, cases.parameters)[..., column]
    sizes = typical, np.where(own > 0, own, typical)
    return np.asarray(
        np.minimum(*sizes) / _REACH if kind == "floor" else np.maximum(*sizes) * _REACH
    )


def _room(cases: CaseValues, state: str) -> Array:
    """The widest swing that keeps a history inside its range at every time."""
    if state not in cases.space.levels:
        return np.full(len(cases), _WIDEST_SWING)
    span, level = cases.space.levels[state], cases[f"_level_{state}"]
    with np.errstate(all="ignore"):
        ratios = np.array([cases.value(span.lo), cases.value(span.hi)]) / level
        # An end at zero, or beyond it, is never reached.
        rooms = np.where(ratios > 0, np.abs(np.log(ratios)), np.inf)
    return np.asarray(np.minimum(rooms.min(axis=0), _WIDEST_SWING))


def _ends(cases: CaseValues, state: str) -> tuple[Array, Array]:
    """A history's two extremes."""
    level, swing = cases[f"_level_{state}"], f"_swing_{state}"
    factor = np.exp(cases[swing]) if swing in cases.space.histories else 1.0
    return level / factor, level * factor


def are_fit(cases: CaseValues) -> NDArray[np.bool_]:
    """Whether each case's histories keep to their ranges and constraints, at every time."""
    space, is_fit = cases.space, np.ones(len(cases), bool)
    if not len(cases):
        return is_fit
    for state, span in space.levels.items():
        lo, hi = cases.value(span.lo), cases.value(span.hi)
        for end in _ends(cases, state):
            # The end of a range is often an equilibrium, which the paper does not mean to include.
            is_fit &= ((lo < end) & (end < hi)) | ((lo == end) & (end == hi))
    gaps = [(tie, True) for tie in space.ties.values()]
    gaps += [(b - a, may_equal) for c in space.constraints for a, b, may_equal in c.links]
    # A model with thresholds lives on their near side, since nothing fires beyond them.
    gaps += [(-gap.xreplace({TIME: space.model.start}), False) for gap in resting_gaps(space.model)]
    for gap, may_equal in gaps:
        untied = gap.xreplace({s: space.ties.get(s.name, s) for s in gap.free_symbols})
        least = _least(cases, untied)
        is_fit &= least >= 0 if may_equal else least > 0
    if level := space.level:
        sizes = np.column_stack([cases[name] for name in level.names])
        is_fit &= level.holds(sizes, {name: cases[name] for name in level.inputs}) > 0
    return is_fit


def _least(cases: CaseValues, expression: sp.Expr) -> Array:
    """The least value with each history at either extreme, which bounds a monotone expression."""
    names = {s.name for s in expression.free_symbols}
    states = sorted(names & set(cases.space.model.states))
    others = {name: cases[name] for name in names - set(states)}
    corners = product(*(_ends(cases, state) for state in states))
    with np.errstate(all="ignore"):
        values = [
            as_function(expression)(others | dict(zip(states, c, strict=True))) for c in corners
        ]
    return np.asarray(np.min(values, axis=0))
