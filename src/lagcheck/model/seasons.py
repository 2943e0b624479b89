"""The period with which a model's coefficients repeat in time.

It is read from the formulas. Each sine, cosine, tangent, `mod` or `floor` of a straight line in t
repeats, and a model has seasons if t enters through nothing else.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import sympy as sp

from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model.language.nodes import TIME, real_value, symbol
from lagcheck.model.language.periods import Repeats, repeats_after, repeats_of
from lagcheck.model.model import Model

_MOST_ROUNDS = 64
"""A common period is at most so many times the longest one."""


def seasonal_formulas(model: Model) -> tuple[sp.Expr, ...]:
    """The formulas that apply for ever: the rates, and the impulses that keep coming."""
    lasting = [impulse for impulse in model.impulses if not impulse.at]
    jumps = (value for impulse in lasting for value in impulse.values)
    return (*model.equations, *jumps, *(impulse.when for impulse in model.threshold_impulses))


def _repeats(model: Model) -> Repeats:
    return repeats_of(seasonal_formulas(model), model.state_symbols)


def has_seasons(model: Model) -> bool:
    """Whether coefficients vary with t, and only periodically, or the file says that they do.

    Their periods may yet have no common multiple, which `season_period` tells.
    """
    repeats = _repeats(model)
    return repeats.in_coefficients and (repeats.trend is None or model.period is not None)


def is_driven(model: Model) -> bool:
    """Whether seasons or periodic impulses set the period of the model's orbits."""
    return bool(model.periodic_impulses) or has_seasons(model)


def drivers(model: Model) -> str:
    """What a message calls that which drives the model."""
    if not has_seasons(model):
        return "impulses"
    return "seasons and impulses" if model.periodic_impulses else "seasons"


def season_period(model: Model) -> float | None:
    """The time after which the coefficients repeat, at the model's parameters.

    For a map it is a whole number of steps. The times of periodic impulses do not count.

    Returns:
        The period, or None if nothing varies with t.

    Raises:
        UnsupportedModel: A coefficient is not periodic, or two periods are incommensurate.
        InputError: The file states a `period` that is wrong at these parameters.

    Example:
        >>> from lagcheck import parse_model
        >>> season_period(parse_model("{equations: {x: sin(pi*t/3)^2 - x}, history: {x: 1}}"))
        3.0
        >>> text = "{equations: {x: 'cos(pi*t) - where(mod(t, 3) < 1, x, 0)'}, history: {x: 1}}"
        >>> season_period(parse_model(text))
        6.0
    """
    repeats = _repeats(model)
    lengths = [abs(_value(period, model.parameters)) for period in repeats.periods]
    lengths = [length for length in lengths if 0 < length < math.inf]  # sin(0*t) stands still
    if lengths and model.is_map:
        lengths.append(1.0)
    found = common_period(lengths) if lengths and repeats.trend is None else None
    if model.period is not None:
        stated = _value(model.period, model.parameters)
        if not 0 < stated < math.inf:
            raise model.written["period"].error(f"'period' must be positive, and is {stated:g}")
        if repeats.trend is None and all(_is_whole(stated / length) for length in lengths):
            return (found or stated) if lengths else None
        _require_period(model, stated, found)
        return stated
    if repeats.trend is not None:
        raise _not_periodic(model, repeats.trend)
    if lengths and found is None:
        listed = " and ".join(f"{length:.6g}" for length in sorted(set(lengths)))
        cause = f"the seasons are incommensurate: their periods, {listed}, have no common multiple"
        raise UnsupportedModel(f"{cause} that is short; simulate the model", model.file)
    return found


def common_period(periods: Collection[float]) -> float | None:
    """The least common multiple of some positive times; None if they have no short one.

    >>> common_period([0.5, 0.75]), common_period([1, 2**0.5])
    (1.5, None)
    """
    ratios = [max(periods) / period for period in periods]
    fractions = [Fraction(ratio).limit_denominator(_MOST_ROUNDS) for ratio in ratios]
    rounds = math.lcm(*(fraction.denominator for fraction in fractions))
    if rounds > _MOST_ROUNDS or not all(map(math.isclose, fractions, ratios)):
        return None
    return max(periods) * rounds


def without_idle_seasons(model: Model, moving: Iterable[str] = ()) -> Model:
    """The model without the seasons that have no strength, because a parameter is zero.

    That parameter no longer acts in the result, so name under `moving` any that is to be varied.

    >>> from lagcheck import parse_model
    >>> model = parse_model("{equations: {x: a*sin(t) - x}, parameters: {a: 0}, history: {x: 1}}")
    >>> without_idle_seasons(model).equations, has_seasons(without_idle_seasons(model, ["a"]))
    ((-x,), True)
    """
    idle = {name for name, value in model.parameters.items() if value == 0} - set(moving)
    if not (idle and _repeats(model).in_coefficients):
        return model
    zeros = {symbol(name): sp.S.Zero for name in idle}

    def put(formulas: tuple[sp.Expr, ...]) -> tuple[sp.Expr, ...]:
        return tuple(each.xreplace(zeros) if each.has(TIME) else each for each in formulas)

    impulses = tuple(replace(each, values=put(each.values)) for each in model.impulses)
    plain = replace(model, equations=put(model.equations), next=put(model.next), impulses=impulses)
    is_defined = not sp.Tuple(*seasonal_formulas(plain)).has(sp.nan, sp.zoo)
    return plain if is_defined and _repeats(plain) != _repeats(model) else model


def _value(formula: sp.Expr, parameters: Mapping[str, float]) -> float:
    return _value_at(formula, tuple((s, parameters[s.name]) for s in formula.free_symbols))


@lru_cache(maxsize=1024)
def _value_at(formula: sp.Expr, values: tuple[tuple[sp.Symbol, float], ...]) -> float:
    return real_value(formula.xreplace({name: sp.Float(value) for name, value in values}))


def _is_whole(ratio: float) -> bool:
    return math.isclose(ratio, round(ratio))


def _require_period(model: Model, stated: float, found: float | None) -> None:
    """Raise InputError unless the formulas' values repeat after this time."""
    if model.is_map and not _is_whole(stated):
        raise model.written["period"].error("the period of a map is a whole number of steps")
    values = tuple(model.parameters.items())
    formulas, span = seasonal_formulas(model), max(stated, found or 0.0)
    if not repeats_after(formulas, stated, values, model.start_time, span, model.is_map):
        truth = f"; they repeat after {found:.10g}" if found else ""
        cause = f"the coefficients do not repeat after the period {stated:.10g}{truth}"
        raise InputError(cause, model.file, model.written["period"].line)


def _not_periodic(model: Model, place: int) -> UnsupportedModel:
    part, line = "an impulse", None
    if place < len(model.states):
        name = model.states[place]
        part, line = f"the equation of '{name}'", model.written["equations"].mapping()[name].line
    cause = f"{part} depends on t itself, and is not seen to be periodic"
    advice = "simulate the model, or state its 'period' if it has one"
    return UnsupportedModel(f"{cause}; {advice}", model.file, line)
