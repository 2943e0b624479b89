"""The grammar of expressions: text to a tree that keeps the order in which it was written.

A parser of our own, because Python's reserves names such as `lambda` and cannot say that a
`*` is missing.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from lagcheck.documents.commas import comma_advice, is_decimal_comma
from lagcheck.documents.letters import in_ascii
from lagcheck.errors import InputError, MissingProduct
from lagcheck.model.language.functions import FEWEST_ARGUMENTS

Kind = Literal[
    "number",
    "name",
    "call",
    "group",
    "sum",
    "negative",
    "product",
    "inverse",
    "power",
    "compare",
    "past",
    "marked",
]
"""The parser gives no "past": it takes the names in force to tell x(t - 1) from a call. Nor does
it give "marked", which is a part to be typeset in a box."""

NAME = r"[^\W\d_]\w*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
COMPARISONS = ("<", "<=", ">", ">=", "=", "==")
MAX_NESTING = 60

CLOSING = {"(": ")", "[": "]", "{": "}"}

_TOKEN = re.compile(rf"(?P<number>{NUMBER})|(?P<name>{NAME})|(?P<sign>\*\*|<=|>=|==|\S)")
Tokens = list[re.Match[str]]


@dataclass(frozen=True)
class Tree:
    """`text` is the number, the name, a group's opening bracket, or a comparison's operators."""

    kind: Kind
    text: str = ""
    parts: tuple["Tree", ...] = ()

    def walk(self) -> Iterator["Tree"]:
        yield self
        for part in self.parts:
            yield from part.walk()


def tokens_of(text: str) -> Tokens:
    return list(_TOKEN.finditer(text))


def parse(text: str) -> Tree:
    """Parse an expression or a comparison."""
    parser = _Parser(in_ascii(text))
    tree = parser.comparison()
    parser.expect("")
    return tree


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = tokens_of(text)
        self.position = 0
        self.depth = 0

    def peek(self) -> str:
        return self.tokens[self.position][0] if self.position < len(self.tokens) else ""

    def take(self) -> str:
        token = self.peek()
        self.position += 1
        return token

    def next_kind(self) -> str | None:
        return self.tokens[self.position].lastgroup if self.peek() else None

    def expect(self, closing: str) -> None:
        if self.peek() == closing:
            self.take()
        elif not self.peek():
            opening = next(bracket for bracket in CLOSING if CLOSING[bracket] == closing)
            raise InputError(f"a '{opening}' is never closed in '{self.text}'")
        elif self.next_kind() == "number" == self.tokens[self.position - 1].lastgroup:
            raise InputError(f"two numbers stand side by side in '{self.text}'")
        elif self.next_kind() in ("number", "name") or self.peek() in CLOSING:
            raise MissingProduct(f"a '*' is missing before '{self.peek()}'")
        else:
            raise self.unexpected()

    def unexpected(self) -> InputError:
        if not self.peek():
            return InputError(f"'{self.text}' ends too early")
        at = self.tokens[self.position].start()
        if re.match(r"\d,\d", self.text[at - 1 :]) and (advice := comma_advice(self.text, at)):
            return InputError(advice)
        return InputError(f"unexpected '{self.peek()}' in '{self.text}'")

    def comparison(self) -> Tree:
        sides, operators = [self.sum()], []
        while self.peek() in COMPARISONS:
            operators.append(self.take().replace("==", "="))
            sides.append(self.sum())
        return Tree("compare", " ".join(operators), tuple(sides)) if operators else sides[0]

    def sum(self) -> Tree:
        terms = [self.product()]
        while self.peek() in ("+", "-"):
            sign, term = self.take(), self.product()
            terms.append(term if sign == "+" else Tree("negative", parts=(term,)))
        return Tree("sum", parts=tuple(terms)) if len(terms) > 1 else terms[0]

    def product(self) -> Tree:
        factors = [self.signed()]
        while self.peek() in ("*", "/"):
            sign, factor = self.take(), self.signed()
            factors.append(factor if sign == "*" else Tree("inverse", parts=(factor,)))
        return Tree("product", parts=tuple(factors)) if len(factors) > 1 else factors[0]

    def signed(self) -> Tree:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise InputError(f"the expression is nested more than {MAX_NESTING} deep")
        if self.peek() in ("+", "-"):
            sign, operand = self.take(), self.signed()
            tree = operand if sign == "+" else Tree("negative", parts=(operand,))
        else:
            tree = self.atom()
            if self.peek() in ("^", "**"):
                self.take()
                tree = Tree("power", parts=(tree, self.signed()))
        self.depth -= 1
        return tree

    def atom(self) -> Tree:
        if self.next_kind() == "number":
            return Tree("number", self.take())
        if self.next_kind() == "name":
            name = self.take()
            return self.call(name) if self.peek() in CLOSING else Tree("name", name)
        if self.peek() not in CLOSING:
            raise self.unexpected()
        opening = self.take()
        inner = self.comparison()
        self.expect(CLOSING[opening])
        return inner if inner.kind == "compare" else Tree("group", opening, (inner,))

    def call(self, name: str) -> Tree:
        closing, commas = CLOSING[self.take()], []
        arguments = [self.comparison()]
        while self.peek() == ",":
            commas.append(self.tokens[self.position - 1 : self.position + 2])
            self.take()
            arguments.append(self.comparison())
        self.expect(closing)
        # Where the count of arguments allows it, two whole numbers with no space are one decimal.
        if len(arguments) > FEWEST_ARGUMENTS.get(name, 1):
            suspects = [
                comma.start()
                for before, comma, after in commas
                if is_decimal_comma(self.text[before.start() : after.end()])
            ]
            may_be_two = name in ("min", "max") or len(suspects) > 1
            if suspects and (advice := comma_advice(self.text, suspects[0], may_be_two)):
                raise InputError(advice)
        return Tree("call", name, tuple(arguments))
