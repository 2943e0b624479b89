"""Locating events in a finished step: switches, thresholds, and varying lags at a breakpoint.

The step was taken with every switch held to its mode and every delayed time to its interval. Its
dense output is now searched, by halving and then bisection, for the first time at which one of
them is on the wrong side. Finding the breakpoints of a state-dependent delay as the run goes is
the subject of Guglielmi and Hairer, "Computing breaking points in implicit delay differential
equations".
"""

import math

from lagcheck.solve.codegen.jit import compiled
from lagcheck.solve.kernel.derivative import evaluate
from lagcheck.solve.kernel.past import count_below, resolution, step_value
from lagcheck.solve.state import ROUNDING, Run

_PROBE = 0.4472135955
"""Where a piece of the step is sampled. It is irrational, so no period can hide between samples."""
_AT_RIGHT, _AT_LEFT, _AT_PROBE = range(3)
"""The rows of `events.margins`."""
_MOST_PIECES = 4096
_LARGEST_FLOOR = 2.0**62
_BISECTIONS_FOR_FUTURE = 50
READS_PER_STEP = 8
"""In the count of work, a step costs as much as so many readings of the event functions."""


@compiled
def read_event_functions(run: Run, time: float) -> None:
    """Evaluate them at a time in the step being tried, whose state is left in `y_scratch`."""
    for i in range(run.n):
        run.y_scratch[i] = step_value(run, run.past.steps, i, time)
    run.model.event_functions(run, time, run.y_scratch, run.events.margins)
    run.monitor.budget -= 1 + run.model.step_cost // READS_PER_STEP


@compiled
def _event_count(run: Run) -> int:
    return run.delays.count + run.events.switches + run.thresholds.count


@compiled
def threshold_gap(run: Run, k: int) -> float:
    """What is positive where a threshold's condition holds, from the event functions last read."""
    gap = run.events.margins[run.delays.count + run.events.switches + k]
    return float(gap - run.thresholds.allowance[k])


@compiled
def interval_margin(run: Run, delay: int, time: float, t: float) -> float:
    """How far a delayed time is inside its interval; negative once it has left."""
    interval, margin = run.delays.interval[delay], math.inf
    if interval > 0:
        margin = time - run.breakpoints.time[interval - 1]
    if interval < run.breakpoints.count:
        margin = min(margin, run.breakpoints.time[interval] - time)
    return margin + 0.25 * resolution(run, max(abs(t), abs(time)))


@compiled
def mode_at(run: Run, switch: int, value: float) -> int:
    """The side of a comparison, or the value of a floor. With no value, the mode stays."""
    if switch < run.events.comparisons and not math.isnan(value):
        return int(value > 0)
    return int(math.floor(value) if abs(value) < _LARGEST_FLOOR else run.events.mode[switch])


@compiled
def _has_crossed(run: Run, time: float, row: int) -> bool:
    """Whether anything is on the wrong side at `time`. The margins are kept in this row."""
    read_event_functions(run, time)
    delays, events = run.delays, run.events
    count, first_threshold, crossed = _event_count(run), delays.count + events.switches, False
    for k in range(count):
        value = events.margins[k]
        if k >= first_threshold:
            gap = threshold_gap(run, k - first_threshold)
            holds = run.thresholds.holds[k - first_threshold] == 1
            crossed |= math.isnan(gap) or (gap > 0) != holds
            margin = abs(gap)
        elif k >= delays.count:
            switch = k - delays.count
            mode = events.mode[switch]
            crossed |= mode_at(run, switch, value) != mode
            margin = abs(value)
            if switch >= events.comparisons:  # smooth, so that only a real dip looks like one
                margin = abs((value - mode) * (mode + 1 - value))
        else:
            margin = math.inf if delays.lag[k] >= 0 else interval_margin(run, k, value, time)
            crossed |= margin < 0
        events.margins[row * count + k] = margin
    return crossed


@compiled
def _may_dip(run: Run) -> bool:
    """Whether a margin bends enough to cross and return between its three samples."""
    count, margins = _event_count(run), run.events.margins
    for k in range(count):
        left, right = margins[_AT_LEFT * count + k], margins[_AT_RIGHT * count + k]
        probe = margins[_AT_PROBE * count + k]
        bend = abs(left + _PROBE * (right - left) - probe) / (_PROBE * (1 - _PROBE))
        # A parabola with these ends touches zero when its bend is the square on the right. An
        # eighth of that is suspect, as the margin need not be a parabola.
        if 8 * bend > (math.sqrt(left) + math.sqrt(right)) ** 2:
            return True
    return False


