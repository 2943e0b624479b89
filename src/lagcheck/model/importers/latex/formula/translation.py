"""From a parsed formula to the language of the model file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from lagcheck.errors import UnsupportedModel
from lagcheck.model.importers.latex.formula.brackets import (
    Meaning,
    Roles,
    may_be_delayed,
    meaning_of,
)
from lagcheck.model.importers.latex.formula.text import (
    Binding,
    Text,
    added,
    called,
    divided,
    multiplied,
    negated,
    raised,
)
from lagcheck.model.importers.latex.symbols import (
    EULER,
    GAMMA,
    PI,
    Node,
    Symbol,
    free_name,
    two_readings,
)
from lagcheck.model.language.scope import MAX_PARTS
from lagcheck.model.uncovered import Uncovered, not_covered

_RECIPROCALS = {"cot": "tan", "sec": "cos", "csc": "sin", "coth": "tanh"}
_PERIODIC = ("sin", "cos", "tan")
_LONGEST_FORMULA = 10 * MAX_PARTS
_ONE = Text("1")


class Function(NamedTuple):
    """What f(x, y) = ... defines. It is written out wherever it is used."""

    variables: tuple[Symbol, ...]
    body: Node


@dataclass(frozen=True)
class Place:
    """Where a part of a formula stands.

    Attributes:
        bound: The variables of the integrals around it.
        values: What the variables of the function being written out stand for.
        now: In an impulse, the times that mean the present, such as nT.
        within: The built-in function, or "^" for the power, that is nearest around it.
    """

    bound: tuple[Symbol, ...] = ()
    values: Mapping[Symbol, Text] = field(default_factory=dict)
    now: tuple[Node, ...] = ()
    within: str = ""


def without_sides(node: Node) -> Node:
    """A time with no mark of its side: nT for nT^+, (nT)^+ and nT + 0."""
    if node.kind == "side" or (node.kind == "sum" and _is_nudged(node)):
        inner = without_sides(node.parts[0])
        return inner.parts[0] if inner.kind == "group" and len(inner.parts) == 1 else inner
    return replace(node, parts=tuple(map(without_sides, node.parts)))


def is_just_after(time: Node) -> bool:
    is_marked = any(node.kind == "side" and node.text == "+" for node in time.walk())
    return is_marked or (time.kind == "sum" and _is_nudged(time) and time.parts[1].kind == "number")


def _is_nudged(terms: Node) -> bool:
    zero = Node("number", "0")
    return terms.parts[1:] in ((zero,), (Node("negative", parts=(zero,)),))


class Translator:
    """Writes formulas, and keeps what it meets on the way.

    Attributes:
        used: The symbols written by name, in order, and whether each changes with time.
        unknown: For each use of a function that is not defined, the name that stands for it.
        written_out: The functions that were used.
    """

    def __init__(
        self, roles: Roles, names: Mapping[Symbol, str], functions: Mapping[Symbol, Function]
    ) -> None:
        self.roles, self.names, self.functions = roles, dict(names), functions
        self.used: dict[Symbol, bool] = {}
        self.unknown: dict[str, str] = {}
        self.written_out: set[Symbol] = set()
        self._parts = 0

    def text(self, node: Node, now: tuple[Node, ...] = ()) -> str:
        """The formula in the model file's language. Raises InputError if it has two readings."""
        return self.write(node, Place(now=now)).text

    def write(self, node: Node, place: Place) -> Text:
        self._parts += 1
        found = self._written(node, place)
        if self._parts > MAX_PARTS or len(found.text) > _LONGEST_FORMULA:
            raise node.error(f"written out, the formulas have more than {MAX_PARTS:,} parts")
        return found

    def _written(self, node: Node, place: Place) -> Text:
        match node.kind:
            case "number":
                return Text(node.text)
            case "infinity":
                return Text("inf")
            case "name":
                return self.name(node, place)
            case "applied" | "product":
                return multiplied(self._factors(node, place))
            case "chain":
                return self._chain(node, place)
            case "power":
                return multiplied(self._power(node, place))
            case "call" | "loose":
                return self._call(node, place)
            case "integral":
                return self._integral(node, place)
            case "derivative":
                return self.derivative(node, place)
            case "side":
                raise node.error(f"a raised '{node.text}' can only mark the time of an impulse")
        parts = [self.write(part, place) for part in node.parts]
        match node.kind:
            case "sum":
                return added(parts)
            case "negative":
                return negated(parts[0])
            case "fraction":
                return divided(*parts)
            case "compare":
                links = zip(node.text.split(), parts[1:], strict=True)
                text = parts[0].text + "".join(f" {sign} {side.text}" for sign, side in links)
                return Text(text, Binding.SUM)
            case "cases":
                value = parts.pop()
                while parts:
                    value, parts = called("where", *parts[-2:], value), parts[:-2]
                return value
        if len(parts) > 1:
            raise node.error("a comma stands in brackets that follow no function")
        if node.text == "[" and node.parts[0].is_name(self.roles.clock):
            advice = r"write \lfloor t \rfloor, or round brackets"
            raise two_readings(node, "floor(t)", "(t)", advice)
        return Text(f"({parts[0].text})")

    def name(self, node: Node, place: Place) -> Text:
        symbol = node.symbol
        if symbol in place.values:
            return place.values[symbol]
        if symbol == self.roles.clock:
            return Text("t")
        if symbol == PI and place.within in _PERIODIC:
            return Text("pi")
        if symbol in self.functions and symbol not in place.bound:
            return self._function(node, [], place)
        if symbol not in place.bound:
            self.used.setdefault(symbol, symbol in self.roles.varying)
        return Text(self.names[symbol])

    def derivative(self, node: Node, place: Place) -> Text:
        of = node.parts[0]
        if of.kind == "name" and of.symbol not in self.roles.states and not node.symbol.base:
            raise node.error(f"'{of.symbol}' has a prime or a dot, and no equation; rename it")
        present = (Node("name", symbol=self.roles.clock),)
        pasts = (part for part in of.walk() if part.kind == "applied" and part.arguments != present)
        if of.kind != "integral" and any(past.symbol in self.roles.states for past in pasts):
            raise UnsupportedModel(not_covered(Uncovered.NEUTRAL), None, node.line)
        raise node.error("a derivative stands on a right side; put its formula there instead")

    def _factors(self, node: Node, place: Place) -> list[Text]:
        """What stands side by side, as one or more factors."""
        if node.kind == "applied":
            return self._applied(node, place)
        if node.kind == "power":
            return self._power(node, place)
        if node.kind != "product":
            return [self.write(node, place)]
        for before, after in pairwise(node.parts):
            if may_be_delayed(before, after, self.roles):
                first, second = (self.write(part, place).text for part in (before, after))
                advice = r"write \cdot for a product, or give each state its time"
                raise two_readings(after, f"{first}*{second}", f"{first} at {second}", advice)
        if node.parts[0] == Node("number", "2") and node.parts[1].is_name(PI):
            rest = (f for part in node.parts[2:] for f in self._factors(part, place))
            return [Text("2"), Text("pi"), *rest]
        return [factor for part in node.parts for factor in self._factors(part, place)]

    def _chain(self, node: Node, place: Place) -> Text:
        found = self.write(node.parts[0], place)
        for sign, part in zip(node.text, node.parts[1:], strict=True):
            factors = self._factors(part, place)
            if sign == "*":
                ten = re.fullmatch(r"10\^\(?(-?\d+)\)?", factors[0].text)
                if ten and re.fullmatch(r"[\d.]+", found.text):
                    found = Text(f"{found.text}e{ten[1]}")
                    factors.pop(0)
                found = multiplied([found, *factors])
            elif len(factors) == 1:
                found = divided(found, factors[0])
            else:
                whole = divided(found, multiplied(factors))
                first = multiplied([divided(found, factors[0]), *factors[1:]])
                raise two_readings(part, whole.text, first.text, r"write \frac, or brackets")
        return found

    def _power(self, node: Node, place: Place) -> list[Text]:
        base, exponent = node.parts
        moving = {self.roles.clock, EULER, *self.roles.states, *place.bound, *place.values}
        is_on_constant = base.kind == exponent.kind == "name" and base.symbol not in moving
        if is_on_constant and (named := self.labelled(base, exponent)):
            return [named]
        power = self.write(exponent, replace(place, within="^"))
        if base.is_name(EULER) and EULER not in place.values:
            is_plain = exponent.kind in ("number", "name")
            if EULER in self.roles.states or (is_plain and EULER in self.roles.constants):
                advice = r"write \exp(...), or (e)^{...}"
                raise two_readings(node, f"exp({power.text})", "a power of the symbol e", advice)
            return [called("exp", power)]
        *others, last = self._factors(base, place)  # r(1 - x)^2 squares only the brackets
        return [*others, raised(last, power)]

    def labelled(self, base: Node, label: Node) -> Text | None:
        """A raised letter on a constant may be a label, as in d^S. None if it is a power."""
        name = f"{base.symbol}_{label.symbol}"
        if label.symbol in self.roles.states:
            advice = "make a label an index, or put a power's base in brackets"
            raise two_readings(base, f"{base.symbol}^{label.symbol}", f"the name {name}", advice)
        if label.symbol not in self.roles.labels:
            return None
        symbol = base.symbol._replace(marks=(*base.symbol.marks, str(label.symbol)))
        self.names.setdefault(symbol, free_name(name, self.names.values()))
        self.used.setdefault(symbol, False)
        return Text(self.names[symbol])

    def _applied(self, node: Node, place: Place) -> list[Text]:
        head, group = node.parts
        symbol, name = node.symbol, self.names[node.symbol]
        present = (Node("name", symbol=self.roles.clock), *place.now)
        is_now = len(group.parts) == 1 and without_sides(group.parts[0]) in present
        if symbol in self.roles.states and is_just_after(group.parts[0]):
            raise node.error(f"the value of {name} after an impulse cannot stand on a right side")
        if symbol == EULER and head.kind == "power" and not is_now:
            return [*self._factors(head, place), self.write(group, place)]
        if symbol in self.functions and symbol not in place.values:
            return [self._with_power(self._function(node, list(group.parts), place), head, place)]
        if is_now and symbol in (*self.roles.states, *self.roles.varying, *place.values):
            return [self._with_power(self.name(replace(node, kind="name"), place), head, place)]
        meaning = self.meaning(node, place)
        if meaning == Meaning.FACTOR:
            return [*self._factors(head, place), self.write(group, place)]
        inside = [
            self.write(without_sides(part), replace(place, within="")) for part in group.parts
        ]
        call = called(name, *inside)
        if meaning in (Meaning.TIME_OR_FACTOR, Meaning.ARGUMENT_OR_FACTOR):
            is_time = meaning == Meaning.TIME_OR_FACTOR
            other = f"{name} at the time {inside[0].text}" if is_time else f"a function {call.text}"
            advice = (
                "for a time, begin with t and put no space before it"
                if is_time
                else "define a function in the same display"
            )
            advice = rf"write \cdot for a product, and {advice}"
            raise two_readings(node, f"{name}*({inside[0].text})", other, advice)
        if symbol in place.values:
            raise node.error(f"'{name}' is a function's variable, so it has no value {call.text}")
        if meaning == Meaning.TIME:
            self.used[symbol] = True
        else:
            call = self.unknown_function(node, inside, call)
        return [self._with_power(call, head, place)]

    def meaning(self, node: Node, place: Place) -> Meaning:
        roles = replace(self.roles, states={*self.roles.states, *place.values})
        return meaning_of(node, roles, place.bound, is_inside=bool(place.within))

    def _with_power(self, value: Text, head: Node, place: Place) -> Text:
        """The power of x^2(t - 1) belongs to the whole."""
        if head.kind != "power":
            return value
        if head.parts[1].kind == "negative" and head.parts[0].symbol not in self.roles.states:
            raise two_readings(head, "an inverse function", "a reciprocal", r"write \frac")
        return raised(value, self.write(head.parts[1], place))

    def _function(self, node: Node, arguments: list[Node], place: Place) -> Text:
        variables, body = self.functions[node.symbol]
        if len(arguments) != len(variables):
            form = f"{node.symbol}({', '.join(map(str, variables))})"
            raise node.error(f"{form} is used with {len(arguments)} arguments")
        inner = {part.symbol for part in body.walk() if part.kind == "integral"}
        if any(inner & set(argument.symbols) for argument in arguments):
            raise node.error(f"the integral in '{node.symbol}' needs a variable of its own")
        values = {v: self.write(a, place) for v, a in zip(variables, arguments, strict=True)}
        self.written_out.add(node.symbol)
        return self.write(body, Place(values=values))

    def unknown_function(self, node: Node, inside: list[Text], call: Text) -> Text:
        """A model file has no functions, so each use becomes a definition to be filled in."""
        if node.symbol in self.roles.states:
            raise UnsupportedModel(not_covered(Uncovered.SPATIAL), None, node.line)
        if node.symbol == GAMMA and not set(node.parts[1].symbols) & {*self.roles.states}:
            return called("gamma", *inside)
        if call.text not in self.unknown:
            words = re.findall(r"\w+", call.text.replace("-", " minus ").replace("+", " plus "))
            name = "_".join([words[0], "of", *words[1:]])
            self.unknown[call.text] = free_name(
                name, {*self.names.values(), *self.unknown.values()}
            )
        return Text(self.unknown[call.text])

    def _call(self, node: Node, place: Place) -> Text:
        name, inner = node.text, replace(place, within=node.text)
        if node.kind == "loose":
            factors = [factor for part in node.parts for factor in self._factors(part, inner)]
            is_simple = all(part.kind in ("name", "number", "fraction") for part in node.parts)
            is_phase = (
                is_simple and bool(re.search(r"\bt\b", factors[-1].text)) and name in _PERIODIC
            )
            if len(factors) > 1 and not (is_phase or self.is_angle(node)):
                first = multiplied([called(name, factors[0]), *factors[1:]])
                whole = called(name, multiplied(factors))
                raise two_readings(node, whole.text, first.text, "put the argument in brackets")
            parts = [multiplied(factors)]
        else:
            parts = [self.write(part, inner) for part in node.parts]
        if name == "sqrt" and len(parts) == 2:
            return raised(parts[0], divided(_ONE, parts[1]))
        if name == "log" and len(parts) == 2:
            if parts[1].text == "10":
                return called("log10", parts[0])
            return divided(called("log", parts[0]), called("log", parts[1]))
        if name == "factorial":
            return called("gamma", added([parts[0], _ONE]))
        if name in _RECIPROCALS:
            return divided(_ONE, called(_RECIPROCALS[name], *parts))
        return called("sign" if name == "sgn" else name, *parts)

    def is_angle(self, node: Node) -> bool:
        r"""Whether this is \cos\omega\tau or the like: a frequency and then a delay."""
        *first, last = node.parts
        is_plain = all(
            p.kind in ("name", "number") and p.symbol not in self.roles.states for p in first
        )
        is_delay = last.kind == "name" and last.symbol.base == "tau"
        return node.text in _PERIODIC and is_plain and is_delay

    def _integral(self, node: Node, place: Place) -> Text:
        body, *limits = node.parts
        if node.symbol == self.roles.clock or node.symbol in self.roles.states:
            raise node.error(f"the integral needs a variable other than '{node.symbol}'")
        inner = replace(place, bound=(*place.bound, node.symbol), within="")
        variable = Text(self.names[node.symbol])
        ends = (self.write(limit, place) for limit in limits)
        return called("integral", self.write(body, inner), variable, *ends)
