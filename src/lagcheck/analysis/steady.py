"""A model's equations for states that are constant in time."""

from collections.abc import Callable
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp

from lagcheck.analysis.numeric import Array, Values, as_joint_function
from lagcheck.analysis.resting import at_rest as at_rest
from lagcheck.analysis.resting import looking_back as looking_back
from lagcheck.analysis.resting import term_sizes
from lagcheck.analysis.resting import with_factors_outside as with_factors_outside
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.nodes import TIME, symbol

_Entries = Callable[[Values], list[Any]]


def just_positive(x: Array) -> Array:
    """Where to take slopes: just above zero, x^n and max(0, x) have those a population sees."""
    return np.where(x == 0, 1e-100, x)


def steady_equations(model: Model) -> tuple[sp.Expr, ...]:
    """The expressions that vanish at an equilibrium, in sympy."""
    return steady_field(model).equations


class SteadyField:
    """f(x) and its derivatives. States have shape (..., n); a parameter may have shape (...)."""

    def __init__(self, states: tuple[sp.Symbol, ...], equations: tuple[sp.Expr, ...]) -> None:
        self.states = states
        self.equations = tuple(at_rest(equation, states) for equation in equations)
        self.derivatives = cache(self._derivatives)
        self._slopes = cache(self._slope_function)

    def values(self, x: Array, parameters: Values) -> Values:
        values: dict[str, Any] = {name: np.float64(value) for name, value in parameters.items()}
        columns = x if x.ndim == 1 else np.moveaxis(x, -1, 0)
        values.update(zip(self._names, columns, strict=True))
        return values

    def residual(self, x: Array, parameters: Values) -> Array:
        return self._evaluate(self._rates, x, parameters)

    def size(self, x: Array, parameters: Values) -> Array:
        """The sum of the sizes of each equation's terms: the scale of its rounding error."""
        return self._evaluate(self._sizes, x, parameters)

    def jacobian(self, x: Array, parameters: Values) -> Array:
        """Shape (..., n, n)."""
        return self.slopes(self._names, x, parameters)

    def slope(self, name: str, x: Array, parameters: Values) -> Array:
        """The derivative of f by one state or parameter."""
        return self.slopes((name,), x, parameters)[..., 0]

    def slopes(self, names: tuple[str, ...], x: Array, parameters: Values) -> Array:
        """The derivatives of f by several, with shape (..., n, len(names))."""
        slopes = self._evaluate(self._slopes(names), just_positive(x), parameters)
        slopes[np.abs(slopes) < 1e-70] = 0.0
        return slopes.reshape(*x.shape, len(names))

    @cached_property
    def timed(self) -> list[int]:
        """The equations that depend on t itself."""
        return [i for i, equation in enumerate(self.equations) if TIME in equation.free_symbols]

    def _derivatives(self, name: str) -> tuple[sp.Expr, ...]:
        return tuple(equation.diff(symbol(name)) for equation in self.equations)

    def _slope_function(self, names: tuple[str, ...]) -> _Entries:
        rows = zip(*map(self.derivatives, names), strict=True)
        return as_joint_function(entry for row in rows for entry in row)

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return tuple(state.name for state in self.states)

    @cached_property
    def _rates(self) -> _Entries:
        return as_joint_function(self.equations)

    @cached_property
    def _sizes(self) -> _Entries:
        return as_joint_function(map(term_sizes, self.equations))

    def _evaluate(self, function: _Entries, x: Array, parameters: Values) -> Array:
        with np.errstate(all="ignore"):
            entries = function(self.values(x, parameters))
        if x.ndim == 1:
            return np.array(entries, float)
        out = np.empty((*x.shape[:-1], len(entries)))
        for i, entry in enumerate(entries):
            out[..., i] = entry
        return out


_cached_field = lru_cache(maxsize=64)(SteadyField)


def steady_field(model: Model) -> SteadyField:
    """Refuses, by name, a model that has no equilibria to speak of."""
    if impulses := model.periodic_impulses:
        cause = "a model with periodic impulses has no equilibria to analyse; simulate it"
        raise UnsupportedModel(cause, model.file, impulses[0].line)
    field = _cached_field(model.state_symbols, model.equations)
    if field.timed:
        name = model.states[field.timed[0]]
        raise UnsupportedModel(
            f"the equation of '{name}' depends on t itself, and only an autonomous model "
            "has equilibria to analyse; simulate it",
            model.file,
            model.written["equations"].mapping()[name].line,
        )
    return field
