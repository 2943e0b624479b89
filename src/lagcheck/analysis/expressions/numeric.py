"""Evaluating an expression with numpy, for many points at once.

This is the analysis's one evaluator. `as_function` and `as_joint_function` turn expressions into a
Python function of their names' values, and `evaluate` calls one at a single point. sympy's
`lambdify` does a like job, but knows nothing of past states or of integrals over them.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.expressions.breaks import BREAKS, lines_read
from lagcheck.analysis.expressions.panels import adapted_rule, largest_finite
from lagcheck.errors import InputError, NumericalError
from lagcheck.model import Model
from lagcheck.model.kernels.tails import NEGLIGIBLE, Tail, tail_of
from lagcheck.model.language.cancellation import without_cancellation
from lagcheck.model.language.nodes import (
    Past,
    Quadrature,
    Slope,
    floor_points,
    peak_points,
    real_value,
    subexpressions,
    switch_points,
    symbol,
)
from lagcheck.model.language.ufuncs import UFUNCS

Array = NDArray[np.float64]
Values = Mapping[str, Any]
"""A number or an array for each name. The arrays broadcast against each other."""
Function = Callable[[Values], Any]

PATH = "_path"
"""The key among the values of the Path that gives the past, if the expression has one."""


class Path(Protocol):
    """States as functions of time. Integrals resolve `frequency`, and adapt to the kernel alone."""

    @property
    def frequency(self) -> float: ...
    def value(self, state: int, time: Array) -> Any: ...
    def slope(self, state: int, time: Array) -> Any: ...
    def levelled(self) -> "Path": ...


_MAX_STEPS = 10_000
_MAX_RADIANS = 20_000
_MOST_KEPT = 20_000
_LEVEL = symbol("_level")


def as_numbers(values: Values) -> dict[str, Any]:
    """The values as numpy's floats or arrays, with which 1/0 is inf instead of an exception."""
    return {
        name: value if type(value) is np.float64 else np.float64(value)
        for name, value in values.items()
    }


def are_single(values: Iterable[Any]) -> bool:
    """Whether each is one number, and none an array."""
    return all(isinstance(value, (float, int)) for value in values)


@lru_cache(maxsize=20_000)
def names_in(expression: sp.Basic) -> tuple[str, ...]:
    """The names of its symbols, in order. sympy would walk through the expression each time."""
    return tuple(sorted(s.name for s in expression.free_symbols))


def values_at(model: Model, x: Array) -> dict[str, Any]:
    """The model's parameters, and its states at x, shape (n,), as a function takes them."""
    return as_numbers({**model.parameters, **dict(zip(model.states, x, strict=True))})


def evaluate(expression: sp.Expr, values: Values) -> float:
    """The value of an expression at one point; NaN or inf where it has none.

    Args:
        expression: a sympy expression, which may hold integrals but no past state.
        values: a number for each of its symbols, by name.

    Raises:
        InputError: a symbol has no value, or the expression reads the past.
    """
    missing = [name for name in names_in(expression) if name not in values]
    if missing:
        raise InputError(f"'{missing[0]}' has no value here")
    if expression.has(Past):
        raise InputError("a past state has no value here")
    with np.errstate(all="ignore"):
        return float(as_function(expression)(as_numbers(values)))


@lru_cache(maxsize=20_000)
def as_function(expression: sp.Expr) -> Function:
    """A function from values by name to the expression's value, with their broadcast shape.

    Pass it `as_numbers`, and under PATH the past if the expression reads that.
    """
    listing = _Listing()
    return listing.function(listing.name_of(without_cancellation(expression)))


def as_joint_function(expressions: Iterable[sp.Expr]) -> Callable[[Values], list[Any]]:
    """One function for all these expressions, which computes a part that they share once."""
    listing = _Listing()
    names = map(listing.name_of, without_cancellation(sp.Tuple(*expressions)))
    return listing.function(f"[{', '.join(names)}]")


