"""Where an integral over all ages can be cut off, so that only a given share of it is lost.

The integrand's size is sampled at ages that grow by a fixed ratio, over sixty decades, so the unit
of time does not matter. The tail beyond each sample is bounded by an upper sum, which takes the
larger end of every later cell. That is a true bound wherever the kernel falls steadily.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from numpy.polynomial.legendre import leggauss
from numpy.typing import NDArray

from lagcheck.model.language.nodes import Quadrature, real_value
from lagcheck.model.language.ufuncs import UFUNCS

_Array = NDArray[np.float64]

NEGLIGIBLE = 1e-15
"""The share of a kernel that is lost in rounding error."""

_AGES = 2.0 ** np.arange(-80, 130, 0.25)
_SPENT = 1e-100
_SHORT_TAIL = 100.0
"""In median ages. Up to here, it costs little to follow an oscillation under the kernel."""
_UNRESOLVED = 1e-8
_NODES, _WEIGHTS = leggauss(40)


@dataclass(frozen=True, eq=False)
class Tail:
    """`beyond[k]` bounds the share of the integral that lies past `ages[k]`.

    Both have the samples along the first axis. The shares are NaN if it does not converge.
    """

    ages: _Array
    beyond: _Array

    def reach(self, share: float) -> _Array:
        """The first age beyond which at most this share lies; NaN if there is none."""
        is_enough = self.beyond <= share
        return np.where(is_enough.any(axis=0), _at(self.ages, is_enough.argmax(axis=0)), np.nan)

    def resolved(self) -> _Array:
        """The age up to which waves under the kernel are followed. A long tail is given less."""
        far, median = self.reach(NEGLIGIBLE), self.reach(0.5)
        return np.asarray(
            np.minimum(far, np.maximum(_SHORT_TAIL * median, self.reach(_UNRESOLVED)))
        )

    def share_beyond(self, age: _Array) -> _Array:
        """A bound on the share past this age."""
        return _at(self.beyond, np.maximum(np.sum(self.ages <= age, axis=0) - 1, 0))


def _at(samples: _Array, places: Any) -> _Array:
    return np.asarray(np.take_along_axis(samples, np.asarray(places)[None], axis=0)[0])


def tail_of(integrand: Callable[[_Array], Any], first: _Array, stays_spent: bool = False) -> Tail:
    """Sample an array of integrands from the ages `first` on.

    Args:
        integrand: It takes ages of shape (samples, *first.shape).
        first: Ages past which the kernel has no jump and no narrow bell. The shares are of the
            part from there on, and so are at least those of the whole.
        stays_spent: Whether to believe that what has fallen by a hundred decades never returns.
    """
    steps = _AGES.reshape(-1, *[1] * np.ndim(first))
    ages = first + steps
    with np.errstate(all="ignore"):
        sizes = np.abs(np.broadcast_to(integrand(ages), ages.shape))
        # Far out, a power overflows where its exponential has long been zero.
        is_known = np.isfinite(sizes * steps)
        sizes = np.where(is_known, sizes, 0.0)
        if stays_spent:
            is_spent = sizes * steps < _SPENT * np.maximum.accumulate(sizes * steps)
            sizes = np.where(np.logical_or.accumulate(is_spent & is_known), 0.0, sizes)
        cells = np.maximum(sizes[:-1], sizes[1:]) * np.diff(steps, axis=0)
        upper = np.cumsum(cells[::-1], axis=0)[::-1]
        whole = np.sum(np.minimum(sizes[:-1], sizes[1:]) * np.diff(steps, axis=0), axis=0)
        whole = np.where(whole > 0, whole, upper[0])
        last = _at(sizes * steps, len(_AGES) - 1 - is_known[::-1].argmax(axis=0))
        converges = is_known.any(axis=0) & (last <= NEGLIGIBLE * whole / 100)
        beyond = np.where(upper > 0, upper / whole, 0.0)
    return Tail(ages[:-1], np.where(converges, beyond, np.nan))


def value_of(expression: sp.Expr, values: Mapping[str, Any]) -> Any:
    """An expression with no past state, for numbers or arrays. An integral in it is only rough."""
    if expression.is_Symbol:
        return np.float64(values[expression.name])
    if expression.is_number:
        return np.float64(real_value(expression))
    if isinstance(expression, Quadrature):
        return _rough_integral(expression, values)
    parts = [value_of(part, values) for part in expression.args]
    with np.errstate(all="ignore"):
        if expression.is_Add or expression.is_Mul:
            return reduce(np.add if expression.is_Add else np.multiply, parts)
        # A tail must be able to reach zero, which the table's own exponential never does.
        return (np.exp if isinstance(expression, sp.exp) else UFUNCS[type(expression)])(*parts)


def _rough_integral(integral: Quadrature, values: Mapping[str, Any]) -> Any:
    body, variable, lo, hi = integral.args
    axes = [1] * max(map(np.ndim, values.values()), default=0)
    start = value_of(lo, values)
    if hi == sp.oo:
        nodes = _AGES.reshape(-1, *axes)
        weights = nodes * math.log(_AGES[1] / _AGES[0])
    else:
        half = (value_of(hi, values) - start) / 2
        nodes, weights = (_NODES.reshape(-1, *axes) + 1) * half, _WEIGHTS.reshape(-1, *axes) * half
    with np.errstate(all="ignore"):
        return np.nansum(weights * value_of(body, {**values, variable.name: start + nodes}), axis=0)
