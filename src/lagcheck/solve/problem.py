"""A model with its numbers, loaded into a workspace and ready to solve."""

import math
from typing import Self

import numpy as np
from numpy.typing import NDArray

from lagcheck.errors import InputError
from lagcheck.model import Model
from lagcheck.solve.layout import CALLBACKS, from_python
from lagcheck.solve.plan import plan_of
from lagcheck.solve.program import compile_plan
from lagcheck.solve.workspace import Workspace

MIN_RTOL = 1e-14
_MAX_IDLE_BYTES = 2**23


class Problem(Workspace):
    model: Model
    goes_through_troughs = has_lost_digits = False
    work = 0.0

    @property
    def is_reusable(self) -> bool:
        return bool(self.run.capacity * self.step_bytes <= _MAX_IDLE_BYTES)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for name in ("output_times", "output", "points", "extremes"):
            self.arrays.pop(name, None)
        if self.is_reusable:
            self.program.idle.append(self)

    def delayed_times(self) -> NDArray[np.float64]:
        """The time that each slot points to at present."""
        run = self.run
        from_python(run.gauges, CALLBACKS["gauges"])(self.address, run.t, run.y, run.margins)
        return self.arrays["margins"][: run.slots].copy()


def loaded(model: Model, until: float, rtol: float, atol: float | None, max_step: float) -> Problem:
    """A problem for one `with` block. It forgets its past, and has no output yet."""
    check_tolerances(rtol, atol, max_step)
    plan, inputs = plan_of(model)
    program = compile_plan(plan)
    try:
        problem: Problem = program.idle.pop()
    except IndexError:
        problem = Problem(program)
    problem.model, run = model, problem.run
    problem.arrays["parameters"][:] = inputs
    run.until, run.rtol, run.max_step = until, rtol, max_step
    run.is_relative, run.atol = atol is None, max(atol or 0.0, 1e-300)
    run.may_forget, run.outputs, run.axes, run.cancelled = 1, 0, 0, 0
    problem.goes_through_troughs, problem.has_lost_digits, problem.work = False, False, 0.0
    return problem


def check_span(start: float, until: float) -> None:
    if not 0 <= until - start < math.inf:
        raise InputError(
            f"the end of the run, t = {until:g}, must be finite and not before the start, "
            f"t = {start:g}"
        )


def check_tolerances(rtol: float, atol: float | None, max_step: float) -> None:
    if not MIN_RTOL <= rtol < 1:
        raise InputError(f"rtol must be at least {MIN_RTOL:g} and less than 1, not {rtol:g}")
    if atol is not None and not 0 <= atol < math.inf:
        raise InputError(f"atol must be finite and not negative, not {atol:g}")
    if not max_step > 0:
        raise InputError(f"max_step must be positive, not {max_step:g}")
