"""What a conclusion about all solutions implies for the equilibria, which take no run to find.

A solution can rest at any positive equilibrium, and can end at any stable one. So each of those
must meet the conclusion, and the limit that it names must exist and be stable. A case that fails
here is only a suspect: the conclusion is then tried on it in full.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lagcheck.analysis.equilibria.margins import invasion_margins, oscillation_margins
from lagcheck.analysis.expressions.numeric import Array, Values
from lagcheck.analysis.steady.search import select
from lagcheck.analysis.steady.thresholds import lies_beyond_threshold
from lagcheck.claims.theorems.cases import Cases, Space
from lagcheck.claims.theorems.theorem import Margin
from lagcheck.model import Model
from lagcheck.model.sources import without_source

Meets = Callable[[Cases, Array], NDArray[np.bool_]]
"""Whether a solution that rests at x, shape (cases, k, n), would meet the conclusion."""
Estimate = Callable[[Model, Array, Values], Array]

_MOST_FACES, _MOST_STATES, _BESIDE = 12, 10, 1e-3


class _Equilibria(NamedTuple):
    """`x` has shape (cases, k, n), and is NaN where none was found. The masks have (cases, k)."""

    x: Array
    is_right: NDArray[np.bool_]
    is_wrong: NDArray[np.bool_]


def local_margins(meets: Meets, names_a_limit: bool) -> list[Margin]:
    """The margins of a conclusion. If it `names_a_limit`, one equilibrium must attract."""

    @lru_cache(maxsize=1)  # each margin asks in turn
    def found(cases: Cases) -> _Equilibria:
        x = cases.equilibria_on(_faces(cases.space))
        by_case = np.moveaxis(x, 0, 1)  # so that a case's parameters meet its equilibria
        is_virtual = lies_beyond_threshold(cases.space.model, by_case, cases.parameters).T
        exists = np.isfinite(x).all(axis=2) & ~is_virtual
        with np.errstate(all="ignore"):
            is_right = meets(cases, x) & exists
        return _Equilibria(x, is_right, exists & ~is_right)

    def rivals(cases: Cases) -> Array:
        """For each equilibrium that breaks the conclusion, how surely a solution can end there."""
        x, _, is_wrong = found(cases)
        heights = -instabilities(cases, x, is_wrong, invasion_margins)
        return np.where(is_wrong & (x > 0).all(axis=2), 1 + heights.clip(-0.9, 1), heights)

    def beside_a_rival(cases: Cases) -> Cases:
        worst = np.argmax(np.nan_to_num(rivals(cases), nan=-np.inf), axis=1)
        x = found(cases).x[np.arange(len(cases)), worst]
        # Not on it: a paper that says that all solutions tend to a cycle does not mean that one.
        return cases.resting_at(np.where(x > 0, x * (1 + _BESIDE), _BESIDE * cases.scales.typical))

    def limit_fails(estimate: Estimate) -> Margin:
        def least(cases: Cases) -> Array:
            x, is_right, _ = found(cases)
            return np.asarray(np.fmin.reduce(instabilities(cases, x, is_right, estimate), axis=1))

        return Margin(least)

    margins = [Margin(lambda cases: np.fmax.reduce(rivals(cases), axis=1), beside_a_rival)]
    if names_a_limit:
        missing = Margin(lambda cases: np.where(found(cases).is_right.any(axis=1), -1.0, 1.0))
        margins += [limit_fails(oscillation_margins), limit_fails(invasion_margins), missing]
    return margins


def instabilities(cases: Cases, x: Array, chosen: NDArray[np.bool_], estimate: Estimate) -> Array:
    """The estimate at each chosen equilibrium of x, shape (cases, k, n), and NaN at the others."""
    heights, rows = np.full(chosen.shape, np.nan), np.nonzero(chosen)[0]
    if len(rows):
        heights[chosen] = estimate(cases.space.model, x[chosen], select(cases.parameters, rows))
    return heights


@lru_cache(maxsize=64)
def _faces(space: Space) -> Array:
    """For each set of states that can be absent together, a row with 0 for those and else 1."""
    model, n = space.ordinary_model, len(space.model.states)
    sizes = range(1, n + 1) if n <= _MOST_STATES else (1, n - 1, n)
    groups = (
        without_source(model, some) for size in sizes for some in combinations(range(n), size)
    )
    faces = list(filter(None, dict.fromkeys(groups)))[:_MOST_FACES]
    return np.array([[float(k not in face) for k in range(n)] for face in faces]).reshape(-1, n)
