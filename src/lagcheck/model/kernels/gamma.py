"""Kernels that are sums of powers of the age times exponentials, as the gamma densities are."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import sympy as sp

from lagcheck.model.kernels.tails import value_of
from lagcheck.model.language.nodes import (
    TIME,
    Past,
    Quadrature,
    affine,
    subexpressions,
    symbol,
)

AGE, THEN = symbol("_age"), symbol("_then")
"""How long ago something happened, and when: their sum is t."""

_MAX_TERMS = 64
_MAX_POWER_OF_A_SUM = 15
_MAX_POWER = 63

WholePowers = tuple[tuple[sp.Expr, int], ...]
"""Exponents such as n - 1, each with the whole value that it has at present."""


class GammaTerm(NamedTuple):
    """factor * age^power * exp(-rate*age) * signal(then)"""

    factor: sp.Expr = sp.S.One
    power: int = 0
    rate: sp.Expr = sp.S.Zero
    signal: sp.Expr = sp.S.One

    def times(self, other: "GammaTerm") -> "GammaTerm":
        factor, power, rate, signal = other
        return GammaTerm(
            self.factor * factor, self.power + power, self.rate + rate, self.signal * signal
        )

    @property
    def mass(self) -> sp.Expr:
        """The integral of all but the signal, over every age. The rate must be positive."""
        return self.factor * sp.factorial(self.power) / self.rate ** (self.power + 1)


@dataclass(frozen=True)
class GammaSplitter:
    """Splits integrands into `GammaTerm`s. `is_constant` says what may serve as a rate."""

    states: Sequence[sp.Symbol]
    is_constant: Callable[[sp.Expr], bool]

    def terms(self, expression: sp.Expr) -> list[GammaTerm] | None:
        """The terms of an expression in AGE; None if it is no sum of such terms."""
        if AGE not in expression.free_symbols:
            return [GammaTerm(factor=expression)]
        base, power = expression.as_base_exp()
        if base == AGE and power.is_Integer and 0 < power <= _MAX_POWER:
            return [GammaTerm(power=int(power))]
        if isinstance(expression, sp.exp) and (line := affine(expression.args[0], AGE)):
            offset, slope = map(sp.expand, line)
            if self.is_constant(slope):
                return [GammaTerm(factor=sp.exp(offset), rate=-slope)]
        signal = expression.xreplace({AGE: TIME - THEN})
        signal = signal.replace(Past, lambda state, time: Past(state, sp.expand(time)))
        if not signal.free_symbols & {TIME, *self.states}:
            return [GammaTerm(signal=signal)]
        return self._combined(expression)

    def _combined(self, expression: sp.Expr) -> list[GammaTerm] | None:
        base, power = expression.as_base_exp()
        if expression.is_Pow and power.is_Integer and 0 < power <= _MAX_POWER_OF_A_SUM:
            parts = [base] * int(power)
        elif expression.is_Add or expression.is_Mul:
            parts = expression.args
        else:
            return None
        terms = [] if expression.is_Add else [GammaTerm()]
        for more in map(self.terms, parts):
            if more is None or len(terms) > _MAX_TERMS:
                return None
            terms = (
                terms + more if expression.is_Add else [a.times(b) for a, b in product(terms, more)]
            )
        return terms


def shape_exponents(integrals: Iterable[Quadrature]) -> list[sp.Expr]:
    """The exponents of the age in these integrals that may or may not be whole, such as n - 1."""
    found = (
        part.exp
        for integral in integrals
        for part in subexpressions(integral.args[0])
        if part.is_Pow and not part.exp.is_Integer and affine(part.base, integral.args[1])
    )
    return list(dict.fromkeys(found))


def whole_powers(exponents: Iterable[sp.Expr], parameters: Mapping[str, float]) -> WholePowers:
    """Those of the exponents that these parameters decide, and make whole and not negative."""
    known = (e for e in exponents if all(s.name in parameters for s in e.free_symbols))
    values = ((e, float(value_of(e, parameters))) for e in known if not e.has(Past))
    return tuple((e, int(value)) for e, value in values if value.is_integer() and value >= 0)


def with_whole_powers(expression: sp.Expr, powers: WholePowers) -> sp.Expr:
    """The expression with those exponents put in, wherever AGE is raised to them."""
    whole = dict(powers)
    return expression.replace(
        lambda part: part.is_Pow and part.exp in whole and part.base.has(AGE),
        lambda part: part.base ** whole[part.exp],
    )


def in_closed_form(expression: sp.Expr, varying: Sequence[sp.Symbol] = ()) -> sp.Expr:
    """With Euler's integral done: s^p*exp(-b*s) over all ages gives gamma(p + 1)/b^(p + 1).

    The power p need not be whole, and s^p*exp(-b*s^k), as in Weibull's kernel, is done too. It is
    taken for granted that the integral converges, so one whose p or b holds a `varying` symbol is
    left as it is. So is any other integral.

    >>> from lagcheck.model.language.scope import Scope
    >>> in_closed_form(Scope([], ["a", "z"]).read("integral(s*exp(-a*s - z*s), s, 0, inf)"))
    (a + z)**(-2)
    """

    def closed(body: sp.Expr, age: sp.Symbol, lo: sp.Expr, hi: sp.Expr) -> sp.Expr:
        if hi == sp.oo and lo == 0 and not body.has(Past):
            terms = [_euler(term, age, varying) for term in _multiplied_out(body, age)]
            if None not in terms:
                return sp.Add(*terms)
        return Quadrature(body, age, lo, hi)

    return expression.replace(Quadrature, closed) if expression.has(sp.oo) else expression


def _multiplied_out(expression: sp.Expr, age: sp.Symbol) -> list[sp.Expr]:
    """Its terms. What does not hold the age stays whole."""
    if not expression.has(age):
        return [expression]
    if expression.is_Add:
        return [term for part in expression.args for term in _multiplied_out(part, age)]
    if expression.is_Mul:
        choices = [_multiplied_out(part, age) for part in expression.args]
        if sp.prod(map(len, choices)) <= _MAX_TERMS:
            return [sp.Mul(*choice) for choice in product(*choices)]
    return [expression]


def _euler(term: sp.Expr, age: sp.Symbol, varying: Sequence[sp.Symbol]) -> sp.Expr | None:
    factor, power, rate, curved = sp.S.One, sp.S.Zero, sp.S.Zero, sp.S.Zero
    for part in sp.Mul.make_args(term):
        base, exponent = part.as_base_exp()
        if age not in part.free_symbols:
            factor *= part
        elif base == sp.E and (line := affine(exponent, age)):
            factor, rate = factor * sp.exp(line[0]), rate - line[1]
        elif base == sp.E:
            curved -= exponent
        elif not exponent.has(age) and (line := affine(base, age)) and line[0] == 0:
            factor, power = factor * line[1] ** exponent, power + exponent
        else:
            return None
    if (power + 1).is_nonpositive or sp.Tuple(rate, power, curved).has(*varying):
        return None
    if curved != 0:
        return _weibull(factor, power, curved, age) if rate == 0 else None
    return None if rate.is_nonpositive else factor * sp.gamma(power + 1) * rate ** -(power + 1)


def _weibull(factor: sp.Expr, power: sp.Expr, curved: sp.Expr, age: sp.Symbol) -> sp.Expr | None:
    """The integral of factor*s^power*exp(-curved), if curved is c*(m*s)^k: Euler's, in (m*s)^k."""
    c, rest = curved.as_independent(age, as_Add=False)
    base, k = rest.as_base_exp()
    line = affine(base, age)
    if not line or line[0] != 0 or k.has(age) or any(x.is_nonpositive for x in (c, k, line[1])):
        return None
    shape = (power + 1) / k
    # The powers of m are joined, so that none overflows where their product does not.
    return (
        sp.powsimp(factor * line[1] ** -(power + 1), combine="exp")
        * sp.gamma(shape)
        / (k * c**shape)
    )
