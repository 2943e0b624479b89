"""The Python source of a model's callbacks, for numba to compile.

No name from the model file enters it: states and parameters become indices, and numbers are
printed from floats. Each distinct subexpression is computed once.
"""

import math
from collections.abc import Iterable, Mapping

import sympy as sp

from lagcheck.model.nodes import (
    TIME,
    Past,
    Quadrature,
    Where,
    affine,
    subexpressions,
    switch_points,
)
from lagcheck.solve.plan import Plan

_HEADER = """\
from math import cos, exp, inf, log, sin, sqrt, tan, tanh

from lagcheck.solve.past import past_anywhere, past_in_slot
from lagcheck.solve.quadrature import begin, cut, cut_at_breakpoints, integrate
"""


def generate(plan: Plan) -> str:
    """A module with the callbacks that the model needs, and LEVELS, its integrals' nesting."""
    module = _Module(plan)
    functions = [
        _function("derivative(run, t, y, out)", _Block(module).store(plan.equations)),
        _selector("group(run, k, t, y, out)", [_Block(module).store(g) for g in plan.groups]),
        _selector("history(run, k, t)", [_Block(module, y="run.y").give(h) for h in plan.history]),
    ]
    if plan.switches or plan.slots:
        gauges = _Block(module).store([*plan.slots, *plan.switches])
        functions.append(_function("gauges(run, t, y, out)", gauges))
    if module.integrands:
        functions.append(_selector("integrand(run, k, s, t, y)", module.integrands))
    return "\n\n".join([_HEADER + f"\nLEVELS = {module.levels}\n", *functions])


def _function(signature: str, lines: list[str]) -> str:
    return "\n    ".join([f"def {signature}:", "p = run.parameters", *lines]) + "\n"


def _selector(signature: str, cases: list[list[str]]) -> str:
    lines = []
    for k, case in enumerate(cases[:-1]):
        lines += [f"if k == {k}:", *(f"    {line}" for line in case)]
    return _function(signature, lines + cases[-1])


def _level(expression: sp.Expr) -> int:
    """How many integrals are nested here, so that one never shares memory with its own parts."""
    return max(map(_level, expression.args), default=0) + isinstance(expression, Quadrature)


class _Module:
    def __init__(self, plan: Plan) -> None:
        self.names: dict[sp.Symbol, str] = {TIME: "t"}
        self.names |= {state: f"y[{i}]" for i, state in enumerate(plan.states)}
        self.names |= {name: f"p[{i}]" for i, name in enumerate(plan.inputs)}
        self.slots = {time: slot for slot, time in enumerate(plan.slots)}
        self.switches = {gap: switch for switch, gap in enumerate(plan.switches)}
        self.integrands: list[list[str]] = []
        self.levels = 0


class _Block:
    """Straight-line code. `bound` gives the code for each variable of integration in force."""

    def __init__(
        self, module: _Module, bound: Mapping[sp.Symbol, str] | None = None, y: str = "y"
    ) -> None:
        self.module, self.bound, self.y = module, dict(bound or {}), y
        self.known: dict[sp.Expr, str] = dict(self.bound)
        self.lines: list[str] = []

    def store(self, expressions: Iterable[sp.Expr]) -> list[str]:
        results = [f"out[{i}] = {self.value(e)}" for i, e in enumerate(expressions)]
        return [*self.lines, *results, "return"]

    def give(self, expression: sp.Expr) -> list[str]:
        result = self.value(expression)
        return [*self.lines, f"return {result}"]

    def value(self, expression: sp.Expr) -> str:
        if expression not in self.known:
            if expression.is_Symbol:
                return self.module.names[expression]
            if expression.is_number:
                number = float(expression)
                return f"({number!r})" if math.copysign(1, number) < 0 else repr(number)
            self.known[expression] = self._assign(self._code(expression))
        return self.known[expression]

    def _assign(self, code: str) -> str:
        name = f"v{len(self.lines)}"
        self.lines.append(f"{name} = {code}")
        return name

    def _code(self, expression: sp.Expr) -> str:
        if isinstance(expression, Quadrature):
            return self._integral(expression)
        if isinstance(expression, Past):
            state, time = expression.args
            if time in self.module.slots:
                slot = self.module.slots[time]
                return f"past_in_slot(run, {slot}, {state}, {self.value(time)}, t, y)"
            return f"past_anywhere(run, {state}, {self.value(time)}, t)"
        if expression.is_Pow:
            return self._power(*expression.args)
        if expression.is_Mul:
            return self._product(expression.args)
        parts = [self.value(part) for part in expression.args]
        if expression.is_Add:
            return " + ".join(parts)
        if isinstance(expression, Where):
            return f"{parts[1]} if {self._test(expression.args[0])} else {parts[2]}"
        if isinstance(expression, sp.Abs):  # sympy's own rewriting of sqrt(x^2)
            return f"abs({parts[0]})"
        if isinstance(expression, sp.cot):  # and of tan(x + pi/2)
            return f"1.0 / tan({parts[0]})"
        return f"{type(expression).__name__}({parts[0]})"

    def _test(self, gap: sp.Expr) -> str:
        test = f"{self.value(gap)} > 0.0"
        if gap in self.module.switches and self.y == "y":
            return f"(run.mode[{self.module.switches[gap]}] == 1 if run.locked else {test})"
        return test

    def _product(self, factors: tuple[sp.Expr, ...]) -> str:
        below = [factor for factor in factors if factor.is_Pow and factor.exp == -1]
        above = " * ".join(self.value(factor) for factor in factors if factor not in below)
        return " / ".join([above or "1.0", *(self.value(factor.base) for factor in below)])

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        x = self.value(base)
        if exponent.is_Integer and abs(exponent) <= 64:
            return f"{x} ** {exponent}" if exponent > 0 else f"1.0 / {x} ** {-exponent}"
        power = self._assign(
            f"sqrt({x})" if exponent == sp.S.Half else f"{x} ** {self.value(exponent)}"
        )
        # A population that dies out may pass zero by the tolerance, and then has no real power.
        is_dust = f"{power} != {power} and -100.0 * run.atol <= {x} < 0.0"
        return f"0.0 ** {self.value(exponent)} if {is_dust} else {power}"

    def _integral(self, integral: Quadrature) -> str:
        body, variable, lo, hi = integral.args
        level = _level(body)
        self.module.levels = max(self.module.levels, level + 1)
        inner = _Block(self.module, {**self.bound, variable: f"run.bound[{level}]"}, self.y)
        integrand = [f"run.bound[{level}] = s", *inner.give(body)]
        self.module.integrands.append(integrand)
        number = len(self.module.integrands) - 1

        limits = f"{self.value(lo)}, {self.value(hi)}"
        times = dict.fromkeys(p.args[1] for p in subexpressions(body) if isinstance(p, Past))
        lines = [affine(time, variable) for time in times if time.free_symbols <= body.free_symbols]
        cuts = [f"cut(run, {level}, {self.value(s)})" for s in switch_points(body, variable)]
        cuts += [
            f"cut_at_breakpoints(run, {level}, {limits}, {self.value(offset)}, {self.value(slope)})"
            for offset, slope in filter(None, lines)
        ]
        self.lines += [f"begin(run, {level}, {limits})", *cuts]
        return f"integrate(run, {level}, {number}, {limits}, t, {self.y})"
