"""One system of a manuscript, as the sections of a model file."""

import re
from collections.abc import Iterator, Sequence

from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model.importers.imported import ImportedModel
from lagcheck.model.importers.latex.formula.brackets import Roles, labels_in, plain_symbols
from lagcheck.model.importers.latex.formula.text import Text
from lagcheck.model.importers.latex.formula.translation import (
    Function,
    Place,
    Translator,
    without_sides,
)
from lagcheck.model.importers.latex.impulses import Impulses
from lagcheck.model.importers.latex.source.clauses import Clause
from lagcheck.model.importers.latex.source.manuscript import Manuscript, System
from lagcheck.model.importers.latex.source.recognising import compact, refuse_uncovered
from lagcheck.model.importers.latex.statements import Given, statements_of
from lagcheck.model.importers.latex.symbols import (
    EULER,
    GAMMA,
    PI,
    Node,
    Symbol,
    names_for,
    two_readings,
)
from lagcheck.model.importers.latex.tokens import shown
from lagcheck.model.language.syntax import NAME
from lagcheck.model.uncovered import Uncovered, not_covered

_FORWARD = re.compile(r"t(?:>|\\ge )0")
_COUNTING = re.compile(r"[tnkm](?:=|\\ne |\\in )")
_ZERO = Node("number", "0")
_UP_TO_ZERO = re.compile(r"(?:\\le |<|,)0[\])]?$")


def read_latex(text: str, file: str, near: str | None = None) -> ImportedModel:
    r"""Read one system from LaTeX: a whole manuscript, in TeX or Markdown, or the system alone.

    Args:
        text: The file's text.
        file: What to call it in messages.
        near: A label, an equation's number, "line 40", or any text in or near the system wanted.

    Returns:
        The system, with a gap for each value that its display does not give.

    Raises:
        InputError: No one system is found, or its notation is not understood or has two readings.
        UnsupportedModel: It is of a class that is not covered.

    Example:
        >>> model = read_latex(r"\dot{x} = rx(1 - x(t - \tau)/K), \quad r = 2", "paper.tex")
        >>> model.equations, model.parameters
        ({'x': 'r*x*(1 - x(t - tau)/K)'}, {'r': '2', 'tau': None, 'K': None})
    """
    try:
        system = Manuscript(text, file.lower().endswith((".tex", ".ltx", ".latex"))).system(near)
        refuse_uncovered(system.clauses)
        return _Reading(system).model(file)
    except InputError as error:
        kind = UnsupportedModel if isinstance(error, UnsupportedModel) else InputError
        raise kind(error.cause, file, error.line) from None
    except RecursionError:
        raise InputError("the formulas are nested too deeply, or go in a circle", file) from None


