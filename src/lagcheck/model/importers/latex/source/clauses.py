"""Taking the layout away: from the rows and columns of a display to its clauses.

A clause is one equation or one condition. Commas and words always end one. A new row, a column or a
wide space ends one only between two relations, since a long formula runs on over all of these.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, count, pairwise

from lagcheck.model.importers.latex.tokens import (
    OPENING,
    RELATIONS,
    ROW,
    THIN,
    WIDE,
    Token,
    Tokens,
    flattened,
)

CONNECTIVE = re.compile(
    r"(?:(?:if|for|when|whenever|where|with|and|at|all|as|on|otherwise|else)\b[ ,:]*)+", re.I
)
_GAPS = (ROW, "&", WIDE)
_STOPS = (",", ";", ":", r"\forall")
_OPERATORS = ("+", "-", r"\cdot", "/", "*", *RELATIONS)
_NUMBER = re.compile(r"\((?:[A-Z]\.?)?\d+(?:\.\d+)*[a-z]?\)")
_LONGEST_NUMBER = 12

Rows = tuple[int, ...]
"""The row that something stands in, after the rows of the arrays around it."""


@dataclass(frozen=True)
class Clause:
    """One equation or condition, with no layout left in it but that of a piecewise formula."""

    tokens: tuple[Token, ...]
    rows: Rows

    @property
    def relations(self) -> list[str]:
        return [self.tokens[place].text for place in _relations_in(self.tokens)]

    @property
    def sides(self) -> list[Tokens]:
        cuts = [-1, *_relations_in(self.tokens), len(self.tokens)]
        return [self.tokens[before + 1 : after] for before, after in pairwise(cuts)]


@dataclass(frozen=True)
class _Placed:
    token: Token
    rows: Rows
    gap: str = ""
    """The widest of the layout before it: a member of _GAPS, THIN, or nothing."""


def clauses_of(tokens: Tokens) -> list[Clause]:
    """The clauses of a display, in order, without equation numbers and words."""
    numbers = count()
    placed = _without_numbers(_with_gaps(_laid_out(tokens, (), numbers)))
    found: list[Clause] = []
    for run in _runs(_with_asides_opened(placed)):
        for piece in _pieces(run):
            clause = Clause(tuple(each.token for each in piece), piece[-1].rows)
            runs_on = piece[0].token.text in _OPERATORS and piece[0].gap == ROW
            if found and runs_on and not clause.relations:  # after a stray comma
                clause = replace(clause, tokens=found.pop().tokens + clause.tokens)
            found.append(clause)
    return found


def _laid_out(tokens: Tokens, outer: Rows, numbers: Iterator[int]) -> Iterator[_Placed]:
    """The tokens with their rows. An array that holds whole equations is opened."""
    rows, opened = (*outer, next(numbers)), _unwrapped(tokens)
    for place, token in enumerate(opened):
        before = opened[place - 1] if place else None
        after = opened[place + 1] if place + 1 < len(opened) else None
        if token.text == r"\{" and (before is None or (after and after.is_environment)):
            continue
        if token.text == r"\}" and before and before.is_environment:
            continue
        if token.is_environment and not _is_in_formula(opened, place):
            yield _Placed(replace(token, text=ROW, parts=()), rows)
            yield from _laid_out(token.parts, rows, numbers)
            yield _Placed(replace(token, text=ROW, parts=()), rows)
            continue
        if token.text == ROW:
            rows = (*outer, next(numbers))
        yield _Placed(token, rows)


def _unwrapped(tokens: Tokens) -> list[Token]:
    """Without the braces that some editors put round each cell, and spaces round an array."""
    found: list[Token] = []
    for token in tokens:
        is_argument = bool(found) and found[-1].text in ("^", "_")
        is_cell = any(t.text in RELATIONS or t.is_environment for t in flattened(token.parts))
        is_piecewise = bool(found) and found[-1].text in (r"\frac", "{")
        if token.text == "{" and is_cell and not (is_argument or is_piecewise):
            found += _unwrapped(token.parts)
        elif token.text != THIN or not (found and found[-1].text == r"\{"):
            found.append(token)
    return found


def _is_in_formula(tokens: Tokens, place: int) -> bool:
    """Whether the array at this place is a piecewise formula."""
    for token in (tokens[k] for k in reversed(range(place))):
        if token.text in (ROW, *_STOPS) or token.is_prose or token.is_environment:
            return False
        if token.text in _OPERATORS:
            return True
    return False


def _with_gaps(placed: Iterator[_Placed]) -> list[_Placed]:
    widths, gap, found = (*_GAPS, THIN, ""), ROW, list[_Placed]()
    for each in placed:
        if each.token.text in widths:
            gap = min(gap, each.token.text, key=widths.index)
        elif not _is_idle(each.token, found[-1].token.text if found else "", gap):
            token = replace(each.token, is_spaced=True) if gap else each.token
            found.append(_Placed(token, each.rows, gap))
            gap = ""
    return found


def _is_idle(token: Token, before: str, gap: str) -> bool:
    """Empty braces, or the sign that ends one row when it is repeated on the next."""
    if token.text == "{" and not token.parts:
        return before not in ("^", "_", r"\frac")
    return gap == ROW and token.text == before and before in _OPERATORS


def _without_numbers(placed: list[_Placed]) -> list[_Placed]:
    """An equation's number, such as (2.4), has a gap or a stop on both sides."""
    found: list[_Placed] = []
    place = 0
    while place < len(placed):
        ahead = placed[place : place + _LONGEST_NUMBER]
        number = ahead[0].token.text == "(" and _NUMBER.match("".join(p.token.text for p in ahead))
        before = found[-1].token.text if found else ","
        if number and before not in _OPERATORS and (ahead[0].gap in _GAPS or before in ",."):
            end = place + len(number[0])
            if end >= len(placed) or placed[end].gap in _GAPS or not found:
                place = end
                continue
        found.append(placed[place])
        place += 1
    return found


