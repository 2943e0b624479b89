"""The kernels of an integral over the whole past, apart from the past that they weigh."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from lagcheck.errors import UnsupportedModel
from lagcheck.model.kernels.gamma import THEN
from lagcheck.model.kernels.tails import NEGLIGIBLE, Tail, tail_of, value_of
from lagcheck.model.language.nodes import (
    TIME,
    Past,
    Quadrature,
    Where,
    endless_integrals,
    peak_points,
    switch_points,
)
from lagcheck.model.model import Model

NO_DECAY = (
    "the kernel of an integral over the whole past does not decay at these parameters, or so "
    "slowly that no tail can be cut off"
)


class DivergentIntegral(UnsupportedModel):
    """An integral over the whole past has no value: its kernel or the history is too large."""


@lru_cache(maxsize=256)
def kernels_of(integral: Quadrature, states: tuple[sp.Symbol, ...]) -> tuple[sp.Expr, ...] | None:
    """Functions of the age and the parameters, each of which weighs some part of the integrand.

    None if there are no such, because the decay itself depends on the states or on t.
    """
    body, age = integral.args[:2]
    kernels = _kernels(body, age, states)
    return None if kernels is None else tuple(dict.fromkeys(kernels))


def _kernels(part: sp.Expr, age: sp.Symbol, states: Sequence[sp.Symbol]) -> list[sp.Expr] | None:
    def is_pure(expression: sp.Expr) -> bool:
        return not expression.has(Past, TIME, *states)

    if part == 0:
        return []
    if is_pure(part):
        return [part if age in part.free_symbols else sp.S.One]
    masked = part.replace(Past, lambda *_: sp.Dummy())
    if age not in masked.free_symbols or not sp.expand(masked.subs(age, TIME - THEN)).has(TIME):
        return [sp.S.One]
    if isinstance(part, Where) and is_pure(gap := part.args[0]):
        part = Where(gap, 1, 0) * part.args[1] + Where(gap, 0, 1) * part.args[2]
        return _kernels(part, age, states)
    if isinstance(part, sp.exp) and (power := sp.expand_mul(part.args[0])).is_Add:
        pure, rest = sp.sift(power.args, is_pure, binary=True)
        parts = [sp.exp(sp.Add(*pure)), sp.exp(sp.Add(*rest))] if pure else []
    else:
        parts = list(part.args) if part.is_Add or part.is_Mul else []
    found = [_kernels(each, age, states) for each in parts]
    choices = [kernels for kernels in found if kernels is not None]
    if not parts or len(choices) < len(parts):
        return None
    if part.is_Add:
        return [kernel for kernels in choices for kernel in kernels]
    return list(dict.fromkeys(sp.Mul(*choice) for choice in product(*choices)))


def tail_at(integrand: sp.Expr, age: sp.Symbol, values: Mapping[str, Any]) -> Tail:
    """The tail of an integrand that holds no state. The values may be arrays."""
    shapes = [np.shape(values[s.name]) for s in integrand.free_symbols - {age}]
    first = np.zeros(np.broadcast_shapes(*shapes))
    for point in _landmarks(integrand, age):
        first = np.fmax(first, value_of(point, values))
    return tail_of(lambda ages: value_of(integrand, {**values, age.name: ages}), first)


@lru_cache(maxsize=256)
def _landmarks(integrand: sp.Expr, age: sp.Symbol) -> list[sp.Expr]:
    return [*switch_points(integrand, age), *peak_points(integrand, age)]


def kernel_tails(model: Model, values: Mapping[str, Any]) -> list[Tail]:
    """The tails of the kernels in the equations, as far as these values decide them."""
    return [
        tail_at(kernel, age, values)
        for kernel, age, _ in _model_kernels(model.state_symbols, model.equations)
        if all(s.name in values for s in kernel.free_symbols - {age})
    ]


@lru_cache(maxsize=256)
def _model_kernels(
    states: tuple[sp.Symbol, ...], equations: tuple[sp.Expr, ...]
) -> list[tuple[sp.Expr, sp.Symbol, Quadrature]]:
    return [
        (kernel, integral.args[1], integral)
        for integral in endless_integrals(*equations)
        for kernel in kernels_of(integral, states) or ()
    ]


def require_decay(model: Model) -> None:
    """Raise DivergentIntegral if a kernel in the equations does not decay at these parameters."""
    for kernel, age, integral in _model_kernels(model.state_symbols, model.equations):
        names = [s.name for s in kernel.free_symbols - {age}]
        if all(name in model.parameters for name in names):
            values = tuple((name, model.parameters[name]) for name in names)
            if not _decays(kernel, age, values):
                raise DivergentIntegral(NO_DECAY, model.file, line_of(integral, model))


@lru_cache(maxsize=1024)
def _decays(kernel: sp.Expr, age: sp.Symbol, values: tuple[tuple[str, float], ...]) -> bool:
    return bool(np.isfinite(tail_at(kernel, age, dict(values)).reach(NEGLIGIBLE)))


def line_of(integral: Quadrature, model: Model) -> int | None:
    """The line of the first equation that holds this integral, for a message."""
    written = model.written["equations"].mapping()
    pairs = zip(model.states, model.equations, strict=True)
    lines = (written[name].line for name, rate in pairs if name in written and rate.has(integral))
    return next(lines, None)


def moving_kernel(integral: Quadrature, model: Model) -> UnsupportedModel:
    """The refusal of an integral for which `kernels_of` finds none."""
    return UnsupportedModel(
        "a kernel over the whole past whose decay depends on the states or on t is not covered, "
        "since no bound on its tail holds for a whole run; give the integral a finite limit",
        model.file,
        line_of(integral, model),
    )
