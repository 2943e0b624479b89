"""Where some equations hold and some expressions are positive, as at a positive equilibrium.

An equilibrium seldom has a closed form in the parameters. But its equations are nearly always
linear in some of the parameters, and solving for those describes every equilibrium exactly: the
states and the other parameters are then free. An identity at equilibria becomes a plain identity,
and a point that breaks it is a true equilibrium. Points where a divisor is zero are passed over.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import combinations, islice

import sympy as sp

from lagcheck.analysis import evaluate
from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.identities import find_difference, is_identity
from lagcheck.claims.identities.integrals import in_standard_form, on_a_history
from lagcheck.claims.identities.polynomials import factored
from lagcheck.claims.identities.rational import Equation
from lagcheck.claims.identities.samples import Point, sample_points, sign_at
from lagcheck.claims.identities.signs import evident_sign
from lagcheck.model.language.nodes import Past, Quadrature

Formulas = Mapping[sp.Symbol, sp.Expr]

_MAX_PIECES, _NEAR_POINTS, _SHORT = 32, 16, 30


@dataclass(frozen=True)
class Piece:
    """The `solved` symbols follow from the others, which are positive and meet the rest."""

    solved: Formulas = field(default_factory=dict)
    positive: tuple[sp.Expr, ...] = ()
    equations: tuple[Equation, ...] = ()

    def with_formulas(self, formulas: Formulas) -> "Piece":
        """The piece on which these free symbols have these values."""
        solved = {name: value.xreplace(formulas) for name, value in self.solved.items()}
        return Piece(
            {**solved, **formulas},
            tuple(part.xreplace(formulas) for part in self.positive),
            tuple(Equation(zero.xreplace(formulas), unknown) for zero, unknown in self.equations),
        )

    def renamed(self, names: Mapping[sp.Symbol, sp.Symbol]) -> "Piece":
        return Piece(
            {names.get(name, name): value.xreplace(names) for name, value in self.solved.items()},
            tuple(part.xreplace(names) for part in self.positive),
            tuple(Equation(*(part.xreplace(names) for part in each)) for each in self.equations),
        )

    @property
    def is_empty(self) -> bool:
        """Whether its conditions evidently cannot all be met."""
        if any(part == 0 or evident_sign(part) < 0 for part in self.positive):
            return True
        pairs = combinations((p for p in self.positive if sp.count_ops(p) <= _SHORT), 2)
        return any(evident_sign(a / b) < 0 for a, b in pairs)

    def plain(self, expression: sp.Expr) -> sp.Expr:
        """The expression in the free symbols alone, ready to be evaluated at a point."""
        solved = expression.xreplace(self.solved)
        return on_a_history(in_standard_form(solved)) if solved.has(Past, Quadrature) else solved

    def points(self, real: Sequence[sp.Expr], around: Mapping[str, float]) -> Iterator[Point]:
        """Seeded values of the free symbols, at which these expressions are real."""
        parts = [self.plain(part) for part in (*real, *self.solved.values())]
        positive = [self.plain(part) for part in self.positive]
        if not replace(self, positive=tuple(positive)).is_empty:
            yield from sample_points(parts, positive, around, self.equations)

    def completed(self, point: Point) -> dict[str, float]:
        """The point in floats, with those solved symbols that it fixes."""
        numbers = {name: float(value) for name, value in point.items()}
        for name, value in self.solved.items():
            if {s.name for s in value.free_symbols} <= set(point):
                numbers[name.name] = evaluate(value, numbers)
        return numbers


@dataclass(frozen=True)
class Region:
    """A union of pieces. `around` has usual values of the symbols, near which points are tried."""

    pieces: tuple[Piece, ...]
    around: Mapping[str, float]

    def has_points(self, *real: sp.Expr) -> bool:
        return next(self.samples(*real), None) is not None

    def samples(self, *real: sp.Expr) -> Iterator[tuple[Piece, Point]]:
        """The first few points of each piece; at those far out a value can be too small to show."""
        for piece in self.pieces:
            for point in islice(piece.points(real, self.around), _NEAR_POINTS):
                yield piece, point

    def signs(self, expression: sp.Expr) -> Iterator[tuple[int | None, dict[str, float]]]:
        """Its sign at each of the `samples`, with the point."""
        plain = {id(piece): piece.plain(expression) for piece in self.pieces}
        for piece, point in self.samples(expression):
            yield sign_at(plain[id(piece)], point), piece.completed(point)

    def is_identity(self, left: sp.Expr, right: sp.Expr) -> bool:
        """True by a proof on every piece, and False by a point of one. Else raises Undecided."""
        doubt = None
        for piece in self.pieces:
            a, b = (sp.sympify(side).xreplace(piece.solved) for side in (left, right))
            try:
                if find_difference(a, b, piece.positive, self.around, piece.equations) is not None:
                    return False
            except Undecided as reason:
                doubt = reason
        if doubt or not self.pieces:
            raise doubt or Undecided("no positive values meet the conditions of the formula")
        return True

    def proves(self, left: sp.Expr, right: sp.Expr) -> bool:
        """As `is_identity`, but False where that is undecided."""
        with suppress(Undecided):
            return self.is_identity(left, right)
        return False

    def where_positive(self, *parts: sp.Expr) -> "Region":
        pieces = (
            replace(each, positive=(*each.positive, *(p.xreplace(each.solved) for p in parts)))
            for each in self.pieces
        )
        return replace(self, pieces=tuple(piece for piece in pieces if not piece.is_empty))

    def at_roots(self, zero: sp.Expr, unknown: sp.Symbol) -> "Region":
        """The part where `unknown` is a root, with no attempt to solve for anything."""
        pieces = (
            replace(
                each, equations=(*each.equations, Equation(zero.xreplace(each.solved), unknown))
            )
            for each in self.pieces
        )
        return replace(self, pieces=tuple(pieces))

    def solving(self, equations: Sequence[sp.Expr], rules: "Rules") -> "Region":
        """The part where these expressions are zero.

        >>> x, a, b = sp.symbols("x a b", real=True)
        >>> rest = Region((Piece(),), {}).solving([a*sp.exp(-x) - b*x], Rules([x]))
        >>> rest.is_identity(a*sp.exp(-x) + b, b*(1 + x)), rest.is_identity(a, b*x)
        (True, False)
        """
        pieces: list[Piece] = []
        for piece in self.pieces:
            pending = [in_standard_form(each.xreplace(piece.solved)) for each in equations]
            pending += [equation.zero for equation in piece.equations]
            found = _solved(replace(piece, equations=()), pending, rules, self.around)
            pieces += islice(found, _MAX_PIECES + 1)
        if len(pieces) > _MAX_PIECES:
            raise Undecided("the equations have too many branches to follow symbolically")
        return replace(self, pieces=tuple(pieces))


@dataclass(frozen=True)
class Rules:
    """How equations are solved.

    `unknowns` are what the equations fix; a factor without one is zero only by coincidence, and is
    passed over. None means every symbol. With `unknowns_only`, nothing else is solved for.
    """

    unknowns: Collection[sp.Symbol] | None = None
    unknowns_only: bool = False

    def unknowns_in(self, part: sp.Expr) -> list[sp.Symbol]:
        symbols = sp.ordered(part.free_symbols)
        return [s for s in symbols if self.unknowns is None or s in self.unknowns]


def _solved(
    piece: Piece, equations: list[sp.Expr], rules: Rules, around: Mapping[str, float]
) -> Iterator[Piece]:
    choices = []
    for equation in equations:
        if equation.has(sp.nan, sp.zoo):
            return
        number, factors = factored(equation)
        if number != 0 and not (rules.unknowns_only and vanishes(equation, piece, around)):
            above = (each for f, times in factors if times > 0 for each in _by_logarithms(f))
            choices.append([f for f in above if rules.unknowns_in(f) and not evident_sign(f)])
    if not all(choices) or piece.is_empty:
        return
    single = [factors[0] for factors in choices if len(factors) == 1]
    several = [factors for factors in choices if len(factors) > 1]
    if several:
        rest = [*single, *(sp.Mul(*factors) for factors in several[1:])]
        for factor in several[0]:
            yield from _solved(piece, [factor, *rest], rules, around)
    elif steps := list(_linear_steps(single, rules, around)):
        _, place, name, value = min(steps, key=lambda step: step[0])
        piece = piece.with_formulas({name: value})
        if around.get(name.name, 1) >= 0 and evident_sign(value) <= 0:
            piece = replace(piece, positive=(*piece.positive, value))
        others = [each.xreplace({name: value}) for k, each in enumerate(single) if k != place]
        yield from _solved(piece, others, rules, around)
    else:
        left = (Equation(each, rules.unknowns_in(each)[0]) for each in dict.fromkeys(single))
        yield replace(piece, equations=tuple(left))


def _by_logarithms(factor: sp.Expr) -> list[sp.Expr]:
    """Factors with the same zeros: those of u - v for exp(u) - exp(v), as in Ricker's map."""
    terms = sp.Add.make_args(factor)
    if len(terms) == 2 and factor.has(sp.exp):
        ratio = sp.powsimp(-terms[0] / terms[1], combine="exp")
        if isinstance(ratio, sp.exp):
            return [each for each, times in factored(ratio.exp)[1] if times > 0]
    return [factor]


