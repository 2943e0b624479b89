"""A whole run: from the start, through each impulse, to the end."""

import math
from collections.abc import Iterator

import numpy as np

from lagcheck.errors import InputError
from lagcheck.model import Model
from lagcheck.solve import failures
from lagcheck.solve.implicit import ImplicitStepper
from lagcheck.solve.past import ROUNDING
from lagcheck.solve.plan import FIRST_IMPULSE, INITIAL
from lagcheck.solve.problem import Problem
from lagcheck.solve.schedule import impulse_times
from lagcheck.solve.solution import Solution
from lagcheck.solve.workspace import TERMS, Status

RTOL, ATOL = 1e-8, 1e-12
MIN_RTOL = 1e-14
MAX_STEPS = 2_000_000
MAX_PAST_BYTES = 2**29
_STEPS_WORTH_AN_IMPLICIT_METHOD = 100_000


def simulate(
    model: Model,
    until: float,
    *,
    rtol: float = RTOL,
    atol: float = ATOL,
    max_step: float = math.inf,
) -> Solution:
    """Solve a model from its start to `until`.

    Each step, and the solution stored inside it, is kept within atol + rtol*|y| for each state.
    A run that cannot go on raises a SolverError that names the cause and the time.
    """
    _check_arguments(model, until, rtol, atol, max_step)
    problem = Problem(model, until, rtol, max(atol, 1e-300))
    span = until - model.start_time
    # At rest the steps grow without limit, and could pass clean over a pulse of forcing.
    problem.run.max_step = min(max_step, span / 50) if problem.plan.is_forced else max_step
    driver = _Driver(problem)
    driver.begin()
    jump_times = []
    for time, numbers in driver.impulses():
        driver.advance_to(time)
        driver.apply([FIRST_IMPULSE + number for number in numbers])
        driver.restart(order=0)
        jump_times.append(problem.run.t)
    driver.advance_to(until)
    return Solution(problem, jump_times)


def _check_arguments(model: Model, until: float, rtol: float, atol: float, max_step: float) -> None:
    if not model.start_time <= until < math.inf:
        raise InputError(
            f"the end of the run, t = {until:g}, must be finite and not before the start, "
            f"t = {model.start_time:g}"
        )
    if not MIN_RTOL <= rtol < 1:
        raise InputError(f"rtol must be at least {MIN_RTOL:g} and less than 1, not {rtol:g}")
    if not 0 <= atol < math.inf:
        raise InputError(f"atol must be finite and not negative, not {atol:g}")
    if not max_step > 0:
        raise InputError(f"max_step must be positive, not {max_step:g}")


class _Driver:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.run = problem, problem.run
        self.implicit: ImplicitStepper | None = None
        self.step_limit = min(MAX_STEPS, MAX_PAST_BYTES // (8 * TERMS * self.run.n))
        self.last_review = (0, self.run.t, 0.0)
        self.is_stiff = False

    def begin(self) -> None:
        problem, run = self.problem, self.run
        if not np.isfinite(problem.y).all():
            raise failures.not_finite(problem, "history", problem.y)
        self.apply([INITIAL])
        is_continuous = np.array_equal(problem.y, problem.arrays["origin"])
        problem.arrays["origin"][:] = problem.y
        span = problem.until - run.start
        run.h, run.stop, run.locked = 1e-4 * span, problem.until, 1
        self.restart(order=1 if is_continuous and not problem.plan.history_gaps else 0)
        scale = max(run.atol, run.rtol * 1e-6) + run.rtol * np.abs(problem.y)
        rate = np.max(np.abs(problem.arrays["stages"][: run.n]) / scale) * run.rtol
        # The time in which some state changes by a hundredth; the controller soon corrects it.
        run.h = max(0.01 / rate if rate * span > 1 else run.h, 100 * ROUNDING * abs(run.t))

    def impulses(self) -> Iterator[tuple[float, list[int]]]:
        """Each time with its impulses, in the file's order. One at the very end has no effect."""
        problem = self.problem
        when, numbers = 0.0, list[int]()
        end = problem.until - self.resolution(problem.until)
        for time, number in impulse_times(problem.model, list(problem.impulse_timing), end):
            if numbers and time - when > self.resolution(time):
                yield when, sorted(numbers)
                numbers = []
            when, numbers = time, [*numbers, number]
        if numbers:
            yield when, sorted(numbers)

    def resolution(self, t: float) -> float:
        return float(ROUNDING * max(abs(t), abs(self.run.start)))

    def apply(self, groups: list[int]) -> None:
        problem, run = self.problem, self.run
        for group in groups:
            run.horizon = run.t + self.resolution(run.t)
            values = problem.evaluate_group(group)
            run.horizon = math.inf
            if not np.isfinite(values).all():
                if np.isfinite(problem.evaluate_group(group)).all():
                    raise failures.future_delay(problem)
                what = "initial value" if group == INITIAL else "value after the impulse"
                raise failures.not_finite(problem, what, values)
            problem.y[:] = values

    def restart(self, order: int) -> None:
        status = self.problem.core.restart(self.problem.address, order)
        if status != Status.RESTARTED:
            raise failures.diagnose(self.problem, status)

    def advance_to(self, stop: float) -> None:
        problem, run = self.problem, self.run
        run.stop = stop
        while stop - run.t > self.resolution(stop):
            self._make_room()
            status = (
                self.implicit.advance() if self.implicit else problem.core.advance(problem.address)
            )
            if status > Status.AT_STOP:
                raise failures.diagnose(problem, status)
            self._review_progress()

    def _make_room(self) -> None:
        run = self.run
        if run.steps + 2 >= run.capacity:
            if run.capacity >= self.step_limit:
                raise failures.out_of_steps(self.problem, self.is_stiff)
            self.problem.reserve(min(2 * run.capacity, self.step_limit))

    def _review_progress(self) -> None:
        """Hand a stiff ODE to the implicit method, and give up early on a hopeless run."""
        problem, run = self.problem, self.run
        steps_then, t_then, stiffness_then = self.last_review
        steps = run.steps - steps_then
        if steps < 200 or self.implicit:
            return
        self.last_review = (run.steps, run.t, run.stiffness)
        # Steps near the method's bound of stability, about 6, are not limited by accuracy.
        self.is_stiff = (run.stiffness - stiffness_then) / steps > 1.5
        steps_left = steps * (problem.until - run.t) / max(run.t - t_then, 1e-300)
        if self.is_stiff and problem.is_ode and steps_left > _STEPS_WORTH_AN_IMPLICIT_METHOD:
            self.implicit = ImplicitStepper(problem)
        elif self.is_stiff and run.steps > 20_000 and steps_left > 100 * self.step_limit:
            raise failures.out_of_steps(problem, is_stiff=True)
