r"""A manuscript's own commands, from \newcommand, \def, \let and \DeclareMathOperator."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from lagcheck.model.importers.latex.tokens import MAX_TOKENS, Token, Tokens, argument, tokens_of
from lagcheck.model.language.syntax import MAX_NESTING

_DEFINITION = re.compile(
    r"\\(?P<how>(?:re)?newcommand|providecommand|DeclareMathOperator|def)\*?\s*"
    r"(?:\{\s*(?P<braced>\\[A-Za-z]+)\s*\}|(?P<bare>\\[A-Za-z]+))\s*"
    r"(?:\[(?P<count>\d)\]\s*(?:\[(?P<default>[^\]\n]{0,200})\]\s*)?|(?P<marks>(?:#\d){1,9}))?\{"
)
_LET = re.compile(r"\\let\s*(\\[A-Za-z]+)\s*=?\s*(\\[A-Za-z]+)")
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_READS_A_FILE = (r"\input", r"\include")


@dataclass(frozen=True)
class Macro:
    """`start` and `end` are where its definition stands in the text."""

    name: str
    body: str
    count: int
    default: str | None
    start: int
    end: int


def macros_in(text: str) -> list[Macro]:
    r"""The definitions in a text that has no comments, in order.

    A \let is left out if it keeps or swaps a meaning that the file changes, or is inside a macro.
    """
    defined = list(_definitions_in(text))
    outside = zip(
        [0, *(m.end for m in defined)], [*(m.start for m in defined), len(text)], strict=True
    )
    lets = [found for start, end in outside for found in _LET.finditer(text, start, end)]
    changed = {macro.name: macro.start for macro in defined} | {let[1]: len(text) for let in lets}
    steady = (let for let in lets if changed.get(let[2], -1) < let.start())
    aliases = [Macro(let[1], let[2], 0, None, let.start(), let.end()) for let in steady]
    return sorted([*defined, *aliases], key=lambda macro: macro.start)


def _definitions_in(text: str) -> Iterator[Macro]:
    position = 0
    while found := _DEFINITION.search(text, position):
        depth = 1
        for brace in _BRACE.finditer(text, found.end()):
            depth += {"{": 1, "}": -1}.get(brace[0], 0)
            if depth == 0:
                break
        if depth:
            return
        body, position = text[found.end() : brace.start()], brace.end()
        if found["how"] == "DeclareMathOperator":
            body = rf"\operatorname{{{body}}}"
        count = int(found["count"] or (found["marks"] or "").count("#"))
        name = found["braced"] or found["bare"]
        yield Macro(name, body, count, found["default"], found.start(), position)


class Expansion:
    """Writes macros out, within limits on depth and on the tokens made, over a whole file."""

    def __init__(self, macros: Sequence[Macro]) -> None:
        self._macros: dict[str, list[Macro]] = {}
        for macro in macros:
            self._macros.setdefault(macro.name, []).append(macro)
        self._made = 0

    def of(self, tokens: Tokens, position: int, depth: int = 0) -> list[Token]:
        """The tokens with each macro as it is defined at this position of the text."""
        waiting, found = list(reversed(tokens)), list[Token]()
        while waiting:
            token = waiting.pop()
            if depth > MAX_NESTING:
                raise token.error(f"macros and groups are nested more than {MAX_NESTING} deep")
            if token.text in _READS_A_FILE:
                raise token.error(f"'{token.text}' is not followed; import that file itself")
            known = (m for m in reversed(self._macros.get(token.text, ())) if m.start < position)
            if macro := next(known, None):
                arguments = _arguments(macro, token, waiting)
                body = self._filled(tokens_of(macro.body, token.line), arguments, token)
                waiting += reversed(body)
            elif token.parts:
                found.append(replace(token, parts=tuple(self.of(token.parts, position, depth + 1))))
            else:
                found.append(token)
        return found

    def _filled(self, body: Tokens, arguments: Sequence[Tokens], call: Token) -> list[Token]:
        waiting, found = list(reversed(body)), list[Token]()
        numbers = {str(place): given for place, given in enumerate(arguments, 1)}
        while waiting:
            token = waiting.pop()
            if token.text == "#" and waiting and waiting[-1].text in numbers:
                found += self._filled(numbers[waiting.pop().text], (), call)
                continue
            self._made += 1
            if self._made > MAX_TOKENS:
                raise call.error(f"written out, the macros have more than {MAX_TOKENS:,} parts")
            parts = tuple(self._filled(token.parts, arguments, call))
            found.append(replace(token, line=call.line, parts=parts))
        return found


def _arguments(macro: Macro, call: Token, waiting: list[Token]) -> list[Tokens]:
    found: list[Tokens] = []
    if macro.default is not None and waiting and waiting[-1].text == "[":
        waiting.pop()
        optional = []
        while waiting and (token := waiting.pop()).text != "]":
            optional.append(token)
        found.append(optional)
    elif macro.default is not None:
        found.append(tokens_of(macro.default, call.line))
    return found + [argument(waiting, call) for _ in range(macro.count - len(found))]
