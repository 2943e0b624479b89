"""A model as the periodic problem sees it: its rates, its jumps, and where its orbit has kinks."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np
import sympy as sp

from lagcheck.analysis.linearise import linear_terms
from lagcheck.analysis.numeric import Array, evaluate
from lagcheck.analysis.steady import at_rest, looking_back
from lagcheck.analysis.terms import Term, terms_of
from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.nodes import TIME, Past, Quadrature, Where, subexpressions

_MAX_JUMPS, _MAX_ANCHORS = 64, 200
_ECHO_DEPTH = 7


@dataclass(frozen=True)
class Rule:
    """An expression for each state, with the terms of its linearisation."""

    expressions: tuple[sp.Expr, ...]
    terms: tuple[tuple[Term, ...], ...]


@lru_cache(maxsize=256)
def _rule(states: tuple[sp.Symbol, ...], expressions: tuple[sp.Expr, ...]) -> Rule:
    expressions = tuple(map(looking_back, expressions))
    return Rule(expressions, tuple(tuple(terms_of(e, states)) for e in expressions))


class PeriodicSystem:
    """`period` is that of the impulses, or None if the orbit has to find its own."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.rates = _rule(model.state_symbols, model.equations)
        self.period: float | None = None
        self.jumps: dict[float, Rule] = {}
        if impulses := model.periodic_impulses:
            periods = [evaluate(impulse.every, model.parameters) for impulse in impulses]
            self.period, counts = self._common_period(periods)
            for phase in sorted({Fraction(k, count) for count in counts for k in range(count)}):
                values = model.state_symbols
                for impulse, count in zip(impulses, counts, strict=True):
                    if (phase * count).denominator == 1:
                        before = dict(zip(model.state_symbols, values, strict=True))
                        values = tuple(value.xreplace(before) for value in impulse.values)
                self.jumps[float(phase)] = _rule(model.state_symbols, values)

    def _common_period(self, periods: list[float]) -> tuple[float, list[int]]:
        """The period of all the impulses together, and how often each falls in it."""
        if not min(periods) > 0:
            raise InputError(f"'every' must be positive, and is {min(periods):g}", self.model.file)
        for multiple in range(1, _MAX_JUMPS + 1):
            counts = [multiple * max(periods) / period for period in periods]
            if sum(counts) <= _MAX_JUMPS and all(math.isclose(c, round(c)) for c in counts):
                return multiple * max(periods), [round(count) for count in counts]
        raise _refusal(self.model, "impulses whose periods have no short common multiple")

    def anchors(self) -> Array:
        """The phases that a mesh must hold: 0, 1, the impulses and their delayed echoes."""
        if self.period is None:
            return np.array([0.0, 1.0])
        lags = {term.lag for terms in self.rates.terms for term in terms}
        shifts = [evaluate(lag, self.model.parameters) / self.period for lag in lags]
        anchors, newest = [*self.jumps, 1.0], list(self.jumps)
        for _ in range(_ECHO_DEPTH):
            echoes, newest = [(phase + s) % 1 for phase in newest for s in sorted(shifts)], []
            for echo in echoes:
                if len(anchors) < _MAX_ANCHORS and np.abs(np.array(anchors) - echo).min() > 1e-9:
                    anchors.append(echo)
                    newest.append(echo)
        return np.sort(anchors)


def require_covered(model: Model) -> None:
    """Refuse, by name, a kind of model whose orbits the collocation would get wrong."""
    states = model.state_symbols
    jumps = [value for impulse in model.periodic_impulses for value in impulse.values]
    parts = list(subexpressions(*model.equations, *jumps))
    if any(
        TIME in at_rest(expression, states).free_symbols
        for expression in (*model.equations, *jumps)
    ):
        raise _refusal(model, "rates or impulses that depend on t itself")
    try:
        linear_terms(model)
    except UnsupportedModel:
        raise _refusal(model, "a delay that varies with t itself") from None
    if any(isinstance(part, Where) and part.args[0].has(Past, *states) for part in parts):
        raise _refusal(model, "a switch on the state (where, abs, min or max)")
    if jumps and any(isinstance(part, Quadrature) and part.has(Past) for part in parts):
        raise _refusal(model, "both impulses and a distributed delay")
    if jumps and any(isinstance(part, Past) and part.args[1].has(Past, *states) for part in parts):
        raise _refusal(model, "both impulses and a state-dependent delay")


def _refusal(model: Model, kind: str) -> UnsupportedModel:
    return UnsupportedModel(
        f"orbits are not computed for a model with {kind}; simulate it", model.file
    )