class _Listing:
    """Python source with a line for each distinct part. No text of the model's gets into it."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._names: dict[sp.Expr, str] = {}
        self._constants: dict[str, Any] = {"PATH": PATH}

    def function(self, result: str) -> Function:
        exec(
            "\n ".join(["def function(values):", *self._lines, f"return {result}"]), self._constants
        )
        function: Function = self._constants["function"]
        return function

    def name_of(self, part: sp.Expr) -> str:
        if part not in self._names:
            if part.is_number:
                name = self._constant(np.float64(real_value(part)))
            else:
                source = self._source(part)
                name = f"v{len(self._lines)}"
                self._lines.append(f"{name} = {source}")
            self._names[part] = name
        return self._names[part]

    def _constant(self, value: object) -> str:
        name = f"c{len(self._constants)}"
        self._constants[name] = value
        return name

    def _source(self, part: sp.Expr) -> str:
        if part.is_Symbol:
            return f"values[{self._constant(part.name)}]"
        if isinstance(part, Past | Slope):
            method = "slope" if isinstance(part, Slope) else "value"
            return f"values[PATH].{method}({int(part.args[0])}, {self.name_of(part.args[1])})"
        if isinstance(part, Quadrature):
            body, variable, lo, hi = part.args
            outside, inside = body.as_independent(variable, as_Add=False)
            integral = self._constant(_integral(inside, variable, lo, hi))
            return f"{self.name_of(outside)} * {integral}(values)"
        names = [self.name_of(argument) for argument in part.args]
        if part.is_Add or part.is_Mul:
            return (" + " if part.is_Add else " * ").join(names)
        # On single numbers, arithmetic is ten times as fast as a call of numpy's power.
        if part.is_Pow and part.exp == -1:
            return f"{self.name_of(sp.S.One)} / {names[0]}"
        if part.is_Pow and part.exp == 2:
            return f"{names[0]} * {names[0]}"
        return f"{self._constant(UFUNCS[type(part)])}({', '.join(names)})"


@lru_cache(maxsize=1024)
def _integral(body: sp.Expr, variable: sp.Symbol, lo: sp.Expr, hi: sp.Expr) -> Function:
    integrand, rule = as_function(body), integration_rule(body, variable, lo, hi)
    names = [s.name for s in Quadrature(body, variable, lo, hi).free_symbols]

    def integral(values: Values) -> Any:
        nodes, weights = rule(values, values[PATH].frequency if PATH in values else 0.0)
        return (weights * integrand({**values, variable.name: nodes})).sum(axis=0)

    # A kernel's integral is mostly one number, which a search would ask for at every step.
    @lru_cache(maxsize=16)
    def of_numbers(*numbers: float) -> Any:
        return integral(dict(zip(names, map(np.float64, numbers), strict=True)))

    # Over a batch of cases, it is asked for by each of the formulas that hold it.
    @lru_cache(maxsize=4)
    def of_batch(*columns: bytes) -> Any:
        return integral(dict(zip(names, map(np.frombuffer, columns), strict=True)))

    key = _key(body, variable, lo, hi)

    def remembered(values: Values) -> Any:
        if key in values:
            return values[key]
        inputs = [values[name] for name in names]
        if PATH in values:
            return integral(values)
        if are_single(inputs):
            return of_numbers(*inputs)
        if BREAKS not in values and _is_batch(inputs):
            return of_batch(*(np.asarray(each).tobytes() for each in inputs)).copy()
        return integral(values)

    return remembered


def _is_batch(inputs: list[Any]) -> bool:
    """Whether these are real, and have one axis between them, which is short enough to keep."""
    arrays = list(map(np.asarray, inputs))
    is_fit = all(each.dtype == float and 0 < each.size <= _MOST_KEPT for each in arrays)
    return is_fit and max(each.ndim for each in arrays) == 1


def _key(*parts: sp.Expr) -> str:
    return f"_integral{parts}"


def integrals_of(expressions: Iterable[sp.Expr], changing: Iterable[sp.Symbol]) -> Function:
    """Give values -> the integrals in these expressions that hold no `changing` symbol, by key.

    Put among the values, they are not worked out again at each step of an iteration.
    """
    found = {}
    for part in subexpressions(*expressions):
        if isinstance(part, Quadrature):
            body, variable, lo, hi = part.args
            parts = body.as_independent(variable, as_Add=False)[1], variable, lo, hi
            free = Quadrature(*parts).free_symbols
            if not (any(s in free for s in changing) or any(s.name[:2] == "_s" for s in free)):
                found[_key(*parts)] = _integral(*parts)
    return lambda values: {key: integral(values) for key, integral in found.items()}


def integration_rule(
    body: sp.Expr, variable: sp.Symbol, lo: sp.Expr, hi: sp.Expr, factor: sp.Expr = sp.S.One
) -> Callable[[Values, float], tuple[Array, Array]]:
    """Give (values, frequency) -> (nodes, weights), each with the nodes along a new first axis.

    The rule integrates `body` to rounding error, also when it is multiplied by an oscillation
    of that frequency. The weights are NaN where the integral does not converge. If the values
    have BREAKS, it is cut wherever the body, or a `factor` that is yet to come, reads one,
    and the frequency is not used.
    """
    if hi == sp.oo:
        return _endless_rule(body, variable, factor)
    integrand = as_function(body)
    cuts = *switch_points(body, variable), *peak_points(body, variable)
    ends = [as_function(end) for end in (lo, hi, *cuts)]
    steps = _steps(body, variable)
    lines = [as_joint_function(line) for line in lines_read(sp.Tuple(body, factor), variable)]
    names = [s.name for s in Quadrature(body, variable, lo, hi).free_symbols]

    def rule(values: Values, frequency: float) -> tuple[Array, Array]:
        # The nodes' axis goes before those of every value, also of values not used here.
        shape = np.broadcast_shapes(*(np.shape(values[name]) for name in names))
        axes = max((np.ndim(value) for value in values.values()), default=0)
        broken = [line(values) for line in lines] if BREAKS in values else []
        shape = np.broadcast_shapes(shape, *(np.shape(part) for line in broken for part in line))
        shape = (1,) * (axes - len(shape)) + shape
        first, last, *cuts = (np.broadcast_to(end(values), shape) for end in ends)
        low, high = np.minimum(first, last), np.maximum(first, last)
        cuts += [np.broadcast_to(cut, shape) for cut in steps(values, low, high)]
        for offset, slope in broken:
            breaks = values[BREAKS].between(offset + slope * low, offset + slope * high)
            cuts += list((breaks - offset) / slope)
        if broken:  # the breaks resolve the past, which is what the frequency is for
            frequency = 0.0
        points = np.sort([low, high, *(np.clip(cut, low, high) for cut in cuts)], axis=0)
        level = {**values, PATH: values[PATH].levelled()} if PATH in values else values
        pieces = [
            adapted_rule(lambda s: integrand({**level, variable.name: s}), a, b, frequency)
            for a, b in pairwise(points)
        ]
        nodes, weights = (np.concatenate(part) for part in zip(*pieces, strict=True))
        return nodes, weights * np.sign(last - first)

    return rule


@lru_cache(maxsize=1024)
def tail_function(body: sp.Expr, variable: sp.Symbol) -> Callable[[Values], Tail]:
    """Give values -> the tail of `body` as the variable grows from 0, with the past held level."""
    integrand = as_function(body)
    landmarks = as_joint_function([*switch_points(body, variable), *peak_points(body, variable)])
    names = [s.name for s in body.free_symbols - {variable}]

    def tail(values: Values) -> Tail:
        shape = np.broadcast_shapes(*(np.shape(values[name]) for name in names))
        axes = max((np.ndim(value) for value in values.values()), default=0)
        first = np.zeros((1,) * (axes - len(shape)) + shape)
        for point in landmarks(values):
            first = np.fmax(first, np.real(point))
        level = {**values, PATH: values[PATH].levelled()} if PATH in values else values
        return tail_of(lambda s: integrand({**level, variable.name: s}), first, stays_spent=True)

    return tail


def _endless_rule(
    body: sp.Expr, variable: sp.Symbol, factor: sp.Expr
) -> Callable[[Values, float], tuple[Array, Array]]:
    """From 0 to where the rest is rounding error. A long tail keeps its mass, but not its waves."""
    near, far = symbol(f"_near{variable.name}"), symbol(f"_far{variable.name}")
    head = integration_rule(body, variable, sp.S.Zero, near, factor)
    rest, tail_at = integration_rule(body, variable, near, far), tail_function(body, variable)

    def rule(values: Values, frequency: float) -> tuple[Array, Array]:
        tail = tail_at(values)
        resolved, reach = tail.resolved(), tail.reach(NEGLIGIBLE)
        if frequency * largest_finite(resolved) > _MAX_RADIANS:
            raise NumericalError(
                "a kernel over the whole past has too long a tail for roots and orbits: it still "
                f"matters at the age {largest_finite(resolved):.3g}; give the integral a finite "
                "limit, or simulate the model"
            )
        values = {**values, near.name: resolved, far.name: reach}
        pieces = [head(values, frequency)]
        if np.any(reach > resolved):
            pieces.append(rest({k: v for k, v in values.items() if k != BREAKS}, 0.0))
        nodes, weights = (np.concatenate(part) for part in zip(*pieces, strict=True))
        return nodes, weights

    return rule


def _steps(body: sp.Expr, variable: sp.Symbol) -> Callable[[Values, Array, Array], list[Array]]:
    """Give (values, low, high) -> the points between the two where a floor makes `body` jump."""
    floors = [
        (as_function(line), as_joint_function(points))
        for line, points in floor_points(body, variable, _LEVEL)
    ]

    def steps(values: Values, low: Array, high: Array) -> list[Array]:
        cuts = []
        for line, points in floors:
            ends = np.floor([line({**values, variable.name: end}) for end in (low, high)])
            count = largest_finite(np.ptp(ends, axis=0))
            if count > _MAX_STEPS:
                return [np.array(np.nan)]
            for level in range(int(count) + 1):
                cuts += points({**values, _LEVEL.name: ends.min(axis=0) + level})
        return cuts

    return steps
