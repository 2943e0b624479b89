"""LaTeX as nested tokens, with one spelling for each sign and nothing that only sets a size."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pylatexenc.latexwalker import LatexWalker, LatexWalkerEndOfStream, LatexWalkerParseError
from pylatexenc.macrospec import LatexContextDb

from lagcheck.documents.letters import GREEK, in_ascii
from lagcheck.errors import InputError
from lagcheck.model.language.syntax import MAX_NESTING

MAX_TOKENS = 100_000
"""Of one display or formula, with its macros written out."""

ROW, WIDE, THIN = "\\\\", r"\quad", r"\,"
RELATIONS = ("=", "<", ">", r"\le", r"\ge", r"\ne", r"\in", r"\notin", r"\to", r"\approx")
OPENING = {"(": ")", "[": "]", r"\{": r"\}", r"\lfloor": r"\rfloor"}
FUNCTIONS = (
    *("exp", "ln", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "cot", "sec", "csc", "coth"),
    *("arcsin", "arccos", "arctan", "min", "max", "sign", "sgn", "mod", "atan2"),
)

_SPELLINGS = {
    ROW: r"\cr \newline \tabularnewline",
    WIDE: r"\qquad \hfill \enspace",
    THIN: r"\; \: \> ~ \thinspace \medspace \thickspace",
    r"\frac": r"\dfrac \tfrac \cfrac \nicefrac",
    r"\cdot": r"\times \bullet",
    r"\le": r"\leq \leqslant \leqq ≤ ⩽",
    r"\ge": r"\geq \geqslant \geqq ≥ ⩾",
    r"\ne": r"\neq ≠",
    r"\in": "∈",
    r"\infty": "∞",
    r"\int": "∫",
    r"\partial": "∂",
    r"\nabla": "∇",
    r"\to": r"\rightarrow \longrightarrow \mapsto →",
    r"\dots": r"\ldots \cdots \dotsc …",
    r"\hat": r"\widehat",
    r"\tilde": r"\widetilde",
    r"\bar": r"\overline",
    r"\Delta": r"\triangle \vartriangle \bigtriangleup \varDelta",
    r"\{": r"\lbrace",
    r"\}": r"\rbrace",
    "[": r"\lbrack",
    "]": r"\rbrack",
    "|": r"\vert \lvert \rvert \mid",
    "=": r"\equiv \triangleq \coloneqq \doteq",
    "<": r"\lt",
    ">": r"\gt",
    "*": r"\ast \star",
    "/": r"\div",
    "d": r"\dd \dif \ud \rmd",
    "'": r"\prime ′ ’",
}
_USUAL = {other: usual for usual, others in _SPELLINGS.items() for other in others.split()}
_SIZE = re.compile(r"\\(?:left|right|middle|[bB]igg?[lrm]?)")
_UNSEEN = re.compile(
    r"\\(?:(?:display|text|script)style|(?:no)?limits|nonumber|notag|!|allowbreak|displaybreak"
    r"|noindent|small|footnotesize|normalsize|relax|hline|protect|mathstrut|strut|ensuremath"
    r"|mathop|mathit|it|lefteqn|boxed|eqalign|xspace|smallskip|medskip|bigskip|/"
    r"|IEEE(?:yes|no)(?:sub)?number)"
)
_UNSEEN_WITH_ARGUMENT = re.compile(r"\\(?:label|tag|[hv]?phantom|vspace|noalign|color)")
_UPRIGHT = (r"\mathrm", r"\operatorname", r"\mathsf")
_PROSE = re.compile(r"\\(?:text(?:rm|it|bf|normal|up)?|[mh]box|(?:short)?intertext)")
_WITH_COLUMNS = re.compile(r"\\begin\{(?:array|alignat|alignedat|IEEEeqnarray)\*?\}")
_DERIVATIVES = {r"\dv": "d", r"\odv": "d", r"\pdv": r"\partial"}
"""The commands of the packages physics and derivative, with the sign of each."""
_PLAIN_ARRAYS = {r"\cases": r"\begin{cases}", r"\matrix": r"\begin{matrix}"}
_LENGTH = re.compile(r"\[-?[\d.]+[a-z]{2}\]|\[[tbc]\]")
_LONGEST_LENGTH = 10


@dataclass(frozen=True)
class Token:
    r"""A sign, a letter, a command or an upright word; or "{" or "\begin{name}" with its parts.

    `is_spaced` says that a space comes before it, and `is_prose` that it stood in `\text`.
    """

    text: str
    line: int
    is_spaced: bool = False
    parts: tuple["Token", ...] = ()
    is_prose: bool = False

    @property
    def is_environment(self) -> bool:
        return self.text.startswith(r"\begin{")

    def error(self, cause: str) -> InputError:
        return InputError(cause, None, self.line)


Tokens = Sequence[Token]


def tokens_of(text: str, line: int = 1) -> list[Token]:
    """Split LaTeX that begins on this line, and nest its groups. Nothing is interpreted."""
    if len(text) > MAX_TOKENS:
        raise InputError(f"the formula is longer than {MAX_TOKENS:,} characters", None, line)
    opened: list[tuple[Token, list[Token]]] = []
    found: list[Token] = []
    for token in _flat(text, line):
        if token.text == "{" or token.is_environment:
            if len(opened) >= MAX_NESTING:
                raise token.error(f"the formula is nested more than {MAX_NESTING} deep")
            opened.append((token, found))
            found = []
        elif token.text == "}" or token.text.startswith(r"\end{"):
            expected = "{" if token.text == "}" else token.text.replace("end", "begin", 1)
            if not opened or opened[-1][0].text != expected:
                raise token.error(f"this '{token.text}' closes no '{expected}'")
            opening, outer = opened.pop()
            outer.append(replace(opening, parts=tuple(found)))
            found = outer
        else:
            found.append(token)
    if opened:
        raise opened[-1][0].error(f"this '{opened[-1][0].text}' is never closed")
    return found


def _flat(text: str, line: int) -> Iterator[Token]:
    walker = LatexWalker(text, latex_context=LatexContextDb(), tolerant_parsing=False)
    position = counted = 0
    while True:
        try:
            found = walker.get_token(position)
        except LatexWalkerEndOfStream:
            return
        except LatexWalkerParseError:
            raise InputError(r"\begin and \end need a name in braces", None, line) from None
        line += text.count("\n", counted, found.pos)
        counted, position = found.pos, found.pos + found.len
        written = {
            "macro": f"\\{found.arg}",
            "begin_environment": f"\\begin{{{found.arg}}}",
            "end_environment": f"\\end{{{found.arg}}}",
        }.get(found.tok, found.arg)
        if found.tok != "comment" and written.strip() and unicodedata.category(written[0]) != "Cf":
            yield Token(written, line, text[found.pos - 1 : found.pos].isspace())


def tidied(tokens: Tokens) -> list[Token]:
    """With one spelling for each sign, words joined up, and labels and sizes left out."""
    waiting, found = list(reversed(tokens)), list[Token]()
    while waiting:
        token = waiting.pop()
        text = _usual(token.text)
        if _SIZE.fullmatch(text):
            _skip(waiting, ".")
        elif _UNSEEN_WITH_ARGUMENT.fullmatch(text) or text == r"\hspace":
            _skip(waiting, "*")
            _skip(waiting, "{")
            if text == r"\hspace":
                found.append(replace(token, text=WIDE))
        elif text in _UPRIGHT or _PROSE.fullmatch(text):
            inside = argument(waiting, token)
            found += _upright(inside, token) if text in _UPRIGHT else _prose(inside, token)
        elif text == r"\rm":
            found += _upright(waiting[::-1], token)
            waiting.clear()
        elif (text, waiting[-1].text if waiting else "") in ((":", "="), (r"\not", "=")):
            found.append(replace(waiting.pop(), text="=" if text == ":" else r"\ne"))
        elif text in (r"\underbrace", r"\overbrace"):
            inside = argument(waiting, token)
            if waiting and waiting[-1].text in ("_", "^"):
                argument(waiting, waiting.pop())  # its caption
            waiting += reversed(inside)
        elif text in _DERIVATIVES and waiting and waiting[-1].text == "{":
            waiting += reversed(_derivative(token, waiting))
        elif text in _PLAIN_ARRAYS:
            found += _group(
                replace(token, text=_PLAIN_ARRAYS[text], parts=tuple(argument(waiting, token)))
            )
        elif text == r"\eqno":
            found.append(replace(token, text=WIDE))
        elif text == "{" or token.is_environment:
            found += _group(token)
        elif not _UNSEEN.fullmatch(text):
            found.append(replace(token, text=text))
            if text == ROW:
                _skip(waiting, "*")
                _skip_length(waiting)
    return found


def _usual(text: str) -> str:
    if text in _USUAL:
        return _USUAL[text]
    if text[0] == "\\" and text[1:].isspace():
        return THIN
    if len(text) > 1 or text.isascii():
        return text
    plain = in_ascii(text)
    if plain in GREEK:
        return "\\" + plain
    is_lowered = unicodedata.decomposition(text).startswith("<sub>")
    return r"\cdot" if text in "×·⋅" else plain if len(plain) == 1 and not is_lowered else text


def _derivative(command: Token, waiting: list[Token]) -> list[Token]:
    r"""\dv{x}{t} or \dv{t} as a fraction. The arguments are taken off `waiting`."""
    sign, given = replace(command, text=_DERIVATIVES[command.text]), argument(waiting, command)
    has_two = bool(waiting) and waiting[-1].text == "{"
    above, below = (given, argument(waiting, command)) if has_two else ((), given)
    halves = (replace(command, text="{", parts=(sign, *half)) for half in (above, below))
    return [replace(command, text=r"\frac"), *halves]


def _group(token: Token) -> list[Token]:
    waiting = list(reversed(token.parts))
    if token.is_environment:
        _skip_length(waiting)
    if token.text.startswith(r"\begin{empheq"):  # its options, and then the inner layout's name
        if waiting and waiting[-1].text == "[":
            while waiting and waiting.pop().text != "]":
                pass
        _skip(waiting, "{")
    if _WITH_COLUMNS.fullmatch(token.text) and waiting:
        waiting.pop()
    parts = tidied(waiting[::-1])
    is_font = bool(token.parts) and token.parts[0].text == r"\rm"
    if is_font and [part.text for part in parts] in (["d"], ["e"]):
        return parts
    return [replace(token, parts=tuple(parts))]


def _skip(waiting: list[Token], text: str) -> None:
    if waiting and waiting[-1].text == text:
        waiting.pop()


def _skip_length(waiting: list[Token]) -> None:
    """The [2mm] after a row, or the [t] of an array."""
    if found := _LENGTH.match("".join(token.text for token in waiting[:-_LONGEST_LENGTH:-1])):
        del waiting[-len(found[0]) :]


def argument(waiting: list[Token], command: Token) -> Tokens:
    """Take a command's argument off the end of `waiting`, which holds what follows, reversed."""
    if not waiting:
        raise command.error(f"'{command.text}' lacks its argument")
    token = waiting.pop()
    return token.parts if token.text == "{" else [token]


