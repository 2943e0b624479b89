"""What each name means, and the translation of a syntax tree into sympy."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

import sympy as sp

from lagcheck.errors import InputError, MissingProduct, unknown
from lagcheck.model.document import Entry
from lagcheck.model.functions import FUNCTIONS, RESERVED, absolute, applied, require_arguments
from lagcheck.model.mending import factors_in, with_products
from lagcheck.model.nodes import TIME, Past, Quadrature, Where, real_value, symbol
from lagcheck.model.syntax import Tree, parse

MAX_DIGITS = 400
MAX_PARTS = 100_000
"""Of one expression, with its definitions written out."""
_MAX_BITS = 100_000

Bound = tuple[str, ...]
"""The integration variables in force, outermost first."""


class Scope:
    """The names that an expression may use."""

    def __init__(
        self,
        states: Iterable[str] = (),
        constants: Iterable[str] = (),
        definitions: Mapping[str, Entry] | None = None,
    ) -> None:
        self.states = {name: index for index, name in enumerate(states)}
        self.constants = dict.fromkeys(constants)
        self.definitions = dict(definitions or {})
        self._expanded: dict[tuple[str, Bound], sp.Expr] = {}
        self._expanding: list[str] = []
        self._parts: dict[str, int] = {}

    def with_constants(self, names: Iterable[str]) -> "Scope":
        return Scope(self.states, [*self.constants, *names], self.definitions)

    def read(self, source: Entry | str) -> sp.Expr:
        """The expression in `source`, with every definition written out."""
        if isinstance(source, Entry):
            with source.blamed(), self.reading(source.formula(), f"{source.label}: ") as tree:
                return self.translate(tree)
        with self.reading(source) as tree:
            return self.translate(tree)

    @contextmanager
    def reading(self, text: str, label: str = "") -> Iterator[Tree]:
        """The text's tree, to translate. A missing '*' is then shown mended, after the label."""
        try:
            tree = parse(text)
            if self._count(tree) > MAX_PARTS:
                raise InputError(f"written out, the expression has more than {MAX_PARTS:,} parts")
            yield tree
        except MissingProduct as error:
            names = {*self.states, *self.constants, *self.definitions, "pi"}
            mended = with_products(text, names, self.states, set(FUNCTIONS) - names)
            raise InputError(f"{error.cause}; write {label}{mended}") from None
        except RecursionError:
            raise InputError("the definitions are nested too deeply") from None

    def _count(self, tree: Tree) -> int:
        names = [part.text if part.kind == "name" else "" for part in tree.walk()]
        for name in (name for name in names if name in self.definitions):
            if name not in self._parts:
                self._parts[name], entry = 1, self.definitions[name]  # a circle is reported later
                with entry.blamed(), self.reading(entry.formula(), f"{name}: ") as own:
                    self._parts[name] = self._count(own)
        return sum(self._parts.get(name, 1) for name in names)

    def is_used(self, definition: str) -> bool:
        return any(key[0] == definition for key in self._expanded)

    def translate(self, tree: Tree, bound: Bound = ()) -> sp.Expr:
        match tree.kind:
            case "number":
                return _number(tree.text)
            case "name":
                return self._name(tree.text, bound)
            case "call":
                return _real(self._call(tree, bound), f"{tree.text}(...)")
            case "compare":
                raise InputError("a comparison belongs in where(a < b, p, q)")
        parts = [self.translate(part, bound) for part in tree.parts]
        match tree.kind:
            case "sum":
                return sp.Add(*parts)
            case "product":
                return _real(sp.Mul(*parts), "a product")
            case "negative":
                return -parts[0]
            case "inverse":
                return _real(1 / parts[0], "a division by zero")
            case "power":
                return _power(*parts)
        return parts[0]

    def _name(self, name: str, bound: Bound) -> sp.Expr:
        if name in bound:
            return _variable(max(depth for depth, other in enumerate(bound) if other == name))
        if name in self.states or name in self.constants or name == "t":
            return symbol(name)
        if name in self.definitions:
            return self._definition(name, bound)
        if name == "pi":
            return sp.pi
        if name in RESERVED:
            raise InputError(f"'{name}' is a function; write {name}(...)")
        if name == "e":
            raise InputError("unknown name 'e'; for the exponential write exp(...)")
        known = [*self.states, *self.constants, *self.definitions, *filter(None, bound)]
        if not known:
            raise InputError(f"a number is needed here, and '{name}' is not one")
        raise self._unknown("name", name, known)

    def _unknown(self, what: str, name: str, known: list[str]) -> InputError:
        factors = factors_in(name, {*self.states, *self.constants, *self.definitions, *known})
        if factors:
            return MissingProduct(f"unknown {what} '{name}': perhaps a '*' is missing")
        return InputError(unknown(what, name, known))

    def _declares(self, name: str) -> bool:
        return name in self.states or name in self.constants or name in self.definitions

    def _definition(self, name: str, bound: Bound) -> sp.Expr:
        # A definition may use the variable of an integral around it, as a kernel does, but that
        # variable never captures a name that the file declares.
        visible = tuple("" if self._declares(other) else other for other in bound)
        key = (name, visible)
        if key not in self._expanded:
            entry = self.definitions[name]
            if name in self._expanding:
                circle = " -> ".join([*self._expanding[self._expanding.index(name) :], name])
                raise entry.error(f"the definitions go in a circle: {circle}")
            self._expanding.append(name)
            try:
                with entry.blamed(), self.reading(entry.formula(), f"{name}: ") as tree:
                    self._expanded[key] = self.translate(tree, visible)
            finally:
                self._expanding.pop()
        return self._expanded[key]

    def _call(self, tree: Tree, bound: Bound) -> sp.Expr:
        name = tree.text
        if name in self.states:
            return self._past(tree, bound)
        if name == "where":
            return self._where(tree, bound)
        if name == "integral":
            return self._integral(tree, bound)
        if self._declares(name) or name in (*bound, "t", "pi"):
            raise MissingProduct(f"'{name}' is not a function or a state, so a '*' is missing")
        if name not in FUNCTIONS:
            raise self._unknown("function", name, [*FUNCTIONS, *self.states])
        return applied(name, [self.translate(part, bound) for part in tree.parts])

    def _past(self, tree: Tree, bound: Bound) -> sp.Expr:
        name = tree.text
        require_arguments(len(tree.parts), 1, f"{name}(t - lag)")
        if not self._mentions_time(tree.parts[0], bound):
            raise MissingProduct(
                f"the brackets after the state '{name}' hold no t, as {name}(t - lag) would, "
                "so a '*' is missing"
            )
        time = self.translate(tree.parts[0], bound)
        return symbol(name) if time == TIME else Past(self.states[name], time)

    def _mentions_time(self, tree: Tree, bound: Bound) -> bool:
        if tree.kind == "name":
            return tree.text == "t" or tree.text in bound
        if tree.kind == "call" and tree.text in self.states:
            return False
        return any(self._mentions_time(part, bound) for part in tree.parts)

    def _where(self, tree: Tree, bound: Bound) -> sp.Expr:
        require_arguments(len(tree.parts), 3, "where(a < b, p, q)")
        then, otherwise = (self.translate(part, bound) for part in tree.parts[1:])
        return self.choose(tree.parts[0], then, otherwise, bound)

    def choose(self, test: Tree, then: sp.Expr, otherwise: sp.Expr, bound: Bound = ()) -> sp.Expr:
        """`then` where the comparison holds, and `otherwise` elsewhere."""
        if test.kind != "compare":
            raise InputError("a comparison is needed here, such as a < b")
        sides = [self.translate(part, bound) for part in test.parts]
        for operator, left, right in zip(test.text.split(), sides, sides[1:], strict=False):
            gap = left - right if operator in (">", "<=") else right - left
            then = Where(gap, otherwise, then) if "=" in operator else Where(gap, then, otherwise)
        return then

    def _integral(self, tree: Tree, bound: Bound) -> sp.Expr:
        require_arguments(len(tree.parts), 4, "integral(f, s, lo, hi)")
        body, variable, lo, hi = tree.parts
        if variable.kind != "name" or variable.text == "t" or variable.text in self.states:
            raise InputError("the second argument of integral must be a new name, such as s")
        return Quadrature(
            self.translate(body, (*bound, variable.text)),
            _variable(len(bound)),
            self.translate(lo, bound),
            self.translate(hi, bound),
        )


