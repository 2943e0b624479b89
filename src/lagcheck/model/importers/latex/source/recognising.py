"""Telling from its look whether a display is a system, and whether its class is covered."""

import re
from collections.abc import Sequence

from lagcheck.errors import UnsupportedModel
from lagcheck.model.importers.latex.source.clauses import Clause
from lagcheck.model.importers.latex.symbols import Symbol
from lagcheck.model.importers.latex.tokens import THIN, Tokens, flattened
from lagcheck.model.uncovered import Uncovered, not_covered

# These match LaTeX with no spaces and no braces.
_LETTER = r"(?:\\[A-Za-z]+ |[A-Za-z])"
_CLOCK = r"(?:\\(?:bar|hat|tilde) )?(?:[tTs]|\\tau )"
_RATE = re.compile(
    rf"\\frac d.{{0,200}}d{_CLOCK}|/d{_CLOCK}|\\over d{_CLOCK}"
    rf"|(?:\\d?dot |')[^()]{{0,200}}(?:$|\({_CLOCK}\)|\(t-)|\)'$"
)
_NEXT = re.compile(rf"{_LETTER}\w*(?:_(?:\w+,)?|(?:_\w+)?[(\[])(?P<step>[ntkm])\+1")
_PRESENT = re.compile(rf"(?P<head>{_LETTER}\w*?(?:_(?:\w+,)?|[(\[]))(?P<step>[ntkm])[)\]]?")
_FRACTIONAL = re.compile(r"D(?:_[^^=()]{1,9})?\^(?![+-]|\*)|\\frac d\^(?![23]\D)")
_SPATIAL = re.compile(r"\\partial |\\nabla ")
_NOISE = re.compile(r"\\dot [WB]|\\frac d[WB](?:_\w)?(?:\(t\))?dt")
_BROWNIAN = re.compile(r"d(?:[WBZw]|\\(?:omega|xi) )")


def compact(tokens: Tokens) -> str:
    """The tokens as text with no braces, and no space but one after each command."""
    texts = (token.text for token in flattened(tokens) if token.text not in ("{", THIN))
    return "".join(text + " " if re.fullmatch(r"\\[A-Za-z]+", text) else text for text in texts)


def is_rate(clause: Clause) -> bool:
    """Whether its left side holds a derivative in time."""
    return bool(clause.relations and _RATE.search(compact(clause.sides[0])))


def step_of(clause: Clause) -> tuple[Symbol, int] | None:
    """For an equation of a map, the letter of its step and how far ahead its left side is."""
    if clause.relations[:1] != ["="] or is_rate(clause):
        return None
    left, right = (compact(side) for side in clause.sides[:2])
    if found := _NEXT.match(left):
        return Symbol(found["step"]), 1
    found = _PRESENT.fullmatch(left)
    if found and f"{found['head']}{found['step']}-1" in right:
        return Symbol(found["step"]), 0
    return None


def is_equation(clause: Clause) -> bool:
    """Whether it says how a state moves, in any class of model."""
    if set(clause.relations) != {"="}:
        return False
    return is_rate(clause) or bool(step_of(clause) or _uncovered(clause, is_left_only=True))


def refuse_uncovered(clauses: Sequence[Clause]) -> None:
    """Raise UnsupportedModel if a clause has the notation of a class that is not covered."""
    subjects = "".join(compact(clause.sides[0]) for clause in clauses if is_equation(clause))
    for clause in filter(is_equation, clauses):
        which = _uncovered(clause, is_left_only=False)
        noise = _NOISE.search(compact(clause.tokens))
        if which or (noise and noise[0] not in subjects):
            cause = not_covered(which or Uncovered.STOCHASTIC)
            raise UnsupportedModel(cause, None, clause.tokens[0].line)


def _uncovered(clause: Clause, is_left_only: bool) -> Uncovered | None:
    left, right = (compact(side) for side in clause.sides[:2])
    if _FRACTIONAL.search(left):
        return Uncovered.FRACTIONAL
    if re.search(r"\\partial (?:t|_t)", left) or (not is_left_only and _SPATIAL.search(right)):
        return Uncovered.SPATIAL
    if re.match(rf"{_LETTER}_t", left) and re.search(r"_xx|\\(?:Delta|nabla) ", left + right):
        return Uncovered.SPATIAL
    if re.match(rf"d{_LETTER}", left) and "dt" in right and _BROWNIAN.search(right):
        return Uncovered.STOCHASTIC
    return None
