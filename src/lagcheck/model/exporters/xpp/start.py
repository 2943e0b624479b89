"""Values at the start, for the places where XPPAUT takes a number and no formula."""

import math
import warnings
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

import sympy as sp
from scipy.integrate import IntegrationWarning, quad

from lagcheck.errors import UnsupportedModel
from lagcheck.model.language.nodes import TIME, Floor, Past, Quadrature, Where, symbol
from lagcheck.model.model import Model

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "Add": lambda *terms: math.fsum(terms),
    "Mul": lambda *factors: math.prod(factors),
    "Pow": math.pow,
    "Abs": abs,
    Floor.__name__: math.floor,
}
_TOLERANCE = 1e-10
_AGES = [0.0, *(4.0**power for power in range(-25, 26))]
"""The whole past is integrated in these pieces, so that the unit of time does not matter."""


def value_at_start(
    model: Model, expression: sp.Expr, states: Mapping[sp.Symbol, float] | None = None
) -> float:
    """The expression's value at the start, with the past taken from the history.

    Args:
        model: The model, at its present parameters.
        expression: A formula in its names.
        states: The present states. By default they are where the history ends.

    Raises:
        UnsupportedModel: It has no finite value, or an integral in it does not converge.
    """
    known = {symbol(name): value for name, value in model.parameters.items()}
    known[TIME] = model.start_time
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", IntegrationWarning)  # _piece judges the error
            value = _value(expression, known | dict(states or {}), model)
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise UnsupportedModel("XPPAUT needs this as a number at the start, and it has none")
    return value


def _value(part: sp.Expr, known: dict[sp.Symbol, float], model: Model) -> float:
    if part in known:
        return known[part]
    if part.is_Symbol:
        return _value(model.history[model.states.index(part.name)], known, model)
    if not part.args:
        return float(part)
    if isinstance(part, Past):
        then = known | {TIME: _value(part.args[1], known, model)}
        return _value(model.history[int(part.args[0])], then, model)
    if isinstance(part, Where):
        gap, above, below = part.args
        return _value(above if _value(gap, known, model) > 0 else below, known, model)
    if isinstance(part, Quadrature):
        body, variable, lo, hi = part.args
        limits = _value(lo, known, model), _value(hi, known, model)
        return _integral(lambda s: _value(body, known | {variable: s}, model), *limits)
    name = type(part).__name__
    operation = _OPERATIONS.get(name) or getattr(math, name, None)
    if operation is None:
        raise UnsupportedModel(f"XPPAUT has no function '{name}'")
    return float(operation(*(_value(each, known, model) for each in part.args)))


def _integral(integrand: Callable[[float], float], lo: float, hi: float) -> float:
    if math.isfinite(hi):
        return _piece(integrand, lo, hi)
    total, negligible = 0.0, 0
    for near, far in pairwise(_AGES):
        piece = _piece(integrand, near, far, _TOLERANCE * abs(total))
        total += piece
        negligible = negligible + 1 if abs(piece) < _TOLERANCE * abs(total) else 0
        if negligible == 2:
            return total
    return 0.0 if total == 0 else math.nan


def _piece(integrand: Callable[[float], float], lo: float, hi: float, slack: float = 0) -> float:
    value, error = quad(integrand, lo, hi, epsabs=slack, epsrel=_TOLERANCE, limit=200)
    if error > max(slack, 1e-6 * abs(value)):
        # A value that is small only because its parts cancel is still known well enough.
        size = quad(lambda s: abs(integrand(s)), lo, hi, epsabs=0, epsrel=1e-3)[0]
        if error > 1e-6 * abs(size):
            return math.nan
    return float(value)
