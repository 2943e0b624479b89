"""Seeing a run to its end. The kernel does the work, and returns for memory, help and Ctrl-C."""

import math
from concurrent.futures import ThreadPoolExecutor

from lagcheck.solve.codegen.loading import load_kernel
from lagcheck.solve.runtime import failures, firings
from lagcheck.solve.runtime.problem import Problem
from lagcheck.solve.runtime.troughs import judge_return
from lagcheck.solve.state import Action, Status

MAX_STEPS = 2_000_000
MAX_PAST_BYTES = 2**29
_WORK_PER_CALL = 500_000
"""In evaluations of one subexpression at each stage: some milliseconds."""


def solve_problem(
    problem: Problem, max_steps: float = math.inf, max_work: float = math.inf
) -> None:
    """Solve a problem from its start, in such a way that Ctrl-C stops it soon."""
    if not problem.program.has_slow_steps:
        return drive(problem, Action.SOLVE, max_steps, max_work)
    # Python sees Ctrl-C only between calls, so this thread stays free for it.
    with ThreadPoolExecutor(1) as worker:
        try:
            worker.submit(drive, problem, Action.SOLVE, max_steps, max_work).result()
        finally:
            problem.run.monitor.cancelled = 1


def drive(
    problem: Problem, action: Action, max_steps: float = math.inf, max_work: float = math.inf
) -> None:
    """Set the kernel going, and see the run that it is then in to its end, unless it is cancelled.

    Raises:
        SolverError: The run cannot go on, or has taken more steps or work than allowed.
        InputError: The model's start or impulses are impossible with these parameters.
    """
    monitor, past = problem.run.monitor, problem.run.past
    enter, first_action, work_before = load_kernel().enter, action, problem.work
    step_limit = min(MAX_STEPS, MAX_PAST_BYTES // problem.step_bytes)
    while not monitor.cancelled:
        monitor.budget = _WORK_PER_CALL
        status, action = enter(problem.address, action), Action.RESUME
        problem.work += _WORK_PER_CALL - monitor.budget
        if status == Status.STIFF:
            # Starting again makes the run just what it is when the method was there already.
            problem.add_implicit_method()
            action, problem.work = first_action, work_before
            continue
        if past.dropped + past.steps > max_steps or problem.work > max_work:
            raise failures.out_of_steps(problem, bool(monitor.is_stiff))
        if status == Status.DONE:
            return
        if status == Status.RETURNED:
            judge_return(problem)
        elif status == Status.LOG_FULL:
            problem.lengthen_log()
        elif status in firings.FAILURES:
            raise firings.failure(problem, Status(status))
        elif status == Status.FULL and past.capacity < step_limit:
            problem.reserve(min(4 * past.capacity, step_limit))
        elif status >= Status.FULL:
            raise failures.diagnose(problem, Status(status))
