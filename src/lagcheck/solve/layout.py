"""The C structure that holds one run, shared by Python, the core and a model's code.

Arrays are flat, with their shape beside each field. A row of states has `stride` entries: the
model's own, then those that carry its integrals, then zeros up to a whole number of lanes.
"""

import ctypes
import sys
from enum import IntEnum
from typing import Annotated, Any

Run = Annotated[Any, "run"]
"""In compiled code, a pointer to the fields below; in Python, the ctypes structure."""
Floats = Annotated[Any, "floats"]
"""In compiled code, a pointer to doubles."""

ROUNDING = 16 * sys.float_info.epsilon
RESOLVED = 1e3
"""A state has no digits to trust below so many times its absolute tolerance."""
BACK_FROM_UNDERFLOW = 1e-200
"""A dying population may swing over many decades with the seasons, but not back up to this."""
TERMS = 8
"""Coefficients in the polynomial that stores one step of one state."""
STAGES = 16
NODE_COUNT = 16
"""The distinct times at which a step evaluates the equations."""
MAX_BISECTIONS = 600
HISTORY_SAMPLES = 4096
MAX_IMPULSES = 1_000_000
LATE_SHARE = 0.2
"""The last part of a run, which a sweep reduces unless it is told a time."""
STEPS_PER_PANEL = 8
"""No panel of an integral starts out longer, so that none can straddle a spike unseen."""

CONSTANTS, HISTORY_GAPS, PULSES, HISTORY_PULSES, CHAINS, INITIAL, FIRST_IMPULSE = range(7)
"""The numbers of the groups of expressions that a model's `group` evaluates."""

VOID, RUN, INT, FLOAT, INTS, FLOATS = "void", "run", "int", "float", "ints", "floats"
Signature = tuple[str, ...]
"""The kind of the result, then of each argument."""

CALLBACKS: dict[str, Signature] = {
    "attempt": (VOID, RUN),  # one step, from t to t_new
    "derivative": (VOID, RUN, FLOAT, FLOATS, FLOATS, INT),  # (t, y, out, node of the taps)
    "rounding": (VOID, RUN, FLOAT, FLOATS, FLOATS, INT),  # the same for a bound on its rounding
    "gauges": (VOID, RUN, FLOAT, FLOATS, FLOATS),  # each slot's time, each switch's gap
    "group": (VOID, RUN, INT, FLOAT, FLOATS, FLOATS),  # (number, t, y, out)
    "history": (FLOAT, RUN, INT, FLOAT),  # (state, t)
    "integrand": (FLOAT, RUN, INT, FLOAT, FLOAT, FLOATS),  # (number, s, t, y); number + 1 bounds it
}
"""What a model gives to the core."""

SERVICES: dict[str, Signature] = {
    "enter": (INT, RUN, INT),
    "write_outputs": (VOID, RUN, FLOAT),
    "past_in_slot": (FLOAT, RUN, INT, INT, FLOAT, FLOAT, FLOAT),
    "past_anywhere": (FLOAT, RUN, INT, FLOAT, FLOAT),
    "begin": (VOID, RUN, INT, FLOAT, FLOAT),
    "cut": (VOID, RUN, INT, FLOAT),
    "cut_at_breakpoints": (VOID, RUN, INT, FLOAT, FLOAT, FLOAT, FLOAT),
    "integrate": (FLOAT, RUN, INT, INT, FLOAT, FLOAT, FLOAT, FLOATS),
}
"""What the core gives to a model, and to Python."""

