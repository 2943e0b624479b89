"""Deciding whether two formulas are the same."""

import math
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from lagcheck.analysis import evaluate
from lagcheck.analysis.steady import with_factors_outside
from lagcheck.claims.evidence import Undecided
from lagcheck.model.nodes import Quadrature, to_plain_sympy


def is_identity(left: sp.Expr, right: sp.Expr) -> bool:
    """Whether left = right for all positive values of their symbols.

    True is shown symbolically, and False by a point where they differ. With neither, it raises
    Undecided.
    """
    difference = sp.sympify(left - right, strict=True).replace(Quadrature, with_factors_outside)
    if _differs_somewhere(difference):
        return False
    if _cancels(difference):
        return True
    positive = {s: sp.Dummy(s.name, positive=True) for s in difference.free_symbols}
    if sp.simplify(to_plain_sympy(difference).xreplace(positive).doit()) == 0:
        return True
    raise Undecided("the two sides agree at sample points, but no symbolic proof was found")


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

    def numerator(expression: sp.Expr) -> sp.Expr:
        halves = [power for power in expression.atoms(sp.Pow) if not power.exp.is_Integer]
        named = expression.xreplace({p: roots[p.base] ** (2 * p.exp) for p in halves})
        return field.from_sympy(named).numer.as_expr()

    remainder = numerator(difference)
    for base, root in roots.items():
        remainder = sp.prem(remainder, numerator(root**2 - base), root)
    return bool(remainder == 0)


def _differs_somewhere(difference: sp.Expr) -> bool:
    names = sorted(difference.free_symbols, key=str)
    points = np.random.default_rng(0).uniform(0.2, 3, (12, len(names))).tolist()
    if difference.has(Quadrature):  # in floating point, where only a gross difference counts
        labels = [name.name for name in names]
        values = (evaluate(difference, dict(zip(labels, p, strict=True))) for p in points)
        return any(math.isfinite(value) and abs(value) > 1e-6 for value in values)
    function = sp.lambdify(
        names, to_plain_sympy(difference), "mpmath", dummify=True, docstring_limit=0
    )

    def value(point: list[float], digits: int) -> Any:
        with mpmath.workdps(digits):
            return function(*map(mpmath.mpf, point))

    # Terms that cancel leave noise, which changes with the precision; a true value stays.
    pairs = ((value(point, 50), value(point, 150)) for point in points)
    return any(not fine.imag and abs(rough - fine) < 1e-12 * abs(fine) for rough, fine in pairs)