class _Reading:
    def __init__(self, system: System) -> None:
        self.system = system
        self.statements = statements = statements_of(system.clauses)
        self.clock, self.states = statements.equations.clock, list(statements.equations.rules)
        self.notes: list[str] = []
        self.consumed: set[Clause] = set()
        self.given = self._definitions()
        self.bodies = {s: statements.try_parse(g.right, g.clause) for s, g in self.given.items()}
        self.translator = self._translator()

    def _definitions(self) -> dict[Symbol, Given]:
        found: dict[Symbol, Given] = {}
        for given in self.statements.definitions:
            earlier = found.setdefault(given.left.symbol, given)
            is_listed = given.clause in self.statements.lists
            if compact(earlier.right) != compact(given.right) and not is_listed:
                cause = f"'{given.left.symbol}' is defined on line {earlier.left.line} too"
                raise given.left.error(f"{cause}; write one definition, with cases if need be")
        return {g.left.symbol: g for g in self._from_prose()} | found

    def _from_prose(self) -> Iterator[Given]:
        """Of "where $N = S + I$" and the like, only formulas are taken, and never numbers."""
        for clause in self.system.remarks:
            if clause.relations != ["="]:
                continue
            left, right = (self.statements.try_parse(side, clause) for side in clause.sides)
            if not (left and right) or left.kind not in ("name", "applied"):
                continue
            variables = left.parts[1].symbols if left.kind == "applied" else []
            is_formula = set(right.symbols) & {*self.states, *variables}
            if is_formula and left.symbol not in (*self.states, self.clock):
                yield Given(left, clause.sides[1], clause)

    def _function(self, given: Given) -> Function | None:
        """None if the left side is a plain name, or a function of the time alone."""
        body, variables = self.bodies[given.left.symbol], []
        for argument in given.left.arguments if given.left.kind == "applied" else ():
            is_present = argument.kind == "applied" and argument.arguments[0].is_name(self.clock)
            if argument.kind != "name" and not is_present:
                return None
            variables.append(argument.symbol)
        is_function = variables not in ([], [self.clock])
        return Function(tuple(variables), body) if body and is_function else None

    def _translator(self) -> Translator:
        statements = self.statements
        functions = {s: f for s, given in self.given.items() if (f := self._function(given))}
        formulas = [*statements.equations.rules.values(), *(j.value for j in statements.jumps)]
        formulas += filter(None, self.bodies.values())
        parts = [part for formula in formulas for part in formula.walk()]
        parts += [given.left for given in self.given.values()]
        present = (Node("name", symbol=self.clock),)
        timed = {p.symbol for p in parts if p.kind == "applied" and p.arguments == present}
        varying = timed - {*self.states, *functions}
        for _ in self.bodies:
            moving = {self.clock, *self.states, *varying}
            more = {s for s, body in self.bodies.items() if body and moving & set(body.symbols)}
            if more - set(functions) <= varying:
                break
            varying |= more - set(functions)
        powers = sum(part.kind == "power" and part.parts[0].is_name(EULER) for part in parts)
        plain = list(plain_symbols(formulas))
        constants = set(plain) - varying - ({EULER} if plain.count(EULER) <= powers else set())
        self._refuse_laplacian(parts)
        self._refuse_shorthand(parts)
        clauses = [*self.system.clauses, *statements.conditions]
        sides = [statements.try_parse(side, c) for c in clauses for side in c.sides]
        lefts = [given.left for given in self.given.values()]
        symbols = [s for node in (*formulas, *lefts, *filter(None, sides)) for s in node.symbols]
        has_gamma = GAMMA in symbols or any(part.text == "factorial" for part in parts)
        symbols = [s for s in (*self.states, *symbols) if s != self.clock]
        names = names_for(symbols, ["pi", "gamma"] if has_gamma else ["pi"]) | {self.clock: "t"}
        labels = labels_in(formulas, {self.clock, *self.states, *varying}) - set(self.given)
        roles = Roles(self.clock, self.states, varying, constants, labels)
        return Translator(roles, names, functions)

    def _refuse_laplacian(self, parts: Sequence[Node]) -> None:
        for product in (part for part in parts if part.kind == "product"):
            for sign, after in zip(product.parts, product.parts[1:], strict=False):
                if sign.is_name(Symbol("Delta")) and after.symbol in self.states:
                    cause = rf"{not_covered(Uncovered.SPATIAL)}; if \Delta is a number, write \cdot"
                    raise UnsupportedModel(cause, None, sign.line)

    def _refuse_shorthand(self, parts: Sequence[Node]) -> None:
        r"""Many papers write x_\tau for x(t - \tau), and x_t for the whole past of x."""
        for part in parts:
            state, lag = part.symbol._replace(subscript=""), part.symbol.subscript
            is_known = part.symbol in self.given or part.symbol in self.states
            if state in self.states and re.fullmatch(r"t|tau\d?", lag) and not is_known:
                advice = "write the state with its time, or rename the parameter"
                raise two_readings(
                    part, f"a parameter {part.symbol}", f"the past of {state}", advice
                )

    def model(self, file: str) -> ImportedModel:
        translator, names = self.translator, self.translator.names
        rules = self.statements.equations.rules
        equations = {names[state]: translator.text(rule) for state, rule in rules.items()}
        timing = Impulses(self.statements, translator)
        impulses = timing.read()
        self.consumed |= timing.consumed
        definitions, parameters = self._names()
        formulas = [*equations.values(), *filter(None, definitions.values())]
        has_past = bool(translator.unknown) or None in definitions.values()
        has_past |= any(re.search(rf"\b{name}\(", text) for name in equations for text in formulas)
        history, initial = self._starts(has_past)
        definitions, parameters = self._names()  # a start may bring in more
        definitions |= dict.fromkeys(translator.unknown.values())
        return ImportedModel(
            file,
            equations,
            is_map=self.statements.equations.is_map,
            definitions=definitions,
            parameters=parameters,
            history=history,
            initial=initial,
            impulses=impulses,
            line=self.system.line,
            notes=tuple(dict.fromkeys([*self.notes, *timing.notes, *self._last_notes()])),
        )

    def _names(self) -> tuple[dict[str, str | None], dict[str, str | None]]:
        """The definitions and the parameters that are in use, with those that they use in turn."""
        translator = self.translator
        definitions, parameters = dict[str, str | None](), dict[str, str | None]()
        done = set(self.states)
        while waiting := [symbol for symbol in translator.used if symbol not in done]:
            done.update(waiting)
            for symbol in waiting:
                name, text = translator.names[symbol], self._value(symbol)
                words = set(re.findall(rf"(?<![\w.]){NAME}", text or "")) - {"pi", "exp", "sqrt"}
                (definitions if words or translator.used[symbol] else parameters)[name] = text
        return definitions, parameters

    def _value(self, symbol: Symbol) -> str | None:
        given = self.given.get(symbol)
        if given is None or given.clause in self.statements.lists or given.clause in self.consumed:
            return None
        if given.left.kind == "applied" and not given.left.arguments[0].is_name(self.clock):
            return None
        body = self.statements.parse(given.right, given.clause)
        if symbol in body.symbols:
            raise UnsupportedModel(not_covered(Uncovered.ALGEBRAIC), None, body.line)
        return self.translator.text(body)

    def _starts(self, has_past: bool) -> tuple[dict[str, str | None], dict[str, str]]:
        """With a delay, x(0) says nothing of the history before it."""
        history, initial = dict[str, str | None](), dict[str, str]()
        for given in self.statements.starts:
            left, name = given.left, self.translator.names[given.left.symbol]
            time = without_sides(left.arguments[0]) if left.kind == "applied" else None
            value = self.statements.try_parse(given.right, given.clause)
            if given.clause in self.consumed or not (time and value) or not self._is_plain(value):
                continue
            ranges = [c for c in self.statements.conditions if self._is_before_start(c, time)]
            if time == _ZERO:
                initial[name] = self.translator.text(value)
            elif ranges:
                place = Place(values={time.symbol: Text("t")})
                history[name] = self.translator.write(value, place).text
            else:
                continue
            self.consumed.update([given.clause, *ranges])
        if has_past:
            return history, initial
        return {**history, **initial}, {}

    def _is_plain(self, value: Node) -> bool:
        """Whether it holds no state, and no function that is only named, such as phi(s)."""
        applied = (part for part in value.walk() if part.kind == "applied")
        is_named = any(p.arguments[0].kind != "sum" and p.symbol not in self.given for p in applied)
        return not is_named and not set(value.symbols) & set(self.states)

    def _is_before_start(self, condition: Clause, time: Node) -> bool:
        sides = [self.statements.try_parse(side, condition) for side in condition.sides]
        is_range = bool(_UP_TO_ZERO.search(compact(condition.tokens)))
        return time.kind == "name" and time in sides and is_range

    def _last_notes(self) -> Iterator[str]:
        translator, names = self.translator, self.translator.names
        if self.clock != Symbol("t"):
            yield f"The time {self.clock} is called t."
        for symbol in translator.used:
            if symbol == PI:
                yield f"{names[symbol]} is a parameter; for the number, give it the value pi."
            elif symbol.marks and symbol.marks[-1] in map(str, translator.roles.labels):
                yield f"{names[symbol]} is one constant, whose raised letter is part of its name."
            elif names[symbol] != str(symbol):
                yield f"The name {symbol} is taken, so one symbol is called {names[symbol]}."
        formulas = self.statements.equations.rules.values()
        powers = (part for formula in formulas for part in formula.walk() if part.kind == "power")
        if EULER in translator.used and any(power.parts[0].is_name(EULER) for power in powers):
            yield "e alone is a name, and e^{...} is the exponential."
        for call, name in translator.unknown.items():
            yield f"{name} stands for {call}, which the display does not define."
        used = {*translator.used, *translator.written_out}
        for symbol, given in self.given.items():
            if symbol in used and given.clause in self.system.remarks:
                yield f"{symbol} is defined by the sentence on line {given.left.line}."
        given_up = [g.clause for g in self.statements.definitions if g.left.symbol not in used]
        given_up += [given.clause for given in self.statements.starts]
        given_up += self.statements.conditions
        left_out = [c for c in self.system.clauses if c in given_up and c not in self.consumed]
        if texts := [shown(c.tokens) for c in left_out if not self._is_routine(c)]:
            yield f"Left out: {', '.join(dict.fromkeys(texts))}."

    def _is_routine(self, clause: Clause) -> bool:
        """Whether it only says that time is positive or, with impulses, how they are counted."""
        text = compact(clause.tokens)
        is_counting = self.statements.jumps or self.statements.equations.is_map
        return bool(_FORWARD.fullmatch(text) or (is_counting and _COUNTING.match(text)))
