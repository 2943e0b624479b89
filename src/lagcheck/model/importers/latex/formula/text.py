"""Building a formula of the model file, with no more brackets than it needs."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple


class Binding(IntEnum):
    """How tightly a formula holds together, loosest first."""

    SUM = 0
    QUOTIENT = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


class Text(NamedTuple):
    text: str
    binding: Binding = Binding.ATOM

    def at_least(self, binding: Binding) -> str:
        """The text, in brackets if it binds more loosely than this."""
        return self.text if self.binding >= binding else f"({self.text})"


def added(terms: Sequence[Text]) -> Text:
    text = terms[0].text
    for term in terms[1:]:
        text += f" - {term.text[1:]}" if term.text.startswith("-") else f" + {term.text}"
    return Text(text, Binding.SUM) if len(terms) > 1 else terms[0]


def negated(term: Text) -> Text:
    return Text("-" + term.at_least(Binding.QUOTIENT), Binding.SUM)


def multiplied(factors: Sequence[Text]) -> Text:
    """A quotient that is not the last factor gets brackets, for the reader's sake."""
    if len(factors) == 1:
        return factors[0]
    last = factors[-1]
    texts = [factor.at_least(Binding.PRODUCT) for factor in factors[:-1]]
    binding = Binding.QUOTIENT if last.binding == Binding.QUOTIENT else Binding.PRODUCT
    return Text("*".join([*texts, last.at_least(Binding.QUOTIENT)]), binding)


def divided(top: Text, bottom: Text) -> Text:
    return Text(
        f"{top.at_least(Binding.PRODUCT)}/{bottom.at_least(Binding.POWER)}", Binding.QUOTIENT
    )


def raised(base: Text, power: Text) -> Text:
    return Text(f"{base.at_least(Binding.ATOM)}^{power.at_least(Binding.ATOM)}", Binding.POWER)


def called(name: str, *arguments: Text) -> Text:
    return Text(f"{name}({', '.join(argument.text for argument in arguments)})")
