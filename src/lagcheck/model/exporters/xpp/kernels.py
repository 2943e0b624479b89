"""Integrals, which XPPAUT cannot take over the history, as further equations or as sums.

With w_k the integral of a^k exp(-m a) g(t - a) over the ages a from lo to hi, integration by parts
gives

    w_k' = lo^k exp(-m lo) g(t - lo) - hi^k exp(-m hi) g(t - hi) + k w_(k-1) - m w_k.

This is the linear chain trick, and it is exact. Its errors die away only if m > 0, so other
kernels over a finite window become a sum by Simpson's rule.
"""

from dataclasses import dataclass

import sympy as sp

from lagcheck.errors import UnsupportedModel
from lagcheck.model.exporters.xpp.draft import INDEX, Draft
from lagcheck.model.exporters.xpp.formulas import IndexSum
from lagcheck.model.language.nodes import TIME, Floor, Past, Quadrature, affine, at_time

_AGE = sp.Dummy("age", real=True)
_LONGEST_CHAIN = 100
_PANELS = (32, 64, 128, 256, 512, 1024)
_SIMPSON_TOLERANCE = 1e-6


@dataclass(frozen=True)
class _Term:
    """The integrand factor * a^power * exp(-rate*a) * source(t - a), at the age a."""

    factor: sp.Expr
    power: int
    rate: sp.Expr
    source: sp.Expr