def _upright(inside: Tokens, command: Token) -> list[Token]:
    """Upright letters are one word, but for a differential such as dt."""
    parts = [part for part in tidied(inside) if part.text != THIN]
    word = "".join(part.text for part in parts)
    if word in FUNCTIONS:
        return [replace(command, text="\\" + word)]
    if re.fullmatch(r"(?!d.$)[A-Za-z][A-Za-z0-9]*", word):
        return [replace(command, text=word)]
    return parts if word.startswith("d") else [replace(command, text="{", parts=tuple(parts))]


def _prose(inside: Tokens, command: Token) -> list[Token]:
    r"""The words of a \text as one token, and any $formula$ among them as it is."""
    runs: list[list[Token]] = [[]]
    for token in inside:
        if token.text == "$":
            runs.append([])
        else:
            runs[-1].append(token)
    found = []
    for place, run in enumerate(runs):
        words = written([token for token in tidied(run) if token.text not in (THIN, WIDE)])
        if place % 2:
            found += tidied(run)
        elif not words:
            found.append(replace(command, text=THIN))
        elif len(words) == 1 or words in FUNCTIONS:
            found += _upright(run, command) if words[0].isalpha() else tidied(run)
        else:
            found.append(replace(command, text=words, is_prose=True))
    return found


def written(tokens: Tokens) -> str:
    """The tokens as LaTeX again, for a message."""
    text = ""
    for token in tokens:
        ends_in_command = token.text[0].isalpha() and re.search(r"\\[A-Za-z]+$", text[-20:])
        text += " " + token.text if token.is_spaced or ends_in_command else token.text
        if token.text == "{":
            text += written(token.parts) + "}"
        elif token.is_environment:
            text += f" {written(token.parts)} {token.text.replace('begin', 'end', 1)}"
    return text.strip()


def shown(tokens: Tokens, longest: int = 70) -> str:
    """As `written`, but in quotes, printable, and cut short if it is long."""
    text = "".join(letter if letter.isprintable() else "?" for letter in written(tokens))
    return f"'{text}'" if len(text) <= longest else f"'{text[:longest]}...'"


def flattened(tokens: Tokens) -> Iterator[Token]:
    """Every token, at any depth."""
    for token in tokens:
        yield token
        yield from flattened(token.parts)
