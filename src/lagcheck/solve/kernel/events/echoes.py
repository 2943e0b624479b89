"""Keeping an implicit step from passing over a brief event that a delay brings back.

A fast state can rise and fall within a tiny share of such a step, and the method's nodes would all
miss the echo. But the event has left short steps in the stored past, which show where it is.
"""

from lagcheck.solve.codegen.jit import compiled
from lagcheck.solve.kernel.past import count_below, resolution
from lagcheck.solve.state import Run

_MAX_RATIO = 32.0
"""A step is at most so many times as long as any stored step that it reads."""


@compiled
def _longest_step(run: Run, then: float, speed: float, h: float) -> float:
    """At most h, for a delayed time that is now `then` and advances at this speed."""
    past, slack = run.past, resolution(run, run.t)
    step = max(count_below(past.mesh, past.steps + 1, then + slack) - 1, 0)
    while step < past.steps and past.mesh[step] < then + speed * h:
        longest = max(past.mesh[step] - then, _MAX_RATIO * max(past.width[step], slack))
        h = min(h, longest / speed)
        step += 1
    return h


@compiled
def end_before_echoes(run: Run, end: float) -> float:
    """Where a step from the present must end, if that is before `end`."""
    delays, times, wanted = run.delays, run.events.margins, end - run.t
    later = delays.count + run.events.switches + run.thresholds.count  # the second row of `times`
    if run.events.needs_search:
        run.model.event_functions(run, end, run.y, times)
        for delay in range(delays.count):
            times[later + delay] = times[delay]
        run.model.event_functions(run, run.t, run.y, times)
    h = wanted
    for delay in range(delays.count):
        if delays.lag[delay] >= 0:
            h = _longest_step(run, run.t - delays.lag[delay], 1.0, h)
        elif times[later + delay] > times[delay]:
            h = _longest_step(run, times[delay], (times[later + delay] - times[delay]) / wanted, h)
    is_cut = resolution(run, end) < h < wanted - 4 * resolution(run, end)
    return run.t + h if is_cut else end
