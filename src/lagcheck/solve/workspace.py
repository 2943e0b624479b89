"""The memory of a run. Python owns every array and grows them; compiled code allocates nothing."""

import ctypes
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lagcheck.solve.emit.step import stride_for
from lagcheck.solve.layout import (
    FIELDS,
    HISTORY_SAMPLES,
    INTS,
    MAX_BISECTIONS,
    NODE_COUNT,
    STAGES,
    TERMS,
    Layout,
    Run,
)
from lagcheck.solve.program import Program

_FIRST_PAST_BYTES = 2**16
_LEAST_STEPS = 32


class Memory:
    """`run` is the structure, and `arrays` keeps alive what its pointers point to."""

    def __init__(self, **numbers: float) -> None:
        self.run: Run = Layout(**numbers)
        self.address = ctypes.addressof(self.run)
        self.arrays: dict[str, NDArray[Any]] = {}

    def attach(self, name: str, values: ArrayLike) -> None:
        kind = np.int64 if FIELDS[name] == INTS else np.float64
        array = self.arrays[name] = np.ascontiguousarray(values, kind)
        try:  # a third of the time of `array.ctypes.data`
            setattr(self.run, name, ctypes.addressof(ctypes.c_char.from_buffer(array.data)))
        except (TypeError, ValueError):  # read-only, or empty
            setattr(self.run, name, array.ctypes.data)

    def resize(self, name: str, size: int) -> None:
        """Give an array another length, keeping what it holds."""
        array = np.zeros(size, np.int64 if FIELDS[name] == INTS else np.float64)
        if name in self.arrays:
            array[: len(self.arrays[name])] = self.arrays[name]
        self.attach(name, array)


class Workspace(Memory):
    """Laid out for one program, whatever its numbers."""

    def __init__(self, program: Program) -> None:
        plan, n = program.plan, len(program.plan.rates)
        super().__init__(
            n=n,
            visible=len(plan.states),
            stride=stride_for(n),
            slots=len(plan.slots),
            switches=len(plan.switches) + len(plan.floors),
            comparisons=len(plan.switches),
            pulse_tests=len(plan.pulse_tests),
            history_pulse_tests=len(plan.history_pulse_tests),
            impulses=len(plan.impulses),
            history_points=len(plan.constants["history_point"]),
            history_gaps=len(plan.history_gaps),
            is_forced=plan.is_forced,
            size=plan.size + 20,
            **program.library.addresses,
        )
        self.program, run = program, self.run
        sizes = {
            **dict.fromkeys(("y", "origin", "y_new", "y_trial", "f_trial", "weights"), run.stride),
            **dict.fromkeys(
                ("atols", "noise", "blur", "peak", "sunk_at", "back_above"), run.stride
            ),
            **dict.fromkeys(("lag", "cell", "cursor", "earliest", "latest"), run.slots),
            **dict.fromkeys(("panel_count", "bound"), program.levels),
            "parameters": len(plan.inputs),
            "constants": program.constants,
            "shared": program.shared,
            "stages": STAGES * run.stride,
            "mode": run.switches,
            "margins": 3 * (run.slots + run.switches),
            "gaps": 3 * run.history_gaps,
            "taps": NODE_COUNT * len(plan.taps),
            "pulse_values": 4 * max(run.pulse_tests, run.history_pulse_tests),
            "integral_noise": program.integrands,
            "applied": run.impulses,
            "chain_peak": len(plan.links),
        }
        for name, size in sizes.items():
            self.resize(name, size)
        constants, first = self.arrays["constants"], 1
        for name, values in list(plan.constants.items())[1:]:
            self.attach(name, constants[first : first + len(values)])
            first += len(values)
        slots, states = np.array(plan.taps, int).reshape(-1, 2).T
        self.attach("first_tap", np.searchsorted(slots, np.arange(run.slots + 1)))
        self.attach("tap_state", states)
        self.attach("first_timing", [0, *accumulate(map(len, plan.timing))])
        self.attach("is_periodic", [impulse.every is not None for impulse in plan.impulses])
        self.reserve(max(_LEAST_STEPS, _FIRST_PAST_BYTES // self.step_bytes))

    @property
    def step_bytes(self) -> int:
        return int(8 * TERMS * self.run.stride)

    def states_in(self, name: str) -> NDArray[np.float64]:
        """The model's own states, in a field that is a row or begins with one."""
        return self.arrays[name][: self.run.visible]

    def reserve(self, steps: int) -> None:
        """Make room for this many steps, each of which may end on a breakpoint."""
        run = self.run
        run.capacity = steps
        self.resize("mesh", steps)
        self.resize("width", steps)
        self.resize("polynomials", steps * TERMS * run.stride)
        breaks = steps + run.history_points + HISTORY_SAMPLES * run.history_gaps + 1
        for name in ("break_time", "break_order", "break_step"):
            self.resize(name, breaks)
        run.panel_capacity = steps + breaks + 2 * MAX_BISECTIONS
        self.resize("panels", self.program.levels * run.panel_capacity * 5)
