"""A model's equations for states that are constant in time."""

from collections.abc import Callable
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp

from lagcheck.analysis.expressions.numeric import (
    Array,
    Function,
    Values,
    are_single,
    as_function,
    as_joint_function,
    as_numbers,
    integrals_of,
)
from lagcheck.analysis.expressions.resting import at_rest as at_rest
from lagcheck.analysis.expressions.resting import looking_back as looking_back
from lagcheck.analysis.expressions.resting import term_sizes
from lagcheck.analysis.expressions.resting import with_factors_outside as with_factors_outside
from lagcheck.analysis.expressions.switches import state_switches
from lagcheck.analysis.steady.conservation import Total, conserved_totals
from lagcheck.analysis.steady.scales import Scales, balanced_scales
from lagcheck.analysis.steady.thresholds import timed_thresholds
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.kernels.parts import require_decay
from lagcheck.model.language.nodes import TIME, Floor, symbol

_Entries = Callable[[Values], list[Any]]
_ON_SWITCH = 1e-11


def just_positive(x: Array) -> Array:
    """Where to take slopes: just above zero, x^n and max(0, x) have those a population sees."""
    return np.where(x == 0, 1e-100, x)


def from_above(slopes_at: Callable[[Array], Array], x: Array) -> Array:
    """The limit of some slopes as the states that are zero at x fall to zero.

    A slope that still falls with them is 0, and one that still rises is infinite, in any units.
    One that has not reached its limit, as with a power x^0.01, is NaN.
    """
    near = slopes_at(just_positive(x))
    if x.all():
        return near
    far = np.abs(slopes_at(np.where(x == 0, 1e-80, x)))
    is_dust = (np.abs(near) < far / 2) | ((far == 0) & np.isfinite(near))
    is_dust |= np.abs(near) < 1e-60  # what is left when terms of the states' own size cancel
    sizes = np.abs(near)
    is_moving = (sizes > (1 + 1e-5) * far) | (far > (1 + 1e-5) * sizes)
    return np.where(
        is_dust, 0.0, np.where(sizes / 2 > far, np.inf, np.where(is_moving, np.nan, near))
    )


def steady_equations(model: Model) -> tuple[sp.Expr, ...]:
    """The n sympy expressions that vanish at an equilibrium, in the order of the states.

    Each past state is replaced by the present one. UnsupportedModel is raised as by `steady_field`.
    """
    return steady_field(model).equations


