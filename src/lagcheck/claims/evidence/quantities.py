"""Evaluating a claim's expressions, from the parameters and from what its check found."""

import math
from collections.abc import Iterable, Mapping

import sympy as sp

from lagcheck.analysis import evaluate
from lagcheck.analysis.steady.equations import at_rest
from lagcheck.analysis.steady.sensitivity import written_out
from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.evidence.inequalities import Inequality, Reading, readings_text
from lagcheck.claims.evidence.slopes import Recheck, Slopes
from lagcheck.claims.papers.printed import EXACT, Printed
from lagcheck.documents.entries import Entry
from lagcheck.errors import InputError
from lagcheck.model import Model
from lagcheck.model.language.nodes import Diff

_SMALL = 1e-6
"""Beside the largest number at hand, more than this is no rounding error."""


class Quantities:
    """Named numbers. A state's name, and its past, stand for the value that was found for it.

    Args:
        model: gives the parameters and the definitions.
        found: what a check found. A value for a parameter replaces the model's.
        recheck: repeats the check at other parameters. Without it, `diff` of a quantity that the
            check found is Undecided.

    >>> from lagcheck import parse_model
    >>> from lagcheck.documents.entries import parse_document
    >>> model = parse_model("{equations: {x: a - x^2}, parameters: {a: 4}, history: {x: 1}}")
    >>> Quantities(model, {"x": 2.0}).value(parse_document("diff(x, a)", "<claim>"))
    0.25
    """

    def __init__(
        self, model: Model, found: Mapping[str, float] | None = None, recheck: Recheck | None = None
    ) -> None:
        self.model, self.found = model, dict(found or {})
        self._slopes = Slopes(model, self.found, recheck)
        self._formulas: dict[str, sp.Expr] = {}

    def value(self, entry: Entry) -> float:
        """The value of a formula. Raises Undecided if it has no finite one."""
        return self._number(self._read(entry), entry)

    def define(self, entries: Mapping[str, Entry]) -> dict[str, float]:
        """Evaluate these in order, so that each may use those before it."""
        for name, entry in entries.items():
            formula = self._read(entry)
            self.found[name] = self._number(formula, entry)
            self._formulas[name] = formula
        return {name: self.found[name] for name in entries}

    def compare(self, entry: Entry) -> tuple[bool, str]:
        """Whether a condition holds, and the condition in numbers."""
        condition, sides, holds = self._judged(entry)
        return holds, condition.in_numbers([side + 0.0 for side in sides])

    def reading(self, entry: Entry) -> Reading:
        """As `compare`, typeset."""
        condition, sides, holds = self._judged(entry)
        return condition.reading(sides, holds)

    def _judged(self, entry: Entry) -> tuple[Inequality, list[float], bool]:
        condition = Inequality.as_written(entry, self.model, self.found)
        sides = [self._number(side, entry) for side in condition.sides]
        holds = condition.is_met_by(sides)
        if condition.equalities and not holds:
            holds = condition.is_met_by(sides, [self._error(side) for side in condition.sides])
            if not holds and (name := self._doubtful_zero(condition)):
                raise Undecided(
                    f"in {entry.text()}, {name} is {self.found[name]:.3g}, which may be rounding "
                    f"error; to have that examined, write `printed: {{{name}: 0}}`"
                )
        return condition, sides, holds

    def all_hold(self, entries: Iterable[Entry]) -> tuple[bool, str]:
        """Whether each of these conditions holds, and sentences that show each in numbers."""
        readings = [self.reading(entry) for entry in entries]
        return all(each.holds for each in readings), readings_text(readings)

    def gap(self, entry: Entry) -> float:
        """The left side of an equation a = b less its right side."""
        condition = Inequality.as_written(entry, self.model, self.found)
        if condition.signs != ("=",):
            raise entry.error(f"'{entry.label}' takes one equation, such as growth = 0")
        return self._number(condition.sides[0] - condition.sides[1], entry)

    def _read(self, entry: Entry) -> sp.Expr:
        formula = self.model.scope.with_constants(self.found).read(entry)
        return at_rest(formula, self.model.state_symbols)

    def _number(self, expression: sp.Expr, entry: Entry) -> float:
        if expression.has(Diff) and (name := self._replaced_name()):
            raise Undecided(
                f"'{name}' under `values` replaces another value of that name, so diff could mean "
                "either; give it a name of its own"
            )
        with entry.blamed():
            plain = self._slopes.worked_out(expression, self._formulas)
            number = evaluate(plain, self._numbers())
        if not math.isfinite(number):
            raise Undecided(f"{entry.text()} has no finite value")
        return number

    def _replaced_name(self) -> str | None:
        before = {**self.model.parameters, **self._slopes.found}
        return next((k for k in self._formulas if k in before and before[k] != self.found[k]), None)

    def _numbers(self) -> dict[str, float]:
        return {**self.model.parameters, **self.found, **self._slopes.numbers}

    def _error(self, side: sp.Expr) -> float:
        """How far the side moves as each of its inputs moves by the accuracy of computed values."""
        formula = written_out(self._slopes.worked_out(side, self._formulas), self._plain_formulas())
        numbers = self._numbers()
        value, error = evaluate(formula, numbers), 0.0
        for name in sorted(s.name for s in formula.free_symbols):
            moved = ({**numbers, name: numbers[name] * (1 + step)} for step in (-EXACT, EXACT))
            changes = [abs(evaluate(formula, each) - value) for each in moved]
            # The smaller change, since the other may be the jump of a floor or a switch.
            error += min(filter(math.isfinite, changes), default=0.0)
        return error

    def _plain_formulas(self) -> dict[str, sp.Expr]:
        """The values so far, with no `diff`. One that replaced a name's own value is left out."""
        taken = {*self.model.parameters, *self._slopes.found}
        return {
            name: self._slopes.worked_out(formula, self._formulas)
            for name, formula in self._formulas.items()
            if name not in taken
        }

    def _doubtful_zero(self, condition: Inequality) -> str | None:
        """A tiny quantity from the check that is said to be 0. No formula gives its error."""
        small = _SMALL * max(map(abs, self._numbers().values()), default=0.0)
        for left, right in condition.equalities:
            gap = written_out(left - right, self._plain_formulas())
            for each in gap.free_symbols:
                is_tiny = 0 < abs(self._slopes.found.get(each.name, 0.0)) < small
                is_exact = each.name in self.model.states  # an absent state is found as exactly 0
                if is_tiny and not is_exact and gap.xreplace({each: sp.S.Zero}) == 0:
                    return str(each.name)
        return None


def target_window(
    entry: Entry, model: Model, found: Mapping[str, float] | None = None
) -> tuple[float, float]:
    """The least and the greatest value that agree with a target under `to`.

    A plain number has the tolerance of its digits, as a printed one has. A formula, a fraction
    and zero have none, so the caller must allow for the error of what it computed. Here 0.0 is
    zero too: it is how programs write it, and it must not pass for a population of 0.04.
    """
    try:
        number = Printed.read(entry)
    except InputError:
        value = Quantities(model, found).value(entry)
        return value, value
    if not number.unit or (number.value == 0 and number.unit >= 0.1):
        return number.value, number.value
    return number.window(cut_off=True)
