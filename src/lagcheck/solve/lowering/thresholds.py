"""What the kernel has to know of an impulse at a threshold."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from lagcheck.model import Impulse
from lagcheck.model.language.nodes import TIME, Past, Quadrature


class Threshold(NamedTuple):
    """The condition of one impulse.

    Attributes:
        impulse: The impulse's place among all those of the model.
        gap: What is positive where the condition holds.
        rate: The gap's derivative along the equations. It is 1 unless the gap is a polynomial in
            the present states, as any other gap may turn positive by a jump or through a pole.
        is_kept: Whether the impulse leaves its own gap as it was, but for rounding.
    """

    impulse: int
    gap: sp.Expr
    rate: sp.Expr
    is_kept: bool


def thresholds_of(
    impulses: Sequence[Impulse], states: Sequence[sp.Symbol], rates: Sequence[sp.Expr]
) -> list[Threshold]:
    """Those of these impulses that have a condition. `rates` begins with the states' own."""
    thresholds = []
    for number, impulse in enumerate(impulses):
        if (gap := impulse.when) is None:
            continue
        rate = sp.S.One
        if not gap.has(TIME, Past, Quadrature) and gap.is_polynomial(*states):
            rate = sp.Add(*(gap.diff(x) * f for x, f in zip(states, rates, strict=False)))
        after = gap.xreplace(dict(zip(states, impulse.values, strict=True)))
        thresholds.append(Threshold(number, gap, rate, sp.expand_mul(after - gap) == 0))
    return thresholds
