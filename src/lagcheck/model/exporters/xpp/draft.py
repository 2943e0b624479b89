"""An `.ode` file while it is put together: its names, and what is added to the model."""

import re
from itertools import count

import sympy as sp

from lagcheck.model.exporters.xpp.start import value_at_start
from lagcheck.model.language.nodes import TIME, Past, symbol
from lagcheck.model.model import Model

_LONGEST_NAME = 9
"""XPPAUT keeps ten characters of a name, and needs one of them for a state's prime."""
_RESERVED = re.compile(
    r"t|pi|start|end|a?(sin|cos|tan)|(sin|cos|tan)h|atan2|max|min|abs|exp|ln|log|log10|sqrt|heav"
    r"|sign|flr|ceil|mod|delay|ran|if|then|else|not|normal|bessel[ijy]|nxxqq|erfc?|sum|of|i?shift"
    r"|del_shft|hom_bcs|poisson|set|arg\d+|lgamma|int|mouse_v?[xy]|out_put|arret|no_interp"
)
INDEX = sp.Dummy("index", real=True)
"""The index of XPPAUT's sum, which it calls i'."""


class Draft:
    """What the parts of the writer share.

    Attributes:
        model: The model that is written.
        names: What the file calls each symbol.
        renamed: The file's name for each of the model's names that XPPAUT cannot take.
        rules: Each state's derivative or next value. The model's own states come first.
        initial: Each state's value at the start.
        quantities: Named formulas, each after those that it uses.
        numbers: Constants that cannot be changed inside XPPAUT.
        notes: What a reader of the file must know, as sentences.
        work: How many evaluations of an integrand one evaluation of the rules takes.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.names: dict[sp.Symbol, str] = {TIME: "t", INDEX: "i'"}
        self._taken: set[str] = set()
        self.renamed: dict[str, str] = {}
        self.rules: dict[sp.Symbol, sp.Expr] = dict.fromkeys(model.state_symbols, sp.S.Zero)
        self.initial: dict[sp.Symbol, float] = {}
        self.quantities: dict[sp.Symbol, sp.Expr] = {}
        self.numbers: dict[sp.Symbol, float] = {}
        self.notes: list[str] = []
        self.work = 0
        declared = [*model.states, *model.parameters, *model.scope.definitions]
        for name in declared:
            if self._is_free(name):
                self._give(symbol(name), name)
        for name in declared:
            if symbol(name) not in self.names:
                self.renamed[name] = self._give(symbol(name), self._free_name(name))

    def _is_free(self, name: str) -> bool:
        fits = len(name) <= _LONGEST_NAME and name.isascii()
        return fits and name.lower() not in self._taken and not _RESERVED.fullmatch(name.lower())

    def _free_name(self, wish: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9_]", "u", wish)
        endings = ("" if number == 1 else f"_{number}" for number in count(1))
        return next(filter(self._is_free, (stem[: _LONGEST_NAME - len(e)] + e for e in endings)))

    def _give(self, meaning: sp.Symbol, name: str) -> str:
        self.names[meaning] = name
        self._taken.add(name.lower())
        return name

    def fresh(self, wish: str) -> sp.Symbol:
        """A new symbol, whose name is this one or close to it."""
        new = sp.Dummy(wish, real=True)
        self._give(new, self._free_name(wish))
        return new

    def add_state(self, wish: str, initial: float) -> sp.Symbol:
        """A further state, which stays constant until it is given a rule."""
        state = self.fresh(wish)
        self.rules[state], self.initial[state] = sp.S.Zero, initial
        return state

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def is_constant(self, expression: sp.Expr) -> bool:
        """Whether it holds nothing but numbers and parameters."""
        parameters = {*map(symbol, self.model.parameters), *self.numbers}
        return not expression.has(TIME, Past) and expression.free_symbols <= parameters

    def value(self, expression: sp.Expr, more: dict[sp.Symbol, float] | None = None) -> float:
        """Its value at the start, perhaps with values for some more symbols."""
        return value_at_start(self.model, expression, self.initial | (more or {}))

    def freeze(self, constant: sp.Expr) -> None:
        """Fix the parameters in a constant whose value is built into the file."""
        for parameter in sorted(constant.free_symbols, key=str):
            self.numbers[parameter] = self.model.parameters[parameter.name]
            self.note(
                f"{self.names[parameter]} cannot be changed here: export the model again instead."
            )
