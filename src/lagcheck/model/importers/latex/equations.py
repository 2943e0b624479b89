"""The states and their right sides, from the clauses that give a derivative or a next value."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from lagcheck.errors import UnsupportedModel
from lagcheck.model.importers.latex.formula.cursor import Dialect
from lagcheck.model.importers.latex.formula.grammar import parse
from lagcheck.model.importers.latex.source.clauses import Clause
from lagcheck.model.importers.latex.source.recognising import compact, is_equation, step_of
from lagcheck.model.importers.latex.symbols import TIME, Kind, Node, Symbol, two_readings
from lagcheck.model.importers.latex.tokens import shown
from lagcheck.model.language.scope import MAX_PARTS
from lagcheck.model.uncovered import Uncovered, not_covered

_ONE = Node("number", "1")


@dataclass(frozen=True)
class Equations:
    """`rules` has each state's derivative or next value, and `clauses` where it is written."""

    clock: Symbol
    dialect: Dialect
    rules: dict[Symbol, Node]
    clauses: dict[Symbol, Clause]

    @property
    def is_map(self) -> bool:
        return self.dialect.step is not None


def equations_of(clauses: Sequence[Clause]) -> Equations:
    """Raises InputError if a state has two equations, or they do not share one time."""
    chosen = [clause for clause in clauses if is_equation(clause)]
    steps = [step_of(clause) for clause in chosen]
    for clause, step in zip(chosen, steps, strict=True):
        if step != steps[0]:
            cause = (
                f"{shown(chosen[0].sides[0])} and {shown(clause.sides[0])} count time differently"
            )
            raise clause.tokens[0].error(cause)
    dialect = Dialect(steps[0][0]) if steps[0] else Dialect()
    rules, places, clocks = dict[Symbol, Node](), dict[Symbol, Clause](), dict[Symbol, Node]()
    for clause in chosen:
        left, right = _sides(clause, dialect)
        if steps[0] and steps[0][1] == 0:
            left, right = (_one_step_on(side, steps[0][0]) for side in (left, right))
        subject = _subject(left, dialect.step, clause)
        state, clock = (subject.symbol, dialect.step) if dialect.step else _differentiated(subject)
        if state in rules:
            raise left.error(
                f"'{state}' has an equation on line {rules[state].line} too; for a rate that "
                "switches, write one equation, with cases on its right side"
            )
        rules[state], places[state] = _solved(left, subject, right), clause
        clocks |= {clock: left} if clock else {}
    if len(clocks) > 1:
        first, second, *_ = clocks
        raise clocks[second].error(f"the time is both '{first}' and '{second}'")
    _refuse_families(rules, clauses)
    clock = next(iter(clocks), TIME)
    if dialect.step:
        written, rules = rules, {}
        for state, rule in written.items():
            rules[state] = _with_next_values(rule, rules, clock)
            if next(islice(rules[state].walk(), MAX_PARTS, None), None):
                raise rule.error(f"written out, the formula has more than {MAX_PARTS:,} parts")
    return Equations(clock, dialect, rules, places)


def _sides(clause: Clause, dialect: Dialect) -> tuple[Node, Node]:
    """In x' = ... = f(x, y), the f(x, y) only gives the formula a name."""
    left, *rights = (parse(side, dialect, clause.tokens[0].line) for side in clause.sides)

    def is_label(node: Node) -> bool:
        if node.kind == "product":  # x f(x, y)
            return node.parts[-1].kind == "applied" and len(node.parts[-1].arguments) > 1
        is_call = node.kind == "applied" and all(a.kind != "sum" for a in node.arguments)
        return is_call or node.kind == "name"

    formulas = [right for right in rights if not is_label(right)] or rights[-1:]
    if len(formulas) > 1:
        first, second = (shown(clause.sides[1 + rights.index(right)]) for right in formulas[:2])
        raise two_readings(formulas[1], first, second, "keep one right side")
    return left, formulas[0]


def _subject(left: Node, step: Symbol | None, clause: Clause) -> Node:
    """The one derivative, or the one next value, on a left side."""
    if step:
        found = [node for node in left.walk() if _is_next(node, step)]
    else:
        found = [node for node in left.walk() if node.kind == "derivative"]
        for derivative in found:
            _differentiated(derivative)
    is_run_together = re.search("[A-Z]{2}'", compact(clause.sides[0]))  # as in SI'
    if len(found) != 1 or is_run_together:
        what = "next value" if step else "derivative"
        raise left.error(
            f"the left side {shown(clause.sides[0])} must have the {what} of one state; "
            r"write a name of several letters as \mathrm{name}"
        )
    return found[0]


