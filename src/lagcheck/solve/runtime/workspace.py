"""The memory of a run. Python owns every array and grows them; compiled code allocates nothing."""

import ctypes
import math
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lagcheck.model.language.nodes import Past
from lagcheck.solve.codegen.jacobian import DIRECTIONS
from lagcheck.solve.methods import MAX_NODES, MAX_TERMS, Method
from lagcheck.solve.methods.step_code import stride_for
from lagcheck.solve.runtime.program import Program, compile_plan
from lagcheck.solve.state import (
    FIELDS,
    HISTORY_SAMPLES,
    INTS,
    MAX_BISECTIONS,
    PANEL_COLUMNS,
    FlatLayout,
    Layout,
    Run,
)

_FIRST_PAST_BYTES = 2**16
_LEAST_STEPS = 32
_WORK_OF_AN_EMPTY_STEP = 20
_ELEMENT_TYPES: dict[str, Any] = {
    path: np.int64 if kind == INTS else np.float64 for path, (kind, _) in FIELDS.items()
}
_ROWS_OF_STATES = (
    *("y", "y_start", "y_scratch", "f_scratch", "trial.y_new"),
    *("tol.atols", "tol.weights", "tol.rate_noise", "tol.state_noise", "tol.damping"),
    *("troughs.peak", "troughs.sunk_at", "troughs.back_above"),
)
_ONE_FOR_EACH_DELAY = (
    "delays.lag",
    "delays.interval",
    "delays.cursor",
    "delays.earliest",
    "delays.latest",
)
_ONE_FOR_EACH_THRESHOLD = (
    *("thresholds.holds", "thresholds.held_at_start", "thresholds.is_due", "thresholds.allowance"),
    *("thresholds.rate", "thresholds.fired_at", "thresholds.interval"),
    *("thresholds.shrinking_since", "thresholds.closings"),
)
_FIRST_FIRINGS = 256
_STEPS_WORTH_AN_IMPLICIT_METHOD = 20_000
"""Fewer take some milliseconds, which is far less than compiling it."""
_WORK_PER_ENTRY = 30
"""Roughly what a stretch of implicit steps costs, for each entry of Newton's matrix."""
_MAX_MATRIX_ENTRIES = 2**26


class Memory:
    """`run` is the C structure, and `arrays` keeps alive what its pointers point to.

    A field is named by its path, such as "past.mesh". `numbers` gives some their first values.
    """

    def __init__(self, numbers: Mapping[str, float]) -> None:
        self._fields = FlatLayout(**numbers)
        self.address = ctypes.addressof(self._fields)
        self.run: Run = Layout.from_buffer(self._fields)
        self.arrays: dict[str, NDArray[Any]] = {}

    def attach(self, path: str, values: ArrayLike) -> None:
        """Point a field at these values. An array of the right type is shared, and not copied."""
        array = self.arrays[path] = np.ascontiguousarray(values, _ELEMENT_TYPES[path])
        try:  # a third of the time of `array.ctypes.data`
            setattr(self._fields, path, ctypes.addressof(ctypes.c_char.from_buffer(array.data)))
        except (TypeError, ValueError):  # read-only, or empty
            setattr(self._fields, path, array.ctypes.data)

    def resize(self, path: str, size: int) -> None:
        """Give an array another length, keeping what it holds."""
        array = np.zeros(size, _ELEMENT_TYPES[path])
        if path in self.arrays:
            array[: len(self.arrays[path])] = self.arrays[path]
        self.attach(path, array)


