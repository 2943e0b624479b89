"""The memory of one run, shared by Python and the compiled code.

Python owns every array and grows them; compiled code allocates nothing. Arrays are flat, with
their shape given beside each field below, where n is the number of states.
"""

import ctypes
from enum import IntEnum
from typing import Any

import numpy as np
from numba import float64, int64, void
from numba.types import CPointer
from numpy.typing import NDArray

from lagcheck.solve.cstruct import STRUCT, define_struct, function_pointer

Run = Any
"""In compiled code, a pointer to the fields below; in Python, the ctypes structure."""
Floats = Any
"""In compiled code, a pointer to doubles."""

TERMS = 8
"""Coefficients in the polynomial that stores one step of one state."""
STAGES = 16
MAX_BISECTIONS = 600

_FLOATS, _INTS = CPointer(float64), CPointer(int64)

ENTRY = int64(STRUCT, int64)
CALLBACKS = {
    "derivative": void(STRUCT, float64, _FLOATS, _FLOATS),  # (t, y, out)
    "gauges": void(STRUCT, float64, _FLOATS, _FLOATS),  # each slot's time, each switch's gap
    "group": void(STRUCT, int64, float64, _FLOATS, _FLOATS),  # (number, t, y, out)
    "history": float64(STRUCT, int64, float64),  # (state, t)
    "integrand": float64(STRUCT, int64, float64, float64, _FLOATS),  # (number, s, t, y)
}

_FIELDS = {
    **{name: function_pointer(signature) for name, signature in CALLBACKS.items()},
    # The problem.
    "n": int64,
    "parameters": _FLOATS,
    "start": float64,
    "stop": float64,  # the next impulse, or the end
    "rtol": float64,
    "atol": float64,
    "max_step": float64,
    # The present.
    "t": float64,
    "h": float64,  # the next step to try
    "y": _FLOATS,  # (n,)
    "origin": _FLOATS,  # (n,) the state at the start
    "smooth": int64,  # whether the last step can be extrapolated
    "horizon": float64,  # a state asked for after this time is NaN
    # The step being tried.
    "t_new": float64,
    "y_new": _FLOATS,  # (n,)
    "y_trial": _FLOATS,  # (n,)
    "f_trial": _FLOATS,  # (n,)
    "stages": _FLOATS,  # (STAGES, n)
    "overlaps": int64,  # whether the step has read its own polynomial
    "step_stiffness": float64,  # h times the largest rate of the linearised equations
    # The past. Step k starts at mesh[k], as a polynomial in (t - mesh[k])/width[k].
    "steps": int64,  # finished steps; the one being tried is stored next
    "capacity": int64,
    "mesh": _FLOATS,  # (capacity,)
    "width": _FLOATS,  # (capacity,)
    "polynomials": _FLOATS,  # (capacity, n, TERMS), constant term first
    # Breakpoints, in order of time. Cell c lies between breakpoints c - 1 and c.
    "breaks": int64,
    "history_breaks": int64,  # those before the start
    "max_order": int64,
    "break_time": _FLOATS,
    "break_order": _INTS,  # the lowest derivative that jumps there
    "break_step": _INTS,  # the first step after it
    # A slot is one delayed time, such as t - tau; a switch is one comparison.
    "slots": int64,
    "switches": int64,
    "watched": int64,  # whether any of them has to be located by search
    "locked": int64,  # whether slots keep to their cell and switches to their mode
    "shortest_lag": float64,
    "lag": _FLOATS,  # (slots,) NaN where it varies
    "cell": _INTS,  # (slots,)
    "cursor": _INTS,  # (slots,) the step last read
    "mode": _INTS,  # (switches,)
    "margins": _FLOATS,  # (3, slots + switches)
    # Quadrature, with one row for each level of nesting.
    "panel_capacity": int64,
    "panel_count": _INTS,  # (levels,)
    "panels": _FLOATS,  # (levels, panel_capacity, 5)
    "bound": _FLOATS,  # (levels,) the variables of integration
    "quadrature_failed": int64,
    # Counters.
    "rejected": int64,
    "stalls": int64,
    "stiffness": float64,  # step_stiffness, summed over the steps
}
_Layout = define_struct(_FIELDS)


class Status(IntEnum):
    """Why the compiled core handed control back."""

    SMOOTH = 0
    RESTARTED = 1
    AT_STOP = 2
    COLLAPSED = 3
    CHATTERING = 4
    FUTURE = 5
    NOT_FINITE = 6


class Workspace:
    """`run` is the structure and `arrays` holds the memory that its pointers point to."""

    def __init__(self, n: int, slots: int, switches: int, levels: int) -> None:
        self.run: Run = _Layout(n=n, slots=slots, switches=switches, horizon=np.inf)
        self.address = ctypes.addressof(self.run)
        self.arrays: dict[str, NDArray[Any]] = {}
        self.levels = levels
        for name in ("y", "origin", "y_new", "y_trial", "f_trial"):
            self.resize(name, n)
        for name in ("lag", "cell", "cursor"):
            self.resize(name, slots)
        self.resize("stages", STAGES * n)
        self.resize("mode", switches)
        self.resize("margins", 3 * (slots + switches))
        self.resize("panel_count", levels)
        self.resize("bound", levels)
        self.reserve(256)

    def resize(self, name: str, size: int) -> NDArray[Any]:
        """Give an array another length, keeping what it holds."""
        array = np.zeros(size, np.int64 if _FIELDS[name] == _INTS else np.float64)
        if name in self.arrays:
            array[: len(self.arrays[name])] = self.arrays[name]
        self.arrays[name] = array
        setattr(self.run, name, array.ctypes.data)
        return array

    def reserve(self, steps: int) -> None:
        """Make room for this many steps, each of which may end on a breakpoint."""
        run = self.run
        run.capacity = steps
        self.resize("mesh", steps)
        self.resize("width", steps)
        self.resize("polynomials", steps * run.n * TERMS)
        for name in ("break_time", "break_order", "break_step"):
            self.resize(name, steps + run.history_breaks + 1)
        run.panel_capacity = 2 * steps + run.history_breaks + 2 * MAX_BISECTIONS
        self.resize("panels", self.levels * run.panel_capacity * 5)
