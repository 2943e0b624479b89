"""Evaluating an expression with numpy, for many points at once."""

import operator
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
import sympy as sp
from numpy.polynomial.legendre import leggauss
from numpy.typing import NDArray

from lagcheck.errors import InputError
from lagcheck.model.nodes import Past, Quadrature, Slope, Where, switch_points

Array = NDArray[np.float64]
Values = Mapping[str, Any]
"""A number or an array for each name. The arrays broadcast against each other."""
Function = Callable[[Values], Any]

PATH = "_path"
"""The key among the values of the Path that gives the past, if the expression has one."""


class Path(Protocol):
    """States as functions of time. Integrals resolve `frequency`, and adapt to the kernel alone."""

    frequency: float

    def value(self, state: int, time: Array) -> Any: ...
    def slope(self, state: int, time: Array) -> Any: ...
    def levelled(self) -> "Path": ...


_NODES, _WEIGHTS = leggauss(20)
_TOLERANCE = 1e-14
_MAX_DEPTH, _MAX_PANELS = 400, 400

_UFUNCS: dict[type, Callable[..., Any]] = {
    # exp never underflows to zero, which would make x*exp(-x) vanish at every large x.
    sp.exp: lambda a: np.exp(np.maximum(a, -700.0)),
    sp.log: np.log,
    sp.sin: np.sin,
    sp.cos: np.cos,
    sp.tan: np.tan,
    sp.cot: lambda a: 1 / np.tan(a),
    sp.tanh: np.tanh,
    sp.Abs: np.abs,
    sp.sign: np.sign,
    sp.Pow: np.power,
    Where: lambda gap, above, below: np.where(gap > 0, above, below),
}


def evaluate(expression: sp.Expr, values: Values) -> float:
    """The value of an expression at one point; NaN or inf where it has none."""
    missing = sorted(s.name for s in expression.free_symbols if s.name not in values)
    if missing:
        raise InputError(f"'{missing[0]}' has no value here")
    if expression.has(Past):
        raise InputError("a past state has no value here")
    with np.errstate(all="ignore"):
        return float(as_function(expression)({k: np.float64(v) for k, v in values.items()}))


@lru_cache(maxsize=20_000)
def as_function(expression: sp.Expr) -> Function:
    if expression.is_Symbol:
        return operator.itemgetter(expression.name)
    if expression.is_number:
        number = np.float64(expression if expression.is_extended_real else np.nan)
        return lambda _: number
    if isinstance(expression, Past | Slope):
        state, time = int(expression.args[0]), as_function(expression.args[1])
        if isinstance(expression, Slope):
            return lambda values: values[PATH].slope(state, time(values))
        return lambda values: values[PATH].value(state, time(values))
    if isinstance(expression, Quadrature):
        return _integral(*expression.args)
    parts = [as_function(part) for part in expression.args]
    if expression.is_Add or expression.is_Mul:
        join = operator.add if expression.is_Add else operator.mul
        return lambda values: reduce(join, [part(values) for part in parts])
    ufunc = _UFUNCS[type(expression)]
    return lambda values: ufunc(*[part(values) for part in parts])


def _integral(body: sp.Expr, variable: sp.Symbol, lo: sp.Expr, hi: sp.Expr) -> Function:
    outside, inside = map(as_function, body.as_independent(variable, as_Add=False))
    rule = integration_rule(body.as_independent(variable, as_Add=False)[1], variable, lo, hi)

    def integral(values: Values) -> Any:
        nodes, weights = rule(values, values[PATH].frequency if PATH in values else 0.0)
        return outside(values) * (weights * inside({**values, variable.name: nodes})).sum(axis=0)

    return integral


def integration_rule(
    body: sp.Expr, variable: sp.Symbol, lo: sp.Expr, hi: sp.Expr
) -> Callable[[Values, float], tuple[Array, Array]]:
    """Give (values, frequency) -> (nodes, weights), each with the nodes along a new first axis.

    The rule integrates `body` to rounding error, also when it is multiplied by an oscillation
    of that frequency. The weights are NaN where the integral does not converge.
    """
    integrand = as_function(body)
    ends = [as_function(end) for end in (lo, hi, *switch_points(body, variable))]
    names = [s.name for s in Quadrature(body, variable, lo, hi).free_symbols]

    def rule(values: Values, frequency: float) -> tuple[Array, Array]:
        # The nodes' axis goes before those of every value, also of values not used here.
        shape = np.broadcast_shapes(*(np.shape(values[name]) for name in names))
        axes = max((np.ndim(value) for value in values.values()), default=0)
        shape = (1,) * (axes - len(shape)) + shape
        first, last, *cuts = (np.broadcast_to(end(values), shape) for end in ends)
        low, high = np.minimum(first, last), np.maximum(first, last)
        points = np.sort([low, high, *(np.clip(cut, low, high) for cut in cuts)], axis=0)
        level = {**values, PATH: values[PATH].levelled()} if PATH in values else values
        pieces = [
            _adapted(lambda s: integrand({**level, variable.name: s}), a, b, frequency)
            for a, b in pairwise(points)
        ]
        nodes, weights = (np.concatenate(part) for part in zip(*pieces, strict=True))
        return nodes, weights * np.sign(last - first)

    return rule


def _adapted(
    f: Callable[[Array], Any], a: Array, b: Array, frequency: float
) -> tuple[Array, Array]:
    """Gauss panels on [a, b], halved until halving changes nothing."""

    def on_panels(left: Array, width: Array) -> tuple[Array, Array]:
        fractions = left[:, None] + width[:, None] * (_NODES + 1) / 2
        nodes = a + np.multiply.outer(fractions.ravel(), b - a)
        return nodes, np.multiply.outer(np.outer(width, _WEIGHTS / 2).ravel(), b - a)

    def sums(left: Array, width: Array) -> tuple[Array, Array]:
        nodes, weights = on_panels(left, width)
        terms = (weights * f(nodes)).reshape(len(left), len(_NODES), -1)
        return terms.sum(axis=1), np.abs(terms).sum(axis=1)

    count = 1 + int(frequency * np.nanmax(b - a, initial=0.0) / 16)
    left, width = np.arange(count) / count, np.full(count, 1 / count)
    coarse, _ = sums(left, width)
    kept: list[tuple[Array, Array]] = []
    settled_size = np.zeros(coarse.shape[1])
    for _ in range(_MAX_DEPTH):
        halves = np.concatenate([left, left + width / 2]), np.tile(width / 2, 2)
        fine, sizes = sums(*halves)
        errors = np.abs(fine.reshape(2, len(left), -1).sum(axis=0) - coarse)
        size = settled_size + sizes.sum(axis=0)
        is_open = (errors > _TOLERANCE * size).any(axis=1) & (width > 1e-12 * left)
        if not is_open.any() or is_open.sum() > _MAX_PANELS + count:
            break
        kept.append((left[~is_open], width[~is_open]))
        is_open = np.tile(is_open, 2)
        settled_size += sizes[~is_open].sum(axis=0)
        left, width, coarse = halves[0][is_open], halves[1][is_open], fine[is_open]
    nodes, weights = on_panels(*map(np.concatenate, zip(*kept, (left, width), strict=True)))
    has_failed = (errors > 1e-6 * size).any(axis=0).reshape(np.shape(a))
    return nodes, np.where(has_failed, np.nan, weights)
