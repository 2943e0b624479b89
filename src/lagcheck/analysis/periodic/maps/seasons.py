"""After how many steps a map's coefficients repeat.

A map sees its coefficients at whole steps only. So cos(2*pi*t/2.5) repeats after 5 steps, and
sin(t) never does. That is found from their values, which serves for mod, floor and (-1)^t alike.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from lagcheck.analysis.expressions.numeric import Array, as_function, as_numbers, evaluate
from lagcheck.model import Model
from lagcheck.model.language.nodes import TIME, Past, Quadrature, Where, affine

LONGEST_SEASON = 1024
_ALIKE = 1e-11
"""The share by which a coefficient may differ a period on. It grows with t, as rounding does."""
_FAR = 10 ** np.arange(1, 7)
"""After so many periods, too, a coefficient must be what it was."""


class Seasons(NamedTuple):
    """From the time `begin` on, the coefficients repeat after `period` steps, or never if None.

    `begin` is the model's start, or a whole number of periods later if it has a switch at a date.
    """

    period: int | None
    begin: int


def seasons_of(model: Model) -> Seasons:
    """The least period of a map's coefficients. It is 1 if they are constant.

    >>> from lagcheck import parse_model
    >>> seasons_of(parse_model("{next: {x: (2 + cos(pi*t/2))*x/(1 + x)}, history: {x: 1}}"))
    Seasons(period=4, begin=0)
    """
    start, coefficients = int(model.start_time), _coefficients(model.next, model.state_symbols)
    if not coefficients:
        return Seasons(1, start)
    lines = (affine(gap.args[0], TIME) for gap in sp.Tuple(*coefficients).atoms(Where))
    dates = [evaluate(-offset / slope, model.parameters) for offset, slope in filter(None, lines)]
    begin = max([start, *(math.floor(date) + 1 for date in dates if math.isfinite(date))])

    def values_at(times: Array) -> Array:
        values = as_numbers(model.parameters) | {"t": times}
        with np.errstate(all="ignore"):
            return np.array([as_function(each)(values) + 0 * times for each in coefficients]).T

    times = begin + np.arange(2.0 * LONGEST_SEASON)
    values = values_at(times)
    blur = _ALIKE * np.abs(values).max(axis=0)
    returns = (np.abs(values[: LONGEST_SEASON + 1] - values[0]) <= blur).all(axis=1)
    for period in np.flatnonzero(returns)[1:].tolist():
        if np.all(np.abs(values[period:] - values[:-period]) <= blur) and all(
            np.all(np.abs(values_at(times[:period] + far * period) - values[:period]) <= far * blur)
            for far in _FAR
        ):
            return Seasons(period, start + period * math.ceil((begin - start) / period))
    return Seasons(None, begin)


@lru_cache(maxsize=256)
def _coefficients(rules: tuple[sp.Expr, ...], states: tuple[sp.Symbol, ...]) -> tuple[sp.Expr, ...]:
    """The largest parts of the formulas that depend on t and on no state."""

    def within(part: sp.Expr) -> list[sp.Expr]:
        if isinstance(part, Past) or not part.has(TIME):
            return []
        if not part.has(Past, *states):
            return [part]
        if isinstance(part, Quadrature):  # its own parts have no value outside it
            return [TIME]
        if isinstance(part, Where) and not part.args[0].has(Past, *states):
            side = Where(part.args[0], sp.S.One, sp.S.Zero)
            return [*within(side), *within(part.args[1]), *within(part.args[2])]
        if part.is_Add:  # mod(t, 5) is t - 5*floor(t/5), whose terms repeat only together
            own = [term for term in part.args if not term.has(Past, *states)]
            others = (each for term in part.args if term not in own for each in within(term))
            return [*within(sp.Add(*own)), *others]
        return [each for argument in part.args for each in within(argument)]

    return tuple(dict.fromkeys(each for rule in rules for each in within(rule)))
