"""A model with its numbers, loaded into a workspace and ready to solve."""

import math
from typing import Self

import numpy as np
from numpy.typing import NDArray

from lagcheck.errors import InputError
from lagcheck.model import Model
from lagcheck.model.kernels.unfolding import unfolded
from lagcheck.model.maps import require_map
from lagcheck.solve.lowering.maps import map_plan_of
from lagcheck.solve.lowering.plan import plan_of
from lagcheck.solve.methods import DOP853, ITERATION, Method
from lagcheck.solve.runtime.maps import last_step
from lagcheck.solve.runtime.program import compile_plan
from lagcheck.solve.runtime.workspace import Workspace
from lagcheck.solve.state import CALLBACKS, from_python

MIN_RTOL = 1e-14
_MAX_IDLE_BYTES = 2**23


class Problem(Workspace):
    """A workspace with a model's numbers in it. Leaving a `with` block hands it back for reuse."""

    model: Model
    """What is solved. It has further states and parameters if `given` remembers the whole past."""
    given: Model
    goes_through_troughs = has_lost_digits = False
    work = 0.0

    @property
    def is_reusable(self) -> bool:
        past, matrix = self.arrays["past.polynomials"], self.arrays["spare.memory"]
        return past.nbytes + matrix.nbytes <= _MAX_IDLE_BYTES

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for name in ("outputs.times", "outputs.values", "sweep.points", "sweep.extremes"):
            self.arrays.pop(name, None)
        if self.is_reusable:
            self.program.idle.append(self)

    def delayed_times(self) -> NDArray[np.float64]:
        """The time that each delay points to at present."""
        run = self.run
        path = "model.event_functions"
        function = from_python(self.program.library.addresses[path], CALLBACKS[path])
        function(self.address, run.t, run.y, run.events.margins)
        return self.arrays["events.margins"][: run.delays.count].copy()


def loaded(
    model: Model,
    until: float,
    rtol: float,
    atol: float | None,
    max_step: float,
    method: Method = DOP853,
) -> Problem:
    """A problem for one `with` block. It forgets its past, and has no output yet."""
    check_tolerances(rtol, atol, max_step)
    given = model
    if model.is_map:
        require_map(model)
        plan, inputs = map_plan_of(model)
        method, atol, until = ITERATION, None, last_step(model, until)
    else:
        model = unfolded(model, rtol)
        plan, inputs = plan_of(model)
    program = compile_plan(plan, method)
    try:
        problem: Problem = program.idle.pop()
    except IndexError:
        problem = Problem(program)
    problem.model, problem.given, run = model, given, problem.run
    problem.arrays["model.parameters"][:] = inputs
    run.until, run.tol.given_rtol, run.control.max_step = until, rtol, max_step
    run.tol.is_relative, run.tol.atol = atol is None, max(atol or 0.0, 1e-300)
    run.past.may_forget = 1
    if run.thresholds.count:
        problem.arrays["thresholds.held_at_start"][:] = 0
    run.outputs.count = run.sweep.axes = run.monitor.cancelled = 0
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
