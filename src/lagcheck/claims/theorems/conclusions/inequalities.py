"""The conclusion that inequalities hold, among the parameters and at the equilibrium."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp
from flint import arb, ctx
from numpy.typing import NDArray

from lagcheck.analysis import find_equilibria
from lagcheck.analysis.equilibria.margins import invasion_margins
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.expressions.resting import term_sizes
from lagcheck.claims.balls import BITS, Ball, Unproved, as_written, enclose
from lagcheck.claims.evidence.inequalities import Inequality, Reading, readings_text
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.conclusions.consequences import instabilities
from lagcheck.claims.theorems.equilibria import confirmed_count
from lagcheck.claims.theorems.space import EQUILIBRIA, Computed, Space
from lagcheck.claims.theorems.theorem import BEND, Margin, Observation, Outcome
from lagcheck.model.language.nodes import symbol
from lagcheck.model.latex import expression_to_latex, name_to_latex

_ACCURACY_OF_A_STATE = 1e-10
_LEAST_SHARE_OF_AN_EQUALITY = 1e-9
_PERHAPS_MISSED = (1, 2, 3, 100)
"""Numbers of equilibria that a search may have missed, to see whether they would matter."""


def _decision(truth: float) -> bool | None:
    return None if np.isnan(truth) else bool(truth)


def _reading(inequality: Inequality, case: Cases) -> Reading:
    sides = [case.value(side)[0] for side in inequality.sides]
    return inequality.reading(sides, _decision(case.truth(inequality)[0]))


def sides_of(inequalities: Sequence[Inequality]) -> sp.Tuple:
    return sp.Tuple(*(side for each in inequalities for side in each.sides))


@dataclass(frozen=True)
class Holds:
    inequalities: list[Inequality]
    is_global = False
    takes_runs = False

    @property
    def text(self) -> str:
        return " and ".join(f"${inequality.latex}$" for inequality in self.inequalities)

    @property
    def _sides(self) -> sp.Tuple:
        return sides_of(self.inequalities)

    def _counts(self, space: Space) -> bool:
        return EQUILIBRIA in space.rests_on(self._sides) - {*space.model.parameters}

    def applies(self, cases: Cases) -> NDArray[np.bool_]:
        return np.asarray(~np.isnan(cases.table(self._sides)).any(axis=1))

    def quick_outcomes(self, cases: Cases) -> Iterator[Outcome]:
        """In floating point alone, and with the quick count of equilibria."""
        return (Outcome.of(_decision(truth)) for truth in self._truth(cases))

    def outcomes(self, cases: Cases, roughly: bool = False) -> Iterator[Outcome]:
        for row, truth in enumerate(self._truth(cases)):
            if truth == 0:
                case = cases.subset([row])
                if self._counts(case.space):  # the quick count can be short
                    case, _ = recounted(case, self.inequalities)
                [truth] = self._truth(case)
                if truth == 0 and not self._is_surely_broken(case):
                    truth = 1 if self._is_equal_within_errors(case) else np.nan
            yield Outcome.of(_decision(truth))

    def margins(self, space: Space) -> list[Margin]:
        """For each link, by what share of its terms it fails."""
        shares = self._shares(space)
        return [*shares, self._nearness_to_a_fold(0)] if self._counts(space) else shares

    def margins_to_hold(self, space: Space) -> list[Margin]:
        """Margins that turn positive where every link holds, for a search for a witness."""
        shares = self._shares(space)

        def against_all(cases: Cases) -> Array:
            return np.asarray(-np.max([margin.of(cases) for margin in shares], axis=0))

        margins = [Margin(against_all)] if shares else []
        return [*margins, self._nearness_to_a_fold(1)] if self._counts(space) else margins

    def _shares(self, space: Space) -> list[Margin]:
        def share(excess: sp.Expr, sized: dict[str, Computed], slack: float) -> Margin:
            def of(cases: Cases) -> Array:
                values = cases.value(excess)
                sizes = {name: each.size(cases) for name, each in sized.items() if each.size}
                with np.errstate(all="ignore"):
                    shares = values / cases.with_known(sizes).value(term_sizes(excess))
                # An equality that holds has a flat margin, or a climb would chase rounding error.
                return np.asarray(np.maximum(shares, slack / 2) - slack if slack else shares)

            return Margin(of)

        margins = []
        for each in self.inequalities:
            for smaller, larger, _ in each.links:
                excess = space.written_out(smaller - larger)
                named = {s.name: space.formulas.get(s.name) for s in excess.free_symbols}
                sized = {k: q for k, q in named.items() if isinstance(q, Computed) and q.size}
                is_equality = {smaller, larger} in [{*pair} for pair in each.equalities]
                # A lone value against zero has no share that could guide a climb.
                if (excess.has(sp.Add) or sized) and not excess.has(symbol(EQUILIBRIA)):
                    slack = _LEAST_SHARE_OF_AN_EQUALITY if is_equality else 0.0
                    margins.append(share(excess, sized, slack))
        return margins

    def _nearness_to_a_fold(self, sought: int) -> Margin:
        """The count of equilibria changes where one of them has a real root at zero."""

        def nearness(cases: Cases) -> Array:
            x = cases.equilibria_on()
            exists = np.asarray(np.isfinite(x).all(axis=2))
            gaps = np.where(exists, np.abs(instabilities(cases, x, exists, invasion_margins)), 1.0)
            return np.where(self._truth(cases) == sought, 1.0, -np.fmin.reduce(gaps, axis=1))

        return Margin(nearness)

    def fails_when_bent(self, case: Cases) -> bool:
        smaller, larger, _ = self.inequalities[0].links[0]
        a, b = (float(case.value(side)[0]) for side in (smaller, larger))
        shift = b - a + BEND * (abs(a) + abs(b) or 1.0)
        if not np.isfinite(shift):
            return False
        bent = Inequality("", (smaller + sp.Rational(shift), larger), ("<",))
        return next(Holds([bent]).outcomes(case)) is Outcome.FAILS

    def look_at(self, case: Cases, confirming: bool = False) -> Observation:
        counted = None
        if self._counts(case.space):
            case, counted = recounted(case, self.inequalities)
        shown = [_reading(each, case) for each in self.inequalities]
        holds, confirmed = _decision(self._truth(case)[0]), ""
        is_sure = self._is_surely_met(case) if confirming else self._is_surely_broken(case)
        if holds is confirming and is_sure and counted != "":
            confirmed = self._second_opinion(case, confirming, counted)
        return Observation(holds, readings_text(shown), confirmed)

    def _second_opinion(self, case: Cases, holds: bool, counted: str | None) -> str:
        space = case.space
        names = sorted(space.functions_in(self._sides))
        if not names:
            return (
                counted or "Ball arithmetic agrees, so rounding in the formulas is not the cause."
            )
        again = case.by_second_methods(self._sides)
        if _decision(self._truth(again)[0]) is not holds:
            return ""
        if lacking := [name for name in names if not space.computed[name].second]:
            shown = ", ".join(map(_latex, lacking))
            return f"Ball arithmetic checks the comparison, but not how {shown} is computed."
        shown = ", ".join(f"{_latex(name)} = {again[name][0]:.4g}" for name in names)
        return f"A second method gives {shown}."

    def _truth(self, cases: Cases) -> Array:
        truths = np.array([cases.truth(inequality) for inequality in self.inequalities])
        return np.where((truths == 0).any(axis=0), 0, truths.min(axis=0))

    def _is_surely_broken(self, case: Cases) -> bool:
        links = (link for inequality in self.inequalities for link in inequality.links)
        excesses = [(_finite_ball(case, a - b), may_equal) for a, b, may_equal in links]
        return any(ball > 0 if may_equal else ball >= 0 for ball, may_equal in excesses)

    def _is_equal_within_errors(self, case: Cases) -> bool:
        """Whether all that seems to fail is an equality, by no more than its sides' errors."""
        failing = [each for each in self.inequalities if case.truth(each)[0] != 1]
        return all(
            set(each.signs) == {"="}
            and all(has_exact_value(case, a - b) for a, b in each.equalities)
            for each in failing
        )

    def _is_surely_met(self, case: Cases) -> bool:
        links = (link for inequality in self.inequalities for link in inequality.links)
        excesses = [(_finite_ball(case, a - b), may_equal) for a, b, may_equal in links]
        return all(ball <= 0 if may_equal else ball < 0 for ball, may_equal in excesses)


