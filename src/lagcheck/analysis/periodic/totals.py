"""Conserved totals as conditions on an orbit.

Where a total is conserved the orbits form a family, and the history's value of the total picks
one. The periodic problem then gets that value as a condition, and an unknown inflow to match, which
is zero at the solution.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import scipy
import sympy as sp

from lagcheck.analysis.expressions.numeric import Array, evaluate
from lagcheck.analysis.steady.conservation import Total, conserved_totals
from lagcheck.model import Model
from lagcheck.model.language.nodes import TIME, Past, Quadrature


@dataclass(frozen=True, eq=False)
class Levels:
    """The k totals that are constant along an orbit.

    Each is a row of `mix`, shape (k, m), times the m totals of the equations alone. The mean of
    `means[j]` over a period is the jth of those. `values`, shape (k,), are the history's, and
    `weights`, shape (k, n), those of the present states.
    """

    means: tuple[sp.Expr, ...]
    mix: Array
    values: Array
    weights: Array


def levels_of(model: Model) -> Levels | None:
    """None if no total is conserved by the equations and by all impulses that keep coming."""
    totals = conserved_totals(model)
    if not totals:
        return None
    weights = np.array([[evaluate(w, model.parameters) for w in total.weights] for total in totals])
    mix = _kept_by_impulses(model, totals, weights)
    if not len(mix):
        return None
    if not any(impulse.at for impulse in model.impulses):  # then no run is needed for the values
        model = replace(model, impulses=())
    values = [total.value(model) if mix[:, j].any() else 0.0 for j, total in enumerate(totals)]
    means = tuple(_same_mean(total.functional, model.state_symbols) for total in totals)
    return Levels(means, mix, mix @ values, mix @ weights)


def _kept_by_impulses(model: Model, totals: tuple[Total, ...], weights: Array) -> Array:
    """The combinations of the totals that no recurring impulse changes, shape (k, m).

    An impulse that moves individuals from one closed population to another keeps only their sum.
    """
    mix = np.eye(len(totals))
    for impulse in (*model.periodic_impulses, *model.threshold_impulses):
        for state_changes in _flows(impulse.values, model.state_symbols):
            changes = np.array([evaluate(change, model.parameters) for change in state_changes])
            added, sizes = mix @ weights @ changes, np.abs(mix) @ np.abs(weights) @ np.abs(changes)
            added[np.abs(added) <= 1e-12 * sizes] = 0
            if added.any():  # a step of Gaussian elimination
                pivot = np.flatnonzero(added)[0]
                mix = np.delete(mix - np.outer(added / added[pivot], mix[pivot]), pivot, axis=0)
    return mix


@lru_cache(maxsize=64)
def _flows(values: tuple[sp.Expr, ...], states: tuple[sp.Symbol, ...]) -> list[list[sp.Expr]]:
    """For each function of the states in a jump, its coefficient in the change of each state."""
    flows: dict[sp.Expr, list[sp.Expr]] = {}
    for i, (after, before) in enumerate(zip(values, states, strict=True)):
        for term in sp.Add.make_args(sp.expand_mul(after - before)):
            coefficient, flow = term.as_independent(TIME, *states, as_Add=False)
            flows.setdefault(flow, [sp.S.Zero] * len(states))[i] += coefficient
    return list(flows.values())


@lru_cache(maxsize=256)
def _same_mean(part: sp.Expr, states: tuple[sp.Symbol, ...]) -> sp.Expr:
    """An expression with the same mean over a period, in which no integral runs over the past.

    A shift in time leaves a mean as it is, so integral(g(t - age), age, 0, lag) becomes lag*g(t).
    That needs no quadrature across the orbit's jumps and kinks.
    """
    varying = [argument for argument in part.args if argument.has(Past, TIME, *states)]
    if part.is_Add or (part.is_Mul and len(varying) == 1):
        return part.func(*(_same_mean(argument, states) for argument in part.args))
    if isinstance(part, Quadrature):
        body, variable, lo, hi = part.args
        if not sp.Tuple(lo, hi).has(Past, TIME, *states):
            return Quadrature(_same_mean(body, states), variable, lo, hi)
    times = {past.args[1] for past in part.atoms(Past)}
    if len(times) == 1 and not part.has(Quadrature, *states):
        present = part.replace(Past, lambda i, _: states[i])
        return present.xreplace({TIME: 2 * TIME - times.pop()})  # a seasonal coefficient moves too
    return part


def independent_rows(rows: Array) -> list[int]:
    """A largest set of linearly independent rows, whatever their scales."""
    sizes = np.abs(rows).max(axis=1, keepdims=True, initial=0.0)
    if not sizes.any():
        return []
    triangle, order = scipy.linalg.qr(
        (rows / np.where(sizes > 0, sizes, 1)).T, mode="r", pivoting=True
    )
    return sorted(order[: np.sum(np.abs(triangle.diagonal()) > 1e-12)].tolist())
