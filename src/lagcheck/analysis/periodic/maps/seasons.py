"""When a map's coefficients repeat, which may be only after a switch at some date."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from lagcheck.analysis.expressions.numeric import evaluate
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.language.nodes import TIME, Where, affine
from lagcheck.model.seasons import season_period


class Seasons(NamedTuple):
    """From the time `begin` on, the coefficients repeat after `period` steps, or never if None.

    `begin` is the model's start, or a whole number of periods later if it has a switch at a date.
    """

    period: int | None
    begin: int


@lru_cache(maxsize=64)
def seasons_of(model: Model) -> Seasons:
    """The period of a map's coefficients. It is 1 if they are constant.

    >>> from lagcheck import parse_model
    >>> seasons_of(parse_model("{next: {x: (2 + cos(pi*t/2))*x/(1 + x)}, history: {x: 1}}"))
    Seasons(period=4, begin=0)
    """
    start, dates = int(model.start_time), []

    def in_the_end(gap: sp.Expr, above: sp.Expr, below: sp.Expr) -> sp.Expr:
        line = affine(gap, TIME)
        if line is None or any(s.name not in model.parameters for s in gap.free_symbols - {TIME}):
            return Where(gap, above, below)
        offset, slope = (evaluate(part, model.parameters) for part in line)
        dates.append(-offset / slope if slope else -math.inf)
        return above if (slope or offset) > 0 else below

    # At whole steps (-1)^t is a cosine.
    late = sp.Tuple(*model.equations).replace(Where, in_the_end)
    signs = (power for power in late.atoms(sp.Pow) if power.base == -1)
    late = late.xreplace({sign: sp.cos(sp.pi * sign.exp) for sign in signs})
    begin = max([start, *(math.floor(date) + 1 for date in dates if math.isfinite(date))])
    try:
        period = round(season_period(replace(model, equations=tuple(late))) or 1)
    except UnsupportedModel:
        return Seasons(None, begin)
    return Seasons(period, start + period * math.ceil((begin - start) / period))
