"""Watching the conditions of the impulses at a threshold, and marking those that have turned true.

A condition can turn within a step, which location.py then cuts there, or at a breakpoint, where a
state or a delayed state jumps. firing.py applies the impulses that are marked as due.
"""

import math

from lagcheck.solve.codegen.jit import compiled
from lagcheck.solve.kernel.events.location import read_event_functions, threshold_gap
from lagcheck.solve.state import Group, Run, Status

_ALLOWANCE_GROWTH = 16.0


@compiled
def begin_conditions(run: Run) -> None:
    thresholds = run.thresholds
    thresholds.any_due = thresholds.hasty = thresholds.logged = 0
    for k in range(thresholds.count):
        thresholds.holds[k] = thresholds.is_due[k] = thresholds.closings[k] = 0
        thresholds.allowance[k] = 0.0
        thresholds.fired_at[k] = thresholds.interval[k] = math.nan


@compiled
def pass_over_start(run: Run) -> None:
    """A condition that holds at the start has not turned true."""
    thresholds = run.thresholds
    for k in range(thresholds.count):
        thresholds.held_at_start[k] |= thresholds.is_due[k]
        thresholds.is_due[k] = 0
    thresholds.any_due = 0


@compiled
def _turn(run: Run, k: int) -> None:
    thresholds = run.thresholds
    thresholds.holds[k] = 1 - thresholds.holds[k]
    if thresholds.holds[k]:
        thresholds.is_due[k] = thresholds.any_due = 1


@compiled
def note_crossings(run: Run, time: float) -> bool:
    """Note the conditions that turn where the step being tried is cut. True if there is one.

    A solution that only tends to a threshold passes it by its own error. The equations then lead
    back, so nothing fires, and the gap is allowed that much error from then on.
    """
    thresholds, has_turned = run.thresholds, False
    read_event_functions(run, time)
    run.model.group(run, Group.GAP_RATES.value, time, run.y_scratch, thresholds.rate)
    for k in range(thresholds.count):
        gap = threshold_gap(run, k)
        if math.isnan(gap) or (gap > 0) == (thresholds.holds[k] == 1):
            continue
        if gap > 0 and thresholds.rate[k] <= 0:
            thresholds.allowance[k] += _ALLOWANCE_GROWTH * (gap + abs(thresholds.allowance[k]))
        else:
            _turn(run, k)
            has_turned = True
    return has_turned


@compiled
def note_conditions(run: Run) -> int:
    """Note the conditions that have turned at the present breakpoint, and return a Status."""
    thresholds = run.thresholds
    run.model.event_functions(run, run.t, run.y, run.events.margins)
    for k in range(thresholds.count):
        gap = threshold_gap(run, k)
        if math.isnan(gap):
            thresholds.at_fault = k
            return Status.BAD_CONDITION.value
        if (gap > 0) != (thresholds.holds[k] == 1):
            _turn(run, k)
    return Status.SMOOTH.value
