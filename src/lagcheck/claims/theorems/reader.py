"""Reading the formulas of a theorem, which may use its own names and their derivatives."""

from collections.abc import Collection
from dataclasses import replace

import sympy as sp

from lagcheck.analysis.steady.equations import at_rest
from lagcheck.analysis.steady.sensitivity import argument_of, derivative, replace_outermost
from lagcheck.claims.evidence.inequalities import Inequality
from lagcheck.claims.theorems.quantities.changes import slope_of
from lagcheck.claims.theorems.quantities.characteristic import built_in_quantities
from lagcheck.claims.theorems.space import EQUILIBRIA, Computed, Range
from lagcheck.documents.entries import Entry, mapping_at
from lagcheck.errors import InputError, unknown
from lagcheck.model import Model
from lagcheck.model.language.nodes import symbol


class Reader:
    """`written` has the theorem's formulas by name, and must be filled before any other is read.

    `computed` has the built-in quantities whose names are free. It gains the derivatives that
    have no formula, as they are met.
    """

    def __init__(self, model: Model, names: Collection[str]) -> None:
        taken = {*model.scope.declared, *names}
        self.computed: dict[str, Computed] = {
            name: each for name, each in built_in_quantities(model).items() if name not in taken
        }
        self.model, self.names = model, [*names, *self.computed, EQUILIBRIA]
        self.scope = model.scope.with_constants(self.names)
        self.written: dict[str, sp.Expr] = {}

    def as_written(self, entry: Entry) -> sp.Expr:
        """With each `diff` still to be worked out."""
        return at_rest(self.scope.read(entry), self.model.state_symbols)

    def formula(self, entry: Entry) -> sp.Expr:
        return self.worked_out(self.as_written(entry), entry)

    def inequality(self, entry: Entry) -> Inequality:
        written = Inequality.as_written(entry, self.model, self.names)
        return replace(written, sides=tuple(self.worked_out(side, entry) for side in written.sides))

    def worked_out(self, expression: sp.Expr, entry: Entry) -> sp.Expr:
        with entry.blamed():
            return replace_outermost(expression, self._derivative)

    def _derivative(self, formula: sp.Expr, variable: sp.Symbol) -> sp.Expr:
        """The other parameters are held, but for those that the theorem sets equal to this one."""
        model = self.model
        moving = {k: f for k, f in self.written.items() if k not in model.parameters}
        inside = replace_outermost(argument_of(formula, variable, moving), self._derivative)
        if variable.name not in model.parameters:
            if self._without_formula(inside) - {variable}:
                raise InputError("a quantity with no formula has a derivative by a parameter only")
            return inside.diff(variable)
        # By the chain rule. `derivative` holds a name that starts with an underscore constant.
        held = {s: symbol(f"_held {s.name}") for s in self._without_formula(inside)}
        twins = [symbol(k) for k, f in self.written.items() if k not in moving and f == variable]
        parts = [derivative(inside.xreplace(held), by, model) for by in (variable, *twins)]
        slope = sp.Add(*parts).xreplace({stand_in: s for s, stand_in in held.items()})
        for quantity in sorted(held, key=str):
            if quantity.name == EQUILIBRIA:
                raise InputError(f"'{EQUILIBRIA}' is a count, and has no derivative")
            name = f"_diff({quantity.name.removeprefix('_')}, {variable.name})"
            self.computed[name] = slope_of(quantity.name, variable.name)
            slope += inside.diff(quantity) * symbol(name)
        return slope

    def _without_formula(self, expression: sp.Expr) -> set[sp.Symbol]:
        named = {*self.names, *self.computed} - {*self.model.parameters}
        return {s for s in expression.free_symbols if s.name in named}

    def states(self, entry: Entry | None) -> dict[str, Entry]:
        found = mapping_at({"states": entry} if entry else {}, "states")
        for name, value in found.items():
            if name not in self.model.states:
                raise value.error(unknown("state", name, self.model.states))
        return found

    def range(self, entry: Entry) -> Range:
        parts = entry.items()
        is_linear = len(parts) == 3 and parts[2].text() == "linear"
        if len(parts) != 2 and not is_linear:
            raise entry.error(f"the range of '{entry.label}' is [lo, hi] or [lo, hi, linear]")
        lo, hi = map(self.formula, parts[:2])
        if lo.is_number and hi.is_number and not lo < hi:
            raise entry.error(f"the range of '{entry.label}' must rise")
        return Range(lo, hi, not is_linear, f"{parts[0].formula()} to {parts[1].formula()}")

    def tie(self, entry: Entry, histories: dict[str, Entry]) -> sp.Expr:
        """A history as a formula in the parameters and in the histories that are not tied."""
        formula = at_rest(self.model.scope.read(entry), self.model.state_symbols)
        for name in sorted(s.name for s in formula.free_symbols):
            if name == "t" or (name in histories and histories[name].is_text):
                raise entry.error(
                    f"the history of '{entry.label}' cannot be tied to '{name}'; use the "
                    "parameters and the states whose histories are free"
                )
        return formula
