"""How large each state is likely to be at an equilibrium, whatever its unit.

Terms that are added together balance somewhere, as 1 and x/K do at x = K, and a function such as
exp bends where its argument is about 1. Each of these is a linear equation in the logarithms of the
states. Their least-squares solution changes with the units exactly as the states do.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp

from lagcheck.analysis.expressions.numeric import Array, Values, as_function
from lagcheck.analysis.expressions.resting import at_rest
from lagcheck.model import Model
from lagcheck.model.language.nodes import Quadrature, Where

# The weights, beside 1 for a balance, with which a state is drawn to its hint and else to 1.
_HINT, _UNITY = 1e-6, 1e-11


class Scales(NamedTuple):
    """`typical` has shape (..., n).

    `spread`, shape (..., 1), is how many decades apart the terms of one sum still are there. The
    model has features that far above and below the typical sizes.
    """

    typical: Array
    spread: Array

    @property
    def finest(self) -> Array:
        return np.asarray(self.typical * 10**-self.spread)

    @property
    def coarsest(self) -> Array:
        return np.asarray(self.typical * 10**self.spread)

    def of(self, x: Array) -> Array:
        """The size of each state at x, or its typical size where it is zero."""
        return np.where(x == 0, self.typical, np.abs(x))


def balanced_scales(
    expressions: Sequence[sp.Expr], states: Sequence[sp.Symbol], parameters: Values, hint: Array
) -> Scales:
    """The scales at which these expressions' terms balance. A parameter may have shape (...).

    `hint`, such as the history, decides only what the expressions leave open, as linear ones do.
    """
    n = len(states)
    with np.errstate(all="ignore"):
        balances = _Balances(states, parameters)
        for expression in expressions:
            balances.size(expression)
        hinted = np.log10(np.abs(hint))
    *rows, _ = np.broadcast_arrays(np.zeros(n + 1), *balances.rows, hinted[..., :1])
    table = np.stack(rows, axis=-2)
    table = np.where(np.isfinite(table).all(axis=-1, keepdims=True), table, 0.0)
    powers, offsets = table[..., :n], table[..., n:]
    has_hint = np.isfinite(hinted)
    pull = np.where(has_hint, _HINT, _UNITY)[..., None]
    transposed = np.swapaxes(powers, -1, -2)
    decades = np.linalg.solve(
        transposed @ powers * (1 + 1e-13 * np.eye(n)) + pull * np.eye(n),
        pull * np.where(has_hint, hinted, 0.0)[..., None] - transposed @ offsets,
    )
    spread = 2 * np.abs(powers @ decades + offsets).max(axis=-2)
    return Scales(10 ** decades[..., 0].clip(-140, 140), spread.clip(0, 40))


def model_scales(model: Model, parameters: Values, hint: Array) -> Scales:
    """As `balanced_scales` for any model, from its equations and impulses at the start."""
    states = model.state_symbols
    jumps = [e - x for i in model.impulses for e, x in zip(i.values, states, strict=True) if e != x]
    gaps = [impulse.when for impulse in model.threshold_impulses]
    resting = [at_rest(expression, states) for expression in (*model.equations, *jumps, *gaps)]
    return balanced_scales(resting, states, {**parameters, "t": model.start_time}, hint)


class _Balances:
    """A size is an array of shape (..., n + 1): the power of each state, then log10 of a factor.

    It is not finite if the term vanishes. Each of `rows` is a size that should be about 1.
    """

    def __init__(self, states: Sequence[sp.Symbol], parameters: Values) -> None:
        self.states, self.parameters = tuple(states), parameters
        self.rows: list[Array] = []
        self._units = np.eye(len(states) + 1)
        self._known: dict[sp.Expr, Array] = {}

    def size(self, part: sp.Expr) -> Array:
        if part not in self._known:
            self._known[part] = self._size(part)
        return self._known[part]

    def _is_constant(self, part: sp.Expr) -> bool:
        return bool(part.free_symbols.isdisjoint(self.states))

    def _number(self, part: sp.Expr) -> Array:
        values = {s.name: np.float64(self.parameters[s.name]) for s in part.free_symbols}
        return np.asarray(as_function(part)(values), float)[..., None]

    def _size(self, part: sp.Expr) -> Array:
        if self._is_constant(part):
            return np.asarray(np.log10(np.abs(self._number(part))) * self._units[-1])
        if part.is_Symbol:
            return np.asarray(self._units[self.states.index(part)])
        if part.is_Add:
            self.rows += self._logarithms(part)
            return self._balanced(part.args)
        if part.is_Mul:
            return np.asarray(sum(map(self.size, part.args)))
        if part.is_Pow and self._is_constant(part.exp):
            return np.asarray(self.size(part.base) * self._number(part.exp))
        if isinstance(part, Where):
            self.size(part.args[0])
            return self._balanced(part.args[1:])
        if isinstance(part, Quadrature):
            body, variable, lo, hi = part.args
            kernel, rest = body.as_independent(*self.states, as_Add=False)
            midway = {variable: (lo + hi) / 2}
            if self._is_constant(sp.Tuple(lo, hi)):
                return self.size(Quadrature(kernel, variable, lo, hi)) + self.size(
                    rest.xreplace(midway)
                )
            return self.size(hi - lo) + self.size(body.xreplace(midway))
        # log(x) has no bend at x = 1.
        if not (isinstance(part, sp.log) and part.args[0].is_Symbol):
            self.rows += [self.size(each) for each in part.args if not self._is_constant(each)]
        return np.zeros(len(self._units))

    def _logarithms(self, terms: sp.Expr) -> Iterator[Array]:
        """Terms such as a*x - b*x*log(x), or log(K) - log(x), balance where log(x) is a number."""
        for place, state in enumerate(self.states):
            if terms.has(sp.log(state)):
                rest, logarithmic = terms.as_independent(sp.log(state), as_Add=True)
                ratio = sp.factor_terms(rest * sp.log(state) / logarithmic)
                if self._is_constant(ratio):
                    yield self._units[place] + self._number(ratio) / np.log(10) * self._units[-1]

    def _balanced(self, terms: Sequence[sp.Expr]) -> Array:
        """The geometric mean of the terms that do not vanish, each of which should be near it."""
        sizes = np.array(np.broadcast_arrays(*map(self.size, terms)))
        is_live = np.isfinite(sizes).all(axis=-1, keepdims=True)
        mean = np.where(is_live, sizes, 0.0).sum(axis=0) / is_live.sum(axis=0)
        # Terms with the same powers, as in a*x + b*x, say nothing about the states.
        self.rows += [row for row in sizes - mean if np.any(np.abs(row[..., :-1]) > 1e-9)]
        return np.asarray(mean)