def _with_asides_opened(placed: list[_Placed]) -> list[_Placed]:
    """A condition in brackets of its own, such as (n = 1, 2), becomes one between commas."""
    found, opened = list(placed), list[int]()
    asides = set()
    for place, each in enumerate(placed):
        if _depth_change(each.token) > 0:
            opened.append(place)
        elif each.token.text in RELATIONS and len(opened) == 1:
            asides.add(opened[0])
        elif _depth_change(each.token) < 0 and opened and (start := opened.pop()) in asides:
            is_apart = placed[start].gap or placed[start - 1].token.text == ","
            if is_apart and placed[start].token.text == "(":
                for end in (start, place):
                    found[end] = replace(placed[end], token=replace(placed[end].token, text=","))
    return found


def _runs(placed: list[_Placed]) -> Iterator[list[_Placed]]:
    """What stands between stops and words, outside all brackets."""
    run: list[_Placed] = []
    depth = 0
    for each, after in zip(placed, [*placed[1:], None], strict=False):
        depth = max(0, depth + _depth_change(each.token))
        if depth == 0 and _is_stop(each, after):
            yield from [run] if run else []
            run = []
        else:
            run.append(each)
            if _ends_a_list(run, after):
                yield run
                run = []
    yield from [run] if run else []


def _ends_a_list(run: list[_Placed], after: _Placed | None) -> bool:
    r"""Whether this is the last item of a list such as n = 1, 2, \dots, at the end of its row."""
    if after is None or after.gap != ROW or after.token.text in _OPERATORS:
        return False
    return all(each.token.text.isdigit() or each.token.text == r"\dots" for each in run)


def _is_stop(each: _Placed, after: _Placed | None) -> bool:
    token = each.token
    if token.text == ".":
        return not (after and after.token.text.isdigit() and not after.gap)
    if token.is_prose:
        is_apart = each.gap in _GAPS and (after is None or after.gap in _GAPS)
        is_label = is_apart and not (after and after.token.text in RELATIONS)
        return is_label or not token.text.isalnum() or bool(CONNECTIVE.fullmatch(token.text))
    return token.text in _STOPS


def _pieces(run: list[_Placed]) -> Iterator[list[_Placed]]:
    """Cut between each two relations, if the layout shows a place to."""
    start = 0
    for first, second in pairwise(_relations_in([each.token for each in run])):
        depths = list(accumulate(_depth_change(each.token) for each in run[first:second]))
        places = [k for k in range(first + 1, second) if run[k - 1].token.text not in _OPERATORS]
        places = [k for k in places if depths[k - first - 1] == 0]
        clean = [k for k in places if run[k].token.text not in _OPERATORS]
        ranked = (
            [k for k in clean if run[k].gap in _GAPS],
            [k for k in places if run[k].gap in _GAPS and _is_range(run, k, second)],
            [k for k in clean if run[k].gap and k == second - 1 and _is_time(run[k : k + 2])],
            [k for k in clean if run[k].token.line > run[k - 1].token.line and _is_rate(run, k)],
        )
        if cut := next((found[-1] for found in ranked if found), None):
            yield run[start:cut]
            start = cut
    yield run[start:]


def _is_range(run: list[_Placed], place: int, relation: int) -> bool:
    r"""Whether -\tau \le t \le 0 or the like begins here, and no further term of a formula."""
    texts = [each.token.text for each in run[place : relation + 3]]
    is_short = not {"+", "-", "("} & set(texts[1 : relation - place])
    return (
        texts[0] == "-"
        and is_short
        and len(texts) == relation + 3 - place
        and texts[-1] in RELATIONS
    )


def _is_time(ahead: list[_Placed]) -> bool:
    return ahead[0].token.text == "t" or (ahead[0].token.text == "n" and ahead[1].token.text == "=")


def _is_rate(run: list[_Placed], place: int) -> bool:
    """Whether an equation begins here, as it may on a new line of a text with no rows."""
    opening = "".join(
        token.text for token in flattened([each.token for each in run[place : place + 8]])
    )
    return bool(re.match(r"\\dot|\\frac\{d|\\?[A-Za-z]+(?:_\{?\w+)?(?:'|/dt)", opening))


def _depth_change(token: Token) -> int:
    return (token.text in OPENING) - (token.text in OPENING.values())


def _relations_in(tokens: Tokens) -> list[int]:
    places, depth = [], 0
    for place, token in enumerate(tokens):
        depth = max(0, depth + _depth_change(token))
        if depth == 0 and token.text in RELATIONS:
            places.append(place)
    return places