class Kernels:
    """Rewrites the integrals of one draft. An integral that occurs twice is written once."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self._links: dict[tuple[sp.Expr, ...], sp.Symbol] = {}
        self._sums: dict[Quadrature, sp.Expr] = {}
        model = draft.model
        self._has_jumps = bool(model.impulses) or model.initial != model.state_symbols

    def without_integrals(self, expression: sp.Expr) -> sp.Expr:
        """The same expression in terms of further states, and of sums.

        Raises:
            UnsupportedModel: An integral can be written in neither way.
        """
        if not expression.has(Quadrature):
            return expression
        if not isinstance(expression, Quadrature):
            return expression.func(*map(self.without_integrals, expression.args))
        if expression not in self._sums:
            self._sums[expression] = self._rewritten(expression)
        return self._sums[expression]

    def _rewritten(self, integral: Quadrature) -> sp.Expr:
        body, variable, lo, hi = integral.args
        outside = [part for part in sp.Mul.make_args(body) if variable not in part.free_symbols]
        inside = sp.Mul(*(part for part in sp.Mul.make_args(body) if part not in outside))
        parts = [self._frozen(part) for part in (inside, lo, hi)]
        plain = Quadrature(parts[0], variable, *parts[1:])
        try:
            if any(part.has(Quadrature) for part in parts):  # XPPAUT's sum has only one index
                raise UnsupportedModel("XPPAUT cannot express an integral within an integral")
            chained = self._as_chains(plain)
            written = self._as_sum(plain) if chained is None else chained
        except UnsupportedModel:
            if not self.draft.is_constant(plain):
                raise
            written = self._frozen(plain)
        return self.without_integrals(sp.Mul(*outside)) * written

    def _frozen(self, expression: sp.Expr) -> sp.Expr:
        """With a number for each integral that is constant."""
        constants = filter(self.draft.is_constant, sp.ordered(expression.atoms(Quadrature)))
        values = {constant: sp.Float(self.draft.value(constant)) for constant in constants}
        self.draft.freeze(sp.Add(*values))
        return expression.xreplace(values)

    def _as_chains(self, integral: Quadrature) -> sp.Expr | None:
        body, variable, lo, hi = integral.args
        lines = [affine(past.args[1], variable) for past in sp.ordered(body.atoms(Past))]
        line = next(filter(None, lines), None)
        if not line or line[1] not in (1, -1):
            return None
        offset, slope = line
        body = body.xreplace({variable: slope * (TIME - _AGE - offset)})
        lo, hi = (TIME - offset - slope * end for end in ((hi, lo) if slope == 1 else (lo, hi)))
        hi = sp.oo if hi.has(sp.oo) else hi
        # Nothing leaves a window whose far end stays at one time, as in a Volterra integral.
        has_outflow = hi != sp.oo and not self.draft.is_constant(hi - TIME)
        if not self.draft.is_constant(lo) or (has_outflow and not self.draft.is_constant(hi)):
            return None
        terms = self._terms(body)
        if terms is None or (has_outflow and not all(map(self._suits_a_window, terms))):
            return None
        links = (self._link(t.source, t.rate, t.power, lo, hi, has_outflow) for t in terms)
        return sp.Add(*(term.factor * link for term, link in zip(terms, links, strict=True)))

    def _suits_a_window(self, term: _Term) -> bool:
        """A flat kernel keeps its errors, but they are far below those of a sum over jumps."""
        rate = self.draft.value(term.rate)
        return rate > 0 or (rate == 0 and term.power == 0 and self._has_jumps)

    def _terms(self, body: sp.Expr) -> list[_Term] | None:
        """The integrand as a sum of gamma kernels, each with its source, if it is one."""
        factor, rate, source, polynomial = sp.S.One, sp.S.Zero, sp.S.One, sp.S.One
        factors = sp.Mul.make_args(body)
        for place, part in enumerate(factors):
            if not part.has(_AGE):
                factor *= part
            elif (moved := self._source(part)) is not None:
                source *= moved
            elif (decay := self._decay(part)) is not None:
                factor, rate = factor * decay[0], rate + decay[1]
            elif (powers := self._polynomial(part)) is not None:
                polynomial *= powers
            elif part.is_Add:
                others = sp.Mul(*factors[:place], *factors[place + 1 :])
                pieces = [self._terms(others * summand) for summand in part.args]
                return None if None in pieces else [t for piece in pieces for t in piece or ()]
            else:
                return None
        return [
            _Term(factor * weight, power, rate, source)
            for (power,), weight in sp.Poly(polynomial, _AGE).terms()
        ]

    def _source(self, part: sp.Expr) -> sp.Expr | None:
        """g(t), if the part is g(t - age)."""
        states = self.draft.model.state_symbols
        if part.has(*states):
            return None
        moved = at_time(part, TIME + _AGE, states)
        if moved.has(_AGE):
            moved = moved.replace(lambda each: each.is_Add, sp.expand_mul)
        return None if moved.has(_AGE) else moved

    def _decay(self, part: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """(c, m), if the part is c*exp(-m*age) with a constant m."""
        base, exponent = part.as_base_exp()
        line = affine(exponent, _AGE)
        if line and self.draft.is_constant(base) and self.draft.is_constant(line[1]):
            return base ** line[0], -line[1] * sp.log(base)
        return None

    def _polynomial(self, part: sp.Expr) -> sp.Expr | None:
        """The part as a polynomial in the age. A parameter in its exponent is put in."""
        base, exponent = part.as_base_exp()
        if not (self.draft.is_constant(exponent) and base.is_polynomial(_AGE)):
            return None
        power = self.draft.value(exponent)
        if not (power.is_integer() and 0 <= power * sp.degree(base, _AGE) <= _LONGEST_CHAIN):
            return None
        self.draft.freeze(exponent)
        return base ** int(power)

    def _link(
        self,
        source: sp.Expr,
        rate: sp.Expr,
        power: int,
        lo: sp.Expr,
        hi: sp.Expr,
        has_outflow: bool,
    ) -> sp.Symbol:
        """The state w_power of a chain."""
        key = (source, rate, sp.Integer(power), lo, hi)
        if key in self._links:
            return self._links[key]
        draft = self.draft

        def integrand(age: sp.Expr) -> sp.Expr:
            then = at_time(source, TIME - age, draft.model.state_symbols)
            return age**power * sp.exp(-rate * age) * then

        if hi == sp.oo and draft.value(rate) <= 0:
            raise UnsupportedModel("this kernel over the whole past does not decay")
        change = integrand(lo) - integrand(hi) if has_outflow else integrand(lo)
        if power:
            change += power * self._link(source, rate, power - 1, lo, hi, has_outflow)
        initial = draft.value(Quadrature(integrand(lo + _AGE), _AGE, sp.S.Zero, hi - lo))
        link = self._links[key] = draft.add_state(f"past{len(self._links) + 1}", initial)
        draft.rules[link] = change - rate * link
        draft.note(
            "The equations for past1 and so on give integrals over the past exactly. Their "
            "initial values hold for this history and these parameters."
        )
        return link

    def _as_sum(self, integral: Quadrature) -> sp.Expr:
        body, variable, lo, hi = integral.args
        if hi == sp.oo:
            raise UnsupportedModel(
                "XPPAUT cannot express a kernel over the whole past, unless it is an exponential "
                "or a gamma kernel of whole order"
            )
        bounded = (hi - lo).atoms(sp.sin, sp.cos, Past)
        if (hi - lo).xreplace({part: sp.Dummy() for part in bounded}).has(TIME):
            raise UnsupportedModel(
                "XPPAUT cannot express an integral over a window that grows with time, unless "
                "its kernel is an exponential or a gamma kernel of whole order"
            )
        panels = self.draft.fresh("panels")
        self.draft.numbers[panels] = count = self._panels(integral)
        width = (hi - lo) / panels
        # Simpson's weights are 1, 4, 2, 4, ..., 4, 1. The sum gives the ends 2.
        weight = 2 + 2 * (INDEX - 2 * Floor(INDEX / 2))
        inner = IndexSum(weight * body.xreplace({variable: lo + INDEX * width}), panels)
        ends = body.xreplace({variable: lo}) + body.xreplace({variable: hi})
        self.draft.work += count if body.has(Past) else 0
        self.draft.note("Each sum() is Simpson's rule. Double its panels to see its error.")
        return width * (inner - ends) / 3

    def _panels(self, integral: Quadrature) -> int:
        """As many as integrate the kernel well at the start, against a past that varies."""
        body, variable, lo, hi = integral.args
        wave = 2 + sp.sin(5 * (variable - lo) / (hi - lo))
        probe = body.xreplace(dict.fromkeys(body.atoms(Past), wave))
        probe = probe.xreplace(dict.fromkeys(self.draft.model.state_symbols, sp.pi / 2))
        value = self.draft.value
        near, far = value(lo), value(hi)
        has_jumps = body.has(Past) and self._has_jumps
        choices = _PANELS[-2:] if has_jumps else _PANELS  # at a jump the rule is of first order
        if near == far:
            return choices[1]
        exact = value(Quadrature(probe, variable, lo, hi))
        for panels in choices:
            width = (far - near) / panels
            points = (near + k * width for k in range(panels + 1))
            try:
                values = [value(probe, {variable: s}) for s in points]
            except UnsupportedModel:
                break
            total = values[0] + values[-1] + 4 * sum(values[1:-1:2]) + 2 * sum(values[2:-1:2])
            scale = abs(width) * sum(map(abs, values))
            if abs(total * width / 3 - exact) <= _SIMPSON_TOLERANCE * scale:
                return panels
        raise UnsupportedModel(
            "XPPAUT cannot express this integral: its kernel is too sharp for Simpson's rule"
        )
