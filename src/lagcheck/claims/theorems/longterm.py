"""Conclusions about all solutions. A case is a run, made longer until it has settled."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.numeric import Array, as_joint_function
from lagcheck.analysis.steady import at_rest
from lagcheck.claims.inequalities import Inequality
from lagcheck.claims.theorems.cases import Cases, Space
from lagcheck.claims.theorems.settling import Course, course_of
from lagcheck.claims.theorems.theorem import Sighting
from lagcheck.errors import BlowUp, NumericalError
from lagcheck.model import Model
from lagcheck.model.latex import name_to_latex
from lagcheck.model.nodes import TIME, symbol
from lagcheck.solve import simulate
from lagcheck.solve.plan import plan_of

_RTOL, _ROUGH = 1e-9, 1e-6
_MAX_STEPS, _ROUGH_STEPS, _MAX_EXTENSIONS = 15_000, 8000, 12
_FIRST_SPAN, _FIRST_LAGS = 100.0, 24
_LONGER, _LEAST_STEPS = 16, 2000
"""A violation must still be one in a run so many times as long, and of so many steps."""
_LOOSELY, _FIRMLY = 1e-3, 1e-6
"""A run has settled if no state's extremes move by this share, to hold and to fail."""
_ARRIVED, _MISSED = 1e-4, 1e-3


@dataclass(frozen=True)
class _Ending:
    holds: bool | None
    span: float
    course: Course | None = None
    blow_up: float | None = None


class _OfAllSolutions(ABC):
    is_global = True

    @property
    def constants(self) -> list[sp.Expr]:
        """What `judge` needs of a case. In these, a state stands for its equilibrium."""
        return []

    @property
    def watched(self) -> list[sp.Expr]:
        """What `judge` needs along the run, besides the states."""
        return []

    @abstractmethod
    def judge(self, course: Course, constants: Array, states: tuple[str, ...]) -> bool | None: ...

    def marks(self, constants: Array) -> dict[str, list[float]]:
        return {}

    def applies(self, cases: Cases) -> NDArray[np.bool_]:
        needed = [*self.constants, *map(symbol, self._names(cases.space))]
        return np.asarray(np.isfinite(_table(cases, needed)).all(axis=1))

    def outcomes(self, cases: Cases) -> Iterator[bool | None]:
        constants, spans = _table(cases, self.constants), _first_spans(cases)
        for row in range(len(cases)):
            holds, span = self._screen(cases, row, constants[row], spans[row])
            yield self._follow(cases, row, constants[row], span).holds if holds is False else holds

    def _screen(
        self, cases: Cases, row: int, constants: Array, span: float
    ) -> tuple[bool | None, float]:
        """Rough runs, in which most cases plainly hold. False asks for exact ones from here."""
        model, watch = cases.model_with_history(row), self._watcher(cases, row)
        for _ in range(_MAX_EXTENSIONS):
            until = model.start_time + span
            try:
                run = simulate(model, until, rtol=_ROUGH, max_steps=_ROUGH_STEPS)
            except NumericalError as error:
                return (False if isinstance(error, BlowUp) else None), span
            course = course_of(run, watch)
            holds = self.judge(course, constants, model.states)
            if holds is not None or course.is_settled(_ARRIVED):
                return bool(holds), span
            span *= 4
        return None, span

    def look_at(self, case: Cases) -> Sighting:
        model, [constants] = case.model_with_history(0), _table(case, self.constants)
        ending = self._follow(case, 0, constants, _first_spans(case)[0], _LONGER * _MAX_STEPS)
        until = model.start_time + ending.span
        if ending.blow_up is not None:
            run = {"until": until - ending.span + 0.99 * (ending.blow_up - model.start_time)}
            seen = f"The solution blows up at t = {ending.blow_up:.6g}."
            return Sighting(ending.holds, seen, self._second_opinion(case, run["until"]), run)
        if ending.course is None or ending.holds is None:
            return Sighting(
                None, f"The run has not settled by t = {until:g}.", run={"until": until}
            )
        confirmed = "" if ending.holds else self._second_opinion(case, until)
        seen = self.describe(ending.course, model.states, until)
        return Sighting(
            ending.holds, seen, confirmed, {"until": until, "marks": self.marks(constants)}
        )

    def describe(self, course: Course, states: tuple[str, ...], until: float) -> str:
        ends = zip(states, course.lo[1], course.hi[1], course.is_gone(), strict=False)
        fates = [
            f"${name_to_latex(name)}$ "
            + (
                "has died out"
                if is_gone
                else f"stays in [{lo:.6g}, {hi:.6g}]"
                if hi - lo > 1e-5 * abs(hi)
                else f"is {hi:.6g}"
            )
            for name, lo, hi, is_gone in ends
        ]
        return f"By t = {until:g}, {', '.join(fates)}."

    def _follow(
        self, cases: Cases, row: int, constants: Array, span: float, most: int = _MAX_STEPS
    ) -> _Ending:
        model, watch = cases.model_with_history(row), self._watcher(cases, row)

        failure: _Ending | None = None
        try:
            for _ in range(_MAX_EXTENSIONS):
                steps = most * (_LONGER if failure else 1)
                run = simulate(model, model.start_time + span, rtol=_RTOL, max_steps=steps)
                course = course_of(run, watch)
                ending = _Ending(self.judge(course, constants, model.states), span, course)
                if ending.holds or (ending.holds is False and self._is_final):
                    return ending
                # A creeping run looks settled, but gives itself away by its few, long steps.
                if ending.holds is False and failure and run.steps > _LEAST_STEPS:
                    return failure
                failure = (failure or ending) if ending.holds is False else None
                span *= _LONGER if failure else 4
        except BlowUp as error:
            if _blows_up_again(model, span, error.time):
                return _Ending(self._holds_if_blown_up, span, blow_up=error.time)
        except NumericalError:
            pass
        return _Ending(None, span)

    _holds_if_blown_up: bool | None = False

    @property
    def _is_final(self) -> bool:
        """Whether a violation, once seen, needs no longer run."""
        return False

    def _second_opinion(self, case: Cases, until: float) -> str:
        from lagcheck.analysis.second_solver import SecondSolution, tolerances_for

        model, watch = case.model_with_history(0), self._watcher(case, 0)
        try:
            run = simulate(model, until, rtol=_RTOL)
            ours = course_of(run, watch)
            theirs = course_of(SecondSolution(model, until, tolerances_for(run)), watch)
        except NumericalError:
            return ""
        apart = np.abs([ours.lo[1] - theirs.lo[1], ours.hi[1] - theirs.hi[1]])
        agrees = bool(np.all(apart <= 1e-3 * ours.size[1] + 1e-6 * ours.peak))
        if self._is_final:
            agrees = self.judge(theirs, _table(case, self.constants)[0], model.states) is False
        return "A second solver, the method of steps on scipy's RK45, finds the same." * agrees

    def _names(self, space: Space) -> list[str]:
        return sorted(
            {s.name for e in self.watched for s in e.free_symbols} - {*space.model.states}
        )

    @cached_property
    def _watched_function(self) -> Callable[..., list[Array]]:
        return as_joint_function(self.watched)

    def _watcher(self, cases: Cases, row: int) -> Callable[[Array], list[Array]]:
        numbers = {
            k: np.float64(v) for k, v in cases.numbers(row, self._names(cases.space)).items()
        }
        names = cases.space.model.states
        return lambda x: self._watched_function(
            numbers | {name: x[..., k] for k, name in enumerate(names)}
        )