@compiled
def is_clear(run: Run) -> bool:
    """Whether the step's own lookups show that nothing came near to crossing."""
    delays = run.delays
    for delay in range(delays.count):
        if math.isnan(delays.lag[delay]):
            early, late = delays.earliest[delay], delays.latest[delay]
            margin = min(
                interval_margin(run, delay, early, run.t), interval_margin(run, delay, late, run.t)
            )
            if not (early <= late and margin > late - early + run.trial.t_new - run.t):
                return False
    return run.events.switches + run.thresholds.count == 0


@compiled
def _end_of_delayed_step(run: Run, time: float) -> float:
    """The first time after this one at which a constant lag points to the end of a stored step.

    The equations need not read what a condition does, so a step may be long where that is narrow.
    """
    past, end = run.past, math.inf
    for delay in range(run.delays.count):
        lag = run.delays.lag[delay]
        if lag > 0:
            after = time - lag + 4 * resolution(run, max(abs(time), lag))
            step = count_below(past.mesh, past.steps + 1, after)
            if step <= past.steps:
                end = min(end, past.mesh[step] + lag)
    return end if end > time else math.inf


@compiled
def first_crossing(run: Run) -> float:
    """The time of the first event in the step being tried, or inf."""
    t_new, margins = run.trial.t_new, run.events.margins
    h, count = t_new - run.t, _event_count(run)
    left, piece = run.t, h / 2
    shortest = max(h / _MOST_PIECES, resolution(run, t_new))
    _has_crossed(run, left, _AT_LEFT)
    while left < t_new:
        right = min(left + max(piece, shortest), t_new)
        if run.thresholds.read_past:
            right = min(right, _end_of_delayed_step(run, left))
        probe = left + _PROBE * (right - left)
        at_probe = _has_crossed(run, probe, _AT_PROBE)
        crossed = _has_crossed(run, right, _AT_RIGHT) or at_probe
        # Halving before bisecting keeps a later crossing from standing in for the first.
        if piece > shortest and (crossed or _may_dip(run)):
            piece /= 2
        elif crossed:
            return _bisect(run, left, probe if _has_crossed(run, probe, _AT_RIGHT) else right)
        else:
            for k in range(count):
                margins[_AT_LEFT * count + k] = margins[_AT_RIGHT * count + k]
            left, piece = right, min(2 * piece, h / 2)
    return math.inf


@compiled
def _bisect(run: Run, clear: float, crossed: float) -> float:
    """The first time after `clear` at which something has crossed, to the last digit."""
    shortest = 1e-3 * ROUNDING * (run.trial.t_new - run.t)
    middle = (clear + crossed) / 2
    while clear < middle < crossed and crossed - clear > shortest:
        if _has_crossed(run, middle, _AT_RIGHT):
            crossed = middle
        else:
            clear = middle
        middle = (clear + crossed) / 2
    return crossed


@compiled
def _reads_future(run: Run, time: float, slack: float) -> bool:
    read_event_functions(run, time)
    for delay in range(run.delays.count):
        if run.events.margins[delay] > time + slack:
            # It counts only if the derivative uses it: a branch not taken may look anywhere.
            run.past.horizon = time + slack
            is_finite = evaluate(run, time, run.y_scratch, run.f_scratch)
            run.past.horizon = math.inf
            return not is_finite
    return False


@compiled
def future_begins(run: Run, end: float) -> float:
    """The time in [t, end] from which a delay points to the future, or inf.

    A vanishing delay dips below zero by the solution's own error, which is let pass.
    """
    span = min(max(10 * (end - run.t), run.past.reach), end - run.start)
    slack = min(100 * (run.tol.rtol + run.tol.atol), 1e-2) * span + resolution(run, end)
    slack += ROUNDING * (run.until - run.start)
    if not _reads_future(run, end, slack):
        return math.inf
    clear = run.t
    for _ in range(_BISECTIONS_FOR_FUTURE):
        middle = (clear + end) / 2
        if _reads_future(run, middle, resolution(run, middle)):
            end = middle
        else:
            clear = middle
    return clear
