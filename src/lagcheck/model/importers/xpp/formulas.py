"""XPPAUT's formulas in the language of the model file.

User functions and sums are written out. Parameters and fixed quantities keep their names.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import count

from lagcheck.errors import InputError, UnsupportedModel, unknown
from lagcheck.model.importers.xpp import texts
from lagcheck.model.importers.xpp.statements import Declaration, Role, Statements
from lagcheck.model.importers.xpp.syntax import Node, parse
from lagcheck.model.importers.xpp.texts import Text
from lagcheck.model.language.scope import MAX_PARTS, read_number

_MOST_WORK = 5 * MAX_PARTS
"""Parts in a whole file, once its functions and sums are written out."""
_LETTERS_IN_A_PART = 20
"""A function copies its argument's text, which counts as parts too."""
_NOT_COVERED = {
    **dict.fromkeys(["ran", "normal", "poisson"], "stochastic equations ({})"),
    **dict.fromkeys(["erf", "erfc", "besseli", "besselj", "bessely"], "the function {}"),
    **dict.fromkeys(["hom_bcs", "ishift", "set"], "XPPAUT's {}"),
}
_ARGUMENTS = {"delay": 2, "shift": 2, "del_shft": 3, "sum": 3, "int": 1, "#": 2}
_CLASHES = ("where", "integral", "floor")
"""Names that XPPAUT leaves free, and that a translated formula needs."""


@dataclass(frozen=True)
class Context:
    """What names mean at one place in a formula.

    Attributes:
        local: A function's arguments, and the indices i' and t'.
        changed: The states that a flag has already set, with their new values.
        time: What t stands for.
        moment: Within a Volterra integral, the time at which the states are read.
        owner: The quantity whose formula this is, if any.
        calls: The functions and quantities that are being written out.
        as_numbers: Whether each parameter is replaced by its value.
        stateless: What the formula is called, if it may use only t and parameters.
    """

    local: Mapping[str, Text] = field(default_factory=dict)
    changed: Mapping[str, Text] = field(default_factory=dict)
    time: Text = texts.TIME
    moment: Text | None = None
    owner: Declaration | None = None
    calls: tuple[str, ...] = ()
    as_numbers: bool = False
    stateless: str = ""


