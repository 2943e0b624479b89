"""The stepping loop: choose a step, try it, keep it. Compiled once, for every model."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from lagcheck.solve.breakpoints import (
    SMOOTH_ORDER,
    first_crossing,
    future_begins,
    hold_present,
    next_landing,
    settle,
)
from lagcheck.solve.cstruct import from_python
from lagcheck.solve.dop853 import END_STAGE, try_step
from lagcheck.solve.jit import compile_callback, compiled
from lagcheck.solve.past import evaluate, resolution, step_value
from lagcheck.solve.workspace import ENTRY, Run, Status

ATTEMPTS_PER_CALL = 500
"""The loop returns this often, so that Python can see Ctrl-C and stiffness."""
_MAX_STALLS = 200
_MAX_GROWTH = 5.0


@compiled
def _restart(run: Run, order: int) -> int:
    settle(run, order)
    run.smooth = 0
    if run.watched and future_begins(run, run.t) < math.inf:
        return Status.FUTURE.value
    run.quadrature_failed = 0
    is_finite = evaluate(run, run.t, run.y, run.stages)
    return Status.RESTARTED.value if is_finite else Status.NOT_FINITE.value


@compiled
def _keep_step(run: Run) -> int:
    """Add the step to the past, as far as its first crossing."""
    end, is_cut = run.t_new, False
    if run.watched:
        crossing = first_crossing(run)
        end, is_cut = min(crossing, end), crossing < math.inf
        future = future_begins(run, end)
        if future < math.inf:
            run.t = future
            return Status.FUTURE.value
    has_stalled = is_cut and end - run.t <= 1e-9 * max(run.t_new - run.t, abs(end))
    run.stalls = run.stalls + 1 if has_stalled else 0
    has_landed = end >= next_landing(run)
    for i in range(run.n):
        run.y[i] = step_value(run, run.steps, i, end) if is_cut else run.y_new[i]
        run.stages[i] = run.stages[END_STAGE * run.n + i]
    run.t = end
    run.steps += 1
    run.mesh[run.steps] = end
    run.smooth = 1
    if run.stalls > _MAX_STALLS:
        return Status.CHATTERING.value
    if run.stop - end <= resolution(run, end):
        run.t = run.stop
        hold_present(run)
        return Status.AT_STOP.value
    return _restart(run, SMOOTH_ORDER) if is_cut or has_landed else Status.SMOOTH.value


@compiled
def _advance(run: Run) -> int:
    growth = _MAX_GROWTH
    for _ in range(ATTEMPTS_PER_CALL):
        if run.steps + 2 >= run.capacity:
            break
        landing = next_landing(run)
        wanted = min(run.h, run.max_step)
        if landing - run.t <= 1.01 * wanted:
            run.t_new = landing
        elif wanted <= max(resolution(run, run.t), 1e-300):
            return Status.COLLAPSED.value
        else:  # two halves, rather than a whole step and a sliver
            run.t_new = run.t + min(wanted, (landing - run.t) / 2)
        h, t_new = run.t_new - run.t, run.t_new
        error = try_step(run)
        factor = 0.9 * error**-0.125
        if not error <= 1:
            run.h, growth = h * (max(factor, 0.2) if error < math.inf else 0.3), 1.0
            run.rejected += 1
            continue
        run.stiffness += run.step_stiffness
        status = _keep_step(run)
        # A step cut short says nothing against the length that was wanted.
        run.h = min(h * factor, max(wanted, growth * h)) if h >= wanted / 2 else wanted
        if run.t < t_new:
            run.h = min(run.h, wanted)
        growth = _MAX_GROWTH
        if status > Status.RESTARTED.value:
            return status
    return Status.SMOOTH.value


_ADVANCE, _KEEP_STEP, _EVALUATE, _RESTART = range(4)


def _enter(run: Run, action: int) -> int:
    # One entry point, because each would link and optimise its own copy of the core.
    if action == _ADVANCE:
        return _advance(run)
    if action == _KEEP_STEP:
        return _keep_step(run)
    if action == _EVALUATE:
        return int(evaluate(run, run.t_new, run.y_trial, run.f_trial))
    return _restart(run, action - _RESTART)


class Core(NamedTuple):
    """The compiled loop as Python calls it, on the address of a workspace."""

    enter: Callable[[int, int], int]
    code: Any

    def advance(self, address: int) -> Status:
        """Take steps until the stop, a failure or a pause (SMOOTH)."""
        return Status(self.enter(address, _ADVANCE))

    def keep_step(self, address: int) -> Status:
        """Add a step that another method took: t_new, y_new and its polynomial."""
        return Status(self.enter(address, _KEEP_STEP))

    def evaluate(self, address: int) -> bool:
        """Write the derivative at (t_new, y_trial) into f_trial."""
        return bool(self.enter(address, _EVALUATE))

    def restart(self, address: int, order: int) -> Status:
        """Carry on from a breakpoint of this order at the present."""
        return Status(self.enter(address, _RESTART + order))


@cache
def load_core() -> Core:
    """Compile the core, or fetch it from the cache on disk."""
    code = compile_callback(_enter, ENTRY)
    return Core(from_python(code.address, ENTRY), code)
