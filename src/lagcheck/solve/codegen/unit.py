"""One model's LLVM module, and the numbers by which its code refers to things."""

from collections.abc import Iterable
from typing import Any

import sympy as sp
from llvmlite import ir

from lagcheck.solve.codegen.builder import Function
from lagcheck.solve.lowering.plan import Plan
from lagcheck.solve.state import Signature


class Unit:
    """What the functions of one model share while they are emitted.

    `row_length` is that of the rows of `delays.values`, which have a column for each node.
    """

    def __init__(self, plan: Plan, row_length: int) -> None:
        self.plan, self.row_length, self.module = plan, row_length, ir.Module()
        self.states = _numbered([*plan.states, *(link.state for link in plan.links)])
        self.inputs, self.switches = _numbered(plan.inputs), _numbered(plan.switches)
        self.delayed_times = _numbered(plan.delayed_times)
        self.lagged_states = _numbered(plan.lagged_states)
        self.delayed_reads = _numbered(plan.delayed_reads)
        self.floors = {u: len(plan.switches) + k for k, u in enumerate(plan.floors)}
        self.constants = [value for values in plan.constants.values() for value in values]
        self.hoisted: dict[sp.Expr, int] = {}
        self.integrands: list[Any] = []
        self.integral_numbers: dict[sp.Expr, int] = {}
        """Of the integrand that was last emitted for each integral."""
        self.levels = self.shared = 0

    def function(self, signature: Signature, inline: bool = False) -> Function:
        """A new function that only this module calls."""
        return Function(self.module, f"part{len(self.module.globals)}", signature, inline)

    def hoist(self, expression: sp.Expr) -> int:
        """Have an expression in the parameters computed once a run; the result is its place."""
        if expression not in self.hoisted:
            self.hoisted[expression] = len(self.constants)
            self.constants.append(expression)
        return self.hoisted[expression]


def _numbered(items: Iterable[Any]) -> dict[Any, int]:
    return {item: number for number, item in enumerate(items)}
