"""Evaluating a claim's expressions, from the parameters and from what its check found."""

import math
import operator
from collections.abc import Mapping

import sympy as sp

from lagcheck.analysis import evaluate
from lagcheck.analysis.steady import at_rest
from lagcheck.claims.evidence import Undecided
from lagcheck.model import Model
from lagcheck.model.document import Entry
from lagcheck.model.syntax import parse

_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Quantities:
    """Named numbers. A state's name, and its past, stand for the value that was found for it."""

    def __init__(self, model: Model, found: Mapping[str, float] | None = None) -> None:
        self.model, self.found = model, dict(found or {})

    def value(self, entry: Entry) -> float:
        return self._number(self.model.scope.with_constants(self.found).read(entry), entry)

    def define(self, entries: Mapping[str, Entry]) -> dict[str, float]:
        """Evaluate these in order, so that each may use those before it."""
        for name, entry in entries.items():
            self.found[name] = self.value(entry)
        return {name: self.found[name] for name in entries}

    def compare(self, entry: Entry) -> tuple[bool, str]:
        """Whether an inequality holds, and the inequality in numbers."""
        scope = self.model.scope.with_constants(self.found)
        with entry.blamed():
            tree = parse(entry.text())
            if tree.kind != "compare":
                raise entry.error(f"'{entry.text()}' must be an inequality, such as a < b")
            sides = [self._number(scope.translate(part), entry) for part in tree.parts]
        links = list(zip(tree.text.split(), sides, sides[1:], strict=False))
        in_numbers = f"{sides[0]:.7g}" + "".join(f" {sign} {right:.7g}" for sign, _, right in links)
        return all(_COMPARE[sign](left, right) for sign, left, right in links), in_numbers

    def _number(self, expression: sp.Expr, entry: Entry) -> float:
        with entry.blamed():
            resting = at_rest(expression, self.model.state_symbols)
            number = evaluate(resting, {**self.model.parameters, **self.found})
        if not math.isfinite(number):
            raise Undecided(f"{entry.text()} has no finite value")
        return number
