"""From a violation to a counterexample: round numbers, a close look, and the command for it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import sympy as sp
from sympy.printing.str import StrPrinter

from lagcheck.analysis import find_equilibria
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.conclusions.inequalities import recounted, sides_of
from lagcheck.claims.theorems.space import EQUILIBRIA
from lagcheck.claims.theorems.theorem import Observation, Outcome, Theorem
from lagcheck.model import Model
from lagcheck.model.language.nodes import symbol

_MOST_DIGITS = 5


@dataclass(frozen=True)
class Examination:
    """One model held against a theorem. Each hypothesis is (text, whether it holds, in numbers)."""

    hypotheses: list[tuple[str, bool, str]]
    observation: Observation
    case: Cases | None = field(default=None, compare=False, repr=False)

    @property
    def breaks_it(self) -> bool:
        return all(holds for _, holds, _ in self.hypotheses) and self.observation.holds is False


def examine(theorem: Theorem, model: Model) -> Examination:
    """With the model's own parameters and history. Of several equilibria, one that fails counts."""
    examinations, supposed = [], sides_of(theorem.hypotheses)
    for case in _cases_of(theorem, model):
        is_counted = True
        if EQUILIBRIA in theorem.space.rests_on(supposed):
            case, how = recounted(case, theorem.hypotheses)
            is_counted, case.own_history = bool(how), model
        hypotheses = [
            (h.text, bool(case.truth(h)[0] == 1), h.in_numbers([case.value(s)[0] for s in h.sides]))
            for h in theorem.hypotheses
        ]
        for name, formula in theorem.space.formulas.items():
            if name in model.parameters:  # one that the theorem fixes
                own, fixed = model.parameters[name], case.value(formula)[0]
                shown = (
                    f"{name} = {fixed:.7g}",
                    math.isclose(own, fixed),
                    f"{own:.7g} = {fixed:.7g}",
                )
                hypotheses.append(shown)
        observation = Observation(None, "What the conclusion speaks of does not exist here.")
        if theorem.conclusion.applies(case)[0]:
            observation = theorem.conclusion.look_at(case)
        examination = Examination(hypotheses, observation, case)
        if examination.breaks_it and observation.confirmed:
            # The hypotheses must stand up to a second method too.
            again = case.by_second_methods(supposed)
            if not (is_counted and all(again.truth(h)[0] == 1 for h in theorem.hypotheses)):
                examination = Examination(hypotheses, replace(observation, confirmed=""), case)
        examinations.append(examination)
    return max(
        examinations, key=lambda e: (e.breaks_it, e.breaks_it and bool(e.observation.confirmed))
    )


def _cases_of(theorem: Theorem, model: Model) -> Iterator[Cases]:
    parameters = {name: np.float64(value) for name, value in model.parameters.items()}
    case = Cases.given(theorem.space, parameters)
    for hypothesis in theorem.hypotheses:
        case.truth(hypothesis)
    theorem.conclusion.applies(case)
    first = model.states[0]
    if EQUILIBRIA in case.known:
        count = sum(each.is_positive for each in find_equilibria(model))
        parameters[EQUILIBRIA] = np.float64(count)
    points: list[dict[str, float]] = [{}]
    if first in case.known and first not in theorem.space.formulas:
        points = [e.state for e in find_equilibria(model) if e.is_positive] or points
    for point in points:
        case = Cases.given(theorem.space, parameters | {k: np.float64(v) for k, v in point.items()})
        case.own_history = model
        yield case


def nearer_the_paper(theorem: Theorem, place: dict[str, float]) -> dict[str, float]:
    """Move each parameter towards the claim's own value, as far as the theorem still fails."""
    own = theorem.space.model.parameters
    for _ in range(2):  # one move can make room for another
        farthest = sorted(theorem.space.ranges, key=lambda k: -abs(math.log(place[k] / own[k])))
        for name in farthest:
            place = _first_that_fails(theorem, place, name, _between(own[name], place[name]))
    return place


