"""The functions through which the kernel calls a model."""

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import sympy as sp

from lagcheck.model.language.cancellation import without_cancellation
from lagcheck.solve.codegen.builder import Function
from lagcheck.solve.codegen.expressions import Block
from lagcheck.solve.codegen.jacobian import DIRECTIONS, Gradient
from lagcheck.solve.codegen.machine import exported
from lagcheck.solve.codegen.rounding import RoundingBound
from lagcheck.solve.codegen.unit import Unit
from lagcheck.solve.lowering.maps import MapPlan
from lagcheck.solve.lowering.plan import Plan
from lagcheck.solve.state import CALLBACKS, Group

_VALUES_PER_PART = 200
"""LLVM's time grows faster than a function's length, so long code is cut into parts."""


def emit_callbacks(plan: Plan, row_length: int, with_jacobian: bool = False) -> tuple[Unit, Any]:
    """A module with all the functions of `ModelCode`, and its derivative for a method to call.

    `row_length` is as for `Unit`. Without `with_jacobian`, that function does nothing.

    The derivative is written first, so it numbers its constants and integrands alike with and
    without the Jacobian. An explicit step, which holds a copy of it, can then run with either.
    """
    unit = Unit(plan, row_length)
    # A short derivative is copied into each stage, where its states stay in registers.
    derivative = callback(unit.module, "model.derivative", inline=plan.size <= _VALUES_PER_PART)
    t, y, out, node = derivative.arguments
    for part in _parts(unit, dict(enumerate(plan.rates)), reads_fetched=True):
        derivative.call(part, t, y, out, node)
    derivative.finish()

    rounding = callback(unit.module, "model.rounding")
    # An iterate is kept just as it is computed, so no part of it is put down to rounding.
    rounded = [sp.S.Zero] * len(plan.rates) if isinstance(plan, MapPlan) else plan.rates
    for part in _parts(unit, dict(enumerate(rounded)), reads_fetched=True, rule=RoundingBound):
        rounding.call(part, *rounding.arguments)
    rounding.finish()

    events = callback(unit.module, "model.event_functions")
    watched = [*plan.delayed_times, *plan.switches, *plan.floors, *plan.gaps]
    for part in _parts(unit, dict(enumerate(watched))):
        events.call(part, *events.arguments, 0)
    events.finish()

    jacobian = callback(unit.module, "model.jacobian")
    if with_jacobian:
        for part in _jacobian_parts(unit):
            jacobian.call(part, *jacobian.arguments)
    jacobian.finish()

    _emit_history(unit)
    _emit_groups(unit)
    integrand = callback(unit.module, "model.integrand")
    number, *arguments = integrand.arguments
    if unit.integrands:
        for k in integrand.cases(number, len(unit.integrands)):
            integrand.finish(integrand.call(unit.integrands[k], *arguments))
    else:
        integrand.finish(integrand.number(0.0))
    return unit, derivative.raw


def callback(module: Any, path: str, inline: bool = False) -> Function:
    """Begin the function to which this field of the run will point."""
    return Function(module, exported(path), CALLBACKS[path], inline)


def _jacobian_parts(unit: Unit) -> list[Any]:
    plan = unit.plan
    reads = enumerate(plan.delayed_reads, start=len(plan.rates))
    times = {DIRECTIONS * row: read.args[1] for row, read in reads}
    rates = _parts(unit, dict(enumerate(plan.rates)), reads_fetched=True, rule=Gradient)
    return [*rates, *_parts(unit, times, reads_fetched=True)]


def _emit_history(unit: Unit) -> None:
    code = callback(unit.module, "model.history")
    state, t = code.arguments
    for k in code.cases(state, len(unit.plan.history)):
        block = Block(unit, code, t, code["y"], obeys_switches=False)
        code.finish(block.value(unit.plan.history[k]))


def _emit_groups(unit: Unit) -> None:
    """In the order of `Group`. A jump writes only the states that it changes."""
    plan = unit.plan
    groups = [
        dict(enumerate(plan.history_gaps)),
        dict(enumerate(chain.from_iterable(plan.pulse_tests))),
        dict(enumerate(chain.from_iterable(plan.history_pulse_tests))),
        {len(plan.states) + k: link.integral for k, link in enumerate(plan.links)},
        {k: threshold.rate for k, threshold in enumerate(plan.thresholds)},
        *(_changes(plan, values) for values in (plan.initial, *(i.values for i in plan.impulses))),
    ]
    parts = [_parts(unit, group) for group in groups]
    # Last, because all the others add to the constants.
    parts.insert(Group.CONSTANTS, _parts(unit, dict(enumerate(unit.constants)), hoists=False))
    code = callback(unit.module, "model.group")
    number, *arguments = code.arguments
    for k in code.cases(number, len(parts)):
        for part in parts[k]:
            code.call(part, *arguments, 0)
        code.finish()


def _changes(plan: Plan, values: Iterable[sp.Expr]) -> dict[int, sp.Expr]:
    return {i: without_cancellation(e) for i, e in enumerate(values) if e != plan.states[i]}


def _parts(
    unit: Unit,
    results: Mapping[int, sp.Expr],
    reads_fetched: bool = False,
    hoists: bool = True,
    rule: type[RoundingBound | Gradient] | None = None,
) -> list[Any]:
    """Functions of (t, y, out, node) that, called in turn, write each result into `out`.

    With `reads_fetched` they take the states at constant lags from `delays.values`. With `hoists`
    they take what the parameters alone decide from the constants.
    With a `rule` they write each result's rounding bound or derivatives instead.
    """
    blocks: list[Block] = []
    earlier: dict[sp.Expr, Block] = {}
    is_short = unit.plan.size <= _VALUES_PER_PART
    for index, expression in results.items():
        if not blocks or len(blocks[-1].known) > _VALUES_PER_PART:
            code = unit.function(CALLBACKS["model.derivative"], inline=reads_fetched and is_short)
            t, y, out, node = code.arguments
            out.raw.add_attribute("noalias")
            blocks.append(
                Block(
                    unit,
                    code,
                    t,
                    y,
                    node if reads_fetched else None,
                    hoists=hoists,
                    earlier=earlier,
                )
            )
            emit = rule(blocks[-1]).of if rule else blocks[-1].value
            rows = out.as_vectors(DIRECTIONS) if rule is Gradient else out
        rows[index] = emit(expression)
    for block in blocks:
        block.code.finish()
    return [block.code.raw for block in blocks]
