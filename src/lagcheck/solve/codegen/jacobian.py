"""Machine code for the exact derivatives of the rates, by the present and by the delayed states.

The rules of differentiation are applied to each subexpression as its code is written, which is
called forward mode. The code gives the derivatives by DIRECTIONS inputs at a time, so its length is
proportional to that of the equations, however many entries their Jacobian has.

The inputs are the states, and then the plan's `delayed_reads`. How an integral that is not carried
as a state depends on the past is left out: Newton's method then only converges more slowly.
"""

from collections.abc import Iterable
from functools import reduce

import sympy as sp

from lagcheck.model.language.nodes import Floor, Past, Quadrature, Where
from lagcheck.solve.codegen.builder import Value, vector
from lagcheck.solve.codegen.expressions import Block
from lagcheck.solve.lowering.chains import Carried

DIRECTIONS = 4
_WITHOUT_CODE = (sp.Derivative, sp.Subs, sp.sign, sp.DiracDelta, sp.polygamma)
_SHARE_OF_STEP, _SHARE_OF_TIME = 1e-6, 1e-12
"""Together, the interval over which the slope of the stored past is measured."""


class Gradient:
    """The derivatives of expressions whose values one block computes.

    `model.seeds` has a row for each input, with its derivative in each direction.
    """

    def __init__(self, block: Block) -> None:
        self.block = block
        self._zero = vector(block.code.builder, [0] * DIRECTIONS)
        self._known: dict[sp.Expr, Value | None] = {}

    def of(self, expression: sp.Expr) -> Value:
        """A vector with the derivative in each direction."""
        return self._unless_zero(expression) or self._zero

    def _unless_zero(self, expression: sp.Expr) -> Value | None:
        if expression not in self._known:
            self._known[expression] = self._compute(expression)
        return self._known[expression]

    def _compute(self, expression: sp.Expr) -> Value | None:
        block, unit, parts = self.block, self.block.unit, expression.args
        if expression in unit.states:
            return self._seed(unit.states[expression])
        if expression.is_Atom or unit.plan.is_constant(expression) or expression.func is Floor:
            return None
        if isinstance(expression, Past):
            return self._of_past(expression)
        if isinstance(expression, Quadrature):
            return self._of_integral(expression)
        if isinstance(expression, Carried):
            return self._of_carried(*parts)
        if isinstance(expression, Where):
            return block.is_above(parts[0]).choose(self.of(parts[1]), self.of(parts[2]))
        if expression.is_Add:
            return _total(map(self._unless_zero, parts))
        if expression.is_Mul:
            return self._of_product(parts)
        return _total(
            _scaled(inner, self._slope_by(expression, place))
            for place, part in enumerate(parts)
            if (inner := self._unless_zero(part))
        )

    def _seed(self, number: int) -> Value:
        return self.block.code["model.seeds"].as_vectors(DIRECTIONS)[number]

    def _of_product(self, factors: tuple[sp.Expr, ...]) -> Value | None:
        value, gradient = self.block.value(factors[0]), self._unless_zero(factors[0])
        for factor in factors[1:]:
            size, inner = self.block.value(factor), self._unless_zero(factor)
            gradient = _total([gradient and gradient * size, inner and inner * value])
            value *= size
        return gradient

    def _slope_by(self, call: sp.Expr, place: int) -> Value:
        """The derivative of a function by one of its arguments."""
        block, first = self.block, call.args[0]
        if call.is_Pow:
            slope = call * sp.log(first) if place else call.exp * first ** (call.exp - 1)
        elif isinstance(call, sp.Abs):
            return block.value(first) / block.value(call)
        else:
            slope = call.fdiff(place + 1)
        return block.value(slope if _has_code(slope) else sp.S.Zero)

    def _of_past(self, read: Past) -> Value | None:
        """It moves with the state that it reads, and along the past if the lag depends on one."""
        block, unit, code = self.block, self.block.unit, self.block.code
        state, time = int(read.args[0]), read.args[1]
        own = self._seed(len(unit.states) + unit.delayed_reads[read])
        if (shift := self._unless_zero(time)) is None:
            return own
        then = block.value(time)
        gap = (code["trial.t_new"] - code["t"]) * _SHARE_OF_STEP + abs(then) * _SHARE_OF_TIME
        delay = unit.delayed_times[time]
        before = code.call("past_at_delay", delay, state, then - gap, block.t, block.y[state])
        return own + _scaled(shift, (block.value(read) - before) / gap)

    def _of_integral(self, integral: Quadrature) -> Value | None:
        """By the present states in its body and in its limits."""
        states, present = self.block.unit.states, integral.free_symbols
        slopes = {states[state]: integral.diff(state) for state in states if state in present}
        return _total(
            _scaled(self._seed(number), self.block.value(slope))
            for number, slope in slopes.items()
            if _has_code(slope)
        )

    def _of_carried(self, carried: sp.Expr, otherwise: sp.Expr) -> Value:
        # The integral's own derivative would cost a quadrature even while it is carried.
        are_carried = self.block.code["chains.are_carried"].compare("==", 1)
        return are_carried.choose(self.of(carried), self._zero)


def _has_code(slope: sp.Expr) -> bool:
    return not slope.has(*_WITHOUT_CODE, sp.I, sp.zoo, sp.nan)


def _scaled(gradient: Value, slope: Value) -> Value:
    """An infinite slope, as of sqrt(x) at 0, is left out, or it would spoil every direction."""
    return gradient * slope.or_zero()


def _total(terms: Iterable[Value | None]) -> Value | None:
    present = [term for term in terms if term is not None]
    return reduce(Value.__add__, present) if present else None