def _between(own: float, far: float) -> list[float]:
    """The first value, and then round ones on the way to the second."""
    lo, hi = sorted([abs(own), abs(far)])
    decades = range(math.floor(math.log10(lo)), math.ceil(math.log10(hi)))
    rounded = [float(f"{digit}e{decade}") for decade in decades for digit in (1, 2, 5)]
    inside = [math.copysign(value, own) for value in rounded if lo < value < hi]
    return [own, *sorted(inside, key=lambda value: abs(math.log(value / own)))]


def simplified(theorem: Theorem, place: dict[str, float]) -> dict[str, float]:
    """Round one number after another, as far as the theorem still fails."""
    space = theorem.space
    for name in [*(space.histories if theorem.conclusion.is_global else ()), *space.ranges]:
        no_wave = [0.0] if name.startswith(("_swing", "_phase")) else []
        if theorem.wider is None or place[name] != space.model.parameters.get(name):
            place = _first_that_fails(theorem, place, name, no_wave + _rounder(place[name]))
    return place


def _first_that_fails(
    theorem: Theorem, place: dict[str, float], name: str, candidates: list[float]
) -> dict[str, float]:
    """The place with the first of these values for one name at which the theorem fails."""
    theorem = theorem.wider or theorem
    if place[name] in candidates:
        candidates = candidates[: candidates.index(place[name])]
    values = {key: np.full(len(candidates), value) for key, value in place.items()}
    given = Cases.given(theorem.space, values | {name: np.array(candidates)}, len(candidates))
    cases = theorem.admitted(given) if candidates else given
    outcomes = theorem.conclusion.outcomes(cases, roughly=True) if len(cases) else ()
    for row, outcome in zip(cases.rows, outcomes, strict=False):
        if outcome is Outcome.FAILS:
            return place | {name: candidates[row]}
    return place


def _rounder(value: float) -> list[float]:
    """Numbers near the value, the roundest first."""
    if value == 0:
        return [0.0]
    decade = 10.0 ** math.floor(math.log10(abs(value)))
    near = [math.copysign(1, value)]
    for unit in (10 * decade, *(decade / 10**digit for digit in range(_MOST_DIGITS))):
        ends = [max(decade, unit * whole(abs(value) / unit)) for whole in (math.floor, math.ceil)]
        near += sorted((math.copysign(end, value) for end in ends), key=lambda e: abs(e - value))
    return list(dict.fromkeys(float(f"{number:.{_MOST_DIGITS}g}") for number in near))


def setting_at(
    theorem: Theorem, place: dict[str, float]
) -> tuple[dict[str, float], dict[str, str]]:
    """The parameters and the history of a place in the theorem's space."""
    case = Cases.given(theorem.space, {name: np.float64(value) for name, value in place.items()})
    history = {}
    for state in theorem.space.free_states if theorem.conclusion.is_global else ():
        level, swing, speed, phase = (
            number_text(place.get(f"_{part}_{state}", 0))
            for part in ("level", "swing", "speed", "phase")
        )
        history[state] = level if swing == "0" else f"{level}*exp({swing}*sin({speed}*t + {phase}))"
    for state, tie in theorem.space.ties.items() if theorem.conclusion.is_global else ():
        free = {symbol(name): sp.Symbol(f"({text})") for name, text in history.items()}
        history[state] = _TiePrinter().doprint(tie.xreplace(free))
    return case.numbers(0, theorem.space.model.parameters), history


class _TiePrinter(StrPrinter):  # type: ignore[misc]
    """sympy's own text is a model file's, but for these two."""

    def _print_Where(self, switch: sp.Expr) -> str:
        gap, above, below = map(self._print, switch.args)
        return f"where({gap} > 0, {above}, {below})"

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"


def number_text(value: float) -> str:
    """Every digit, and no ".0"."""
    return repr(float(value)).removesuffix(".0")


def counterexample_record(
    model: Model, history: dict[str, str], examination: Examination, command: str
) -> dict[str, Any]:
    observation = examination.observation
    return {
        "parameters": dict(model.parameters),
        **({"history": history} if history else {}),
        "hypotheses": [f"{text}: {numbers}" for text, _, numbers in examination.hypotheses],
        "seen": observation.seen,
        "confirmed": observation.confirmed,
        "command": command,
        "run": {"history": history} | observation.run if observation.run else {},
    }
