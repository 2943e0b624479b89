"""The grammar of XPPAUT's formulas, which differs from the usual one.

From the loosest to the tightest, its operators are + - |, then * / & with the minus sign and not,
then ^ with the comparisons. All of them are read from the left. So 2^3^2 is 64, and a>b+c is
(a>b)+c. Spaces mean nothing, and neither does the case of a letter.
"""

import re
from dataclasses import dataclass
from typing import Literal

from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model.language.syntax import MAX_NESTING, NUMBER

NAME = r"[A-Za-z][A-Za-z0-9_]*"
COMPARISONS = ("<", ">", "<=", ">=", "==", "!=")

_LEVELS = (("+", "-", "|"), ("*", "/", "&"), ("^", *COMPARISONS))
_TOKEN = re.compile(rf"{NUMBER}|{NAME}'?|\*\*|[<>=!]=|.")


@dataclass(frozen=True)
class Node:
    """A part of a formula.

    A "chain" is operands with the `signs` between them. The minus sign, not, if, sum and int are
    calls; a convolution is the call "#". A name is in lower case.
    """

    kind: Literal["number", "name", "call", "chain", "group"]
    text: str = ""
    parts: tuple["Node", ...] = ()
    signs: tuple[str, ...] = ()


def parse(text: str) -> Node:
    """Parse a formula. Raises InputError for one that XPPAUT would not take either."""
    parser = _Parser(text)
    tree = parser.formula()
    parser.expect("")
    return tree


class _Parser:
    def __init__(self, text: str) -> None:
        self.shown = text.strip()[:100]
        tokens = _TOKEN.findall("".join(text.split()))
        self.tokens = ["^" if token == "**" else token.lower() for token in tokens]
        self.position = 0
        self.depth = 0

    def peek(self) -> str:
        return self.tokens[self.position] if self.position < len(self.tokens) else ""

    def take(self) -> str:
        self.position += 1
        return self.tokens[self.position - 1]

    def expect(self, token: str) -> None:
        if self.peek() != token:
            raise self.unexpected()
        self.position += 1

    def unexpected(self) -> InputError:
        token = self.peek()
        if not token:
            return InputError(f"'{self.shown}' ends too early")
        advice = "; XPPAUT needs brackets round a signed value" if token in ("-", "+") else ""
        return InputError(f"unexpected {token[:40]!r} in {self.shown!r}{advice}")

    def formula(self) -> Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise InputError(f"the expression is nested more than {MAX_NESTING} deep")
        tree = self.chain(0, is_first=True)
        self.depth -= 1
        return tree

    def chain(self, level: int, is_first: bool) -> Node:
        if level == len(_LEVELS):
            return self.atom()
        is_signed = level == 1 and (self.peek() == "not" or (is_first and self.peek() == "-"))
        prefix = self.take() if is_signed else ""
        operand = self.chain(level + 1, is_first)
        parts, signs = [Node("call", prefix, (operand,)) if prefix else operand], []
        while self.peek() in _LEVELS[level]:
            signs.append(self.take())
            parts.append(self.chain(level + 1, is_first=False))
        return Node("chain", "", tuple(parts), tuple(signs)) if signs else parts[0]

    def atom(self) -> Node:
        token = self.peek()
        if re.fullmatch(NUMBER, token):
            return Node("number", self.take())
        if token == "(":
            return Node("group", parts=(self.bracketed(),))
        if token == "not":
            raise InputError("XPPAUT misreads 'not' after an operator; write (not(...))")
        if not re.fullmatch(f"{NAME}'?", token):
            raise self.unexpected()
        name = self.take()
        if name == "int" and self.peek() in ("{", "["):
            return self.integral()
        if self.peek() != "(":
            return Node("name", name)
        self.take()
        parts = [self.formula()]
        while self.peek() == ",":
            self.take()
            parts.append(self.formula())
        self.expect(")")
        for word in {"if": ("then", "else"), "sum": ("of",)}.get(name, ()):
            self.expect(word)
            parts.append(self.bracketed())
        return Node("call", name, tuple(parts))

    def bracketed(self) -> Node:
        self.expect("(")
        inner = self.formula()
        self.expect(")")
        return inner

    def integral(self) -> Node:
        if self.take() == "[":
            raise UnsupportedModel("lagcheck does not cover a singular kernel, int[mu]{...}")
        parts = [self.formula()]
        if self.peek() == "#":
            self.take()
            parts.append(self.formula())
        self.expect("}")
        return Node("call", "#" if len(parts) == 2 else "int", tuple(parts))