def _blows_up_again(model: Model, span: float, time: float) -> bool:
    """A real blow-up keeps its time when the tolerance is tightened."""
    until = model.start_time + span
    try:
        simulate(model, until, rtol=_RTOL / 100, max_steps=_MAX_STEPS * _LONGER)
    except BlowUp as error:
        return abs(error.time - time) < 1e-4 * (time - model.start_time)
    except NumericalError:
        pass
    return False


def _table(cases: Cases, expressions: list[sp.Expr]) -> Array:
    return np.reshape([cases.value(e) for e in expressions], (len(expressions), len(cases))).T


def _first_spans(cases: Cases) -> Array:
    """Long enough for each quarter to hold several delays and impulses."""
    times = np.nan_to_num(np.abs(_table(cases, _memories(cases.space))), posinf=0)
    spans = np.maximum(_FIRST_SPAN, _FIRST_LAGS * times.max(axis=1, initial=0))
    return np.asarray(_FIRST_SPAN * np.ceil(spans / _FIRST_SPAN))


@lru_cache(maxsize=64)
def _memories(space: Space) -> list[sp.Expr]:
    model = space.model
    times = [TIME - slot for slot in plan_of(space.waving_model)[0].slots]
    times += [t for i in model.impulses for t in (i.at if i.every is None else [i.every])]
    at_start = {TIME: model.start} | {state: sp.Integer(1000) for state in model.state_symbols}
    return [at_rest(time, model.state_symbols).xreplace(at_start) for time in times]