class Translator:
    """Translates the formulas of one file.

    Attributes:
        spelling: The model's name for each of the file's.
        named: The derived and fixed quantities that translated formulas have named. The caller
            takes them off this list as it defines them.
        delayed: The states whose history they read.
    """

    def __init__(self, statements: Statements, start: str) -> None:
        self.statements = statements
        self.names = statements.names
        self.start = texts.number(start)
        self.spelling = {key: each.name for key, each in self.names.items()}
        for key, each in self.names.items():
            if each.name in _CLASHES and each.role != Role.FUNCTION:
                self.spelling[key] = self.free_name(each.name)
                statements.note(f"{each.name} is called {self.spelling[key]} here.")
        self.named: list[str] = []
        self.delayed: set[str] = set()
        self._places = {key: place for place, key in enumerate(self.names)}
        variables = [*statements.of(Role.STATE), *statements.of(Role.FIXED)]
        sorts = (variables, list(statements.of(Role.PARAMETER, Role.DERIVED)))
        self._rows = {key: (sort, place) for sort in sorts for place, key in enumerate(sort)}
        self._variable = Text(self.free_name("s"))
        self._trees: dict[str, Node] = {}
        self._work = 0

    def free_name(self, wish: str) -> str:
        taken = {*self.names, *(each.name.lower() for each in self.statements.auxiliaries)}
        return next(name for n in count() if (name := wish + "_" * n).lower() not in taken)

    def read(self, formula: str, context: Context) -> Text:
        if formula not in self._trees:
            self._trees[formula] = parse(formula)
        return self._text(self._trees[formula], context)

    def _text(self, node: Node, context: Context) -> Text:
        text = self._translated(node, context)
        self._work += 1 + len(text.text) // _LETTERS_IN_A_PART
        if self._work > _MOST_WORK:
            raise InputError(f"written out, the formulas have more than {_MOST_WORK:,} parts")
        return text

    def _translated(self, node: Node, context: Context) -> Text:
        match node.kind:
            case "number":
                return texts.number(node.text)
            case "name":
                return self._name(node.text, context)
            case "call":
                return self._call(node, context)
            case "group":
                return self._text(node.parts[0], context)
        if any(texts.is_bare_comparison(part) for part in node.parts):
            self._warn_of_comparison(node)
        operands = [self._text(part, context) for part in node.parts]
        steps = zip(node.signs, operands[1:], strict=True)
        return reduce(lambda left, step: texts.operation(left, *step), steps, operands[0])

    def _warn_of_comparison(self, node: Node) -> None:
        if not set(node.signs) <= {"&", "|"}:
            self.statements.note(
                "A comparison stands in a sum or a product without brackets. As in XPPAUT it "
                "binds first, so x>a+b is (x>a)+b."
            )

    def _name(self, key: str, context: Context) -> Text:
        if key in context.local:
            return context.local[key]
        if key == "pi":
            return Text("pi")
        if key == "t":
            self._require_varying("t", context)
            return context.time
        if key.endswith("'"):
            raise InputError(f"{key} has no meaning here: i' belongs in a sum, and t' in int{{}}")
        if key not in self.names:
            raise InputError(unknown("name", key, self.spelling.values()))
        found, name = self.names[key], self.spelling[key]
        if found.role == Role.FUNCTION:
            raise InputError(f"'{found.name}' is a function; write {found.name}(...)")
        if found.role == Role.PARAMETER:
            if context.as_numbers:
                self.statements.note(f"The value of {name} is built into a sum or a shift.")
            return texts.number(found.formula) if context.as_numbers else Text(name)
        if found.role != Role.DERIVED:
            self._require_varying(found.name, context)
        if found.role == Role.STATE:
            if context.moment:
                return Text(f"{name}({context.moment.text})")
            return context.changed.get(key, Text(name))
        return self._quantity(key, context)

    def _require_varying(self, name: str, context: Context) -> None:
        if context.stateless and name != "t":
            raise InputError(f"{context.stateless} may use t and parameters, but not '{name}'")
        if context.as_numbers:
            raise UnsupportedModel(
                f"lagcheck does not cover a sum's limit or a shift that changes with '{name}'"
            )
        if context.owner and context.owner.role == Role.DERIVED:
            raise InputError(f"a derived parameter cannot use '{name}', which changes in a run")

    def _quantity(self, key: str, context: Context) -> Text:
        found, owner = self.names[key], context.owner
        is_peer = owner and owner.role == found.role
        if owner and is_peer and self._places[key] >= self._places[owner.name.lower()]:
            raise InputError(
                f"'{found.name}' is used before line {found.line.number} defines it, so XPPAUT "
                "would take a value left over from earlier; put that line first"
            )
        if context.as_numbers:
            return self._written_out(found, Context(owner=found, as_numbers=True))
        if context.moment and found.role == Role.FIXED:
            then = Context(time=context.moment, moment=context.moment, owner=found)
            return self._written_out(found, then)
        self.named.append(key)
        return Text(self.spelling[key])

    def _written_out(self, found: Declaration, context: Context) -> Text:
        with found.line.blamed():
            return self.read(found.formula, context)

    def _call(self, node: Node, context: Context) -> Text:
        name, found = node.text, self.names.get(node.text)
        if found and found.role != Role.FUNCTION:
            advice = "a '*' is missing" + (", or delay(...)" if found.role == Role.STATE else "")
            raise InputError(f"'{found.name}' is a {found.role.value} and no function: {advice}")
        if not found and name in _NOT_COVERED:
            raise UnsupportedModel(f"lagcheck does not cover {_NOT_COVERED[name].format(name)}")
        needed = len(found.arguments) if found else (_ARGUMENTS | texts.ARGUMENTS).get(name)
        if needed is None:
            known = [*self.statements.of(Role.FUNCTION), *filter(str.isalnum, texts.ARGUMENTS)]
            raise InputError(unknown("function", name, known))
        if len(node.parts) != needed:
            raise InputError(f"'{name}' has the wrong number of arguments")
        if found:
            return self._function(found, node, context)
        if name in ("delay", "del_shft"):
            return self._delay(node, context)
        if name == "shift":
            return self._name(
                self._shifted(node.parts[0], node.parts[1], context), replace(context, local={})
            )
        if name == "sum":
            return self._sum(node, context)
        if name in ("int", "#"):
            return self._integral(node, context)
        if name == "lgamma" and "gamma" in self.spelling.values():
            raise InputError("lgamma needs the name 'gamma'; call that quantity something else")
        return texts.call(name, [self._text(part, context) for part in node.parts])

    def _function(self, found: Declaration, node: Node, context: Context) -> Text:
        if found.name in context.calls:
            raise UnsupportedModel(f"lagcheck does not cover recursion, as in '{found.name}'")
        values = [self._text(part, context) for part in node.parts]
        local = {key: text for key, text in context.local.items() if key.endswith("'")}
        local |= zip(found.arguments, values, strict=True)
        inner = replace(context, local=local, calls=(*context.calls, found.name))
        return self._written_out(found, inner)

    def _whole_number(self, node: Node, context: Context) -> int:
        text = self._text(node, replace(context, as_numbers=True)).text
        if re.fullmatch(r"-?\d{1,9}", text):
            return int(text)
        try:
            return int(read_number(text))
        except InputError:
            raise UnsupportedModel(
                f"lagcheck does not cover a sum's limit or a shift such as '{text[:60]}'; "
                "it must be a number"
            ) from None

    def _shifted(self, first: Node, amount: Node, context: Context) -> str:
        """The name that is declared so many places after the first, among those of its sort."""
        key = first.text if first.kind == "name" and first.text not in context.local else ""
        if key not in self._rows:
            raise InputError("a shift starts from the name of a variable or a parameter")
        sort, place = self._rows[key]
        place += self._whole_number(amount, context)
        if not 0 <= place < len(sort):
            raise InputError(f"this shift from '{self.names[key].name}' leaves the declared names")
        return sort[place]

    def _delay(self, node: Node, context: Context) -> Text:
        first = node.parts[0]
        key = first.text if first.kind == "name" and first.text not in context.local else ""
        if node.text == "del_shft":
            key = self._shifted(first, node.parts[1], context)
        if key not in self.names or self.names[key].role != Role.STATE:
            raise InputError("XPPAUT can delay only a state, as in delay(x,tau)")
        self._require_varying(self.names[key].name, context)
        if context.moment:
            raise UnsupportedModel("lagcheck does not cover a delay within int{...}")
        self.delayed.add(key)
        time = texts.operation(texts.TIME, "-", self._text(node.parts[-1], context))
        return Text(f"{self.spelling[key]}({time.text})")

    def _sum(self, node: Node, context: Context) -> Text:
        if "i'" in context.local:
            raise InputError("XPPAUT has only one index i', so a sum cannot hold a sum")
        first, last = (self._whole_number(part, context) for part in node.parts[:2])
        total = None
        for index in range(first, last + 1):
            local = {**context.local, "i'": texts.number(str(index))}
            term = self._text(node.parts[2], replace(context, local=local))
            total = term if total is None else texts.operation(total, "+", term)
        return total or Text("0")

    def _integral(self, node: Node, context: Context) -> Text:
        """A Volterra integral, which runs from the start to the present."""
        self._require_varying("int{...}", context)
        if context.moment or context.calls:
            raise InputError("int{...} cannot stand in a function or in another integral")
        if self.statements.is_map:
            raise UnsupportedModel("lagcheck does not cover int{...} in a map")
        variable = self._variable
        inner = replace(context, local={**context.local, "t'": variable}, moment=variable)
        body = self._text(node.parts[-1], inner)
        if node.text == "#":
            if float(self.start.text):
                raise UnsupportedModel("lagcheck does not cover a convolution with t0 other than 0")
            age = texts.operation(texts.TIME, "-", variable)
            kernel = self._text(node.parts[0], Context(time=age, stateless="the kernel before #"))
            body = texts.operation(kernel, "*", body)
        self.statements.note("int{...} reaches back to the start, whatever vmaxpts would allow.")
        return Text(f"integral({body.text}, {variable.text}, {self.start.text}, t)")
