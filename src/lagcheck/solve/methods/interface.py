"""What a method must provide."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from lagcheck.solve.codegen.callbacks import callback
from lagcheck.solve.methods.controller import Controller
from lagcheck.solve.methods.sizes import MAX_NODES
from lagcheck.solve.methods.step_code import StepCode


def _no_memory(states: int) -> int:
    return 0


@dataclass(frozen=True, eq=False, kw_only=True)
class Method:
    """A one-step method with a polynomial as its dense output.

    The kernel chooses where each step ends, fetches the delayed states, repeats a step that is
    longer than a delay, locates events, applies impulses and keeps the past. The method only gets
    from (t, y) to the step's end, and says how good the result is.

    Attributes:
        name: A name that no other method has.
        order: The order of convergence. The kernel steps onto jumps in the lower derivatives.
        nodes: The fractions of a step at which the equations are evaluated. They rise, lie above
            0 and end with 1, and there are at most MAX_NODES.
        stages: How many slopes the step keeps. The kernel supplies stage 0, the slope at (t, y).
        end_stage: The stage that holds the slope at the step's end. It begins the next step.
        emit_step: Writes the code of one step into a `StepCode`, which lists the duties.
        controller: Chooses the length of the next step.
        stiff_above: The run counts as stiff where the mean of the steps' `trial.stiffness` is
            above this. A method that stability does not limit leaves it infinite.
        memory: From the number of states, how many doubles the method wants in
            `method.memory`, as for a Jacobian. They last from step to step, but hold the numbers
            of an earlier run at the start.
        is_implicit: Whether the method uses `model.jacobian`, and solves by itself for the delayed
            states that lie within its step. It finds a guess in the step's stored polynomial.
        when_stiff: The implicit method that takes over for as long as the run is stiff.

    Raises:
        ValueError: The nodes or the stages do not meet these conditions.
    """

    name: str
    order: int
    nodes: tuple[float, ...]
    stages: int
    end_stage: int
    emit_step: Callable[[StepCode], None]
    controller: Controller
    stiff_above: float = math.inf
    memory: Callable[[int], int] = _no_memory
    is_implicit: bool = False
    when_stiff: "Method | None" = None

    def __post_init__(self) -> None:
        is_rising = all(before < after for before, after in pairwise((0, *self.nodes)))
        if not (is_rising and self.nodes[-1:] == (1,) and len(self.nodes) <= MAX_NODES):
            raise ValueError(
                f"{self.name} needs at most {MAX_NODES} nodes, which rise from above 0 to 1"
            )
        if not 0 < self.end_stage < self.stages:
            raise ValueError(f"the end stage of {self.name} must be from 1 to {self.stages - 1}")

    def __repr__(self) -> str:
        return self.name

    def emit(self, module: Any, derivative: Any, states: int) -> None:
        """Add this method's functions to a model's LLVM module, around its `derivative`."""
        code = callback(module, "method.try_step")
        self.emit_step(StepCode(code, derivative, states, self.nodes, self.stages, self.end_stage))

        code = callback(module, "method.h_after_accepted")
        h, error = code.arguments
        code.finish(self.controller.after_accepted(h, error, code["control.last_error"]))

        code = callback(module, "method.h_after_rejected")
        h, error = code.arguments
        code.finish(self.controller.after_rejected(h, error))