def vanishes(expression: sp.Expr, piece: Piece, around: Mapping[str, float]) -> bool:
    """Whether it is proved to be zero for all values of its symbols in the piece."""
    with suppress(Undecided):
        return is_identity(expression, sp.S.Zero, piece.positive, around)
    return False


def _linear_steps(
    equations: list[sp.Expr], rules: Rules, around: Mapping[str, float]
) -> Iterator[tuple[tuple[int, ...], int, sp.Symbol, sp.Expr]]:
    """(drawbacks, the equation's place, a symbol, its value) for each way to solve one."""
    curved = [_inside_functions(equation) for equation in equations]
    for place, equation in enumerate(equations):
        for name, slope, rest in _lines(equation):
            if rules.unknowns_only and name not in rules.unknowns_in(equation):
                continue
            drawbacks = (
                around.get(name.name, 1) >= 0,  # one that is negative by design must not be sampled
                not evident_sign(slope),
                any(name in inside for inside in curved),
                sum(name in other.free_symbols for other in equations),
                not evident_sign(rest),
                len(sp.Add.make_args(slope)),
            )
            yield drawbacks, place, name, -rest / slope


def linear_solutions(polynomial: sp.Expr) -> list[tuple[sp.Symbol, sp.Expr]]:
    """Each symbol in which it is linear, with the value that makes it zero."""
    return [(name, -rest / slope) for name, slope, rest in _lines(polynomial)]


@lru_cache(maxsize=1024)
def _lines(polynomial: sp.Expr) -> list[tuple[sp.Symbol, sp.Expr, sp.Expr]]:
    """(symbol, slope, rest) for each way to write it as slope*symbol + rest."""
    terms = [(term, sp.Mul.make_args(term)) for term in sp.Add.make_args(polynomial)]
    factors = {factor for _, each in terms for factor in each}
    curved = {s for factor in factors if not factor.is_Symbol for s in factor.free_symbols}
    lines = []
    for name in sp.ordered(polynomial.free_symbols - curved):
        slope = (sp.Mul(*(f for f in each if f != name)) for _, each in terms if name in each)
        rest = (term for term, each in terms if name not in each)
        lines.append((name, sp.Add(*slope), sp.Add(*rest)))
    return lines


def _inside_functions(polynomial: sp.Expr) -> set[sp.Symbol]:
    roots = {power for power in polynomial.atoms(sp.Pow) if not power.exp.is_Integer}
    return {s for part in polynomial.atoms(sp.Function) | roots for s in part.free_symbols}
