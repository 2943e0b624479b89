"""Rewriting an expression for states that are constant in time."""

from collections.abc import Sequence

import sympy as sp

from lagcheck.model.kernels.gamma import in_closed_form
from lagcheck.model.language.nodes import TIME, Past, Quadrature, Where


def looking_back(expression: sp.Expr) -> sp.Expr:
    """Rewrite each integral over times, such as s from t - tau to t, as one over ages."""

    def rewrite(body: sp.Expr, variable: sp.Symbol, lo: sp.Expr, hi: sp.Expr) -> sp.Expr:
        if all(TIME in sp.Add.make_args(end) for end in (lo, hi)):
            body, lo, hi = body.xreplace({variable: TIME - variable}), TIME - hi, TIME - lo
        return Quadrature(body, variable, lo, hi)

    return expression.replace(Quadrature, rewrite)


def at_rest(expression: sp.Expr, states: Sequence[sp.Symbol]) -> sp.Expr:
    """The expression when each state's past equals its present."""
    resting = looking_back(expression).replace(Past, lambda state, _: states[state])
    if TIME in resting.free_symbols:  # it may yet cancel, as in exp(-d*t)*exp(d*(t - s))
        resting = sp.expand(resting.replace(Quadrature, with_factors_outside))
    return in_closed_form(resting, states)


def with_factors_outside(body: sp.Expr, variable: sp.Symbol, lo: sp.Expr, hi: sp.Expr) -> sp.Expr:
    """The integral, with what does not depend on its variable in front of it."""
    outside, inside = sp.factor_terms(sp.expand(body)).as_independent(variable, as_Add=False)
    return outside * Quadrature(inside, variable, lo, hi)


def term_sizes(expression: sp.Expr) -> sp.Expr:
    """The expression with no term cancelling another: the scale of its rounding error."""
    if expression.is_Add or expression.is_Mul:
        return expression.func(*map(term_sizes, expression.args), evaluate=False)
    if isinstance(expression, Where):
        return Where(expression.args[0], *map(term_sizes, expression.args[1:]), evaluate=False)
    return sp.Abs(expression, evaluate=False)
