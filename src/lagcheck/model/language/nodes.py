"""What a model adds to sympy: the past and its slope, a switch, a floor, an integral, `diff`.

sympy's own Piecewise, floor and Integral rearrange themselves when built and substituted into;
these stay as they are, so each later stage has exactly one form to handle.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import sympy as sp


@cache
def symbol(name: str) -> sp.Symbol:
    """The symbol that stands for a state's present value or for a parameter."""
    return sp.Symbol(name, real=True)


TIME = symbol("t")


class Past(sp.Function):  # type: ignore[misc]
    """Past(i, time): state number i at that time."""

    is_number = False

    is_real = True


class Slope(sp.Function):  # type: ignore[misc]
    """Slope(i, time): the derivative of that state. It arises from a delay that moves."""

    is_number = False
    is_real = True


class Where(sp.Function):  # type: ignore[misc]
    """Where(gap, a, b): a if gap > 0, else b. abs, sign, min and max are written with it too."""

    is_real = True

    @classmethod
    def eval(cls, gap: sp.Expr, above: sp.Expr, below: sp.Expr) -> sp.Expr | None:
        if above == below:
            return above
        if gap.is_comparable:
            return above if gap > 0 else below
        return None

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        gap, above, below = self.args
        return Where(gap, above.diff(variable), below.diff(variable))


class Floor(sp.Function):  # type: ignore[misc]
    """Floor(u): the largest whole number not above u. mod is written with it too."""

    is_real = True

    @classmethod
    def eval(cls, value: sp.Expr) -> sp.Expr | None:
        if not value.is_comparable:
            return None
        whole = sp.floor(value)
        # sympy gives up on a whole number in disguise, such as log(8)/log(2).
        return whole if whole.is_Number else sp.floor(value.evalf(30))

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        return sp.S.Zero


class Quadrature(sp.Function):  # type: ignore[misc]
    """Quadrature(body, s, lo, hi): the integral of body over s.

    One over the whole past is always read as running from 0 to sympy's `oo`.
    """

    is_real = True

    @classmethod
    def eval(cls, body: sp.Expr, variable: sp.Symbol, lo: sp.Expr, hi: sp.Expr) -> sp.Expr | None:
        if body == 0:  # also over the whole past, where the product below would be NaN
            return body
        return None if variable in body.free_symbols else body * (hi - lo)

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        body, variable, lo, hi = self.args
        return set((body.free_symbols - {variable}) | lo.free_symbols | hi.free_symbols)

    def _eval_derivative(self, other: sp.Symbol) -> sp.Expr:
        body, variable, lo, hi = self.args
        inside = Quadrature(body.diff(other), variable, lo, hi)
        ends = [(sign, end) for sign, end in ((1, hi), (-1, lo)) if other in end.free_symbols]
        return inside + sum(
            sign * end.diff(other) * body.xreplace({variable: end}) for sign, end in ends
        )


class Diff(sp.Function):  # type: ignore[misc]
    """Diff(f, p): a claim's diff(f, p). f may hold states, and names that the claim defines.

    It takes the model to work it out. Call `analysis.steady.sensitivity.with_derivatives` before
    anything is put in for a name, and before evaluating.
    """

    is_number = False
    is_real = True


def real_value(constant: sp.Expr) -> float:
    """A constant as a double; NaN if it is not real."""
    try:
        return float(constant)
    except TypeError:
        return math.nan


def subexpressions(*expressions: sp.Expr) -> Iterator[sp.Expr]:
    """Each distinct subexpression once, parts before the whole, in a repeatable order."""
    seen: set[sp.Expr] = set()

    def visit(expression: sp.Expr) -> Iterator[sp.Expr]:
        if expression not in seen:
            seen.add(expression)
            for part in expression.args:
                yield from visit(part)
            yield expression

    for expression in expressions:
        yield from visit(expression)