@dataclass(frozen=True)
class TendsTo(_OfAllSolutions):
    """Each target is the least and the greatest value in the limit."""

    targets: dict[str, tuple[sp.Expr, sp.Expr]]
    shown: str

    @property
    def text(self) -> str:
        return f"every solution tends to {self.shown}"

    @property
    def constants(self) -> list[sp.Expr]:
        return [end for ends in self.targets.values() for end in ends]

    def marks(self, constants: Array) -> dict[str, list[float]]:
        ends = constants.reshape(-1, 2).tolist()
        return {name: sorted(set(pair)) for name, pair in zip(self.targets, ends, strict=True)}

    def judge(self, course: Course, constants: Array, states: tuple[str, ...]) -> bool | None:
        columns = [states.index(name) for name in self.targets]
        lo, hi = constants.reshape(-1, 2).T
        miss = np.maximum(np.abs(course.lo[1, columns] - lo), np.abs(course.hi[1, columns] - hi))
        scale = np.maximum(np.abs(lo), np.abs(hi))
        has_arrived = np.where(scale > 0, miss <= _ARRIVED * scale, course.is_gone()[columns])
        if has_arrived.all() and course.is_settled(_LOOSELY):
            return True
        stays_away = (miss > _MISSED * scale) & (course.drift[columns] < 10 * _FIRMLY * miss)
        return False if (stays_away & ~has_arrived).any() and course.is_settled(_FIRMLY) else None


@dataclass(frozen=True)
class Keeps(_OfAllSolutions):
    """Inequalities along a solution: from its start if `always`, or else in the limit."""

    inequalities: list[Inequality]
    always: bool

    @property
    def text(self) -> str:
        shown = " and ".join(f"${inequality.latex}$" for inequality in self.inequalities)
        return f"every solution {'always' if self.always else 'in the end'} has {shown}"

    @cached_property
    def watched(self) -> list[sp.Expr]:
        links = [link for inequality in self.inequalities for link in inequality.links]
        return [b - a for a, b, _ in links] + [sp.Abs(a) + sp.Abs(b) for a, b, _ in links]

    @property
    def _is_final(self) -> bool:
        return self.always

    _holds_if_blown_up = None

    def judge(self, course: Course, constants: Array, states: tuple[str, ...]) -> bool | None:
        gaps, sizes = np.arange(len(states), len(course.peak)).reshape(2, -1)
        if self.always:
            if (course.least[gaps] < -_FIRMLY * course.peak[sizes]).any():
                return False
            return course.is_settled(_LOOSELY) or None
        excess, drift = -course.lo[1, gaps], course.drift[gaps]
        blur = _FIRMLY * course.size[1, sizes]
        is_within = (excess + 10 * drift <= blur) | course.is_gone()[sizes]
        if is_within.all() and course.is_settled(_LOOSELY):
            return True
        stays_out = (excess > _ARRIVED * course.size[1, sizes]) & (drift < 100 * _FIRMLY * excess)
        return False if (stays_out & ~is_within).any() and course.is_settled(_FIRMLY) else None

    def describe(self, course: Course, states: tuple[str, ...], until: float) -> str:
        gaps = (course.least if self.always else course.lo[1])[len(states) :]
        owners = [each for each in self.inequalities for _ in each.links]
        worst = int(np.argmin(gaps[: len(owners)]))
        gap = f"about {abs(gaps[worst]):.2g}" if self.always else f"{abs(gaps[worst]):.6g}"
        how = "fails by" if gaps[worst] < 0 else "holds with a margin of"
        return (
            f"{super().describe(course, states, until)} "
            f"{'On the way' if self.always else 'There'}, "
            f"${owners[worst].latex}$ {how} {gap}."
        )


@dataclass(frozen=True)
class Permanent(_OfAllSolutions):
    names: list[str]

    @property
    def text(self) -> str:
        shown = ", ".join(f"${name_to_latex(name)}$" for name in self.names)
        return f"in every solution {shown} end up bounded, and bounded away from zero"

    def judge(self, course: Course, constants: Array, states: tuple[str, ...]) -> bool | None:
        columns = [states.index(name) for name in self.names]
        before, least = course.lo[:, columns]
        if not course.is_gone()[columns].any() and np.all((least > 0) & (least > 0.99 * before)):
            return course.is_settled(_LOOSELY) or None
        is_lost = course.is_gone(1e-20)[columns] | (least < -_FIRMLY * course.peak[columns])
        return False if is_lost.any() and course.is_settled(_FIRMLY) else None


@dataclass(frozen=True)
class Bounded(_OfAllSolutions):
    text = "every solution stays bounded"

    def judge(self, course: Course, constants: Array, states: tuple[str, ...]) -> bool | None:
        return course.is_settled(_LOOSELY) or None
