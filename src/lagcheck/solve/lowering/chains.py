"""Integrals over the past that can be carried along as states of their own.

If I_k is the integral of a^k exp(-mu a) g(t - a) over the ages a from A to B, and K(a) is that
weight, then

    I_k' = (1 - A') K(A) g(t - A) - (1 - B') K(B) g(t - B) + k I_(k-1) - mu I_k.

This is the linear chain trick (MacDonald, Time Lags in Biological Models, Springer, 1978) for a
finite window. It serves any sum of such weights: uniform, exponential, polynomial, and gamma with a
whole shape. A step then costs the same however long the window is. The equation also has spurious
solutions, which kernel/integrals/chains.py keeps down.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy as sp

from lagcheck.model.kernels.gamma import AGE, THEN, GammaSplitter
from lagcheck.model.language.nodes import TIME, Past, Quadrature, affine, subexpressions, symbol

_MAX_STATES = 16


class Carried(sp.Function):  # type: ignore[misc]
    """Carried(a, b): a while the integrals are carried as states, and else b."""

    is_real = True


@dataclass(frozen=True)
class Link:
    """One I_k, over its weight's mass: a mean of g, to which the run's atol applies."""

    state: sp.Symbol
    slope: sp.Expr
    integral: sp.Expr
    shape: tuple[sp.Expr, sp.Expr, sp.Expr]
    """mu, and the window's width at t = 0 with its slope."""


class Chains:
    """Rewrites integrals, and gathers in `links` the states that this takes."""

    def __init__(self, states: Sequence[sp.Symbol], is_constant: Callable[[sp.Expr], bool]) -> None:
        self.states, self.is_constant = states, is_constant
        self.links: dict[tuple[sp.Expr, ...], Link] = {}

    def rewrite(self, integral: Quadrature) -> sp.Expr:
        """The integral in terms of its links, or unchanged if its weight has no such form."""
        body, variable, lo, hi = integral.args
        parts = list(subexpressions(body))
        lines = (affine(part.args[1], variable) for part in parts if isinstance(part, Past))
        line = next(filter(None, lines), None)
        if not line or not self.is_constant(line[1]) or body.has(Quadrature) or hi.is_infinite:
            return integral
        offset, slope = line
        ages = [sp.expand(TIME - offset - slope * end) for end in (lo, hi)]
        splitter = GammaSplitter(self.states, self.is_constant)
        terms = splitter.terms(body.xreplace({variable: (TIME - AGE - offset) / slope}))
        if not terms or not all(map(self._is_straight, ages)):
            return integral
        needed = {(k, term.rate, term.signal) for term in terms for k in range(term.power + 1)}
        if len(needed) > _MAX_STATES:
            return integral
        total = sum(
            term.factor * self._moment(term.power, term.rate, term.signal, *ages) for term in terms
        )
        return Carried(-total / slope, integral)

    def _is_straight(self, age: sp.Expr) -> bool:
        parts = affine(age, TIME) or (age,)
        return all(map(self.is_constant, parts))

    def _moment(
        self, power: int, rate: sp.Expr, signal: sp.Expr, near: sp.Expr, far: sp.Expr
    ) -> sp.Expr:
        """I_power, as its link's state times the weight's mass."""
        weight = AGE**power * sp.exp(-rate * AGE)
        if self.is_constant(near) and self.is_constant(far):
            mass = Quadrature(weight, AGE, near, far)
        else:
            mass = (1 + sp.Abs(rate)) ** -(power + 1)
        key = (power, rate, signal, near, far)
        if key not in self.links:
            lower = power * self._moment(power - 1, *key[1:]) if power else 0
            state = symbol(f"_link{len(self.links)}")
            body = weight * signal.xreplace({THEN: TIME - AGE})
            inflow, outflow = (self._flow(body, age) for age in (near, far))
            width = sp.expand(far - near)
            per_mass = mass**-1.0  # a power is worked out once, a division at every stage
            self.links[key] = Link(
                state,
                slope=Carried((inflow - outflow + lower) * per_mass - rate * state, 0),
                integral=Quadrature(body, AGE, near, far) / mass,
                shape=(rate, width.xreplace({TIME: 0}), width.diff(TIME)),
            )
        return self.links[key].state * mass

    def _flow(self, body: sp.Expr, age: sp.Expr) -> sp.Expr:
        passing = (1 - age.diff(TIME)) * body.xreplace({AGE: age})
        return passing.xreplace({Past(i, TIME): state for i, state in enumerate(self.states)})
