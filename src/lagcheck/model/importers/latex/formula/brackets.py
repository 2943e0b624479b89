r"""What brackets after a name mean: a time, a factor, or the argument of a function.

In print, x(t - \tau), r(1 - x) and f(x) look alike. The left sides tell which names are states, and
the rest of the system tells which are constants or change with time.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto

from lagcheck.model.importers.latex.symbols import EULER, GAMMA, PI, TIME, Node, Symbol

_LIKE_FUNCTIONS = ("f", "g", "h", "F", "G", "H", "phi", "varphi", "psi", "Phi", "Psi", "tau")
_USUAL_POWERS = ("k", "m", "n", "p", "q")


class Meaning(Enum):
    TIME = auto()
    """The value, at that time, of a state or of something else that changes."""
    FACTOR = auto()
    ARGUMENT = auto()
    TIME_OR_FACTOR = auto()
    ARGUMENT_OR_FACTOR = auto()


@dataclass(frozen=True)
class Roles:
    """What is known of the symbols.

    Attributes:
        varying: Those that change with time and are not states.
        constants: Those that stand somewhere with no brackets after them, and do not vary.
        labels: Those that stand nowhere but raised on a constant, as L does in r^L.
    """

    clock: Symbol
    states: Collection[Symbol]
    varying: Collection[Symbol]
    constants: Collection[Symbol]
    labels: Collection[Symbol] = ()


def plain_symbols(nodes: Iterable[Node]) -> Iterator[Symbol]:
    """The symbols that stand somewhere with no brackets after them, or as a in e^{-a(t - s)}."""
    for node in nodes:
        if node.kind == "name":
            yield node.symbol
        elif node.kind == "applied":
            yield from plain_symbols([*node.parts[0].parts[1:], node.parts[1]])
        else:
            yield from plain_symbols(node.parts)
        is_power = node.kind == "power" and node.parts[0].is_name(EULER)
        if is_power or (node.kind == "call" and node.text == "exp"):
            rates = (part for part in node.parts[-1].walk() if part.kind == "applied")
            yield from (rate.symbol for rate in rates if _is_age(rate.arguments[0]))


def _is_age(node: Node) -> bool:
    return node.kind == "sum" and any(
        term.is_name(TIME) or (term.kind == "negative" and term.parts[0].is_name(TIME))
        for term in node.parts
    )


def labels_in(nodes: Iterable[Node], moving: Collection[Symbol]) -> set[Symbol]:
    """The Latin letters that stand only raised on constants, but for those usual as powers."""
    parts = [part for node in nodes for part in node.walk()]
    bound = {part.symbol for part in parts if part.kind == "integral"}
    powers = [part.parts for part in parts if part.kind == "power"]
    raised = Counter(
        power.symbol
        for base, power in powers
        if base.kind == power.kind == "name" and base.symbol not in {EULER, *moving, *bound}
    )
    uses = Counter(part.symbol for part in parts if part.kind == "name")
    alone = {symbol for symbol in raised if raised[symbol] == uses[symbol]} - {*moving, *bound}
    return {s for s in alone if len(s.base) == 1 and s.base not in _USUAL_POWERS}


def meaning_of(node: Node, roles: Roles, bound: Collection[Symbol], is_inside: bool) -> Meaning:
    """The meaning of the brackets of an applied name.

    Args:
        node: The name with its brackets.
        roles: What is known of the symbols.
        bound: The variables of the integrals around it.
        is_inside: Whether it stands in a power or in the argument of a built-in function.
    """
    meaning = _without_gap(node, roles, bound, is_inside)
    if not node.text or len(node.arguments) > 1 or node.arguments[0].is_name(roles.clock):
        return meaning
    # A printed space before the brackets speaks for a product.
    doubted = {Meaning.TIME: Meaning.TIME_OR_FACTOR, Meaning.ARGUMENT: Meaning.ARGUMENT_OR_FACTOR}
    is_constant = node.symbol in roles.constants and node.symbol not in roles.states
    return Meaning.FACTOR if is_constant else doubted.get(meaning, Meaning.FACTOR)


def _without_gap(node: Node, roles: Roles, bound: Collection[Symbol], is_inside: bool) -> Meaning:
    clocks = {roles.clock, *bound}
    if len(node.arguments) > 1:
        return Meaning.ARGUMENT
    inside = node.arguments[0]
    if node.symbol in clocks or node.symbol == PI:
        return Meaning.FACTOR
    if node.symbol in roles.states or node.symbol in roles.varying:
        return _after_what_varies(node, roles, clocks)
    is_constant = node.symbol in roles.constants
    if _leads_with_time(inside, clocks):
        if inside.kind == "name":
            return Meaning.ARGUMENT
        if is_inside or (bound and is_constant):  # as in e^{-d(t - s)}
            return Meaning.FACTOR
        if is_constant:
            return Meaning.ARGUMENT_OR_FACTOR
        return Meaning.ARGUMENT if set(bound) & set(inside.symbols) else Meaning.TIME
    if inside.kind in ("name", "applied") and not _is_product(inside, roles, clocks):
        return Meaning.ARGUMENT_OR_FACTOR if is_constant else Meaning.ARGUMENT
    has_state = any(s in roles.states or s in roles.varying for s in inside.symbols)
    if node.symbol == GAMMA and not (is_constant or has_state or _leads_with_number(inside)):
        return Meaning.ARGUMENT if bound else Meaning.ARGUMENT_OR_FACTOR
    if is_constant or not has_state or node.parts[1].text != "(":
        return Meaning.FACTOR
    is_function = node.symbol.base in _LIKE_FUNCTIONS and not _leads_with_number(inside)
    if inside.kind in ("fraction", "chain"):  # a response that depends on a ratio, as p(x/y) does
        is_function |= all(part.symbol in roles.states for part in inside.parts)
    return Meaning.ARGUMENT_OR_FACTOR if is_function else Meaning.FACTOR


def may_be_delayed(before: Node, after: Node, roles: Roles) -> bool:
    """Whether two factors may be a formula and its time, as in (xy)(t - 1)."""
    has_state = any(symbol in roles.states for symbol in before.symbols)
    is_time = after.kind == "group" and _leads_with_time(after.parts[0], [roles.clock])
    return before.kind in ("group", "fraction") and has_state and is_time


def _after_what_varies(node: Node, roles: Roles, clocks: Collection[Symbol]) -> Meaning:
    inside = node.arguments[0]
    if _leads_with_time(inside, clocks):
        return Meaning.TIME
    if _has_open_time(inside, clocks):
        return Meaning.TIME_OR_FACTOR
    if inside.kind == "sum":
        first = inside.parts[0]
        is_mistyped = first.kind == "name" and first.symbol.base in ("t", "T")
        is_mistyped &= first.symbol not in roles.states and first.symbol not in roles.varying
        has_state = any(symbol in roles.states for symbol in inside.symbols)
        return Meaning.TIME_OR_FACTOR if is_mistyped and not has_state else Meaning.FACTOR
    has_state = any(symbol in roles.states for symbol in inside.symbols)
    is_factor = inside.kind in ("fraction", "group") or _is_product(inside, roles, clocks)
    if is_factor or (has_state and inside.kind not in ("name", "applied")):
        return Meaning.FACTOR
    return Meaning.TIME_OR_FACTOR


def _is_product(node: Node, roles: Roles, clocks: Collection[Symbol]) -> bool:
    """Whether this is a name and a sum, such as r(1 - x), and not a value such as z(t)."""
    if node.kind != "applied" or len(node.arguments) > 1:
        return False
    return node.arguments[0].kind == "sum" and not _leads_with_time(node.arguments[0], clocks)


def _leads_with_time(node: Node, clocks: Collection[Symbol]) -> bool:
    match node.kind:
        case "name":
            return node.symbol in clocks
        case "sum" | "side" | "fraction" | "chain":
            return _leads_with_time(node.parts[0], clocks)
        case "group":
            return node.text == "(" and _leads_with_time(node.parts[0], clocks)
        case "product":
            is_plain = all(part.kind in ("name", "number") for part in node.parts)
            return is_plain and _leads_with_time(node.parts[-1], clocks)
        case "negative":
            return node.parts[0].kind == "name" and node.parts[0].symbol in clocks
        case "call":
            return node.text == "floor" and _leads_with_time(node.parts[0], clocks)
    return False


def _has_open_time(node: Node, clocks: Collection[Symbol]) -> bool:
    """Whether time stands outside every function, as in a - b t, and not in a - b sin(t)."""
    if node.kind == "name":
        return node.symbol in clocks
    if node.kind in ("applied", "call", "loose", "integral", "cases"):
        return False
    parts = node.parts[:1] if node.kind == "power" else node.parts
    return any(_has_open_time(part, clocks) for part in parts)


def _leads_with_number(node: Node) -> bool:
    return node.kind == "sum" and node.parts[0].kind == "number"