class Workspace(Memory):
    """The memory for one program, whatever its parameters and tolerances."""

    def __init__(self, program: Program) -> None:
        super().__init__(_counts(program) | program.library.addresses)
        self.program = self._code = program
        for path, size in (self._sizes() | self._sizes_for_code()).items():
            self.resize(path, size)
        self._attach_plan()
        self._attach_method("method", program.method)
        self.attach("slope", self.arrays["method.stages"][: self.run.stride])
        self.attach("trial.slope_new", self.arrays["method.end_slope"])
        self.run.switching.least_steps = self._steps_worth_a_change()
        self.reserve(max(_LEAST_STEPS, _FIRST_PAST_BYTES // self.step_bytes))

    @property
    def step_bytes(self) -> int:
        """The memory that one stored step takes."""
        return ctypes.sizeof(ctypes.c_double) * MAX_TERMS * self.run.stride

    def states_in(self, path: str) -> NDArray[np.float64]:
        """The model's own states, in a field that is a row."""
        return self.arrays[path][: self.run.model.states]

    def reserve(self, steps: int) -> None:
        """Make room for this many steps, each of which may end on a breakpoint."""
        run, points = self.run, self.run.breakpoints
        run.past.capacity = steps
        self.resize("past.mesh", steps)
        self.resize("past.width", steps)
        self.resize("past.polynomials", steps * MAX_TERMS * run.stride)
        breakpoints = steps + points.known_count + HISTORY_SAMPLES * points.history_switches + 1
        for path in ("breakpoints.time", "breakpoints.order", "breakpoints.first_step"):
            self.resize(path, breakpoints)
        panels = run.quadrature.capacity = steps + breakpoints + 2 * MAX_BISECTIONS
        self.resize("quadrature.panels", self.program.levels * panels * PANEL_COLUMNS)

    def add_implicit_method(self) -> None:
        """Compile the method for stiff stretches, and make it the spare. The run must start again.

        The model's functions become those of the implicit program, which include the Jacobian.
        """
        method = self.program.method.when_stiff
        assert method is not None  # or the kernel would not have asked
        self._code = compile_plan(self.program.plan, method)
        for path, address in self._code.library.addresses.items():
            setattr(self._fields, path.replace("method.", "spare."), address)
        for path, size in self._sizes_for_code().items():
            self.resize(path, size)
        self._attach_plan()
        self._attach_method("spare", method)
        self.run.switching.is_compiled = 1

    def lengthen_log(self) -> None:
        """Make room for more firings of the impulses at a threshold."""
        thresholds = self.run.thresholds
        thresholds.log_capacity = 4 * thresholds.log_capacity + _FIRST_FIRINGS
        self.resize("thresholds.log_time", thresholds.log_capacity)
        self.resize("thresholds.log_impulse", thresholds.log_capacity)

    def _sizes(self) -> dict[str, int]:
        """The lengths of the arrays that never grow."""
        program, plan, run = self.program, self.program.plan, self.run
        stages = max(each.stages for each in (program.method, program.method.when_stiff) if each)
        return {
            **dict.fromkeys(_ROWS_OF_STATES, run.stride),
            **dict.fromkeys(_ONE_FOR_EACH_DELAY, run.delays.count),
            **dict.fromkeys(_ONE_FOR_EACH_THRESHOLD, run.thresholds.count),
            "model.parameters": len(plan.inputs),
            "method.stages": stages * run.stride,
            "spare.memory": 0,
            "delays.values": MAX_NODES * len(plan.lagged_states),
            "breakpoints.gaps": 3 * run.breakpoints.history_switches,
            "events.mode": run.events.switches,
            "events.margins": 3 * (run.delays.count + run.events.switches + run.thresholds.count),
            "impulses.applied": run.impulses.count,
            "pulses.values": 4 * max(run.pulses.tests, run.pulses.history_tests),
            "quadrature.panel_count": program.levels,
            "quadrature.variables": program.levels,
            "chains.peak": len(plan.links),
        }

    def _sizes_for_code(self) -> dict[str, int]:
        """The lengths of those that depend on whether the model's code has a Jacobian."""
        code, inputs = self._code, self.run.model.jacobian_inputs
        by_direction = DIRECTIONS * (inputs + DIRECTIONS) if code.method.is_implicit else 0
        return {
            "model.constants": code.constants,
            "model.shared": code.shared,
            "model.seeds": by_direction,
            "model.derivatives": by_direction,
            "quadrature.noise": code.integrands,
        }

    def _steps_worth_a_change(self) -> float:
        """The explicit steps that the implicit method must be able to save."""
        implicit, run = self.program.method.when_stiff, self.run
        if implicit is None or (entries := implicit.memory(run.n)) > _MAX_MATRIX_ENTRIES:
            return math.inf
        return max(_STEPS_WORTH_AN_IMPLICIT_METHOD, _WORK_PER_ENTRY * entries / run.model.step_cost)

    def _attach_plan(self) -> None:
        plan = self.program.plan
        # These fields are views of the constants, which the model's code computes for each run.
        constants, first = self.arrays["model.constants"], 1
        for path, values in list(plan.constants.items())[1:]:
            self.attach(path, constants[first : first + len(values)])
            first += len(values)
        delays, states = np.array(plan.lagged_states, int).reshape(-1, 2).T
        first_rows = np.searchsorted(delays, np.arange(self.run.delays.count + 1))
        self.attach("delays.first_row", first_rows)
        self.attach("delays.row_state", states)
        self.attach("model.read_state", [int(read.args[0]) for read in plan.delayed_reads])
        self.attach("impulses.first_timing", [0, *accumulate(map(len, plan.timing))])
        self.attach("impulses.is_periodic", [each.every is not None for each in plan.impulses])
        self.attach("thresholds.impulse", [each.impulse for each in plan.thresholds])
        self.attach("thresholds.is_kept", [each.is_kept for each in plan.thresholds])

    def _attach_method(self, group: str, method: Method) -> None:
        """Fill in the group `method` or `spare`. The two share their stages."""
        known = getattr(self.run, group)
        known.order, known.node_count = method.order, len(method.nodes)
        known.stiff_above, known.fixed_step = method.stiff_above, method.controller.fixed_step
        known.is_implicit = method.is_implicit
        self.attach(f"{group}.nodes", [*method.nodes, *[1.0] * (MAX_NODES - len(method.nodes))])
        self.resize(f"{group}.memory", method.memory(self.run.n))
        stages = self.arrays["method.stages"].reshape(-1, self.run.stride)
        self.attach(f"{group}.end_slope", stages[method.end_stage])


def _counts(program: Program) -> dict[str, int]:
    """The numbers that the model's form decides."""
    plan = program.plan
    return {
        "n": len(plan.rates),
        "stride": stride_for(len(plan.rates)),
        "model.states": len(plan.states),
        "model.jacobian_inputs": len(plan.rates) + len(plan.delayed_reads),
        "model.is_forced": plan.is_forced,
        "model.step_cost": plan.size + _WORK_OF_AN_EMPTY_STEP,
        "delays.count": len(plan.delayed_times),
        "breakpoints.known_count": len(plan.constants["breakpoints.known_times"]),
        "breakpoints.history_switches": len(plan.history_gaps),
        "events.switches": len(plan.switches) + len(plan.floors),
        "events.comparisons": len(plan.switches),
        "impulses.count": len(plan.impulses),
        "thresholds.count": len(plan.gaps),
        "thresholds.read_past": any(gap.has(Past) for gap in plan.gaps),
        "pulses.tests": len(plan.pulse_tests),
        "pulses.history_tests": len(plan.history_pulse_tests),
    }
