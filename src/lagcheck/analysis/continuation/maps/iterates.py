"""The late iterates of a map at many values of a parameter: the points of an orbit diagram."""

from contextlib import suppress

import numpy as np

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.errors import SolverError
from lagcheck.model import Model
from lagcheck.model.maps import map_lags
from lagcheck.solve import simulate

_TRANSIENT, _TRANSIENT_PER_LAG = 3000, 100


def late_iterates(
    model: Model, parameter: str, lo: float, hi: float, count: int = 700, kept: int = 200
) -> tuple[Array, Array]:
    """Run a map from its history at evenly spaced values of a parameter, and keep the last steps.

    The first 3,000 steps are left out, and 100 more for each step of the longest lag.

    Args:
        model: a map.
        parameter, lo, hi: the name of the parameter that moves, and the ends of its range.
        count: how many values it takes.
        kept: how many iterates are kept at each.

    Returns:
        The values, shape (count,), and the iterates, shape (count, kept, n). Those of a run that
        fails are NaN.

    >>> from lagcheck import parse_model
    >>> model = parse_model("{next: {x: r*x*(1 - x)}, parameters: {r: 2}, history: {x: 0.1}}")
    >>> late_iterates(model, "r", 2, 3.2, count=2, kept=2)[1].round(3).tolist()
    [[[0.5], [0.5]], [[0.513], [0.799]]]
    """
    values = np.linspace(lo, hi, count)
    transient = _TRANSIENT + _TRANSIENT_PER_LAG * max(map_lags(model).values(), default=0)
    times = model.start_time + transient + np.arange(kept)
    iterates = np.full((count, kept, len(model.states)), np.nan)
    for row, value in enumerate(values):
        with suppress(SolverError):
            there = model.with_parameters({parameter: value})
            iterates[row] = simulate(there, times[-1], through_troughs=True)(times)
    return values, iterates
