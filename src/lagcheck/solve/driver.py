"""Solving one model once: `simulate` keeps the whole solution, and `sample` only a table of it."""

import math

import numpy as np

from lagcheck.aliases import keep_released_names
from lagcheck.model import Model
from lagcheck.solve.methods import DOP853, Method
from lagcheck.solve.runtime.driving import solve_problem
from lagcheck.solve.runtime.firings import firings_of, warn_of_start
from lagcheck.solve.runtime.problem import check_span, loaded
from lagcheck.solve.solution import Solution, table_times
from lagcheck.solve.trajectory import Trajectory

RTOL = 1e-8
ATOL = 1e-12
"""An `atol` that suits states of size 1, for callers who want one. By default there is none."""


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
    method: Method = DOP853,
) -> Solution:
    """Solve a model from its start to `until`, and keep all of it.

    Each step, and the solution stored inside it, is kept within rtol*|y| for each state, down to
    1e-300 or to the rounding error of its equation. So units do not matter, and a population
    keeps its digits in a trough.

    A map is iterated, up to the last whole step. The tolerances and `method` have no effect on it.

    Args:
        model: The equations, with their parameters, history and impulses.
        until: The time at which the run ends. It may not be before the model's start.
        rtol: The relative tolerance of a step, from 1e-14 to below 1.
        atol: If given, the bound is atol + rtol*|y| instead, and there is a warning if a state
            sinks below `atol` and comes back.
        max_step: The longest step to take.
        max_steps: The run fails soon after it has taken more steps than this.
        max_work: The same for its work. Work counts the parts of the equations that are
            evaluated, so it grows like processor time, but does not depend on the machine's speed.
        through_troughs: Whether to go on if a population comes back from below 1e-300. The run is
            then the solution of a slightly different history, and `has_lost_digits` says so.
        method: The method that takes the steps; see `lagcheck.solve.methods`. The default hands
            over to the implicit `RADAU` for as long as the run is stiff.

    Returns:
        A `Solution`, which can be called with any time in the run.

    Raises:
        InputError: An argument, or the timing of an impulse, is impossible.
        SolverError: The run cannot go on. The error's class names the cause, and its `time` says
            when: BlowUp, StepCollapse, Chattering, EndlessFiring, FutureDelay, NotANumber,
            Stiffness, Underflow or TooManySteps.

    Example:
        With x = 1 before the start, x' = -x(t - 1) gives x = 1 - t up to t = 1, and x(2) = -1/2.

        >>> from lagcheck import parse_model
        >>> model = parse_model("{equations: {x: -x(t - 1)}, history: {x: 1}}")
        >>> solution = simulate(model, until=2)
        >>> round(solution.final["x"], 9)
        -0.5
        >>> solution([0.25, 0.5]).round(9).tolist()
        [[0.75], [0.5]]
    """
    check_span(model.start_time, until)
    with loaded(model, until, rtol, atol, max_step, method) as problem:
        problem.run.past.may_forget, problem.goes_through_troughs = 0, through_troughs
        solve_problem(problem, max_steps, max_work)
        warn_of_start(problem)
        return Solution(problem)


def sample(
    model: Model,
    until: float,
    step: float | None = None,
    *,
    rtol: float = RTOL,
    atol: float | None = None,
    max_step: float = math.inf,
    method: Method = DOP853,
) -> Trajectory:
    """Solve a model, and keep only its states at evenly spaced times.

    The numbers are those of `simulate(...).sample(step)`. But the past that no delay can reach is
    dropped as the run goes, so a long run needs little memory.

    Args:
        model, until, rtol, atol, max_step, method: As for `simulate`.
        step: The time between the rows, by default a thousandth of the run. It has no effect on
            the solver's own steps. For a map it is a whole number, by default 1.

    Returns:
        A `Trajectory` with a row at the start, at every `step` after it, and at `until`.

    Raises:
        InputError: As for `simulate`, or `step` is not positive or gives too many rows.
        SolverError: As for `simulate`.

    Example:
        >>> from lagcheck import parse_model
        >>> model = parse_model("{equations: {x: -x(t - 1)}, history: {x: 1}}")
        >>> table = sample(model, until=2, step=0.75)
        >>> table.t.tolist()
        [0.0, 0.75, 1.5, 2.0]
        >>> table["x"].round(9).tolist()
        [1.0, 0.25, -0.375, -0.5]
    """
    check_span(model.start_time, until)
    times = table_times(model, until, step)
    with loaded(model, until, rtol, atol, max_step, method) as problem:
        values = np.empty((len(times), len(problem.model.states)))
        problem.attach("outputs.times", times)
        problem.attach("outputs.values", values)
        problem.run.outputs.count = len(times)
        solve_problem(problem)
        warn_of_start(problem)
        firings = firings_of(problem)
    columns = values.T[: len(model.states)]
    return Trajectory(times, dict(zip(model.states, columns, strict=True)), model.is_map, firings)


keep_released_names(__name__)