def _latex(name: str) -> str:
    """A derivative has its own text as its name, after an underscore."""
    return f"${expression_to_latex(name[1:]) if name.startswith('_') else name_to_latex(name)}$"


def has_exact_value(case: Cases, expression: sp.Expr) -> bool:
    """Whether a formula has a real value in one case, even if floating point overflows on it."""
    return bool(_finite_ball(case, expression).is_finite())


def _finite_ball(case: Cases, expression: sp.Expr) -> Ball:
    """NaN, which meets no comparison, if the expression cannot be enclosed."""
    with ctx.workprec(BITS):
        try:
            return _ball(case, expression)
        except Unproved:
            return arb.nan()


def _ball(case: Cases, expression: sp.Expr) -> Ball:
    values = {}
    for name in (s.name for s in expression.free_symbols):
        formula, number = case.space.formulas.get(name), float(case[name][0])
        if isinstance(formula, sp.Expr):
            values[name] = _ball(case, formula)
        elif formula:
            noise = _ACCURACY_OF_A_STATE * formula.size(case)[0] if formula.size else 0.0
            values[name] = arb(number, formula.accuracy * abs(number) + noise)
        elif name in case.space.model.parameters or name == EQUILIBRIA:
            values[name] = as_written(number)
        else:
            values[name] = arb(number, _ACCURACY_OF_A_STATE * abs(number))
    return enclose(expression, values)


def recounted(case: Cases, conditions: Sequence[Inequality]) -> tuple[Cases, str]:
    """One case with its positive equilibria counted thoroughly, and how that count is confirmed.

    A search can miss an equilibrium. If one more would change the truth of a condition, the count
    takes a second method. The text is empty if there is none.
    """
    model = case.model(0)
    found = sum(equilibrium.is_positive for equilibrium in find_equilibria(model))
    kept = {k: v for k, v in case.known.items() if k not in case.space.formulas}
    kept |= case.parameters

    def counting(count: int) -> Cases:
        return Cases(case.space, case.unit, kept | {EQUILIBRIA: np.float64(count)})

    def truths(count: int) -> list[bool | None]:
        return [_decision(counting(count).truth(each)[0]) for each in conditions]

    if all(truths(found + more) == truths(found) for more in _PERHAPS_MISSED):
        return counting(found), "A search from thousands of starts counts the equilibria again."
    count, how = confirmed_count(model, found)
    return counting(count), how