FIELDS: dict[str, str | Signature] = {
    **CALLBACKS,
    # The problem.
    "n": INT,  # states, with those that carry integrals
    "visible": INT,  # the model's own
    "stride": INT,
    "parameters": FLOATS,
    "constants": FLOATS,  # what the parameters alone decide; the start comes first
    "shared": FLOATS,  # values that pass between the parts of a large model's code
    "is_forced": INT,
    "is_ode": INT,
    "start": FLOAT,
    "until": FLOAT,
    "rtol": FLOAT,
    "atol": FLOAT,  # the user's, or else the level of underflow
    "max_step": FLOAT,
    # The tolerances; see tolerances.py.
    "is_relative": INT,  # whether the user has left atol out
    "atols": FLOATS,  # (stride,) each state's, in the step being tried
    "weights": FLOATS,  # (stride,) one over the whole of each state's tolerance
    "dust": FLOAT,  # the largest of atols
    "vanished": FLOAT,  # a state smaller than this is given as zero
    "noise": FLOATS,  # (stride,) a bound on each rate's rounding error
    "blur": FLOATS,  # (stride,) the size of the terms behind a state that is mostly such error
    "peak": FLOATS,  # (stride,) each state's greatest size so far
    "sunk_at": FLOATS,  # (stride,) when it sank below its tolerance
    "back_above": FLOATS,  # (stride,) the size at which it has then come back; else inf
    "watches_troughs": INT,
    "has_returned": INT,
    # Pulses of forcing; see forcing.py.
    "pulse_tests": INT,
    "history_pulse_tests": INT,
    "pulse_values": FLOATS,  # (2, the larger count, 2) speed and sign, now and at the step's start
    # The present.
    "t": FLOAT,
    "h": FLOAT,  # the next step to try
    "stop": FLOAT,  # the next impulse, or the end
    "longest_step": FLOAT,
    "growth": FLOAT,  # the most by which the step may grow
    "last_error": FLOAT,
    "h_after_jump": FLOAT,  # what suited the step after the last impulse
    "has_jumped": INT,
    "y": FLOATS,  # (stride,)
    "origin": FLOATS,  # (stride,) the state at the start
    "smooth": INT,  # whether the last step can be extrapolated
    "horizon": FLOAT,  # a state asked for after this time is NaN
    # The step being tried.
    "t_new": FLOAT,
    "y_new": FLOATS,  # (stride,)
    "y_trial": FLOATS,  # (stride,)
    "f_trial": FLOATS,  # (stride,)
    "stages": FLOATS,  # (STAGES, stride)
    "error": FLOAT,  # in units of the tolerance
    "moved": FLOAT,  # how far the step's polynomial moved, in the same units
    "overlaps": INT,  # whether the step has read its own polynomial
    "passes": INT,  # how many the last such step needed
    "step_stiffness": FLOAT,  # h times the largest rate of the linearised equations
    # The past. Step k starts at mesh[k], as a polynomial in (t - mesh[k])/width[k].
    "steps": INT,  # stored steps; the one being tried is stored next
    "capacity": INT,
    "mesh": FLOATS,  # (capacity,)
    "width": FLOATS,  # (capacity,)
    "polynomials": FLOATS,  # (capacity, TERMS, stride), constant term first
    "last_read": INT,
    "may_forget": INT,
    "dropped": INT,  # steps forgotten
    "reach": FLOAT,  # the longest that any varying lag has been
    "has_missed": INT,  # whether a forgotten time was asked for
    # Breakpoints, in order of time. Cell c lies between breakpoints c - 1 and c.
    "breaks": INT,
    "history_breaks": INT,  # those before the start
    "max_order": INT,
    "break_time": FLOATS,
    "break_order": INTS,  # the lowest derivative that jumps there
    "break_step": INTS,  # the first step after it
    "history_points": INT,  # switches in the history whose time has a closed form
    "history_point": FLOATS,  # (history_points,)
    "history_gaps": INT,  # all switches in the history
    "gaps": FLOATS,  # (3, history_gaps)
    # A slot is one delayed time, such as t - tau; a switch is one comparison, or one floor.
    "slots": INT,
    "switches": INT,
    "comparisons": INT,  # the switches before the floors
    "watched": INT,  # whether any of them has to be located by search
    "locked": INT,  # whether slots keep to their cell and switches to their mode
    "shortest_lag": FLOAT,
    "longest_lag": FLOAT,
    "given_lag": FLOATS,  # (slots,) NaN where it varies
    "lag": FLOATS,  # (slots,) NaN where it is negative, too
    "cell": INTS,  # (slots,)
    "cursor": INTS,  # (slots,) the step last read
    "earliest": FLOATS,  # (slots,) the range of times read in the step being tried
    "latest": FLOATS,  # (slots,)
    "mode": INTS,  # (switches,) whether a comparison holds; a floor's value
    "margins": FLOATS,  # (3, slots + switches)
    # A tap is one state at one constant lag. It is read for all the nodes of a step at once.
    "first_tap": INTS,  # (slots + 1,)
    "tap_state": INTS,  # (taps,)
    "taps": FLOATS,  # (taps, NODE_COUNT)
    # Impulses.
    "impulses": INT,
    "timing": FLOATS,  # each impulse's period, or its times
    "first_timing": INTS,  # (impulses + 1,)
    "is_periodic": INTS,  # (impulses,)
    "applied": INTS,  # (impulses,) how often
    # Quadrature, with one row for each level of nesting.
    "panel_capacity": INT,
    "panel_count": INTS,  # (levels,)
    "panels": FLOATS,  # (levels, panel_capacity, 5)
    "bound": FLOATS,  # (levels,) the variables of integration
    "quadrature_failed": INT,
    "integral_noise": FLOATS,  # (integrands,) the integral of its bound, where that was needed
    # Integrals that are carried as states; see chains.py.
    "may_chain": INT,
    "chained": INT,  # whether they are, at present
    "chain_shape": FLOATS,  # (n - visible, 3) the kernel's rate; the window at t = 0, its slope
    "chain_peak": FLOATS,  # (n - visible,) the largest size since they were last renewed
    "renew_by": FLOAT,
    "renew_after": FLOAT,
    "renewed_step": INT,
    "trial_step": INT,  # when quadrature was tried in their place; 0 if never
    "chained_h": FLOAT,  # their mean step before that
    # Output: the states at given times, or their extremes after a given time.
    "outputs": INT,
    "written": INT,
    "output_times": FLOATS,  # (outputs,)
    "output": FLOATS,  # (outputs, visible)
    "late": FLOAT,  # NaN for the last LATE_SHARE of the run
    "scanned": INT,  # steps whose extremes are counted
    # A sweep: each point gives new values to some of the parameters.
    "point": INT,
    "end_point": INT,
    "axes": INT,
    "axis_parameter": INTS,  # (axes,)
    "points": FLOATS,  # (points, axes)
    "extremes": FLOATS,  # (points, 2, visible)
    # Keeping watch on the run.
    "size": INT,  # of the equations, as a measure of a step's work
    "budget": INT,  # the work left before Python gets a turn
    "cancelled": INT,
    "implicit": INT,  # whether Python takes the steps
    "implicit_worth": FLOAT,  # explicit steps, beyond which it should
    "rejected": INT,
    "stalls": INT,
    "stiffness": FLOAT,  # step_stiffness, summed since the last review
    "is_stiff": INT,
    "reviewed_at": FLOAT,
    "milestone_at": FLOAT,
}


