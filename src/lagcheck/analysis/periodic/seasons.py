"""Seasons as the periodic problem sees them: its clock, and the points that its mesh must hold."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.polynomial.legendre import leggauss

from lagcheck.analysis.expressions.numeric import Array, as_function, as_numbers
from lagcheck.analysis.expressions.resting import looking_back
from lagcheck.model import Model
from lagcheck.model.language.nodes import TIME, Floor, Past, Quadrature, Where, subexpressions
from lagcheck.model.seasons import has_seasons

_Parameters = tuple[tuple[str, float], ...]

_DIGITS_EARLY = 11
_SAMPLES, _SECTIONS, _ROUNDS = 4096, 64, 7
"""A switch is sought among so many samples, and its bracket then cut up so finely, so often."""
_SAME_PHASE = 1e-9
_NODES, _WEIGHTS = leggauss(6)
_FIRST_INTERVALS, _PANELS, _MOST_HALVINGS, _RESOLVED = 8, 32, 10, 1e-10


def on_orbit_clock(
    formulas: tuple[sp.Expr, ...], model: Model, period: float | None = None
) -> tuple[sp.Expr, ...]:
    """The formulas with t counted from the model's start, as it is along an orbit.

    With the orbit's `period`, coefficients that switch are read a tiny share of it early. The last
    collocation point of an interval is its end, and must get that interval's value.
    """
    if not has_seasons(model):
        return formulas
    shift = model.start
    if period and _switches(formulas, model.state_symbols):
        shift -= sp.Integer(10) ** (round(math.log10(period)) - _DIGITS_EARLY)
    return _shifted(formulas, shift)


@lru_cache(maxsize=256)
def _shifted(formulas: tuple[sp.Expr, ...], shift: sp.Expr) -> tuple[sp.Expr, ...]:
    moved = (looking_back(formula).xreplace({TIME: TIME + shift}) for formula in formulas)
    return tuple(each.replace(Past, lambda i, time: Past(i, time - shift)) for each in moved)


def has_switching_seasons(model: Model) -> bool:
    """Whether a coefficient has a jump or a corner at set times, as term-time forcing has."""
    return has_seasons(model) and bool(_switches(model.equations, model.state_symbols))


def switch_phases(model: Model, period: float) -> Array:
    """Where a coefficient has a jump or a corner, as shares from 0 to 1 of this period.

    >>> from lagcheck import parse_model
    >>> model = parse_model("{equations: {x: 'where(mod(t, 4) < 1, 1, -x)'}, history: {x: 1}}")
    >>> switch_phases(model, 4.0).round(12).tolist()
    [0.0, 0.25]
    """
    switches = _switches(model.equations, model.state_symbols) if has_seasons(model) else ()
    return _switch_phases(switches, _used(switches, model), model.start_time, period)


def resolving_phases(model: Model, period: float) -> Array:
    """Further mesh points, as shares of this period, where the coefficients change sharply.

    The mesh adapts to the orbit, which does not feel a season that acts only on an absent species.
    That species' multiplier does.
    """
    if not has_seasons(model):
        return np.empty(0)
    coefficients = coefficients_of(model.equations, model.state_symbols)
    corners = tuple(switch_phases(model, period).tolist())
    used = _used(coefficients, model)
    return _resolving_phases(coefficients, used, model.start_time, period, corners)


def _is_coefficient(part: sp.Expr, unknown: tuple[sp.Symbol, ...]) -> bool:
    return TIME in part.free_symbols and not part.has(Past, *unknown)


def _unknowns(rates: tuple[sp.Expr, ...], states: tuple[sp.Symbol, ...]) -> tuple[sp.Symbol, ...]:
    return (*states, *(integral.args[1] for integral in sp.Tuple(*rates).atoms(Quadrature)))


@lru_cache(maxsize=256)
def _switches(rates: tuple[sp.Expr, ...], states: tuple[sp.Symbol, ...]) -> tuple[sp.Expr, ...]:
    """For each switch on t alone, a formula that changes only where it flips. Inner ones first."""
    unknown = _unknowns(rates, states)
    return tuple(
        part if isinstance(part, Floor) else Where(part.args[0], 1, 0)
        for part in subexpressions(*rates)
        if isinstance(part, Where | Floor) and _is_coefficient(part.args[0], unknown)
    )


@lru_cache(maxsize=256)
def coefficients_of(
    rates: tuple[sp.Expr, ...], states: tuple[sp.Symbol, ...]
) -> tuple[sp.Expr, ...]:
    """The largest parts that hold t, but no state and no integral."""
    unknown = _unknowns(rates, states)

    def within(part: sp.Expr) -> Iterator[sp.Expr]:
        if _is_coefficient(part, unknown):
            yield part
        elif not isinstance(part, Past):
            for argument in part.args:
                yield from within(argument)

    return tuple(dict.fromkeys(part for rate in rates for part in within(rate)))


def _used(formulas: tuple[sp.Expr, ...], model: Model) -> _Parameters:
    names = {symbol.name for formula in formulas for symbol in formula.free_symbols}
    return tuple(item for item in model.parameters.items() if item[0] in names)


def _of_phase(
    formula: sp.Expr, parameters: _Parameters, start: float, period: float
) -> Callable[[Array], Array]:
    function, values = as_function(formula), as_numbers(dict(parameters))

    def at(phases: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(function(values | {"t": start + period * phases}))

    return at


@lru_cache(maxsize=256)
def _switch_phases(
    switches: tuple[sp.Expr, ...], parameters: _Parameters, start: float, period: float
) -> Array:
    found = np.empty(0)
    for switch in switches:
        side = _of_phase(switch, parameters, start, period)
        # A short season lies next to an inner switch, as in mod(t, 1) < 1e-6.
        beside = np.add.outer(found, [-_SAME_PHASE, _SAME_PHASE]).ravel() % 1
        ends = [-_SAME_PHASE, _SAME_PHASE, 1 - _SAME_PHASE]
        grid = np.unique([*ends, *beside, *np.arange(1, _SAMPLES) / _SAMPLES])
        flips = np.flatnonzero(np.diff(side(grid)) != 0)
        lo, hi, rows = grid[flips], grid[flips + 1], np.arange(len(flips))
        for _ in range(_ROUNDS):
            points = np.linspace(lo, hi, _SECTIONS + 1, axis=1)
            first = np.argmax(np.diff(side(points), axis=1) != 0, axis=1)
            lo, hi = points[rows, first], points[rows, first + 1]
        found = np.union1d(found, np.where(np.abs(hi - hi.round()) < _SAME_PHASE, 0.0, hi))
    return np.asarray(found[np.diff(found, prepend=-1) > _SAME_PHASE])


@lru_cache(maxsize=256)
def _resolving_phases(
    coefficients: tuple[sp.Expr, ...],
    parameters: _Parameters,
    start: float,
    period: float,
    corners: tuple[float, ...],
) -> Array:
    """Halve each interval over which Gauss's rule misses the integral of a coefficient."""
    functions = [_of_phase(each, parameters, start, period) for each in coefficients]
    mesh = np.union1d(corners, np.linspace(0, 1, _FIRST_INTERVALS + 1))
    added = np.empty(0)
    for _ in range(_MOST_HALVINGS):
        panels = np.linspace(mesh[:-1], mesh[1:], _PANELS + 1, axis=1)
        is_rough = np.zeros(len(mesh) - 1, bool)
        for function in functions:
            fine = _integrals(function, panels)
            misses = np.abs(_integrals(function, mesh) - fine.sum(axis=1))
            is_rough |= misses > _RESOLVED * np.abs(fine).sum()
        if not is_rough.any():
            break
        lo, hi = mesh[:-1][is_rough], mesh[1:][is_rough]
        added = np.unique([*added, *lo, *hi, *(lo + hi) / 2])
        mesh = np.union1d(mesh, added)
    return added


def _integrals(function: Callable[[Array], Array], edges: Array) -> Array:
    """Over each interval between these edges, along their last axis."""
    halves = np.diff(edges)[..., None] / 2
    return np.asarray(halves * function(edges[..., :-1, None] + halves * (_NODES + 1)) @ _WEIGHTS)
