"""Checks on where one solution goes: its limit, and which states die out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lagcheck.analysis import evaluate
from lagcheck.claims.claim import Claim
from lagcheck.claims.evidence import Finding, Trial, Undecided
from lagcheck.claims.kinds.options import Options, states_in
from lagcheck.claims.quantities import Quantities
from lagcheck.claims.theorems.settling import Course, course_of
from lagcheck.errors import Stiffness, TooManySteps, Underflow
from lagcheck.model import Model
from lagcheck.model.document import items_at
from lagcheck.model.latex import name_to_latex
from lagcheck.solve import simulate

SETTLED = 1e-6
"""A run has settled if, in its last tenth, no state moves by this share of its largest value."""
_FIRST_SPAN, _MAX_RUNS, _MAX_STEPS = 100.0, 12, 300_000
_SWINGING = 1e-3


def check_limit(trial: Trial, options: Options, claim: Claim) -> Finding:
    if "run" in options:
        return _end_of_run(trial, options, claim)
    model = trial.model
    entries = states_in(model, options["to"]) if "to" in options else {}
    targets = {state: Quantities(model).value(entry) for state, entry in entries.items()}
    watched = list(targets or [s for s in claim.printed if s in model.states] or model.states)
    fates, said = _fates(model, watched)
    if any(fates[state].swings for state in watched):
        return Finding(holds=False, evidence=said)
    reached = [abs(fates[s].hi - to) <= SETTLED * fates[s].peak for s, to in targets.items()]
    ends = {state: fate.hi for state, fate in fates.items() if not fate.swings}
    return Finding(ends, holds=all(reached) if targets else None, evidence=said)


def check_extinction(trial: Trial, options: Options, claim: Claim) -> Finding:
    model = trial.model
    dying, living = (
        [item.choice("state", model.states) for item in items_at(options, key)]
        for key in ("dies", "survives")
    )
    dying = dying if dying or living else list(model.states)
    fates, said = _fates(model, dying + living)
    holds = all(fates[s].is_gone for s in dying) and not any(fates[s].is_gone for s in living)
    return Finding(holds=holds, evidence=said)


@dataclass(frozen=True)
class _Fate:
    """A state's late extremes, both 0 if it has died out, and its greatest size ever."""

    lo: float
    hi: float
    peak: float

    @property
    def is_gone(self) -> bool:
        return self.lo == self.hi == 0

    @property
    def swings(self) -> bool:
        return self.hi - self.lo > SETTLED * self.peak

    def __str__(self) -> str:
        if self.swings:
            return f"keeps swinging between {self.lo:.6g} and {self.hi:.6g}"
        return "dies out" if self.is_gone else f"tends to {self.hi:.8g}"


def _fates(model: Model, watched: list[str]) -> tuple[dict[str, _Fate], str]:
    """Of the states that settle. Two runs must agree, as a long trough looks like extinction."""
    before: dict[str, _Fate] = {}
    times = [evaluate(t, model.parameters) for impulse in model.impulses for t in impulse.at]
    span = max([_FIRST_SPAN, *(4 * (time - model.start_time) for time in times)])
    for _ in range(_MAX_RUNS):
        until = model.start_time + span
        try:
            run = simulate(model, until, rtol=1e-10, max_steps=_MAX_STEPS)
        except (TooManySteps, Stiffness):
            break
        except Underflow as error:
            raise Undecided(str(error).removeprefix(f"{model.file}: ")) from None
        now = dict(_settled(model, course_of(run, lambda _: [])))
        if all(s in now and s in before and _is_alike(now[s], before[s]) for s in watched):
            told = ", ".join(f"${name_to_latex(state)}$ {fate}" for state, fate in now.items())
            return now, f"In one run from this history, to t = {until:g}, {told}."
        if 4 * run.steps > _MAX_STEPS:
            break
        before, span = now, 4 * span
    raise Undecided("the run does not settle in the time that it can be followed")


def _settled(model: Model, course: Course) -> Iterator[tuple[str, _Fate]]:
    for k, state in enumerate(model.states):
        lo, hi, peak = float(course.lo[1, k]), float(course.hi[1, k]), float(course.peak[k])
        if course.is_gone()[k]:
            yield state, _Fate(0.0, 0.0, peak)
        elif course.drift[k] <= SETTLED * course.size[1, k]:
            yield state, _Fate(lo, hi, peak)


def _is_alike(now: _Fate, before: _Fate) -> bool:
    """A swing that is dying away slowly keeps its ends, but not its height."""
    moved = max(abs(now.lo - before.lo), abs(now.hi - before.hi))
    return moved <= (_SWINGING * (now.hi - now.lo) if now.swings else SETTLED * abs(now.hi))


def _end_of_run(trial: Trial, options: Options, claim: Claim) -> Finding:
    name = options["run"].text()
    model, run = trial.model, trial.runs[name]
    late = run.between(run.t[-1] - (run.t[-1] - run.t[0]) / 10)
    bands = {state: SETTLED * np.abs(values).max() for state, values in run.states.items()}
    targets = states_in(model, options["to"]) if "to" in options else {}
    for state in targets or [state for state in claim.printed if state in bands] or bands:
        if len(late.t) < 3 or np.ptp(late[state]) > bands[state]:
            raise Undecided(f"{state} has not settled by the end of the run '{name}'")
    reached = [
        abs(run.final[s] - Quantities(model).value(e)) <= bands[s] for s, e in targets.items()
    ]
    return Finding(
        run.final,
        holds=all(reached) if targets else None,
        evidence=f"One run, '{name}', which has settled by t = {run.t[-1]:g}.",
    )
