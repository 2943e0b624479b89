"""What a run reports of its impulses at a threshold: their firings, a warning, and the errors."""

from typing import NamedTuple

import numpy as np

from lagcheck import errors
from lagcheck.model import Impulse
from lagcheck.solve.runtime.problem import Problem
from lagcheck.solve.state import MAX_IMPULSES, Status

FAILURES = (Status.ENDLESS_FIRING, Status.TOO_MANY_FIRINGS, Status.BAD_CONDITION)


class Firing(NamedTuple):
    """One jump of an impulse at a threshold.

    Attributes:
        time: When its condition turned true.
        impulse: Which impulse fired, as an index into `model.impulses`.
    """

    time: float
    impulse: int


def firings_of(problem: Problem) -> tuple[Firing, ...]:
    """Those of a finished run, in the order in which they were applied."""
    count = problem.run.thresholds.logged
    if not count:
        return ()
    times, impulses = (problem.arrays[f"thresholds.log_{k}"][:count] for k in ("time", "impulse"))
    return tuple(map(Firing, times.tolist(), impulses.tolist()))


def held_at_start(problem: Problem) -> tuple[int, ...]:
    """The impulses whose conditions held at the start, as indices into the model's."""
    if not problem.run.thresholds.count:
        return ()
    held = np.flatnonzero(problem.arrays["thresholds.held_at_start"])
    return tuple(problem.arrays["thresholds.impulse"][held].tolist())


def warn_of_start(*problems: Problem) -> None:
    """Warn of each condition that held at a start, since many papers would fire there."""
    model = problems[0].model
    if not model.impulses:
        return
    for number in sorted({number for problem in problems for number in held_at_start(problem)}):
        cause = (
            "this impulse's condition already holds at the start, so it has not turned true, and "
            "nothing fires there; to fire at once, write the jump under 'initial' as well"
        )
        errors.warn(cause, model.file, model.impulses[number].line, errors.StartsBeyondThreshold)


def failure(problem: Problem, status: Status) -> errors.SolverError:
    """The error for one of FAILURES."""
    run = problem.run
    impulse: Impulse = problem.model.threshold_impulses[run.thresholds.at_fault]
    file = problem.model.file
    which = f"the impulse in line {impulse.line}" if impulse.line else "an impulse"
    if status == Status.ENDLESS_FIRING:
        return errors.EndlessFiring(
            f"{file}: {which} fires endlessly at t = {run.t:.8g} (Zeno behaviour), so the "
            "solution ends there; let its jump take the state clear of the threshold",
            run.t,
        )
    if status == Status.TOO_MANY_FIRINGS:
        return errors.TooManySteps(
            f"{file}: by t = {run.t:.8g} the impulses have fired {MAX_IMPULSES:,} times, which is "
            "the limit; they may fire endlessly, or else shorten the run",
            run.t,
        )
    return errors.NotANumber(
        f"{file}: the condition of {which} is not a number at t = {run.t:.8g}; look for 0/0, or "
        "the logarithm or root of a negative number",
        run.t,
    )
