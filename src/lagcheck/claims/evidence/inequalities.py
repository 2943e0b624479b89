"""An inequality or an equality, or a chain of them, as written and in sympy."""

import math
import operator
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import sympy as sp

from lagcheck.analysis.steady.equations import at_rest
from lagcheck.analysis.steady.sensitivity import with_derivatives
from lagcheck.claims.papers.printed import EXACT
from lagcheck.documents.entries import Entry
from lagcheck.errors import InputError
from lagcheck.model import Model
from lagcheck.model.latex import OPERATORS, expression_to_latex

_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_LARGEST_COUNT = 1e10
"""Beyond this a computed value may well be whole by chance."""


@dataclass(frozen=True)
class Inequality:
    """A condition such as 0 < a <= b or a = b. `signs[k]` stands after `sides[k]`."""

    text: str
    sides: tuple[sp.Expr, ...]
    signs: tuple[str, ...]
    declared: frozenset[str] | None = field(default=None, compare=False, repr=False)

    @classmethod
    def read(
        cls,
        source: Entry | str,
        model: Model,
        names: Iterable[str] = (),
        formulas: Mapping[str, sp.Expr] | None = None,
    ) -> "Inequality":
        """Read a condition in the model's names and in `names`, with each `diff` worked out.

        A state's past stands for the state. `formulas` says what some of the names stand for, so
        that they can be differentiated; a derivative of any other of them raises UnsupportedModel.
        """
        written = cls.as_written(source, model, names)
        with source.blamed() if isinstance(source, Entry) else nullcontext():
            sides = tuple(with_derivatives(side, model, formulas) for side in written.sides)
        return replace(written, sides=sides)

    @classmethod
    def as_written(cls, source: Entry | str, model: Model, names: Iterable[str]) -> "Inequality":
        """As `read`, but each `diff` is left as a Diff."""
        text = source.formula() if isinstance(source, Entry) else source
        scope = model.scope.with_constants(names)
        with scope.reading(source) as tree:
            if tree.kind != "compare":
                raise InputError(f"'{text}' must be an inequality, such as a < b")
            sides = [at_rest(scope.translate(part), model.state_symbols) for part in tree.parts]
        return cls(text, tuple(sides), tuple(tree.text.split()), scope.declared)

    @property
    def latex(self) -> str:
        return expression_to_latex(self.text, self.declared)

    @property
    def links(self) -> list[tuple[sp.Expr, sp.Expr, bool]]:
        """(smaller, larger, whether they may be equal), all of which must hold.

        There is one for each sign, but a = b gives two: a <= b and b <= a.
        """
        links = []
        for sign, left, right in zip(self.signs, self.sides, self.sides[1:], strict=False):
            if sign in ("<", "<=", "="):
                links.append((left, right, sign != "<"))
            if sign in (">", ">=", "="):
                links.append((right, left, sign != ">"))
        return links

    @property
    def equalities(self) -> list[tuple[sp.Expr, sp.Expr]]:
        """The two sides of each '='. No point drawn at random meets one."""
        pairs = zip(self.signs, self.sides, self.sides[1:], strict=False)
        return [(left, right) for sign, left, right in pairs if sign == "="]

    def is_met_by(self, sides: Sequence[float], errors: Sequence[float] | None = None) -> bool:
        """Whether it holds for these values of the sides.

        Two sides are equal if they agree to the accuracy of computed values, or to within the sum
        of their `errors`. Whole numbers, such as counts, are equal only if they are the same.
        """
        errors = errors or [0.0] * len(sides)
        return all(
            _are_equal(sides[k], sides[k + 1], errors[k] + errors[k + 1])
            if sign == "="
            else _COMPARE[sign](sides[k], sides[k + 1])
            for k, sign in enumerate(self.signs)
        )

    def joined(self, sides: Sequence[str], latex: bool = False) -> str:
        signs = [OPERATORS[sign] if latex else sign for sign in self.signs]
        return sides[0] + "".join(f" {s} {side}" for s, side in zip(signs, sides[1:], strict=True))

    def in_numbers(self, sides: Sequence[float]) -> str:
        return self.joined([f"{side:.7g}" for side in sides])

    def reading(self, sides: Sequence[float], holds: bool | None) -> "Reading":
        """The condition with these values of its sides, for `readings_text`."""
        shown = [re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", f"{s + 0.0:.7g}") for s in sides]
        numbers = self.joined(shown, latex=True).replace("inf", r"\infty")
        return Reading(f"${self.latex}$", f"${numbers}$", holds)


class Reading(NamedTuple):
    """A condition typeset, the same in numbers, and whether it holds; None if that is not known."""

    condition: str
    numbers: str
    holds: bool | None

    def __str__(self) -> str:
        return f"{self.condition} ({self.numbers})"


def readings_text(readings: Sequence[Reading]) -> str:
    """Whole sentences on these conditions. The false ones come first, each in one of its own.

    >>> readings_text([Reading("a > 0", "2 > 0", True), Reading("b > 0", "-1 > 0", False)])
    'It is false that b > 0: that would need -1 > 0. It is true that a > 0 (2 > 0).'
    """
    said = [
        f"It is false that {each.condition}: that would need {each.numbers}."
        for each in readings
        if each.holds is False
    ]
    said += [f"It is open whether {each.condition}." for each in readings if each.holds is None]
    if true := [str(each) for each in readings if each.holds]:
        said.append(f"It is true that {', and that '.join(true)}.")
    return " ".join(said)


def _are_equal(left: float, right: float, error: float) -> bool:
    if float(left).is_integer() and float(right).is_integer() and abs(left) < _LARGEST_COUNT:
        return left == right
    return math.isclose(left, right, rel_tol=EXACT, abs_tol=error)
