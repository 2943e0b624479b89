"""Integrals and past values in one standard form, so that equal ones look alike."""

import sympy as sp

from lagcheck.claims.identities.signs import evident_sign
from lagcheck.model.kernels.gamma import in_closed_form
from lagcheck.model.language.nodes import TIME, Past, Quadrature, Slope, affine, symbol

_HIGHEST_POWER = 6


def in_standard_form(expression: sp.Expr) -> sp.Expr:
    """Each integral as a sum of the simplest ones, and those of s^k exp(a s) in closed form.

    An integral of the past runs over ages s, as in x(t - s), however it was written.

    >>> from lagcheck.model.language.scope import Scope
    >>> read = Scope(["x"], ["a"]).read
    >>> in_standard_form(read("integral(2*x(u), u, t - a, t) - integral(2*x(t + s), s, -a, 0)"))
    0
    """
    expression = expression.replace(Past, lambda state, time: Past(state, sp.expand(time)))
    expression = in_closed_form(expression)
    if not expression.has(Quadrature):
        return expression
    done = _renamed(expression, "_old").replace(Quadrature, _term_by_term)
    return done.xreplace({s: symbol(f"_s{s.name[4:]}") for s in _variables(done, "_new")})


def on_a_history(expression: sp.Expr) -> sp.Expr:
    """With a smooth positive function for each state's past, so that it can be evaluated."""

    def past(state: sp.Integer, time: sp.Expr) -> sp.Expr:
        age = sp.expand(TIME - time)
        return (symbol(f"_recent{state}") + symbol(f"_distant{state}") * age**2) / (1 + age**2)

    return expression.replace(Past, past)


def _variables(expression: sp.Expr, start: str = "") -> set[sp.Symbol]:
    variables = {integral.args[1] for integral in expression.atoms(Quadrature)}
    return {variable for variable in variables if variable.name.startswith(start)}


def _renamed(expression: sp.Expr, start: str) -> sp.Expr:
    return expression.xreplace({s: symbol(start + s.name) for s in _variables(expression)})


def _term_by_term(body: sp.Expr, variable: sp.Symbol, lo: sp.Expr, hi: sp.Expr) -> sp.Expr:
    times = (past.args[1] for past in body.atoms(Past, Slope))
    time = next((each for each in sp.ordered(times) if variable in each.free_symbols), None)
    line = None if time is None else affine(time, variable)
    if line and line[1] in (1, -1):
        offset, slope = line
        body = body.xreplace({variable: (TIME - variable - offset) / slope})
        ages = [sp.expand(TIME - offset - slope * end) for end in (lo, hi)]
        lo, hi = ages if slope == -1 else reversed(ages)
    terms = []
    for outside, inside in _terms(body, variable):
        closed = _elementary(inside, variable, lo, hi)
        if closed is None:
            new = symbol(f"_new{len(_variables(inside))}")
            closed = Quadrature(inside.xreplace({variable: new}), new, lo, hi)
        terms.append(outside * closed)
    return sp.Add(*terms)


def _terms(part: sp.Expr, variable: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """(the factors without the variable, those with it) for each term of the part multiplied out.

    What is without the variable stays as it is, for it may be long.
    """
    if variable not in part.free_symbols:
        return [(part, sp.S.One)]
    if part.is_Add:
        return [term for each in part.args for term in _terms(each, variable)]
    if isinstance(part, sp.exp):
        exponents = sp.Add.make_args(sp.expand(part.args[0]))
        inside = [each for each in exponents if variable in each.free_symbols]
        outside = sp.Add(*(each for each in exponents if each not in inside))
        return [(sp.exp(outside), sp.Mul(*map(sp.exp, inside)))]
    is_power = part.is_Pow and part.exp.is_Integer and 1 < part.exp <= _HIGHEST_POWER
    if not (part.is_Mul or is_power):
        return [(sp.S.One, part)]
    terms = [(sp.S.One, sp.S.One)]
    for factor in [part.base] * int(part.exp) if is_power else part.args:
        terms = [(a * c, b * d) for a, b in terms for c, d in _terms(factor, variable)]
    return terms


def _elementary(body: sp.Expr, variable: sp.Symbol, lo: sp.Expr, hi: sp.Expr) -> sp.Expr | None:
    """The integral of s^k exp(a s), by parts; None for any other."""
    power, rate = 0, sp.S.Zero
    for factor in sp.Mul.make_args(body):
        base, exponent = factor.as_base_exp()
        if base == variable and exponent.is_Integer and exponent > 0:
            power += int(exponent)
        elif base is sp.E and variable not in (exponent / variable).free_symbols:
            rate += exponent / variable
        elif factor != 1:
            return None
    if lo.is_infinite or (hi.is_infinite and evident_sign(rate) >= 0):
        return None
    if sp.expand(rate) == 0:
        return (hi ** (power + 1) - lo ** (power + 1)) / (power + 1)

    def primitive(end: sp.Expr) -> sp.Expr:
        terms = (
            (-1) ** k * sp.ff(power, k) * end ** (power - k) / rate ** (k + 1)
            for k in range(power + 1)
        )
        return sp.S.Zero if end.is_infinite else sp.exp(rate * end) * sp.Add(*terms)

    return primitive(hi) - primitive(lo)