def read_number(source: Entry | str) -> float:
    """A constant such as `1e-3`, `1/3` or `exp(1)`."""
    if isinstance(source, Entry):
        with source.blamed():
            return read_number(source.formula())
    expression = Scope().read(source)
    if expression.free_symbols or expression.has(Quadrature):
        raise InputError(f"a number is needed here, and '{source}' is not one")
    return float(expression)


def _variable(depth: int) -> sp.Symbol:
    return symbol(f"_s{depth}")  # no declared name starts with an underscore


def _number(text: str) -> sp.Expr:
    exponent = text.lower().partition("e")[2]
    if len(text) > MAX_DIGITS or abs(int(exponent or 0)) > MAX_DIGITS or math.isinf(float(text)):
        raise InputError(f"the number {text[:30]} is out of range")
    return sp.Rational(text)


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if exponent.is_number and not exponent.has(Quadrature):
        # sympy works out 9^9^9 exactly, and (2*x)^9^9 too, given the time.
        coefficient = base.as_coeff_Mul()[0]
        size = (
            coefficient.p.bit_length() + coefficient.q.bit_length()
            if coefficient.is_Rational
            else 64
        )
        if abs(exponent) * size > _MAX_BITS:
            if not (base.is_Number and base > 0):
                raise InputError("a power is out of range")
            return _real(sp.Float(base, 30) ** exponent, "a power")
    return _real(base**exponent, "a power").replace(sp.Abs, absolute)  # as in sqrt(x^2)


def _real(expression: sp.Expr, what: str) -> sp.Expr:
    factor = expression.as_coeff_Mul()[0]
    if factor.is_Rational and factor.p.bit_length() + factor.q.bit_length() > 2 * _MAX_BITS:
        raise InputError(f"{what} has too many digits")
    is_constant = expression.is_number and not expression.has(Quadrature, Past)
    if expression.has(sp.I, sp.zoo, sp.nan, sp.oo, -sp.oo) or (
        is_constant and not math.isfinite(real_value(expression))
    ):
        raise InputError(f"{what} has no finite real value")
    return expression
