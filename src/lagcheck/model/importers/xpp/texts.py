"""XPPAUT's operators and built-in functions, as text in the language of the model file.

XPPAUT computes with truth values, where we have only `where`. So a truth value remembers its test.
"""

from dataclasses import dataclass
from enum import IntEnum

from lagcheck.errors import InputError
from lagcheck.model.importers.xpp.syntax import COMPARISONS, Node

_LONGEST = 200_000
_SAME = "sin cos tan asin acos atan sinh cosh tanh abs exp ln log log10 sqrt sign"
ARGUMENTS = {
    **dict.fromkeys([*_SAME.split(), "heav", "flr", "ceil", "lgamma", "-", "not"], 1),
    **dict.fromkeys(["atan2", "max", "min", "mod"], 2),
    "if": 3,
}


class Binding(IntEnum):
    """How tightly a text holds together."""

    SUM = 0
    NEGATIVE = 1
    PRODUCT = 2
    POWER = 3
    WHOLE = 4


@dataclass(frozen=True)
class Text:
    """A formula. If it has a `test`, it is 1 where that comparison holds, and otherwise 0."""

    text: str
    binding: Binding = Binding.WHOLE
    test: str = ""

    def __post_init__(self) -> None:
        if len(self.text) > _LONGEST:
            raise InputError(f"written out, the formula has more than {_LONGEST:,} characters")

    def within(self, binding: Binding) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


TIME = Text("t")


def number(text: str) -> Text:
    return Text(text.removeprefix("+"), Binding.NEGATIVE if text[0] == "-" else Binding.WHOLE)


def is_bare_comparison(node: Node) -> bool:
    return node.kind == "chain" and any(sign in COMPARISONS for sign in node.signs)


def operation(left: Text, sign: str, right: Text) -> Text:
    if sign in ("+", "-"):
        return Text(f"{left.text} {sign} {right.within(Binding.PRODUCT)}", Binding.SUM)
    if sign in ("*", "/"):
        second = right.within(Binding.PRODUCT if sign == "*" else Binding.POWER)
        binding = Binding.NEGATIVE if left.binding == Binding.NEGATIVE else Binding.PRODUCT
        return Text(f"{left.within(Binding.NEGATIVE)}{sign}{second}", binding)
    if sign == "^":
        base = "(e)" if left.text == "e" else left.within(Binding.WHOLE)  # e^x gets a warning
        return Text(f"{base}^{right.within(Binding.WHOLE)}", Binding.POWER)
    if sign == "&":
        return Text(f"where({_test(left)}, {_truth(_test(right)).text}, 0)")
    if sign == "|":
        return Text(f"where({_test(left)}, 1, {_truth(_test(right)).text})")
    if sign in ("==", "!="):
        distance = f"abs({operation(left, '-', right).text})"
        return _truth(f"{distance} <= 0" if sign == "==" else f"{distance} > 0")
    return _truth(f"{left.text} {sign} {right.text}")


def call(name: str, arguments: list[Text]) -> Text:
    first = arguments[0]
    match name:
        case "-":
            return Text(f"-{first.within(Binding.PRODUCT)}", Binding.NEGATIVE)
        case "not":
            return Text(f"where({_test(first)}, 0, 1)")
        case "if":
            return Text(f"where({_test(first)}, {arguments[1].text}, {arguments[2].text})")
        case "heav":
            return _truth(f"{first.text} >= 0")
        case "flr":
            return Text(f"floor({first.text})")
        case "ceil":
            return Text(f"-floor({call('-', [first]).text})", Binding.NEGATIVE)
        case "lgamma":
            return Text(f"log(abs(gamma({first.text})))")
        case "mod":
            return _remainder(*arguments)
    return Text(f"{name}({', '.join(argument.text for argument in arguments)})")


def _truth(test: str) -> Text:
    return Text(f"where({test}, 1, 0)", test=test)


def _test(value: Text) -> str:
    """A comparison that holds where the value is not zero."""
    return value.test or f"abs({value.text}) > 0"


def _remainder(value: Text, divisor: Text) -> Text:
    """XPPAUT adds the divisor to a negative remainder. That is our mod if the divisor is > 0."""
    a, b = value.text, divisor.text
    usual = f"mod({a}, {b})"
    if all(factor == "pi" or factor.replace(".", "").isdigit() for factor in b.split("*")):
        return Text(usual)
    below = f"where({usual} < 0, {usual} + {divisor.within(Binding.PRODUCT)}, 0)"
    above = f"mod({a}, {call('-', [divisor]).text})"
    return Text(f"where({b} > 0, {usual}, where({a} >= 0, {above}, {below}))")
