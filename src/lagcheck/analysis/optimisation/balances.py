"""Equilibria at which some parameters, the controls, are set by further conditions."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import sympy as sp

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.steady import search
from lagcheck.analysis.steady.equations import (
    SteadyField,
    history_state,
    moving_level_field,
    state_scales,
)
from lagcheck.analysis.steady.scales import Scales
from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.language.nodes import symbol
from lagcheck.model.maps import step_parameters

Bounds = Mapping[str, tuple[float, float]]
"""The least and the greatest value of each control."""
ANY_EFFORT = (0.0, np.inf)

_STARTS, _ITERATIONS = 512, 60
_DECADES = 3
_DUST = 1e-9
"""A state this small beside its usual size is zero, but for rounding."""


def require_smooth_parameter(model: Model, name: str) -> None:
    """Raise InputError unless `name` is a parameter that can take any value in a range."""
    model.require_parameter(name)
    if model.is_map and name in step_parameters(model):
        raise UnsupportedModel(f"'{name}' counts the steps of a map, so it cannot vary smoothly")


def controlled_field(
    model: Model, unknowns: Sequence[sp.Symbol], conditions: Sequence[sp.Expr]
) -> SteadyField:
    """The steady equations and the `conditions`, in the states and then the further `unknowns`."""
    level, n = moving_level_field(model), len(model.states)
    resting = SteadyField(model.state_symbols, tuple(conditions)).equations
    rates, totals = level.equations[:n], level.equations[n:]
    return SteadyField((*model.state_symbols, *unknowns), (*rates, *resting), totals)


def positive_solutions(
    model: Model,
    field: SteadyField,
    bounds: Bounds,
    parameters: Mapping[str, float],
    completed: Callable[[Array], Array] = lambda starts: starts,
) -> list[Array]:
    """The zeros of a `controlled_field` with every state positive and the controls in bounds.

    Its first further unknowns are the controls. `completed` adds columns for any others to starts
    of shape (m, states + controls). Raises UnsupportedModel if the zeros are not isolated.
    """
    n, k = len(model.states), len(bounds)
    for name, (lo, hi) in bounds.items():
        model.require_parameter(name)
        if not lo < hi:
            raise InputError(f"the range of '{name}' must rise, not go from {lo:g} to {hi:g}")
    starts = completed(_starts(model, bounds))
    starts = starts[np.isfinite(starts).all(axis=1)]
    if not len(starts):
        return []
    sizes = np.median(np.abs(starts), axis=0)
    sizes = np.where(sizes > 0, sizes, field.scales(parameters, sizes).typical)
    scales = Scales(sizes, np.full(1, float(_DECADES)))
    found = search.newton(field, starts, parameters, scales=scales, iterations=_ITERATIONS)
    lo, hi = np.array(list(bounds.values())).T
    controls, slack = found[:, n : n + k], _DUST * scales.typical[n : n + k]
    is_inside = ((controls >= lo - slack) & (controls <= hi + slack)).all(axis=1)
    is_inside &= (found[:, :n] > _DUST * state_scales(model).finest).all(axis=1)
    solutions = search.distinct(field, found[is_inside], parameters, scales)
    if not all(is_isolated for _, is_isolated in solutions):
        raise UnsupportedModel(
            f"the conditions do not fix {' and '.join(bounds)}: their solutions form a continuum",
            model.file,
        )
    return sorted((z for z, _ in solutions), key=lambda z: tuple(z[n : n + k]))


def _starts(model: Model, bounds: Bounds) -> Array:
    """Seeded controls, each with a positive equilibrium if it has one, and else random states."""
    random, level = np.random.default_rng(0), moving_level_field(model)
    names = tuple(map(symbol, bounds))
    hint = np.append(np.abs(history_state(model)), [abs(model.parameters[k]) for k in bounds])
    usual = SteadyField((*model.state_symbols, *names), level.equations)
    typical = usual.scales(model.parameters, hint).typical
    controls = {}
    for (name, (lo, hi)), size in zip(bounds.items(), typical[-len(bounds) :], strict=True):
        centres = random.choice([size, abs(model.parameters[name]) or size], _STARTS)
        reach = random.choice([1, _DECADES], _STARTS)
        around = centres * 10 ** (reach * random.uniform(-1, 1, _STARTS))
        if np.isfinite(hi):
            is_kept = (around > lo) & (around < hi) & (random.random(_STARTS) < 0.5)
            around = np.where(is_kept, around, random.uniform(lo, hi, _STARTS))
        controls[name] = around
    parameters = {**model.parameters, **controls}
    scales = Scales(typical[: -len(bounds)], np.zeros(1))
    states = search.positive_starts(_STARTS, scales)
    resting = search.newton(level, states, parameters, True, state_scales(model), _ITERATIONS)
    states = np.where(np.isfinite(resting), resting, states)
    return np.column_stack([states, *controls.values()])


def bionomic_equilibria(
    model: Model, profits: Sequence[sp.Expr], bounds: Bounds
) -> list[dict[str, float]]:
    """The positive equilibria of open access, at which no fleet makes a profit.

    There is one of the `profits` for each effort in `bounds`. Each result gives the efforts and the
    states by name. An effort of zero earns nothing trivially, and does not count.

    >>> from lagcheck.model import parse_model
    >>> model = parse_model("{equations: {x: x*(1 - x - E)}, parameters: {E: 0}, history: {x: 1}}")
    >>> [found] = bionomic_equilibria(model, [model.expression("(4*x - 1)*E")], {"E": (0, 9)})
    >>> round(found["E"], 9), round(found["x"], 9)
    (0.75, 0.25)
    """
    if len(profits) != len(bounds):
        raise InputError("give one profit for each control")
    efforts = [symbol(name) for name in bounds]
    field = controlled_field(model, efforts, [_per_effort(p, efforts) for p in profits])
    names = [*model.states, *bounds]
    points = positive_solutions(model, field, bounds, model.parameters)
    return [dict(zip(names, z.tolist(), strict=True)) for z in points]


def _per_effort(profit: sp.Expr, efforts: Sequence[sp.Symbol]) -> sp.Expr:
    """The profit without a factor that is an effort."""
    factors = sp.Mul.make_args(sp.factor_terms(profit))
    return sp.Mul(*(factor for factor in factors if factor.as_base_exp()[0] not in efforts))
