"""What all conclusions about every solution share: a case is a run, followed to where it ends."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from lagcheck.analysis import evaluate
from lagcheck.analysis.asymptotics import Limit, limit_of
from lagcheck.analysis.asymptotics.extremes import extremes
from lagcheck.analysis.asymptotics.judge import QUICK
from lagcheck.analysis.asymptotics.spans import driving_period
from lagcheck.analysis.asymptotics.troughs import troughs_deepen
from lagcheck.analysis.periodic.timetable import head_start
from lagcheck.claims.evidence.limits import described
from lagcheck.claims.theorems.cases import Cases, Space
from lagcheck.claims.theorems.conclusions.consequences import local_margins
from lagcheck.claims.theorems.theorem import Margin, Observation, Outcome
from lagcheck.errors import NumericalError, SolverError
from lagcheck.model import Model
from lagcheck.solve import Solution, simulate
from lagcheck.solve.lowering.schedule import impulse_times

ARRIVED, MISSED = 1e-4, 1e-3
"""A limit this near its target, for its size, meets it; one this far misses it."""
SECOND_SOLVER = "A second solver, the method of steps on scipy's RK45, finds the same."
_STEPS_TO_SHOW = 3000
_JUST_AFTER, _BEFORE_FAILING = 1e-12, 1e-5


class OfAllSolutions(ABC):
    is_global = True
    takes_runs = True
    names_a_limit = False
    """Whether the conclusion says that one equilibrium attracts."""

    @abstractmethod
    def judge(self, limit: Limit, case: Cases) -> bool | None:
        """Whether a solution with this limit meets the conclusion."""

    @abstractmethod
    def meets(self, cases: Cases, x: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Whether a solution that rests at x, shape (cases, k, n), does."""

    @abstractmethod
    def bent(self, limit: Limit, case: Cases) -> "OfAllSolutions":
        """A conclusion that this bounded limit just misses."""

    def marks(self, case: Cases) -> dict[str, list[float]]:
        return {}

    def applies(self, cases: Cases) -> NDArray[np.bool_]:
        return np.ones(len(cases), bool)

    def margins(self, space: Space) -> list[Margin]:
        return local_margins(self.meets, self.names_a_limit) if space.has_equilibria else []

    def outcomes(self, cases: Cases, roughly: bool = False) -> Iterator[Outcome]:
        for case in cases.one_by_one():
            yield self._outcome(case, roughly)

    def _outcome(self, case: Cases, roughly: bool) -> Outcome:
        model = case.model_with_history(0)
        if leaves_the_model(model, None):
            return Outcome.OUTSIDE
        limit = limit_of(model, quick=True)
        if _starts_beyond(limit):
            return Outcome.OPEN
        holds = self.judge(limit, case)
        if not holds and leaves_the_model(model, limit):
            return Outcome.OUTSIDE
        if holds is False and not roughly and self._needs_a_closer_look(limit):
            limit = limit_of(model)
            holds = self.judge(limit, case)
        # A run that has lost digits can show that its history has neighbours that hold,
        # but is no counterexample.
        if holds or not limit.has_lost_digits:
            return Outcome.of(holds)
        assert limit.ending
        return Outcome.DEEPENING if troughs_deepen(limit.ending.run) else Outcome.OPEN

    def _needs_a_closer_look(self, limit: Limit) -> bool:
        return limit.is_bounded and not limit.is_solved

    def fails_when_bent(self, case: Cases) -> bool:
        limit = limit_of(case.model_with_history(0), quick=True)
        if not (limit.is_bounded and self.judge(limit, case)):
            return False
        return self.bent(limit, case).judge(limit, case) is False

    def look_at(self, case: Cases, confirming: bool = False) -> Observation:
        model = case.model_with_history(0)
        limit = limit_of(model)
        holds, seen = self.judge(limit, case), self.describe(limit, case)
        run = {"until": self._until(limit, case), "marks": self.marks(case)} if limit.ending else {}
        if leaves_the_model(model, limit):
            seen = "An impulse makes a population negative, so this case lies outside the model."
            return Observation(None, seen, run=run)
        if _starts_beyond(limit):
            seen += " But it starts beyond a threshold, where nothing fires."
            return Observation(None, seen, run=run)
        if holds is confirming and limit.has_lost_digits:
            seen += (
                " But on the way a state came back from below 1e-300, where its digits are lost."
            )
            return Observation(None, seen)
        confirmed = self._confirmed(limit, case) if holds is confirming else ""
        return Observation(holds, seen, confirmed, run)

    def describe(self, limit: Limit, case: Cases) -> str:
        return described(limit)

    def _until(self, limit: Limit, case: Cases) -> float:
        """The end of a run that shows the case."""
        assert limit.ending
        run = limit.ending.run
        span = run.mesh[min(run.steps, _STEPS_TO_SHOW)] - run.start
        if limit.kind == "unbounded" and not run.model.is_map:
            return float(run.start + 0.99 * span)
        if run.model.is_map:
            return float(run.start + span)
        return run.start + float(f"{max(span, (run.until - run.start) / 16):.2g}")

    def _confirmed(self, limit: Limit, case: Cases) -> str:
        """How a method that shares no code with the solver agrees; empty if none does."""
        if limit.equilibrium:
            return "Newton's method finds that equilibrium, and its linearisation fits the run."
        if limit.orbit and limit.orbit.model.is_map:
            return "Newton's method finds that cycle, and its multipliers fit the run."
        if limit.orbit:
            return "Collocation finds that orbit, and its Floquet multipliers fit the run."
        assert limit.ending
        run, until = limit.ending.run, self._until(limit, case)
        edges = np.array([(run.start + until) / 2, until]).clip(max=run.until)
        if not (second := second_run(run, edges[1])):
            return ""
        ours, theirs = (
            np.array(extremes(each, each.mesh, edges, run.model.is_map)) for each in (run, second)
        )
        sizes = np.abs(ours).max(axis=0)
        tolerance = 1e-3 if limit.kind in ("cycle", "equilibrium") else 0.1
        agrees = np.all(
            np.abs(ours - theirs) <= tolerance * sizes + 1e-6 * run(run.mesh[:99]).max(0)
        )
        return second_solver_agrees(run.model) if agrees else ""


