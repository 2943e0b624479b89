"""The linearisation at an equilibrium, as a sum of delayed terms.

For small u, u'(t) = sum over k of A_k u(t - lag_k). A state-dependent delay is frozen at its
value at the equilibrium, since it moves a state whose slope is zero there. An integral becomes
the nodes of a quadrature rule that is exact, to rounding, for the frequencies asked for.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.numeric import Array, Values, as_function, integration_rule
from lagcheck.analysis.steady import JUST_POSITIVE, at_rest, looking_back, steady_field
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.nodes import TIME, Past, Quadrature

Range = tuple[sp.Symbol, sp.Expr, sp.Expr]


class Term(NamedTuple):
    """coefficient * u[state](t - lag), integrated over `ranges`, outermost first."""

    state: int
    lag: sp.Expr
    coefficient: sp.Expr
    ranges: tuple[Range, ...] = ()


@dataclass(frozen=True, eq=False)
class DelayedSum:
    """Entry k adds weights[k] * u[columns[k]](t - lags[k]) to the derivative of u[rows[k]]."""

    n: int
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    lags: Array
    weights: Array

    def gather(self, entries: NDArray[np.inexact]) -> NDArray[np.inexact]:
        """Sum entries, shape (k, ...), into matrices, shape (n, n, ...)."""
        out = np.zeros((self.n, self.n, *entries.shape[1:]), entries.dtype)
        np.add.at(out, (self.rows, self.columns), entries)
        return out

    def characteristic(self, root: complex) -> tuple[NDArray[np.inexact], NDArray[np.inexact]]:
        """The characteristic matrix at `root`, and its derivative."""
        entries = self.weights * np.exp(-root * self.lags)
        identity = np.eye(self.n)
        return root * identity - self.gather(entries), identity + self.gather(self.lags * entries)

    def shifted(self, shift: float) -> "DelayedSum":
        """The system whose roots are these minus `shift`."""
        return DelayedSum(
            self.n,
            np.append(self.rows, np.arange(self.n)),
            np.append(self.columns, np.arange(self.n)),
            np.append(self.lags, np.zeros(self.n)),
            np.append(self.weights * np.exp(-shift * self.lags), np.full(self.n, -shift)),
        )

    def block(self, members: NDArray[np.intp]) -> "DelayedSum":
        """The terms that stay among these states, which are in rising order."""
        inside = np.isin(self.rows, members) & np.isin(self.columns, members)
        rows, columns = (np.searchsorted(members, i[inside]) for i in (self.rows, self.columns))
        return DelayedSum(len(members), rows, columns, self.lags[inside], self.weights[inside])


def linearise(model: Model, x: Array, frequency: float = 0.0) -> DelayedSum:
    """The linearisation at the equilibrium x, good for roots up to `frequency` in size."""
    values = steady_field(model).values(np.where(x == 0, JUST_POSITIVE, x), model.parameters)
    entries = [(np.empty(0, int), np.empty(0, int), np.empty(0), np.empty(0))]
    for row, terms in enumerate(linear_terms(model)):
        for term in terms:
            with np.errstate(all="ignore"):
                lags, weights = _sample(term, values, frequency)
            if not (np.all(np.abs(weights) < 1e30) and np.isfinite(lags).all()):
                cause = f"the equation of '{model.states[row]}' has no finite slope there"
                raise UnsupportedModel(cause, model.file)
            keep = np.abs(weights) > max(1e-70, 1e-200 * np.abs(weights).max())
            places = np.full(keep.sum(), row), np.full(keep.sum(), term.state)
            entries.append((*places, lags[keep], weights[keep]))
    return DelayedSum(len(x), *map(np.concatenate, zip(*entries, strict=True)))


def linear_terms(model: Model) -> list[list[Term]]:
    """For each equation, the terms of its linearisation, in sympy."""
    terms = _all_terms(model.state_symbols, model.equations)
    for name, row in zip(model.states, terms, strict=True):
        for term in row:
            limits = [end for _, *ends in term.ranges for end in ends]
            if any(part.has(TIME) for part in (term.lag, term.coefficient, *limits)):
                raise UnsupportedModel(
                    f"a delay in the equation of '{name}' varies with t itself, so there is no "
                    "characteristic equation; simulate the model to see its stability",
                    model.file,
                    model.written["equations"].mapping()[name].line,
                )
    return terms


@lru_cache(maxsize=64)
def _all_terms(states: tuple[sp.Symbol, ...], equations: tuple[sp.Expr, ...]) -> list[list[Term]]:
    def resting(term: Term) -> Term:
        ranges = tuple((s, at_rest(lo, states), at_rest(hi, states)) for s, lo, hi in term.ranges)
        return Term(
            term.state, at_rest(term.lag, states), at_rest(term.coefficient, states), ranges
        )

    return [[resting(term) for term in _terms(looking_back(e), states)] for e in equations]


def _terms(expression: sp.Expr, states: tuple[sp.Symbol, ...]) -> Iterator[Term]:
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
    else:
        body, variable, lo, hi = part.args
        for term in _terms(body, states):
            yield term._replace(ranges=((variable, lo, hi), *term.ranges))
        for sign, end in ((1, hi), (-1, lo)):  # limits that move with the state
            for term in _terms(end, states):
                at_end = sign * body.xreplace({variable: end})
                yield term._replace(coefficient=at_end * term.coefficient)


def _outermost_inputs(expression: sp.Expr, states: tuple[sp.Symbol, ...]) -> list[sp.Expr]:
    if isinstance(expression, Past | Quadrature) or expression in states:
        return [expression]
    return list(
        dict.fromkeys(i for part in expression.args for i in _outermost_inputs(part, states))
    )


_rule = lru_cache(maxsize=1024)(integration_rule)


def _sample(term: Term, values: Values, frequency: float) -> tuple[Array, Array]:
    weights = np.ones(())
    for depth, (variable, lo, hi) in enumerate(term.ranges):
        # The lag rides along, so that the rule also resolves one that is curved in the variable.
        body = term.coefficient * (1 + term.lag**2)
        for inner in reversed(term.ranges[depth + 1 :]):
            body = Quadrature(body, *inner)
        rule = _rule(body, variable, lo, hi)
        nodes, more = rule(values, 0.0)
        if frequency:
            speed = frequency
            if depth == len(term.ranges) - 1:
                slope = as_function(_slope(term.lag, variable))({**values, variable.name: nodes})
                speed *= np.median(np.abs(slope)) * (1 + bool(np.ndim(slope)))
            nodes, more = rule(values, speed)
        values, weights = {**values, variable.name: nodes}, weights * more
    weights = weights * as_function(term.coefficient)(values)
    return np.broadcast_to(as_function(term.lag)(values), weights.shape).ravel(), weights.ravel()


@lru_cache(maxsize=1024)
def _slope(lag: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    return lag.diff(variable)
