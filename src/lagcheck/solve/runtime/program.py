"""A model's machine code, cached by the hash of what it computes."""

import hashlib
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from lagcheck.solve.codegen.cache import cached
from lagcheck.solve.codegen.callbacks import emit_callbacks
from lagcheck.solve.codegen.expressions import nesting
from lagcheck.solve.codegen.loading import load_kernel
from lagcheck.solve.codegen.machine import Library, object_code
from lagcheck.solve.lowering.plan import Plan
from lagcheck.solve.methods import DOP853, MAX_NODES, METHODS, Method
from lagcheck.solve.state import CALLBACKS


@dataclass(frozen=True)
class Program:
    """The loaded code of one plan and one method, and the room that this code needs."""

    plan: Plan
    library: Library
    levels: int
    """Of nested integrals."""
    constants: int
    shared: int
    integrands: int
    has_slow_steps: bool
    """Whether integrals are so nested that one step, or one impulse, might outlast a Ctrl-C."""
    method: Method
    idle: list[Any] = field(default_factory=list)
    """Workspaces to use again: setting one up takes as long as a short run."""


def compile_plan(plan: Plan, method: Method = DOP853) -> Program:
    """The program for this plan and method: from memory, from the cache on disk, or compiled."""
    return compiled_program(plan, method)


@lru_cache(maxsize=256)
def compiled_program(plan: Plan, method: Method, /) -> Program:
    """As `compile_plan`. Its arguments have only one spelling, so each program is kept once."""
    load_kernel()  # a model's code calls it
    unit, derivative = emit_callbacks(plan, MAX_NODES, with_jacobian=method.is_implicit)
    # Writing out a step takes time. The cache's folder already depends on the source of our own
    # methods, so their name is enough to find their code. Any other is known only by its code.
    is_known_by_name = method in METHODS
    if not is_known_by_name:
        method.emit(unit.module, derivative, len(plan.rates))

    def compile_unit() -> bytes:
        if is_known_by_name:
            method.emit(unit.module, derivative, len(plan.rates))
        return object_code([str(unit.module)], CALLBACKS)

    digest = hashlib.sha256(f"{method.name}\n{unit.module}".encode()).hexdigest()
    library = Library(cached(f"model-{digest[:24]}", compile_unit), CALLBACKS)
    has_slow_steps = nesting(*plan.rates, *plan.history) > 1 or unit.levels > 2
    counts = unit.levels, len(unit.constants), unit.shared, len(unit.integrands)
    return Program(plan, library, *counts, has_slow_steps, method)
