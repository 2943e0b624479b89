"""How an expression responds to a small change in the states' present and past, in sympy."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from lagcheck.analysis.expressions.breaks import BREAKS
from lagcheck.analysis.expressions.numeric import (
    PATH,
    Array,
    Values,
    are_single,
    as_function,
    as_numbers,
    integration_rule,
    names_in,
    tail_function,
)
from lagcheck.model.kernels.tails import Tail
from lagcheck.model.language.nodes import TIME, Past, Quadrature, Slope

Range = tuple[sp.Symbol, sp.Expr, sp.Expr]
_Rule = Callable[[Values, float], tuple[Array, Array]]


class Term(NamedTuple):
    """coefficient * u[state](t - lag), integrated over `ranges`, outermost first."""

    state: int
    lag: sp.Expr
    coefficient: sp.Expr
    ranges: tuple[Range, ...] = ()


def terms_of(expression: sp.Expr, states: tuple[sp.Symbol, ...]) -> Iterator[Term]:
    """The chain rule, through the present states, the past ones and the integrals."""
    inputs = {part: sp.Dummy(real=True) for part in _outermost_inputs(expression, states)}
    plain, back = expression.xreplace(inputs), {dummy: part for part, dummy in inputs.items()}
    for part, dummy in inputs.items():
        outer = plain.diff(dummy).xreplace(back)
        for term in _input_terms(part, states) if outer != 0 else ():
            yield term._replace(coefficient=outer * term.coefficient)


def _input_terms(part: sp.Expr, states: tuple[sp.Symbol, ...]) -> Iterator[Term]:
    if part.is_Symbol:
        yield Term(states.index(part), sp.S.Zero, sp.S.One)
    elif isinstance(part, Past):
        yield Term(int(part.args[0]), TIME - part.args[1], sp.S.One)
        for term in terms_of(part.args[1], states):  # a delay that moves with the state
            yield term._replace(coefficient=Slope(*part.args) * term.coefficient)
    else:
        body, variable, lo, hi = part.args
        for term in terms_of(body, states):
            yield term._replace(ranges=((variable, lo, hi), *term.ranges))
        for sign, end in ((1, hi), (-1, lo)):  # limits that move with the state
            for term in terms_of(end, states):
                at_end = sign * body.xreplace({variable: end})
                yield term._replace(coefficient=at_end * term.coefficient)


def _outermost_inputs(expression: sp.Expr, states: tuple[sp.Symbol, ...]) -> list[sp.Expr]:
    if isinstance(expression, Past | Quadrature) or expression in states:
        return [expression]
    return list(
        dict.fromkeys(i for part in expression.args for i in _outermost_inputs(part, states))
    )


@lru_cache(maxsize=1024)
def _rule(body: sp.Expr, variable: sp.Symbol, lo: sp.Expr, hi: sp.Expr, factor: sp.Expr) -> _Rule:
    """As `integration_rule`. The terms of one kernel share its rule, at whatever equilibrium."""
    rule = integration_rule(body, variable, lo, hi, factor)
    if hi == sp.oo or body.has(Past, Slope):
        return rule
    kernel = body.as_independent(variable, as_Add=False)[1]
    of_kernel, names, of_numbers = _kernel_rule(kernel, variable, lo, hi)

    def shared(values: Values, frequency: float) -> tuple[Array, Array]:
        if PATH in values or BREAKS in values:
            return rule(values, frequency)
        numbers = tuple(values[name] for name in names)
        if not are_single(numbers):
            return of_kernel(values, frequency)
        shape = (-1,) + (1,) * max((getattr(v, "ndim", 0) for v in values.values()), default=0)
        nodes, weights = of_numbers(numbers, frequency)
        return nodes.reshape(shape).copy(), weights.reshape(shape).copy()

    return shared


@lru_cache(maxsize=1024)
def _kernel_rule(
    kernel: sp.Expr, variable: sp.Symbol, lo: sp.Expr, hi: sp.Expr
) -> tuple[_Rule, list[str], Callable[[tuple[float, ...], float], tuple[Array, Array]]]:
    """Its rule, the names that it reads, and the rule for one number each, which is remembered."""
    rule = integration_rule(kernel, variable, lo, hi)
    names = [name for name in names_in(sp.Tuple(kernel, lo, hi)) if name != variable.name]

    @lru_cache(maxsize=16)
    def of_numbers(numbers: tuple[float, ...], frequency: float) -> tuple[Array, Array]:
        return rule(as_numbers(dict(zip(names, numbers, strict=True))), frequency)

    return rule, names, of_numbers


def sample_term(term: Term, values: Values, frequency: float) -> tuple[Array, Array]:
    """(lags, weights), with an axis for the nodes of each integral before those of the values."""
    weights, oldest = np.ones(()), {}
    for depth, (variable, lo, hi) in enumerate(term.ranges):
        body, change = _integrands(term, depth)
        if hi == sp.oo:
            oldest[variable.name] = tail_function(body, variable)(values).resolved()
        rule = _rule(body, variable, lo, hi, change)
        nodes, more = rule(values, 0.0)
        if frequency and BREAKS not in values:
            speed = frequency
            if depth == len(term.ranges) - 1:
                slope = as_function(_slope(term.lag, variable))({**values, variable.name: nodes})
                spare = 2 if np.ndim(slope) else 1  # a curved lag is steeper in places
                speed *= spare * (np.median(np.abs(slope)) if np.ndim(slope) else abs(slope))
            nodes, more = rule(values, speed)
        values, weights = {**values, variable.name: nodes}, weights * more
    weights = weights * as_function(term.coefficient)(values)
    # The far end of a long tail keeps its weight, and is moved up to the last age that is resolved.
    values = {**values, **{name: np.minimum(values[name], age) for name, age in oldest.items()}}
    lags, weights, _ = np.broadcast_arrays(
        as_function(term.lag)(values), weights, values.get("t", 0)
    )
    return lags, weights


@lru_cache(maxsize=1024)
def _integrands(term: Term, depth: int) -> tuple[sp.Expr, sp.Expr]:
    """What the rule for one of the term's ranges must integrate, and the factor yet to come."""
    body, change = term.coefficient, Past(term.state, TIME - term.lag)
    # The lag rides along, so that the rule also resolves one that is curved in the variable. Over
    # the whole past it would make the tail seem longer than it is.
    if all(hi != sp.oo for _, _, hi in term.ranges):
        body *= 1 + term.lag**2
    for inner in reversed(term.ranges[depth + 1 :]):
        body, change = Quadrature(body, *inner), Quadrature(change, *inner)
    return body, change


def tail_of_term(term: Term, values: Values) -> Tail:
    """The tail of the term's outermost integral over the whole past. It must have one."""
    depth = next(k for k, (_, _, hi) in enumerate(term.ranges) if hi == sp.oo)
    middles = {s.name: as_function((lo + hi) / 2)(values) for s, lo, hi in term.ranges[:depth]}
    body, variable = _integrands(term, depth)[0], term.ranges[depth][0]
    return tail_function(body, variable)({**values, **middles})


@lru_cache(maxsize=1024)
def _slope(lag: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    return sp.S.One if lag.has(Past) else lag.diff(variable)