def endless_integrals(*expressions: sp.Expr) -> list[Quadrature]:
    """The integrals in these expressions that run over the whole past, inner ones first."""
    parts = subexpressions(*(each for each in expressions if each.has(sp.oo)))
    return [part for part in parts if isinstance(part, Quadrature) and part.args[3] == sp.oo]


def at_time(expression: sp.Expr, time: sp.Expr, states: Sequence[sp.Symbol]) -> sp.Expr:
    """The expression's value at another time: t and the states move, also within delays.

    No integral in the expression may have a variable that occurs in `time`.
    """
    moved = expression.xreplace({TIME: time} | {s: Past(i, time) for i, s in enumerate(states)})
    return moved.replace(Past, lambda i, when: states[i] if when == TIME else Past(i, when))


def affine(expression: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(offset, slope) if the expression is offset + slope*variable with a slope that is not 0."""
    curved = (Past, Where, Floor, Quadrature)
    if any(variable in part.free_symbols for part in expression.atoms(*curved)):
        return None
    slope = expression.diff(variable)
    if slope == 0 or variable in slope.free_symbols:
        return None
    return expression.xreplace({variable: sp.S.Zero}), slope


def switch_points(expression: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """The values of `variable` at which a switch flips, where they have a closed form."""
    points = []
    for part in subexpressions(expression):
        if not isinstance(part, Where):
            continue
        for gap in _smooth_pieces(part.args[0]):
            if line := affine(gap, variable):
                point = -line[0] / line[1]
                if point.free_symbols <= expression.free_symbols:
                    points.append(point)
    return list(dict.fromkeys(points))


def peak_points(expression: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """The centres of bells such as exp(-((s - m)/w)^2), which sampling could miss."""
    parts = list(subexpressions(expression))
    outer = (p for p in parts if isinstance(p, sp.exp) or (p.is_Pow and p.exp.is_negative))
    squares = (p for p in subexpressions(*outer) if p.is_Pow and p.exp.is_even)
    lines = filter(None, (affine(square.base, variable) for square in squares))
    points = dict.fromkeys(-offset / slope for offset, slope in lines)
    return [p for p in points if p != 0 and p.free_symbols <= expression.free_symbols]


def floor_points(
    expression: sp.Expr, variable: sp.Symbol, level: sp.Symbol
) -> list[tuple[sp.Expr, list[sp.Expr]]]:
    """For each floor of a straight line in `variable`: that line, and where the expression jumps.

    The points are formulas in `level`, the floor's value: where the floor steps up or down to
    it, and where a switch flips while it lasts, as in where(mod(s, 1) < w, p, q).
    """
    found = []
    for part in subexpressions(expression):
        line = affine(part.args[0], variable) if isinstance(part, Floor) else None
        if line and part.free_symbols - {variable} <= expression.free_symbols:
            flips = switch_points(expression.xreplace({part: level}), variable)
            step = (level - line[0]) / line[1]
            found.append((part.args[0], [step, *(p for p in flips if level in p.free_symbols)]))
    return found


def _smooth_pieces(expression: sp.Expr) -> list[sp.Expr]:
    """What the expression can equal once its own switches are set, as for abs(s - 1) - w."""
    inner = [part for part in subexpressions(expression) if isinstance(part, Where)]
    if not inner or len(inner) > 4:
        return [expression]
    branches = (expression.xreplace({inner[-1]: branch}) for branch in inner[-1].args[1:])
    return [piece for branch in branches for piece in _smooth_pieces(branch)]


def to_plain_sympy(expression: sp.Expr) -> sp.Expr:
    """The same expression with sympy's Piecewise, floor and Integral, for `simplify` and `doit`."""
    expression = expression.replace(Where, lambda gap, a, b: sp.Piecewise((a, gap > 0), (b, True)))
    expression = expression.replace(Floor, sp.floor)
    return expression.replace(Quadrature, lambda body, *limits: sp.Integral(body, limits))
