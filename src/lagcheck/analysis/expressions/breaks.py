"""Where to cut an integral over a past that has jumps and kinks, as impulses give it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.model.language.nodes import Past, Quadrature, affine, switch_points

_Array = NDArray[np.float64]

BREAKS = "_breaks"
"""The key among an expression's values of the `Breaks` of its past, if that has any."""


@dataclass(frozen=True, eq=False)
class Breaks:
    """Times between which one panel of Gauss nodes resolves a periodic solution.

    They are start + period*(phase + k), where the `phases` rise within [0, 1) and k is any whole
    number. The solution's jumps and kinks are among them.
    """

    phases: _Array
    period: float
    start: float = 0.0

    def between(self, a: _Array, b: _Array) -> _Array:
        """The breaks between each pair of times, along a new first axis.

        A pair that holds fewer breaks than another is filled up with those that follow it.

        >>> Breaks(np.array([0, 0.25]), period=2).between(np.array(-1.0), np.array(2.2))
        array([0. , 0.5, 2. ])
        """
        first, last = self._count(np.minimum(a, b)), self._count(np.maximum(a, b))
        numbers = np.add.outer(np.arange(np.max(last - first)), first)
        periods, places = np.divmod(numbers, len(self.phases))
        return np.asarray(self.start + self.period * (periods + self.phases[places]))

    def _count(self, time: _Array) -> NDArray[np.intp]:
        """The number of the first break after this time."""
        periods, phase = np.divmod(np.nan_to_num(time - self.start) / self.period, 1.0)
        within = np.searchsorted(self.phases, phase, side="right")
        return np.asarray(periods.astype(np.intp) * len(self.phases) + within)


@lru_cache(maxsize=1024)
def edge_times(expression: sp.Expr) -> tuple[sp.Expr, ...]:
    """The past times such that the expression is not smooth when a jump of a state passes one.

    They are the times that it reads. In an integral they are those read at its limits, and where
    its kernel jumps.
    """
    if isinstance(expression, Past):
        return (expression.args[1],)
    if not isinstance(expression, Quadrature):
        return tuple(dict.fromkeys(time for part in expression.args for time in edge_times(part)))
    body, variable, lo, hi = expression.args
    edges = (lo, hi, *switch_points(body, variable))
    times = (time.xreplace({variable: edge}) for time in edge_times(body) for edge in edges)
    return tuple(dict.fromkeys(time for time in times if not time.has(sp.oo, -sp.oo, sp.nan)))


def lines_read(body: sp.Expr, variable: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """(offset, slope) of each of the body's `edge_times` that is linear in the variable."""
    return [line for time in edge_times(body) if (line := affine(time, variable))]


def has_curved_lag(integral: Quadrature) -> bool:
    """Whether the integral reads the past at a time that is not linear in its variable."""
    body, variable = integral.args[:2]
    times = (time for time in edge_times(body) if variable in time.free_symbols)
    return any(affine(time, variable) is None for time in times)
