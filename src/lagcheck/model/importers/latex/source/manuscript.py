"""Finding the systems in a manuscript, in TeX or Markdown, and choosing one."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from lagcheck.errors import InputError
from lagcheck.model.importers.latex.source.clauses import Clause, clauses_of
from lagcheck.model.importers.latex.source.columns import with_columns_opened
from lagcheck.model.importers.latex.source.macros import Expansion, Macro, macros_in
from lagcheck.model.importers.latex.source.recognising import compact, is_equation
from lagcheck.model.importers.latex.tokens import MAX_TOKENS, ROW, Token, shown, tidied, tokens_of

_ENVIRONMENTS = (
    r"(?:equation|align|alignat|flalign|gather|multline|eqnarray|IEEEeqnarray|displaymath|dmath"
    r"|empheq|numcases|subnumcases)\*?"
)
_OPENING = re.compile(rf"\\begin\{{({_ENVIRONMENTS})\}}|\\\[|\$\$|\\\(|\$|\\.", re.DOTALL)
_CLOSING = {r"\[": r"\]", "$$": "$$", r"\(": r"\)", "$": "$"}
_UNPRINTED = {
    r"\iffalse": r"\fi",
    r"\begin{comment}": r"\end{comment}",
    r"\begin{verbatim}": r"\end{verbatim}",
    "<!--": "-->",
}
_NUMBER = r"\(((?:[A-Z]\.?)?\d+(?:\.\d+)*[a-z]?)\)"
_BETWEEN = re.compile(
    rf"{_NUMBER}|\\label\{{[^}}]*\}}|\\(?:begin|end)\{{subequations\}}|\\noindent"
)
_LEADS_ON = re.compile(
    r"(?:where|with|and|here|subject to|together with)\b[A-Za-z ,-]{0,50}:?", re.I
)
_WHERE = re.compile(r"(?:where|with|here)\b", re.I)
_SENTENCE_END = re.compile(r"\.\s+[A-Z\\]|\w\.?\s*\n\s*\n")
_LONGEST_SENTENCE = 600
_MOST_LISTED, _MOST_PLACES = 30, 1000
# Only a display with one of these can be a system, so no other is split into tokens first.
_MAY_MOVE = re.compile(
    r"dot|frac|over|dv|matrix|array|['′’]|prime|partial|dt|d\}? ?t|[-+] ?1|D|_\{?t"
)
_LOOKS_LIKE_A_RATE = re.compile(
    r"\\dot\b|\\input|d\}? ?t\s*\}|/dt|(?:'|\+ ?1[})])(?:\(t\))?[\s&]*="
)


@dataclass(eq=False)
class System:
    """Displays that follow one another with no sentence between them.

    Attributes:
        start, end: Where they stand in the text, with the equation number after them.
        subjects: The left sides of their equations.
        remarks: The formulas of a sentence "where ..." that follows them.
        fault: Why the tokens of one of them cannot be read, if they cannot.
    """

    start: int
    end: int
    line: int
    tokens: list[Token] = field(default_factory=list)
    clauses: list[Clause] = field(default_factory=list)
    subjects: set[str] = field(default_factory=set)
    remarks: list[Clause] = field(default_factory=list)
    fault: InputError | None = None


@dataclass(frozen=True)
class _Formula:
    """`start` and `end` include the delimiters, and `body` is what to read."""

    start: int
    end: int
    body: str
    is_display: bool


class Manuscript:
    """The text of a file, with its comments blanked so that every line keeps its number."""

    def __init__(self, text: str, is_tex: bool) -> None:
        text = re.sub(r"\r\n?", "\n", text).partition(r"\end{document}")[0]
        is_tex = is_tex or r"\documentclass" in text or r"\begin{document}" in text
        comment = r"\\.|(%.*)" if is_tex else r"^[ \t]*(%.*)"  # in Markdown, 5% is prose
        text = re.sub(comment, lambda m: " " * len(m[0]) if m[1] else m[0], text, flags=re.M)
        text = _with_wrappers_written_out(_printed(text))
        macros = macros_in(text)
        self.text = _blanked(text, [(macro.start, macro.end) for macro in macros])
        self._expansion, self._names = Expansion(macros), {macro.name for macro in macros}
        self._breaks = [found.start() for found in re.finditer("\n", self.text)]
        self._formulas = list(_formulas_in(self.text))

    def line_at(self, position: int) -> int:
        return bisect_right(self._breaks, position - 1) + 1

    def system(self, near: str | None) -> System:
        """The one system, or that at or nearest the text `near`.

        Raises:
            InputError: There is none, or there are several and `near` does not choose among them.
        """
        blocks = self._blocks([formula for formula in self._formulas if formula.is_display])
        if not any(block.subjects or block.fault for block in blocks):
            whole = [_Formula(0, len(self.text), self.text, True)]
            blocks = self._blocks(self._formulas or whole)
        systems = [block for block in blocks if block.subjects or block.fault]
        if not systems:
            raise InputError(
                r"no system was found; an equation must begin with \frac{dx}{dt}, \dot{x}, x' or, "
                "for a map, x_{n+1}, and have '='"
            )
        chosen = systems if near is None else self._near(near, blocks, systems)
        if len(chosen) > 1:
            count = f"there are {len(chosen)} systems" + (f" at '{near}'" if near else "")
            listed = [self._described(system) for system in chosen[:_MOST_LISTED]]
            listed += ["..."] if len(chosen) > _MOST_LISTED else []
            advice = (
                f"choose one with --near and its label, or as in --near 'line {chosen[0].line}'"
            )
            raise InputError("\n  ".join([f"{count}; {advice}", *listed]))
        if chosen[0].fault:
            raise chosen[0].fault
        chosen[0].remarks = self._remarks(chosen[0])
        return chosen[0]

    def _tokens(self, formula: _Formula) -> list[Token]:
        tokens = tokens_of(formula.body, self.line_at(formula.start))
        return with_columns_opened(tidied(self._expansion.of(tokens, formula.end)))

    def _blocks(self, formulas: Sequence[_Formula]) -> list[System]:
        blocks: list[System] = []
        for formula in formulas:
            block = System(formula.start, formula.end, self.line_at(formula.start))
            last = blocks[-1] if blocks else None
            gap = self.text[last.end : formula.start] if last else "."
            words = " ".join(_BETWEEN.sub("", gap).split()).strip(",;. " if last else "")
            is_next = not words or bool(last and last.subjects and _LEADS_ON.fullmatch(words))
            has_macro = self._has_macro(formula.body)
            may_move = has_macro or _MAY_MOVE.search(formula.body)
            try:
                block.tokens = self._tokens(formula) if may_move or is_next else []
                equations = filter(is_equation, clauses_of(block.tokens))
                block.subjects = {compact(clause.sides[0]) for clause in equations}
            except InputError as error:
                block.fault = (
                    error if _LOOKS_LIKE_A_RATE.search(formula.body) or has_macro else None
                )
            if last and is_next and last.tokens and not last.subjects & block.subjects:
                last.tokens += [Token(ROW, block.line), *block.tokens]
                last.subjects |= block.subjects
                last.end, last.fault = block.end, last.fault or block.fault
            else:
                blocks.append(block)
        for block in blocks:
            if len(block.tokens) > MAX_TOKENS:
                cause = f"the displays here have more than {MAX_TOKENS:,} parts"
                block.fault = InputError(cause, None, block.line)
            elif block.subjects:  # a later display may turn an equation into an estimate
                block.clauses = clauses_of(block.tokens)
                block.subjects &= {compact(c.sides[0]) for c in block.clauses if is_equation(c)}
            if number := re.compile(rf"\s*{_NUMBER}[ \t]*$", re.M).match(self.text, block.end):
                block.end = number.end()
        return blocks

    def _has_macro(self, body: str) -> bool:
        return any(name in self._names for name in re.findall(r"\\[A-Za-z]+", body))

    def _remarks(self, system: System) -> list[Clause]:
        after = _BETWEEN.sub("", self.text[system.end : system.end + _LONGEST_SENTENCE])
        found: list[Clause] = []
        position = system.end
        for formula in self._formulas if _WHERE.match(after.lstrip(", \n\t")) else ():
            if formula.start < system.end:
                continue
            has_ended = re.search(r"\.\s|\w.*\n\s*\n", self.text[position : formula.start])
            if has_ended or formula.is_display or formula.start > system.end + _LONGEST_SENTENCE:
                break
            with suppress(InputError):  # prose may hold anything
                found += clauses_of(self._tokens(formula))
            position = formula.end
        return found

    def _near(self, near: str, blocks: list[System], systems: list[System]) -> list[System]:
        wanted = near.strip()
        if line := re.fullmatch(r"line (\d{1,9})", wanted):
            ends = [-1, *self._breaks]
            places = [ends[min(max(int(line[1]), 1), len(ends)) - 1] + 1]
            on_it = [s for s in systems if s.line <= int(line[1]) <= self.line_at(s.end)]
            return on_it or _nearest(places, systems)
        named = [block for block in blocks if wanted.strip("()") in self._labels(block)]
        pattern = r"\s*".join(map(re.escape, "".join(wanted.split())))
        places = [found.start() for found in re.finditer(pattern, self.text)] if wanted else []
        if not (named or places):
            raise InputError(f"the text '{near}' of --near is not in the file")
        holding = named or [b for b in blocks if any(b.start <= p < b.end for p in places)]
        if not holding:
            meant = {self._in_sentence(p, p + len(wanted), blocks) for p in places[:_MOST_PLACES]}
            holding = [block for block in blocks if block in meant]
        if holding and not any(block.subjects or block.fault for block in holding):
            cause = f"the display at '{near}' is no system: no equation there gives a derivative"
            raise InputError(cause, None, holding[0].line)
        return [block for block in holding if block in systems] or _nearest(places, systems)

    def _in_sentence(self, start: int, end: int, blocks: list[System]) -> System | None:
        """The display that these words explain, as "where ..." does, or that they lead into."""
        count = bisect_right(blocks, start, key=lambda block: block.start)
        if count and start - (last := blocks[count - 1]).end < _LONGEST_SENTENCE:
            said = _BETWEEN.sub("", self.text[last.end : end]).lstrip(", \n\t")
            if _WHERE.match(said) and not _SENTENCE_END.search(said):
                return last
        if count < len(blocks) and blocks[count].start - end < _LONGEST_SENTENCE:
            rest = self.text[end - 1 : blocks[count].start].rstrip()
            return None if _SENTENCE_END.search(rest) else blocks[count]
        return None

    def _labels(self, system: System) -> list[str]:
        text = self.text[system.start : system.end]
        before = self.text[max(0, system.start - 100) : system.start]
        outer = re.findall(r"\\begin\{subequations\}\s*\\label\{([^}]*)\}\s*$", before)
        named = re.findall(r"\\(?:label|tag\*?)\s*\{\(?([^}]*?)\)?\}", text)
        return outer + named + re.findall(rf"(?:^|[\s$,.]|\\eqno){_NUMBER}", text)

    def _described(self, system: System) -> str:
        labels = "".join(f" ({label})" for label in self._labels(system)[:1] if label.isprintable())
        first = next(filter(is_equation, system.clauses), None)
        return f"line {system.line}{labels}: {shown(first.tokens, 60) if first else 'unreadable'}"


def _nearest(places: Sequence[int], systems: Sequence[System]) -> list[System]:
    def distance(system: System, place: int) -> int:
        return max(system.start - place, place - system.end, 0)

    starts = {
        min(systems, key=lambda s: distance(s, place)).start for place in places[:_MOST_PLACES]
    }
    return [system for system in systems if system.start in starts]


def _formulas_in(text: str) -> Iterator[_Formula]:
    position = 0
    while found := _OPENING.search(text, position):
        position = found.end()
        closing = rf"\end{{{found[1]}}}" if found[1] else _CLOSING.get(found[0])
        if closing is None:
            continue
        is_display = found[0] not in ("$", r"\(")
        end = text.find(closing, position)
        if end < 0 and is_display:
            line = text.count("\n", 0, position) + 1
            raise InputError(f"this '{found[0]}' is never closed", None, line)
        if end < 0:
            return
        body = text[position:end]
        if not is_display and re.search(r"\n\s*\n", body):  # a stray dollar sign
            continue
        position = end + len(closing)
        yield _Formula(
            found.start(), position, found[0] + body + closing if found[1] else body, is_display
        )


def _printed(text: str) -> str:
    for opening, closing in _UNPRINTED.items():
        spans, end = [], 0
        while (start := text.find(opening, end)) >= 0 and (end := text.find(closing, start)) >= 0:
            end += len(closing)
            spans.append((start, end))
        text = _blanked(text, spans)
    return text


def _blanked(text: str, spans: Sequence[tuple[int, int]]) -> str:
    pieces, position = [], 0
    for start, end in spans:
        pieces += [text[position:start], re.sub(r"[^\n]", " ", text[start:end])]
        position = end
    return "".join([*pieces, text[position:]])


def _with_wrappers_written_out(text: str) -> str:
    r"""Write out macros such as \be for \begin{equation}, which hide where displays are."""

    def is_wrapper(macro: Macro) -> bool:
        return bool(
            re.fullmatch(r"\s*\\(?:begin|end)\{[\w*]{1,20}\}(?:\{\w{1,9}\})?\s*", macro.body)
        )

    wrappers = [macro for macro in macros_in(text) if is_wrapper(macro)]
    bodies = {macro.name: macro.body.strip() for macro in wrappers}
    text = _blanked(text, [(macro.start, macro.end) for macro in wrappers])
    return re.sub(r"\\[A-Za-z]+|\\.", lambda m: bodies.get(m[0], m[0]), text) if bodies else text
