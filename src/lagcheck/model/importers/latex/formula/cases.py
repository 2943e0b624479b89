"""A piecewise formula: rows of a value and the condition under which it holds."""

from collections.abc import Callable, Iterator

from lagcheck.model.importers.latex.symbols import Node, Symbol
from lagcheck.model.importers.latex.tokens import OPENING, ROW, THIN, WIDE, Token, Tokens, shown

COUNTERS = tuple(map(Symbol, "nkmji"))
"""The letters that count impulses or seasons."""
_PARTINGS = ("&", ",", ";", WIDE)


def cases_of(array: Token, parse: Callable[[Tokens], Node]) -> Node:
    """The rows of the array as one node. `parse` reads a value or a condition."""
    rows = [cells for cells in _rows(array.parts) if cells]
    if len(rows) < 2 or any(len(cells) != 2 for cells in rows[:-1]) or len(rows[-1]) > 2:
        raise array.error(f"{shown([array])} must have a value and one condition in each row")
    conditions = [parse(cells[1]) for cells in rows if len(cells) == 2]
    for condition in conditions:
        if condition.kind != "compare" or "=" in condition.text.split():
            raise condition.error("each case needs an inequality, such as x < h")
        if Symbol("t") in condition.symbols and set(COUNTERS) & set(condition.symbols):
            raise condition.error(
                r"cases that come round again must be written with \operatorname{mod}(t, T), "
                "and not with a counter such as n"
            )
    if len(conditions) == len(rows):
        _require_the_rest(conditions.pop(), conditions)
    values = [parse(cells[0]) for cells in rows]
    pairs = [node for pair in zip(conditions, values, strict=False) for node in pair]
    return Node("cases", parts=(*pairs, values[-1]), line=array.line)


def _rows(tokens: Tokens) -> Iterator[list[list[Token]]]:
    cells: list[list[Token]] = [[]]
    depth = 0
    for token, after in zip(tokens, [*tokens[1:], None], strict=False):
        depth += (token.text in OPENING) - (token.text in OPENING.values())
        is_full_stop = token.text == "." and not (after and after.text.isdigit())
        if token.text == ROW:
            yield [cell for cell in cells if cell]
            cells = [[]]
        elif depth == 0 and (token.text in _PARTINGS or token.is_prose or is_full_stop):
            cells.append([])
        elif token.text != THIN:
            cells[-1].append(token)
    yield [cell for cell in cells if cell]


def _require_the_rest(last: Node, others: list[Node]) -> None:
    """The last case is used wherever no other holds, so it must claim no less than that."""
    taken = {link for other in others for link in _links(other)}
    open_links = [(low, high) for low, high in _links(last) if (high, low) not in taken]
    is_sign_only = len(last.parts) > 2 and all(low == Node("number", "0") for low, _ in open_links)
    if open_links and not is_sign_only:
        raise last.error(
            r"the cases may leave a gap; if the last one holds for all the rest, write "
            r"\text{otherwise} as its condition"
        )


def _links(condition: Node) -> list[tuple[Node, Node]]:
    """Each comparison of a chain, as its lower and its higher side."""
    links = zip(condition.text.split(), condition.parts, condition.parts[1:], strict=False)
    return [(left, right) if "<" in sign else (right, left) for sign, left, right in links]
