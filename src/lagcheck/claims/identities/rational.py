"""Whether an expression is zero as a ratio of polynomials in its symbols and roots."""

import math
from typing import Any

import sympy as sp

_HIGHEST_ROOT = 1000


def cancels(expression: sp.Expr) -> bool:
    """True is a proof, and far quicker than by simplify. False proves nothing.

    Each function and each root becomes a symbol, and the n-th power of an n-th root its radicand.
    """
    powers = {p for p in expression.atoms(sp.Pow) if not _is_small_fraction(p.exp)}
    opaque = powers | expression.atoms(sp.Function, sp.NumberSymbol, sp.Float) | {sp.I}
    expression = expression.xreplace({part: sp.Dummy() for part in sp.ordered(opaque)})
    degrees: dict[sp.Expr, int] = {}
    for power in _roots_in(expression):
        degrees[power.base] = math.lcm(degrees.get(power.base, 1), power.exp.q)
    # Outermost first, as its radicand holds the others.
    roots = {base: sp.Dummy() for base in reversed(list(sp.ordered(degrees)))}
    field = sp.QQ.frac_field(sp.Dummy(), *roots.values(), *sp.ordered(expression.free_symbols))

    def numerator(part: sp.Expr) -> Any:
        named = {p: roots[p.base] ** (degrees[p.base] * p.exp) for p in _roots_in(part)}
        return field.from_sympy(part.xreplace(named)).numer

    try:
        remainder = numerator(expression)
        for base, root in roots.items():
            relation = numerator(root ** degrees[base] - base)
            remainder = remainder.prem(relation, field.symbols.index(root))
    except (ZeroDivisionError, ValueError):  # a denominator that cancels, or an infinity
        return False
    return bool(remainder == 0)


def _is_small_fraction(exponent: sp.Expr) -> bool:
    return bool(exponent.is_Rational and exponent.q <= _HIGHEST_ROOT)


def _roots_in(expression: sp.Expr) -> list[sp.Pow]:
    return [power for power in expression.atoms(sp.Pow) if not power.exp.is_Integer]
