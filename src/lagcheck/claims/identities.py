"""Deciding whether two formulas are the same."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from lagcheck.analysis import evaluate
from lagcheck.analysis.steady import with_factors_outside
from lagcheck.claims.evidence import Undecided
from lagcheck.model.nodes import Past, Quadrature, Slope, symbol, to_plain_sympy

_MAX_TERMS, _MAX_POWER = 100_000, 1000
_PRECISE: dict[type, Callable[..., Any]] = {
    sp.Add: lambda *terms: sum(terms),
    sp.Mul: lambda *factors: math.prod(factors),
    sp.Pow: pow,
    sp.exp: mpmath.exp,
    sp.log: mpmath.log,
}


def is_identity(left: sp.Expr, right: sp.Expr) -> bool:
    """Whether left = right for all positive values of their symbols.

    True is shown symbolically, and False by a point where they differ. With neither, it raises
    Undecided.
    """
    difference = sp.sympify(left - right, strict=True)
    if _is_too_large_to_expand(difference):
        raise Undecided("a power in the formula is too high to work with symbolically")
    difference = difference.replace(Quadrature, with_factors_outside)
    if difference.has(Past, Slope):
        if _cancels(difference):
            return True
        if any(integral.has(Past, Slope) for integral in difference.atoms(Quadrature)):
            raise Undecided("the two sides hold integrals of the past that do not cancel")
        pasts = sp.ordered(difference.atoms(Past, Slope))
        difference = difference.xreplace({p: symbol(f"_past{k}") for k, p in enumerate(pasts)})
    if _differs_somewhere(difference):
        return False
    if _cancels(difference):
        return True
    positive = {s: sp.Dummy(s.name, positive=True) for s in difference.free_symbols}
    if sp.simplify(to_plain_sympy(difference).xreplace(positive).doit()) == 0:
        return True
    raise Undecided("the two sides agree at sample points, but no symbolic proof was found")


def _is_too_large_to_expand(expression: sp.Expr) -> bool:
    def terms(part: sp.Expr) -> float:
        if part.is_Pow and part.exp.is_Rational and abs(part.exp) > 1:
            count, power = int(min(terms(part.base), _MAX_TERMS)), abs(int(part.exp))
            return (
                math.inf if power > _MAX_POWER else min(math.comb(count + power - 1, power), 10**18)
            )
        return sum(map(terms, part.args)) if part.is_Add else max(map(terms, part.args), default=1)

    return terms(expression) > _MAX_TERMS


def _cancels(difference: sp.Expr) -> bool:
    """Whether it is zero as a ratio of polynomials, which is far quicker to see than by simplify.

    Each function and each square root becomes a symbol, and a root's square its radicand.
    """
    powers = {power for power in difference.atoms(sp.Pow) if not (2 * power.exp).is_Integer}
    opaque = powers | difference.atoms(sp.Function, sp.NumberSymbol, sp.Float)
    difference = difference.xreplace({part: sp.Dummy() for part in sp.ordered(opaque)})
    radicands = {power.base for power in difference.atoms(sp.Pow) if not power.exp.is_Integer}
    # Outermost first, as its radicand holds the others.
    roots = {base: sp.Dummy() for base in reversed(list(sp.ordered(radicands)))}
    field = sp.QQ.frac_field(sp.Dummy(), *roots.values(), *sp.ordered(difference.free_symbols))

    def numerator(expression: sp.Expr) -> Any:
        halves = [power for power in expression.atoms(sp.Pow) if not power.exp.is_Integer]
        named = expression.xreplace({p: roots[p.base] ** (2 * p.exp) for p in halves})
        return field.from_sympy(named).numer

    remainder = numerator(difference)
    for base, root in roots.items():
        remainder = remainder.prem(numerator(root**2 - base), field.symbols.index(root))
    return bool(remainder == 0)


def _differs_somewhere(difference: sp.Expr) -> bool:
    names = sorted(difference.free_symbols, key=str)
    points = np.random.default_rng(0).uniform(0.2, 3, (12, len(names))).tolist()
    if difference.has(Quadrature):  # in floating point, where only a gross difference counts
        labels = [name.name for name in names]
        values = (evaluate(difference, dict(zip(labels, p, strict=True))) for p in points)
        return any(math.isfinite(value) and abs(value) > 1e-6 for value in values)
    plain = to_plain_sympy(difference)

    def value(point: list[float], digits: int) -> Any:
        try:
            with mpmath.workdps(digits):
                return _precisely(plain, dict(zip(names, map(mpmath.mpf, point), strict=True)))
        except (ZeroDivisionError, ValueError, TypeError, AttributeError):
            # mpmath's ways to refuse a pole, as of 1/floor(x), or a complex value in atan2.
            return mpmath.nan

    # Terms that cancel leave noise, which changes with the precision; a true value stays.
    pairs = ((value(point, 50), value(point, 150)) for point in points)
    return any(not fine.imag and abs(rough - fine) < 1e-12 * abs(fine) for rough, fine in pairs)


def _precisely(expression: sp.Expr, known: dict[sp.Expr, Any]) -> Any:
    """The value at mpmath's precision. `known` starts with the symbols, and gains each part."""
    if expression not in known:
        if expression.is_Rational:
            value = mpmath.mpf(expression.p) / expression.q
        elif function := _PRECISE.get(type(expression)):
            value = function(*(_precisely(part, known) for part in expression.args))
        else:
            symbols, function = _lambdified(expression)
            value = function(*(known[symbol] for symbol in symbols))
        known[expression] = value
    return known[expression]


@lru_cache(maxsize=256)
def _lambdified(expression: sp.Expr) -> tuple[list[sp.Symbol], Callable[..., Any]]:
    """This takes far longer than the evaluations do, so it is kept for the rarer functions."""
    symbols = sorted(expression.free_symbols, key=str)
    return symbols, sp.lambdify(symbols, expression, "mpmath", dummify=True, docstring_limit=0)
