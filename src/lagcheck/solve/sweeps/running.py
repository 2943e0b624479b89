"""Many runs of one model, on several threads, each reduced to its late extremes as it goes."""

import math
import sys
import threading
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import ExitStack

import numpy as np
from numpy.typing import NDArray

from lagcheck.errors import InputError, LagcheckError, unknown
from lagcheck.model import Model
from lagcheck.model.language.nodes import symbol
from lagcheck.process import available_threads
from lagcheck.solve.driver import RTOL
from lagcheck.solve.lowering.plan import history_input
from lagcheck.solve.methods import DOP853, Method
from lagcheck.solve.runtime.driving import drive
from lagcheck.solve.runtime.firings import warn_of_start
from lagcheck.solve.runtime.maps import last_step, require_whole_lags
from lagcheck.solve.runtime.problem import Problem, check_span, loaded
from lagcheck.solve.solution import MAX_VALUES
from lagcheck.solve.state import Action
from lagcheck.solve.sweeps.extremes import Sweep
from lagcheck.solve.sweeps.memory import SweptMemory
from lagcheck.solve.sweeps.points import Points

MAX_THREADS = 1024
_LARGEST_BATCH = 256


def sweep(
    model: Model,
    points: Points,
    until: float,
    *,
    after: float | None = None,
    threads: int | None = None,
    rtol: float = RTOL,
    atol: float | None = None,
    progress: bool = False,
    method: Method = DOP853,
) -> Sweep:
    """Solve the model at each point, and find each state's extremes late in the run.

    Where a state's least and greatest value agree, it has settled. Where they differ, it
    oscillates or is still on its way.

    Args:
        model: The model, which supplies all that the points do not vary.
        points: A `Grid`, a `Scatter` or any other `Points`.
        until: The time at which each run ends.
        after: The time from which the extremes count. By default they are of the last fifth.
        threads: How many to use, by default one for each core. The numbers do not depend on it.
        rtol, atol, method: As for `simulate`.
        progress: Whether to show a progress bar.

    Returns:
        A `Sweep`, with a row for each point. A run that fails raises nothing: its row is NaN, and
        the result has the reason.

    Raises:
        InputError: A name is no parameter or state of the model, or an argument is impossible.

    Example:
        Under the harvest effort E, a logistic stock settles at 1 - E.

        >>> from lagcheck import Grid, parse_model
        >>> model = parse_model('''
        ...     equations: {x: x*(1 - x) - E*x}
        ...     parameters: {E: 0}
        ...     history: {x: 0.1}
        ... ''')
        >>> sweep(model, Grid({"E": (0, 0.5, 3)}), until=100)["x_max"].round(6).tolist()
        [1.0, 0.75, 0.5]
    """
    threads = available_threads() if threads is None else threads
    _check_arguments(model, points, until, after, threads)
    model = model.with_history({name: 0 for name in points.names if name in model.states})
    if model.is_map:
        require_whole_lags(model, points.names, points.values)
        if after is not None:  # the kernel counts the steps that end later than this
            after = min(float(np.ceil(after)), last_step(model, until)) - 0.5
    memory = SweptMemory(model, points, rtol)
    work = _Work(memory.form, points, memory.reaches)
    with ExitStack() as stack:
        problems = [
            stack.enter_context(loaded(memory.form, until, rtol, atol, math.inf, method))
            for _ in range(min(int(threads), max(1, len(points))))
        ]
        for problem in problems:
            problem.run.sweep.late = math.nan if after is None else after
        work.share_among(problems, progress)
        warn_of_start(*problems)
    work.failures |= memory.failures
    work.extremes[list(memory.failures)] = np.nan
    least, greatest = work.extremes[..., : len(model.states)].swapaxes(0, 1)
    return Sweep(points, model.states, least, greatest, dict(sorted(work.failures.items())))


def _check_arguments(
    model: Model, points: Points, until: float, after: float | None, threads: float
) -> None:
    for name in points.names:
        if name not in (*model.states, *model.scope.definitions, *model.parameters):
            raise InputError(
                unknown("parameter or state", name, [*model.parameters, *model.states])
            )
        if name not in model.states:
            model.require_parameter(name)
    if not model.start.has(*map(symbol, points.names)):
        check_span(model.start_time, until)
    if after is not None and not after <= until:
        raise InputError(
            f"the late part cannot begin at t = {after:g}, after the end, t = {until:g}"
        )
    if not (1 <= threads <= MAX_THREADS and threads == int(threads)):
        raise InputError(f"threads must be a whole number from 1 to {MAX_THREADS}, not {threads:g}")
    if len(points) * len(model.states) > 5 * MAX_VALUES:
        raise InputError(f"{len(points):,} points of this model are too many for one table")


class _Work:
    """The points, handed out in batches. The kernel solves a batch without the GIL."""

    def __init__(
        self, model: Model, points: Points, reaches: dict[str, NDArray[np.float64]]
    ) -> None:
        self.model, self.points, self.names = model, points, [*points.names, *reaches]
        self.values = points.values
        if reaches:
            self.values = np.column_stack([points.values, *reaches.values()])
        self.extremes = np.empty((len(points), 2, len(model.states)))
        self.failures: dict[int, str] = {}
        self.handed_out, self.lock = 0, threading.Lock()

    def share_among(self, problems: list[Problem], progress: bool) -> None:
        from tqdm import tqdm

        for problem in problems:
            self._attach(problem)
        bar = tqdm(
            total=len(self.points),
            unit=" points",
            disable=not progress,
            delay=0.3,
            mininterval=0.1 if sys.stderr.isatty() else 10,  # a log wants few lines
        )
        with bar, ThreadPoolExecutor(len(problems)) as pool:
            try:
                running = {pool.submit(self._solve, p, len(problems)) for p in problems}
                while running:
                    finished, running = wait(running, 0.1, FIRST_EXCEPTION)
                    for worker in finished:
                        worker.result()
                    with self.lock:
                        waiting = sum(p.run.sweep.end_point - p.run.sweep.point for p in problems)
                        bar.update(self.handed_out - waiting - bar.n)
            finally:
                for problem in problems:
                    problem.run.monitor.cancelled = 1

    def _attach(self, problem: Problem) -> None:
        states, inputs = self.model.states, problem.program.plan.inputs
        varied = [
            history_input(states.index(name)) if name in states else symbol(name)
            for name in self.names
        ]
        problem.attach("sweep.axis_parameter", [inputs.index(name) for name in varied])
        problem.attach("sweep.points", self.values)
        problem.attach("sweep.extremes", self.extremes)
        batch = problem.run.sweep
        batch.axes, batch.point, batch.end_point = len(varied), 0, 0

    def _solve(self, problem: Problem, threads: int) -> None:
        monitor, batch = problem.run.monitor, problem.run.sweep
        while not monitor.cancelled and (
            batch.point < batch.end_point or self._hand_out(problem, threads)
        ):
            try:
                drive(problem, Action.SWEEP)
            except LagcheckError as error:
                cause = getattr(error, "cause", str(error)).removeprefix(f"{self.model.file}: ")
                self.failures[batch.point] = f"{type(error).__name__}: {cause}"
                self.extremes[batch.point] = np.nan
            batch.point += 1

    def _hand_out(self, problem: Problem, threads: int) -> bool:
        with self.lock:
            left = len(self.points) - self.handed_out
            problem.run.sweep.point = self.handed_out
            # Batches shrink towards the end, so that the threads finish together.
            self.handed_out += min(left, 1 + left // (8 * threads), _LARGEST_BATCH)
            problem.run.sweep.end_point = self.handed_out
        return left > 0
