"""What each name means, and the translation of a syntax tree into sympy."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import NamedTuple

import sympy as sp

from lagcheck.documents.entries import Entry
from lagcheck.documents.letters import in_ascii
from lagcheck.errors import InputError, MissingProduct, warn
from lagcheck.model.language.brackets import Names, integer_parts, is_read_as_time, looks_like_time
from lagcheck.model.language.functions import (
    FUNCTIONS,
    RESERVED,
    absolute,
    applied,
    require_arguments,
)
from lagcheck.model.language.integrals import INFINITY, integral_of, is_infinite
from lagcheck.model.language.mending import (
    inverse_or_product,
    mended,
    products_spelling,
    time_or_product,
    unknown_word,
)
from lagcheck.model.language.nodes import (
    TIME,
    Diff,
    Past,
    Quadrature,
    Where,
    at_time,
    real_value,
    symbol,
)
from lagcheck.model.language.syntax import Tree, parse

MAX_DIGITS = 400
MAX_PARTS = 100_000
"""Of one expression, with its definitions written out."""
_MAX_BITS = 100_000

Bound = tuple[str, ...]
"""The integration variables in force, outermost first."""


class _Size(NamedTuple):
    """Of an expression with its definitions written out."""

    parts: int
    timed: int
    """How many of them are t or a present state, which a change of time replaces."""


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
        self._sizes: dict[str, _Size] = {}
        self._of_the_file = self.declared
        self._sources: list[Entry | str] = []
        self._is_of_claim = False

    def with_constants(self, names: Iterable[str]) -> "Scope":
        """The scope of a claim: with these further names, and with `diff` through equilibria."""
        wider = Scope(self.states, [*self.constants, *names], self.definitions)
        wider._is_of_claim = True
        wider._of_the_file = self._of_the_file
        return wider

    @property
    def declared(self) -> frozenset[str]:
        return frozenset([*self.states, *self.constants, *self.definitions])

    def read(self, source: Entry | str) -> sp.Expr:
        """The expression in `source`, with every definition written out."""
        with self.reading(source, f"{source.label}: " if isinstance(source, Entry) else "") as tree:
            return self.translate(tree)

    def read_condition(self, entry: Entry) -> sp.Expr:
        """An expression that is positive where the comparison in `entry` holds.

        A chain such as a < x < b gives the least of its gaps.
        """
        with self.reading(entry, f"{entry.label}: ") as tree:
            if tree.kind != "compare" or "=" in tree.text.split():
                raise InputError(
                    "a threshold needs the side from which it is reached: write x > h for a "
                    "state that rises to h, or x < h for one that falls to it"
                )
            sides = [self.translate(part) for part in tree.parts]
            gaps = [
                left - right if ">" in sign else right - left
                for sign, left, right in zip(tree.text.split(), sides, sides[1:], strict=False)
            ]
            return gaps[0] if len(gaps) == 1 else applied("min", gaps)

    @contextmanager
    def reading(self, text: Entry | str, label: str = "") -> Iterator[Tree]:
        """The text's tree, to translate. A missing '*' is then shown mended, after the label.

        Errors and warnings get the place of an entry.
        """
        formula = text.formula() if isinstance(text, Entry) else text
        self._sources.append(text)
        with text.blamed() if isinstance(text, Entry) else nullcontext():
            try:
                tree = parse(formula)
                if self._size(tree).parts > MAX_PARTS:
                    cause = f"written out, the expression has more than {MAX_PARTS:,} parts"
                    raise InputError(cause)
                for doubt in integer_parts(tree, self._names()):
                    self._warn(doubt)
                yield tree
            except MissingProduct as error:
                for name in self.definitions:  # to learn which of them change with time
                    self._size(Tree("name", name))
                line = mended(formula, self._names())
                is_product = line.count("*") > in_ascii(formula).count("*")
                cause = error.cause if is_product else "brackets must follow a function's name"
                raise InputError(f"{cause}; write {label}{line}") from None
            except RecursionError:
                raise InputError("the definitions are nested too deeply") from None
            finally:
                self._sources.pop()

    def _warn(self, cause: str) -> None:
        source = self._sources[-1] if self._sources else ""
        warn(cause, *((source.file, source.line) if isinstance(source, Entry) else ("", None)))

    def _names(self, bound: Bound = ()) -> Names:
        varying = {name for name, size in self._sizes.items() if size.timed}
        constants = {*self.constants, *self.definitions} - {*varying, *self.states}
        return Names(self.states, varying, constants, bound)

    def _size(self, tree: Tree) -> _Size:
        sizes = [self._size(part) for part in tree.parts]
        parts, timed = sum(size.parts for size in sizes), sum(size.timed for size in sizes)
        name = tree.text if tree.kind in ("name", "call") else ""
        if name in self.definitions:
            if name not in self._sizes:
                self._sizes[name] = _Size(1, 1)  # a circle is reported later
                with self.reading(self.definitions[name], f"{name}: ") as written:
                    self._sizes[name] = self._size(written)
            own = self._sizes[name]
            return _Size(own.parts + own.timed * parts, own.timed * timed) if sizes else own
        is_timed = tree.kind == "name" and (name == "t" or name in self.states)
        return _Size(1 + parts, 1 if is_timed else timed)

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
            case "compare" if "=" in tree.text.split():
                raise InputError("unexpected '=': a formula is needed here, and not an equation")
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
                base, exponent = tree.parts
                if base == Tree("name", "e") and exponent.kind != "number":
                    self._warn(
                        "e^... is a power of the 'e' that is declared here: for the exponential "
                        "write exp(...), and for that power write (e)^..."
                    )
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
        if name in INFINITY:
            raise InputError(f"'{name}' can only be a limit, as in integral(f, s, 0, inf)")
        raise self._unknown(name, bound, is_called=False)

    def _unknown(self, word: str, bound: Bound, is_called: bool) -> InputError:
        known = [*self.states, *self.constants, *self.definitions, *filter(None, bound)]
        if known and products_spelling(word, {*known, "t", "pi"}, is_called):
            what = "function" if is_called else "name"
            return MissingProduct(f"unknown {what} '{word}': perhaps a '*' is missing")
        return InputError(unknown_word(word, known, is_called))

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
                with self.reading(entry, f"{name}: ") as tree:
                    self._expanded[key] = self.translate(tree, visible)
            finally:
                self._expanding.pop()
        return self._expanded[key]

    def _call(self, tree: Tree, bound: Bound) -> sp.Expr:
        name = tree.text
        if name == "where":
            return self._where(tree, bound)
        if name == "integral":
            return self._integral(tree, bound)
        if name in self.states or name in self.definitions:
            return self._past(tree, bound)
        # A claim's own value named gamma does not hide the function from the model's definitions.
        hiding = self._of_the_file if self._expanding else self.constants
        if name in FUNCTIONS and (name in RESERVED or name not in (*hiding, *bound)):
            if advice := inverse_or_product(name, self._of_the_file):
                self._warn(f"'{name}' is read as one function: {advice}")
            if name == "diff":
                return self._diff(tree, bound)
            return applied(name, [self.translate(part, bound) for part in tree.parts])
        if name in (*self.constants, *bound, "t", "pi"):
            raise MissingProduct(f"'{name}' is not a function or a state, so a '*' is missing")
        raise self._unknown(name, bound, is_called=True)

    def _past(self, tree: Tree, bound: Bound) -> sp.Expr:
        """A state or a definition at the time in its brackets."""
        name, names = tree.text, self._names(bound)
        require_arguments(len(tree.parts), 1, f"{name}(t - lag)")
        if not is_read_as_time(name, tree.parts[0], names):
            raise MissingProduct(
                f"the brackets after '{name}' hold no time, as {name}(t - lag) would, "
                "so a '*' is missing"
            )
        if not looks_like_time(tree.parts[0], names):
            self._warn(time_or_product(name))
        time = self.translate(tree.parts[0], bound)
        if name in self.states:
            return symbol(name) if time == TIME else Past(self.states[name], time)
        # The definition's own integrals get variables that none in the time has.
        taken = [int(integral.args[1].name[2:]) + 1 for integral in time.atoms(Quadrature)]
        depth = max([len(bound), *taken])
        present = self._definition(name, bound + ("",) * (depth - len(bound)))
        return at_time(present, time, [symbol(state) for state in self.states])

    def _diff(self, tree: Tree, bound: Bound) -> sp.Expr:
        """The derivative itself in a model's formulas, and a Diff in a claim's."""
        require_arguments(len(tree.parts), 2, "diff(f, p)")
        by = tree.parts[1]
        if by.kind != "name" or by.text in self.definitions:
            raise InputError("the second argument of diff must be a parameter or a state")
        formula, variable = (self.translate(part, bound) for part in tree.parts)
        if not variable.is_Symbol:
            raise InputError(f"'{by.text}' is a number, so there is no derivative by it")
        has_states = formula.has(Past, *map(symbol, self.states))
        if variable == TIME and has_states:
            raise InputError("diff(f, t) cannot hold states; write out their rates instead")
        is_partial = not has_states or (by.text in self.states and not formula.has(Past))
        if self._is_of_claim and not self._expanding:
            return Diff(formula, variable)  # any name may yet stand for what a check finds
        if not is_partial:
            raise InputError(
                f"diff(..., {by.text}) holds states, so it is a derivative through an equilibrium, "
                "which only a claim can use; here write the derivative out"
            )
        return formula.diff(variable)

    def _where(self, tree: Tree, bound: Bound) -> sp.Expr:
        require_arguments(len(tree.parts), 3, "where(a < b, p, q)")
        then, otherwise = (self.translate(part, bound) for part in tree.parts[1:])
        return self.choose(tree.parts[0], then, otherwise, bound)

    def choose(self, test: Tree, then: sp.Expr, otherwise: sp.Expr, bound: Bound = ()) -> sp.Expr:
        """`then` where the comparison holds, and `otherwise` elsewhere."""
        if test.kind != "compare":
            raise InputError("a comparison is needed here, such as a < b")
        if "=" in test.text.split():
            raise InputError("a switch cannot test for equality; use <, <=, > or >=")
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
        integrand = self.translate(body, (*bound, variable.text))
        return integral_of(
            integrand, _variable(len(bound)), self._limit(lo, bound), self._limit(hi, bound)
        )

    def _limit(self, tree: Tree, bound: Bound) -> sp.Expr:
        if tree.kind == "group":
            return self._limit(tree.parts[0], bound)
        if tree.kind == "negative":
            return -self._limit(tree.parts[0], bound)
        is_ours = not self._declares(tree.text) and tree.text not in bound
        if tree.kind == "name" and tree.text in INFINITY and is_ours:
            return sp.oo
        return self.translate(tree, bound)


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
    if expression.has(sp.I, sp.zoo, sp.nan):
        raise InputError(f"{what} has no finite real value")
    if is_infinite(expression) or (is_constant and not math.isfinite(real_value(expression))):
        raise InputError(f"{what} has no finite real value")
    return expression