def second_solver_agrees(model: Model) -> str:
    """The sentence that says so."""
    if model.is_map:
        return "A second iteration, which shares no code with the first, finds the same."
    return SECOND_SOLVER


def second_run(run: Solution, until: float) -> Solution | None:
    """The same run by the second solver, to be read like one of ours; None if it gives up."""
    from lagcheck.analysis.second_solver import SecondSolution, tolerances_for

    with suppress(NumericalError):
        return SecondSolution(run.model, until, tolerances_for(run))  # type: ignore[return-value]
    return None


def _starts_beyond(limit: Limit) -> bool:
    return bool(limit.ending and limit.ending.run.held_at_start)


def _last_impulse(model: Model, before: float) -> float:
    """A time just after the last impulse before this one, from which a run may fail at once."""
    timing = [e for i in model.impulses for e in i.timing]
    times = impulse_times(model, [evaluate(e, model.parameters) for e in timing], before)
    last = max((time for time, _ in times), default=model.start_time)
    return last + _JUST_AFTER * (last - model.start_time)


def leaves_the_model(model: Model, limit: Limit | None) -> bool:
    """Whether an impulse takes a population below zero: in its first period, or in this run."""
    if not model.impulses or not (limit or model.periodic_impulses):
        return False
    if limit and limit.ending and not limit.error:
        run = limit.ending.run
    else:
        waits = [head_start(model, impulse) for impulse in model.periodic_impulses]
        span = max([driving_period(model) or 0.0, *waits])
        until = model.start_time + (1 + _JUST_AFTER) * span
        if limit and isinstance(limit.error, SolverError):
            until = _last_impulse(model, limit.error.time)
            if model.threshold_impulses:  # only the run itself can tell when these fire
                until = limit.error.time - _BEFORE_FAILING * (limit.error.time - model.start_time)
        try:
            run = simulate(model, until, max_work=QUICK, through_troughs=True)
        except SolverError:
            return False
    jumps = run.jump_times[:10_000]
    after = run(np.minimum(jumps + _JUST_AFTER / 10 * (jumps - run.start), run.until)) < 0
    was_negative = np.logical_or.accumulate(run(jumps) < 0)
    return bool(np.any(after & ~was_negative & (run(run.start) >= 0)))
