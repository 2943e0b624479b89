"""How Python, the kernel, a model's code and a method's code call one another."""

from collections.abc import Callable
from enum import IntEnum

from lagcheck.solve.state.fields import (
    FLOAT,
    FLOATS,
    INT,
    RUN,
    VOID,
    Flag,
    Floats,
    Ints,
    RunPointer,
    Signature,
)


class ModelCode:
    """The model's compiled functions and its numbers. codegen/callbacks.py writes the functions."""

    derivative: Callable[[RunPointer, float, Floats, Floats, int], None]
    """(t, y, out, node) writes the rates. States at constant lags come from that column of
    `delays.values`."""
    rounding: Callable[[RunPointer, float, Floats, Floats, int], None]
    """With the same arguments, it writes a bound on each rate's rounding error."""
    jacobian: Callable[[RunPointer, float, Floats, Floats, int], None]
    """With the same arguments, it writes a row of `derivatives` for each input; see
    codegen/jacobian.py. It is compiled only for an implicit method."""
    event_functions: Callable[[RunPointer, float, Floats, Floats], None]
    """(t, y, out) writes each delayed time, what decides each switch, and each threshold's gap."""
    group: Callable[[RunPointer, int, float, Floats, Floats], None]
    """(number, t, y, out) writes the values of one `Group` of expressions."""
    history: Callable[[RunPointer, int, float], float]
    """(state, t) gives that state's value at a time before the start."""
    integrand: Callable[[RunPointer, int, float, float, Floats], float]
    """(number, s, t, y) gives an integrand at s. The next number bounds its rounding error."""

    states: int  # the model's own, without those that carry integrals
    parameters: Floats
    constants: Floats  # what the parameters alone decide; the start time comes first
    shared: Floats  # values that pass between the parts of a large model's code
    jacobian_inputs: int  # the states, and then the delayed states that the rates read
    read_state: Ints  # (those delayed states,) the state that each reads
    seeds: Floats  # (inputs, DIRECTIONS) the derivative of each input in each direction
    derivatives: Floats  # (inputs, DIRECTIONS) of each rate; then each delayed state's time
    is_forced: Flag  # whether t enters other than through the solution's own past
    is_ode: Flag  # whether every lag is zero
    step_cost: int  # the work of one step, which grows with the size of the equations


class MethodCode:
    """All that the kernel knows of the method. methods/interface.py explains each field."""

    try_step: Callable[[RunPointer], None]
    """Steps from `t` to `trial.t_new`, and reports in `trial`."""
    h_after_accepted: Callable[[RunPointer, float, float], float]
    """(h, error) gives the length of the step that should follow an accepted one."""
    h_after_rejected: Callable[[RunPointer, float, float], float]
    """(h, error) gives the length with which a rejected step should be tried again."""

    order: int
    node_count: int
    nodes: Floats  # (MAX_NODES,) the last one, which is 1, is repeated to fill the row
    stages: Floats  # (the method's stages, stride)
    end_slope: Floats  # (stride,) the stage that holds the derivative at the step's end
    memory: Floats  # whatever else the method keeps
    is_implicit: Flag
    stiff_above: float
    fixed_step: float  # 0 if the step's length follows its error


class Group(IntEnum):
    """The groups of expressions that `ModelCode.group` evaluates."""

    CONSTANTS = 0
    HISTORY_GAPS = 1  # each changes sign where the history has a switch
    PULSES = 2
    HISTORY_PULSES = 3
    CHAINS = 4  # the carried integrals, by quadrature
    GAP_RATES = 5  # of the thresholds
    INITIAL = 6
    FIRST_IMPULSE = 7  # the other impulses follow


SERVICES: dict[str, Signature] = {
    "enter": (INT, RUN, INT),
    "write_outputs": (VOID, RUN, FLOAT),
    "fetch_for_step": (VOID, RUN),
    "past_at_delay": (FLOAT, RUN, INT, INT, FLOAT, FLOAT, FLOAT),
    "past_anywhere": (FLOAT, RUN, INT, FLOAT, FLOAT),
    "begin": (VOID, RUN, INT, FLOAT, FLOAT),
    "cut": (VOID, RUN, INT, FLOAT),
    "cut_at_breakpoints": (VOID, RUN, INT, FLOAT, FLOAT, FLOAT, FLOAT),
    "integrate": (FLOAT, RUN, INT, INT, FLOAT, FLOAT, FLOAT, FLOATS),
}
"""The kernel's functions that others may call: Python the first two, a model's code the rest."""


class Action(IntEnum):
    """What Python asks of the kernel."""

    SOLVE = 0
    RESUME = 1
    SWEEP = 2  # solve each point from `sweep.point` to `sweep.end_point`


class Status(IntEnum):
    """Why the kernel handed control back. All after DONE are failures."""

    SMOOTH = 0  # nothing to report: the run can go on
    PAUSED = 1  # the budget of work is spent
    RETURNED = 2  # a state has come back from below its tolerance
    LOG_FULL = 3  # the list of firings needs more memory
    FULL = 4  # the stored past needs more memory
    STIFF = 5  # it must start again for the implicit method, which Python may have to compile
    DONE = 6
    COLLAPSED = 7  # no step is short enough
    CHATTERING = 8  # a switch flips endlessly
    FUTURE = 9  # a delay points to the future
    NOT_FINITE = 10
    HOPELESS = 11  # at this pace the run would never end
    BAD_SPAN = 12
    BAD_SCHEDULE = 13
    BAD_HISTORY = 14
    BAD_INITIAL = 15
    BAD_IMPULSE = 16
    BAD_CONDITION = 17
    ENDLESS_FIRING = 18
    TOO_MANY_FIRINGS = 19
