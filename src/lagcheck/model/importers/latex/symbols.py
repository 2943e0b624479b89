"""A printed symbol, the parsed formulas that hold it, and its name in a model file."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from lagcheck.documents.letters import GREEK
from lagcheck.errors import InputError
from lagcheck.model.language.functions import RESERVED
from lagcheck.model.language.integrals import INFINITY

_VARIANTS = {"var" + name: name for name in ("epsilon", "phi", "theta", "rho", "sigma", "kappa")}
LETTERS = (*GREEK, *_VARIANTS, "varpi", "upsilon", "Upsilon", "Xi", "ell")


class Symbol(NamedTuple):
    r"""`\hat{x}_{1}^{*}` has the base "x", subscript "1" and marks ("hat", "star")."""

    base: str
    subscript: str = ""
    marks: tuple[str, ...] = ()
    font: str = ""

    @property
    def spellings(self) -> list[str]:
        """The names that it may have, the most usual first."""
        found = []
        for base in dict.fromkeys([_VARIANTS.get(self.base, self.base), self.base]):
            parted, joined = self.subscript.replace(",", "_"), self.subscript.replace(",", "")
            stems = [f"{base}_{parted}", f"{base}_{joined}", base + joined] if parted else [base]
            if self.subscript.isdigit():
                stems.reverse()
            for joint in ("_", ""):
                found += [joint.join([stem, *self.marks]) for stem in stems]
        return list(dict.fromkeys(found))

    def __str__(self) -> str:
        return self.spellings[0]


TIME, EULER, PI, GAMMA = Symbol("t"), Symbol("e"), Symbol("pi"), Symbol("Gamma")
NOTHING = Symbol("")

Kind = Literal[
    "number",
    "name",
    "infinity",
    "group",  # text is the opening bracket; "{" is one that is not printed
    "sum",
    "negative",
    "chain",  # factors with * and /; text has one sign for each but the first
    "product",  # factors side by side
    "fraction",
    "power",
    "applied",  # a name or its power, and the group after it; text is any space between them
    "call",  # of a built-in function, with brackets
    "loose",  # the same without brackets; parts are the factors that follow
    "integral",  # parts are body, lo and hi
    "derivative",  # of parts[0]; symbol is the variable, if one is written
    "side",  # the + or - in text that marks one side of a time
    "cases",  # parts are condition, value, ..., and the last value
    "compare",
]


@dataclass(frozen=True)
class Node:
    """A formula as it is printed, before it is known what brackets after a name mean."""

    kind: Kind
    text: str = ""
    parts: tuple["Node", ...] = ()
    symbol: Symbol = NOTHING
    line: int = field(default=0, compare=False)

    def walk(self) -> Iterator["Node"]:
        yield self
        for part in self.parts:
            yield from part.walk()

    @property
    def symbols(self) -> list[Symbol]:
        return [node.symbol for node in self.walk() if node.kind in ("name", "integral")]

    @property
    def arguments(self) -> tuple["Node", ...]:
        """What stands in the brackets of an applied name."""
        return self.parts[1].parts

    def is_name(self, symbol: Symbol) -> bool:
        return self.kind == "name" and self.symbol == symbol

    def error(self, cause: str) -> InputError:
        return InputError(cause, None, self.line)


def names_for(symbols: Iterable[Symbol], taken: Collection[str] = ()) -> dict[Symbol, str]:
    """A name for each symbol, so that two that are printed differently never share one.

    >>> list(names_for([Symbol("varphi"), Symbol("phi"), Symbol("tau", "1")]).values())
    ['phi', 'tau1', 'varphi']
    """
    used, names = {"t", *RESERVED, *INFINITY, *taken}, {}
    for symbol in sorted(dict.fromkeys(symbols), key=lambda s: (s.base in _VARIANTS, s.font)):
        choices = symbol.spellings + ([f"{symbol}_{symbol.font}"] if symbol.font else [])
        names[symbol] = free_name(next((c for c in choices if c not in used), choices[0]), used)
        used.add(names[symbol])
    return names


def free_name(name: str, used: Collection[str]) -> str:
    """The name, with as many underscores after it as make it new."""
    while name in used:
        name += "_"
    return name


def two_readings(place: Node, first: str, second: str, advice: str) -> InputError:
    """The error for notation that can mean either of two things."""
    return place.error(f"this has two readings, {first} and {second}; {advice}")
