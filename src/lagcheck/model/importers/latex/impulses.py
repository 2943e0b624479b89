"""When each jump happens: at fixed times, in each period, or at a threshold."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from lagcheck.model.importers.imported import ImportedImpulse
from lagcheck.model.importers.latex.formula.cases import COUNTERS
from lagcheck.model.importers.latex.formula.text import Text, added
from lagcheck.model.importers.latex.formula.translation import Translator
from lagcheck.model.importers.latex.source.clauses import Clause
from lagcheck.model.importers.latex.source.recognising import compact
from lagcheck.model.importers.latex.statements import Jump, Statements
from lagcheck.model.importers.latex.symbols import Node, Symbol, two_readings
from lagcheck.model.importers.latex.tokens import shown
from lagcheck.model.language.nodes import symbol
from lagcheck.model.language.scope import Scope

_SIDES = {">": ">", r"\ge": ">", "<": "<", r"\le": "<"}
_OPPOSITE = {">": "<", "<": ">"}


class _Timing(NamedTuple):
    """A time such as nT; or a threshold, with the relation between `left` and `right`."""

    right: Node
    left: Node | None = None
    relation: str = "="


class Impulses:
    """The impulses of a system.

    Attributes:
        consumed: The clauses that were used to time them.
        notes: What the reader should know of how they were written.
    """

    def __init__(self, statements: Statements, translator: Translator) -> None:
        self._statements, self._translator = statements, translator
        self._clock = statements.equations.clock
        self.consumed: set[Clause] = set()
        self.notes: list[str] = []
        given = [*statements.starts, *statements.definitions]
        self._others = list(dict.fromkeys([*statements.conditions, *(g.clause for g in given)]))
        self._timings = {c: timing for c in self._others if (timing := self._stated(c))}

    def read(self) -> tuple[ImportedImpulse, ...]:
        """Raises InputError if a jump has no time, or has two."""
        groups: dict[_Timing, list[Jump]] = {}
        for jump in self._statements.jumps:
            groups.setdefault(self._timing(jump), []).append(jump)
        found: list[ImportedImpulse] = []
        for timing, jumps in groups.items():
            changes = self._changes(jumps, timing)
            timed = self._at_threshold if timing.left else self._at_times
            found += [replace(impulse, set=changes) for impulse in timed(timing) if changes]
        return tuple(found)

    def _stated(self, clause: Clause) -> _Timing | None:
        if len(clause.relations) != 1:
            return None
        left, right = (self._statements.try_parse(side, clause) for side in clause.sides)
        if not (left and right):
            return None
        if left.is_name(self._clock):
            return _Timing(right) if clause.relations[0] in ("=", r"\ne") else None
        roles = self._translator.roles
        is_start = left.kind == "applied" and left.arguments[0].kind in ("number", "side")
        if not is_start and any(s in roles.states or s in roles.varying for s in left.symbols):
            return _Timing(self._present(right), self._present(left), clause.relations[0])
        return None

    def _present(self, node: Node) -> Node:
        """With x for x(t), so that the two compare as equal."""
        if node.kind == "applied" and node.arguments == (Node("name", symbol=self._clock),):
            return node.parts[0]
        return replace(node, parts=tuple(map(self._present, node.parts)))

    def _timing(self, jump: Jump) -> _Timing:
        if jump.time and not jump.time.is_name(self._clock) and jump.time.symbol.base != "t":
            return _Timing(jump.time)
        stated = self._timings
        rows = [other.clause.rows for other in self._statements.jumps]
        scopes: list[Callable[[Clause], bool]] = [
            lambda c: c.rows == jump.clause.rows and c.relations != [r"\ne"],
            lambda c: jump.clause.rows[: len(c.rows)] == c.rows and c.relations != [r"\ne"],
            lambda c: not stated[c].left and c.relations == ["="],
            lambda c: not stated[c].left,
            lambda c: c.rows in rows,
        ]
        for is_in_scope in scopes:
            clauses = [clause for clause in stated if is_in_scope(clause)]
            timings = {stated[clause]: clause for clause in clauses}
            if len(timings) > 1:
                first, second, *_ = (f"a jump at {shown(c.tokens)}" for c in timings.values())
                advice = "give each jump one condition, in its own row"
                raise two_readings(jump.value, first, second, advice)
            if timings:
                self.consumed.update(clauses)
                return next(iter(timings))
        raise jump.value.error(
            f"nothing says when {shown(jump.clause.sides[0])} happens; add t = nT, or a threshold"
        )

    def _changes(self, jumps: list[Jump], timing: _Timing) -> dict[str, str]:
        changes: dict[str, str] = {}
        for jump in jumps:
            name = self._translator.names[jump.state]
            if name in changes:
                raise jump.value.error(f"'{name}' jumps twice at the same time")
            now = tuple(filter(None, [jump.time, None if timing.left else timing.right]))
            changes[name] = value = self._translator.text(jump.value, now)
            counters = {s for s in self._counters(timing.right) if s in self._translator.used}
            if counters and not timing.left:
                raise jump.value.error(f"a jump cannot depend on its number, {counters.pop()}")
            if jump.is_change:
                changes[name] = name if value == "0" else added([Text(name), Text(value)]).text
        return {name: value for name, value in changes.items() if name != value}

    def _at_threshold(self, timing: _Timing) -> list[ImportedImpulse]:
        assert timing.left
        left, right = (self._translator.text(side) for side in (timing.left, timing.right))
        flows = {
            clause: flow
            for clause in self._others
            if (flow := self._timings.get(clause)) and flow[:2] == timing[:2] and flow != timing
        }
        self.consumed.update(flows)
        sides = {_OPPOSITE[_SIDES[f.relation]] for f in flows.values() if f.relation in _SIDES}
        sides |= {_SIDES[timing.relation]} if timing.relation in _SIDES else set()
        if len(sides) != 1:
            raise two_readings(
                timing.left,
                f"a jump when {left} rises to {right}",
                "one when it falls to it",
                f"say where the equations hold, as in {left} < {right}",
            )
        return [ImportedImpulse({}, when=f"{left} {sides.pop()} {right}")]

    def _counters(self, time: Node) -> list[Symbol]:
        """The letters that count: those said to, and otherwise the first that usually does."""
        present = [counter for counter in COUNTERS if counter in time.symbols]
        return [counter for counter in present if self._counting(counter)] or present[:1]

    def _counting(self, counter: Symbol) -> list[Clause]:
        clauses = [c for c in self._others if compact(c.sides[0]) == counter.base]
        return [c for c in clauses if c in self._statements.lists or c.relations != ["="]]

    def _at_times(self, timing: _Timing) -> list[ImportedImpulse]:
        time, counters = timing.right, self._counters(timing.right)
        if any(each.subscript in map(str, COUNTERS) for each in time.symbols) or len(counters) > 1:
            raise time.error("the times of the impulses are not given; write them as t = nT")
        if not counters:
            listed = [c for c in self._others if self._timings.get(c) == timing]
            items = dict.fromkeys(
                self._translator.text(self._statements.parse(item.tokens, item))
                for clause in listed
                for item in self._statements.lists.get(clause, ())
            )
            return [ImportedImpulse({}, at=(self._translator.text(time), *items))]
        names = self._translator.names
        formula = Scope(constants=names.values()).read(self._as_factors(time))
        counter = symbol(names[counters[0]])
        self._translator.used.pop(counters[0], None)
        period, offset = sp.expand(formula).coeff(counter), sp.expand(formula).coeff(counter, 0)
        if period == 0 or sp.expand(formula - period * counter - offset) != 0:
            raise time.error("the impulses are not evenly spaced; write their times as t = nT")
        numbers = self._numbers(counters[0])
        if numbers and numbers[-1] is not None:
            return [ImportedImpulse({}, at=tuple(_text(formula.subs(counter, n)) for n in numbers))]
        if (offset / period).is_Integer:
            count = (offset / period) + numbers[0] if numbers else 1
            if count < 0:
                raise time.error("the first of these impulses comes before the start")
            at_start = [ImportedImpulse({}, at=("0",))] if count == 0 else []
            first = _text(count * period) if count > 1 else None
            return [*at_start, ImportedImpulse({}, every=_text(period), first=first)]
        whole, share = _whole_and_share(offset / period)
        if numbers:
            share += max(whole + numbers[0], 0)
        first = _text(sp.factor_terms(sp.expand(share * period)))
        self.notes.append(f"The first impulse at t = {_text(formula)} is taken to be at {first}.")
        return [ImportedImpulse({}, every=_text(period), first=first)]

    def _as_factors(self, time: Node) -> str:
        """In a time such as T(n + 1), brackets can only be a factor."""

        def opened(node: Node) -> Node:
            kind = "product" if node.kind == "applied" else node.kind
            return replace(node, kind=kind, parts=tuple(map(opened, node.parts)))

        return self._translator.text(opened(time))

    def _numbers(self, counter: Symbol) -> list[int | None]:
        """The values that the counter is said to take. None stands for dots, or for no end."""
        for clause in self._counting(counter):
            self.consumed.add(clause)
            items = [clause.sides[1], *(i.tokens for i in self._statements.lists.get(clause, ()))]
            texts = [compact(item) for item in items]
            numbers = [
                int(t) if t.isascii() and t.isdigit() and len(t) < 9 else None for t in texts
            ]
            if numbers[0] is None or clause.relations not in (["="], [r"\ge"]):
                continue
            if None in numbers[:-1] and texts[-1].strip() not in (r"\dots", r"\infty"):
                raise clause.tokens[0].error("for impulses that come to an end, list every number")
            return numbers if clause.relations == ["="] else [*numbers, None]
        return []


def _whole_and_share(periods: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """A number of periods, split as papers mean it: a letter stands for less than one period.

    >>> [_whole_and_share(sp.sympify(text)) for text in ("l - 1", "-l", "3/2")]
    [(-1, l), (-1, 1 - l), (1, 1/2)]
    """
    number, rest = sp.expand(periods).as_coeff_Add()
    is_taken_off = rest != 0 and all(t.could_extract_minus_sign() for t in sp.Add.make_args(rest))
    whole = sp.ceiling(number) - 1 if is_taken_off else sp.floor(number)
    return whole, number - whole + rest


def _text(formula: sp.Expr) -> str:
    return str(formula).replace("**", "^")
