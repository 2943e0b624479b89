"""Moving through tokens, and reading the smallest things in them: numbers and symbols."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import pairwise

from lagcheck.errors import InputError
from lagcheck.model.importers.latex.symbols import LETTERS, Node, Symbol, two_readings
from lagcheck.model.importers.latex.tokens import (
    FUNCTIONS,
    OPENING,
    ROW,
    THIN,
    WIDE,
    Token,
    Tokens,
    flattened,
    shown,
)

_ACCENTS = (r"\hat", r"\bar", r"\tilde", r"\check", r"\underline")
_FONTS = {r"\mathcal": "cal", r"\mathscr": "cal", r"\mathfrak": "frak", r"\mathbb": "bb"}
_BOLD = (r"\mathbf", r"\boldsymbol", r"\bm", r"\vec")
_NOT_READ = {
    r"\sum": "write the sum out, term by term",
    r"\prod": "write the product out, factor by factor",
    r"\dots": "write out what the dots stand for",
    r"\vdots": "write out what the dots stand for",
    r"\pm": "it stands for two formulas, so choose + or -",
    r"\mp": "it stands for two formulas, so choose + or -",
    **dict.fromkeys(_BOLD, "a vector or a matrix must be written out in its components"),
    ",": "write a decimal point, and no mark between thousands",
}


@dataclass(frozen=True)
class Dialect:
    """What a parser must know beforehand.

    Attributes:
        step: The index of a map, so that x_{n-1} is read as x(n - 1).
        declared: The names in force, of which those with several letters are read as words.
    """

    step: Symbol | None = None
    declared: Collection[str] = ()


def is_letter(token: Token) -> bool:
    """Whether it is a Latin or Greek letter, or an upright word."""
    is_word = token.text.isascii() and token.text[0].isalpha() and token.text.isalnum()
    return is_word or (token.text[0] == "\\" and token.text[1:] in LETTERS)


def spelled(tokens: Tokens) -> str:
    r"""An index as plain text: `\max` is max, and `1, 2` is 1,2."""
    inside = (token.text for token in flattened(tokens) if token.text not in ("{", THIN, "_"))
    return "".join(text.removeprefix("\\") for text in inside)


class Cursor:
    """A place in the tokens of one formula."""

    def __init__(self, tokens: Tokens, dialect: Dialect, line: int) -> None:
        self.tokens = [token for token in tokens if token.text not in (THIN, WIDE, ROW, "&")]
        self.dialect, self.place, self._line = dialect, 0, line
        self._after_gap = {id(after) for gap, after in pairwise(tokens) if gap.text == THIN}

    def peek(self, ahead: int = 0) -> str:
        place = self.place + ahead
        return self.tokens[place].text if place < len(self.tokens) else ""

    @property
    def line(self) -> int:
        return (
            self.tokens[min(self.place, len(self.tokens) - 1)].line if self.tokens else self._line
        )

    @property
    def is_after_gap(self) -> bool:
        """Whether a printed space comes before the next token."""
        return bool(self.peek()) and id(self.tokens[self.place]) in self._after_gap

    def take(self) -> Token:
        if not self.peek():
            raise self.unexpected()
        self.place += 1
        return self.tokens[self.place - 1]

    def skip(self, *texts: str) -> bool:
        """Pass the next token if it is one of these, and say whether it was."""
        is_there = self.peek() in texts
        self.place += is_there
        return is_there

    def argument(self) -> Tokens:
        """A group's contents, or else one token, as TeX takes them."""
        token = self.take()
        if token.text in (*_ACCENTS, *_FONTS):
            return [token, self.take()]
        return token.parts if token.text == "{" else [token]

    def error(self, cause: str) -> InputError:
        return InputError(cause, None, self.line)

    def unexpected(self) -> InputError:
        text = self.peek()
        if not text:
            return self.error(f"{shown(self.tokens)} ends too early")
        found = shown([self.tokens[self.place]])
        if text in _NOT_READ:
            return self.error(f"{found} cannot be read in {shown(self.tokens)}: {_NOT_READ[text]}")
        if re.fullmatch(r"\\[A-Za-z]+", text):
            return self.error(
                f"the command {found} is not known here; if it is a macro, put its "
                r"\newcommand before the formula"
            )
        return self.error(f"unexpected {found} in {shown(self.tokens[max(0, self.place - 12) :])}")

    def _adjoining(self, longest: int) -> str:
        """The single characters ahead that no space parts."""
        text = ""
        for token in self.tokens[self.place : self.place + longest]:
            is_apart = token.is_spaced or id(token) in self._after_gap
            if len(token.text) > 1 or (text and is_apart):
                break
            text += token.text
        return text

    def number(self) -> Node | None:
        ahead = self._adjoining(longest=500)
        found = re.match(r"[0-9]+(?:\.[0-9]+)?|\.[0-9]+", ahead)
        if not found:
            return None
        node = Node("number", found[0], line=self.line)
        if power := re.match(r"[eE]([-+]?[0-9]+)", ahead[found.end() :]):
            advice = rf"write {found[0]} \times 10^{{{power[1]}}}, or put \cdot before the letter"
            raise two_readings(node, f"the number {found[0]}{power[0]}", "a product", advice)
        self.place += found.end()
        return node

    def function(self) -> str | None:
        r"""The name of a built-in function, taken if it is next. `exp(` may lack its backslash."""
        if self.peek().startswith("\\") and self.peek()[1:] in FUNCTIONS:
            return self.take().text[1:]
        ahead = self._adjoining(longest=7)
        for name in sorted(FUNCTIONS, key=len, reverse=True):
            if ahead.startswith(name) and name not in self.dialect.declared:
                if len(name) > 2 and self.peek(len(name)) in OPENING:
                    self.place += len(name)
                    return name
                if name in ("sin", "cos", "exp") or self.peek(len(name)) in OPENING:
                    advice = rf"write \{name}, or put \cdot between the letters"
                    place = Node("name", line=self.line)
                    raise two_readings(place, f"the function {name}", "*".join(name), advice)
        return None

    def letter(self) -> Symbol | None:
        """A letter with its accent or font, taken if it is next."""
        if self.peek() in (*_ACCENTS, *_FONTS):
            command = self.take().text
            inside = Cursor(self.argument(), self.dialect, self.line)
            symbol = inside.letter()
            if symbol and inside.skip("_"):
                symbol = symbol._replace(subscript=inside.index(inside.argument()))
            if not symbol or inside.peek():
                raise self.error(f"'{command}' can stand only on one symbol")
            if command in _FONTS:
                return symbol._replace(font=_FONTS[command])
            return symbol._replace(marks=(*symbol.marks, command[1:]))
        parts = self.tokens[self.place].parts if self.peek() == "{" else ()
        if len(parts) == 1 and is_letter(parts[0]):
            self.tokens[self.place] = replace(parts[0], is_spaced=True)
        if not (self.peek() and is_letter(self.tokens[self.place])):
            return None
        return Symbol(self._declared_word() or self.take().text.removeprefix("\\"))

    def _declared_word(self) -> str | None:
        """Letters side by side are one name only if that name is declared."""
        declared = self.dialect.declared
        ahead = self._adjoining(longest=40) if declared else ""
        for length in range(len(ahead), 1, -1):
            if (word := ahead[:length]) in declared and word.isalnum():
                if self.peek(length) == "_":
                    continue
                if all(letter in declared or letter == "t" for letter in word):
                    advice = rf"write \mathrm{{{word}}}, or put \cdot between the letters"
                    raise two_readings(Node("name", line=self.line), word, "*".join(word), advice)
                self.place += length
                return word
        return None

    def index(self, tokens: Tokens) -> str:
        text = spelled(tokens)
        if not re.fullmatch(r"[A-Za-z0-9]+(?:,[A-Za-z0-9]+)*", text):
            raise self.error(f"the index {shown(tokens)} cannot be part of a name")
        return text