def _is_next(node: Node, step: Symbol) -> bool:
    ahead = Node("sum", parts=(Node("name", symbol=step), _ONE))
    return node.kind == "applied" and node.parts[0].kind == "name" and node.arguments == (ahead,)


def _differentiated(derivative: Node) -> tuple[Symbol, Symbol | None]:
    """The state, and the time if the notation names it."""
    of = derivative.parts[0]
    of = of.parts[0] if of.kind == "group" and len(of.parts) == 1 else of
    clock = derivative.symbol if derivative.symbol.base else None
    if of.kind == "name":
        return of.symbol, clock
    times = [node.arguments for node in of.walk() if node.kind == "applied"]
    if any(len(arguments) > 1 for arguments in times):
        raise UnsupportedModel(not_covered(Uncovered.SPATIAL), None, of.line)
    if any(time.kind == "sum" and time.parts[0].is_name(clock or TIME) for time, *_ in times):
        raise UnsupportedModel(not_covered(Uncovered.NEUTRAL), None, of.line)
    is_plain = of.kind == "applied" and of.parts[0].kind == "name" == of.arguments[0].kind
    if not is_plain or clock not in (None, of.arguments[0].symbol):
        raise of.error("a derivative on a left side must be that of one state, at the present time")
    return of.symbol, of.arguments[0].symbol


def _solved(left: Node, subject: Node, right: Node) -> Node:
    """The right side, once all else is moved off the left one, as in c x' + a x = f."""
    if left is subject:
        return right
    holder = next(part for part in left.parts if any(node is subject for node in part.walk()))
    others = tuple(part for part in left.parts if part is not holder)

    def made(kind: Kind, *parts: Node) -> Node:
        return Node(kind, parts=parts, line=right.line)

    if left.kind == "sum":
        moved = (o.parts[0] if o.kind == "negative" else made("negative", o) for o in others)
        return _solved(holder, subject, made("sum", right, *moved))
    if left.kind == "product" or (left.kind == "chain" and "/" not in left.text):
        factor = made("product", *others) if len(others) > 1 else others[0]
        return _solved(holder, subject, made("fraction", right, factor))
    if left.kind in ("fraction", "chain") and holder is left.parts[0] and len(others) == 1:
        return _solved(holder, subject, made("product", others[0], right))
    if left.kind == "negative":
        return _solved(holder, subject, made("negative", right))
    raise left.error("the left side cannot be solved for the rate; put that alone on the left")


def _one_step_on(node: Node, step: Symbol) -> Node:
    """With n + 1 for n, which turns x_n = f(x_{n-1}) into x_{n+1} = f(x_n)."""
    if node.is_name(step):
        return replace(node, kind="sum", parts=(node, _ONE), symbol=Symbol(""))
    if node.kind == "sum" and node.parts[0].is_name(step):
        clock, back, *rest = node.parts
        if not rest and back.kind == "negative" and back.parts[0].text.isdigit():
            lag = Node("number", str(int(back.parts[0].text[:9]) - 1))
            return (
                replace(node, parts=(clock, replace(back, parts=(lag,))))
                if lag.text != "0"
                else clock
            )
        return replace(node, parts=(clock, _ONE, *(_one_step_on(p, step) for p in node.parts[1:])))
    return replace(node, parts=tuple(_one_step_on(part, step) for part in node.parts))


def _with_next_values(node: Node, rules: Mapping[Symbol, Node], step: Symbol) -> Node:
    """A map's later equation may use the new value of an earlier state."""
    if _is_next(node, step) and node.symbol in rules:
        return Node("group", "(", (rules[node.symbol],), line=node.line)
    return replace(node, parts=tuple(_with_next_values(part, rules, step) for part in node.parts))


def _refuse_families(rules: Mapping[Symbol, Node], clauses: Sequence[Clause]) -> None:
    indices = {letter for state in rules for letter in state.subscript if letter.isalpha()}
    for clause in clauses:
        index = compact(clause.sides[0])
        if index in indices and clause.relations[:1] in (["="], [r"\in"]):
            raise clause.tokens[0].error(
                f"the index {index} runs over several equations; write each of them out"
            )
