"""A whole run: the core does the work, and comes back for memory, for help and for Ctrl-C."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from lagcheck.model import Model
from lagcheck.solve import failures
from lagcheck.solve.core import load_core
from lagcheck.solve.layout import Action, Status
from lagcheck.solve.problem import Problem, check_span, loaded
from lagcheck.solve.solution import Solution, output_times
from lagcheck.solve.trajectory import Trajectory
from lagcheck.solve.troughs import judge_return

RTOL = 1e-8
ATOL = 1e-12
"""An `atol` that suits states of size 1, for callers who want one. By default there is none."""
MAX_STEPS = 2_000_000
MAX_PAST_BYTES = 2**29
_STEPS_WORTH_AN_IMPLICIT_METHOD = 500_000
_WORK_PER_CALL = 500_000
"""In evaluations of one subexpression at each stage: some milliseconds."""
_WORK_OF_AN_IMPLICIT_STEP = 100_000


def simulate(
    model: Model,
    until: float,
    *,
    rtol: float = RTOL,
    atol: float | None = None,
    max_step: float = math.inf,
    max_steps: float = math.inf,
    max_work: float = math.inf,
    through_troughs: bool = False,
) -> Solution:
    """Solve a model from its start to `until`, and keep all of it.

    Each step, and the solution stored inside it, is kept within rtol*|y| for each state, down to
    1e-300 or to the rounding error of its equation. So units do not matter, and a population
    keeps its digits in a trough. With `atol` the bound is atol + rtol*|y| instead, and there is
    a warning if a state sinks below `atol` and comes back.

    A run that cannot go on raises a SolverError that names the cause and the time; so does
    one that takes more than `max_steps` steps, or more than `max_work`. Work counts the
    parts of the equations that are evaluated, so it grows like time but is the same everywhere.

    A population that comes back from below 1e-300 raises Underflow. With `through_troughs` the run
    goes on, as the solution of a slightly different history, and `has_lost_digits` says so.
    """
    check_span(model.start_time, until)
    with loaded(model, until, rtol, atol, max_step) as problem:
        problem.run.may_forget, problem.goes_through_troughs = 0, through_troughs
        _solve(problem, max_steps, max_work)
        return Solution(problem)


def sample(
    model: Model,
    until: float,
    step: float | None = None,
    *,
    rtol: float = RTOL,
    atol: float | None = None,
    max_step: float = math.inf,
) -> Trajectory:
    """The numbers of `simulate(...).sample(step)`, keeping only the past that a delay can reach."""
    check_span(model.start_time, until)
    times = output_times(model.start_time, until, step, len(model.states))
    values = np.empty((len(times), len(model.states)))
    with loaded(model, until, rtol, atol, max_step) as problem:
        problem.attach("output_times", times)
        problem.attach("output", values)
        problem.run.outputs = len(times)
        _solve(problem)
    return Trajectory(times, dict(zip(model.states, values.T, strict=True)))


def _solve(problem: Problem, max_steps: float = math.inf, max_work: float = math.inf) -> None:
    if not problem.program.has_slow_steps:
        return drive(problem, Action.SOLVE, max_steps, max_work)
    # Python sees Ctrl-C only between calls, so this thread stays free for it.
    with ThreadPoolExecutor(1) as worker:
        try:
            worker.submit(drive, problem, Action.SOLVE, max_steps, max_work).result()
        finally:
            problem.run.cancelled = 1


def drive(
    problem: Problem, action: Action, max_steps: float = math.inf, max_work: float = math.inf
) -> None:
    """Set the core going, and see the run that it is then in to its end, unless it is cancelled."""
    run, enter, implicit = problem.run, load_core().enter, None
    step_limit = min(MAX_STEPS, MAX_PAST_BYTES // problem.step_bytes)
    run.implicit_worth = min(_STEPS_WORTH_AN_IMPLICIT_METHOD, step_limit / 4)
    while not run.cancelled:
        run.budget = _WORK_PER_CALL
        status, action = enter(problem.address, action), Action.RESUME
        problem.work += _WORK_PER_CALL - run.budget
        if status == Status.STIFF:
            from lagcheck.solve.implicit import ImplicitStepper

            implicit = implicit or ImplicitStepper(problem)
            status = implicit.step()
            problem.work += _WORK_OF_AN_IMPLICIT_STEP
        if run.dropped + run.steps > max_steps or problem.work > max_work:
            raise failures.out_of_steps(problem, bool(run.is_stiff))
        if status == Status.DONE:
            return
        if status == Status.RETURNED:
            judge_return(problem)
        elif status == Status.FULL and run.capacity < step_limit:
            problem.reserve(min(4 * run.capacity, step_limit))
        elif status >= Status.FULL:
            raise failures.diagnose(problem, Status(status))
