"""What the solver has to know of a model's form: its delayed times, switches and integrals."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from lagcheck.model import Impulse, Model
from lagcheck.model.nodes import (
    TIME,
    Past,
    Quadrature,
    Where,
    subexpressions,
    switch_points,
    symbol,
)

CONSTANTS, HISTORY_GAPS, INITIAL, FIRST_IMPULSE = range(4)
"""The numbers of the groups of expressions that the generated `group` evaluates."""


@dataclass(frozen=True)
class Plan:
    """A model without its numbers: models with equal plans share compiled code."""

    states: tuple[sp.Symbol, ...]
    inputs: tuple[sp.Symbol, ...]
    equations: tuple[sp.Expr, ...]
    history: tuple[sp.Expr, ...]
    initial: tuple[sp.Expr, ...]
    impulses: tuple[Impulse, ...]

    @cached_property
    def slots(self) -> list[sp.Expr]:
        """Each delayed time in the equations; for an integral, the times at its limits."""
        times = [part.args[1] for part in self._watched if isinstance(part, Past)]
        return list(dict.fromkeys([*times, *self._integral_ends]))

    @cached_property
    def switches(self) -> list[sp.Expr]:
        return list(dict.fromkeys(p.args[0] for p in self._watched if isinstance(p, Where)))

    @cached_property
    def constant_lags(self) -> dict[int, sp.Expr]:
        lags = {slot: TIME - time for slot, time in enumerate(self.slots)}
        return {slot: lag for slot, lag in lags.items() if self._is_constant(lag)}

    @cached_property
    def history_gaps(self) -> list[sp.Expr]:
        gaps = [part.args[0] for part in subexpressions(*self.history) if isinstance(part, Where)]
        return [gap for gap in gaps if TIME in gap.free_symbols and self._is_closed(gap)]

    @cached_property
    def history_points(self) -> list[sp.Expr]:
        return [point for past in self.history for point in switch_points(past, TIME)]

    @cached_property
    def groups(self) -> list[list[sp.Expr]]:
        timing = [[*i.at] if i.every is None else [i.every] for i in self.impulses]
        constants = [*self.constant_lags.values(), *self.history_points]
        constants += [time for times in timing for time in times]
        jumps = [list(impulse.values) for impulse in self.impulses]
        return [constants, self.history_gaps, list(self.initial), *jumps]

    @cached_property
    def is_forced(self) -> bool:
        """Whether time enters other than through the solution's own past."""
        hidden = {part: sp.Dummy() for part in self._parts if isinstance(part, Past)}
        return any(
            TIME in e.xreplace(hidden).free_symbols for e in (*self.equations, *self.history)
        )

    @cached_property
    def has_integrals(self) -> bool:
        return any(isinstance(part, Quadrature) and part.has(Past) for part in self._parts)

    @cached_property
    def _parts(self) -> list[sp.Expr]:
        return list(subexpressions(*self.equations))

    @cached_property
    def _watched(self) -> list[sp.Expr]:
        """The lookups and switches that do not vary under an integral."""
        parts = subexpressions(*self.equations, *self._integral_ends)
        return [
            part
            for part in parts
            if isinstance(part, Past | Where) and self._is_closed(part.args[isinstance(part, Past)])
        ]

    @cached_property
    def _integral_ends(self) -> list[sp.Expr]:
        integrals = (part for part in self._parts if isinstance(part, Quadrature))
        ends = (time for integral in integrals for time in _times_at_limits(integral))
        return [time for time in ends if self._is_closed(time) and not time.has(sp.zoo, sp.nan)]

    @cached_property
    def _known(self) -> set[sp.Symbol]:
        return {TIME, *self.states, *self.inputs}

    def _is_closed(self, expression: sp.Expr) -> bool:
        return bool(expression.free_symbols <= self._known)

    def _is_constant(self, expression: sp.Expr) -> bool:
        return not expression.has(Past, TIME, *self.states)


def _times_at_limits(expression: sp.Expr) -> list[sp.Expr]:
    times = [time for part in expression.args for time in _times_at_limits(part)]
    if isinstance(expression, Past):
        times.append(expression.args[1])
    if isinstance(expression, Quadrature):
        body, variable, lo, hi = expression.args
        ends = [lo, hi, *switch_points(body, variable)]
        times = [time.xreplace({variable: end}) for time in times for end in ends]
    return list(dict.fromkeys(times))


def plan_of(model: Model) -> tuple[Plan, list[float]]:
    """The model's plan, and the values of its inputs.

    A history that is a plain number is an input like a parameter, so changing it compiles nothing.
    """
    inputs = {symbol(name): value for name, value in model.parameters.items()}

    def lifted(name: str, expressions: tuple[sp.Expr, ...]) -> tuple[sp.Expr, ...]:
        names = {i: symbol(f"_{name}{i}") for i, e in enumerate(expressions) if e.is_number}
        inputs.update({names[i]: float(expressions[i]) for i in names})
        return tuple(names.get(i, expression) for i, expression in enumerate(expressions))

    history, initial = lifted("history", model.history), lifted("initial", model.initial)
    plan = Plan(
        model.state_symbols, tuple(inputs), model.equations, history, initial, model.impulses
    )
    return plan, list(inputs.values())
