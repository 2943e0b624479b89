"""Integrals with an infinite limit, in the one form that later stages handle."""

import sympy as sp

from lagcheck.errors import InputError
from lagcheck.model.language.nodes import TIME, Quadrature

INFINITY = ("inf", "infinity", "infty", "oo")


def integral_of(body: sp.Expr, variable: sp.Symbol, lo: sp.Expr, hi: sp.Expr) -> sp.Expr:
    """The integral of `body`. If a limit is infinite, the variable is moved to run from 0 up.

    So K(t - s)*x(s) from -inf to t, and K(-s)*x(t + s) from -inf to 0, both become
    K(s)*x(t - s) from 0 to inf.
    """
    if not (lo.is_infinite or hi.is_infinite):
        return Quadrature(body, variable, lo, hi)
    if lo.is_infinite and hi.is_infinite:
        raise InputError("only one limit of an integral can be infinite")
    if variable not in body.free_symbols and body != 0:
        raise InputError("the integrand does not decay, so the integral is infinite")
    if body == 0:
        return body
    if lo == sp.oo or hi == -sp.oo:
        return -integral_of(body, variable, hi, lo)
    moved = body.xreplace({variable: lo + variable if hi == sp.oo else hi - variable})
    return Quadrature(moved.replace(_holds_time, _without_time), variable, sp.S.Zero, sp.oo)


def _holds_time(part: sp.Expr) -> bool:
    return bool((part.is_Add or part.is_Mul) and part.has(TIME))


def _without_time(part: sp.Expr) -> sp.Expr:
    """The part with t cancelled, if it cancels, as in a*t - a*(t - s) or exp(t)*exp(s - t)."""
    simpler = sp.expand_mul(part) if part.is_Add else sp.powsimp(part, combine="exp")
    simpler = simpler.replace(sp.exp, lambda power: sp.exp(sp.expand_mul(power)))
    return simpler if simpler.count(TIME) < part.count(TIME) else part


def is_infinite(expression: sp.Expr) -> bool:
    """Whether infinity stands anywhere in the expression but as the limit of an integral."""
    if not expression.has(sp.oo, -sp.oo):
        return False
    parts = expression.args[:3] if isinstance(expression, Quadrature) else expression.args
    return expression in (sp.oo, -sp.oo) or any(map(is_infinite, parts))