class SteadyField:
    """f(x) and its derivatives. States have shape (..., n); a parameter may have shape (...).

    f has a row for each of the n equations, and then one for each of the `constraints`.
    """

    def __init__(
        self,
        states: tuple[sp.Symbol, ...],
        equations: tuple[sp.Expr, ...],
        constraints: tuple[sp.Expr, ...] = (),
    ) -> None:
        self.states, self.constraints = states, constraints
        self.equations = tuple(at_rest(row, states) for row in (*equations, *constraints))
        self.switches = state_switches(states, equations)
        self.derivatives = cache(self._derivatives)
        self._slopes = cache(self._slope_function)

    def values(self, x: Array, parameters: Values) -> Values:
        """The parameters and the states by name, as the evaluator takes them."""
        values = as_numbers(parameters)
        columns = x.T if x.ndim <= 2 else np.moveaxis(x, -1, 0)
        values.update(zip(self._names, columns, strict=True))
        return values

    def with_integrals(self, parameters: Values) -> Values:
        """The parameters, with the integrals that they alone decide worked out once for all."""
        with np.errstate(all="ignore"):
            return {**parameters, **self._integrals(as_numbers(parameters))}

    @cached_property
    def _integrals(self) -> Function:
        return integrals_of(self.equations, self.states)

    def residual(self, x: Array, parameters: Values) -> Array:
        """f(x), shape (..., rows)."""
        return self._evaluate(self._rates, x, parameters)

    def size(self, x: Array, parameters: Values) -> Array:
        """The sum of the sizes of each equation's terms: the scale of its rounding error."""
        return self._evaluate(self._sizes, x, parameters)

    def jacobian(self, x: Array, parameters: Values) -> Array:
        """Shape (..., rows, n)."""
        return self.slopes(self._names, x, parameters)

    def slope(self, name: str, x: Array, parameters: Values) -> Array:
        """The derivative of f by one state or parameter."""
        return self.slopes((name,), x, parameters)[..., 0]

    def slopes(self, names: tuple[str, ...], x: Array, parameters: Values) -> Array:
        """The derivatives of f by several, with shape (..., rows, len(names))."""
        slopes = from_above(lambda at: self._evaluate(self._slopes(names), at, parameters), x)
        return slopes.reshape(*x.shape[:-1], len(self.equations), len(names))

    def gaps(self, x: Array, parameters: Values) -> Array:
        """For each of `switches`, a number that changes sign where it flips, and is 0 on it."""
        if not self.switches:
            return np.empty((*x.shape[:-1], 0))
        gaps, sizes = np.split(self._evaluate(self._gaps, x, parameters), 2, axis=-1)
        return np.where(np.abs(gaps) <= _ON_SWITCH * sizes, 0.0, gaps)

    def scales(self, parameters: Values, hint: Array) -> Scales:
        """The states' likely sizes. `hint` stands in where the equations have no scale."""
        return balanced_scales(self.equations, self.states, parameters, hint)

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

    @cached_property
    def _gaps(self) -> _Entries:
        gaps = [
            sp.sin(sp.pi * each.resting) if isinstance(each.node, Floor) else each.resting
            for each in self.switches
        ]
        return as_joint_function([*gaps, *(term_sizes(each.resting) for each in self.switches)])

    def _evaluate(self, function: _Entries, x: Array, parameters: Values) -> Array:
        if x.shape[:-1] == (1,) and are_single(parameters.values()):  # numbers are far quicker
            return self._evaluate(function, x[0], parameters)[None]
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
    """The model's rates for states that are constant in time, ready to be evaluated.

    Raises UnsupportedModel if the model has periodic impulses or depends on t itself, since it then
    has no equilibria, and DivergentIntegral if a kernel over the whole past does not decay.
    """
    if impulses := model.periodic_impulses:
        cause = "a model with periodic impulses has no equilibria to analyse; simulate it"
        raise UnsupportedModel(cause, model.file, impulses[0].line)
    if timed := timed_thresholds(model):
        cause = "this condition depends on t itself, so the model has no equilibria to analyse"
        raise UnsupportedModel(f"{cause}; simulate it", model.file, timed[0].line)
    require_decay(model)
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


def is_autonomous(model: Model) -> bool:
    """Whether the model has equilibria to speak of: nothing drives it, and nothing depends on t."""
    return not (
        model.periodic_impulses
        or timed_thresholds(model)
        or _cached_field(model.state_symbols, model.equations).timed
    )


def level_field(model: Model, totals: tuple[Total, ...] | None = None) -> SteadyField:
    """The steady field, with each conserved total held at the value that the history gives it.

    `totals` are by default those of the model's own parameters.
    """
    field = steady_field(model)
    constraints = []
    for total in conserved_totals(model) if totals is None else totals:
        level = total.level(model)
        level = sp.Float(total.value(model), 17) if level is None else level
        constraints.append(total.functional - level)
    if not constraints:
        return field
    return _cached_field(model.state_symbols, model.equations, tuple(constraints))


def moving_level_field(model: Model) -> SteadyField:
    """`level_field`, for use at other parameters too, where the totals may have other values."""
    for total in conserved_totals(model):
        total.require_kept_at_thresholds(model)
        if total.level(model) is None:
            raise UnsupportedModel(
                f"{total.text(model)} is conserved, but an impulse changes it by an amount that "
                "takes a run to find at each value of the parameters; start after that impulse",
                model.file,
                model.impulses[0].line,
            )
    return level_field(model)


def history_state(model: Model, parameters: Values | None = None) -> Array:
    """The history at the start, with shape (..., n) if the parameters are arrays."""
    parameters = model.parameters if parameters is None else parameters
    values = as_numbers(parameters)
    with np.errstate(all="ignore"):
        values["t"] = as_function(model.start)(values)
        states = [as_function(history)(values) for history in model.history]
    return np.stack(np.broadcast_arrays(*states), axis=-1).astype(float)


def state_scales(model: Model) -> Scales:
    """The likely sizes of the model's states at its equilibria."""
    return _scales(level_field(model), tuple(model.parameters.items()), (*history_state(model),))


@lru_cache(maxsize=64)
def _scales(
    field: SteadyField, parameters: tuple[tuple[str, float], ...], history: tuple[float, ...]
) -> Scales:
    return field.scales(dict(parameters), np.array(history))
