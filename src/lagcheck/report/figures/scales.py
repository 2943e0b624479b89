"""An axis for a picture that is written as SVG by hand: where a value falls, and the ticks."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

_WIDE = 30
"""Values that differ by this factor get a logarithmic axis."""
_PADDING, _MOST_TICKS, _MOST_DECADES = 0.06, 5, 12
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Scale:
    """`bend` is applied to a value before it is placed between `lo` and `hi`."""

    bend: Callable[[Array], Array]
    lo: float
    hi: float
    ticks: list[float]

    def share(self, values: ArrayLike) -> Array:
        """How far along the axis these values lie, from 0 to 1."""
        return (self.bend(np.asarray(values, float)) - self.lo) / (self.hi - self.lo)


def scale_for(values: Array, may_be_log: bool) -> Scale:
    """An axis that holds these values.

    If they span decades, it is logarithmic; or, if they reach zero, linear near zero and
    logarithmic on both sides of that.

    >>> scale_for(np.array([0.008, 3.0, 150.0]), may_be_log=True).ticks
    [0.01, 0.1, 1.0, 10.0, 100.0]
    """
    least, most, sizes = values.min(), values.max(), np.abs(values[values != 0])
    bend: Callable[[Array], Array] = np.positive
    ticks = None
    if may_be_log and least > 0 and most > _WIDE * least:
        bend, ticks = np.log10, _decades(least, most, _MOST_TICKS + 1)
    elif may_be_log and sizes.size and sizes.max() > _WIDE * np.quantile(sizes, 0.4):
        small = max(np.quantile(sizes, 0.25), sizes.max() / 10**_MOST_DECADES)
        unit = 10.0 ** math.floor(math.log10(small))

        def bend(values: Array) -> Array:
            return np.arcsinh(values / unit)

        steps = _decades(10 * unit, sizes.max(), _MOST_TICKS - 2)
        ticks = [0.0, *steps, *(-step for step in steps)]
    lo, hi = bend(np.array([least, most]))
    padding = _PADDING * (hi - lo or abs(hi) or 1)
    lo, hi = float(lo - padding), float(hi + padding)
    if ticks is None:
        ticks = np.array(MaxNLocator(_MOST_TICKS, steps=[1, 2, 5, 10]).tick_values(lo, hi)).tolist()
    return Scale(bend, lo, hi, [tick for tick in ticks if lo <= bend(np.array(tick)) <= hi])


def _decades(least: float, most: float, count: int) -> list[float]:
    """About so many powers of ten, evenly spaced, from one of these sizes to the other."""
    first, last = math.floor(math.log10(least)), math.ceil(math.log10(most))
    stride = max(1, math.ceil((last - first) / count))
    return [10.0**power for power in range(first, last + 1) if power % stride == 0]


def tick_text(value: float) -> str:
    """A tick's number, in few signs.

    >>> [tick_text(value) for value in (0.25, -1e-6, 2e7)]
    ['0.25', '−10⁻⁶', '2·10⁷']
    """
    text = f"{value + 0.0:.6g}"
    if value and not 1e-3 <= abs(value) < 1e5:
        digits, power = f"{value:.5e}".split("e")
        digits = f"{float(digits):g}"
        factor = {"1": "", "-1": "-"}.get(digits, f"{digits}·")
        text = f"{factor}10{str(int(power)).translate(_SUPERSCRIPTS)}"
    return text.replace("-", "\N{MINUS SIGN}")
