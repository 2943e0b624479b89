"""Deciding whether two formulas are the same."""

import math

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
    positive = {s: sp.Dummy(s.name, positive=True) for s in difference.free_symbols}
    opaque = {integral: sp.Dummy(positive=True) for integral in difference.atoms(Quadrature)}
    if sp.expand(sp.numer(sp.together(to_plain_sympy(difference.xreplace(opaque))))) == 0:
        return True
    if sp.simplify(to_plain_sympy(difference).xreplace(positive).doit()) == 0:
        return True
    raise Undecided("the two sides agree at sample points, but no symbolic proof was found")


def _differs_somewhere(difference: sp.Expr) -> bool:
    random = np.random.default_rng(0)
    names = sorted(difference.free_symbols, key=str)
    for _ in range(12):
        point = {name: sp.Rational(int(random.integers(20, 300)), 97) for name in names}
        if difference.has(Quadrature):  # floating point, so only a gross difference counts
            value = evaluate(difference, {name.name: float(point[name]) for name in names})
            if math.isfinite(value) and abs(value) > 1e-6:
                return True
        else:
            value = to_plain_sympy(difference).xreplace(point).evalf(60, chop=1e-40)
            if value.is_real and value != 0:
                return True
    return False
