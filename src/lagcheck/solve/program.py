"""A model's machine code, cached by the hash of what it computes."""

import hashlib
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from lagcheck.solve.cache import cached
from lagcheck.solve.core import load_core
from lagcheck.solve.emit.callbacks import emit_callbacks
from lagcheck.solve.emit.expressions import nesting
from lagcheck.solve.emit.machine import Library, object_code
from lagcheck.solve.emit.step import emit_step
from lagcheck.solve.layout import CALLBACKS
from lagcheck.solve.plan import Plan


@dataclass(frozen=True)
class Program:
    plan: Plan
    library: Library
    levels: int
    constants: int
    shared: int
    integrands: int
    has_slow_steps: bool
    """Whether integrals are so nested that one step, or one impulse, might outlast a Ctrl-C."""
    idle: list[Any] = field(default_factory=list)
    """Workspaces to use again: setting one up takes as long as a short run."""


@lru_cache(maxsize=256)
def compile_plan(plan: Plan) -> Program:
    load_core()  # a model's code calls it
    unit, derivative = emit_callbacks(plan)

    def compile_unit() -> bytes:
        emit_step(unit.module, derivative, len(plan.rates))
        return object_code([str(unit.module)], CALLBACKS)

    name = f"model-{hashlib.sha256(str(unit.module).encode()).hexdigest()[:24]}"
    library = Library(cached(name, compile_unit), CALLBACKS)
    has_slow_steps = nesting(*plan.rates, *plan.history) > 1 or unit.levels > 2
    counts = unit.levels, len(unit.constants), unit.shared, len(unit.integrands)
    return Program(plan, library, *counts, has_slow_steps)
