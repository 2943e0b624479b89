"""A run as a return map from each firing of an impulse at a threshold to the next."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from lagcheck.analysis.asymptotics.ending import Ending
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.solve import Solution

MAX_ORDER = 64
"""The most firings in one period of a cycle that is looked for."""
_LEAST_COMPARED = 8
_SAME_TIME = 1e-9
"""As a share of the period."""


@dataclass(frozen=True, eq=False)
class Returns:
    """The distinct `times` at which a run fires, and for each the `impulses` that act.

    These are places in the model's `threshold_impulses`, in the order in which they act.
    """

    run: Solution
    times: Array
    impulses: list[tuple[int, ...]]

    @classmethod
    def of(cls, run: Solution, since: float = -math.inf) -> "Returns":
        """The firings of this run from that time on."""
        numbers = [k for k, impulse in enumerate(run.model.impulses) if impulse.when is not None]
        late = (firing for firing in run.firings if firing.time >= since)
        groups = {
            time: tuple(numbers.index(firing.impulse) for firing in together)
            for time, together in groupby(late, key=lambda firing: firing.time)
        }
        return cls(run, np.array(list(groups)), list(groups.values()))

    def __len__(self) -> int:
        return len(self.times)

    def within(self, begin: float, period: float) -> list[tuple[float, tuple[int, ...]]]:
        """(phase, impulses) of each firing in the period from `begin`, without one at its end."""
        phases = (self.times - begin) / period
        inside = np.flatnonzero((phases > -_SAME_TIME) & (phases < 1 - _SAME_TIME))
        return [(phases[k] if phases[k] > _SAME_TIME else 0.0, self.impulses[k]) for k in inside]

    def misses(self, order: int, sizes: Array) -> Array:
        """How far each firing is from the one `order` places on, shape (len - order,).

        That is the largest change in a state before it, as a share of its size in `sizes`. It is
        infinite if other impulses act.
        """
        states = self.run(self.times) / np.where(sizes > 0, sizes, np.inf)
        misses = np.abs(states[order:] - states[:-order]).max(axis=1)
        pairs = zip(self.impulses, self.impulses[order:], strict=False)
        return np.where([first == second for first, second in pairs], misses, np.inf)

    def rounds_before(self, time: float, pattern: Sequence[tuple[int, ...]]) -> Iterator[Array]:
        """The times of the last rounds of these impulses, each with the firing that follows."""
        order, count = len(pattern), int(np.searchsorted(self.times, time, side="right"))
        for first in range(max(0, count - 2 * order), count - order):
            if self.impulses[first : first + order + 1] == [*pattern, pattern[0]]:
                yield self.times[first : first + order + 1]


def misses_by_firings(ending: Ending, sizes: Array) -> dict[float, float]:
    """For each order of a cycle, the time that it takes and how far the run is from repeating."""
    returns = Returns.of(ending.run, ending.thirds[0])
    kept = slice(-3 * MAX_ORDER, None)
    returns = Returns(returns.run, returns.times[kept], returns.impulses[kept])
    misses = {}
    for order in range(1, len(returns) // 3 + 1):
        recent = slice(-max(2 * order, _LEAST_COMPARED), None)
        periods = (returns.times[order:] - returns.times[:-order])[recent]
        # With a delay the states may repeat while the times between the firings do not.
        miss = max(returns.misses(order, sizes)[recent].max(), np.ptp(periods) / periods[-1])
        misses[float(periods[-1])] = float(miss)
    return misses


def shortest_round(impulses: Sequence[tuple[int, ...]]) -> int:
    """After how many firings the same impulses come again throughout, or else their number.

    >>> shortest_round([(0,), (1,), (0,), (1,), (0,)])
    2
    """
    count = len(impulses)
    repeating = (m for m in range(1, min(count, MAX_ORDER + 1)) if impulses[m:] == impulses[:-m])
    return next(repeating, count)
