"""The fields that kernel/events/ owns."""

from lagcheck.solve.state.fields import Flag, Floats, Ints

HISTORY_SAMPLES = 4096
"""The history is searched for its switches at this many times."""
MAX_IMPULSES = 1_000_000


class Breakpoints:
    """The times so far at which the solution is not smooth, in order."""

    count: int
    in_history: int  # those before the start
    max_order: int  # smoother ones are not recorded
    time: Floats  # (count,)
    order: Ints  # (count,) the lowest derivative that jumps there
    first_step: Ints  # (count,) the first stored step after it
    known_count: int  # switches in the history whose time has a closed form
    known_times: Floats  # (known_count,)
    history_switches: int  # all switches in the history
    gaps: Floats  # (3, history_switches) room for the search, whose signs decide those switches


class Events:
    """What can only be located within a finished step.

    An event is a switch that flips, or a varying delayed time that passes a breakpoint. A switch
    is one comparison or one floor in the equations.
    """

    switches: int
    comparisons: int  # these switches come first, and then the floors
    mode: Ints  # (switches,) whether a comparison holds; a floor's value
    needs_search: Flag  # whether the model has any switch, threshold or varying lag
    locked: Flag  # whether switches are held to their mode, and delayed times to their interval
    margins: Floats  # (3, delays + switches + thresholds) the way to each event, at three times
    stalls: int  # the steps in a row that an event has cut to next to nothing


class Impulses:
    """The schedule of the impulses."""

    count: int
    timing: Floats  # each impulse's times, or its period and perhaps its first time
    first_timing: Ints  # (count + 1,) where each impulse's numbers begin in `timing`
    is_periodic: Ints  # (count,)
    applied: Ints  # (count,) how often so far
    next_stop: float  # the time of the next impulse, or else the end of the run


class Thresholds:
    """The impulses that fire when a condition turns true; see lowering/thresholds.py."""

    count: int
    impulse: Ints  # (count,) the place of each among all the impulses
    is_kept: Ints  # (count,) whether its jump leaves its gap as it was
    read_past: Flag  # whether any condition reads a delayed state
    holds: Ints  # (count,) whether its condition holds at present
    held_at_start: Ints  # (count,) in any run since Python cleared this
    is_due: Ints  # (count,) whether it has turned true and has yet to fire
    any_due: Flag
    allowance: Floats  # (count,) what is taken off its gap, as numerical error
    rate: Floats  # (count,) room for the gaps' derivatives

    fired_at: Floats  # (count,) its last firing
    interval: Floats  # (count,) the time between its last two
    shrinking_since: Floats  # (count,) from when each interval was shorter than the one before
    closings: Ints  # (count,) the firings in a row at which next to nothing was left of that series
    hasty: int  # the firings in a row that came next to no time after the one before
    at_fault: int  # the threshold that a failure is about

    logged: int  # all firings so far. A sweep counts them, but does not list them
    log_capacity: int
    log_time: Floats  # (log_capacity,)
    log_impulse: Ints  # (log_capacity,)


class Pulses:
    """The tests that keep a step from passing over a pulse of forcing; see lowering/forcing.py."""

    tests: int  # in the equations
    history_tests: int
    values: Floats  # (2, the larger count, 2) speed and sign, at a trial time and at present
