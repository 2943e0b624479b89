"""The grammar of expressions: text to a tree that keeps the order in which it was written.

A parser of our own, because Python's reserves names such as `lambda` and cannot say that a
`*` is missing.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from lagcheck.errors import InputError

Kind = Literal[
    "number", "name", "call", "group", "sum", "negative", "product", "inverse", "power", "compare"
]

NAME = r"[^\W\d_]\w*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
COMPARISONS = ("<", "<=", ">", ">=")
MAX_NESTING = 60

_TOKEN = re.compile(rf"(?P<number>{NUMBER})|(?P<name>{NAME})|(?P<sign>\*\*|<=|>=|[-+*/^(),<>])|\S")


@dataclass(frozen=True)
class Tree:
    """`text` is the number, the name, or a comparison's operators with spaces between."""

    kind: Kind
    text: str = ""
    parts: tuple["Tree", ...] = ()

    def walk(self) -> Iterator["Tree"]:
        yield self
        for part in self.parts:
            yield from part.walk()


def parse(text: str) -> Tree:
    """Parse an expression or a comparison."""
    parser = _Parser(text)
    tree = parser.comparison()
    parser.expect("")
    return tree


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = list(_TOKEN.finditer(text))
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
            raise InputError(f"a '(' is never closed in '{self.text}'")
        elif self.next_kind() in ("number", "name") or self.peek() == "(":
            token = self.tokens[self.position]
            mended = f"{self.text[: token.start()].rstrip()}*{self.text[token.start() :]}"
            raise InputError(f"an operator is missing before '{token[0]}'; did you mean {mended}")
        else:
            raise self.unexpected()

    def unexpected(self) -> InputError:
        if not self.peek():
            return InputError(f"'{self.text}' ends too early")
        hint = "; decimals are written with a point" if self.peek() == "," else ""
        return InputError(f"unexpected '{self.peek()}' in '{self.text}'{hint}")

    def comparison(self) -> Tree:
        sides, operators = [self.sum()], []
        while self.peek() in COMPARISONS:
            operators.append(self.take())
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
            return (
                Tree("call", name, self.arguments()) if self.peek() == "(" else Tree("name", name)
            )
        if self.peek() != "(":
            raise self.unexpected()
        self.take()
        inner = self.comparison()
        self.expect(")")
        return inner if inner.kind == "compare" else Tree("group", parts=(inner,))

    def arguments(self) -> tuple[Tree, ...]:
        arguments: list[Tree] = []
        while not arguments or self.peek() == ",":
            self.take()
            arguments.append(self.comparison())
        self.expect(")")
        return tuple(arguments)