class Action(IntEnum):
    """What Python asks of the core."""

    SOLVE = 0
    RESUME = 1
    SWEEP = 2  # solve each point from `point` to `end_point`
    KEEP_STEP = 3  # add a step that another method took: t_new, y_new and its polynomial
    EVALUATE = 4  # write the derivative at (t_new, y_trial) into f_trial
    PLAN_STEP = 5  # for a step of h, set t_new as far as pulses allow, and the tolerances


class Status(IntEnum):
    """Why the core handed control back. All after DONE are failures."""

    SMOOTH = 0
    PAUSED = 1
    RETURNED = 2  # a state has come back from below its tolerance
    FULL = 3
    STIFF = 4
    DONE = 5
    COLLAPSED = 6
    CHATTERING = 7
    FUTURE = 8
    NOT_FINITE = 9
    HOPELESS = 10
    BAD_SPAN = 11
    BAD_SCHEDULE = 12
    BAD_HISTORY = 13
    BAD_INITIAL = 14
    BAD_IMPULSE = 15


def as_ctype(kind: str | Signature) -> Any:
    scalars: dict[object, Any] = {INT: ctypes.c_int64, FLOAT: ctypes.c_double, VOID: None}
    return scalars.get(kind, ctypes.c_void_p)


def from_python(address: int, signature: Signature) -> Any:
    """The compiled function at `address`, callable from Python. It runs without the GIL."""
    return ctypes.CFUNCTYPE(*map(as_ctype, signature))(address)


class Layout(ctypes.Structure):
    _fields_ = [(name, as_ctype(kind)) for name, kind in FIELDS.items()]
