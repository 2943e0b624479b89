"""What each clause states: an equation, a jump, a start, a definition or a condition."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model.importers.latex.equations import Equations, equations_of
from lagcheck.model.importers.latex.formula.cursor import Dialect
from lagcheck.model.importers.latex.formula.grammar import parse
from lagcheck.model.importers.latex.formula.translation import is_just_after, without_sides
from lagcheck.model.importers.latex.source.clauses import Clause
from lagcheck.model.importers.latex.source.recognising import compact, is_equation, is_rate
from lagcheck.model.importers.latex.symbols import Node, Symbol
from lagcheck.model.importers.latex.tokens import Tokens, shown
from lagcheck.model.uncovered import Uncovered, not_covered

_DELTA = Symbol("Delta")
_ZERO = Node("number", "0")


@dataclass(frozen=True)
class Jump:
    """`value` is added to the state if `is_change`, and otherwise replaces it."""

    state: Symbol
    time: Node | None
    value: Node
    is_change: bool
    clause: Clause


@dataclass(frozen=True)
class Given:
    """A clause `left = ...`, whose right side is read only if it is needed."""

    left: Node
    right: Tokens
    clause: Clause


@dataclass
class Statements:
    """The clauses of a system, by what they state.

    Attributes:
        starts: Those that give a state at a time, such as x(0) = 1.
        definitions: Those that give any other name.
        conditions: Those with any other relation.
        lists: For each clause, the items that commas add to it, as in n = 1, 2.
    """

    equations: Equations
    jumps: list[Jump] = field(default_factory=list)
    starts: list[Given] = field(default_factory=list)
    definitions: list[Given] = field(default_factory=list)
    conditions: list[Clause] = field(default_factory=list)
    lists: dict[Clause, list[Clause]] = field(default_factory=dict)

    def parse(self, tokens: Tokens, clause: Clause) -> Node:
        return parse(tokens, self.equations.dialect, clause.tokens[0].line)

    def try_parse(self, tokens: Tokens, clause: Clause) -> Node | None:
        with suppress(InputError):
            return self.parse(tokens, clause)
        return None


def statements_of(clauses: Sequence[Clause]) -> Statements:
    """Sort the clauses. Raises InputError for one that may matter and is not understood."""
    found = Statements(equations_of(clauses))
    last: Clause | None = None
    for clause in clauses:
        if not clause.relations:
            _add_item(found, clause, last)
            continue
        last = clause
        if is_equation(clause):
            continue
        if is_rate(clause):
            raise clause.tokens[0].error(
                f"{shown(clause.tokens)} is an inequality, not an equation"
            )
        if not _add_jump(found, clause):
            _add_other(found, clause)
    return found


def _add_item(found: Statements, item: Clause, last: Clause | None) -> None:
    """An item of a list, as in n = 1, 2 or a, b > 0. After a formula it may be a lost part."""
    node = found.try_parse(item.tokens, item)
    is_formula = last and last not in found.conditions and not _is_counting(last)
    is_named = node and node.kind in ("name", "applied")
    if last and is_formula and not is_named:
        advice = "write a decimal point, and no comma" if item.tokens[0].text.isdigit() else ""
        cause = f"{shown(item.tokens)} follows {shown(last.tokens)} and is no part of it"
        raise item.tokens[0].error(f"{cause}; {advice or 'join it with a sign, or remove it'}")
    if last and not is_formula:
        found.lists.setdefault(last, []).append(item)
    else:
        found.conditions.append(item)


def _is_counting(clause: Clause) -> bool:
    return compact(clause.sides[0]) in ("n", "k", "m", "i", "j", "l", "t")


def _add_jump(found: Statements, clause: Clause) -> bool:
    left, timing = clause.sides[0], None
    if [token.text for token in left[-3:]] == ["|", "_", "{"]:  # \Delta x|_{t = nT}
        left, timing = left[:-3], Clause(left[-1].parts, clause.rows)
    node = found.try_parse(left, clause)
    target = _jumping(node, found.equations.rules) if node else None
    if target is None:
        if compact(left).startswith(r"\Delta ") and len(left) > 1 and left[1].text not in "_^(":
            raise left[0].error(f"{shown(left)} is not the jump of a state that has an equation")
        return False
    if set(clause.relations) != {"="}:
        if target[1] == _ZERO:
            return False
        raise left[0].error(f"{shown(clause.tokens)} is an inequality, not an equation")
    state, time, is_change = target
    if time == _ZERO and not is_change:
        return False
    found.jumps.append(Jump(state, time, found.parse(clause.sides[-1], clause), is_change, clause))
    found.conditions += [timing] if timing and timing.tokens else []
    return True


def _jumping(left: Node, states: Collection[Symbol]) -> tuple[Symbol, Node | None, bool] | None:
    r"""The state, the time and whether it is a change, for \Delta x, x(t^+) and x(t^+) - x(t)."""
    is_change = left.kind == "product" and len(left.parts) == 2 and left.parts[0].is_name(_DELTA)
    node = left.parts[1] if is_change else left
    if left.kind == "sum" and len(left.parts) == 2 and left.parts[1].kind == "negative":
        after, before = left.parts[0], left.parts[1].parts[0]
        found = _jumping(after, states)
        is_same = without_sides(after) == without_sides(before)
        return (*found[:2], True) if found and is_same and not found[2] else None
    is_after = node.kind == "side" and node.text == "+"
    node = node.parts[0] if is_after else node
    if node.kind not in ("name", "applied") or node.symbol not in states:
        return None
    time = node.arguments[0] if node.kind == "applied" else None
    if is_change or is_after or (time and is_just_after(time)):
        return node.symbol, without_sides(time) if time else None, is_change
    return None


def _add_other(found: Statements, clause: Clause) -> None:
    states, clock = found.equations.rules, found.equations.clock
    sides = [found.try_parse(side, clause) for side in clause.sides]
    left = sides[0]
    if clause.relations[0] != "=" or (left and left.is_name(clock)):
        found.conditions.append(clause)
    elif left and _is_named(left):
        # In a = b = 1 each name has the value, and in x(0) = x_0 > 0 the bound is no part of it.
        equal = next((k for k, sign in enumerate(clause.relations) if sign != "="), len(sides) - 1)
        for side in sides[:equal]:
            if side and _is_named(side):
                given = Given(_as_start(side, found.equations), clause.sides[equal], clause)
                (found.starts if given.left.symbol in states else found.definitions).append(given)
    elif _ZERO in sides and any(s in states for side in sides if side for s in side.symbols):
        raise UnsupportedModel(not_covered(Uncovered.ALGEBRAIC), None, clause.tokens[0].line)
    elif "dt" in compact(clause.sides[0]) or "^+" in compact(clause.sides[0]):
        cause = f"{shown(clause.sides[0])} is not understood as a derivative or a jump of one state"
        raise clause.tokens[0].error(cause)
    else:
        found.conditions.append(clause)
    is_of_other = left and left.kind == "applied" and left.symbol not in states
    if left and is_of_other and is_just_after(left.arguments[0]):
        raise left.error(f"'{left.symbol}' jumps, and has no equation")


def _is_named(node: Node) -> bool:
    return node.kind == "name" or (node.kind == "applied" and node.parts[0].kind == "name")


def _as_start(left: Node, equations: Equations) -> Node:
    """In a map, x_0 is x(0)."""
    *index, step = left.symbol.subscript.split(",")
    state = left.symbol._replace(subscript=",".join(index))
    if equations.dialect != Dialect() and step == "0" and state in equations.rules:
        parts = (replace(left, symbol=state), Node("group", "(", (_ZERO,)))
        return replace(left, kind="applied", parts=parts, symbol=state)
    return left
